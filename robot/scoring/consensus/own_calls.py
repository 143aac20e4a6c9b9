"""QSOs that a log seems to lack, because its entrant wrote the own call for the partner's."""

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.formats.log.model import NO_TIME
from robot.scoring.columns import all_of, is_repeated, join, key
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared

_MOST_RIVALS = 50


def logged_under_the_own_call(logs: Compared) -> dict[int, int]:
    """By the partner's row, the row with the own call. Band, time and both exchanges must fit."""
    q = logs.qsos
    own = np.flatnonzero((q.station == q.owner) & (q.minute != NO_TIME))
    if not len(own):
        return {}
    unconfirmed = np.flatnonzero(logs.is_answered & (q.station != q.owner))
    rows = np.hstack([unconfirmed, own])
    channel = [q.band, q.mode] if q.contest.modes_are_fixed else [q.band]
    keys = key(*(column[rows] for column in (q.station, *channel)))
    left, right = join(keys[: len(unconfirmed)], keys[len(unconfirmed) :], 0, _MOST_RIVALS)
    theirs, ours = unconfirmed[left], own[right]
    in_time = abs(q.minute[theirs] - q.minute[ours]) <= q.contest.rules.checking.tolerance_minutes
    fits = in_time & _copied(q, theirs, ours) & _copied(q, ours, theirs)
    theirs, ours = theirs[fits], ours[fits]
    is_clear = ~is_repeated(theirs) & ~is_repeated(ours)
    return dict(zip(theirs[is_clear].tolist(), ours[is_clear].tolist(), strict=True))


def _copied(q: Qsos, receiver: Column, sender: Column) -> Column:
    judged = (n for n, field in enumerate(q.contest.rules.exchange) if field.judged)
    return all_of(
        (q.sent[n, sender] == BLANK) | (q.sent[n, sender] == q.received[n, receiver])
        for n in judged
    )
