"""The verbs about an entry as a whole."""

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.formats.header import group_name
from robot.rules.categories import named_categories
from robot.rules.contest import CHECKLOG
from robot.text import fold

_KINDS = {"CLUB": "club", "KLUB": "club", "OVERLAY": "overlay", "POTKATEGORIJA": "overlay"}
_KINDS |= dict.fromkeys(("TEAM", "TIM", "EKIPA"), "team")


def _category(order: Order) -> None:
    standing, contest = order.entry(), order.dossier.contest
    category = _take_category(order)
    if category != CHECKLOG and contest.slot(category) != standing.version.slot:
        raise Refused("other_log", category=category)
    if standing.late:
        raise Refused("late_log", call=standing.version.call)
    if standing.category != category:
        order.decide(slot=standing.version.slot, category=category)


def _take_category(order: Order) -> str:
    contest = order.dossier.contest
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
    standing = order.entry()
    if standing.category != CHECKLOG:
        order.decide(slot=standing.version.slot)


def _disqualify(order: Order) -> None:
    one_log = "_" in "".join(order.words[:1])
    standing = order.entry()
    if not standing.disqualified:
        order.need_reason()
        order.decide(**{"slot": standing.version.slot} if one_log else {})


def _unrank(order: Order) -> None:
    one_log = "_" in "".join(order.words[:1])
    standing = order.entry()
    if not standing.unranked:
        order.decide(**{"slot": standing.version.slot} if one_log else {})


def _withdraw(order: Order) -> None:
    """It names the logs that it takes out, so that one which is sent later counts."""
    slot, roster = order.call(), order.dossier.roster
    numbers = [
        version.id
        for version in roster.versions
        if version.station == order.station
        and slot in (None, version.slot)
        and version.arrived <= order.at
        and roster.state(version) != "withdrawn"
    ]
    if numbers:
        order.decide(versions=numbers)


def _name(order: Order) -> None:
    standing, name = order.entry(), order.rest()[:120]
    if standing.name != name:
        order.decide(name=name)


def _address(order: Order) -> None:
    standing = order.entry()
    if not order.words or "@" not in order.words[0]:
        if (postal := order.rest()) != standing.address:
            order.decide(postal=postal)
        return
    mail = typed_address(order.word())
    order.words = [word for word in order.words if not word.startswith("<mailto:")]
    if standing.recipient != mail or order.dossier.roster.owners[order.station] != {mail}:
        order.decide(mail=mail, after_log=max(version.id for version in order.dossier.versions))


def _assign(order: Order) -> None:
    order.entry()
    if not (kind := _KINDS.get(fold(order.word()))):
        raise Refused("form")
    name = group_name(order.rest())  # which is blank for "none"
    earlier = [
        d for d in order.dossier.decisions if (d.verb, d.station) == ("assign", order.station)
    ]
    if [d.args["to"] for d in earlier if d.args["kind"] == kind][-1:] != [name]:
        order.decide(kind=kind, to=name)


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
