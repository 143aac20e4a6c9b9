"""The limits on how few good QSOs, and how many bad ones, a log may have."""

from fractions import Fraction

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.rules.limits import Limit
from robot.scoring.columns import all_of
from robot.scoring.limits import bound_by, has_effect, lines_of
from robot.scoring.model import Breach, Where
from robot.scoring.qsos import Qsos
from robot.scoring.stations import entries_that_fit, worked


def below_the_minimums(qsos: Qsos, scores: Column, excused: Column) -> Column:
    """Notes a breach in each entry with too few QSOs, and returns which lines that voids."""
    void = np.zeros(qsos.size, bool)
    for limit in (limit for limit in qsos.contest.rules.limits if limit.min_qsos):
        counted = scores & (worked(qsos, limit.worked) if limit.worked else True)
        enough = scores & (worked(qsos, limit.unless_worked) if limit.unless_worked else False)
        bound = list(bound_by(qsos, limit))
        entered = {"", *(entry.category for _, entry in bound)}
        places = {code: _places(qsos, limit, code) for code in entered}
        for where in sorted(places[""]):
            there = _is_in(qsos, where)
            counts = qsos.count(counted & there)
            excuses = qsos.count(enough & there)
            at_stake = scores & there & ~excused & (limit.then == "void")
            for number, entry in bound:
                is_short = counts[number] < (limit.min_qsos or 0) and not excuses[number]
                if is_short and where in places[entry.category]:
                    own = qsos.rows_of(number)
                    rows = own.start + np.flatnonzero(at_stake[own])
                    lines = lines_of(qsos, rows, np.full(len(rows), counts[number]))
                    entry.breaches.append(Breach(limit, counts[number], lines, where))
                    void[rows] |= has_effect(qsos, limit, "void")
    return void


def note_too_many_bad(qsos: Qsos, verdict: Column, is_excused: Column) -> None:
    """Notes a breach in each entry that has more bad QSOs than a limit allows.

    A line that is lost by somebody else's error is not bad.
    """
    for limit in (limit for limit in qsos.contest.rules.limits if limit.max_bad is not None):
        is_bad = qsos.is_in(verdict, limit.bad_verdicts) & ~is_excused
        bad = qsos.count(is_bad)
        lines = qsos.count(verdict != qsos.word("not_in_category"))
        for number, entry in bound_by(qsos, limit):
            most = limit.max_bad or 0
            allowed = Fraction(most[:-1]) * lines[number] / 100 if isinstance(most, str) else most
            if bad[number] > allowed:
                own = qsos.rows_of(number)
                rows = own.start + np.flatnonzero(is_bad[own])
                listed = lines_of(qsos, rows, np.arange(1, len(rows) + 1))
                entry.breaches.append(Breach(limit, bad[number], listed, out_of=lines[number]))


def note_who_has_no_place(qsos: Qsos, scores: Column) -> None:
    """Notes which entries have too few QSOs for a place, or may have no place at all."""
    for entry, fits in zip(
        qsos.entries, entries_that_fit(qsos, qsos.contest.rules.scoring.ranked), strict=True
    ):
        entry.may_be_ranked = fits
    for category in (category for category in qsos.contest.rules.categories if category.min_qsos):
        counts = qsos.count(scores & worked(qsos, category.min_qsos_with))
        for entry, count in zip(qsos.entries, counts, strict=True):
            if entry.category == category.code:
                entry.short = count if count < category.min_qsos else None


def _places(qsos: Qsos, limit: Limit, category: str) -> set[Where]:
    """Where an entry of this category must reach the minimum."""
    return {
        (
            period * ("period" in limit.per),
            band * ("band" in limit.per),
            mode * ("mode" in limit.per),
        )
        for period, band, mode in qsos.contest.scored_by(category)
    }


def _is_in(qsos: Qsos, where: Where) -> Column:
    period, band, mode = where
    wanted = [(qsos.period, period), (qsos.band, qsos.word(band)), (qsos.mode, qsos.word(mode))]
    return all_of(column == value for column, value in wanted if value)
