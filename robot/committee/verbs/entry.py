"""The verbs about an entry as a whole."""

from robot.committee.order import Arguments, Order, Refused, Verb, typed_address
from robot.formats.log.header import group_name
from robot.ledger.entry import Entry
from robot.rules.categories import named_categories
from robot.rules.contest import CHECKLOG, Contest
from robot.text.scripts import fold

# The first argument of `assign`, in its documented spellings.
GROUP_KINDS = {"CLUB": "club", "KLUB": "club", "OVERLAY": "overlay", "POTKATEGORIJA": "overlay"}
GROUP_KINDS |= dict.fromkeys(("TEAM", "TIM", "EKIPA"), "team")


def _category(order: Order) -> None:
    entries, contest = order.entries(), order.dossier.contest
    category = take_category(order, contest)
    fitting = [
        s for s in entries if category == CHECKLOG or s.version.slot == contest.slot(category)
    ]
    if not fitting:
        raise Refused("other_log", category=category)
    entry = order.one_of(fitting)
    if entry.late:
        raise Refused("late_log", call=entry.version.call)
    if entry.category != category:
        order.decide_about([entry], slot=entry.version.slot, category=category)


def take_category(order: Arguments, contest: Contest) -> str:
    """Takes the words that name a category, and returns its code."""
    codes = {tuple(fold(code).split()): code for code in contest.categories}
    for words in sorted(codes, key=len, reverse=True):  # "SO CW" is not SO, because of CW
        if tuple(map(fold, order.words[: len(words)])) == words:
            del order.words[: len(words)]
            return codes[words]
    for count in range(1, min(3, len(order.words)) + 1):
        named = named_categories(contest, " ".join(order.words[:count]))
        if len(named) == 1:
            del order.words[:count]
            return named[0]
    raise Refused("unknown_category", known=list(contest.categories))


def _check_log(order: Order) -> None:
    entry = order.entry()
    if entry.category != CHECKLOG:
        order.decide_about([entry], **_naming(entry) if entry.version.slot else {"slot": ""})


def _disqualify(order: Order) -> None:
    entries, which = _one_or_all(order)
    if not all(entry.disqualified for entry in entries):
        order.need_reason()
        order.decide_about(entries, **which)


def _unrank(order: Order) -> None:
    entries, which = _one_or_all(order)
    if not all(entry.unranked for entry in entries):
        order.decide_about(entries, **which)


def _one_or_all(order: Order) -> tuple[list[Entry], dict[str, str]]:
    """The entries that the command names, and the arguments that keep a decision to one."""
    names_one = "_" in "".join(order.words[:1])
    entries = order.entries()
    return entries, _naming(entries[0]) if names_one else {}


def _naming(entry: Entry) -> dict[str, str]:
    """The arguments that say which of a station's entries a decision is about."""
    return {"slot": entry.version.slot, "entry": entry.label}


def _withdraw(order: Order) -> None:
    """Takes a station's logs out. It names them, so that one which is sent later counts."""
    slot, roster = order.call(), order.dossier.roster
    # With their slips, which would otherwise count again.
    now = {version.id: roster.as_corrected(version) for version in roster.versions}
    numbers = [
        version.id
        for version in roster.versions
        if now[version.id].station == order.station
        and slot in (None, now[version.id].slot)
        and version.arrived <= order.at
        and roster.state(version) != "withdrawn"
    ]
    if numbers:
        entry = roster.entries.get((order.station, slot or ""))
        which = {} if slot is None else _naming(entry) if entry else {"slot": slot}
        order.decide(versions=numbers, after_log=max(now), **which)


def _name(order: Order) -> None:
    entries, name = order.entries(), order.rest()[:120]
    if any(entry.name != name for entry in entries):
        order.decide_about(entries, name=name)


def _address(order: Order) -> None:
    entries = order.entries()
    if not order.words or "@" not in order.words[0]:
        postal = order.rest()
        if any(entry.address != postal for entry in entries):
            order.decide_about(entries, postal=postal)
        return
    mail = typed_address(order.word())
    order.words = [word for word in order.words if not word.startswith("<mailto:")]
    addresses = {s.recipient for s in entries} | order.dossier.roster.owners[order.station]
    if addresses != {mail}:
        seen = max(version.id for version in order.dossier.versions)
        order.decide_about(entries, mail=mail, after_log=seen)


def take_group(order: Arguments) -> tuple[str, str]:
    """Takes the kind of a group and its name, which is blank for "none"."""
    if not (kind := GROUP_KINDS.get(fold(order.word()))):
        raise Refused("form")
    return kind, group_name(order.rest())


def _assign(order: Order) -> None:
    entries = order.entries()
    kind, name = take_group(order)
    earlier = [d.args for d in entries[0].decisions if d.verb == "assign"]
    if [args["to"] for args in earlier if args["kind"] == kind][-1:] != [name]:
        order.decide_about(entries, kind=kind, to=name)


ASSIGN = Verb(
    "assign CALL club|team|overlay NAME", "rasporedi", _assign, "station", moves_scores=True
)
CATEGORY = Verb("category CALL CATEGORY", "kategorija", _category, "station", moves_scores=True)
CHECK_LOG = Verb("checklog CALL", "kontrola", _check_log, "station", moves_scores=True)
DISQUALIFY = Verb(
    "disqualify CALL because REASON", "diskvalifikuj", _disqualify, "station", moves_scores=True
)
UNRANK = Verb("unrank CALL", "van plasmana", _unrank, "station", moves_scores=True)
WITHDRAW = Verb("withdraw CALL", "povuci", _withdraw, "station", moves_scores=True)
NAME = Verb("name CALL NAME", "ime", _name, "station")
ADDRESS = Verb("address CALL MAIL-OR-POSTAL-ADDRESS", "adresa", _address, "station")
