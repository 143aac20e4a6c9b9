"""What the readers of all kinds of workbook have in common."""

import io
from collections.abc import Iterator, Sequence

from python_calamine import CalamineWorkbook, SheetVisibleEnum

# Each row's number and its cells from column A on. Empty rows may be left out.
Rows = Iterator[tuple[int, Sequence[object]]]
NamedRows = tuple[str, Rows]  # a sheet

WIDTH = 128  # columns; no log reaches further to the right
GAP = 100  # so many empty rows lie between a log and what is far below it


def open_book(data: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def visible_names(book: CalamineWorkbook) -> list[str]:
    return [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]


def rows_of(book: CalamineWorkbook, name: str) -> Rows:
    """The numbered rows of a sheet, which should be small.

    Calamine builds the whole rectangle between a sheet's corners.
    """
    sheet = book.get_sheet_by_name(name)
    top, left = sheet.start or (0, 0)
    margin: list[object] = [""] * min(left, WIDTH)
    for number, row in enumerate(sheet.to_python(), top):
        yield number, [*margin, *row] if margin else row
