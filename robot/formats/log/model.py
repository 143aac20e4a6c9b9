"""A log and its QSOs, whatever their format, and the problems that were found in them."""

import re
import sys
from array import array
from collections import Counter
from collections.abc import MutableSequence, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from msgspec import Struct

from robot.formats.log.texts_on_disk import Shelf
from robot.terms.dates import moment
from robot.text.outside import one_line

if TYPE_CHECKING:
    from robot.formats.log.exchange import Layout

Severity = Literal["error", "warning", "note"]
Origin = Literal["adif", "table", "document"]
Side = Literal["sent", "received"]
# How far a sent value of a converted log is held against the partners.
#   inferred  Never: we took it from what the logger knows of the station.
#   presumed  Only if most of them have copied it.
Doubt = Literal["inferred", "presumed"]
Exchange = tuple[str, ...]  # one value for each of the contest's fields; "" where it is missing

NO_TIME = -1
NO_CALL = "N0CALL"
ANY_MODE = "ANY"  # the log names none, and the contest scores all of them alike
_CONTACT_DETAILS = re.compile(r"\S+@\S+|\+\d[\d /-]{6,}|\b0\d{1,2}/\d[\d-]{5,}|\b\d{9,}\b")


class Problem(Struct, frozen=True):
    """Something to tell the entrant. `templates/phrases/problems.j2` has the words."""

    code: str
    severity: Severity
    line: int | None = None
    text: str = ""
    args: dict[str, Any] = {}


class NotALog(Exception):
    """Raised when a file holds no log that can be read. Its `problem` says why."""

    def __init__(self, code: str, **args: Any) -> None:
        super().__init__(code)
        self.problem = Problem(code, "error", args=args)


class Qso(Struct, gc=False):
    """One QSO line of a log, as it was read."""

    line: int
    minute: int  # since 1970, UTC
    khz: int  # 0 when only the band is given
    band: str
    mode: str
    call: str  # as logged
    station: str  # the call without /P and the like
    sent: Exchange
    received: Exchange
    tidy: bool = False  # just as a logger writes it, with nothing but legal values
    mark: Literal["", "unreadable", "excluded", "dupe"] = ""
    guessed: tuple[int, ...] = ()  # the sent fields that we mended, and so may have misread


class Piece(NamedTuple):
    """One file of a joined log."""

    name: str
    after: int  # so many lines stand before its first
    qsos: int


class Provenance(NamedTuple):
    """Where in the entrant's file one field of the exchange stood."""

    side: Side
    field: int
    names: list[str]


class Conversion(NamedTuple):
    """The plain log that was made of an ADIF file, a table or a document."""

    text: str
    origin: Origin
    left_out: int = 0  # QSOs of a logbook that are not the contest's
    remarks: Sequence[Problem] = ()
    sources: Sequence[Provenance] = ()


