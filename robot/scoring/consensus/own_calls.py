"""QSOs that a log seems to lack, because its entrant wrote the own call for the partner's."""

import numpy as np

from robot.formats.log.model import NO_TIME
from robot.scoring.columns import is_repeated, join, key
from robot.scoring.pair import count_miscopies
from robot.scoring.steps import Compared


def logged_under_the_own_call(logs: Compared) -> dict[int, int]:
    """By the partner's row, the row with the own call. Band, time and both exchanges must fit."""
    qsos = logs.qsos
    own = np.flatnonzero((qsos.station == qsos.owner) & (qsos.minute != NO_TIME))
    if not len(own):
        return {}
    unconfirmed = np.flatnonzero(logs.is_answered & (qsos.station != qsos.owner))
    rows = np.hstack([unconfirmed, own])
    keys = key(*(column[rows] for column in (qsos.station, *qsos.channel)))
    left, right = join(keys[: len(unconfirmed)], keys[len(unconfirmed) :], 0)
    theirs, ours = unconfirmed[left], own[right]
    tolerance = qsos.contest.rules.checking.tolerance_minutes
    in_time = abs(qsos.minute[theirs] - qsos.minute[ours]) <= tolerance
    fits = in_time & (count_miscopies(qsos, theirs, ours) == 0)
    theirs, ours = theirs[fits], ours[fits]
    is_clear = ~is_repeated(theirs) & ~is_repeated(ours)
    return dict(zip(theirs[is_clear].tolist(), ours[is_clear].tolist(), strict=True))
