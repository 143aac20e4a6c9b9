"""Adds up the logs: dupes, points, multipliers and the score."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

import numpy as np

from robot.formats.log.qso_columns import Column
from robot.rules.contest import Contest
from robot.rules.limits import OWN_ERRORS
from robot.scoring import counts, multipliers, rules
from robot.scoring.alone import is_ruled
from robot.scoring.columns import all_of, any_of, first_of, firsts
from robot.scoring.consensus.model import Consensus
from robot.scoring.dupes import Repeated, repeated, strike_dupes
from robot.scoring.judge import forgiven_slips, is_miscopied, is_rare
from robot.scoring.model import NOT_INVALID, Part, Tally
from robot.scoring.multipliers import Offered, Worked
from robot.scoring.qsos import Qsos
from robot.scoring.steps import NOBODY, Alone, Compared, Counted, Judged, Pairs

_NOWHERE = -1  # the part of a line that is in no period, or on no band, of the contest


class Worth(NamedTuple):
    """What each line would bring if it scored."""

    points: Column
    multipliers: list[Offered]
    part: Column  # the row of the score's arithmetic that it goes into
    part_names: list[str]
    repeated: Repeated


def total_score(formula: str, totals: Iterable[tuple[int, int]]) -> int:
    """The score from the points and multipliers of each period or band."""
    totals = list(totals)
    points, multipliers = sum(p for p, _ in totals), sum(m for _, m in totals)
    if formula == "points":
        return max(0, points)
    if formula == "points x multipliers":
        return max(0, points * multipliers)
    return max(0, sum(p * m for p, m in totals))


def worth_of(qsos: Qsos) -> Worth:
    """Works out the points and multipliers that each line would bring if it scored."""
    offered = [multipliers.offered(qsos, rule) for rule in qsos.contest.rules.multipliers]
    names, part = _parts(qsos)
    return Worth(rules.points(qsos), offered, part, names, repeated(qsos))


def count_as_claimed(qsos: Qsos, alone: Alone, worth: Worth) -> tuple[Counted, list[Worked]]:
    """Gives each entry its claimed score, as if the partners confirmed all that is in order.

    It also returns the multipliers that the entries hope for.
    """
    nothing = np.zeros(qsos.size, bool)
    scores = alone.claim == qsos.word("ok")
    verdict, scores, repeats = _struck(qsos, alone, worth, alone.claim, scores, nothing, nothing)
    counted = Counted(verdict, scores, np.where(scores, worth.points, 0), repeats)
    hoped = [multipliers.worked(qsos, offered, scores, scores) for offered in worth.multipliers]
    for entry, tally in zip(qsos.entries, _tallies(qsos, worth, counted, hoped), strict=True):
        entry.claimed = tally
    return counted, hoped


def count_as_checked(
    logs: Compared, consensus: Consensus, judged: Judged, worth: Worth, hoped: Sequence[Worked] = ()
) -> Counted:
    """Gives each entry its final score, and which of the multipliers `hoped` for it has lost."""
    qsos, rules_of_multipliers = logs.qsos, logs.qsos.contest.rules.multipliers
    credited, excused = is_ruled(qsos, "credit"), is_excused(qsos, judged)
    may_score = _scores_in_full(qsos, judged) | _earns_credit(qsos, logs.pairs, judged)
    verdict, scores, repeats = _struck(
        qsos, logs.alone, worth, judged.verdict, may_score, credited, excused
    )
    counted = Counted(verdict, scores, _points_as_checked(qsos, worth, verdict, scores), repeats)
    got = [
        multipliers.worked(qsos, offered, _may_bring(logs, consensus, counted, offered), scores)
        for offered in worth.multipliers
    ]
    invalid = qsos.count(~qsos.is_in(verdict, NOT_INVALID))
    errors = qsos.count(_own_errors(logs, consensus, judged, verdict) & ~excused)
    tallies = _tallies(qsos, worth, counted, got)
    for number, entry in enumerate(qsos.entries):
        entry.final, entry.invalid, entry.errors = tallies[number], invalid[number], errors[number]
    for rule, as_claimed, as_checked in zip(rules_of_multipliers, hoped, got, strict=False):
        multipliers.note_the_lost(qsos, rule, as_claimed, as_checked)
    return counted


def _scores_in_full(qsos: Qsos, judged: Judged) -> Column:
    """Whether a line is confirmed, or is with a station without a log where that is enough."""
    needs_a_log = "no_log" in qsos.contest.rules.checking.credit
    return qsos.is_in(judged.verdict, ["ok"] if needs_a_log else ["ok", "no_log"])


def _points_as_checked(qsos: Qsos, worth: Worth, verdict: Column, scores: Column) -> Column:
    """Each line's points or partial credit if it scores, and else its penalty, below 0."""
    checking = qsos.contest.rules.checking

    def by_verdict(amounts: Iterable[tuple[str, int | str]], otherwise: Column | int) -> Column:
        choices = [
            (verdict == qsos.word(name), rules.in_points(amount, worth.points))
            for name, amount in amounts
        ]
        return first_of(choices, otherwise, qsos.size)

    credit = by_verdict(checking.credit.items(), worth.points)
    return np.where(scores, credit, -by_verdict(checking.penalty.items(), 0))


