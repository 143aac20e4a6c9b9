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


def doubt_by_itself(q: Qsos, alone: Alone) -> Trust:
    """Also notes in each entry what is amiss with its log as a whole."""
    scorable, own = (
        q.count(q.is_in(alone.claim, ["ok", "not_in_category", "over_limit"])),
        q.count(q.station == q.owner),
    )
    for entry, can_score, own_calls in zip(q.entries, scorable, own, strict=True):
        entry.refused = not can_score
        entry.swapped = own_calls >= max(2, _MOST * len(entry.log.qsos))
    is_vouched = (q.sent != BLANK) & ~q.misread
    if (serial := q.contest.field_of("serial")) is not None:
        _note_the_serials(q, serial)
        is_vouched[serial, q.of_entry([bool(entry.stuck_serial) for entry in q.entries])] = False
    is_witness = q.of_entry([entry.is_witness for entry in q.entries])
    is_vouched &= is_witness
    for number, entry in enumerate(q.entries):
        for index in (n for n, doubt in entry.log.doubted.items() if doubt == "inferred"):
            is_vouched[index, q.rows_of(number)] = False
    for index, field in enumerate(q.contest.rules.exchange):
        is_vouched[index] &= field.judged
        for row in np.flatnonzero(sends_the_wrong_kind(q, index, entrants(q))).tolist():
            is_vouched[index, row] = False
            q.entries[q.entry[row]].wrongly_sent.append((int(q.line[row]), index))
        is_steady = field.type not in ("report", "number") and (
            field.type != "serial" or field.values
        )
        if is_steady and field.name not in q.contest.rules.scoring.once_per:
            usual = _note_usual_value(q, index)
            is_vouched[index, (usual != BLANK) & (q.sent[index] != usual)] = False
    return Trust(is_witness, is_vouched, [])


def _note_the_serials(q: Qsos, index: int) -> None:
    sent, received = q.sent[index], q.received[index]
    as_sent, as_received = (q.each(side, _number, float) for side in (sent, received))
    for number, entry in enumerate(q.entries):
        rows = q.rows_of(number)
        if rows.stop - rows.start >= _SERIES:
            ours, theirs = _only_value(q, sent[rows]), _only_value(q, received[rows])
            entry.stuck_serial = ours if ours and ours.isdigit() else ""
            if _is_own_series(theirs, as_received[rows]):
                entry.swapped |= not _is_own_series(ours, as_sent[rows])


def _number(text: str) -> float:
    return float(text) if text.isdecimal() else np.nan


def _only_value(q: Qsos, values: Column) -> str | None:
    alike = values[0] == values[-1] and (values == values[0]).all()
    return q.vocabulary.words[values[0]] if alike else None


def _is_own_series(only_value: str | None, numbers: Column) -> bool:
    """What one station sends: serials that count up, or one fixed value such as M24."""
    if only_value is not None:
        return bool(only_value) and not only_value.isdigit()
    enough, numbers = _MOST * (len(numbers) - 1), numbers[~np.isnan(numbers)]
    rises = np.count_nonzero(numbers[1:] > numbers[:-1]) >= enough
    return bool(rises and np.count_nonzero(np.diff(np.sort(numbers)) == 1) >= enough)


def _note_usual_value(q: Qsos, index: int) -> Column:
    """For a field that a station keeps for the whole contest: a code, or a member's number."""
    sent, rows = q.sent[index], np.flatnonzero(q.sent[index] != BLANK)
    _, first, counts = np.unique(
        key(q.entry[rows], sent[rows]), return_index=True, return_counts=True
    )
    by_rank = rows[first[np.lexsort((-first, counts))]]
    commonest = dict(zip(q.entry[by_rank].tolist(), q.vocabulary.spelt(sent[by_rank]), strict=True))
    for number, value in commonest.items():
        if q.contest.rules.exchange[index].type != "serial" or not value.isdigit():
            q.entries[number].usual[index] = value
    return q.of_entry([q.word(entry.usual.get(index, "")) for entry in q.entries], np.int32)


def doubt_what_was_presumed(q: Qsos, trust: Trust, pairs: Pairs) -> Trust:
    """Such a value of a converted log stands only if most partners have copied it."""
    if not any(entry.log.doubted for entry in q.entries):
        return trust
    is_vouched, found = trust.is_vouched.copy(), []
    for number, entry in enumerate(q.entries):
        for index in entry.log.doubted:
            own = q.rows_of(number)
            is_paired = pairs.partner[own] != NOBODY
            sent, copied = (
                q.sent[index, own][is_paired],
                q.received[index, pairs.partner[own][is_paired]],
            )
            others = copied[(sent != copied) & (copied != BLANK)]
            if 2 * len(others) < len(sent):
                continue
            is_vouched[index, own] = False
            value, count = next(iter(Counter(q.vocabulary.spelt(others)).most_common(1)), ("", 0))
            field = q.contest.rules.exchange[index]
            is_one_value = field.type != "report" and (
                field.type != "serial" or not value.isdigit()
            )
            if count and is_one_value and 2 * count > len(sent):
                args = {"field": field.name, "copied": value, "count": count}
                args["logged"] = q.vocabulary.words[sent[0]] if field.type != "serial" else ""
                found.append((number, Finding("sent_doubted", entry.station, args)))
    return Trust(trust.is_witness, is_vouched, found)
