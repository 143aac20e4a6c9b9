"""Finds miscopied serial numbers of a station without a log, by their order in time."""

from typing import Literal

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.scoring.columns import groups, is_repeated, key
from robot.scoring.consensus.heard import Heard
from robot.scoring.consensus.model import FEWEST_WITNESSES, Contradiction
from robot.scoring.steps import Compared

_USUAL_PACE, _FASTEST = 2, 6  # QSOs in a minute
_LEAST_MARGIN, _WIDEST_MARGIN = 2, 5  # minutes by which a time in a log may be off
_CLEAR_LEAD = 3  # minutes, added up over the lines that speak against a number
_DROP = 5  # by more than this a series does not fall by the scatter of clocks
_UNSTEADY = 0.1  # of a log's paired lines, too far from the partner's time
_SEVERAL, _A_WHILE = 3, 15  # lines, and minutes
_NEAR = np.arange(-5, 6)  # the lines around one
_WIDER = np.arange(-8, 9)
_ALIKE = 30  # numbers further apart do not bear each other out
_FIRST_NUMBERS = 3  # with which a station may have begun anew
_FEWEST_IN_A_PERIOD = 4  # lines
_NO_LINE = -1
_SIDES: dict[int, Literal["left", "right"]] = {1: "right", -1: "left"}


class _Series:
    """The lines that have a number, in the order of series, time and number."""

    def __init__(self, heard: Heard, field: int) -> None:
        qsos = heard.qsos
        numbers = qsos.numbers(qsos.received[field, heard.rows])
        kept = np.flatnonzero((numbers >= 0) & (heard.logs_with[heard.station] >= FEWEST_WITNESSES))
        series = _run_on(heard, kept, numbers[kept])
        self._times = key(series, heard.minute[kept])
        order = np.argsort(key(self._times, numbers[kept]), kind="stable")
        kept = kept[order]
        self._times = self._times[order]
        self.series = series[order]
        self.rows = heard.rows[kept]
        self.minute = heard.minute[kept]
        self.number = numbers[kept]
        self.log = qsos.owner[self.rows]

    def beyond(self, places: Column, minutes: int, side: int) -> Column:
        """The nearest line that is more than so many minutes later (1) or earlier (-1)."""
        found = np.searchsorted(self._times, self._times[places] + side * minutes, _SIDES[side])
        return np.asarray(found if side > 0 else found - 1)

    def other_logs(self, places: Column, others: Column) -> Column:
        """The `others` that are lines of the same series in another log; _NO_LINE for the rest."""
        within = np.clip(others, 0, len(self.rows) - 1)
        is_kin = (within == others) & (self.series[within] == self.series[places])
        return np.where(is_kin & (self.log[within] != self.log[places]), others, _NO_LINE)


def _run_on(heard: Heard, places: Column, numbers: Column) -> Column:
    """Which series of numbers each line is in. Two periods are one if the station counted on."""
    series, qsos = heard.series[places], heard.qsos
    if len(qsos.contest.periods) == 1 or not len(places):
        return series
    starts = np.flatnonzero(np.diff(series, prepend=-1))
    sizes = np.diff(starts, append=len(series))
    ordered = numbers[np.argsort(key(series, numbers))]
    # The lowest and the highest may be the very miscopies.
    low = ordered[starts + (sizes > 1)]
    high = ordered[starts + sizes - 1 - (sizes > 1)]
    rows = heard.rows[places[starts]]
    runs_on = (np.diff(key(qsos.station[rows], qsos.band[rows])) == 0) & (low[1:] > high[:-1])
    runs_on &= np.minimum(sizes[1:], sizes[:-1]) >= _FEWEST_IN_A_PERIOD
    return np.repeat(np.cumsum(np.append(True, ~runs_on)), sizes)


def serials_out_of_order(heard: Heard) -> dict[int, Contradiction]:
    """By row, the received serial numbers that do not fit among those of the other logs."""
    qsos, field = heard.qsos, heard.qsos.contest.field_of("serial")
    if field is None or not qsos.contest.rules.exchange[field].judged:
        return {}
    lines = _Series(heard, field)
    tolerance = qsos.contest.rules.checking.tolerance_minutes
    places = _suspects(lines)
    margin = min(max(tolerance, _LEAST_MARGIN), _WIDEST_MARGIN)
    stand_out = _stands_out(lines, places, margin, 1) | _stands_out(lines, places, margin, -1)
    wrong = np.union1d(places[stand_out], _the_worse_twins(lines))
    wrong = wrong[~_may_be_a_new_beginning(lines, wrong) & ~_is_borne_out(lines, wrong)]
    wrong = wrong[~_may_be_by_its_clock(heard.logs, lines.rows[wrong])]
    logs = heard.logs_with[qsos.station[lines.rows[wrong]]] - 1
    columns = lines.rows[wrong].tolist(), logs.tolist(), _around(lines, wrong)
    return {row: Contradiction(field, "", n, near) for row, n, near in zip(*columns, strict=True)}


def _suspects(lines: _Series) -> Column:
    """Both lines wherever the numbers do not rise, or rise faster than anybody can work."""
    rise, minutes = np.diff(lines.number), np.diff(lines.minute)
    is_odd = (np.diff(lines.series) == 0) & ((rise <= 0) | (rise > _FASTEST * (minutes + 1)))
    return np.union1d(np.flatnonzero(is_odd), np.flatnonzero(is_odd) + 1)