def _may_bring(logs: Compared, consensus: Consensus, counted: Counted, offered: Offered) -> Column:
    """Whether a line may bring its multiplier. With partial credit, that field must be right."""
    qsos = logs.qsos
    field = rules.field_counted(qsos.contest, offered.rule)
    if field is None or "busted_exchange" not in qsos.contest.rules.checking.credit:
        return counted.scores
    busted = counted.verdict == qsos.word("busted_exchange")
    forgiven = forgiven_slips(qsos, consensus)
    return all_of([counted.scores, ~(busted & is_miscopied(logs, field, forgiven))])


def _own_errors(logs: Compared, consensus: Consensus, judged: Judged, verdict: Column) -> Column:
    """Whether a line is lost by its own entrant's error.

    A line that a partner lacks, or has at another time, is not, unless the logs show the cause.
    """
    qsos = logs.qsos
    shown = qsos.is_in(verdict, set(OWN_ERRORS) - {"not_in_log", "time_mismatch"})
    rows = np.array(list(consensus.contradicted), int)
    shown[rows] |= verdict[rows] == qsos.word("too_few_logs")
    by_its_clock = (judged.by_a_clock == qsos.entry) & qsos.is_in(verdict, OWN_ERRORS)
    by_its_slip = (verdict == qsos.word("partner_error")) & logs.pairs.theirs(judged.by_a_slip)
    return any_of([shown, by_its_clock, by_its_slip])


def is_excused(qsos: Qsos, judged: Judged) -> Column:
    """Whether the logs show that somebody else's error has cost the line."""
    by_a_clock = (judged.by_a_clock != NOBODY) & (judged.by_a_clock != qsos.entry)
    is_miscopy = qsos.is_in(judged.verdict, ["busted_call", "busted_exchange"])
    return any_of([judged.by_a_slip & is_miscopy, by_a_clock])


def _earns_credit(qsos: Qsos, pairs: Pairs, judged: Judged) -> Column:
    """Whether a line that is not confirmed scores something all the same."""
    credit = qsos.contest.rules.checking.credit
    if not (verdicts := [verdict for verdict, amount in credit.items() if amount not in (0, "0%")]):
        return np.array(False)
    rare = is_rare(qsos, pairs, judged.appearances, judged.needed)
    confirmed = (pairs.theirs(qsos.station) == qsos.owner) & ~rare
    may = np.where(pairs.is_paired, confirmed, judged.verdict == qsos.word("no_log"))
    return all_of([qsos.is_in(judged.verdict, verdicts), may])


