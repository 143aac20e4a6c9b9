"""Lays the logs side by side: which lines are one QSO, and which a partner's log lacks."""

from collections import defaultdict

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.rules.contest import NO_PERIOD, Contest
from robot.scoring.alone import judge_alone
from robot.scoring.columns import firsts, key
from robot.scoring.consensus.model import Clock
from robot.scoring.doubt import doubt_what_was_presumed
from robot.scoring.model import Entry
from robot.scoring.pair import pair_exactly, pair_the_rest
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Alone, Compared, Pairs, Trust


def compare(qsos: Qsos, alone: Alone, trust: Trust) -> Compared:
    """Pairs the lines of all the logs, and finds those that a partner's log lacks."""
    exact = pair_exactly(qsos, alone)
    trust = doubt_what_was_presumed(qsos, trust, exact)
    pairs = pair_the_rest(qsos, alone, trust, exact)
    return Compared(qsos, alone, trust, pairs, _is_answered_for(qsos, trust, pairs))


def compare_again(as_logged: Compared, trust: Trust, clocks: list[Clock]) -> Compared:
    """Compares the logs anew, with these clocks put right."""
    if not clocks:
        return as_logged
    qsos = as_logged.qsos.shifted((clock.rows, clock.minutes) for clock in clocks)
    return compare(qsos, judge_alone(qsos), trust)


def _is_answered_for(qsos: Qsos, trust: Trust, pairs: Pairs) -> Column:
    """Whether a line is not paired, although its station's log has this period and this band."""
    present = defaultdict(set)
    rows = firsts(np.flatnonzero(qsos.period != NO_PERIOD), qsos.entry, qsos.period, qsos.band)
    bands = qsos.vocabulary.spelt(qsos.band[rows])
    for number, period, band in zip(
        qsos.entry[rows].tolist(), qsos.period[rows].tolist(), bands, strict=True
    ):
        present[number].add((period, band))
    answers = [
        (qsos.word(qsos.name_of(entry.station)), period, qsos.word(band))
        for number, entry in enumerate(qsos.entries)
        if trust.conditions[number].is_witness
        for period, band in _spoken_for(qsos.contest, entry, present[number])
    ]
    asked, found = np.flatnonzero(~pairs.is_paired), np.zeros(qsos.size, bool)
    questions = np.array([qsos.station[asked], qsos.period[asked], qsos.band[asked]])
    keys = key(*np.hstack([questions, np.array(answers, np.int32).reshape(-1, 3).T]))
    found[asked] = np.isin(keys[: len(asked)], keys[len(asked) :])
    return found


def _spoken_for(
    contest: Contest, entry: Entry, present: set[tuple[int, str]]
) -> set[tuple[int, str]]:
    """The periods and bands in which this log should have a partner's QSO.

    A log answers for a period if its category scores that period, or it has a line there.
    """
    code = entry.category
    category = contest.categories.get(code)
    periods = {period for period, _ in present}
    for span in contest.periods if category else ():
        if any(
            contest.scores(code, span.number, b, mode) for b in span.bands for mode in span.modes
        ):
            periods.add(span.number)
    bands = (category.bands if category else None) or contest.rules.bands
    if len(contest.rules.bands) > 1 and (entry.log.format == "edi" or (entry.slot and not code)):
        bands = [band for _, band in present]  # each band has a file of its own
    return present | {(period, band) for period in periods for band in bands}
