"""The one way from bytes to logs: finds out what a file is, and hands it to that reader."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain

from robot.formats import limits
from robot.formats.adif.reader import is_adif, read_adif
from robot.formats.cabrillo.reader import CabrilloReader
from robot.formats.contest_profile import NOBODY, ContestProfile, NamedCalls
from robot.formats.conversion.convert import Draft, convert
from robot.formats.documents.reader import text_of_document
from robot.formats.edi.reader import is_edi, read_edi
from robot.formats.files.foreign import foreign_kind
from robot.formats.files.packing import check_packing
from robot.formats.files.text import Text
from robot.formats.log.model import NO_CALL, Conversion, Log, NotALog
from robot.formats.tables.reader import Table, read_table
from robot.formats.tables.rows import table_of, table_of_csv
from robot.formats.tables.title import title_of_sheet
from robot.formats.tables.typed import read_typed

_IS_TAGGED = re.compile(r"(?im)^\W{0,9}QSO:[\s,;\"]*\d{2}")
_OF_ONE_READING = ("table_columns", "excel", "too_many_errors", "no_contest_qsos")


def is_costly(data: bytes) -> bool:
    """Whether reading the file may take far more time or memory than reading a plain log."""
    return foreign_kind(data) in ("word", "excel") or len(data) > limits.LOG_BYTES


class Reader:
    """Reads the logs of one contest. Given no contest, it reads only the format."""

    def __init__(self, profile: ContestProfile | None = None) -> None:
        self._profile = profile or ContestProfile()
        self._cabrillo = CabrilloReader(self._profile.layout, self._profile.day)

    def read(self, data: bytes, charset: str = "", named: NamedCalls = NOBODY) -> list[Log]:
        """Every log in the file. Raises `NotALog`, saying what it is, when there is none.

        Of a logbook with several own calls, the QSOs of the first that is `named` are taken.
        """
        kind = foreign_kind(data)
        if kind and not (kind in ("word", "excel") and self._profile.converts):
            raise NotALog(kind)
        most = limits.LOG_BYTES if kind == "word" else limits.FILE_BYTES
        if len(data) > most:
            raise NotALog("file_too_big", limit=most >> 20)
        if kind and data.startswith(b"PK"):
            check_packing(data)
        if kind:
            logs = self._workbook(data, named) if kind == "excel" else self._document(data, named)
        else:
            logs = self._text(Text(data, charset), named)
        if not logs:
            raise NotALog(kind or "not_a_log")
        if len(logs) > limits.LOGS_IN_FILE:
            raise NotALog("too_many_parts", limit=limits.LOGS_IN_FILE)
        return logs

    def read_conversion(self, made: Conversion) -> list[Log]:
        """The logs that `read` gave for a file, from their `conversion` alone."""
        logs = self._as_it_is(made.text)
        for log in logs:
            log.conversion, log.made_from, log.sources = made, made.origin, made.sources
            log.problems += made.remarks
            log.report_anew()
            log.report("converted", "note", origin=made.origin)
            if made.left_out:
                log.report("left_out", "note", count=made.left_out)
            if log.call == NO_CALL:
                log.call = ""
                log.own_calls.clear()
        return logs

    def _text(self, text: Text, named: NamedCalls) -> list[Log]:
        if not text.is_short:  # only ADIF or a table may be larger than a log
            if logs := self._adif(text, named) or self._csv(text, named):
                return logs
            raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)
        whole = text.head
        if not whole or whole.isspace():
            raise NotALog("empty_file")
        if _is_a_plain_log(whole):
            return self._as_it_is(whole) or self._adif(text, named)
        return self._adif(text, named) or self._table(text, named)

    def _table(self, text: Text, named: NamedCalls) -> list[Log]:
        """Reads the text as a table, in that way of cutting it into cells that gives most QSOs."""
        readings, errors = list[list[Log]](), list[NotALog]()
        ways: tuple[Callable[[], list[Log]], ...] = (
            lambda: self._csv(text, named),
            lambda: self._as_it_is(text.head),  # whole Cabrillo lines without their tag
            lambda: self._typed(text, named, may_guess=not (errors or any(readings[:1]))),
        )
        for read in ways:
            try:
                readings.append(read())
            except NotALog as error:
                if error.problem.code not in _OF_ONE_READING:
                    raise
                errors.append(error)
            if readings and _is_whole(readings[-1]):
                return readings[-1]
        best = max(readings, key=_merit, default=[])
        if errors and not any(log.made_from or log.call for log in best):
            raise errors[0]
        return best

    def _as_it_is(self, text: str) -> list[Log]:
        """Reads the text as EDI or Cabrillo, which need no conversion."""
        if len(text) > limits.LOG_BYTES:
            raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)
        if text.count("\n") > limits.LINES:
            raise NotALog("too_many_lines", limit=limits.LINES)
        logs = read_edi(text, self._profile) if is_edi(text) else []
        if not any(log.qsos for log in logs):
            logs = self._cabrillo.read(text) or logs
        return logs

    def _adif(self, text: Text, named: NamedCalls) -> list[Log]:
        if not is_adif(text.head):
            return []
        if not self._profile.converts:
            raise NotALog("adif")
        return self._converted(read_adif(text, self._profile), named)

    def _csv(self, text: Text, named: NamedCalls) -> list[Log]:
        table = table_of_csv(text, self._profile)
        if table and not self._profile.converts:
            raise NotALog("excel")
        return self._converted(table and read_table(table, self._profile), named)

    def _typed(self, text: Text, named: NamedCalls, may_guess: bool = True) -> list[Log]:
        typed = read_typed(text.head, self._profile, may_guess) if self._profile.converts else None
        draft = typed and read_table(Table([typed.rows], 0), self._profile)
        if typed and draft:
            draft.is_guessed = not typed.has_headings
        return self._converted(draft or None, named)

    def _workbook(self, data: bytes, named: NamedCalls) -> list[Log]:
        from robot.formats.tables.workbook import read_named_sheets  # slow to load

        sheets = read_named_sheets(data)
        pasted = "\n".join(" ".join(row).strip() for _, sheet in sheets for row in sheet)
        if _is_a_plain_log(pasted):
            return self.read_conversion(Conversion(pasted, "document"))
        titled = (chain(title_of_sheet(name, self._profile), sheet) for name, sheet in sheets)
        draft = read_table(table_of(titled, self._profile), self._profile)
        with suppress(NotALog):
            if not draft and len(pasted) < limits.LOG_BYTES:
                return self._typed(Text(pasted.encode()), named)
        return self._converted(draft, named)

    def _document(self, data: bytes, named: NamedCalls) -> list[Log]:
        if not data.startswith((b"PK", b"{")):  # Word's old format
            return []
        text = Text(text_of_document(data).encode())
        logs = [] if _is_a_plain_log(text.head) else self._table(text, named)
        is_a_table = any(log.made_from for log in logs)
        return logs if is_a_table else self.read_conversion(Conversion(text.head, "document"))

    def _converted(self, draft: Draft | None, named: NamedCalls) -> list[Log]:
        return self.read_conversion(convert(draft, self._profile, named)) if draft else []


def _is_a_plain_log(text: str) -> bool:
    return bool(_IS_TAGGED.search(text)) or is_edi(text)


def _is_whole(logs: list[Log]) -> bool:
    """Whether a reading leaves nothing to wish for, so that no other need be tried."""
    return bool(logs) and all(
        0 < log.read == len(log.qsos) and (log.made_from or log.call) for log in logs
    )


def _merit(logs: list[Log]) -> tuple[int, int, int]:
    return sum(log.read for log in logs), sum(len(log.qsos) for log in logs), len(logs)
