"""The limits on how few good QSOs, and how many bad ones, a log may have."""

from fractions import Fraction

import numpy as np

from robot.formats.log.columnar import Column
from robot.rules.limits import Limit
from robot.scoring.columns import all_of
from robot.scoring.limits import bound_by, has_effect, lines_of
from robot.scoring.model import Breach, Where
from robot.scoring.qsos import Qsos
from robot.scoring.stations import entries_that_fit, worked


def below_the_minimums(q: Qsos, scores: Column, excused: Column) -> Column:
    """Notes each entry's breaches, and returns the rows that are void for them."""
    void = np.zeros(q.size, bool)
    for limit in (limit for limit in q.contest.rules.limits if limit.min_qsos):
        counted = scores & (worked(q, limit.worked) if limit.worked else True)
        enough = scores & (worked(q, limit.unless_worked) if limit.unless_worked else False)
        bound = list(bound_by(q, limit))
        entered = {"", *(entry.category for _, entry in bound)}
        places = {code: _places(q, limit, code) for code in entered}
        for where in sorted(places[""]):
            there = _is_in(q, where)
            counts, excuses = q.count(counted & there), q.count(enough & there)
            at_stake = scores & there & ~excused & (limit.then == "void")
            for number, entry in bound:
                is_short = counts[number] < (limit.min_qsos or 0) and not excuses[number]
                if is_short and where in places[entry.category]:
                    own = q.rows_of(number)
                    rows = own.start + np.flatnonzero(at_stake[own])
                    lines = lines_of(q, rows, np.full(len(rows), counts[number]))
                    entry.breaches.append(Breach(limit, counts[number], lines, where))
                    void[rows] |= has_effect(q, limit, "void")
    return void


def note_too_many_bad(q: Qsos, verdict: Column, is_excused: Column) -> None:
    """A line that is lost by somebody else's error is not bad."""
    for limit in (limit for limit in q.contest.rules.limits if limit.max_bad is not None):
        is_bad = q.is_in(verdict, limit.bad_verdicts) & ~is_excused
        bad, lines = q.count(is_bad), q.count(verdict != q.word("not_in_category"))
        for number, entry in bound_by(q, limit):
            most = limit.max_bad or 0
            allowed = Fraction(most[:-1]) * lines[number] / 100 if isinstance(most, str) else most
            if bad[number] > allowed:
                own = q.rows_of(number)
                rows = own.start + np.flatnonzero(is_bad[own])
                listed = lines_of(q, rows, np.arange(1, len(rows) + 1))
                entry.breaches.append(Breach(limit, bad[number], listed, out_of=lines[number]))


def note_who_has_no_place(q: Qsos, scores: Column) -> None:
    """Which entries have too few QSOs for a place in their category, or may have none at all."""
    for entry, fits in zip(
        q.entries, entries_that_fit(q, q.contest.rules.scoring.ranked), strict=True
    ):
        entry.may_be_ranked = fits
    for category in (category for category in q.contest.rules.categories if category.min_qsos):
        counts = q.count(scores & worked(q, category.min_qsos_with))
        for entry, count in zip(q.entries, counts, strict=True):
            if entry.category == category.code:
                entry.short = count if count < category.min_qsos else None


def _places(q: Qsos, limit: Limit, category: str) -> set[Where]:
    """Where an entry of this category must reach the minimum."""
    return {
        (
            period * ("period" in limit.per),
            band * ("band" in limit.per),
            mode * ("mode" in limit.per),
        )
        for period, band, mode in q.contest.scored_by(category)
    }


def _is_in(q: Qsos, where: Where) -> Column:
    period, band, mode = where
    wanted = [(q.period, period), (q.band, q.word(band)), (q.mode, q.word(mode))]
    return all_of(column == value for column, value in wanted if value)
