"""The lines with stations whose own logs cannot speak of them."""

from functools import cached_property

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.formats.log.model import NO_TIME
from robot.scoring.columns import firsts, groups, key
from robot.scoring.consensus.model import FEWEST_LOGS
from robot.scoring.steps import Compared

_SAMPLE = 100_000  # lines
_BEGINNING = 3  # up to this number, running on and counting anew look alike
_MOST = 0.8


def can_testify(logs: Compared) -> Column:
    q = logs.qsos
    is_read = (q.minute != NO_TIME) & (q.mark != q.word("unreadable"))
    able: Column = logs.trust.is_witness & is_read & (q.station != q.owner) & (q.station != BLANK)
    return able


def _counted_apart(logs: Compared) -> list[Column]:
    """The band and the period, unless the entrants' logs show that serials run on across them."""
    q = logs.qsos
    if (field := q.contest.field_of("serial")) is None:
        return []
    sample = slice(0, _SAMPLE)
    sent = q.numbers(q.sent[field, sample])
    is_next = (np.diff(q.entry[sample]) == 0) & (sent[1:] > 0) & (sent[:-1] > _BEGINNING)
    is_next &= ~q.is_in(logs.alone.fault[sample][1:], ["out_of_period", "out_of_band"])
    runs_on = abs(np.diff(sent) - 1) < _BEGINNING

    def is_one_series(column: Column) -> bool:
        changes = np.flatnonzero(is_next & (np.diff(column[sample]) != 0))
        by_place = groups(column[changes + 1], 1)
        is_shown = (
            runs_on[changes[own]].sum() >= max(FEWEST_LOGS, _MOST * len(own)) for own in by_place
        )
        return bool(by_place) and all(is_shown)

    return [column for column in (q.band, q.period) if not is_one_series(column)]


class Heard:
    """Its rows are in the order of station, of its series of serial numbers, and of time."""

    def __init__(self, logs: Compared) -> None:
        self.logs = logs
        self.qsos = q = logs.qsos
        rows = np.flatnonzero(can_testify(logs) & ~logs.pairs.is_paired & ~logs.is_answered)
        series = key(q.station[rows], *(column[rows] for column in _counted_apart(logs)))
        order = np.argsort(key(series, q.minute[rows]), kind="stable")
        self.rows, self.series = rows[order], series[order]
        self.station, self.minute = q.station[self.rows], q.minute[self.rows]

    @cached_property
    def logs_with(self) -> Column:
        """By word: how many stations have logged that call."""
        q = self.qsos
        once = firsts(np.arange(len(self.rows)), self.station, q.owner[self.rows])
        return np.bincount(self.station[once], minlength=len(q.vocabulary))

    def of(self, station: int) -> slice:
        """The places of one station's rows."""
        return _span(self.station, station)

    def series_of(self, place: int) -> slice:
        """The places of the rows whose serials are one series with that of this row."""
        return _span(self.series, self.series[place])


def _span(ordered: Column, value: int) -> slice:
    wanted = ordered.dtype.type(value)  # or NumPy would convert the whole column
    return slice(ordered.searchsorted(wanted), ordered.searchsorted(wanted, "right"))
