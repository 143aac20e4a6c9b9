"""The rows of a CSV file or of a workbook, without most of those that are far from the contest."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from robot.formats import limits
from robot.formats.conversion.sieve import Sieve
from robot.formats.files.text import Text
from robot.formats.frame import Frame
from robot.formats.log.model import NotALog
from robot.formats.tables.headings import read_heading
from robot.formats.tables.reader import (
    DITTO,
    TITLE_ROWS,
    Row,
    Table,
    day_as_typed,
    heading_row,
    headings_and_body,
    plain_day,
)
from robot.memo import Memo

_LINE_END = re.compile("\n")
_DIGIT = re.compile(r"\d")
# 599.0 and 3.52E+03, as programs export numbers; but 17.00 is a time.
_LONG_NUMBER = re.compile(r"\d+\.0|\d{3,}\.0+|\d\.\d+[eE]\+\d\d?", re.ASCII)
# An empty cell in one of these columns repeats the one above, as an empty date does.
_REPEATED = ("frequency", "band", "mode")


def table_of_csv(text: Text, frame: Frame) -> Table | None:
    """None unless some separator makes a row of headings."""
    for separator in ";,\t|":
        reader = csv.reader((line + "\n" for line in text.split(_LINE_END)), delimiter=separator)
        try:
            top = list(islice(reader, TITLE_ROWS))
            if heading_row(list(map(_cells, top)), frame) is not None:
                return table_of([chain(top, reader)], frame)
        except csv.Error:
            continue
    return None


def table_of(sheets: Iterable[Iterable[Row]], frame: Frame) -> Table:
    sieve = Sieve(frame)
    kept = [_sheet(iter(rows), sieve, frame) for rows in sheets]
    return Table(kept, sieve.dropped)


def _sheet(rows: Iterator[Row], sieve: Sieve, frame: Frame) -> list[Row]:
    top = list(map(_cells, islice(rows, TITLE_ROWS + 1)))  # the headings may take two rows
    start = heading_row(top, frame)
    if start is None:
        return top
    headings, _ = headings_and_body(top, start, frame)
    roles = [read_heading(heading, frame.layout).role for heading in headings]
    # Without a contest nothing is far, and every QSO will be a line of the log.
    most = limits.LINES if frame.periods else limits.QSO_LINES + TITLE_ROWS
    sifted = map(_cells, _sifted(filter(any, rows), roles, sieve))
    body = (_with_a_role(row, roles) for row in sifted if row != top[start])
    rest = list(islice(body, most + 1))
    if len(rest) > most:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    return top + rest


def _with_a_role(row: Row, roles: list[str]) -> Row:
    """Without the remarks and the like, which are most of a logbook's size."""
    return [cell if role else "" for cell, role in zip(row, roles, strict=False)]


def _sifted(rows: Iterable[Row], roles: list[str], sieve: Sieve) -> Iterator[Row]:
    """A dropped row is put back if the next row that is kept may repeat a cell of it."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, role in enumerate(roles):
        places[role].insert(0, place)  # of two such columns, the last speaks
    plain_days = Memo[str, str](lambda typed: plain_day(_cell(typed)))

    def said(row: Row, role: str) -> str:
        for place in places[role]:
            if place < len(row) and (cell := row[place].strip()) and cell not in DITTO:
                return cell[: limits.CELL_LENGTH]
        return ""

    day, repeated = "", [role for role in _REPEATED if role in roles]
    needed: dict[str, tuple[int, Row]] = {}  # the last dropped row that gave each of them
    for number, row in enumerate(rows):
        time = said(row, "time")
        is_a_qso = _DIGIT.search(time) or _DIGIT.search(said(row, "call"))
        typed = day_as_typed(said(row, "day"), time) if is_a_qso else ""
        day = plain_days[typed] if typed else day
        if is_a_qso and sieve.drops(day):
            if typed:
                needed["day"] = number, row
            for role in repeated:
                if said(row, role):
                    needed[role] = number, row
            continue
        for _, earlier in sorted(dict(needed.values()).items()):
            sieve.put_back()
            yield earlier
        needed.clear()
        yield row


def _cells(row: Row) -> Row:
    return list(map(_cell, row[: limits.COLUMNS]))


def _cell(typed: str) -> str:
    cell = typed[: limits.CELL_LENGTH].strip().removeprefix("'")
    return f"{float(cell):.12g}" if _LONG_NUMBER.fullmatch(cell) else cell
