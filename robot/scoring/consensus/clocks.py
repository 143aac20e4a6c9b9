"""Whose clock was off, by the times that its partners have for the same QSOs."""

from typing import NamedTuple

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.formats.log.model import NO_TIME
from robot.scoring.columns import any_of, join, key
from robot.scoring.consensus.model import FEWEST_LOGS, Clock
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared

_LEAST_MINUTES = 2  # one minute is only rounding
_FAR_MINUTES = 5
_FEWEST_LINES = 4
_MOST = 0.75
_MOST_RIVALS = 50
_ON_TIME = 0.6  # a log with more such lines needs no closer look


class _Sightings(NamedTuple):
    """Lines of one log, each with every line of a partner's that may be the same QSO."""

    rows: Column
    partners: Column  # their entries
    ahead: Column  # in minutes


def clocks_that_were_off(logs: Compared) -> dict[int, Clock]:
    q = logs.qsos
    sightings = _sightings(q, _suspects(logs))
    # Several logs may be in local time. So each is judged with the others' clocks put right.
    guessed = np.zeros(len(q.entries), int)
    for number, seen in sightings.items():
        minutes, agree = _commonest_offset(q, number, seen)
        guessed[number] = minutes if 2 * _lines(seen, agree) > _lines(seen) else 0
    clocks = {
        number: _clock(q, number, seen._replace(ahead=seen.ahead + guessed[seen.partners]))
        for number, seen in sightings.items()
    }
    return {number: clock for number, clock in clocks.items() if clock}


def _clock(q: Qsos, number: int, seen: _Sightings) -> Clock | None:
    minutes, agree = _commonest_offset(q, number, seen)
    witnesses = len({q.entries[entry].station for entry in seen.partners[agree].tolist()})
    is_shown = _lines(seen, agree) >= max(_FEWEST_LINES, _MOST * _lines(seen))
    if not (minutes and is_shown and witnesses >= FEWEST_LOGS):
        return None
    on_time = (abs(seen.ahead) <= 1) & ~np.isin(seen.rows, seen.rows[agree])
    was_right_too = abs(minutes) >= _FAR_MINUTES and len(set(seen.partners[on_time].tolist())) > 1
    return Clock(minutes, witnesses, not was_right_too)


def _suspects(logs: Compared) -> list[int]:
    """The entries of which too few lines meet a partner's line of the same minute."""
    q, pairs = logs.qsos, logs.pairs
    on_time = pairs.is_paired & (abs(q.minute - pairs.theirs(q.minute)) < _LEAST_MINUTES)
    if (serial := q.contest.field_of("serial")) is not None:  # or it may be another period's
        on_time &= q.received[serial] == pairs.theirs(q.sent[serial])
    with_a_log = q.is_in(q.station, (q.name_of(entry.station) for entry in q.entries))
    counts = zip(q.count(on_time), q.count(with_a_log), strict=True)
    return [
        number
        for number, (good, lines) in enumerate(counts)
        if lines >= _FEWEST_LINES and good <= _ON_TIME * lines
    ]


def _sightings(q: Qsos, suspects: list[int]) -> dict[int, _Sightings]:
    """Two lines that have each other's call, whatever their times."""
    if not suspects:
        return {}
    is_usable = (q.minute != NO_TIME) & (q.station != q.owner)
    is_suspect = np.isin(np.arange(len(q.entries)), suspects)
    ours = np.flatnonzero(is_usable & is_suspect[q.entry])
    names = (q.name_of(q.entries[number].station) for number in suspects)
    theirs = np.flatnonzero(is_usable & q.is_in(q.station, names))
    channel = [q.band, q.mode] if q.contest.modes_are_fixed else [q.band]
    sides = zip([q.owner, q.station, *channel], [q.station, q.owner, *channel], strict=True)
    keys = key(*(np.hstack([mine[ours], other[theirs]]) for mine, other in sides))
    left, right = join(keys[: len(ours)], keys[len(ours) :], 0, _MOST_RIVALS)
    a, b = _with_the_best_serials(q, ours[left], theirs[right])
    order = np.argsort(a, kind="stable")
    a, b = a[order], b[order]
    ends = np.searchsorted(a, q.starts).tolist()
    parts = {number: slice(ends[number], ends[number + 1]) for number in suspects}
    return {
        number: _Sightings(a[own], q.entry[b[own]], q.minute[a[own]] - q.minute[b[own]])
        for number, own in parts.items()
        if own.stop > own.start
    }


def _with_the_best_serials(q: Qsos, a: Column, b: Column) -> tuple[Column, Column]:
    """Two stations may meet in every period, and the serials tell those QSOs apart."""
    if (serial := q.contest.field_of("serial")) is None:
        return a, b
    sent, received = q.sent[serial], q.received[serial]
    agreeing = sum(
        ((sent[sender] == received[receiver]) | (sent[sender] == BLANK)).astype(np.int8)
        for sender, receiver in ((a, b), (b, a))
    )
    best = np.ones(q.size, np.int8)
    np.maximum.at(best, a, agreeing)
    return a[agreeing == best[a]], b[agreeing == best[a]]


def _commonest_offset(q: Qsos, number: int, seen: _Sightings) -> tuple[int, Column]:
    """The minutes, which are 0 if the clock is right, and the sightings that agree with them."""
    ahead = np.sort(seen.ahead)
    slack = np.where(abs(ahead) < _FAR_MINUTES, 1, 2)  # for the partners' own clocks
    support = np.searchsorted(ahead, ahead + slack, "right") - np.searchsorted(ahead, ahead - slack)
    best = np.lexsort((abs(ahead), -support))[0]
    agree = abs(seen.ahead - ahead[best]) <= slack[best]
    near = np.sort(seen.ahead[agree]).tolist()
    middle = near[len(near) // 2]
    choices = sorted(
        {*near[len(near) // 4 : -(len(near) // 4) or None]}, key=lambda m: abs(m - middle)
    )
    minutes = max(choices, key=lambda minutes: _in_their_periods(q, number, minutes))
    # Where most logs are in local time, the periods show that those in UTC are the right ones.
    is_plausible = _in_their_periods(q, number, minutes) >= 0.9 * _in_their_periods(q, number, 0)
    is_off = min(abs(minutes), abs(middle)) >= _LEAST_MINUTES
    return minutes if is_off and is_plausible else 0, agree


def _in_their_periods(q: Qsos, number: int, minutes_fast: int) -> int:
    """How many of the entry's lines would lie in a period of their mode."""
    own = q.rows_of(number)
    minute, mode = q.minute[own] - minutes_fast, q.mode[own]
    fits = any_of(
        (p.first <= minute) & (minute <= p.last) & any_of(mode == q.word(m) for m in p.modes)
        for p in q.contest.periods
    )
    return int(fits.sum())


def _lines(seen: _Sightings, chosen: Column | slice = slice(None)) -> int:
    return len(np.unique(seen.rows[chosen]))
