"""A log as a table. Columns are known by their headings, and never guessed."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import zip_longest
from typing import NamedTuple

from robot.formats.conversion.records import (
    Record,
    as_cabrillo,
    exchange,
    minute_of,
    of_the_contest,
)
from robot.formats.frame import Frame
from robot.formats.log.model import NO_TIME, Made, NotALog
from robot.formats.tables.headings import LOOSE, Column, Side, read_heading, side_of
from robot.terms import calls
from robot.terms.channel import MODES
from robot.terms.locator import is_locator
from robot.terms.when import DAY, moment
from robot.text import fold, one_line

Row = list[str]

TITLE_ROWS = 40
_DAY_ZERO = date(1899, 12, 30)  # of spreadsheets
DITTO = ('"', "''", "-", "-||-", "-II-", "〃")
_DAY_AND_TIME = re.compile(r"(\S*\d[-./]\S+[-./]\S+)[ T]+(\d.*)")
_TIME_AFTER_DAY = re.compile(r"[ T]+\d\d?:\d\d.*")
_SERIAL = re.compile(r"(\d{5}|0)[.,](\d{3,}|[1-9]\d?)")  # days, and a part of one
_LABELS = {
    "CALLSIGN": r"(MY |MOJ |OWN )?(CALL ?(SIGN)?|(POZIVNI )?ZNAK)( STANICE)?|STATION|STANICA",
    "CATEGORY": r"CATEGORY|KATEGORIJA|SECTION",
    "CATEGORY-POWER": r"POWER|SNAGA",
    "CLUB": r"(RADIO )?[CK]LUB",
    "TEAM": r"TEAM|TIM|EKIPA",
    "NAME": r"NAME|IME( I PREZIME)?|OPERATOR",
    "ADDRESS": r"ADDRESS|ADRESA",
    "GRID-LOCATOR": r"(MY |MOJ |OWN )?(QTH |WW |GRID )?LO[CK]ATOR",
}


class Table(NamedTuple):
    sheets: list[list[Row]]
    dropped: int  # QSOs far from the contest, whose rows are not in the sheets


def from_table(table: Table, frame: Frame) -> Made | None:
    """None when no sheet has a log's headings. There may be one for each period or band."""
    sheets = table.sheets
    header: dict[str, str] = {}
    records: list[Record] = []
    starts = [heading_row(rows, frame) for rows in sheets]
    for rows, start in zip(sheets, starts, strict=True):
        header = _header(rows[: TITLE_ROWS if start is None else start]) | header
        records += _records(rows, start, frame) if start is not None else []
    if all(start is None for start in starts):
        return None
    if "CALLSIGN" not in header and not any(record.own_call for record in records):
        header["CALLSIGN"] = _call_in_title(sheets[0][: starts[0] or 0], records, frame)
    is_a_logbook = table.dropped or _is_a_logbook(records, frame)
    taken, nearby = of_the_contest(records, frame) if is_a_logbook else (records, 0)
    count = len(records) + table.dropped
    if table.dropped and not taken:
        raise NotALog("no_contest_qsos", count=count)
    return Made(as_cabrillo(taken, header, frame), "table", count - len(taken), nearby)


def heading_row(rows: list[Row], frame: Frame) -> int | None:
    for number, row in enumerate(rows[:TITLE_ROWS]):
        roles = Counter(read_heading(cell, frame.layout).role for cell in row if cell)
        if roles["call"] and roles["time"] and roles.total() - roles[""] > 2:
            return number
    return None


