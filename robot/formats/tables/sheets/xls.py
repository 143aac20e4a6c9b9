"""Reads XLS with xlrd, which can keep each row only as long as it is."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import xlrd  # type: ignore[import-untyped]

from robot.formats.tables.sheets.grid import WIDTH, NamedRows, Rows

_AS_THEY_ARE = (xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER)


def read_xls(data: bytes) -> Iterator[NamedRows]:
    """The visible sheets."""
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),  # or it prints its remarks
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        book.unload_sheet(number)
        if not sheet.visibility:
            yield sheet.name, _rows(sheet, book.datemode)


def _rows(sheet: Any, date_mode: int) -> Rows:
    for number in range(sheet.nrows):
        if kinds := sheet.row_types(number, 0, WIDTH):
            cells = zip(kinds, sheet.row_values(number, 0, WIDTH), strict=True)
            yield number, [_value(kind, stored, date_mode) for kind, stored in cells]


def _value(kind: int, stored: Any, date_mode: int) -> object:
    if kind == xlrd.XL_CELL_DATE:
        return _date_or_time(stored, date_mode)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(stored)
    return stored if kind in _AS_THEY_ARE else ""


def _date_or_time(days: float, date_mode: int) -> object:
    try:
        moment: datetime = xlrd.xldate_as_datetime(days, date_mode)
    except (OverflowError, ValueError):  # a number in a cell that was meant for a date
        return days
    if days <= 1:  # 24:00 too
        return moment.time()
    return moment.date() if days.is_integer() else moment
