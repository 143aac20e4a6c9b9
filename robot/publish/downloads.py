"""The results as a workbook and as a PDF to print, both from `templates/results.j2`."""

import io
import json
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import zip_longest
from typing import Any, NamedTuple

from robot.publish.document import Block, Document
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.model import Row, Standings

_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?", re.ASCII)
_ROWS_IN_A_BLOCK = 10  # Typst sets lines of text many times faster than the cells of a table
_WIDE = 9  # columns, from which the page lies on its side
_PRINTED_LETTERS = 60


class StageResults(NamedTuple):
    """The results of one stage, as they are published."""

    stage: str  # claimed, unofficial or official; "checked" for a folder scored by hand
    at: datetime | None
    rows: list[Row]
    seed: str = ""
    standings: Sequence[Standings] = ()


def downloads(
    words: Words, contest: Contest, table: StageResults, language: str
) -> dict[str, bytes]:
    """The results as a workbook and as a PDF, by the ending of the file's name."""
    document = words.document("results.j2", language, contest=contest, results=table)
    titles = words.phrase("titles_of_joined_tables", language).split("|")
    book = workbook(document, contest, titles)
    return {"xlsx": book, "pdf": _printed(words, document, language)}


def printed(words: Words, contest: Contest, table: StageResults, language: str) -> bytes:
    """The results as a PDF."""
    document = words.document("results.j2", language, contest=contest, results=table)
    return _printed(words, document, language)


def workbook(document: Document, contest: Contest, titles: Sequence[str] = ("", "")) -> bytes:
    """The results as an XLSX workbook. Text is written as text, so no name becomes a formula.

    `titles` are for the column of headings in the first sheet, and in the others.
    """
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties(
            {"title": document.subject, "created": contest.start.replace(tzinfo=None)}
        )
        for number, (name, blocks) in enumerate(_sheets(document)):
            title = re.sub(r"[\[\]:*?/\\']", " ", name)[:27].strip()
            taken = not title or any(s.name.lower() == title.lower() for s in book.worksheets())
            sheet = book.add_worksheet(f"{title} {len(book.worksheets()) + 1}" if taken else title)
            sheet.write_string(
                0, 0, document.subject, book.add_format({"bold": True, "font_size": 14})
            )
            _fill(book, sheet, _as_one_table(blocks, titles[number > 0]))
    return file.getvalue()


def _sheets(document: Document) -> list[tuple[str, list[Block]]]:
    """Cuts the blocks into named sheets. A `small` line begins a new sheet, and names it."""
    sheets: list[tuple[str, list[Block]]] = []
    for block in document.blocks:
        if block[0] == "small" or not sheets:
            sheets.append((block[1] if block[0] == "small" else "", []))
        if block[0] != "small":
            sheets[-1][1].append(block)
    return sheets


def _as_one_table(blocks: list[Block], title: str) -> list[Block]:
    """Joins a sheet's tables if they are alike, with their headings as a first column.

    A sheet can freeze and filter only one table.
    """
    headings = [block[1] for block in blocks if block[0] == "heading"]
    tables = [block[1:] for block in blocks if block[0] == "table"]
    are_alike = len({tuple(head) for head, _, _ in tables}) == 1
    if len(tables) < 2 or len(headings) != len(tables) or not are_alike:
        return blocks
    head, _, right = tables[0]
    pairs = zip(headings, tables, strict=True)
    body = [[heading, *row] for heading, (_, rows, _) in pairs for row in rows]
    others = [block for block in blocks if block[0] not in ("heading", "table")]
    return [*others, ["table", [title, *head], body, [False, *right]]]


class _Formats:
    """The looks of a sheet's cells."""

    def __init__(self, book: Any) -> None:
        # The indent keeps a title clear of the filter's button, and a number of the next column.
        aligned = {"align": "right", "indent": 2}
        self.bold, self.to_the_right = book.add_format({"bold": True}), book.add_format(aligned)
        self.whole = book.add_format(aligned | {"num_format": "#,##0"})
        self.tenths = book.add_format(aligned | {"num_format": "0.0"})
        head = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}
        self.heads = [book.add_format(head | side) for side in ({}, aligned)]


def _fill(book: Any, sheet: Any, blocks: list[Block]) -> None:
    """Writes the blocks one under the other, below the sheet's title."""
    formats, row = _Formats(book), 1
    tables = [content for kind, *content in blocks if kind == "table"]
    for kind, *content in blocks:
        if kind != "table":
            row += kind == "heading"
            sheet.write_string(row, 0, str(content[0]), formats.bold if kind == "heading" else None)
            row += 1
            continue
        titles, body, _ = content
        if len(tables) == 1:
            sheet.freeze_panes(row + 1, 0)
            sheet.repeat_rows(row)
            sheet.autofilter(row, 0, row + len(body), len(titles) - 1)
        _write_table(sheet, row, content, formats)
        row += 1 + len(body)
    _fit_to_the_page(sheet, tables)


def _write_table(sheet: Any, top: int, table: list[Any], formats: _Formats) -> None:
    titles, body, right = table
    for column, title in enumerate(titles):
        sheet.write_string(top, column, title, formats.heads[right[column]])
    for row, cells in enumerate(body, top + 1):
        for column, cell in enumerate(cells):
            if right[column] and _NUMBER.fullmatch(cell):
                look = formats.tenths if "." in cell else formats.whole
                sheet.write_number(row, column, float(cell), look)
            elif cell:
                look = formats.to_the_right if right[column] else None
                sheet.write_string(row, column, cell, look)


def _fit_to_the_page(sheet: Any, tables: list[list[Any]]) -> None:
    """Makes each column as wide as its longest cell, and has them all printed across one page."""
    rows = (row for titles, body, _ in tables for row in (titles, *body))
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, 50) + 4)
    if len(widths) > _WIDE:
        sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)


def _printed(words: Words, document: Document, language: str) -> bytes:
    from robot.publish.pdf import typeset

    blocks = [
        _in_blocks(content, language) if kind == "table" else {"kind": kind, "text": content[0]}
        for kind, *content in document.blocks
        if kind in ("table", "heading", "text")
    ]
    wide = any(len(block.get("head", ())) > _WIDE for block in blocks)
    data = {"title": document.subject, "language": language[:2], "wide": wide, "blocks": blocks}
    return typeset(words, "results.typ", json.dumps(data))


def _in_blocks(table: list[Any], language: str) -> dict[str, Any]:
    """A table as `results.typ` takes it: each column in parts of a few rows."""
    head, body, right = table

    def shown(cell: str, is_number: bool) -> str:
        if is_number and _NUMBER.fullmatch(cell):
            english = cell if "." in cell else f"{int(cell):,}"
            return english if language == "en" else english.translate(str.maketrans(",.", ".,"))
        return cell if len(cell) <= _PRINTED_LETTERS else f"{cell[: _PRINTED_LETTERS - 1]}…"

    columns = [[shown(row[n], is_number) for row in body] for n, is_number in enumerate(right)]
    parts = [
        [
            "\n".join(c or " " for c in column[start : start + _ROWS_IN_A_BLOCK])
            for column in columns
        ]
        for start in range(0, len(body), _ROWS_IN_A_BLOCK)
    ]
    # By this the type is made so small that no line wraps, which would put it beside the wrong one.
    words = [max(title.split() or [""], key=len) for title in head]
    letters = sum(max(map(len, [w, *column])) + 2 for w, column in zip(words, columns, strict=True))
    return {"kind": "table", "head": head, "right": right, "parts": parts, "letters": letters}
