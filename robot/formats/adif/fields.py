"""What the fields of ADIF mean, the usual loggers' own among them."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from robot.formats.adif.comments import COMMENTS, SENT_PART, tidy_comments
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.logbook import surely_of_the_contest
from robot.formats.conversion.records import Record, Source
from robot.formats.log.exchange import Field
from robot.formats.log.model import Doubt, Side
from robot.terms.bands import read_frequency, read_mode
from robot.text.scripts import fold

Fields = dict[str, str]

_SIDES: tuple[Side, Side] = ("sent", "received")
# Each pair is for what was sent and what was received.
_REPORTS, _NUMBERS = ("RST_SENT", "RST_RCVD"), ("STX", "SRX")
_STRINGS = ("STX_STRING", "SRX_STRING")
_GRIDS = ("MY_GRIDSQUARE", "GRIDSQUARE")
_CQ_ZONES, _ITU_ZONES = ("MY_CQ_ZONE", "CQZ"), ("MY_ITU_ZONE", "ITUZ")
# Nobody looks these up, so they are known only from the air.
_COPIED = ("PRECEDENCE", "CHECK", "CLASS", "RX_PWR", "AGE")
# A logger's own field, such as APP_N1MM_EXCHANGE1, APP_DXLOG_RCVD or N3FJP_SPCNUM.
_OWN_FIELD = re.compile(r"(?:APP_[A-Z0-9.-]+|N3FJP)_(\w+)")
_SAYS_SENT = re.compile(r"(SENT|STX|TX|MY)_?(EXCH\w*|STRING|INFO)\d?|(EXCH\w*_?)?(SENT|STX)\d?")
_SAYS_RECEIVED = re.compile(
    r"((RCVD|RECV|SRX|RX)_?)?EXCH(ANGE)?\d?(_?(RCVD|RECV))?|(RCVD|RECV|SRX|RECINFO)\d?|SPCNUM"
)
# Where a value is kept, by a word in the name of the contest's field.
_BY_NAME = {
    "NAME|IME": ("MY_NAME", "NAME"),
    r"\bAGE|GODINE": ("", "AGE"),
    "POWER|PWR|SNAGA": ("TX_PWR", "RX_PWR"),
    "IOTA": ("MY_IOTA", "IOTA"),
    "CLASS": ("", "CLASS"),
    "PREC": ("", "PRECEDENCE"),
    "CHECK|YEAR": ("", "CHECK"),
    "SKCC|MEMBER": ("", "SKCC"),
    "SECT": ("MY_ARRL_SECT", "ARRL_SECT"),
    "DOK": ("MY_DARC_DOK", "DARC_DOK"),
    "STATE|PROVINCE|OBLAST|CANTON": ("MY_STATE", "STATE"),
    "COUNTY|OKRUG|DISTRICT": ("MY_CNTY", "CNTY"),
}
_PLACES = (
    ("MY_STATE", "STATE"),
    ("MY_ARRL_SECT", "ARRL_SECT"),
    ("MY_CNTY", "CNTY"),
    ("MY_DARC_DOK", "DARC_DOK"),
    ("MY_SIG_INFO", "SIG_INFO"),
    ("", "REGION"),
    ("MY_CITY", "QTH"),
)
_NO_PLACES = re.compile(r"NAME|IME|\bAGE|GODINE|POWER|PWR|SNAGA|CLASS|PREC|CHECK|YEAR|MEMBER")
_PAIRS = (_REPORTS, _NUMBERS, _STRINGS, _GRIDS, _CQ_ZONES, _ITU_ZONES, *_BY_NAME.values(), *_PLACES)
_STANDARD = {*COMMENTS, *(name for pair in _PAIRS for name in pair)}
_HEADER = {"NAME": "MY_NAME", "GRID-LOCATOR": "MY_GRIDSQUARE", "CATEGORY-POWER": "TX_PWR"}
_NOT_CLAIMED = re.compile(r"(APP_\w+_CLAIMEDQSO=(0|N|FALSE)|APP_\w+_XQSO=(1|Y|YES|TRUE))")


def record_of(fields: Fields) -> Record:
    """Makes a record of one QSO's ADIF fields, keeping those that may hold the exchange."""

    def first(*names: str) -> str:
        return next(filter(None, map(fields.get, names)), "")

    cells = {name: value for name, value in fields.items() if value and _may_be_exchanged(name)}
    if province := first("VE_PROV"):
        cells.setdefault("STATE", province)
    marks = (f"{name}={value.upper()}" for name, value in fields.items() if name[-3:] == "QSO")
    modes = (first("SUBMODE"), first("MODE"))
    return Record(
        first("QSO_DATE", "QSO_DATE_OFF"),
        first("TIME_ON", "TIME_OFF"),
        _frequency(first("FREQ")),
        first("BAND"),
        next(filter(read_mode, modes), "DIGI" if any(modes) else ""),
        first("CALL"),
        cells,
        own_call=first("STATION_CALLSIGN"),
        operator=first("OPERATOR", "OWNER_CALLSIGN"),
        contest=first("CONTEST_ID").upper(),
        is_claimed=not any(map(_NOT_CLAIMED.fullmatch, marks)),
        header={tag: fields[name] for tag, name in _HEADER.items() if name in fields},
    )


