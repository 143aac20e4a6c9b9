"""The lines with stations whose own logs cannot speak of them."""

from functools import cached_property

import numpy as np

from robot.formats.log.model import NO_TIME
from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.columns import firsts, key
from robot.scoring.steps import Compared


def can_testify(logs: Compared) -> Column:
    """Whether a line is sound enough to be evidence about the station worked."""
    qsos = logs.qsos
    is_read = (qsos.minute != NO_TIME) & (qsos.mark != qsos.word("unreadable"))
    has_a_partner = (qsos.station != qsos.owner) & (qsos.station != BLANK)
    able: Column = logs.trust.is_witness & is_read & has_a_partner
    return able


class Heard:
    """The lines that no partner's log confirms or denies, by station, band, period and time."""

    def __init__(self, logs: Compared) -> None:
        self.logs = logs
        self.qsos = qsos = logs.qsos
        rows = np.flatnonzero(can_testify(logs) & ~logs.pairs.is_paired & ~logs.is_answered)
        # A station may count anew on each band, and in each period.
        series = key(qsos.station[rows], qsos.band[rows], qsos.period[rows])
        order = np.argsort(key(series, qsos.minute[rows]), kind="stable")
        self.rows, self.series = rows[order], series[order]
        self.station = qsos.station[self.rows]
        self.minute = qsos.minute[self.rows]

    @cached_property
    def logs_with(self) -> Column:
        """By word: how many stations have logged that call."""
        qsos = self.qsos
        once = firsts(np.arange(len(self.rows)), self.station, qsos.owner[self.rows])
        return np.bincount(self.station[once], minlength=len(qsos.vocabulary))

    def of(self, station: int) -> slice:
        """The places of one station's rows."""
        wanted = self.station.dtype.type(station)  # or NumPy would convert the whole column
        return slice(self.station.searchsorted(wanted), self.station.searchsorted(wanted, "right"))
