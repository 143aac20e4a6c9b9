"""The rows of a table that are not QSOs: its title, and those that say a band, a mode or a date."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.records import Source, band_of
from robot.formats.tables.cells import Row, plain_day
from robot.formats.tables.headings import LOOSE, read_heading
from robot.terms import calls
from robot.terms.bands import read_mode
from robot.terms.dates import DAY, read_date
from robot.terms.locator import is_locator
from robot.text.scripts import fold

IN_THE_TITLE = "^"  # begins the name of such a source, and of no column
_LABELS = {
    "CALLSIGN": r"(MY ?|MOJ |OWN )?(CALL ?(SIGN)?|(POZIVNI )?ZNAK)( STANICE)?|STATION|STANICA",
    "CATEGORY": r"CATEGORY|KATEGORIJA|SECTION",
    "CATEGORY-POWER": r"POWER|SNAGA",
    "CLUB": r"(RADIO )?[CK]LUB",
    "TEAM": r"TEAM|TIM|EKIPA",
    "NAME": r"NAME|IME( I PREZIME)?|OPERATOR",
    "ADDRESS": r"ADDRESS|ADRESA",
    "GRID-LOCATOR": r"(MY |MOJ |OWN )?(QTH |WW |GRID )?LO[CK]ATOR",
}
_NEED_NO_COLON = ("CALLSIGN", "CATEGORY", "GRID-LOCATOR")
_TOTAL = re.compile(
    r"\b(TOTALS?|SUBTOTAL|SUM|SCORE|UKUPN\w+|SVEGA|ZBIR|REZULTAT|PRENOS|ODX|BEST DX|NAJD[AU]\w+)\b"
)
_EQUIPMENT = re.compile(r"\b(ANT|ANTENN?\w+|RIG|TRX|UREDJAJ|UREDAJ|VISINA|HEIGHT|ASL|KABL|CABLE)\b")
_NUMBER = r"(?<![\w.,])\d+(?:[.,]\d+)?"
_WITH_A_UNIT = re.compile(rf"{_NUMBER} ?(?:[KMG]HZ|CM|M)\b")
_UNITS = {r"MC(/S)?": "MHZ", r"KC(/S)?": "KHZ", r"METARA|METRA|MET[ER]+S?|MTRS?": "M"}
_CHANGE = re.compile(r".*(?:->|=>|→|\b(?:FROM|SA|S) \S+(?: \w+)? (?:TO|NA)\b)")
_NAMED_BAND = re.compile(
    r"\b(?:BAND|QSY(?: TO| NA)?|OPSEG|FREQ\w*|FREKV\w*|QRG)\W+(\d+(?:[.,]\d+)?)(?![\w.,])"
)
_FULL_DATE = re.compile(r"([A-Z]+\W+)?\d+[-./] ?\d\d?[-./] ?\d+\W*( [\d:]+)?( [A-Z]+)?")
_A_DATE = re.compile(r"\d+[-./] ?(?:\d\d?|[A-Z]{3,9})(?:[-./] ?\d{2,4}|\.)?|\d\d?\.? [A-Z]{3,9}")


def header_of(rows: list[Row]) -> dict[str, str]:
    """The Cabrillo tags that a title gives, as by "Call: YU1AAA" in one cell or in two."""
    found: dict[str, str] = {}
    for label, value in _labelled(rows):
        tag = _tag(label)
        if tag == "CALLSIGN":
            value = next(filter(calls.is_call, map(calls.spell, value.split()[:1])), "")
        if tag and value:
            found.setdefault(tag, value)
    return found


def sent_in(rows: list[Row], profile: ContestProfile) -> dict[Source, str]:
    """What the title says that the station sent all the time, such as its locator or county."""
    found, fields = dict[Source, str](), profile.layout.fields if profile.layout else ()
    for label, value in _labelled(rows):
        column = read_heading(label, profile.layout)
        if column.role != "exchange" or column.side == "received":
            continue
        for index in range(len(fields)) if column.field == LOOSE else [column.field]:
            field = fields[index]
            steady = (w for w in value.upper().split() if field.kind != "serial" or not w.isdigit())
            word = next((word for word in steady if field.mend(word)), "")
            is_a_report = column.field == LOOSE and word in ("59", "599")
            if word and field.kind != "report" and not is_a_report:
                name = f"{IN_THE_TITLE}{index}"
                found.setdefault(Source(name, "sent", "lookup", index, doubt="presumed"), word)
    # Of a home and a portable locator, we cannot tell which was sent.
    locators = set(filter(is_locator, re.findall(r"\w{6,}", fold(" ".join(map(" ".join, rows))))))
    return {s: word for s, word in found.items() if len(locators) < 2 or word not in locators}


def call_in(rows: list[Row], worked: Iterable[str], profile: ContestProfile) -> str:
    """The only call in the title that is not a partner's, if it has just one."""
    words = {calls.spell(word) for row in rows for word in re.findall(r"[\w/]+", " ".join(row))}
    others = {calls.spell(word) for word in (*profile.name.split(), *worked)}
    own = list(filter(calls.is_only_a_call, words - others))
    return own[0] if len(own) == 1 else ""


