"""The cells of an XLSX, XLS or ODS file, as text."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice

from robot.formats import limits
from robot.formats.log.model import NotALog
from robot.formats.tables.sheets.grid import (
    GAP,
    WIDTH,
    NamedRows,
    Rows,
    open_book,
    rows_of,
    visible_names,
)
from robot.formats.tables.sheets.ods import is_ods, read_ods
from robot.formats.tables.sheets.xls import read_xls
from robot.formats.tables.sheets.xlsx import is_xlsx, read_xlsx

Sheet = list[list[str]]
_Numbered = Iterator[tuple[int, list[str]]]


def read_named_sheets(
    data: bytes, rows: int = limits.LINES, columns: int = limits.COLUMNS
) -> list[tuple[str, Sheet]]:
    """The visible sheets, without empty rows and stray cells. Raises `NotALog`."""
    # Most cells repeat others, and so they also share their text. TRUE is not 1, though.
    text_of = lru_cache(maxsize=1 << 15, typed=True)(_text)
    sheets: list[tuple[str, Sheet]] = []
    try:
        for name, found in islice(_visible_sheets(data), limits.SHEETS):
            room = rows - sum(len(sheet) for _, sheet in sheets)
            sheet = list(islice(_without_strays(_filled_rows(found, text_of)), room + 1))
            if len(sheet) > room:
                raise NotALog("too_many_lines", limit=rows)
            _crop(sheet, columns)
            sheets.append((name, [row for row in sheet if any(row)]))
    except (NotALog, MemoryError):
        raise
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise NotALog("broken_file") from None
        raise
    return sheets


def _visible_sheets(data: bytes) -> Iterator[NamedRows]:
    if not data.startswith(b"PK"):
        return read_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if is_xlsx(archive):
        return read_xlsx(archive)
    if is_ods(archive):
        return read_ods(archive)
    book = open_book(data)  # Excel's binary XLSB
    return ((name, rows_of(book, name)) for name in visible_names(book))


def _filled_rows(rows: Rows, text_of: Callable[[object], str]) -> _Numbered:
    """The rows that are not empty, as text, each up to its last cell that is not empty."""
    for number, cells in rows:
        row = list(map(text_of, cells[:WIDTH]))
        if any(row):
            while not row[-1]:
                row.pop()
            yield number, row


def _without_strays(rows: _Numbered) -> Iterator[list[str]]:
    """Leaves out the odd words that stand far below the rest, unless more of a log follows them."""
    odd: Sheet = []
    last = None
    for number, row in rows:
        is_far = last is not None and number - last > GAP
        last = number
        if is_far:
            odd.clear()
        if (is_far or odd) and _is_slight(row):
            odd.append(row)
        else:
            yield from odd
            odd.clear()
            yield row


def _is_slight(row: list[str]) -> bool:
    """Whether a row has too little in it for a QSO, be that in cells or pasted into one."""
    different = set(row) - {""}
    return len(different) < 3 and len(re.findall(r"\w+", " ".join(different))) < 6


def _crop(sheet: Sheet, columns: int) -> None:
    """Takes off the empty columns on the left, and what is too far to the right."""
    margin = next((n for n in range(WIDTH) if any(any(row[n : n + 1]) for row in sheet)), 0)
    for row in sheet:
        del row[margin + columns :], row[:margin]
        while row and not row[-1]:
            row.pop()


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()[: limits.CELL_LENGTH]
    if isinstance(cell, datetime.timedelta):
        cell = (datetime.datetime.min + cell % datetime.timedelta(days=1)).time()  # noqa: DTZ901
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date(1900, 1, 1), cell)
    if isinstance(cell, datetime.datetime):
        cell += datetime.timedelta(milliseconds=500)  # 17:05 is stored as 17:04:59.999
        return f"{cell:%H:%M}" if cell.year < 1905 else cell.isoformat(" ", "minutes")
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
