"""What a log says that it sent, and we doubt. None of it is held against a partner."""

from collections import Counter

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.scoring.columns import key
from robot.scoring.model import Finding
from robot.scoring.qsos import Qsos
from robot.scoring.stations import entrants, sends_the_wrong_kind
from robot.scoring.steps import NOBODY, Alone, Pairs, Trust

_MOST = 0.8
_SERIES = 5  # fewer lines than this show no series


def doubt_by_itself(qsos: Qsos, alone: Alone) -> Trust:
    """Also notes in each entry what is amiss with its log as a whole."""
    scorable = qsos.count(qsos.is_in(alone.claim, ["ok", "not_in_category", "over_limit"]))
    own = qsos.count(qsos.station == qsos.owner)
    for entry, can_score, own_calls in zip(qsos.entries, scorable, own, strict=True):
        entry.refused = not can_score
        entry.swapped = own_calls >= max(2, _MOST * len(entry.log.qsos))
    is_vouched = (qsos.sent != BLANK) & ~qsos.misread
    if (serial := qsos.contest.field_of("serial")) is not None:
        _note_the_serials(qsos, serial)
        is_vouched[serial, qsos.of_entry([bool(entry.stuck_serial) for entry in qsos.entries])] = (
            False
        )
    is_witness = qsos.of_entry([entry.is_witness for entry in qsos.entries])
    is_vouched &= is_witness
    for number, entry in enumerate(qsos.entries):
        for index in (n for n, doubt in entry.log.doubted.items() if doubt == "inferred"):
            is_vouched[index, qsos.rows_of(number)] = False
    for index, field in enumerate(qsos.contest.rules.exchange):
        is_vouched[index] &= field.judged
        for row in np.flatnonzero(sends_the_wrong_kind(qsos, index, entrants(qsos))).tolist():
            is_vouched[index, row] = False
            qsos.entries[qsos.entry[row]].wrongly_sent.append((int(qsos.line[row]), index))
        is_steady = field.type not in ("report", "number") and (
            field.type != "serial" or field.values
        )
        if is_steady and field.name not in qsos.contest.rules.scoring.once_per:
            usual = _note_usual_value(qsos, index)
            is_vouched[index, (usual != BLANK) & (qsos.sent[index] != usual)] = False
    return Trust(is_witness, is_vouched, [])


def _note_the_serials(qsos: Qsos, index: int) -> None:
    sent, received = qsos.sent[index], qsos.received[index]
    as_sent, as_received = (qsos.each(side, _number, float) for side in (sent, received))
    for number, entry in enumerate(qsos.entries):
        rows = qsos.rows_of(number)
        if rows.stop - rows.start >= _SERIES:
            ours = _only_value(qsos, sent[rows])
            theirs = _only_value(qsos, received[rows])
            entry.stuck_serial = ours if ours and ours.isdigit() else ""
            if _is_own_series(theirs, as_received[rows]):
                entry.swapped |= not _is_own_series(ours, as_sent[rows])


def _number(text: str) -> float:
    return float(text) if text.isdecimal() else np.nan


def _only_value(qsos: Qsos, values: Column) -> str | None:
    alike = values[0] == values[-1] and (values == values[0]).all()
    return qsos.vocabulary.words[values[0]] if alike else None


def _is_own_series(only_value: str | None, numbers: Column) -> bool:
    """What one station sends: serials that count up, or one fixed value such as M24."""
    if only_value is not None:
        return bool(only_value) and not only_value.isdigit()
    enough, numbers = _MOST * (len(numbers) - 1), numbers[~np.isnan(numbers)]
    rises = np.count_nonzero(numbers[1:] > numbers[:-1]) >= enough
    return bool(rises and np.count_nonzero(np.diff(np.sort(numbers)) == 1) >= enough)


def _note_usual_value(qsos: Qsos, index: int) -> Column:
    """For a field that a station keeps for the whole contest: a code, or a member's number."""
    sent, rows = qsos.sent[index], np.flatnonzero(qsos.sent[index] != BLANK)
    _, first, counts = np.unique(
        key(qsos.entry[rows], sent[rows]), return_index=True, return_counts=True
    )
    by_rank = rows[first[np.lexsort((-first, counts))]]
    commonest = dict(
        zip(qsos.entry[by_rank].tolist(), qsos.vocabulary.spelt(sent[by_rank]), strict=True)
    )
    for number, value in commonest.items():
        if qsos.contest.rules.exchange[index].type != "serial" or not value.isdigit():
            qsos.entries[number].usual[index] = value
    return qsos.of_entry(
        [qsos.word(entry.usual.get(index, "")) for entry in qsos.entries], np.int32
    )


def doubt_what_was_presumed(qsos: Qsos, trust: Trust, pairs: Pairs) -> Trust:
    """Such a value of a converted log stands only if most partners have copied it."""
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
            value, count = next(
                iter(Counter(qsos.vocabulary.spelt(others)).most_common(1)), ("", 0)
            )
            field = qsos.contest.rules.exchange[index]
            is_one_value = field.type != "report" and (
                field.type != "serial" or not value.isdigit()
            )
            if count and is_one_value and 2 * count > len(sent):
                args = {"field": field.name, "copied": value, "count": count}
                args["logged"] = qsos.vocabulary.words[sent[0]] if field.type != "serial" else ""
                found.append((number, Finding("sent_doubted", entry.station, args)))
    return Trust(trust.is_witness, is_vouched, found)
