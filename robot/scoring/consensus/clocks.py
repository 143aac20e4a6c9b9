"""Whose clock was off, by the times that its partners have for the same QSOs."""

from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from robot.formats.log.columnar import BLANK, Column
from robot.formats.log.model import NO_TIME
from robot.rules.contest import NO_PERIOD
from robot.scoring.columns import any_of, join, key
from robot.scoring.consensus.model import FEWEST_LOGS, Clock
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared

Rows = Column | slice

_LEAST_MINUTES = 2  # one minute is only rounding
_FAR_MINUTES = 5
_FEWEST_LINES = 4
_MOST = 0.75
_ON_TIME = 0.85  # a log with more such lines needs no closer look


class _Sightings(NamedTuple):
    """Lines of one log, each with every line of a partner's that may be the same QSO."""

    rows: Column
    partners: Column  # their entries
    ahead: Column  # in minutes

    def against(self, minutes_fast: Column) -> "_Sightings":
        """With the partners' clocks put right."""
        return self._replace(ahead=self.ahead + minutes_fast[self.partners])


def clocks_that_were_off(logs: Compared) -> dict[int, Clock]:
    """Several logs may be in local time. So each is judged with the others' clocks put right."""
    q = logs.qsos
    sightings = _sightings(q, _suspects(logs))
    by_its_hours, by_partners = np.zeros((2, len(q.entries)), int)
    for number in sightings:
        by_its_hours[number] = _hours_that_fit_the_periods(q, q.rows_of(number))
    for number, seen in sightings.items():
        minutes, agree = _commonest_offset(q, q.rows_of(number), seen.against(by_its_hours))
        by_partners[number] = minutes if 2 * _lines(seen, agree) > _lines(seen) else 0
    clocks = {
        number: _all_the_time(q, number, seen.against(by_partners))
        or _for_a_while(q, number, seen.against(by_partners))
        for number, seen in sightings.items()
    }
    # If no partner has a right clock, the hours in the contest file are likelier wrong.
    return {
        number: clock
        for number, clock in clocks.items()
        if clock and not by_partners[sightings[number].partners].all()
    }


def _all_the_time(q: Qsos, number: int, seen: _Sightings) -> Clock | None:
    own = q.rows_of(number)
    minutes, agree = _commonest_offset(q, own, seen)
    if not (minutes and (witnesses := _witnesses(q, seen, agree, _lines(seen)))):
        return None
    on_time = (abs(seen.ahead) <= 1) & ~np.isin(seen.rows, seen.rows[agree])
    was_right_too = len(set(seen.partners[on_time].tolist())) > 1
    # Each file of a joined log may have been kept by another clock.
    log = q.entries[number].log
    files = {log.place(line)[0] for line in q.line[seen.rows[agree]].tolist() if log.files}
    if abs(minutes) >= _FAR_MINUTES and (was_right_too or len(files) < len(log.files)):
        return None
    right_already = seen.rows[on_time] if abs(minutes) >= _FAR_MINUTES else seen.rows[:0]
    return Clock(
        minutes, witnesses, True, np.setdiff1d(np.arange(own.start, own.stop), right_already)
    )


def _for_a_while(q: Qsos, number: int, seen: _Sightings) -> Clock | None:
    """In one stretch of time, on the bands on which partners show it."""
    is_off = ~np.isin(seen.rows, seen.rows[abs(seen.ahead) < _FAR_MINUTES])
    if _lines(seen, is_off) < _FEWEST_LINES:
        return None
    off = _Sightings(*(column[is_off] for column in seen))
    minutes, agree = _commonest_offset(q, np.unique(off.rows), off)
    shown, own = off.rows[agree], np.arange(*q.starts[number : number + 2])
    in_time = (q.minute[own] >= q.minute[shown].min()) & (q.minute[own] <= q.minute[shown].max())
    rows = own[in_time & np.isin(q.band[own], q.band[shown])]
    # A clock that was set back gives some of the same times a second time.
    on_time = np.intersect1d(rows, seen.rows[~is_off])
    witnesses = _witnesses(q, off, agree, _lines(off, np.isin(off.rows, rows)))
    if not (minutes and witnesses and len(on_time) < _lines(off, agree)):
        return None
    return Clock(minutes, witnesses, False, np.setdiff1d(rows, on_time))


