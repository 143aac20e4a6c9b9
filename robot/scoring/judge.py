"""The verdicts, in the order of the table in docs/adjudication.md. The tally finds dupes."""

from collections import defaultdict

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.rules.contest import NO_PERIOD, Contest
from robot.scoring import rules
from robot.scoring.columns import all_of, any_of, first_of, firsts, key
from robot.scoring.limits import beyond_the_limits
from robot.scoring.model import Entry
from robot.scoring.qsos import Qsos
from robot.scoring.stations import partners, sends_the_wrong_kind
from robot.scoring.steps import Alone, Disputes, Judged, Pairs, Trust
from robot.terms import calls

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


def cross_check(q: Qsos, alone: Alone, trust: Trust, pairs: Pairs, rare: Column) -> Verdicts:
    """What the partner's log makes of a line that is in order."""
    checking, paired = q.contest.rules.checking, pairs.is_paired
    wrong_call = paired & ~_has_the_call(q, pairs)
    miscopied = any_of(is_miscopied(q, trust, pairs, index) for index in q.fields)
    costs_both = (wrong_call & (checking.miscopied_call_costs == "both")) | (
        miscopied & (checking.miscopied_exchange_costs == "both")
    )
    return [
        ("busted_call", wrong_call),
        ("time_mismatch", pairs.far_apart),
        ("not_in_log", is_answered_for(q, pairs)),
        ("busted_exchange", q.illegal | miscopied | ((alone.wrong_kind > 0) & ~paired)),
        ("partner_error", paired & pairs.theirs(costs_both & trust.is_witness)),
        ("too_few_logs", rare),
        ("no_log", ~paired),
    ]


def judge_alone(q: Qsos) -> Alone:
    fault = _first(q, faults(q), BLANK)
    fault[beyond_the_limits(q, fault, excused=is_ruled(q, "credit"))] = q.word("over_limit")
    wrong_kind = np.zeros(q.size, np.int8)
    for index in reversed(q.fields):
        np.copyto(wrong_kind, index + 1, where=sends_the_wrong_kind(q, index, partners(q)))
    claim = _unless_faulty(q, fault, [("busted_exchange", q.illegal | (wrong_kind > 0))])
    return Alone(fault, claim, wrong_kind)


def judge_by_partners(
    q: Qsos, alone: Alone, trust: Trust, pairs: Pairs, disputes: Disputes
) -> Judged:
    appearances, needed = _count_appearances(q)
    verdicts = cross_check(q, alone, trust, pairs, is_rare(q, pairs, appearances, needed))
    rulings = [("ok", is_ruled(q, "credit")), ("void", is_ruled(q, "void"))]
    verdict = _first(q, rulings, _unless_faulty(q, alone.fault, verdicts))
    miscopied = q.is_in(verdict, ["busted_call", "busted_exchange"])
    is_excused = miscopied & pairs.is_paired & pairs.theirs(disputes.disputed)
    return Judged(verdict, is_excused, appearances, needed)


def is_rare(q: Qsos, pairs: Pairs, appearances: Column, needed: Column) -> Column:
    too_few: Column = appearances < needed
    return too_few if q.contest.rules.checking.min_logs_for == "all" else too_few & ~pairs.is_paired


def is_miscopied(q: Qsos, trust: Trust, pairs: Pairs, field: int) -> Column:
    """What the partner did not log as sent, or we doubt, is held against nobody."""
    differs = pairs.theirs(q.sent[field]) != q.received[field]
    return all_of([pairs.is_paired, differs, pairs.theirs(trust.is_vouched[field])])


def is_ruled(q: Qsos, ruling: str) -> Column:
    """Whether the committee has credited, or voided, the line."""
    ruled = np.zeros(q.size, bool)
    for number, entry in enumerate(q.entries):
        if lines := [line for line, said in entry.rulings.items() if said == ruling]:
            ruled[q.rows_of(number)] = np.isin(q.line[q.rows_of(number)], lines)
    return ruled


def _first(q: Qsos, verdicts: Verdicts, otherwise: Column | int) -> Column:
    return first_of([(applies, q.word(name)) for name, applies in verdicts], otherwise, q.size)


def _unless_faulty(q: Qsos, fault: Column, verdicts: Verdicts) -> Column:
    return np.where(fault != BLANK, fault, _first(q, verdicts, q.word("ok")))


def _has_the_call(q: Qsos, pairs: Pairs) -> Column:
    """The partner's call, or the other one that the partner's own QSO lines have."""
    in_lines = q.of_entry(
        [q.word(q.name_of(_call_in_lines(entry))) for entry in q.entries], np.int32
    )
    return any_of(q.station == pairs.theirs(call) for call in (q.owner, in_lines))


def _call_in_lines(entry: Entry) -> str:
    steady = (call for call, n in entry.log.own_calls.items() if 2 * n > len(entry.log.qsos))
    return calls.station(next(steady, entry.station))


def is_answered_for(q: Qsos, pairs: Pairs) -> Column:
    """Whether a line is not paired, although its station's log has this period and this band."""
    present = defaultdict(set)
    rows = firsts(np.flatnonzero(q.period != NO_PERIOD), q.entry, q.period, q.band)
    bands = q.vocabulary.spelt(q.band[rows])
    for number, period, band in zip(
        q.entry[rows].tolist(), q.period[rows].tolist(), bands, strict=True
    ):
        present[number].add((period, band))
    answers = [
        (q.word(q.name_of(entry.station)), period, q.word(band))
        for number, entry in enumerate(q.entries)
        if entry.is_witness
        for period, band in _spoken_for(q.contest, entry, present[number])
    ]
    asked, found = np.flatnonzero(~pairs.is_paired), np.zeros(q.size, bool)
    questions = np.array([q.station[asked], q.period[asked], q.band[asked]])
    keys = key(*np.hstack([questions, np.array(answers, np.int32).reshape(-1, 3).T]))
    found[asked] = np.isin(keys[: len(asked)], keys[len(asked) :])
    return found


def _spoken_for(
    contest: Contest, entry: Entry, present: set[tuple[int, str]]
) -> set[tuple[int, str]]:
    """A log answers for a period if its category scores that period, or it has a line there."""
    code = entry.category
    category, periods = contest.categories.get(code), {period for period, _ in present}
    for span in contest.periods if category else ():
        if any(contest.scores(code, span.number, b, m) for b in span.bands for m in span.modes):
            periods.add(span.number)
    bands = (category.bands if category else None) or contest.rules.bands
    if len(contest.rules.bands) > 1 and (entry.log.format == "edi" or (entry.slot and not code)):
        bands = [band for _, band in present]  # each band has a file of its own
    return present | {(period, band) for period in periods for band in bands}


def _count_appearances(q: Qsos) -> tuple[Column, Column]:
    checking = q.contest.rules.checking
    if not (checking.min_logs or checking.min_logs_percent):
        return np.zeros(q.size, np.int32), np.zeros(q.size, np.int32)
    places = np.unique(key(q.period, q.station), return_inverse=True)[1]
    heard = firsts(np.flatnonzero(q.station != q.owner), places, q.owner)
    appearances = np.bincount(places[heard], minlength=q.size)[places]
    doubted = q.is_in(q.owner, (q.name_of(e.station) for e in q.entries if not e.is_witness))
    active = q.period[firsts(np.flatnonzero(~doubted), q.period, q.owner)]
    logs = np.bincount(active, minlength=len(q.contest.periods) + 1)[q.period]
    return appearances, np.maximum(
        checking.min_logs, (logs * checking.min_logs_percent + 99) // 100
    )
