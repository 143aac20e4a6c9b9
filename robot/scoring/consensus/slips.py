"""Where a log does not have what its station sent: the partners agree with each other."""

from collections.abc import Iterator

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.columns import all_of, any_of, groups, key
from robot.scoring.consensus.model import CALL, FEWEST_LOGS, FEWEST_WITNESSES, Contradiction, Slip
from robot.scoring.consensus.values import ANY_SERIAL
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared
from robot.terms.dates import DAY

_MOST = 0.75
_FEWEST_SHIFTED = 4  # an error of 1 is a common miscopy, so this needs more
_SCATTER = 2  # minutes
_NEAR = np.array([*range(-12, 0), *range(1, 13)])  # the lines around one


def senders_slips(logs: Compared) -> list[Slip]:
    """Finds the calls, values and serial numbers that a log has otherwise than they were sent."""
    qsos, slips = logs.qsos, list(_other_values(logs, CALL))
    for index, field in enumerate(qsos.contest.rules.exchange):
        slips += _other_values(logs, index) if field.judged else ()
        if field.type == "serial" and field.judged:
            slips += _serials(logs, index)
    return sorted(slips, key=lambda slip: (slip.entry, slip.field, repr(slip.args)))


def repeating_a_slip(logs: Compared, slips: list[Slip]) -> dict[int, Contradiction]:
    """The partners who have the very value that the sender's log has by mistake."""
    qsos, found = logs.qsos, dict[int, Contradiction]()
    for slip in (slip for slip in slips if slip.args.get("throughout")):
        copies = qsos.received[slip.field, slip.copies]
        agreeing = len(set(qsos.owner[slip.copies[copies == slip.sent]].tolist()))
        repeats = slip.copies[copies == qsos.sent[slip.field, logs.pairs.partner[slip.copies]]]
        if agreeing + 1 >= FEWEST_WITNESSES:
            wrong = Contradiction(slip.field, slip.args["copied"], agreeing)
            found |= dict.fromkeys(repeats.tolist(), wrong)
    return found


def _sides(logs: Compared, field: int) -> tuple[Column, Column]:
    """The two columns of a field: what each line logged as its own, and what it copied."""
    qsos = logs.qsos
    return (qsos.owner, qsos.station) if field == CALL else (qsos.sent[field], qsos.received[field])


def _differing(logs: Compared, field: int) -> tuple[Column, Column, Column]:
    """The rows of which the partner copied something else, with what was logged and copied."""
    (logged, copies), pairs = _sides(logs, field), logs.pairs
    rows = np.flatnonzero(pairs.is_paired & (logged != pairs.theirs(copies)))
    copied = copies[pairs.partner[rows]]
    is_given = (logged[rows] != BLANK) & (copied != BLANK)
    return rows[is_given], logged[rows][is_given], copied[is_given]


def _paired_rows(logs: Compared, entry: int) -> Column:
    own = logs.qsos.rows_of(entry)
    rows: Column = own.start + np.flatnonzero(logs.pairs.is_paired[own])
    return rows


def _stretch(logs: Compared, rows: Column, concerned: Column, fewest: int) -> Column:
    """The stretch of the concerned rows that has most of `rows`, and consists mostly of them.

    So a slip may begin or end in the middle of a log, and scattered miscopies make none.
    """
    rows, concerned = (r[np.argsort(logs.qsos.minute[r], kind="stable")] for r in (rows, concerned))
    minutes, all_minutes = logs.qsos.minute[rows], logs.qsos.minute[concerned]
    # By whole minutes, so that the order of a minute's lines does not matter.
    starts = np.searchsorted(all_minutes, minutes).tolist()
    ends = np.searchsorted(all_minutes, minutes, "right").tolist()
    first, last = 0, len(rows) - 1
    while (count := last - first + 1) >= max(fewest, _MOST * len(rows)):
        if count >= _MOST * (ends[last] - starts[first]):
            stretch = concerned[starts[first] : ends[last]]
            partners = logs.qsos.owner[logs.pairs.partner[np.intersect1d(rows, stretch)]]
            return stretch if len(set(partners.tolist())) >= FEWEST_LOGS else rows[:0]
        if starts[first + 1] - starts[first] > ends[last] - ends[last - 1]:
            first += 1
        else:
            last -= 1
    return rows[:0]


