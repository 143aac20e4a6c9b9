"""Reads XLSX. Calamine gets a copy in which each sheet is cut into small ones without gaps."""

import io
import posixpath
import re
import shutil
import zipfile
from collections.abc import Iterator
from itertools import product
from string import ascii_uppercase
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook

from robot.formats import limits
from robot.formats.files.packing import pieces_of
from robot.formats.tables.sheets.grid import WIDTH, NamedRows, Rows, open_book, rows_of

_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_SHARED = ("xl/styles.xml", "xl/sharedStrings.xml")
_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_ROWS_START = re.compile(rb"<(?:\w+:)?sheetData\s*>")
_ROWS_END = re.compile(rb"</(?:\w+:)?sheetData\s*>")
_ROW_END = re.compile(rb"</(?:\w+:)?row\s*>")
# The place of a cell, as in r="B7", or of a row, as in r="7".
_PLACE = re.compile(rb""" r=(["'])([A-Za-z]*)(\d+)""")
_ROW_NUMBER = re.compile(rb""" r=["'][A-Za-z]*(\d+)""")
_LONG_COLUMN = re.compile(rb""" r=["']([A-Za-z]{2,})\d""")
_COLUMNS = ["".join(x).encode() for n in (1, 2) for x in product(ascii_uppercase, repeat=n)]
_NEAR_COLUMNS, _FIRST_FAR_COLUMN = {b"", *_COLUMNS[:WIDTH]}, _COLUMNS[WIDTH]


class _Part(NamedTuple):
    """Some rows of a sheet, which are a sheet of their own in the copy."""

    name: str
    numbers: list[int]  # that its rows had, if they were moved together


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    return _BOOK in _members(archive)


def read_xlsx(archive: zipfile.ZipFile) -> Iterator[NamedRows]:
    """The visible sheets."""
    members, file = _members(archive), io.BytesIO()
    contents, links = (fromstring(archive.read(members[name])) for name in (_BOOK, _LINKS))
    paths = _visible_paths(contents, links)[: limits.SHEETS]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in _SHARED:
            if member := members.get(name.lower()):
                with archive.open(member) as source, copy.open(name, "w") as target:
                    shutil.copyfileobj(source, target)
        sheets = [_copy_sheet(archive, members[path], copy) for _, path in paths]
        _write_contents(copy, [part.name for parts in sheets for part in parts], contents)
    book = open_book(file.getvalue())
    return ((name, _rows(book, parts)) for (name, _), parts in zip(paths, sheets, strict=True))


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The archive's names, by their plain form. Programs differ in case and in slashes."""
    return {name.replace("\\", "/").lower(): name for name in archive.namelist()}


def _visible_paths(contents: Element, links: Element) -> list[tuple[str, str]]:
    """Each sheet's name and path."""
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = []
    for sheet in contents.iterfind(".//{*}sheet"):
        if sheet.get("state", "visible") == "visible":
            (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
            target = targets[link].lower()
            path = target if target.startswith("xl/") else posixpath.join("/xl", target)
            paths.append((sheet.get("name", ""), posixpath.normpath(path).lstrip("/")))
    return paths


def _copy_sheet(archive: zipfile.ZipFile, member: str, copy: zipfile.ZipFile) -> list[_Part]:
    parts = []
    for piece in _xml_of_rows(archive, member):
        xml, numbers = _without_gaps(piece)
        name = f"part{len(copy.filelist)}"
        whole = b"<worksheet><sheetData>%s</sheetData></worksheet>" % xml
        copy.writestr(f"xl/worksheets/{name}.xml", whole)
        parts.append(_Part(name, numbers))
    return parts


def _xml_of_rows(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    has_begun = False
    for piece in pieces_of(archive, member, _ROW_END):
        start = None if has_begun else _ROWS_START.search(piece)
        has_begun = has_begun or start is not None
        end = _ROWS_END.search(piece) if b"sheetData" in piece else None
        if has_begun:
            yield piece[start.end() if start else 0 : end.start() if end else None]
        if end:
            return
    if has_begun:
        raise ValueError("the sheet is cut short")


def _without_gaps(xml: bytes) -> tuple[bytes, list[int]]:
    """The rows moved together and far cells brought near, with the numbers that the rows had."""
    numbers = sorted(set(map(int, set(_ROW_NUMBER.findall(xml)))))
    is_dense = not numbers or numbers[-1] - numbers[0] < 2 * len(numbers)
    if is_dense and _NEAR_COLUMNS.issuperset(_LONG_COLUMN.findall(xml)):
        return xml, []
    moved = {old: new for new, old in enumerate(numbers, 1)}

    def move(place: re.Match[bytes]) -> bytes:
        quote, column, row = place.groups()
        column = column if column.upper() in _NEAR_COLUMNS else _FIRST_FAR_COLUMN
        return b" r=%s%s%d" % (quote, column, moved[int(row)])

    return _PLACE.sub(move, xml), [number - 1 for number in numbers]


def _write_contents(copy: zipfile.ZipFile, names: list[str], original: Element) -> None:
    settings = original.iterfind("{*}workbookPr")
    from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
    sheets = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in names)
    copy.writestr(
        _BOOK,
        f'<workbook xmlns:r="{_RELATIONS}"><workbookPr date1904="{from_1904:d}"/>'
        f"<sheets>{sheets}</sheets></workbook>",
    )
    copy.writestr(_LINKS, _links("worksheet", {name: f"worksheets/{name}.xml" for name in names}))
    copy.writestr("_rels/.rels", _links("officeDocument", {"book": _BOOK}))


def _links(kind: str, targets: dict[str, str]) -> str:
    links = (
        f'<Relationship Id="{name}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for name, target in targets.items()
    )
    return f"<Relationships>{''.join(links)}</Relationships>"


def _rows(book: CalamineWorkbook, parts: list[_Part]) -> Rows:
    for name, numbers in parts:
        for number, cells in rows_of(book, name):
            yield numbers[min(number, len(numbers) - 1)] if numbers else number, cells
