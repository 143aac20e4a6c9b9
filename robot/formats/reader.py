"""The one way from bytes to logs."""

import re

from robot.formats import limits
from robot.formats.adif.reader import from_adif, is_adif
from robot.formats.cabrillo.reader import CabrilloReader
from robot.formats.documents.reader import text_of_document
from robot.formats.edi.reader import is_edi, read_edi
from robot.formats.files.decode import decode
from robot.formats.files.foreign import foreign_kind
from robot.formats.files.packing import check_packing
from robot.formats.files.text import Text
from robot.formats.frame import Frame
from robot.formats.log.model import NO_CALL, Log, Made, NotALog
from robot.formats.tables.reader import from_table
from robot.formats.tables.rows import table_of, table_of_csv

_IS_TAGGED = re.compile(r"(?im)^\W{0,9}QSO:[\s,;\"]*\d{2}")


def is_costly(data: bytes) -> bool:
    """Whether reading the file may take far more time or memory than reading a plain log."""
    return foreign_kind(data) in ("word", "excel") or len(data) > limits.LOG_BYTES


class Reader:
    """Reads logs of one contest, or, given no layout, of any."""

    def __init__(self, frame: Frame | None = None) -> None:
        self._frame = frame or Frame()
        self._cabrillo = CabrilloReader(self._frame.layout, self._frame.day)

    def read(self, data: bytes, charset: str = "") -> list[Log]:
        """Every log in the file. Raises `NotALog`, saying what it is, when there is none."""
        kind = foreign_kind(data)
        if kind and not (kind in ("word", "excel") and self._frame.converts):
            raise NotALog(kind)
        most = limits.LOG_BYTES if kind == "word" else limits.FILE_BYTES
        if len(data) > most:
            raise NotALog("file_too_big", limit=most >> 20)
        if kind and data.startswith(b"PK"):
            check_packing(data)
        if kind:
            logs = self._workbook(data) if kind == "excel" else self._document(data)
        else:
            logs = self._text(Text(data, charset))
        if not logs:
            raise NotALog(kind or "not_a_log")
        if len(logs) > limits.LOGS_IN_FILE:
            raise NotALog("too_many_parts", limit=limits.LOGS_IN_FILE)
        return logs

    def read_conversion(self, made: Made) -> list[Log]:
        """The logs that `read` gave for a file, from their `conversion` alone."""
        logs = self._as_it_is(made.text)
        for log in logs:
            log.conversion, log.made_from = made, made.origin
            log.report("converted", "note", origin=made.origin)
            if made.left_out:
                log.report("left_out", "note", count=made.left_out)
            if made.nearby:
                log.report("left_out_nearby", "warning", count=made.nearby)
            if log.call == NO_CALL:
                log.call = ""
                log.own_calls.clear()
        return logs

    def _text(self, text: Text) -> list[Log]:
        if not text.is_short:
            return self._logbook(text)
        whole = text.head
        if not whole or whole.isspace():
            raise NotALog("empty_file")
        if _IS_TAGGED.search(whole) or is_edi(whole):
            return self._as_it_is(whole) or self._adif(text)
        return self._adif(text) or self._csv(text) or self._as_it_is(whole)

    def _logbook(self, text: Text) -> list[Log]:
        """Only ADIF or a table may be larger than a log."""
        if logs := self._adif(text) or self._csv(text):
            return logs
        raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)

    def _as_it_is(self, text: str) -> list[Log]:
        if len(text) > limits.LOG_BYTES:
            raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)
        if text.count("\n") > limits.LINES:
            raise NotALog("too_many_lines", limit=limits.LINES)
        logs = read_edi(text, self._frame) if is_edi(text) else []
        if not any(log.qsos for log in logs):
            logs = self._cabrillo.read(text) or logs
        return logs

    def _adif(self, text: Text) -> list[Log]:
        if not is_adif(text.head):
            return []
        if not self._frame.converts:
            raise NotALog("adif")
        return self._made(from_adif(text, self._frame))

    def _csv(self, text: Text) -> list[Log]:
        table = table_of_csv(text, self._frame)
        if table is None:
            return []
        try:
            if not self._frame.converts:
                raise NotALog("excel")
            return self._made(from_table(table, self._frame))
        except NotALog:
            # Whatever the headings, the rows may be whole Cabrillo lines without their tag.
            logs = self._as_it_is(text.head) if text.is_short and not table.dropped else []
            if logs and all(log.read == len(log.qsos) and log.call for log in logs):
                return logs
            raise

    def _workbook(self, data: bytes) -> list[Log]:
        from robot.formats.tables.workbook import read_sheets  # its libraries are slow to load

        sheets = read_sheets(data)
        pasted = "\n".join(" ".join(row).strip() for sheet in sheets for row in sheet)
        if _IS_TAGGED.search(pasted) or is_edi(pasted):
            return self._made(Made(pasted, "document"))
        return self._made(from_table(table_of(sheets, self._frame), self._frame))

    def _document(self, data: bytes) -> list[Log]:
        if not data.startswith((b"PK", b"{")):  # Word's old format
            return []
        return self._made(Made(decode(text_of_document(data).encode()), "document"))

    def _made(self, made: Made | None) -> list[Log]:
        return self.read_conversion(made) if made else []
