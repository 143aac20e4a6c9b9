"""Finds a table's headings, and settles what each column is."""

import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.words import own_series
from robot.formats.log.model import NotALog
from robot.formats.tables.cells import Row, is_blank, is_ditto
from robot.formats.tables.headings import (
    LOOSE,
    Column,
    Side,
    is_local,
    is_mine_or_his,
    read_heading,
    side_of,
)
from robot.text.outside import one_line

TITLE_ROWS = 40
_OTHER_SIDE: dict[Side, Side] = {"sent": "received", "received": "sent", "": ""}


class Settled(NamedTuple):
    """What each column of a table holds, once its cells have been looked at too."""

    columns: list[Column]
    reports: dict[Side, str]  # the headings of "his" and "my" report, which people mean both ways


def is_headings(row: Row, profile: ContestProfile) -> bool:
    roles = Counter(read_heading(cell, profile.layout).role for cell in row if cell)
    return bool(roles["call"] and roles["time"]) and roles.total() - roles[""] > 2


def heading_row(rows: list[Row], profile: ContestProfile) -> int | None:
    """The number of the first row that has a log's headings, if one near the top has."""
    return next((n for n, row in enumerate(rows[:TITLE_ROWS]) if is_headings(row, profile)), None)


def has_adif_names(headings: Row) -> bool:
    return {"CALL", "TIME_ON"} <= {heading.upper() for heading in headings}


def headings_and_body(
    rows: list[Row], start: int, profile: ContestProfile
) -> tuple[Row, list[Row]]:
    """One heading for each column, and the rows under the headings.

    Headings in two rows are joined, as where "Sent" stands over "RST" and "Nr", in the row of the
    call or in the one above it.
    """
    below = rows[start + 1] if start + 1 < len(rows) else []
    goes_on = not re.search(r"\d", "".join(below)) and any(
        read_heading(cell, profile.layout).role == "exchange" for cell in below
    )
    upper, lower = (
        (rows[start], below) if goes_on else (rows[start - 1] if start else [], rows[start])
    )
    headings, spanning = [], ""
    for over, under in zip_longest(upper, lower, fillvalue=""):
        spanning = (over if side_of(over) else "") if over else spanning
        own = read_heading(under, profile.layout)
        shares = spanning if own.role == "exchange" and not own.side else ""
        if goes_on and not own.role and not spanning:
            shares = over  # "Time" over "(local)"
        headings.append(f"{shares} {under}".strip() or (over if goes_on else ""))
    return headings, rows[start + 1 + goes_on :]


def settle(headings: Row, qsos: list[Row], profile: ContestProfile) -> Settled:
    """Decides what each column holds, by its heading and by the cells of the QSOs.

    Raises `NotALog` where two columns may be the same thing, or one may be two things.
    """
    cells = [_cells_of(qsos, number) for number in range(len(headings))]
    read = (read_heading(heading, profile.layout) for heading in headings)
    columns = [column if own else Column() for column, own in zip(read, cells, strict=True)]
    _drop_a_second_time(columns, headings)
    reports = _settle_his_and_my(columns, headings, cells, profile)
    _loosen_whole_exchanges(columns, cells, profile)
    unclear = _settle_sides(columns, headings, cells, profile)
    if qsos and (unclear or not any(column.side == "received" for column in columns)):
        named = unclear or [h for h, c in zip(headings, columns, strict=True) if h and not c.role]
        twice = sum(column.role == "call" for column in columns) > 1
        raise NotALog("table_columns", columns=one_line(", ".join(named), 120), twice=twice)
    return Settled(columns, reports)


def _cells_of(rows: list[Row], number: int) -> list[str]:
    cells = (row[number] for row in rows if number < len(row))
    return [cell for cell in cells if not is_blank(cell) and not is_ditto(cell)]


