"""Finds miscopies of a value that a station sends all the time, such as its locator."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, takewhile

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.columns import groups
from robot.scoring.consensus.heard import can_testify
from robot.scoring.consensus.model import FEWEST_WITNESSES, Contradiction
from robot.scoring.qsos import Qsos
from robot.scoring.steps import Compared
from robot.terms import calls

ANY_SERIAL = "#"  # all serial numbers are one value, beside such as M24
_MAJORITY = 0.6  # of the logs that have the station
_OUTVOTED = 3  # so many logs against each one that differs

Vote = tuple[int, int]  # the value, and the station whose log has it


def steady_fields(qsos: Qsos) -> list[int]:
    """The judged fields in which a station may send one value all the time."""
    return [
        index
        for index, field in enumerate(qsos.contest.rules.exchange)
        if field.judged and field.type != "report" and (field.type != "serial" or field.values)
    ]


def steady_values(qsos: Qsos, field: int, words: Column) -> Column:
    """The words as values that can be compared between logs; BLANK for any that is not legal."""
    legal = qsos.contest.layout().fields[field].values
    is_serial = qsos.contest.rules.exchange[field].type == "serial"

    def steady(word: str) -> int:
        return qsos.word(ANY_SERIAL if is_serial and word.isdecimal() else legal[word] or "")

    return qsos.each(words, steady, np.int32)


def contradicted_values(logs: Compared) -> dict[int, Contradiction]:
    """By row, the received values that most other logs have otherwise for that station."""
    return {
        row: found
        for field in steady_fields(logs.qsos)
        for row, found in _contradicted_in(logs, field)
    }


def _contradicted_in(logs: Compared, field: int) -> Iterator[tuple[int, Contradiction]]:
    qsos, pairs = logs.qsos, logs.pairs
    is_settled = np.where(
        pairs.is_paired, pairs.theirs(logs.trust.is_vouched[field]), logs.is_answered
    )
    station = np.where(pairs.is_paired, pairs.theirs(qsos.owner), qsos.station)
    is_in_question = np.zeros(len(qsos.vocabulary), bool)
    is_in_question[station[~is_settled]] = True
    rows = np.flatnonzero(is_in_question[station] & can_testify(logs))
    values = steady_values(qsos, field, qsos.received[field, rows])
    rows, values = rows[values != BLANK], values[values != BLANK]
    differ = _where_logs_differ(station[rows], values)
    rows, values = rows[differ], values[differ]
    own_logs = {qsos.word(qsos.name_of(entry.station)) for entry in qsos.entries}
    for group in groups(station[rows], FEWEST_WITNESSES):
        group = group[np.argsort(qsos.minute[rows[group]], kind="stable")]
        own, name = rows[group], station[rows[group[0]]]
        votes = list(zip(values[group].tolist(), qsos.owner[own].tolist(), strict=True))
        right, agreeing, wrong = _outvoted(votes, _may_move(qsos, field, own))
        # What the station's own log has in any line may well have been sent.
        said = _said_by(qsos, field, name) if wrong and name in own_logs else set()
        for place in wrong:
            is_open = not is_settled[own[place]] and votes[place][0] not in said
            if is_open and not _may_be_elsewhere(
                qsos, field, own[place], own[values[group] == right]
            ):
                yield int(own[place]), Contradiction(field, qsos.vocabulary.words[right], agreeing)


def _where_logs_differ(stations: Column, values: Column) -> Column:
    one_value = np.zeros(stations.max(initial=0) + 1, np.int32)
    one_value[stations] = values
    differs = np.zeros(len(one_value), bool)
    differs[stations[values != one_value[stations]]] = True
    found: Column = differs[stations]
    return found


def _said_by(qsos: Qsos, field: int, station: int) -> set[int]:
    entries = (
        n
        for n, entry in enumerate(qsos.entries)
        if qsos.word(qsos.name_of(entry.station)) == station
    )
    sent = np.hstack([qsos.sent[field, qsos.rows_of(number)] for number in entries])
    return set(steady_values(qsos, field, sent).tolist())


def _may_move(qsos: Qsos, field: int, rows: Column) -> bool:
    """Whether the station may have sent several values: it is mobile, or the rules allow that."""
    counts_anew = qsos.contest.field_names[field] in qsos.contest.rules.scoring.once_per
    return counts_anew or any(
        map(calls.is_mobile, qsos.vocabulary.spelt(np.unique(qsos.call[rows])))
    )


def _may_be_elsewhere(qsos: Qsos, field: int, row: int, agreeing: Column) -> bool:
    """Whether the station may have been somewhere else for this QSO.

    That is so if it signed /P only here, or if its locator on this band is in no other log.
    """
    call = qsos.call[row]
    if calls.is_mobile(qsos.vocabulary.words[call]) and call not in qsos.call[agreeing]:
        return True
    is_locator = qsos.contest.rules.exchange[field].type == "locator"
    return is_locator and qsos.band[row] not in qsos.band[agreeing]


def _outvoted(votes: list[Vote], may_move: bool) -> tuple[int, int, list[int]]:
    """Of votes in the order of time: the value, how many logs have it, and the places that err."""
    logs_for = Counter(value for value, _ in set(votes))
    right, agreeing = logs_for.most_common(1)[0]
    witnesses = len({log for _, log in votes})
    is_clear = witnesses >= FEWEST_WITNESSES and agreeing >= _MAJORITY * witnesses
    if not is_clear or _has_changed(votes, right):
        return right, agreeing, []
    places = [place for place, (value, _) in enumerate(votes) if value == right]
    # Only between two QSOs from one place can a mobile station not have been elsewhere.
    judged = range(places[0], places[-1]) if may_move else range(len(votes))
    weak = {value for value, count in logs_for.items() if _OUTVOTED * count <= agreeing}
    return right, agreeing, [place for place in judged if votes[place][0] in weak]


def _has_changed(votes: list[Vote], usual: int) -> bool:
    """Whether the station seems to have changed its value.

    Then two logs in a row have one other value, or the first or the last two have any other.
    """
    runs = [list(run) for value, run in groupby(votes, lambda vote: vote[0]) if value != usual]
    ends = [list(takewhile(lambda vote: vote[0] != usual, end)) for end in (votes, votes[::-1])]
    return any(len({log for _, log in run}) > 1 for run in (*runs, *ends))
