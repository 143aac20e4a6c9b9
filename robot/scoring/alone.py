"""The verdicts that a line earns by itself, in the order in which the manual lists them."""

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.contest import NO_PERIOD
from robot.scoring import rules
from robot.scoring.columns import first_of
from robot.scoring.limits import beyond_the_limits
from robot.scoring.qsos import Qsos
from robot.scoring.stations import partners, sends_the_wrong_kind
from robot.scoring.steps import Alone

Verdicts = list[tuple[str, Column]]  # the first that applies is given


def faults(qsos: Qsos) -> Verdicts:
    """Each verdict that a line can earn by itself, with the lines that earn it."""
    voids = qsos.contest.rules.checking.outside_segments == "void"
    left_out = (qsos.mark == qsos.word("excluded")) | rules.within_its_own_group(qsos)
    return [
        ("unreadable", qsos.mark == qsos.word("unreadable")),
        ("out_of_period", qsos.period == NO_PERIOD),
        ("out_of_band", ~rules.on_a_band_of_its_period(qsos)),
        ("wrong_mode", ~rules.in_a_mode_of_its_period(qsos)),
        ("off_frequency", ~rules.in_a_segment(qsos) & voids),
        ("not_in_category", left_out | ~rules.scored_by_its_category(qsos)),
        ("not_allowed", ~rules.may_be_worked(qsos)),
    ]


def judge_alone(qsos: Qsos) -> Alone:
    """Judges each line by the rules and the limits, before any other log is opened."""
    fault = first_verdict(qsos, faults(qsos), BLANK)
    void, breaches = beyond_the_limits(qsos, fault, excused=is_ruled(qsos, "credit"))
    fault[void] = qsos.word("over_limit")
    wrong_kind = np.zeros(qsos.size, np.int8)
    for index in reversed(qsos.fields):
        np.copyto(wrong_kind, index + 1, where=sends_the_wrong_kind(qsos, index, partners(qsos)))
    claim = unless_faulty(qsos, fault, [("busted_exchange", qsos.illegal | (wrong_kind > 0))])
    return Alone(fault, claim, wrong_kind, breaches)


def is_ruled(qsos: Qsos, ruling: str) -> Column:
    """Whether the committee has credited, or voided, the line."""
    ruled = np.zeros(qsos.size, bool)
    for number, entry in enumerate(qsos.entries):
        if lines := [line for line, said in entry.rulings.items() if said == ruling]:
            ruled[qsos.rows_of(number)] = np.isin(qsos.line[qsos.rows_of(number)], lines)
    return ruled


def first_verdict(qsos: Qsos, verdicts: Verdicts, otherwise: Column | int) -> Column:
    """For each line, the first of the verdicts that applies to it."""
    return first_of(
        [(applies, qsos.word(name)) for name, applies in verdicts], otherwise, qsos.size
    )


def unless_faulty(qsos: Qsos, fault: Column, verdicts: Verdicts) -> Column:
    """For each line: its fault, or else the first of the verdicts that applies, or else "ok"."""
    return np.where(fault != BLANK, fault, first_verdict(qsos, verdicts, qsos.word("ok")))
