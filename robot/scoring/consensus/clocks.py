"""Whose clock was off, by the times that its partners have for the same QSOs."""

from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from robot.formats.log.model import NO_TIME
from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.contest import NO_PERIOD
from robot.scoring.columns import any_of, join, key
from robot.scoring.consensus.model import FEWEST_LOGS, Clock
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared

Rows = Column | slice

_LEAST_MINUTES = 2  # one minute is only rounding
_FAR_MINUTES = 5  # from here on, the partners' own clocks do not explain an offset
_FEWEST_LINES = 4
_MOST = 0.75  # of a log's lines
_ON_TIME = 0.85  # a log with more such lines needs no closer look


class _Sightings(NamedTuple):
    """Lines of one log, each with every line of a partner's that may be the same QSO."""

    rows: Column
    partners: Column  # their entries
    ahead: Column  # in minutes

    def against(self, minutes_fast: Column) -> "_Sightings":
        """The same sightings, with the partners' clocks put right."""
        return self._replace(ahead=self.ahead + minutes_fast[self.partners])


def clocks_that_were_off(logs: Compared) -> dict[int, Clock]:
    """The wrong clocks, by the number of their entry.

    Several logs may be in local time, so each is judged with the others' clocks put right.
    """
    qsos = logs.qsos
    sightings = _sightings(qsos, _suspects(logs))
    by_its_hours, by_partners = np.zeros((2, len(qsos.entries)), int)
    for number in sightings:
        by_its_hours[number] = _hours_that_fit_the_periods(qsos, qsos.rows_of(number))
    for number, seen in sightings.items():
        minutes, agree = _commonest_offset(qsos, qsos.rows_of(number), seen.against(by_its_hours))
        by_partners[number] = minutes if 2 * _lines(seen, agree) > _lines(seen) else 0
    clocks = {
        number: _all_the_time(qsos, number, seen.against(by_partners))
        or _for_a_while(qsos, number, seen.against(by_partners))
        for number, seen in sightings.items()
    }
    # If no partner has a right clock, the hours in the contest file are likelier wrong.
    return {
        number: clock
        for number, clock in clocks.items()
        if clock and not by_partners[sightings[number].partners].all()
    }


def _all_the_time(qsos: Qsos, number: int, seen: _Sightings) -> Clock | None:
    """The entry's clock, if it was off by the same minutes throughout the log."""
    own = qsos.rows_of(number)
    minutes, agree = _commonest_offset(qsos, own, seen)
    if not (minutes and (witnesses := _witnesses(qsos, seen, agree, _lines(seen)))):
        return None
    on_time = (abs(seen.ahead) <= 1) & ~np.isin(seen.rows, seen.rows[agree])
    was_right_too = len(set(seen.partners[on_time].tolist())) > 1
    # Each file of a joined log may have been kept by another clock.
    log = qsos.entries[number].log
    files = {log.place(line)[0] for line in qsos.line[seen.rows[agree]].tolist() if log.files}
    if abs(minutes) >= _FAR_MINUTES and (was_right_too or len(files) < len(log.files)):
        return None
    right_already = seen.rows[on_time] if abs(minutes) >= _FAR_MINUTES else seen.rows[:0]
    return Clock(
        minutes, witnesses, True, np.setdiff1d(np.arange(own.start, own.stop), right_already)
    )


def _for_a_while(qsos: Qsos, number: int, seen: _Sightings) -> Clock | None:
    """The entry's clock, if it was off in one stretch of time, on the bands that show it."""
    is_off = ~np.isin(seen.rows, seen.rows[abs(seen.ahead) < _FAR_MINUTES])
    if _lines(seen, is_off) < _FEWEST_LINES:
        return None
    off = _Sightings(*(column[is_off] for column in seen))
    minutes, agree = _commonest_offset(qsos, np.unique(off.rows), off)
    shown, own = off.rows[agree], np.arange(*qsos.starts[number : number + 2])
    in_time = (qsos.minute[own] >= qsos.minute[shown].min()) & (
        qsos.minute[own] <= qsos.minute[shown].max()
    )
    rows = own[in_time & np.isin(qsos.band[own], qsos.band[shown])]
    # A clock that was set back gives some of the same times a second time.
    on_time = np.intersect1d(rows, seen.rows[~is_off])
    witnesses = _witnesses(qsos, off, agree, _lines(off, np.isin(off.rows, rows)))
    if not (minutes and witnesses and len(on_time) < _lines(off, agree)):
        return None
    return Clock(minutes, witnesses, False, np.setdiff1d(rows, on_time))


def _witnesses(qsos: Qsos, seen: _Sightings, agree: Column, lines: int) -> int:
    """How many logs show an offset; 0 if they, or their share of the lines, are too few."""
    logs = len({qsos.entries[entry].station for entry in seen.partners[agree].tolist()})
    is_shown = _lines(seen, agree) >= max(_FEWEST_LINES, _MOST * lines) and logs >= FEWEST_LOGS
    return logs if is_shown else 0


def _hours_that_fit_the_periods(qsos: Qsos, rows: slice) -> int:
    """The offset, in minutes, that the log alone suggests, as it did for its receipt."""
    choices = (0, qsos.contest.utc_offset, 60, 120, 180, -60, -120, -180)
    fitting = [_in_their_periods(qsos, rows, minutes) for minutes in choices]
    return choices[int(np.argmax(fitting))] if fitting[0] < _MOST * max(fitting) else 0


