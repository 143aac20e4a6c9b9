"""The verdicts that a line earns by itself, in the order in which the manual lists them."""

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.rules.contest import NO_PERIOD
from robot.scoring import rules
from robot.scoring.columns import first_of
from robot.scoring.limits import beyond_the_limits
from robot.scoring.qsos import Qsos
from robot.scoring.stations import partners, sends_the_wrong_kind
from robot.scoring.steps import Alone

Verdicts = list[tuple[str, Column]]  # the first that applies is given


def faults(q: Qsos) -> Verdicts:
    """What a line earns by itself, before any other log is opened."""
    voids = q.contest.rules.checking.outside_segments == "void"
    left_out = (q.mark == q.word("excluded")) | rules.within_its_own_group(q)
    return [
        ("unreadable", q.mark == q.word("unreadable")),
        ("out_of_period", q.period == NO_PERIOD),
        ("out_of_band", ~rules.on_a_band_of_its_period(q)),
        ("wrong_mode", ~rules.in_a_mode_of_its_period(q)),
        ("off_frequency", ~rules.in_a_segment(q) & voids),
        ("not_in_category", left_out | ~rules.scored_by_its_category(q)),
        ("not_allowed", ~rules.may_be_worked(q)),
    ]


def judge_alone(q: Qsos) -> Alone:
    fault = first_verdict(q, faults(q), BLANK)
    void, breaches = beyond_the_limits(q, fault, excused=is_ruled(q, "credit"))
    fault[void] = q.word("over_limit")
    wrong_kind = np.zeros(q.size, np.int8)
    for index in reversed(q.fields):
        np.copyto(wrong_kind, index + 1, where=sends_the_wrong_kind(q, index, partners(q)))
    claim = unless_faulty(q, fault, [("busted_exchange", q.illegal | (wrong_kind > 0))])
    return Alone(fault, claim, wrong_kind, breaches)


def is_ruled(q: Qsos, ruling: str) -> Column:
    """Whether the committee has credited, or voided, the line."""
    ruled = np.zeros(q.size, bool)
    for number, entry in enumerate(q.entries):
        if lines := [line for line, said in entry.rulings.items() if said == ruling]:
            ruled[q.rows_of(number)] = np.isin(q.line[q.rows_of(number)], lines)
    return ruled


def first_verdict(q: Qsos, verdicts: Verdicts, otherwise: Column | int) -> Column:
    return first_of([(applies, q.word(name)) for name, applies in verdicts], otherwise, q.size)


def unless_faulty(q: Qsos, fault: Column, verdicts: Verdicts) -> Column:
    return np.where(fault != BLANK, fault, first_verdict(q, verdicts, q.word("ok")))
