"""Adds up the logs: dupes, points, multipliers and the score."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.rules.schema import Multiplier
from robot.scoring import counts, rules
from robot.scoring.columns import all_of, first_of, firsts, key
from robot.scoring.judge import is_rare, is_ruled
from robot.scoring.model import NOT_INVALID, Part, Tally
from robot.scoring.qsos import Qsos

_NOWHERE = -1


class _Worked(NamedTuple):
    """The multipliers of one rule: the row in which each was first worked, and its value."""

    rows: Column
    values: Column


def total_score(formula: str, totals: Iterable[tuple[int, int]]) -> int:
    """The score from the points and multipliers of each period or band."""
    totals = list(totals)
    points, multipliers = sum(p for p, _ in totals), sum(m for _, m in totals)
    if formula == "points":
        return max(0, points)
    if formula == "points x multipliers":
        return max(0, points * multipliers)
    return max(0, sum(p * m for p, m in totals))


class Scorer:
    def __init__(self, q: Qsos) -> None:
        self._q, self._rules = q, q.contest.rules
        self._worth = rules.points(q)
        self._values = [rules.multiplier(q, rule) for rule in self._rules.multipliers]
        self._own_values = [
            rules.own_multiplier(q, rule) if rule.own == "always" else None
            for rule in self._rules.multipliers
        ]
        self._part_names, self._part = _parts(q)
        # The rows of each contact that a log has more than once, one contact after another.
        contacts = key(*rules.once_per(q, self._rules.scoring.once_per), q.station)
        order = np.argsort(contacts, kind="stable")
        same = contacts[order[1:]] == contacts[order[:-1]]
        self._repeated = (
            order[np.append(same, False) | np.insert(same, 0, False)] if q.size else order
        )
        self._contacts = contacts[self._repeated]
        self._hoped: list[_Worked] = []  # for each rule, as claimed

    def claimed(self) -> None:
        """As if every partner confirmed every line that is in order."""
        q = self._q
        q.verdict, q.scores = q.claim.copy(), q.claim == q.word("ok")
        self._strike_dupes(np.zeros(q.size, bool))
        self._hold_to_the_counts(np.zeros(q.size, bool))
        q.points = np.where(q.scores, self._worth, 0)
        self._hoped = self._multipliers([q.scores] * len(self._values))
        for entry, tally in zip(q.entries, self._tallies(self._hoped), strict=True):
            entry.claimed = tally

    def checked(self, verdicts: Column) -> None:
        q, checking = self._q, self._rules.checking
        q.verdict = verdicts
        in_full = q.is_in(verdicts, ["ok"] if "no_log" in checking.credit else ["ok", "no_log"])
        q.scores = in_full | self._earns_credit()
        self._strike_dupes(is_ruled(q, "credit"))
        self._hold_to_the_counts(is_ruled(q, "credit"))
        credit = self._by_verdict(checking.credit.items(), self._worth)
        q.points = np.where(q.scores, credit, -self._by_verdict(checking.penalty.items(), 0))
        got = self._multipliers(
            [q.scores & ~self._is_miscopied(r) for r in self._rules.multipliers]
        )
        invalid = q.count(~q.is_in(q.verdict, NOT_INVALID))
        for entry, tally, count in zip(q.entries, self._tallies(got), invalid, strict=True):
            entry.final, entry.invalid = tally, count
        for lost in zip(self._rules.multipliers, self._hoped, got, strict=False):
            self._note_lost_multipliers(*lost)

    def _hold_to_the_counts(self, credited: Column) -> None:
        q = self._q
        void = counts.below_the_minimums(q, credited)
        q.verdict[void], q.scores[void] = q.word("over_limit"), False
        counts.note_too_many_bad(q)
        counts.note_category_minimums(q)

    def _by_verdict(
        self, amounts: Iterable[tuple[str, int | str]], otherwise: Column | int
    ) -> Column:
        q = self._q
        choices = [(q.verdict == q.word(v), rules.share(n, self._worth)) for v, n in amounts]
        return first_of(choices, otherwise, q.size)

    def _earns_credit(self) -> Column:
        """Whether a line that is not confirmed scores something all the same."""
        q, credit = self._q, self._rules.checking.credit
        credited = q.is_in(
            q.verdict, (v for v, amount in credit.items() if amount not in (0, "0%"))
        )
        confirmed = (q.theirs(q.station) == q.owner) & ~is_rare(q)
        return all_of([credited, np.where(q.is_paired, confirmed, q.verdict == q.word("no_log"))])

    def _strike_dupes(self, credited: Column) -> None:
        """A line is a dupe if its log marks it so, or if an earlier one has scored that contact."""
        q = self._q
        is_marked = q.scores & (q.mark == q.word("dupe")) & ~credited
        scoring = q.scores[self._repeated]
        rows, contacts = self._repeated[scoring], self._contacts[scoring]
        anew = self._counts_anew(rows, contacts, ~is_marked[rows], credited[rows])
        last = np.maximum.accumulate(np.where(anew, np.arange(len(rows)), 0))
        repeats = ~anew & anew[last] & (contacts[last] == contacts)
        q.repeats[:], q.repeats[rows[repeats]] = 0, q.line[rows[last[repeats]]]
        if self._rules.scoring.repeat_voids_first:
            again = repeats & ~is_marked[rows] & ~credited[rows[last]]
            q.repeats[rows[last[again]]] = -q.line[rows[again]]
        is_dupe = is_marked | (q.repeats != 0)
        q.verdict[is_dupe & q.is_in(q.verdict, ["ok", "no_log"])] = q.word("dupe")
        q.scores &= ~is_dupe

    def _counts_anew(self, rows: Column, contacts: Column, may: Column, credited: Column) -> Column:
        """Of each contact's lines that may: the first, and any after `again_after_minutes`."""
        anew, again_after = credited.copy(), self._rules.scoring.again_after_minutes
        candidates = np.flatnonzero(may)
        anew[candidates[np.diff(contacts[candidates], prepend=-1) != 0]] = True
        minutes, then = self._q.minute[rows], 0
        for place in candidates.tolist() if again_after else ():
            if anew[place] or minutes[place] - then >= again_after:
                anew[place], then = True, minutes[place]
        return anew

    def _multipliers(self, counting: list[Column]) -> list[_Worked]:
        given = self._rules.multipliers, self._values, self._own_values, counting
        return list(map(self._worked, *given))

    def _worked(self, rule: Multiplier, value: Column, own: Column | None, ok: Column) -> _Worked:
        q, places = self._q, rules.once_per(self._q, rule.per)
        rows = firsts(np.flatnonzero(ok & (value != BLANK)), *places, value)
        values = value[rows]
        if own is not None:  # wherever the entrant has a QSO that scores
            active = firsts(np.flatnonzero(q.scores & (own != BLANK)), *places, own)
            rows, values = np.hstack([active, rows]), np.hstack([own[active], values])
            kept = firsts(np.arange(len(rows)), *(place[rows] for place in places), values)
            rows, values = rows[kept], values[kept]
        if rule.at_most:  # the earliest in each place
            order = np.argsort(key(*(place[rows] for place in places), rows))
            sorted_places = key(*(place[rows[order]] for place in places))
            earlier = np.arange(len(rows)) - np.searchsorted(sorted_places, sorted_places)
            rows, values = (column[order[earlier < rule.at_most]] for column in (rows, values))
        return _Worked(rows, values)

    def _is_miscopied(self, rule: Multiplier) -> Column:
        """A line with partial credit brings a multiplier only if that field was copied right."""
        q, field = self._q, rules.field_counted(self._q.contest, rule)
        if field is None or "busted_exchange" not in self._rules.checking.credit:
            return np.array(False)
        sent, busted = q.theirs(q.vouched[field]), q.verdict == q.word("busted_exchange")
        miscopied: Column = busted & q.is_paired & (sent != BLANK) & (sent != q.received[field])
        return miscopied

    def _note_lost_multipliers(self, rule: Multiplier, hoped: _Worked, got: _Worked) -> None:
        q, (rows, values), claimed = self._q, np.hstack([hoped, got]), len(hoped.rows)
        keys = key(*(column[rows] for column in rules.once_per(q, rule.per)), values)
        is_lost = ~np.isin(keys[:claimed], keys[claimed:])
        lost, words = hoped.rows[is_lost], q.vocabulary.spelt(hoped.values[is_lost])
        scopes = {"period": q.period, "band": q.band, "mode": q.mode}
        period, band, mode = (column[lost] * (name in rule.per) for name, column in scopes.items())
        places = zip(
            period.tolist(), q.vocabulary.spelt(band), q.vocabulary.spelt(mode), strict=True
        )
        for number, where, word in zip(q.entry[lost].tolist(), places, words, strict=True):
            q.entries[number].lost_multipliers.append((where, word))

    def _tallies(self, multipliers: list[_Worked]) -> list[Tally]:
        q, names = self._q, self._part_names
        cells, size = q.entry * len(names) + self._part, len(q.entries) * len(names)
        weighed = (
            rule.weight * np.bincount(cells[worked.rows], minlength=size)
            for rule, worked in zip(self._rules.multipliers, multipliers, strict=True)
        )
        sums = [
            np.bincount(cells[q.scores], minlength=size),
            np.bincount(cells, q.points, size).astype(int),
            sum(weighed, np.zeros(size, int)),
        ]
        by_entry = zip(*(column.reshape(-1, len(names)).tolist() for column in sums), strict=True)
        return [self._tally(list(map(Part, names, *own))) for own in by_entry]

    def _tally(self, parts: list[Part]) -> Tally:
        score = total_score(self._rules.scoring.formula, ((p.points, p.multipliers) for p in parts))
        multipliers, qsos = sum(p.multipliers for p in parts), sum(p.qsos for p in parts)
        return Tally(parts, multipliers, qsos, sum(p.points for p in parts), score)


def _parts(q: Qsos) -> tuple[list[str], Column]:
    """The rows of a score's arithmetic, which are periods or bands, and each line's."""
    contest, bands = q.contest, q.contest.rules.bands
    if contest.rules.scoring.formula.endswith("band") or len(contest.periods) == 1 < len(bands):
        names, places = bands, {band: number for number, band in enumerate(bands)}
        part = q.each(q.band, lambda band: places.get(band, _NOWHERE), np.int16)
    else:
        names, part = [str(period.number) for period in contest.periods], q.period - 1
    # A penalty or a ruling on a line in none of them goes to the part before it.
    for number in set(q.entry[part == _NOWHERE].tolist()):
        own = part[q.rows_of(number)]
        known = np.flatnonzero(own != _NOWHERE)
        before = np.searchsorted(known, np.arange(len(own)), "right") - 1
        own[:] = own[known[np.maximum(before, 0)]] if len(known) else 0
    return names, part
