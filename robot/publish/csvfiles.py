"""CSV files that open in Excel, and in which no cell can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import BinaryIO

from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.model import Entry, Row
from robot.scoring.report import Loss, Report, is_loss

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


def as_csv(head: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(head)
    writer.writerows([_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def results_csv(rows: Iterable[Row]) -> bytes:
    return as_csv(_RESULTS, ([getattr(row, name) for name in _RESULTS] for row in rows))


class QsosCsv:
    """Joins its rows itself: the csv module takes three times as long over millions of them."""

    def __init__(self, file: BinaryIO, words: Words, contest: Contest) -> None:
        self._file, self._words, self._contest = file, words, contest
        file.write(as_csv(_QSOS, []))

    def add(self, entry: Entry, report: Report) -> None:
        name, lines = _quoted(entry.file), sorted(entry.lines, key=attrgetter("qso.line"))
        losses = iter(report.losses)  # in the same order
        log = entry.log

        def place(line: int) -> str:
            file, number = log.place(line)
            return f"{_quoted(file)},{number}"

        rows = [
            f"{place(x.qso.line) if log.files else f'{name},{x.qso.line}'},"
            f"{x.qso.call if x.qso.tidy else _quoted(x.qso.call)},"
            f"{x.verdict},{x.points},{self._detail(next(losses)) if is_loss(x) else ''}\r\n"
            for x in lines
        ]
        self._file.write("".join(rows).encode())

    def _detail(self, loss: Loss) -> str:
        why = loss.verdict, loss.worked, loss.args, self._contest
        return _quoted(self._words.phrase("verdict", "en", *why))


def _quoted(cell: str) -> str:
    cell = _text(cell)
    return '"{}"'.format(cell.replace('"', '""')) if re.search('[",\r\n]', cell) else cell


def _text(cell: str) -> str:
    return _FORMULA.sub(r"\1'", cell)
