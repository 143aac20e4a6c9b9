"""Takes the text out of a DOCX, ODT or RTF document, since a log may be pasted into one."""

import io
import re
import zipfile
from dataclasses import dataclass

from robot.formats import limits
from robot.formats.documents.rtf import text_of_rtf
from robot.formats.files.packing import BROKEN
from robot.formats.log.model import NotALog

_BODIES = ("word/document.xml", "content.xml")
_DEEPEST = 100
_SHORT_CELL = 60  # characters: less than a QSO line with its header
_BREAKS = {"br": "\n", "cr": "\n", "line-break": "\n", "tab": "\t", "s": " ", "noBreakHyphen": "-"}
_CELLS, _ROWS = ("tc", "table-cell", "covered-table-cell"), ("tr", "table-row")
# Deleted in a tracked change, or not part of the text.
_UNSEEN = ("del", "moveFrom", "instrText", "tracked-changes", "annotation", "Fallback", "pPr")


def text_of_document(data: bytes) -> str:
    text = _zipped(data) if data.startswith(b"PK") else text_of_rtf(data)
    # Word processors turn what is typed into dashes and spaces of their own.
    return re.sub("[‐‑–—]", "-", text).replace("\xa0", " ").encode(errors="replace").decode()


def _zipped(data: bytes) -> str:
    from defusedxml.ElementTree import ParseError, XMLParser

    text = _Text()
    parser = XMLParser(target=text, forbid_dtd=True)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = next((name for name in _BODIES if name in archive.namelist()), _BODIES[0])
            with archive.open(name) as body:
                while chunk := body.read(1 << 20):
                    parser.feed(chunk)
        parser.close()
    except (*BROKEN, ParseError, LookupError):
        raise NotALog("broken_file") from None
    return text.written.getvalue()


@dataclass
class _Cell:
    start: int  # in the text
    width: int = 1  # in columns


def _number(attributes: dict[str, str], name: str) -> int:
    typed = next((v for key, v in attributes.items() if key.rpartition("}")[2] == name), "")
    return min(int(typed), limits.COLUMNS) if re.fullmatch(r"[1-9]\d?", typed, re.ASCII) else 1


class _Text:
    """Takes the text from the XML as it streams by. A row is a line, with tabs between cells."""

    def __init__(self) -> None:
        self.written = io.StringIO()
        self._open: list[str] = []
        self._unseen = self._in_paragraph = 0
        self._cells: list[_Cell] = []  # those that are open

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(name := tag.rpartition("}")[2])
        if len(self._open) > _DEEPEST:
            raise ValueError("nested too deep")
        self._count(name, 1)
        if name in _CELLS:
            self._cells.append(_Cell(self.written.tell()))
        if name == "gridSpan" and self._cells:
            self._cells[-1].width = _number(attributes, "val")
        self.data(_BREAKS.get(name, "") * (_number(attributes, "c") if name == "s" else 1))

    def end(self, _: str) -> None:
        name = self._open.pop()
        if name in ("p", "h"):
            self.data("\n")
        self._count(name, -1)
        if name in _CELLS:
            self._end_cell(self._cells.pop())
        elif name in _ROWS:
            self.written.write("\n")

    def data(self, text: str) -> None:
        if self._in_paragraph and not self._unseen:
            self.written.write(text)
        if self.written.tell() > limits.LOG_BYTES:
            raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)

    def _end_cell(self, cell: _Cell) -> None:
        """Ends a cell with a tab, and makes a short cell one line.

        A long one keeps its lines, since a whole log may have been pasted into it.
        """
        if self.written.tell() - cell.start < _SHORT_CELL:
            self.written.seek(cell.start)
            text = " ".join(self.written.read().split())
            self.written.seek(cell.start)
            self.written.truncate()
            self.written.write(text)
        self.written.write("\t" * cell.width)

    def close(self) -> None:
        """Does nothing, but the parser calls it at the end."""

    def _count(self, name: str, step: int) -> None:
        self._unseen += step * (name in _UNSEEN)
        self._in_paragraph += step * (name in ("p", "h"))
