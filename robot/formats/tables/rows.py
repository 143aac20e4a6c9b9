"""The rows of a CSV file or of a workbook, without most of those that are far from the contest."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from robot.basics.memo import Memo
from robot.formats import limits
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.far_qsos import Sieve
from robot.formats.files.text import Text
from robot.formats.log.model import NotALog
from robot.formats.tables.cells import Row, day_as_typed, is_blank, is_ditto, plain_day
from robot.formats.tables.columns import TITLE_ROWS, has_adif_names, heading_row, headings_and_body
from robot.formats.tables.headings import read_heading
from robot.formats.tables.reader import Table
from robot.formats.tables.title import is_a_total, settings_in

_LINE_END = re.compile("\n")
_DIGIT = re.compile(r"\d")
# 599.0 and 3.52E+03, as programs export numbers; but 17.00 is a time.
_LONG_NUMBER = re.compile(r"\d+\.0|\d{3,}\.0+|\d\.\d+[eE]\+\d\d?", re.ASCII)
# An empty cell in one of these columns repeats the one above, as an empty date does.
_REPEATED = ("frequency", "band", "mode")
_A_QSO = re.compile(r"(?i)\d\d[:.]?\d\d.*[A-Z]\d+[A-Z]|[A-Z]\d+[A-Z].*\d\d[:.]?\d\d")
_FEW_CELLS = 3
_MARK = 6  # characters: more than any ditto mark has


def table_of_csv(text: Text, profile: ContestProfile) -> Table | None:
    """Reads the text as CSV, or gives None unless some separator makes a row of headings."""
    for separator in ";,\t|":
        lines = _with_plain_quotes(text.split(_LINE_END), separator)
        reader = csv.reader(lines, delimiter=separator)
        try:
            top = list(islice(reader, TITLE_ROWS))
            if heading_row(list(map(_cells, top)), profile) is not None:
                return table_of([chain(top, reader)], profile)
        except csv.Error:
            continue
    return None


def _with_plain_quotes(lines: Iterator[str], separator: str) -> Iterator[str]:
    """The lines without the quotes that would swallow the cells after them.

    Those are ditto marks, and quotes that are never closed.
    """
    is_in_a_cell = False  # one of several lines
    for line, following in pairwise(chain(lines, [""])):
        line = line.replace("-||-", "〃") if separator == "|" else line
        if '"' in line and not is_in_a_cell:
            marks = (word for word in re.split(f"[{separator} ]", line) if '"' in word)
            stays_open = _A_QSO.search(following[:500]) and not following.count('"') % 2
            if all(map(is_ditto, marks)):
                line = line.replace('"', "〃")
            elif line.count('"') % 2 and stays_open:
                line = line.replace('"', "")
        is_in_a_cell ^= line.count('"') % 2 == 1 and (
            is_in_a_cell or f'{separator}"' in separator + line
        )
        yield line + "\n"


def table_of(sheets: Iterable[Iterable[Row]], profile: ContestProfile) -> Table:
    """Makes a table of the sheets' rows, without most of the QSOs far from the contest."""
    sieve = Sieve(profile)
    kept = [_sheet(iter(rows), sieve, profile) for rows in sheets]
    return Table(kept, sieve.dropped)


def _sheet(rows: Iterator[Row], sieve: Sieve, profile: ContestProfile) -> list[Row]:
    top = list(map(_cells, islice(rows, TITLE_ROWS + 1)))  # the headings may take two rows
    start = heading_row(top, profile)
    if start is None:
        return top
    headings, _ = headings_and_body(top, start, profile)
    roles = [read_heading(heading, profile.layout).role for heading in headings]
    # Without a contest nothing is far, and every QSO will be a line of the log.
    most = limits.LINES if profile.periods else limits.QSO_LINES + TITLE_ROWS
    sifted = map(_cells, _sifted(filter(any, rows), roles, sieve, profile))
    body = sifted if has_adif_names(headings) else _without_remarks(sifted, roles, top[start])
    rest = list(islice(body, most + 1))
    if len(rest) > most:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    return top + rest


def _without_remarks(rows: Iterator[Row], roles: list[str], headings: Row) -> Iterator[Row]:
    """Empties the cells of columns that have no role, which are most of a logbook's size.

    A row that is no QSO stays whole.
    """
    for row in (row for row in rows if row != headings):
        if not _DIGIT.search("".join(row)) and len(row) - row.count("") > _FEW_CELLS:
            yield from chain([row], rows)  # these may be the headings of other columns
        elif len(row) - row.count("") <= _FEW_CELLS:
            yield row
        else:
            yield [cell if role else "" for cell, role in zip(row, roles, strict=False)]


def _sifted(
    rows: Iterable[Row], roles: list[str], sieve: Sieve, profile: ContestProfile
) -> Iterator[Row]:
    """The rows without the QSOs that the sieve drops.

    A dropped row is put back if the next row that is kept may repeat a cell of it.
    """
    places: dict[str, list[int]] = defaultdict(list)
    for place, role in enumerate(roles):
        places[role].insert(0, place)  # of two such columns, the last speaks
    plain_days = Memo[str, str](lambda typed: plain_day(_cell(typed), profile.day))

    repeats = Memo[str, bool](lambda cell: is_blank(cell) or is_ditto(cell))

    def said(row: Row, role: str) -> str:
        for place in places[role]:
            if place < len(row) and (cell := row[place].strip()) and not repeats[cell[:_MARK]]:
                return cell[: limits.CELL_LENGTH]
        return ""

    day, repeated = "", [role for role in _REPEATED if role in roles]
    needed: dict[str, tuple[int, Row]] = {}  # the last dropped row that gave each of them
    for number, row in enumerate(rows):
        time = said(row, "time")
        is_a_qso = _DIGIT.search(time) and _DIGIT.search(said(row, "call"))
        typed = day_as_typed(said(row, "day"), time)
        if not is_a_qso:
            typed = "" if is_a_total(row) else typed or settings_in(row, profile).get("day", "")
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
