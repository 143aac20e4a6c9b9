"""What hangs on a finding: how the scores and places would move if its lines fared otherwise.

It is an estimate, since it leaves out dupes, penalties for a line that is voided, and limits.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from msgspec import structs

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring import rules
from robot.scoring.adjudicate import Results
from robot.scoring.columns import how_many
from robot.scoring.judge import as_really_sent
from robot.scoring.model import Entry, Finding, Part
from robot.scoring.tally import tally_of, worth_of

_NO_ROWS = np.zeros(0, int)

Cell = tuple[int, int, int]  # a finding, an entry, and a part of its score


class Noticed(NamedTuple):
    """A finding, with the lines or the whole entry whose fate it puts in question."""

    finding: Finding
    rows: Column = _NO_ROWS
    entry: Entry | None = None
    repriced: Column = _NO_ROWS  # a sender's own rows, whose points go by what it sent


def with_their_stakes(results: Results, noticed: Sequence[Noticed]) -> Iterator[Finding]:
    """The findings, each with the points and the number of places that hang on it."""
    places, scores = _Places(results), _scores_otherwise(results, noticed)
    for number, (finding, _, entry, _) in enumerate(noticed):
        if entry:
            finding.points = entry.final.score
            finding.places = places.moved_without(entry)
        else:
            finding.points = sum(abs(new - e.final.score) for e, new in scores[number].items())
            finding.places = places.moved_by(scores[number])
        yield finding


def _scores_otherwise(results: Results, noticed: Sequence[Noticed]) -> dict[int, dict[Entry, int]]:
    """For each finding: the scores if its lost lines scored, and those that score were lost."""
    entries = results.checked.qsos.entries
    parts: dict[tuple[int, int], list[Part]] = {}
    for (finding, entry, part), points, multipliers in (
        *_changes(results, noticed),
        *_repriced(results, noticed),
    ):
        if (finding, entry) not in parts:
            parts[finding, entry] = list(map(structs.replace, entries[entry].final.parts))
        parts[finding, entry][part].points += points
        parts[finding, entry][part].multipliers += multipliers
    scores: dict[int, dict[Entry, int]] = defaultdict(dict)
    for (finding, entry), own in parts.items():
        scores[finding][entries[entry]] = tally_of(results.contest, own).score
    return scores


def _changes(results: Results, noticed: Sequence[Noticed]) -> Iterator[tuple[Cell, int, int]]:
    """The points and the multipliers that a cell would gain."""
    checked, true = results.checked, results.checked.consensus.in_true_time
    qsos, counted = true.qsos, checked.counted
    rows = np.hstack([_NO_ROWS, *(own.rows for own in noticed)])
    findings = np.repeat(np.arange(len(noticed)), [len(own.rows) for own in noticed])
    could_score = (true.alone.claim[rows] == qsos.word("ok")) & (counted.repeats[rows] == 0)
    rows, findings = rows[could_score], findings[could_score]
    if not len(rows):
        return
    worth = checked.worth if qsos is checked.qsos else worth_of(qsos)
    gains = checked.is_loss[rows]
    cells: list[Cell] = _tuples(findings, qsos.entry[rows], worth.part[rows])
    points = np.where(gains, worth.points[rows], 0) - counted.points[rows]
    yield from ((cell, gained, 0) for cell, gained in zip(cells, points.tolist(), strict=True))
    more_lines = (gains.astype(int) - counted.scores[rows]).tolist()
    for rule, value, _ in worth.multipliers:
        columns = [value, *rules.once_per(qsos, rule.per)]
        keys = _tuples(*(column[rows] for column in columns), findings)
        lines_now = how_many(rows, counted.scores, *columns).tolist()
        gained = _multipliers_gained(keys, lines_now, more_lines)
        for key, cell in dict(zip(keys, cells, strict=True)).items():
            if key[0] != BLANK and gained[key]:
                yield cell, 0, gained[key] * rule.weight


def _multipliers_gained(
    keys: list[Any], lines_now: list[int], more_lines: list[int]
) -> dict[Any, int]:
    """For each multiplier and finding: 1 if it would be won, -1 if it would be lost, else 0."""
    now = dict(zip(keys, lines_now, strict=True))
    then = dict(now)
    for key, more in zip(keys, more_lines, strict=True):
        then[key] += more
    return {key: (then[key] > 0) - (now[key] > 0) for key in now}


def _repriced(results: Results, noticed: Sequence[Noticed]) -> Iterator[tuple[Cell, int, int]]:
    """The points that a cell would gain if its lines had what was really sent."""
    checked = results.checked
    if not any(len(own.repriced) for own in noticed):
        return
    points = rules.points(as_really_sent(checked.qsos, checked.consensus.slips))
    for finding, own in enumerate(noticed):
        rows = own.repriced[~checked.is_loss[own.repriced]]
        gained = points[rows] - checked.counted.points[rows]
        for entry, part, more in _tuples(
            checked.qsos.entry[rows], checked.worth.part[rows], gained
        ):
            yield (finding, entry, part), more, 0


def _tuples(*columns: Column) -> list[Any]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


class _Places:
    """The scores of those who are ranked together, in rising order."""

    def __init__(self, results: Results) -> None:
        ranked = [(row, entry) for row, entry in results.table if row.place]
        self._ranking = {entry: row.ranking for row, entry in ranked}
        self._entries: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for row, entry in reversed(ranked):
            self._entries[row.ranking].append(entry)
        self._scores = {k: [e.final.score for e in own] for k, own in self._entries.items()}

    def moved_without(self, entry: Entry) -> int:
        """How many entries would get another place if this one were taken out."""
        if entry not in self._ranking:
            return int(not (entry.checklog or entry.disqualified))
        return bisect_right(self._scores[self._ranking[entry]], entry.final.score)

    def moved_by(self, scores: dict[Entry, int]) -> int:
        """How many entries would get another place."""
        changed = defaultdict(list)
        for entry in scores.keys() & self._ranking.keys():
            changed[self._ranking[entry]].append(entry)
        return sum(self._moved(ranking, own, scores) for ranking, own in changed.items())

    def _moved(self, ranking: tuple[str, str], changed: list[Entry], new: dict[Entry, int]) -> int:
        # Only those between the lowest and the highest score concerned can move.
        ends = [score for entry in changed for score in (entry.final.score, new[entry])]
        span = slice(*(bisect_right(self._scores[ranking], n) for n in (min(ends) - 1, max(ends))))
        before = self._scores[ranking][span]
        after = [new.get(entry, entry.final.score) for entry in self._entries[ranking][span]]
        ordered = sorted(after)
        return sum(
            bisect_right(before, was) != bisect_right(ordered, now)
            for was, now in zip(before, after, strict=True)
        )
