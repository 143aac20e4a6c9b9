"""A paper log, typed into a grid. It is written out as a plain log, and read like any other."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from robot.formats.conversion.cabrillo import Line, as_cabrillo
from robot.formats.conversion.records import Record
from robot.formats.files.contents import File
from robot.formats.log.model import Log, NotALog, Problem
from robot.review.answer import review
from robot.review.find import Found
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.rules.schema import ExchangeField
from robot.terms import calls
from robot.terms.dates import read_time
from robot.text.outside import file_name
from robot.web.desk.form import Fault, Faults, Faulty, Fields, Upload

_EMPTY_ROWS = 10  # below the last that is filled in
_MOST_ROWS = 500


class Column(NamedTuple):
    """A column of the grid."""

    name: str
    side: str = ""  # "sent" or "received", for a part of the exchange
    field: ExchangeField | None = None
    options: tuple[str, ...] = ()  # if it is chosen, not typed

    def repeats(self, above: str) -> bool:
        """Whether an empty cell means the same as the cell above."""
        if not self.field:
            return bool(self.options)
        if self.side == "received":
            return self.field.type == "report"
        return not (self.field.type == "serial" and above.isdecimal())

    @property
    def is_needed(self) -> bool:
        """Whether a cell must have a value. A paper log may truly lack a received one."""
        return self.side != "received" and not (self.field and self.field.may_be_empty)


class Paper:
    """The paper log in a form, whose cells are named by row and column, as in `q3-time`."""

    def __init__(self, contest: Contest, form: Fields) -> None:
        self._contest, self._form = contest, form
        self.columns = list(_columns(contest))
        self._filled = [n for n in range(1, _MOST_ROWS + 1) if any(self._cells(n).values())]

    @property
    def rows(self) -> range:
        """The numbers of the rows that the page shows."""
        return range(1, min(max(self._filled, default=0) + _EMPTY_ROWS, _MOST_ROWS) + 1)

    def as_upload(self) -> Upload:
        """The log as a file. Raises `Faulty` unless every row can be read as a QSO."""
        rows = dict(self._completed_rows())
        faults = self._faults_of_the_head()
        for number, cells in rows.items():
            faults |= self._faults_of_a_row(number, cells)
        if faults:
            raise Faulty(faults)
        upload = Upload(f"{file_name(self._call)}.log", self._as_text(rows).encode())
        log = self._read(upload)
        read = {self._row_of(log, qso.line) for qso in log.qsos if qso.mark != "unreadable"}
        if unread := [number for number in rows if number not in read]:
            raise Faulty(dict(self._why_unread(number, rows[number]) for number in unread))
        return upload

    def doubts(self) -> dict[int, list[Problem]]:
        """What a receipt would say of each row, and under 0 of the whole log."""
        upload = self.as_upload()
        log, doubts = self._read(upload), dict[int, list[Problem]]()
        found = Found(self._contest, log, File(*upload), 0)
        for problem in review(found, read_subject(self._form["category"], self._contest)).problems:
            if problem.severity == "error" or (problem.line and problem.severity == "warning"):
                row = self._row_of(log, problem.line) if problem.line else 0
                doubts.setdefault(row, []).append(problem)
        return doubts

    @property
    def _call(self) -> str:
        return calls.spell("".join(self._form["call"].split()))

    def _cells(self, row: int) -> dict[str, str]:
        return {c.name: self._form[f"q{row}-{c.name}"].strip() for c in self.columns}

    def _completed_rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """The rows that are filled in, with empty cells repeating the cell above where they may."""
        above = dict.fromkeys(self._cells(0), "")
        for number in self._filled:
            cells = self._cells(number)
            for column in self.columns:
                if not cells[column.name] and column.repeats(above[column.name]):
                    cells[column.name] = above[column.name]
            yield number, (above := cells)

    def _faults_of_the_head(self) -> Faults:
        faults = {} if calls.is_call(self._call) else {"call": Fault("call")}
        if not self._form["category"]:
            faults["category"] = Fault("empty")
        return faults if self._filled else faults | {"q1-time": Fault("no_rows")}

    def _faults_of_a_row(self, number: int, cells: dict[str, str]) -> Faults:
        """What a row lacks. Only the first row is asked for what the others would repeat."""
        is_first = number == self._filled[0]
        faults = {
            column.name: Fault("empty")
            for column in self.columns
            if column.is_needed and not cells[column.name]
            if is_first or not (column.options or (column.field and column.field.type != "serial"))
        }
        if read_time(cells["time"].upper()) is None:
            faults["time"] = Fault("qso_time")
        return {f"q{number}-{name}": fault for name, fault in faults.items()}

    def _why_unread(self, number: int, cells: dict[str, str]) -> tuple[str, Fault]:
        """The cell to blame for a row that cannot be read, and its fault.

        Most often something that was received is left out.
        """
        fields = (c for c in self.columns if c.field and not c.field.may_be_empty)
        empty = next((column.name for column in fields if not cells[column.name]), "")
        if empty and calls.is_call(calls.spell(cells["call"])):
            return f"q{number}-{empty}", Fault("empty")
        return f"q{number}-call", Fault("unreadable")

    def _as_text(self, rows: dict[int, dict[str, str]]) -> str:
        form = self._form
        header = {"CALLSIGN": self._call, "CATEGORY": form["category"], "NAME": form["name"]}
        header["ADDRESS"] = form["postal"]
        return as_cabrillo(list(map(self._line, rows.values())), header, self._contest.profile())

    def _line(self, cells: dict[str, str]) -> Line:
        day, band = cells.get("day", _days(self._contest)[0]), cells.get("band", "")
        record = Record(day, cells["time"], "", band, cells.get("mode", ""), cells["call"], {})
        sent, received = (
            [cells[c.name] for c in self.columns if c.side == side and cells[c.name]]
            for side in ("sent", "received")
        )
        return Line(record, sent, received)

    def _read(self, upload: Upload) -> Log:
        try:
            return self._contest.reader().read(upload.data)[0]
        except NotALog:
            raise Faulty({f"q{self._filled[0]}-call": Fault("unreadable")}) from None

    def _row_of(self, log: Log, line: int) -> int:
        """The row that a line of the log came from, or 0. The rows follow the header."""
        header = log.source[: log.source.index(b"\nQSO:")].count(b"\n") + 1
        return dict(enumerate(self._filled, header + 1)).get(line, 0)


def _columns(contest: Contest) -> Iterator[Column]:
    """The grid's columns. It has the day, band and mode only where the contest leaves them open."""
    modes = sorted({mode for period in contest.periods for mode in period.modes})
    choices = {"day": _days(contest), "band": contest.rules.bands}
    choices["mode"] = [] if contest.modes_are_fixed else modes
    yield from (Column(name, options=tuple(own)) for name, own in choices.items() if own[1:])
    yield from (Column("time"), Column("call"))
    for side in ("sent", "received"):
        for number, field in enumerate(contest.rules.exchange):
            yield Column(f"{side}{number}", side, field)


def _days(contest: Contest) -> list[str]:
    """The days on which the contest runs, in UTC."""
    days = set[str]()
    for first, last in (period.moments for period in contest.periods):
        count = (last.date() - first.date()).days + 1
        days |= {str(first.date() + timedelta(days=n)) for n in range(count)}
    return sorted(days)