def _other_values(logs: Compared, field: int) -> Iterator[Slip]:
    """Finds the slips in which the log has one call or value, and the partners have another."""
    qsos, partner = logs.qsos, logs.pairs.partner
    (sent, copies) = _sides(logs, field)
    (rows, logged, copied) = _differing(logs, field)
    if field != CALL and qsos.contest.rules.exchange[field].type == "serial":
        # Against a member's number, all serial numbers are one value.
        is_mixed = (qsos.numbers(logged) >= 0) != (qsos.numbers(copied) >= 0)
        for side in (logged, copied):
            side[is_mixed & (qsos.numbers(side) >= 0)] = qsos.word(ANY_SERIAL)
    for group in groups(key(qsos.entry[rows], logged, copied), FEWEST_LOGS):
        entry = int(qsos.entry[rows[group[0]]])
        ours = logged[group[0]]
        theirs = copied[group[0]]
        if field in qsos.entries[entry].log.doubted:
            continue  # it is held against nobody
        paired = _paired_rows(logs, entry)
        stretch = _stretch(logs, rows[group], paired[_has(qsos, sent[paired], ours)], FEWEST_LOGS)
        if not len(stretch):
            continue
        concerned = np.union1d(stretch, rows[group])
        really = np.full(len(concerned), theirs)
        if theirs == qsos.word(ANY_SERIAL):  # nothing speaks against any number that was copied
            their_copies = copies[partner[concerned]]
            really = np.where(_has(qsos, their_copies, theirs), their_copies, sent[concerned])
        args = {"copied": qsos.vocabulary.words[theirs], "count": len(group)}
        slip = Slip(entry, field, "own_call", args, partner[concerned], really)
        yield slip if field == CALL else _in_a_value(logs, slip, concerned, ours)


def _has(qsos: Qsos, words: Column, value: int) -> Column:
    found: Column = qsos.numbers(words) >= 0 if value == qsos.word(ANY_SERIAL) else words == value
    return found


def _in_a_value(logs: Compared, slip: Slip, concerned: Column, logged: int) -> Slip:
    """Completes a slip in a field of the exchange with the lines that have the wrong value.

    Those that no partner's line answers are among them.
    """
    qsos, field = logs.qsos, logs.qsos.contest.rules.exchange[slip.field]
    (sent, copies) = _sides(logs, slip.field)
    own = np.arange(*qsos.starts[slip.entry : slip.entry + 2])
    elsewhere = np.setdiff1d(_paired_rows(logs, slip.entry), concerned)
    is_wrong = _has(qsos, sent[own], logged)
    is_confirmed = sent[elsewhere] == copies[logs.pairs.partner[elsewhere]]
    if (_has(qsos, sent[elsewhere], logged) & is_confirmed).any():
        times = qsos.minute[concerned]  # at other times the station may really have sent it
        is_wrong &= (times.min() <= qsos.minute[own]) & (qsos.minute[own] <= times.max())
    is_counted = slip.args["copied"] == ANY_SERIAL or slip.args["copied"].isdecimal()
    is_steady = field.type != "serial" or not is_counted
    throughout = is_steady and (is_wrong | np.isin(sent[own], [BLANK, slip.sent[0]])).all()
    facts = {
        "field": field.name,
        "logged": qsos.vocabulary.words[logged],
        "throughout": bool(throughout),
    }
    wrong = own[is_wrong & is_steady & (field.type != "report")]
    return slip._replace(code="sent_exchange", args=slip.args | facts, own=wrong)