def _records(rows: list[Row], start: int, frame: Frame) -> Iterator[Record]:
    headings, body = headings_and_body(rows, start, frame)
    body = [row for row in body if row != rows[start]]  # repeated on each printed page
    columns = _settled(headings, body, frame)
    above: dict[str, str] = {}
    for row in body:
        cells = list(zip(columns, row, strict=False))
        said = {column.role: cell for column, cell in cells if cell and cell not in DITTO}
        received = _exchange(cells, "received", frame)
        call = said.get("call", "")
        if not re.search(r"\d", call + said.get("time", "") + ("".join(received) if call else "")):
            continue  # a title, a total, or a row that was only numbered in advance
        day, time = _moment(said.get("day", ""), said.get("time", ""))
        own = {"day": day, "frequency": said.get("frequency") or said.get("band", "")}
        above |= {role: cell for role, cell in own.items() if cell}
        mode = above["mode"] = said.get("mode") or (
            "" if _is_fixed(frame) else above.get("mode", "")
        )
        yield Record(
            above.get("day") or _only_day(frame),
            time,
            above.get("frequency", ""),
            mode,
            call,
            _exchange(cells, "sent", frame),
            received,
            said.get("own_call", ""),
        )


def headings_and_body(rows: list[Row], start: int, frame: Frame) -> tuple[Row, list[Row]]:
    """With "Sent" over "RST" and "Nr", in the row of the call or in the one above it."""
    below = rows[start + 1] if start + 1 < len(rows) else []
    goes_on = not re.search(r"\d", "".join(below)) and any(
        read_heading(cell, frame.layout).role == "exchange" for cell in below
    )
    upper, lower = (
        (rows[start], below) if goes_on else (rows[start - 1] if start else [], rows[start])
    )
    headings, spanning = [], ""
    for over, under in zip_longest(upper, lower, fillvalue=""):
        spanning = (over if side_of(over) else "") if over else spanning
        own = read_heading(under, frame.layout)
        shares = spanning if own.role == "exchange" and not own.side else ""
        headings.append(f"{shares} {under}".strip() or (over if goes_on else ""))
    return headings, rows[start + 1 + goes_on :]


def _settled(headings: Row, body: list[Row], frame: Frame) -> list[Column]:
    """Raises `NotALog` where two columns may be the same thing, or one may be two things."""
    columns = [read_heading(heading, frame.layout) for heading in headings]
    values = [{row[n] for row in body if n < len(row)} - {""} for n in range(len(columns))]
    columns = [column if own else Column() for column, own in zip(columns, values, strict=True)]
    unclear = []
    for number, column in enumerate(list(columns)):
        twins = [n for n, other in enumerate(columns) if other == column]
        if column.role == "exchange" and not column.side:
            sides = {other.side for other in columns if other == column._replace(side=other.side)}
            if {"sent", "received"} <= sides or _numbers_the_rows(number, column, columns):
                columns[number] = Column()
            elif len(twins) == 1 and _is_the_partners(column, sides, values[number], frame):
                columns[number] = column._replace(side="received")
            else:
                unclear.append(headings[number])
        elif column.role and len(twins) > 1 and (column.role, column.field) != ("exchange", LOOSE):
            unclear.append(headings[number])
    has_qsos = any(own for own, c in zip(values, columns, strict=True) if c.role == "call")
    if has_qsos and (unclear or not any(column.side == "received" for column in columns)):
        named = unclear or [h for h, c in zip(headings, columns, strict=True) if h and not c.role]
        raise NotALog("table_columns", columns=one_line(", ".join(named), 120))
    return columns


def _numbers_the_rows(number: int, column: Column, columns: list[Column]) -> bool:
    """A first column "No.", where each side has an exchange of its own."""
    sides = {other.side for other in columns if other.field in (column.field, LOOSE)}
    return number == 0 and {"sent", "received"} <= sides


def _is_the_partners(column: Column, sides: set[Side], values: set[str], frame: Frame) -> bool:
    """A station's own locator or code does not change from row to row."""
    kind = frame.layout.fields[column.field].kind if frame.layout and column.field != LOOSE else ""
    fixed = kind in ("locator", "square", "code", "text")
    return fixed and "received" not in sides and (len(values) > 1 or "sent" in sides)