@dataclass
class Log:
    """One station's log, as it was read from Cabrillo or EDI or converted from another file."""

    format: Literal["cabrillo", "edi"]
    source: bytes  # the whole file as UTF-8, lines ending in \n
    call: str = ""
    name: str = ""
    address: str = ""
    email: str = ""
    locator: str = ""
    contest_name: str = ""
    category: str = ""  # as typed in the tag that is meant for it
    category_tags: list[str] = field(default_factory=list)
    power: str = ""
    club: str = ""
    team: str = ""
    overlay: str = ""
    claimed: int | None = None
    cut_short: bool = False
    qsos: MutableSequence[Qso] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    own_calls: Counter[str] = field(default_factory=Counter)  # as the QSO lines give it
    rejoined: dict[int, str] = field(default_factory=dict)  # lines that a mail program broke
    untidy: set[int] = field(default_factory=set)  # lines that hold more than a QSO
    made_from: Literal["", "adif", "table", "document"] = ""  # then `source` is our own work
    files: list[Piece] = field(default_factory=list)  # if it was joined from several
    conversion: Conversion | None = field(
        default=None, repr=False
    )  # what it was read from, if made
    sources: Sequence[Provenance] = ()
    doubted: dict[int, Doubt] = field(default_factory=dict)  # by the sent field
    completed: dict[int, str] = field(default_factory=dict)  # what its entrant has said of those
    overruled: dict[int, str] = field(default_factory=dict)  # what the file had in their place

    @property
    def is_our_text(self) -> bool:
        """Whether the robot wrote the log's text, by converting or joining files.

        Then the entrant has nothing that the line numbers refer to, until we send it.
        """
        return bool(self.made_from or self.files)

    def place(self, line: int) -> tuple[str, int]:
        """For a joined log, the file that has this line, and its number there."""
        piece = next(piece for piece in reversed(self.files) if piece.after < line)
        return piece.name, line - piece.after

    def take_call(self, call: str) -> None:
        """Sets the log's call, also in a converted text, which has a stand-in for it."""
        self.call = call
        if self.made_from:
            self.rewrite(self.source.decode().replace(NO_CALL, call))

    def rewrite(self, text: str) -> None:
        """Puts a text with the same lines in place of one that we made."""
        if (source := text.encode()) != self.source:
            self.source = source
            self.__dict__.pop("_starts", None)
            self.report_anew()

    def report_anew(self) -> None:
        """Reports each problem again, so that it quotes its line as that stands."""
        problems, self.problems[:] = list(self.problems), []
        for problem in problems:
            self.report(problem.code, problem.severity, problem.line, **problem.args)

    def open_fields(self, layout: "Layout") -> list[int]:
        """The doubted fields that are empty, or have no more than the logger's counter."""

        def is_open(index: int) -> bool:
            values = {qso.sent[index] for qso in self.qsos} - {""}
            is_serial = layout.fields[index].kind == "serial"
            return not values or (is_serial and all(map(str.isdecimal, values)))

        return [n for n in self.doubted if layout.fields[n].kind != "report" and is_open(n)]

    @property
    def read(self) -> int:
        """How many QSO lines could be read."""
        return sum(qso.mark != "unreadable" for qso in self.qsos)

    def text(self, line: int) -> str:
        """The line as the entrant wrote it."""
        if line in self.rejoined:
            return one_line(self.rejoined[line].strip(), 160)
        return one_line(self._part(*self._starts[line - 1 : line + 1]).decode().strip(), 160)

    def shelve(self, shelf: Shelf) -> None:
        """Moves the log's text out of memory, if there is much. `source` still reads it."""
        if fetch := shelf.put(self.source):
            del self.source
            self.__dict__["_part"] = fetch

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> bytes:
            if name != "source":
                raise AttributeError(name)
            return self._part(0, sys.maxsize)  # it is on the shelf

    def _part(self, start: int, end: int) -> bytes:
        return self.source[start:end]

    def public_text(self, qso: Qso) -> str:
        """The line as others may see it: without whatever else was typed on it."""
        if qso.line not in self.untidy:
            text = self.text(qso.line)
            return text if qso.tidy else without_contact_details(text)
        when = "?" if qso.minute == NO_TIME else f"{moment(qso.minute):%Y-%m-%d %H%M}"
        fields = (qso.khz or qso.band, qso.mode, when, self.call, *qso.sent, qso.call)
        line = " ".join(str(value or "?") for value in ("QSO:", *fields, *qso.received))
        return without_contact_details(one_line(line, 160))

    def public_lines(self) -> list[str]:
        """The QSO lines as others may see them. A block of tidy lines comes as one text."""
        if (rows := getattr(self.qsos, "rows", None)) is not None:
            block = self._part(self._starts[rows[0].min() - 1], self._starts[rows[0].max()])
            return [block.decode().removesuffix("\n")]
        lines = ["", *self.source.decode().split("\n")]
        return [lines[qso.line] if qso.tidy else self.public_text(qso) for qso in self.qsos]

    def report(
        self, code: str, severity: Severity, line: int | None = None, /, **args: Any
    ) -> None:
        """Adds a problem, with the text of its line if it has one."""
        text = self.text(line) if line else ""
        if self.made_from in ("adif", "table"):  # its sender knows nothing of Cabrillo's tags
            text, args = text.removeprefix("QSO:").lstrip(), {**args, "origin": self.made_from}
        self.problems.append(Problem(code, severity, line, text, args))

    @cached_property
    def _starts(self) -> "array[int]":
        """Where each line begins in `source`, and where the last one ends."""
        source = self.source
        ends = np.flatnonzero(np.frombuffer(source, np.uint8) == ord("\n")) + 1
        return array("I", np.concatenate([[0], ends, [len(source)]]).astype(np.uintc).tobytes())


def without_contact_details(text: str) -> str:
    return _CONTACT_DETAILS.sub("…", text)