def _struck(
    qsos: Qsos,
    alone: Alone,
    worth: Worth,
    verdict: Column,
    scores: Column,
    credited: Column,
    excused: Column,
) -> tuple[Column, Column, Column]:
    """The verdicts and the lines that score, after dupes and minimums; and what each repeats."""
    is_dupe, repeats = strike_dupes(qsos, worth.repeated, scores, credited)
    verdict, scores = verdict.copy(), scores & ~is_dupe
    verdict[is_dupe & qsos.is_in(verdict, ["ok", "no_log"])] = qsos.word("dupe")
    for number, entry in enumerate(qsos.entries):
        entry.breaches = [*alone.breaches.get(number, ())]
    void = counts.below_the_minimums(qsos, scores, credited)
    verdict[void], scores[void] = qsos.word("over_limit"), False
    counts.note_too_many_bad(qsos, verdict, excused)
    counts.note_who_has_no_place(qsos, scores)
    return verdict, scores, repeats


def _tallies(qsos: Qsos, worth: Worth, counted: Counted, worked: list[Worked]) -> list[Tally]:
    """Adds up each entry's QSOs, points, multipliers and bonuses, part by part."""
    names, given = worth.part_names, qsos.contest.rules
    cells = qsos.entry * len(names) + worth.part
    size = len(qsos.entries) * len(names)
    weighed = (
        rule.weight * np.bincount(cells[own.rows], minlength=size)
        for rule, own in zip(given.multipliers, worked, strict=True)
    )
    sums = [
        np.bincount(cells[counted.scores], minlength=size),
        np.bincount(cells, counted.points, size).astype(int),
        sum(weighed, np.zeros(size, int)),
        _bonuses(qsos, counted.scores, cells, size),
    ]
    by_entry = zip(*(column.reshape(-1, len(names)).tolist() for column in sums), strict=True)
    return [
        tally_of(qsos.contest, list(map(Part, names, *own, repeat(factor))))
        for own, factor in zip(by_entry, rules.factors(qsos), strict=True)
    ]


def _bonuses(qsos: Qsos, scores: Column, cells: Column, size: int) -> Column:
    """The bonuses that are added after multiplying, for each part of each entry's score."""
    bonuses = [bonus for bonus in qsos.contest.rules.bonuses if bonus.to == "score"]
    sums = np.zeros(size, int)
    for rule, (does_fit, points) in zip(bonuses, rules.what_they_give(qsos, bonuses), strict=True):
        rows = np.flatnonzero(scores & does_fit)
        if rule.once_per is not None:
            rows = firsts(rows, *rules.once_per(qsos, rule.once_per), qsos.station)
        np.add.at(sums, cells[rows], np.broadcast_to(points, qsos.size)[rows])
    return sums


def tally_of(contest: Contest, parts: list[Part]) -> Tally:
    """The score that these parts come to, with the entry's factor and its bonuses."""
    score = total_score(contest.rules.scoring.formula, ((p.points, p.multipliers) for p in parts))
    if (factor := parts[0].factor) != 1:
        score = int(score * Fraction(str(factor)) + Fraction(1, 2))
    score += sum(part.bonus for part in parts)
    multipliers = sum(p.multipliers for p in parts)
    qsos = sum(p.qsos for p in parts)
    return Tally(parts, multipliers, qsos, sum(p.points for p in parts), score)


def _parts(qsos: Qsos) -> tuple[list[str], Column]:
    """The rows of a score's arithmetic, which are periods or bands, and each line's."""
    contest, bands = qsos.contest, qsos.contest.rules.bands
    if contest.rules.scoring.formula.endswith("band") or len(contest.periods) == 1 < len(bands):
        names = bands
        places = {band: number for number, band in enumerate(bands)}
        part = qsos.each(qsos.band, lambda band: places.get(band, _NOWHERE), np.int16)
    else:
        names = [str(period.number) for period in contest.periods]
        part = qsos.period - 1
    # A penalty or a ruling on a line in none of them goes to the part before it.
    for number in set(qsos.entry[part == _NOWHERE].tolist()):
        own = part[qsos.rows_of(number)]
        known = np.flatnonzero(own != _NOWHERE)
        before = np.searchsorted(known, np.arange(len(own)), "right") - 1
        own[:] = own[known[np.maximum(before, 0)]] if len(known) else 0
    return names, part
