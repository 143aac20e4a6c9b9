"""What the other logs make of a line, in the order in which the manual lists the verdicts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.alone import Verdicts, first_verdict, is_ruled, unless_faulty
from robot.scoring.columns import all_of, any_of, firsts, key
from robot.scoring.consensus.model import CALL, Consensus, Slip
from robot.scoring.model import Entry
from robot.scoring.qsos import Qsos
from robot.scoring.steps import NOBODY, Compared, Judged, Pairs
from robot.terms import calls

Rows = Column | slice

_ALL = slice(None)


class _Wrong(NamedTuple):
    """Whether each line has the call wrong, and the exchange."""

    call: Column
    exchange: Column


def cross_check(logs: Compared, wrong: _Wrong, both_lose: Column, rare: Column) -> Verdicts:
    """Each verdict that the other logs can give a line, with the lines that get it."""
    qsos, pairs = logs.qsos, logs.pairs
    cannot_be_sent = qsos.illegal | ((logs.alone.wrong_kind > 0) & ~pairs.is_paired)
    return [
        ("busted_call", wrong.call | (qsos.station == qsos.owner)),
        ("time_mismatch", pairs.far_apart),
        ("not_in_log", logs.is_answered),
        ("busted_exchange", wrong.exchange | cannot_be_sent),
        ("partner_error", both_lose),
        ("too_few_logs", rare),
        ("no_log", ~pairs.is_paired),
    ]


def judge_by_partners(logs: Compared, consensus: Consensus) -> Judged:
    """Gives each line its verdict, and finds whose slip or clock has cost it.

    The consensus changes a verdict only where the contest file or the committee says so.
    """
    qsos = logs.qsos
    appearances, needed = _count_appearances(logs)
    verdict = _verdicts(logs, consensus, is_rare(qsos, logs.pairs, appearances, needed))
    causes = _by_a_slip(logs, consensus.slips), _by_a_clock(logs, consensus, verdict)
    return Judged(verdict, *causes, appearances, needed)


def is_forgiven(qsos: Qsos, slip: Slip) -> bool:
    """Whether the contest file or the committee spares the partners the cost of this slip."""
    return (
        qsos.contest.rules.checking.senders_slips == "forgive" or qsos.entries[slip.entry].forgiven
    )


def as_really_sent(qsos: Qsos, slips: Iterable[Slip]) -> Qsos:
    """The table with the senders' slips put right.

    That is for the senders' own points, such as distances from the right locator.
    """
    corrections = [(slip.field, slip.own, int(slip.sent[0])) for slip in slips if len(slip.own)]
    return qsos.having_sent(corrections) if corrections else qsos


def forgiven_slips(qsos: Qsos, consensus: Consensus) -> list[Slip]:
    return [slip for slip in consensus.slips if is_forgiven(qsos, slip)]


def is_rare(qsos: Qsos, pairs: Pairs, appearances: Column, needed: Column) -> Column:
    """Whether the station worked is in fewer logs than the rules ask."""
    too_few: Column = appearances < needed
    return (
        too_few if qsos.contest.rules.checking.min_logs_for == "all" else too_few & ~pairs.is_paired
    )


def is_miscopied(logs: Compared, field: int, forgiven: list[Slip], rows: Rows = _ALL) -> Column:
    """Whether a line differs in this field from what the partner's line says was sent.

    What the partner's line lacks, or we doubt, is held against nobody.
    """
    qsos, partner = logs.qsos, logs.pairs.partner[rows]
    if field == CALL:
        copies, names = qsos.station, (qsos.owner, _calls_in_lines(qsos))
        differs = all_of(copies[rows] != name.take(partner) for name in names)
    else:
        copies = qsos.received[field]
        is_vouched = logs.trust.is_vouched[field].take(partner)
        differs = is_vouched & (copies[rows] != qsos.sent[field].take(partner))
    is_right = np.zeros(qsos.size, bool)
    for slip in (slip for slip in forgiven if slip.field == field):
        is_right[slip.copies] |= copies[slip.copies] == slip.sent
    return all_of([logs.pairs.is_paired[rows], differs, ~is_right[rows]])


def _against_the_partners(logs: Compared, forgiven: list[Slip], rows: Rows = _ALL) -> _Wrong:
    fields = (is_miscopied(logs, field, forgiven, rows) for field in logs.qsos.fields)
    return _Wrong(is_miscopied(logs, CALL, forgiven, rows), any_of(fields))


def _verdicts(logs: Compared, consensus: Consensus, rare: Column) -> Column:
    qsos, checking = logs.qsos, logs.qsos.contest.rules.checking
    wrong = _against_the_partners(logs, forgiven_slips(qsos, consensus))
    both_lose = _costs_both(logs, wrong, consensus)
    for row, found in consensus.contradicted.items() if checking.contradicted == "void" else ():
        (wrong.call if found.field == CALL else wrong.exchange)[row] = True
    verdicts = unless_faulty(qsos, logs.alone.fault, cross_check(logs, wrong, both_lose, rare))
    rulings = [("ok", is_ruled(qsos, "credit")), ("void", is_ruled(qsos, "void"))]
    return first_verdict(qsos, rulings, verdicts)


def _costs_both(logs: Compared, wrong: _Wrong, consensus: Consensus) -> Column:
    """Whether a line is lost for the partner's miscopy, where the rules charge both sides.

    A slip that the partner is forgiven still costs the sender, whose log is the wrong one.
    """
    checking, pairs = logs.qsos.contest.rules.checking, logs.pairs
    costs = checking.miscopied_call_costs, checking.miscopied_exchange_costs
    if "both" not in costs:
        return np.array(False)
    differs = _against_the_partners(logs, []) if consensus.slips else wrong
    costly = any_of(own for own, cost in zip(differs, costs, strict=True) if cost == "both")
    return all_of([pairs.is_paired, pairs.theirs(costly & logs.trust.is_witness)])


def _by_a_slip(logs: Compared, slips: list[Slip]) -> Column:
    """Whether a line has just what was sent, although the partner's log or the rules differ."""
    qsos, partner = logs.qsos, logs.pairs.partner
    by_a_slip = np.zeros(qsos.size, bool)
    if slips:
        rows = np.hstack([slip.copies for slip in slips])
        differs = any_of(_against_the_partners(logs, [], rows))
        still_differs = any_of(_against_the_partners(logs, slips, rows))
        by_a_slip[rows] = differs & ~still_differs
    rows = np.flatnonzero(qsos.illegal & logs.pairs.is_paired)
    by_a_slip[rows] |= (qsos.received[:, rows] == qsos.sent[:, partner[rows]]).all(axis=0) & (
        qsos.station[rows] == qsos.owner[partner[rows]]
    )
    return by_a_slip