def _serials(logs: Compared, field: int) -> Iterator[Slip]:
    """Finds the slips in serial numbers: a run that is off by one amount, or single ones."""
    qsos, partner = logs.qsos, logs.pairs.partner
    rows, *values = _differing(logs, field)
    logged, copied = map(qsos.numbers, values)
    are_numbers = (logged >= 0) & (copied >= 0)
    rows = rows[are_numbers]
    logged = logged[are_numbers]
    copied = copied[are_numbers]
    is_mistyped = _are_mistyped(logs, field, rows, logged, copied)
    for group in groups(key(qsos.entry[rows], copied - logged), _FEWEST_SHIFTED):
        entry = int(qsos.entry[rows[group[0]]])
        shift = int(copied[group[0]] - logged[group[0]])
        paired = _paired_rows(logs, entry)
        stretch = _stretch(logs, rows[group], paired, _FEWEST_SHIFTED)
        if not len(stretch) and 4 * len(group) < len(paired):  # one band's may lie among others
            continue
        concerned = stretch if len(stretch) else rows[group]
        is_mistyped[group] = False
        sent = [
            qsos.word(str(n + shift)) for n in qsos.numbers(qsos.sent[field, concerned]).tolist()
        ]
        args = {"shift": shift, "count": int(np.isin(rows[group], concerned).sum())}
        yield Slip(entry, field, "serial_shift", args, partner[concerned], np.array(sent))
    mistyped = rows[is_mistyped & logs.trust.is_vouched[field, rows]]
    for group in groups(qsos.entry[mistyped], 1):
        own, copies = mistyped[group], partner[mistyped[group]]
        lines = {"count": len(own), "lines": qsos.line[own].tolist()}
        yield Slip(
            int(qsos.entry[own[0]]),
            field,
            "sent_serial",
            lines,
            copies,
            qsos.received[field, copies],
        )


def _are_mistyped(
    logs: Compared, field: int, rows: Column, logged: Column, copied: Column
) -> Column:
    """Whether the sender mistyped each of these serial numbers.

    Then the partner's copy fills a gap in the log's own series, and what was logged does not fit.
    """
    qsos, pairs = logs.qsos, logs.pairs
    near = np.clip(rows[:, None] + _NEAR, 0, qsos.size - 1)
    is_own = (qsos.entry[near] == qsos.entry[rows, None]) & (near == rows[:, None] + _NEAR)
    later = np.where(is_own, qsos.minute[near] - qsos.minute[rows, None], 0)
    as_sent = np.where(is_own, qsos.numbers(qsos.sent[field][near]), -1)
    copies = qsos.numbers(qsos.received[field][pairs.partner[near]])
    as_copied = np.where(is_own & pairs.is_paired[near], copies, as_sent)
    # The lines of its own minute, and of the nearest minutes before and after it that have any.
    before = np.where(later < 0, later, -DAY).max(axis=1, keepdims=True)
    after = np.where(later > 0, later, DAY).min(axis=1, keepdims=True)
    is_next = (before <= later) & (later <= after)
    is_near = (before - _SCATTER <= later) & (later <= after + _SCATTER)

    def is_among(numbers: Column, series: Column, where: Column) -> Column:
        found: Column = ((series == numbers[:, None]) & where).any(axis=1)
        return found

    def is_beside(numbers: Column) -> Column:
        return any_of(is_among(numbers, series, is_near) for series in (as_sent, as_copied))

    fills_a_gap = (is_beside(copied - 1) | (copied == 1)) & ~is_among(copied, as_copied, is_near)
    fills_a_gap &= is_beside(copied + 1) | ~(later > 0).any(axis=1)
    fits = is_among(logged - 1, as_sent, is_next & (later <= 0))
    fits |= is_among(logged + 1, as_sent, is_next & (later >= 0))
    return all_of([fills_a_gap, is_among(logged, as_copied, is_near) | ~fits])
