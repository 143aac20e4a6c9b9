"""Finds the sent values of a log that we doubt. None of them is held against a partner."""

from collections import Counter
from typing import Any

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.model import Finding
from robot.scoring.qsos import Qsos
from robot.scoring.stations import entrants, sends_the_wrong_kind
from robot.scoring.steps import NOBODY, Alone, Condition, Pairs, Trust

_MOST = 0.8  # of a log's lines
_SERIES = 5  # fewer lines than this show no series


def doubt_by_itself(qsos: Qsos, alone: Alone) -> Trust:
    """Finds what each log by itself gives reason to doubt."""
    wrong_kind = [
        np.flatnonzero(sends_the_wrong_kind(qsos, index, entrants(qsos))) for index in qsos.fields
    ]
    conditions = _conditions(qsos, alone, wrong_kind)
    is_witness = qsos.of_entry([condition.is_witness for condition in conditions])
    is_vouched = _vouched_values(qsos, conditions, wrong_kind) & is_witness
    return Trust(conditions, is_witness, is_vouched, [])


def note_conditions(qsos: Qsos, trust: Trust) -> None:
    """Writes into each entry what is amiss with its log, for its receipt and its report."""
    for entry, condition, usual in zip(qsos.entries, trust.conditions, qsos.usual, strict=True):
        entry.refused, entry.swapped, entry.stuck_serial, entry.wrongly_sent = condition
        entry.usual = usual


def _conditions(qsos: Qsos, alone: Alone, wrong_kind: list[Column]) -> list[Condition]:
    scorable = qsos.count(qsos.is_in(alone.claim, ["ok", "not_in_category", "over_limit"]))
    own_calls = qsos.count(qsos.station == qsos.owner)
    conditions = []
    for number, (stuck_serial, by_serials) in enumerate(_what_the_serials_show(qsos)):
        by_calls = own_calls[number] >= max(2, _MOST * len(qsos.entries[number].log.qsos))
        conditions.append(Condition(not scorable[number], by_calls or by_serials, stuck_serial, []))
    for index, rows in enumerate(wrong_kind):
        for row in rows.tolist():
            conditions[qsos.entry[row]].wrongly_sent.append((int(qsos.line[row]), index))
    return conditions


def _vouched_values(qsos: Qsos, conditions: list[Condition], wrong_kind: list[Column]) -> Column:
    """Field by field, whether a line gives a sent value that we have no reason to doubt."""
    is_vouched: Column = (qsos.sent != BLANK) & ~qsos.misread
    if (serial := qsos.contest.field_of("serial")) is not None:
        is_stuck = qsos.of_entry([bool(condition.stuck_serial) for condition in conditions])
        is_vouched[serial, is_stuck] = False
    for number, entry in enumerate(qsos.entries):
        for index in (n for n, doubt in entry.log.doubted.items() if doubt == "inferred"):
            is_vouched[index, qsos.rows_of(number)] = False
    for index, field in enumerate(qsos.contest.rules.exchange):
        is_vouched[index] &= field.judged
        is_vouched[index, wrong_kind[index]] = False
        if any(index in own for own in qsos.usual):
            usual = qsos.usual_values(index)
            is_vouched[index, (usual != BLANK) & (qsos.sent[index] != usual)] = False
    return is_vouched


def _what_the_serials_show(qsos: Qsos) -> list[tuple[str, bool]]:
    """For each log: the number at which its serials are stuck, and whether they are swapped."""
    shown = [("", False)] * len(qsos.entries)
    if (index := qsos.contest.field_of("serial")) is None:
        return shown
    sent, received = qsos.sent[index], qsos.received[index]
    as_sent, as_received = (qsos.each(side, _number, float) for side in (sent, received))
    for number in range(len(qsos.entries)):
        rows = qsos.rows_of(number)
        if rows.stop - rows.start >= _SERIES:
            ours, theirs = _only_value(qsos, sent[rows]), _only_value(qsos, received[rows])
            has_received_a_series = _is_own_series(theirs, as_received[rows])
            is_swapped = has_received_a_series and not _is_own_series(ours, as_sent[rows])
            shown[number] = ours if ours and ours.isdigit() else "", is_swapped
    return shown


def _number(text: str) -> float:
    return float(text) if text.isdecimal() else np.nan


def _only_value(qsos: Qsos, values: Column) -> str | None:
    """The value that all the lines have, if they have but one."""
    alike = values[0] == values[-1] and (values == values[0]).all()
    return qsos.vocabulary.words[values[0]] if alike else None


def _is_own_series(only_value: str | None, numbers: Column) -> bool:
    """Whether these look like one station's: serials that count up, or one value such as M24."""
    if only_value is not None:
        return bool(only_value) and not only_value.isdigit()
    enough, numbers = _MOST * (len(numbers) - 1), numbers[~np.isnan(numbers)]
    rises = np.count_nonzero(numbers[1:] > numbers[:-1]) >= enough
    return bool(rises and np.count_nonzero(np.diff(np.sort(numbers)) == 1) >= enough)


def doubt_what_was_presumed(qsos: Qsos, trust: Trust, pairs: Pairs) -> Trust:
    """Doubts a sent value that a conversion presumed, unless most partners have copied it."""
    if not any(entry.log.doubted for entry in qsos.entries):
        return trust
    is_vouched, found = trust.is_vouched.copy(), []
    for number, entry in enumerate(qsos.entries):
        for index in entry.log.doubted:
            own = qsos.rows_of(number)
            is_paired = pairs.partner[own] != NOBODY
            sent = qsos.sent[index, own][is_paired]
            copied = qsos.received[index, pairs.partner[own][is_paired]]
            others = copied[(sent != copied) & (copied != BLANK)]
            if 2 * len(others) < len(sent):
                continue
            is_vouched[index, own] = False
            if facts := _what_most_copied(qsos, index, sent, others):
                found.append((number, Finding("sent_doubted", entry.station, facts)))
    return trust._replace(is_vouched=is_vouched, findings=found)


def _what_most_copied(qsos: Qsos, index: int, sent: Column, others: Column) -> dict[str, Any]:
    """The facts of a finding, if most partners have one and the same of the `others`."""
    value, count = next(iter(Counter(qsos.vocabulary.spelt(others)).most_common(1)), ("", 0))
    field = qsos.contest.rules.exchange[index]
    varies = field.type == "report" or (field.type == "serial" and value.isdigit())
    if varies or 2 * count <= len(sent):
        return {}
    logged = qsos.vocabulary.words[sent[0]] if field.type != "serial" else ""
    return {"field": field.name, "copied": value, "count": count, "logged": logged}