def _by_a_clock(logs: Compared, consensus: Consensus, verdict: Column) -> Column:
    """For each line that would fare otherwise in true time, the entry whose clock is the cause."""
    qsos, true = logs.qsos, consensus.in_true_time
    cause = np.broadcast_to(np.int32(NOBODY), qsos.size)
    if qsos.minute is true.qsos.minute:
        return cause
    is_off = qsos.minute != true.qsos.minute
    rare = is_rare(true.qsos, true.pairs, *_count_appearances(true))
    fares_otherwise = verdict != _verdicts(true, consensus, rare)
    is_in_order = logs.alone.fault == BLANK  # or no partner's line has had a say
    is_mispaired = is_in_order & logs.pairs.is_paired & (logs.pairs.partner != true.pairs.partner)
    is_concerned = (fares_otherwise | is_mispaired) & (verdict != qsos.word("ok"))
    is_concerned &= ~is_ruled(qsos, "void")
    for pairs in (logs.pairs, true.pairs):
        by_the_partner = is_concerned & is_in_order & pairs.is_paired & pairs.theirs(is_off)
        cause = np.where(by_the_partner, pairs.theirs(qsos.entry), cause)
    return np.where(is_concerned & is_off, qsos.entry, cause)


def _calls_in_lines(qsos: Qsos) -> Column:
    """For each line, the own call that most QSO lines of its log have.

    It may differ from the header's, and a partner who logged either is right.
    """
    return qsos.of_entry(
        [qsos.word(qsos.name_of(_call_in_lines(entry))) for entry in qsos.entries], np.int32
    )


def _call_in_lines(entry: Entry) -> str:
    steady = (call for call, n in entry.log.own_calls.items() if 2 * n > len(entry.log.qsos))
    return calls.station(next(steady, entry.station))


def _count_appearances(logs: Compared) -> tuple[Column, Column]:
    """For each line: how many logs of its period have the station worked, and how many must."""
    qsos, checking = logs.qsos, logs.qsos.contest.rules.checking
    if not (checking.min_logs or checking.min_logs_percent):
        return np.zeros(qsos.size, np.int32), np.zeros(qsos.size, np.int32)
    places = np.unique(key(qsos.period, qsos.station), return_inverse=True)[1]
    heard = firsts(np.flatnonzero(qsos.station != qsos.owner), places, qsos.owner)
    appearances = np.bincount(places[heard], minlength=qsos.size)[places]
    by_percent = (_logs_in_its_period(logs) * checking.min_logs_percent + 99) // 100
    return appearances, np.maximum(checking.min_logs, by_percent)


def _logs_in_its_period(logs: Compared) -> Column:
    """For each line, how many stations have lines in its period. Damaged logs are left out."""
    qsos = logs.qsos
    damaged = (
        qsos.name_of(entry.station)
        for entry, condition in zip(qsos.entries, logs.trust.conditions, strict=True)
        if not condition.is_witness
    )
    sound = np.flatnonzero(~qsos.is_in(qsos.owner, damaged))
    active = qsos.period[firsts(sound, qsos.period, qsos.owner)]
    counts: Column = np.bincount(active, minlength=len(qsos.contest.periods) + 1)[qsos.period]
    return counts
