"""Reads ODS. Calamine gets a few rows at a time, as a workbook of their own with short repeats."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from python_calamine import CalamineWorkbook

from robot.formats.files.packing import pieces_of
from robot.formats.tables.sheets.grid import (
    GAP,
    WIDTH,
    NamedRows,
    Rows,
    open_book,
    rows_of,
    visible_names,
)

_BODY = "content.xml"
_ROW_END = re.compile(rb"</table:table-row>")
_SHEET_START = re.compile(rb"""(<table:table\s(?:[^<>"']|"[^<"]*"|'[^<']*')*>)""")
_SHEET_END = b"</table:table>"
_MANY_ROWS = re.compile(rb"""number-rows-repeated=["']\d{3,}["']""")
_MANY_COLUMNS = re.compile(rb"""number-columns-repeated=["']\d{3,}["']""")
# Calamine leaves out empty rows at the end. With this one after them, they can be counted.
_LAST_ROW = (
    b'<table:table-row><table:table-cell office:value-type="float" office:value="0"/>'
    b"</table:table-row>"
)


def is_ods(archive: zipfile.ZipFile) -> bool:
    return _BODY in archive.namelist()


def read_ods(archive: zipfile.ZipFile) -> Iterator[NamedRows]:
    """The visible sheets. Each must be read before the next is asked for."""
    styles = b""
    for (number, start_tag), group in groupby(_pieces_by_sheet(archive), itemgetter(0, 1)):
        pieces = (xml for _, _, xml in group)
        if number == 0:
            styles = b"".join(pieces)
        elif not start_tag.endswith(b"/>") and (names := visible_names(_book(styles + start_tag))):
            yield names[0], _rows(pieces)


def _pieces_by_sheet(archive: zipfile.ZipFile) -> Iterator[tuple[int, bytes, bytes]]:
    """The XML in pieces, each with its sheet's number and start tag.

    What stands before the sheets is number 0.
    """
    number, start_tag = 0, b""
    for piece in pieces_of(archive, _BODY, _ROW_END):
        first, *rest = _SHEET_START.split(piece)
        yield number, start_tag, first
        for start_tag, xml in zip(rest[::2], rest[1::2], strict=True):
            number += 1
            yield number, start_tag, xml


def _rows(pieces: Iterable[bytes]) -> Rows:
    above = 0
    for piece in pieces:
        xml, end, _ = piece.partition(_SHEET_END)
        xml = _MANY_ROWS.sub(b'number-rows-repeated="%d"' % GAP, xml)
        xml = _MANY_COLUMNS.sub(b'number-columns-repeated="%d"' % WIDTH, xml)
        book = _book(b'<table:table table:name="part">' + xml + _LAST_ROW)
        *rows, (height, _) = rows_of(book, "part")
        yield from ((above + number, cells) for number, cells in rows)
        if end:
            return
        above += height
    raise ValueError("the sheet is cut short")


def _book(open_sheet: bytes) -> CalamineWorkbook:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(_BODY, open_sheet + _SHEET_END)
    return open_book(file.getvalue())