def _witnesses(q: Qsos, seen: _Sightings, agree: Column, lines: int) -> int:
    """How many logs show an offset; 0 if they, or their share of the lines, are too few."""
    logs = len({q.entries[entry].station for entry in seen.partners[agree].tolist()})
    is_shown = _lines(seen, agree) >= max(_FEWEST_LINES, _MOST * lines) and logs >= FEWEST_LOGS
    return logs if is_shown else 0


def _hours_that_fit_the_periods(q: Qsos, rows: slice) -> int:
    """In minutes: what the log alone suggests, as its receipt did."""
    choices = (0, q.contest.utc_offset, 60, 120, 180, -60, -120, -180)
    fitting = [_in_their_periods(q, rows, minutes) for minutes in choices]
    return choices[int(np.argmax(fitting))] if fitting[0] < _MOST * max(fitting) else 0


def _suspects(logs: Compared) -> list[int]:
    """The entries of which too few lines meet a partner's line of the same minute."""
    q, pairs = logs.qsos, logs.pairs
    on_time = pairs.is_paired & (abs(q.minute - pairs.theirs(q.minute)) < _LEAST_MINUTES)
    if (serial := q.contest.field_of("serial")) is not None:  # or it may be another period's
        on_time &= q.received[serial] == pairs.theirs(q.sent[serial])
    on_time &= q.period != NO_PERIOD
    with_a_log = q.is_in(q.station, (q.name_of(entry.station) for entry in q.entries))
    counts = zip(q.count(on_time), q.count(with_a_log), strict=True)
    return [
        number
        for number, (good, lines) in enumerate(counts)
        if lines - good >= _FEWEST_LINES // 2
        and lines >= _FEWEST_LINES
        and good <= _ON_TIME * lines
    ]


def _sightings(q: Qsos, suspects: list[int]) -> dict[int, _Sightings]:
    """Two lines that have each other's call, whatever their times."""
    if not suspects:
        return {}
    is_usable = (q.minute != NO_TIME) & (q.station != q.owner)
    is_suspect = np.isin(np.arange(len(q.entries)), suspects)
    ours = np.flatnonzero(is_usable & is_suspect[q.entry])
    names = [q.name_of(q.entries[number].station) for number in suspects]
    meant = _with_their_likely_calls(q, names)
    theirs = np.flatnonzero(is_usable & q.is_in(meant, names))
    sides = zip([q.owner, q.station, *q.channel], [meant, q.owner, *q.channel], strict=True)
    keys = key(*(np.hstack([mine[ours], other[theirs]]) for mine, other in sides))
    left, right = join(keys[: len(ours)], keys[len(ours) :], 0)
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


def _with_their_likely_calls(q: Qsos, names: list[str]) -> Column:
    """The stations worked. A log that nobody has may be of a like call, which sent no log."""
    words = [q.word(name) for name in names]
    lines = np.bincount(q.station, minlength=len(q.vocabulary))
    if not (unheard := [word for word in words if lines[word] < FEWEST_LOGS]):
        return np.asarray(q.station)
    lines[q.owner[q.starts[:-1][np.diff(q.starts) > 0]]] = 0
    absent, meant = np.flatnonzero(lines >= _FEWEST_LINES), np.arange(len(lines), dtype=np.int32)
    calls = q.vocabulary.spelt(absent)
    for word in unheard:
        alike = process.extract(
            q.vocabulary.words[word], calls, scorer=OSA.distance, score_cutoff=1
        )
        meant[[absent[place] for _, _, place in alike]] = word
    return np.asarray(meant.take(q.station))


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


def _commonest_offset(q: Qsos, rows: Rows, seen: _Sightings) -> tuple[int, Column]:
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
    minutes = max(choices, key=lambda minutes: _in_their_periods(q, rows, minutes))
    # Where most logs are in local time, the periods show that those in UTC are the right ones.
    is_plausible = _in_their_periods(q, rows, minutes) >= 0.9 * _in_their_periods(q, rows, 0)
    is_off = min(abs(minutes), abs(middle)) >= _LEAST_MINUTES
    return minutes if is_off and is_plausible else 0, agree


def _in_their_periods(q: Qsos, rows: Rows, minutes_fast: int) -> int:
    """How many of these lines would lie in a period of their mode."""
    minute, mode = q.minute[rows] - minutes_fast, q.mode[rows]
    fits = any_of(
        (p.first <= minute) & (minute <= p.last) & any_of(mode == q.word(m) for m in p.modes)
        for p in q.contest.periods
    )
    return int(fits.sum())


def _lines(seen: _Sightings, chosen: Column | slice = slice(None)) -> int:
    return len(np.unique(seen.rows[chosen]))
