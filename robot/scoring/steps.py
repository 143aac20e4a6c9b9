"""The columns that each step of the scoring adds. `adjudicate.py` has the steps in their order.

A step reads only the table and the results that it is passed. What the steps write into an `Entry`,
such as its score, is for the ranking, the receipt and the report.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from robot.formats.log.qso_columns import Column
from robot.scoring.model import Breach, Finding
from robot.scoring.qsos import Qsos

NOBODY = -1  # stands where a row or an entry's number would


class Alone(NamedTuple):
    """What the rules make of each line before any other log is opened."""

    fault: Column  # the verdict that it earns by itself, if any
    claim: Column  # its verdict if every partner confirmed it
    wrong_kind: Column  # from 1, the field in which the station worked cannot have sent this
    breaches: dict[int, list[Breach]]  # by entry: of the limits on time, bands and modes


class Condition(NamedTuple):
    """What is amiss with one log as a whole."""

    refused: bool  # not one of its lines can be scored
    swapped: bool  # its sent and received columns have changed places
    stuck_serial: str  # the serial number that all its lines have sent, if there is one
    wrongly_sent: list[tuple[int, int]]  # lines, each with a field that its station cannot send so

    @property
    def is_witness(self) -> bool:
        """Whether the log may be held against others. A damaged one may only confirm."""
        return not (self.refused or self.swapped)


class Trust(NamedTuple):
    """How far each line may be held against the partner's."""

    conditions: list[Condition]  # by entry
    is_witness: Column  # false where its log is so damaged that it may only confirm
    is_vouched: Column  # field by field: the log gives a sent value, and we do not doubt it
    findings: list[tuple[int, Finding]]  # each with the number of its entry


@dataclass
class Pairs:
    """Which two lines are one QSO."""

    partner: Column  # the row of the partner's line, or NOBODY
    far_apart: Column  # the two times differ by more than the tolerance

    @cached_property
    def is_paired(self) -> Column:
        paired: Column = self.partner != NOBODY
        return paired

    def theirs(self, column: Column) -> Column:
        """For each line, the value of its partner's line. It means nothing for an unpaired one."""
        return column.take(self.partner)


class Compared(NamedTuple):
    """The logs side by side, with their clocks as logged or put right."""

    qsos: Qsos
    alone: Alone
    trust: Trust
    pairs: Pairs
    is_answered: Column  # it is not paired, although its station's log has that period and band


class Judged(NamedTuple):
    """What the other logs make of each line."""

    verdict: Column  # before dupes and minimums
    by_a_slip: Column  # it has what was sent, and the partner's log or the rules have not
    by_a_clock: Column  # the entry whose clock, which was not put right, has cost it; or NOBODY
    appearances: Column  # in how many logs of its period the station worked is
    needed: Column  # and in how many it must be


class Counted(NamedTuple):
    """What each line comes to, as claimed or as checked."""

    verdict: Column
    scores: Column
    points: Column
    repeats: Column  # for a dupe, the line that scored before; below 0, the later one that voids it