def _stands_out(lines: _Series, places: Column, margin: int, side: int) -> Column:
    """Whether a number is too high for its time (1) or too low (-1), and no other log shares that.

    Multiplied by `side`, too low is too high, and earlier is later.
    """
    number, own = side * lines.number, side * lines.number[places]

    def allowed_by(nearest: Column, step: int, pace: int) -> Column:
        """The most that two lines of other logs allow; anything, where there are not two."""
        two = [lines.other_logs(places, nearest + n * step) for n in (0, 1)]
        apart = [abs(lines.minute[other] - lines.minute[places]) + margin + 1 for other in two]
        most = np.maximum(*(number[o] + pace * t for o, t in zip(two, apart, strict=True)))
        are_two = (np.minimum(*two) != _NO_LINE) & (lines.log[two[0]] != lines.log[two[1]])
        return np.where(are_two, most, own)

    neighbours = lines.other_logs(places[:, None], places[:, None] + np.array([-2, -1, 1, 2]))

    def is_alone_above(most: Column) -> Column:
        are_too = (neighbours != _NO_LINE) & (number[neighbours] > most[:, None])
        alone: Column = (own > most) & ~are_too.any(axis=1)
        return alone

    by_later = allowed_by(lines.beyond(places, margin, side), side, 0)
    by_earlier = allowed_by(places - side, -side, _FASTEST)
    stands_out: Column = is_alone_above(by_later) | is_alone_above(by_earlier)
    return stands_out


def _the_worse_twins(lines: _Series) -> Column:
    """Where two logs have one number, that of the two which clearly fits its time worse."""
    numbers = key(lines.series, lines.number)
    shared = np.flatnonzero(is_repeated(numbers))
    twins = [shared[group] for group in groups(numbers[shared], 2) if len(group) == 2]
    first, second = np.array(twins, int).reshape(-1, 2).T
    lead = _misfit(lines, first) - _misfit(lines, second)
    lead[lines.log[first] == lines.log[second]] = 0
    return np.hstack([first[lead >= _CLEAR_LEAD], second[-lead >= _CLEAR_LEAD]])


def _misfit(lines: _Series, places: Column) -> Column:
    """How badly each line's number fits its time: minutes, summed over the lines against it."""
    near = lines.other_logs(places[:, None], places[:, None] + _NEAR)
    later, higher = (own[near] - own[places, None] for own in (lines.minute, lines.number))
    is_against = (near != _NO_LINE) & (np.sign(later) * np.sign(higher) < 0)
    minutes: Column = np.where(is_against, np.minimum(abs(later), _LEAST_MARGIN), 0).sum(axis=1)
    return minutes


def _may_be_a_new_beginning(lines: _Series, places: Column) -> Column:
    """Whether the station may have begun to count anew at this line.

    Then the next number is one of the first; or this one is, and the next can have followed it.
    """
    following = lines.other_logs(places, places + 1)
    own, next_one = lines.number[places], lines.number[following]
    reach = own + _USUAL_PACE * (lines.minute[following] - lines.minute[places] + _LEAST_MARGIN)
    found: Column = np.where(
        following == _NO_LINE,
        own <= _FIRST_NUMBERS,
        (next_one <= _FIRST_NUMBERS) & (next_one < own)
        | (own <= _FIRST_NUMBERS) & (next_one <= reach),
    )
    return found


def _is_borne_out(lines: _Series, places: Column) -> Column:
    """Whether another log is at odds with the same lines. Then the station's count fell back."""
    near = lines.other_logs(places[:, None], places[:, None] + _WIDER)
    is_there = near != _NO_LINE
    minute = lines.minute[near]
    number = lines.number[near]
    side = np.sign(_WIDER)  # 1 for the later lines
    is_against = is_there & (side * (number - lines.number[places, None]) <= 0)
    # For each line that agrees with it, and each that is against it.
    later = side * (minute[:, None, :] - minute[:, :, None])
    falls = side * (number[:, :, None] - number[:, None, :])
    are_at_odds = ((later > _LEAST_MARGIN) & (falls >= 0)) | ((later >= 0) & (falls > _DROP))
    are_at_odds &= (is_there & ~is_against)[:, :, None] & is_against[:, None, :]
    # A number far from it is another miscopy, and bears nothing out.
    is_alike = abs(number - lines.number[places, None]) <= _ALIKE
    found: Column = (are_at_odds & is_alike[:, :, None]).any(axis=(1, 2))
    return found


def _may_be_by_its_clock(logs: Compared, rows: Column) -> Column:
    """Whether the logger's own clock may explain the line.

    A clock that was wrong for a while puts right numbers out of order, several in a row.
    """
    qsos = logs.qsos
    apart = np.array(qsos.count(logs.pairs.far_apart))
    paired = np.array(qsos.count(logs.pairs.is_paired))
    is_unsteady = apart >= np.maximum(1, _UNSTEADY * paired)
    moments = (qsos.entry[rows].astype(np.int64) << 32) + qsos.minute[rows]
    in_order = np.sort(moments)
    first = np.searchsorted(in_order, moments - _A_WHILE)
    last = np.searchsorted(in_order, moments + _A_WHILE + 1)
    found: Column = (last - first >= _SEVERAL) | is_unsteady[qsos.entry[rows]]
    return found


def _around(lines: _Series, places: Column) -> list[tuple[tuple[int, int], ...]]:
    """For each line, the minutes and numbers of the nearest lines of other logs."""
    near = lines.other_logs(places[:, None], places[:, None] + np.array([-2, -1, 1, 2]))
    columns = near.tolist(), lines.minute[near].tolist(), lines.number[near].tolist()
    return [
        tuple(
            (minute, number) for line, minute, number in zip(*own, strict=True) if line != _NO_LINE
        )
        for own in zip(*columns, strict=True)
    ]
