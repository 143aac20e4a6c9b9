"""Makes up a running of any contest: who worked whom, and the logs that they would write."""

import random
import string
from dataclasses import dataclass, field, replace

from robot.rules.contest import Contest, Span, allows
from robot.rules.schema import ExchangeField
from robot.rules.stations import fits_call, may_enter
from robot.terms.bands import BANDS
from robot.terms.dates import moment

_FOREIGN = ("9A", "S5", "LZ", "YO", "E7", "HA", "OK", "DL")
_GROUPS = ("Primer", "Ogled", "Uzorak")
_CABRILLO_MODES = {"SSB": "PH", "DIGI": "DG"}
_EDI_MODES = {"SSB": 1, "CW": 2, "AM": 5, "FM": 6, "DIGI": 7}


@dataclass(slots=True)
class Contact:
    """One QSO, as one of its two stations logs it."""

    minute: int
    khz: int
    mode: str
    sent: list[str]
    call: str
    received: list[str]


@dataclass
class Operator:
    """A made-up station, with all that its log will say."""

    call: str
    fixed: dict[int, str]  # the fields in which the same is sent every time
    category: str = ""
    name: str = ""
    contacts: list[Contact] = field(default_factory=list)
    groups: dict[str, str] = field(default_factory=dict)  # its club and its team


def simulate(
    contest: Contest, stations: int, activity: float, rng: random.Random
) -> list[Operator]:
    """An error-free contest, in which `activity` of all pairs meet in each period."""
    operators: list[Operator] = []
    while len(operators) < stations:
        operator = _operator(contest, rng, len(operators))
        # Unlike calls keep a planted error unambiguous; among hundreds, distinct must do.
        apart = 3 if len(operators) < 40 else 1
        if all(sum(map(str.__ne__, operator.call, other.call)) >= apart for other in operators):
            operators.append(operator)
    once = "period" not in contest.rules.scoring.once_per
    met: set[tuple[int, int]] = set()
    for span in contest.periods:
        pairs = [(a, b) for a in range(stations) for b in range(a) if rng.random() < activity]
        meetings = sorted((rng.randint(span.first, span.last), *pair) for pair in pairs)
        for minute, a, b in meetings:
            if not (once and (a, b) in met):
                met.add((a, b))
                _meet(contest, span, minute, operators[a], operators[b], rng)
    for operator in operators:
        operator.category = rng.choice(
            _categories(contest, operator, _by_file(contest, operator)[0])
        )
    return operators


def files_of(contest: Contest, operator: Operator) -> list[tuple[str, str]]:
    """The name and text of each file that the station sends. In EDI each band has a file."""
    others = _by_file(contest, operator)[1:]
    files = [(f"{operator.call}.log", log_text(contest, operator))]
    for number, contacts in enumerate(others, 2):
        own = _categories(contest, operator, contacts)
        same_log = [code for code in own if code == operator.category]
        part = replace(operator, contacts=contacts, category=(same_log or own)[0])
        files.append((f"{operator.call}-{number}.log", log_text(contest, part)))
    return files


def _by_file(contest: Contest, operator: Operator) -> list[list[Contact]]:
    """The station's contacts, with a list for each of its files."""
    if contest.rules.format != "edi":
        return [operator.contacts]
    bands = {band: list[Contact]() for band in contest.rules.bands}
    for contact in operator.contacts:
        bands.get(_band(contact), bands[contest.rules.bands[0]]).append(contact)
    return [contacts for contacts in bands.values() if contacts] or [[]]


def _band(contact: Contact) -> str:
    return next((band for band, (low, high) in BANDS.items() if low <= contact.khz <= high), "")


def _categories(contest: Contest, operator: Operator, contacts: list[Contact]) -> list[str]:
    """The categories that a log of these contacts could well be in."""
    text = log_text(contest, replace(operator, contacts=contacts))
    log, categories = contest.reader().read(text.encode())[0], contest.rules.categories
    slot = contest.slot("", log.qsos) if contest.rules.format == "edi" else ""
    codes = [c.code for c in categories if contest.slot(c.code) == slot] or [categories[0].code]
    fitting = [code for code in codes if may_enter(contest, contest.categories[code], log)]
    bands = {qso.band for qso in log.qsos}
    used = [c for c in fitting if bands & set(contest.categories[c].bands or contest.rules.bands)]
    return used or fitting or codes[:1]


def plant_error(operator: Operator, rng: random.Random) -> None:
    """Spoils one QSO of the log: its call, its report or its time, or leaves it out."""
    if not operator.contacts:
        return
    contact = rng.choice(operator.contacts)
    match rng.choice(("call", "exchange", "time", "forgotten")):
        case "call":
            contact.call = contact.call[:-1] + ("E" if contact.call[-1] != "E" else "I")
        case "exchange":
            contact.received[0] = "57" + contact.received[0][2:]
        case "time":
            contact.minute += 12
        case _:
            operator.contacts.remove(contact)