def _exchange(cells: list[tuple[Column, str]], side: Side, frame: Frame) -> list[str]:
    own = [(column.field, cell) for column, cell in cells if column.side == side and cell]
    fields = frame.layout.fields if frame.layout else ()
    given = {
        field: cell.zfill(3) if fields[field].kind == "serial" and cell.isdigit() else cell
        for field, cell in own
        if field != LOOSE and len(cell.split()) == 1
    }
    loose = " ".join(cell for field, cell in own if field not in given)
    return exchange(frame.layout, given, loose, {})


def day_as_typed(day: str, time: str) -> str:
    """The date from its own cell, or else from that of the time."""
    if not day and (both := _DAY_AND_TIME.fullmatch(time)):
        day = both[1]
    elif not day and (serial := _SERIAL.fullmatch(time)):
        day = serial[1].strip("0") and serial[1]
    return _TIME_AFTER_DAY.sub("", day) if ":" in day else day


def plain_day(typed: str) -> str:
    """Without spaces, and as a date where it is a spreadsheet's number."""
    day = re.sub(r"(?<=\.) +", "", typed).replace(" ", "-")
    if re.fullmatch(r"\d{5}([.,]\d+)?", day):
        return str(_DAY_ZERO + timedelta(days=int(day[:5])))
    return day


def _moment(day: str, time: str) -> tuple[str, str]:
    """The date and the time, from two cells or one, as typed or as a spreadsheet's numbers."""
    day = plain_day(day_as_typed(day, time))
    if both := _DAY_AND_TIME.fullmatch(time):
        time = both[2]
    if serial := _SERIAL.fullmatch(time):
        minute = round(float(f"0.{serial[2]}") * DAY * 60) // 60
        time = f"{minute // 60:02}{minute % 60:02}"
    if half := re.fullmatch(r"(?i)(\d\d?):(\d\d)(?::\d\d)? ?([AP])M", time):
        time = f"{int(half[1]) % 12 + 12 * (half[3].upper() == 'P'):02}{half[2]}"
    # As numbers, 0005 has lost its zeros, and 17.10 its last.
    return day, time.zfill(4) if time.isdigit() else re.sub(r"^(\d\d?[.,]\d)$", r"\g<1>0", time)


def _is_fixed(frame: Frame) -> bool:
    """Whether the time of a QSO tells its mode."""
    return bool(frame.periods) and all(frame.mode_at(p[0]) in MODES for p in frame.periods)


def _only_day(frame: Frame) -> str:
    days = {minute // DAY for period in frame.periods for minute in period}
    return f"{moment(min(days) * DAY):%Y-%m-%d}" if len(days) == 1 else ""


def _header(rows: list[Row]) -> dict[str, str]:
    """From "Call: YU1AAA" in one cell, or in two."""
    found: dict[str, str] = {}
    for row in rows:
        cells = [part.strip() for cell in row for part in cell.split(":", 1) if part.strip()]
        tags = [_label(cell) for cell in cells]
        for tag, next_tag, value in zip(tags, tags[1:], cells[1:], strict=False):
            fits = tag != "CALLSIGN" or calls.is_call(calls.spell(value))
            if tag and not next_tag and fits:
                found.setdefault(tag, value)
    return found


def _label(cell: str) -> str:
    return next((tag for tag, label in _LABELS.items() if re.fullmatch(label, fold(cell))), "")


def _call_in_title(rows: list[Row], records: list[Record], frame: Frame) -> str:
    words = {calls.spell(word) for row in rows for word in re.findall(r"[\w/]+", " ".join(row))}
    others = {calls.spell(word) for word in (*frame.name.split(), *(r.call for r in records))}
    own = [word for word in words - others if calls.is_call(word) and not is_locator(word)]
    return own[0] if len(own) == 1 else ""


def _is_a_logbook(records: list[Record], frame: Frame) -> bool:
    """In a contest's own table, a row with a slip in the date is kept, and named."""
    minutes = [minute for r in records if (minute := minute_of(r, frame)) != NO_TIME]
    far = [m for m in minutes if all(abs(m - period[0]) > DAY for period in frame.periods)]
    many_days = len({minute // DAY for minute in far}) > 1
    return bool(frame.periods) and len(far) < len(minutes) and (many_days or len(far) > 2)