def _suspects(logs: Compared) -> list[int]:
    """The entries of which too few lines meet a partner's line of the same minute."""
    qsos, pairs = logs.qsos, logs.pairs
    on_time = pairs.is_paired & (abs(qsos.minute - pairs.theirs(qsos.minute)) < _LEAST_MINUTES)
    if (serial := qsos.contest.field_of("serial")) is not None:  # or it may be another period's
        on_time &= qsos.received[serial] == pairs.theirs(qsos.sent[serial])
    on_time &= qsos.period != NO_PERIOD
    with_a_log = qsos.is_in(qsos.station, (qsos.name_of(entry.station) for entry in qsos.entries))
    counts = zip(qsos.count(on_time), qsos.count(with_a_log), strict=True)
    return [
        number
        for number, (good, lines) in enumerate(counts)
        if lines - good >= _FEWEST_LINES // 2
        and lines >= _FEWEST_LINES
        and good <= _ON_TIME * lines
    ]


def _sightings(qsos: Qsos, suspects: list[int]) -> dict[int, _Sightings]:
    """For each suspect, its lines with the partners' lines that have its call, at any time."""
    if not suspects:
        return {}
    is_usable = (qsos.minute != NO_TIME) & (qsos.station != qsos.owner)
    is_suspect = np.isin(np.arange(len(qsos.entries)), suspects)
    ours = np.flatnonzero(is_usable & is_suspect[qsos.entry])
    names = [qsos.name_of(qsos.entries[number].station) for number in suspects]
    meant = _with_their_likely_calls(qsos, names)
    theirs = np.flatnonzero(is_usable & qsos.is_in(meant, names))
    sides = zip(
        [qsos.owner, qsos.station, *qsos.channel], [meant, qsos.owner, *qsos.channel], strict=True
    )
    keys = key(*(np.hstack([mine[ours], other[theirs]]) for mine, other in sides))
    left, right = join(keys[: len(ours)], keys[len(ours) :], 0)
    a, b = _with_the_best_serials(qsos, ours[left], theirs[right])
    order = np.argsort(a, kind="stable")
    a, b = a[order], b[order]
    ends = np.searchsorted(a, qsos.starts).tolist()
    parts = {number: slice(ends[number], ends[number + 1]) for number in suspects}
    return {
        number: _Sightings(a[own], qsos.entry[b[own]], qsos.minute[a[own]] - qsos.minute[b[own]])
        for number, own in parts.items()
        if own.stop > own.start
    }


def _with_their_likely_calls(qsos: Qsos, names: list[str]) -> Column:
    """The column of stations worked, with these names in place of calls that may mean them.

    A log whose call nobody has may be that of a similar call, which sent no log.
    """
    words = [qsos.word(name) for name in names]
    lines = np.bincount(qsos.station, minlength=len(qsos.vocabulary))
    if not (unheard := [word for word in words if lines[word] < FEWEST_LOGS]):
        return np.asarray(qsos.station)
    lines[qsos.owner[qsos.starts[:-1][np.diff(qsos.starts) > 0]]] = 0
    absent = np.flatnonzero(lines >= _FEWEST_LINES)
    meant = np.arange(len(lines), dtype=np.int32)
    calls = qsos.vocabulary.spelt(absent)
    for word in unheard:
        alike = process.extract(
            qsos.vocabulary.words[word], calls, scorer=OSA.distance, score_cutoff=1
        )
        meant[[absent[place] for _, _, place in alike]] = word
    return np.asarray(meant.take(qsos.station))


def _with_the_best_serials(qsos: Qsos, a: Column, b: Column) -> tuple[Column, Column]:
    """Of each line's candidates, those whose serial numbers agree best.

    Two stations may meet in every period, and the serials tell those QSOs apart.
    """
    if (serial := qsos.contest.field_of("serial")) is None:
        return a, b
    sent, received = qsos.sent[serial], qsos.received[serial]
    agreeing = sum(
        ((sent[sender] == received[receiver]) | (sent[sender] == BLANK)).astype(np.int8)
        for sender, receiver in ((a, b), (b, a))
    )
    best = np.ones(qsos.size, np.int8)
    np.maximum.at(best, a, agreeing)
    return a[agreeing == best[a]], b[agreeing == best[a]]


def _commonest_offset(qsos: Qsos, rows: Rows, seen: _Sightings) -> tuple[int, Column]:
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
    minutes = max(choices, key=lambda minutes: _in_their_periods(qsos, rows, minutes))
    # Where most logs are in local time, the periods show that those in UTC are the right ones.
    is_plausible = _in_their_periods(qsos, rows, minutes) >= 0.9 * _in_their_periods(qsos, rows, 0)
    is_off = min(abs(minutes), abs(middle)) >= _LEAST_MINUTES
    return minutes if is_off and is_plausible else 0, agree


def _in_their_periods(qsos: Qsos, rows: Rows, minutes_fast: int) -> int:
    """How many of these lines would lie in a period of their mode."""
    minute, mode = qsos.minute[rows] - minutes_fast, qsos.mode[rows]
    fits = any_of(
        (period.first <= minute)
        & (minute <= period.last)
        & any_of(mode == qsos.word(m) for m in period.modes)
        for period in qsos.contest.periods
    )
    return int(fits.sum())


def _lines(seen: _Sightings, chosen: Column | slice = slice(None)) -> int:
    return len(np.unique(seen.rows[chosen]))
