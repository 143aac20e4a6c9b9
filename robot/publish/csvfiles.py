"""CSV files that open in Excel, and in which no cell can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from robot.publish.words import Words
from robot.scoring.model import Entry, Row
from robot.scoring.qsos import Qsos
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
_SIGN = re.compile(r"[=+\-@]")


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

    def __init__(self, file: BinaryIO, words: Words, qsos: Qsos) -> None:
        self._file, self._words, self._qsos, self._lost = file, words, qsos, is_loss(qsos)
        self._numbers = {entry: number for number, entry in enumerate(qsos.entries)}
        self._cells = list(map(_quoted, qsos.vocabulary.words))
        file.write(as_csv(_QSOS, []))

    def add(self, entry: Entry, report: Report) -> None:
        q, log = self._qsos, entry.log
        own = q.rows_of(self._numbers[entry])
        rows = own.start + np.argsort(q.line[own], kind="stable")
        lines, files = q.line[rows].tolist(), [_quoted(entry.file)] * len(rows)
        if log.files:
            places = list(map(log.place, lines))
            files, lines = [_quoted(file) for file, _ in places], [line for _, line in places]
        details = [""] * len(rows)
        for place, loss in zip(
            np.flatnonzero(self._lost[rows]).tolist(), report.losses, strict=True
        ):
            details[place] = self._detail(loss)
        cells, columns = self._cells, (c[rows].tolist() for c in (q.call, q.verdict, q.points))
        text = [
            f"{file},{line},{cells[call]},{cells[verdict]},{points},{detail}\r\n"
            for file, line, detail, call, verdict, points in zip(
                files, lines, details, *columns, strict=True
            )
        ]
        self._file.write("".join(text).encode())

    def _detail(self, loss: Loss) -> str:
        why = loss.verdict, loss.worked, loss.args, self._qsos.contest
        return _quoted(self._words.phrase("verdict", "en", *why))


def _quoted(cell: str) -> str:
    cell = _text(cell)
    return '"{}"'.format(cell.replace('"', '""')) if re.search('[",\r\n]', cell) else cell


def _text(cell: str) -> str:
    return _FORMULA.sub(r"\1'", cell) if _SIGN.search(cell) else cell
