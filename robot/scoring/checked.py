"""The columns of all the steps together, for what reads the result."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.consensus.model import Consensus
from robot.scoring.model import Line
from robot.scoring.qsos import Qsos
from robot.scoring.steps import NOBODY, Alone, Compared, Counted, Judged, Pairs, Trust
from robot.scoring.tally import Worth


@dataclass
class Claimed:
    """The columns of logs that were each scored by itself.

    Making one lets its entries give their lines as objects.
    """

    qsos: Qsos
    alone: Alone
    counted: Counted

    def __post_init__(self) -> None:
        self._made: dict[int, list[Line]] = {}
        for number, entry in enumerate(self.qsos.entries):
            entry.make_lines = partial(self._lines_of, number)

    def lines(self, rows: Column) -> list[Line]:
        """These rows of the table as objects."""
        qsos, counted, spelt = self.qsos, self.counted, self.qsos.vocabulary.spelt
        if not len(rows):
            return []
        logs = [qsos.entries[number].log for number in qsos.entry[rows].tolist()]
        words = (spelt(column[rows]) for column in (qsos.owner, self.alone.fault, counted.verdict))
        numbers = (
            qsos.period,
            counted.points,
            counted.scores,
            counted.repeats,
            self.alone.wrong_kind,
        )
        parts: list[Any] = [logs, *words, *(column[rows].tolist() for column in numbers)]
        return list(map(Line, qsos.as_objects(rows), *parts))

    def _lines_of(self, number: int) -> list[Line]:
        if number not in self._made:
            self._made[number] = self.lines(np.arange(*self.qsos.starts[number : number + 2]))
        return self._made[number]


@dataclass
class Checked(Claimed):
    """The columns of logs that were checked against each other."""

    trust: Trust
    pairs: Pairs
    is_answered: Column
    consensus: Consensus
    judged: Judged
    worth: Worth

    @property
    def compared(self) -> Compared:
        return Compared(self.qsos, self.alone, self.trust, self.pairs, self.is_answered)

    def lines(self, rows: Column) -> list[Line]:
        """These rows of the table as objects, each with its partner's line."""
        partners = self.pairs.partner[rows]
        paired = np.flatnonzero(partners != NOBODY)
        both = np.concatenate([rows, partners[paired]])
        lines, qsos = super().lines(both), self.qsos
        vouched = np.where(self.trust.is_vouched[:, both], qsos.sent[:, both], BLANK)
        numbers = self.judged.appearances, self.judged.needed
        for line, own, *more in zip(
            lines,
            zip(*map(qsos.vocabulary.spelt, vouched), strict=True),
            *(column[both].tolist() for column in numbers),
            strict=True,
        ):
            line.vouched, (line.appearances, line.needed) = own, more
        for place, partner in zip(paired.tolist(), lines[len(rows) :], strict=True):
            lines[place].partner = partner
        return lines[: len(rows)]

    @cached_property
    def is_loss(self) -> Column:
        """Whether a line does not score in full."""
        verdict, scores = self.counted.verdict, self.counted.scores
        lost: Column = ~(scores & self.qsos.is_in(verdict, ["ok", "no_log"]))
        return lost