def log_text(contest: Contest, operator: Operator) -> str:
    """The station's log in the contest's format. In EDI it is that of its first band."""
    if contest.rules.format == "edi":
        return _edi(contest, replace(operator, contacts=_by_file(contest, operator)[0]))
    lines = ["START-OF-LOG: 3.0", f"CALLSIGN: {operator.call}", f"CATEGORY: {operator.category}"]
    lines += [f"NAME: {operator.name}", "ADDRESS: Primer 1, 11000 Beograd"]
    lines += [f"{kind.upper()}: {name}" for kind, name in operator.groups.items()]
    lines += [
        f"QSO: {c.khz:>5} {_CABRILLO_MODES.get(c.mode, c.mode)} {moment(c.minute):%Y-%m-%d %H%M} "
        f"{operator.call:<8} {' '.join(c.sent)} {c.call:<8} {' '.join(c.received)}"
        for c in operator.contacts
    ]
    return "\r\n".join([*lines, "END-OF-LOG:", ""])


def _edi(contest: Contest, operator: Operator) -> str:
    kinds = [field.type for field in contest.rules.exchange]

    def cells(values: list[str], *wanted: str) -> str:
        by_kind: dict[str, str] = dict(zip(kinds, values, strict=False))
        return ";".join(by_kind.get(kind, "") for kind in wanted)

    own = [operator.fixed.get(index, "") for index in range(len(kinds))]
    lines = ["[REG1TEST;1]", f"PCall={operator.call}", f"PWWLo={cells(own, 'locator')}"]
    lines += [f"PExch={cells(own, 'code')}", f"PSect={operator.category}"]
    lines += [f"P{kind.title()}={name}" for kind, name in operator.groups.items()]
    band = next((_band(c) for c in operator.contacts if _band(c) in contest.rules.bands), "")
    lines += [f"PBand={band or contest.rules.bands[0]}", f"RName={operator.name}", "RAdr1=Primer 1"]
    lines += [f"[QSORecords;{len(operator.contacts)}]"]
    lines += [
        f"{moment(c.minute):%y%m%d;%H%M};{c.call};{_EDI_MODES[c.mode]};"
        f"{cells(c.sent, 'report', 'serial')};"
        f"{cells(c.received, 'report', 'serial', 'code', 'locator')};0;;;;"
        for c in operator.contacts
    ]
    return "\r\n".join([*lines, ""])


def _operator(contest: Contest, rng: random.Random, number: int) -> Operator:
    prefixes = contest.rules.home_prefixes if number % 4 != 1 else _FOREIGN
    suffix = "".join(rng.choices(string.ascii_uppercase, k=3))
    call = f"{rng.choice(prefixes or _FOREIGN)}{rng.choice('1247')}{suffix}"
    values = (_fixed_value(contest, field, rng, number, call) for field in contest.rules.exchange)
    operator = Operator(call, {index: v for index, v in enumerate(values) if v is not None})
    for kind in (table.add_up for table in contest.rules.tables):
        if kind and kind != "station":
            operator.groups[kind] = _GROUPS[number % len(_GROUPS)]
    return operator


def _fixed_value(
    contest: Contest, field: ExchangeField, rng: random.Random, number: int, call: str
) -> str | None:
    """What the station always sends in this field. None for a report or a serial number."""
    is_special = field.type == "code" or number % 3 == 0
    if field.sent_by:
        is_special = fits_call(contest, field.sent_by, call)
        if field.may_be_empty and not is_special:
            return ""
    if field.values and is_special:
        form = rng.choice(_values_for(contest, field, call))
        return form.replace("#", f"{10 + number}").replace("?", rng.choice("ABCDE"))
    square = f"KN0{rng.randint(2, 5)}"
    return {
        "locator": square + "".join(rng.choices(string.ascii_uppercase[:24], k=2)),
        "square": square,
        "number": str(rng.randint(10, 40)),
        "text": rng.choice(("ANA", "IVAN", "MIRA")),
    }.get(field.type)


def _values_for(contest: Contest, field: ExchangeField, call: str) -> list[str]:
    """Those of the field's values that `listed` lets this station send."""
    values = contest.expand(field.values)
    for rule in contest.rules.listed:
        if rule.field != field.name or not rule.sent_by:
            continue
        is_kept = contest.value_test(rule.values)
        if not fits_call(contest, rule.sent_by, call):
            values = [value for value in values if not is_kept(value)] or values
        elif rule.no_other_value:
            return contest.expand(rule.values)
    return values


def _meet(
    contest: Contest, span: Span, minute: int, a: Operator, b: Operator, rng: random.Random
) -> None:
    """Adds one QSO to the logs of both stations."""
    bands = sorted(span.bands)
    if contest.rules.format == "edi" and len(bands) > 1:  # most QSOs are on the lowest band
        bands += [min(bands, key=BANDS.__getitem__)] * 2 * len(bands)
    mode, (low, high) = rng.choice(sorted(span.modes)), BANDS[rng.choice(bands)]
    segments = [s for s in contest.rules.segments if low <= s.low <= high and allows(s.modes, mode)]
    khz = rng.randint(segments[0].low, segments[0].high) if segments else low

    def exchange(operator: Operator) -> list[str]:
        usual = {"report": "59" if mode in ("SSB", "FM", "AM") else "599"}
        serial = f"{len(operator.contacts) + 1:03}"
        fields = enumerate(contest.rules.exchange)
        return [operator.fixed.get(i, usual.get(field.type, serial)) for i, field in fields]

    from_a, from_b = exchange(a), exchange(b)
    a.contacts.append(Contact(minute, khz, mode, from_a, b.call, [*from_b]))
    b.contacts.append(Contact(minute, khz, mode, from_b, a.call, [*from_a]))