def is_a_total(row: Row) -> bool:
    return _TOTAL.search(fold(" ".join(row))) is not None


def settings_in(row: Row, profile: ContestProfile, is_title: bool = False) -> dict[str, str]:
    """The band, the mode and the date that a row gives for the QSOs under it."""
    if is_a_total(row):
        return {}
    text = _EQUIPMENT.split(_plain(row, profile))[0]
    text = _CHANGE.sub("BAND ", text)  # from 40 m to 20 m
    typed = [found.replace(" ", "") for found in _WITH_A_UNIT.findall(text)]
    words = re.findall(r"\w+(?:[.,]\d+)?", text)
    others = [word for word in words if not read_mode(word)]
    typed += _NAMED_BAND.findall(text) or (others if len(others) == 1 < len(words) else [])
    on_a_band = {band_of(t): t for t in typed if band_of(t) in (profile.bands or [band_of(t) or 0])}
    is_just_a_date = not is_title and _FULL_DATE.fullmatch(text) is not None
    days = (plain_day(found, profile.day) for found in _A_DATE.findall(text))
    found = {
        "frequency": set(on_a_band.values()),
        "mode": {mode for word in words if (mode := read_mode(word)) and word not in ("AM", "DI")},
        "day": {day for day in days if is_just_a_date or _is_a_contests_day(day, profile)},
    }
    return {role: said.pop() for role, said in found.items() if len(said) == 1}


def title_of_sheet(name: str, profile: ContestProfile) -> list[Row]:
    """A sheet's name as a row of its title, if that name is a band, a mode or a date."""
    row = [f"Band {name}" if len(name) > 1 and band_of(name) else name]
    return [row] if profile.bands and settings_in(row, profile, is_title=True) else []


def may_change_the_band(row: Row, profile: ContestProfile) -> bool:
    """Whether a row in which `settings_in` found no band has a number that may be one."""
    text = re.sub(r"\d+[-./] ?\d+[-./]\d*|\d+:\d+", "", _plain(row, profile))  # dates and times
    is_numbered_in_advance = re.fullmatch(r"[\d\s.]*", text)
    numbers = re.findall(_NUMBER, text) if profile.bands[1:] and not is_numbered_in_advance else []
    return not is_a_total(row) and any(len(n) > 1 and band_of(n) in profile.bands for n in numbers)


def _plain(row: Row, profile: ContestProfile) -> str:
    text = fold(" ".join(filter(None, row)))[:300]
    for words, unit in _UNITS.items():
        text = re.sub(rf"(?<=\d) ?(?:{words})\b", unit, text)
    return text.replace(fold(profile.name), " ") if profile.name else text


def _is_a_contests_day(day: str, profile: ContestProfile) -> bool:
    """Whether it is a date of the contest. Any other may be when the table was filled in."""
    days = read_date(day, profile.day)
    if not profile.periods:
        return bool(days)
    return any(first - DAY < m <= last for m in days for first, last in profile.periods)


def _labelled(rows: list[Row]) -> Iterator[tuple[str, str]]:
    """Each two neighbouring cells, or parts of a cell, that may be a label and its value."""
    for row in rows:
        cells = [part for cell in row for part in _parts(cell) if part]
        for label, value in pairwise(cells):
            if not _tag(value):
                yield label, value


def _parts(cell: str) -> list[str]:
    if ":" in cell or _tag(cell):
        return [part.strip() for part in cell.split(":", 1)]
    words = cell.split()
    sizes = (n for n in (3, 2, 1) if n < len(words) and _tag(" ".join(words[:n])) in _NEED_NO_COLON)
    size = next(sizes, 0)
    return [" ".join(words[:size]), " ".join(words[size:])]


def _tag(label: str) -> str:
    return next((tag for tag, words in _LABELS.items() if re.fullmatch(words, fold(label))), "")