def sources_in(records: Sequence[Record], profile: ContestProfile) -> list[Source]:
    """The ADIF fields of these records in which the exchange may stand, the likeliest first.

    It also tidies the records' comments.
    """
    if profile.layout and any(name in record.cells for record in records for name in COMMENTS):
        tidy_comments(surely_of_the_contest(records, profile), profile.layout)
    names = {name for record in records for name in record.cells}
    sources = (source for side in (0, 1) for source in _sources(side, sorted(names), profile))
    return [source for source in sources if source.name in names]


def _sources(place: int, names: list[str], profile: ContestProfile) -> Iterator[Source]:
    """Every source that one side may have. `place` is 0 for sent and 1 for received."""
    side, fields = _SIDES[place], profile.layout.fields if profile.layout else ()
    by_kind = {field.kind: index for index, field in reversed(list(enumerate(fields)))}
    yield Source(_REPORTS[place], side, "field", by_kind.get("report"))
    number = Source(_NUMBERS[place], side, "number")
    if (serial := by_kind.get("serial")) is not None:
        # N1MM and others count the QSOs there even of a member, who sends no serial.
        yield number._replace(field=serial, doubt="presumed" if fields[serial].forms else None)
    else:
        yield number
    lookups = [s for n, field in enumerate(fields) for s in _lookups(place, n, field, profile.name)]
    named = [source for source in lookups if not source.is_a_guess]
    yield Source(_STRINGS[place], side, "words")
    yield from (source._replace(holds="field") for source in named if source.name in _COPIED)
    yield from (Source(name, side, "words") for name in names if _side_of_own(name) == side)
    if serial is None and "number" in by_kind:
        yield number._replace(field=by_kind["number"], doubt="presumed")
    for name in COMMENTS:
        name = name if side == "received" else SENT_PART.format(name)
        yield Source(name, side, "remark", is_a_guess=True, doubt="inferred")
    taken = {source.name for source in named}
    yield from (source for source in named if source.name not in _COPIED)
    yield from (source for source in lookups if source.name not in taken)


def _lookups(place: int, index: int, field: Field, contest: str) -> Iterator[Source]:
    """The facts about a station, such as its zone or state, that may be this field's value."""
    name, doubt = fold(field.name).replace("_", " "), _doubt_of(field)
    lookup = Source("", _SIDES[place], "lookup", index, doubt=doubt)
    named = [pair[place] for word, pair in _BY_NAME.items() if re.search(word, name)]
    if field.kind in ("locator", "square"):
        named = [_GRIDS[place]]
    if is_a_zone := field.kind == "number" and re.search("ZON|ITU", name):
        said = name if re.search("ITU|CQ", name) else fold(contest)
        is_itu = re.search(r"\b(ITU|IARU)", said)
        zones = _ITU_ZONES if is_itu else _CQ_ZONES
        yield lookup._replace(name=zones[place], is_a_guess=not is_itu and "CQ" not in said)
    yield from (lookup._replace(name=own) for own in named)
    guess = lookup._replace(is_a_guess=True)
    if field.kind in ("number", "code", "text") and place and not (named or is_a_zone):
        yield from (guess._replace(name=own) for own in _COPIED)
    if (field.forms or field.kind == "text") and not _NO_PLACES.search(name):
        yield from (guess._replace(name=pair[place], is_a_place=True) for pair in _PLACES)


def _doubt_of(field: Field) -> Doubt:
    """How far a looked-up value is doubted as what was sent.

    A locator is doubted less, since ADIF has no other place for the one that was sent than the
    station's own.
    """
    return "presumed" if field.kind in ("locator", "square") else "inferred"


@lru_cache(maxsize=1024)
def _may_be_exchanged(name: str) -> bool:
    return name in _STANDARD or bool(_side_of_own(name))


def _side_of_own(name: str) -> str:
    """ "sent" or "received" if a logger's own field holds that exchange, or else ""."""
    if not (found := _OWN_FIELD.fullmatch(name)):
        return ""
    if _SAYS_SENT.fullmatch(found[1]):
        return "sent"
    return "received" if _SAYS_RECEIVED.fullmatch(found[1]) else ""


def _frequency(typed: str) -> str:
    """ADIF's frequency in kHz. It should come in MHz, but loggers write kHz and Hz too."""
    typed = typed.replace(",", ".")
    in_mhz = re.fullmatch(r"\d{1,3}(\.\d*)?", typed, re.ASCII)
    khz, band = read_frequency(f"{float(typed):.6f}MHZ" if in_mhz else typed) or (0, "")
    return str(khz or band) if band else typed
