"""What the logs together have established. Too little evidence leaves no trace here."""

from typing import Any, NamedTuple

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.scoring.steps import Compared

CALL = -1  # stands where the number of a field would
FEWEST_LOGS = 3  # that must agree before anything counts as shown
FEWEST_WITNESSES = 5  # logs that must have a station before one of them can be outvoted


class Clock(NamedTuple):
    """The clock of one entry that was off."""

    minutes: int  # fast; slow if below 0
    logs: int  # that show it
    is_steady: bool  # false if it was off only for a part of the log
    rows: Column  # the lines whose times are off


class Slip(NamedTuple):
    """Lines of one entry that do not have what it most likely sent."""

    entry: int
    field: int
    code: str  # of its finding
    args: dict[str, Any]
    copies: Column  # the partners' rows
    sent: Column  # for each of those, what was most likely sent
    own: Column = np.zeros(0, int)  # for a steady value, the entry's rows that have the wrong one


class Contradiction(NamedTuple):
    """Why a call or a received value cannot be right, although no partner's line says so."""

    field: int
    right: str  # blank for a serial number, which only its order shows
    logs: int  # that show it
    around: tuple[tuple[int, int], ...] = ()  # the minutes and serials of the nearest other logs


class Consensus(NamedTuple):
    """All that the logs together show: wrong clocks, senders' slips and contradicted lines."""

    clocks: dict[int, Clock]  # by entry
    in_true_time: Compared  # the logs paired with those clocks put right
    slips: list[Slip]
    contradicted: dict[int, Contradiction]  # by row
    uniques: dict[int, str]  # the rows with a call that one log has, and the call that it resembles
    own_calls: dict[int, int]  # by a row that is not in the log: that log's row with its own call