def _drop_a_second_time(columns: list[Column], headings: Row) -> None:
    """Takes the role from a column of local time, if there is one of UTC too."""
    times = [n for n, column in enumerate(columns) if column.role == "time"]
    local = [n for n in times if is_local(headings[n])]
    for number in local if len(local) < len(times) else ():
        columns[number] = Column()


def _settle_his_and_my(
    columns: list[Column], headings: Row, cells: list[list[str]], profile: ContestProfile
) -> dict[Side, str]:
    """Decides which of the columns headed "his" and "my" were sent, and which received.

    In a paper log "his report" is the one that was given to him. Where the numbers are headed so
    too, the ones that count up show how the words are meant. Returns the headings of the two
    reports, if their cells differ.
    """
    kinds = [field.kind for field in profile.layout.fields] if profile.layout else []
    theirs = [n for n, c in enumerate(columns) if c.side and is_mine_or_his(headings[n])]
    reports = [
        n for n in theirs if re.search(r"(?i)\b(RST?|R[AE]?PO?R?T|РСТ?|РАПОРТ)", headings[n])
    ]
    whole = [n for n in theirs if n in reports and any(" " in cell for cell in cells[n])]
    fixed = [n for n in theirs if columns[n].field != LOOSE and kinds[columns[n].field] != "serial"]
    numbers = [n for n in theirs if n in whole or n not in (*reports, *fixed)]
    ours, his = (
        max((own_series(cells[n]) for n in numbers if columns[n].side == side), default=0)
        for side in ("sent", "received")
    )
    turned = [*numbers, *reports] if his > ours else [] if ours else reports
    for number in set(turned):
        columns[number] = columns[number]._replace(side=_OTHER_SIDE[columns[number].side])
    differ = len({tuple(cells[number]) for number in reports}) > 1
    return {columns[number].side: headings[number] for number in reports} if differ else {}


def _loosen_whole_exchanges(
    columns: list[Column], cells: list[list[str]], profile: ContestProfile
) -> None:
    """Takes a report's column for the whole exchange, if most of its cells are like "59 001"."""
    for number, column in enumerate(columns):
        is_a_report = (
            profile.layout and column.field == 0 and profile.layout.fields[0].kind == "report"
        )
        if is_a_report and 2 * sum(" " in cell for cell in cells[number]) > len(cells[number]):
            columns[number] = column._replace(field=LOOSE)


def _settle_sides(
    columns: list[Column], headings: Row, cells: list[list[str]], profile: ContestProfile
) -> list[str]:
    """Gives a side to each exchange that has none, or drops it. Returns the unclear headings."""
    unclear = []
    for number, column in enumerate(list(columns)):
        twins = [n for n, other in enumerate(columns) if other == column]
        if column.role == "exchange" and not column.side:
            sides = {other.side for other in columns if other == column._replace(side=other.side)}
            if {"sent", "received"} <= sides or _numbers_the_rows(number, column, columns):
                columns[number] = Column()
            elif len(twins) == 1 and _is_the_partners(column, sides, set(cells[number]), profile):
                columns[number] = column._replace(side="received")
            else:
                unclear.append(headings[number])
        elif column.role and len(twins) > 1 and (column.role, column.field) != ("exchange", LOOSE):
            unclear.append(headings[number])
    return unclear


def _numbers_the_rows(number: int, column: Column, columns: list[Column]) -> bool:
    """Whether it is a first column "No.", in a table where each side has its own exchange."""
    sides = {other.side for other in columns if other.field in (column.field, LOOSE)}
    return number == 0 and {"sent", "received"} <= sides


def _is_the_partners(
    column: Column, sides: set[Side], values: set[str], profile: ContestProfile
) -> bool:
    """Whether a column that names no side was received.

    A station's own locator or code does not change from row to row.
    """
    kind = (
        profile.layout.fields[column.field].kind if profile.layout and column.field != LOOSE else ""
    )
    fixed = kind in ("locator", "square", "code", "text", "number")
    return fixed and "received" not in sides and (len(values) > 1 or "sent" in sides)
