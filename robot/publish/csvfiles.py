"""CSV files that open in Excel, and in which no cell can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.checked import Checked
from robot.scoring.model import Entry, Row, Standings

_RESULTS = (
    "category",
    "place",
    "call",
    "status",
    "claimed_score",
    "qsos",
    "valid_qsos",
    "points",
    "multipliers",
    "score",
    "award",
    "diploma",
)
_QSOS = ("file", "line", "worked", "verdict", "points", "detail")
# Where Excel splits on semicolons, as in Serbia, each one starts a new cell.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
_NEEDS_QUOTES = re.compile('[",\r\n]')
_SIGN = re.compile(r"[=+\-@]")


def as_csv(head: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(head)
    writer.writerows([_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def results_csv(rows: Sequence[Row]) -> bytes:
    head = (*_RESULTS, "group") if any(row.group for row in rows) else _RESULTS
    return as_csv(head, ([getattr(row, name) for name in head] for row in rows))


def prizes_csv(prizes: Iterable[tuple[str, Row, str, str, str]]) -> bytes:
    """The list of prizes, each with its winner's row, name, postal address and mail address."""
    head = ("prize", "category", "place", "call", "name", "postal_address", "mail_address")
    return as_csv(head, ((prize, r.category, r.place, r.call, *rest) for prize, r, *rest in prizes))


def tables_csv(words: Words, contest: Contest, standings: Iterable[Standings]) -> bytes:
    rows = [
        (title, line.place, line.name, line.score, " ".join(line.members))
        for table in standings
        for title in [words.phrase("table_title", "en", table.title, contest)]
        for line in table.lines
    ]
    return as_csv(("table", "place", "name", "score", "members"), rows)


class QsosCsv:
    """Writes qsos.csv, which has the verdict of every QSO line.

    It joins its rows itself, since the csv module takes three times as long over millions of them.
    """

    def __init__(self, file: BinaryIO, checked: Checked) -> None:
        qsos, self._counted = checked.qsos, checked.counted
        self._file, self._qsos, self._lost = file, qsos, checked.is_loss
        self._numbers = {entry: number for number, entry in enumerate(qsos.entries)}
        self._words = np.array([f"{_quoted(word)}," for word in qsos.vocabulary.words], object)
        self._lines = _numerals(np.arange(qsos.line.max(initial=0) + 1))
        file.write(as_csv(_QSOS, []))

    def add(self, entry: Entry, reasons: list[str]) -> None:
        """Writes the rows of one entry. `reasons` has a sentence for each of its lost lines."""
        q, log = self._qsos, entry.log
        own = q.rows_of(self._numbers[entry])
        rows = own.start + np.argsort(q.line[own], kind="stable")
        cells = np.empty((len(rows), 6), object)  # each with what follows it
        cells[:, 0], cells[:, 1] = f"{_quoted(entry.file)},", self._lines[q.line[rows]]
        for place, line in enumerate(q.line[rows].tolist() if log.files else ()):
            file, number = log.place(line)
            cells[place, :2] = f"{_quoted(file)},", f"{number},"
        cells[:, 2], cells[:, 3] = (
            self._words[q.call[rows]],
            self._words[self._counted.verdict[rows]],
        )
        points, which = np.unique(self._counted.points[rows], return_inverse=True)
        cells[:, 4], cells[:, 5] = _numerals(points)[which], "\r\n"
        cells[self._lost[rows], 5] = [f"{_quoted(reason)}\r\n" for reason in reasons]
        self._file.write("".join(cells.ravel().tolist()).encode())


def _numerals(column: Column) -> Column:
    return np.array([f"{number}," for number in column.tolist()], object)


def _quoted(cell: str) -> str:
    cell = _text(cell)
    return '"{}"'.format(cell.replace('"', '""')) if _NEEDS_QUOTES.search(cell) else cell


def _text(cell: str) -> str:
    """The cell with an apostrophe wherever Excel would see a formula begin."""
    return _FORMULA.sub(r"\1'", cell) if _SIGN.search(cell) else cell
