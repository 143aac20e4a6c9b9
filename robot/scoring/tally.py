"""Adds up a log: dupes, points, multipliers and the score."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, chain, compress
from typing import Any, NamedTuple

from robot.memo import Memo
from robot.rules.contest import Contest
from robot.scoring.judge import Judge, Legality
from robot.scoring.model import NOT_INVALID, Channel, Entry, Line, Mult, Part, Tally
from robot.scoring.worth import MultiplierRule, PointsTable, scope_of, share

_NOWHERE = -1


def total_score(formula: str, totals: Iterable[tuple[int, int]]) -> int:
    """The score from the points and multipliers of each period or band."""
    totals = list(totals)
    points, multipliers = sum(p for p, _ in totals), sum(m for _, m in totals)
    if formula == "points":
        return max(0, points)
    if formula == "points x multipliers":
        return max(0, points * multipliers)
    return max(0, sum(p * m for p, m in totals))


class _Worth(NamedTuple):
    """For each line of a log, what it would bring. The claimed and the final score share it."""

    points: list[int]
    parts: list[int]
    contacts: list[tuple[Channel, str]]  # two lines with the same are dupes
    mults: list[list[Mult]]  # for each rule


class Scorer:
    def __init__(self, contest: Contest) -> None:
        rules = contest.rules
        self.illegal = Legality(contest)
        self._table = PointsTable(contest)
        self._formula = rules.scoring.formula
        self._credit: dict[Any, int | str] = dict(rules.checking.credit)
        self._penalty: dict[Any, int | str] = dict(rules.checking.penalty)
        self._in_full = {"ok"} if "no_log" in self._credit else {"ok", "no_log"}
        self._again_after = rules.scoring.again_after_minutes
        self._dupe_scope = scope_of(rules.scoring.once_per)
        self._multipliers = [MultiplierRule(contest, rule) for rule in rules.multipliers]
        by_band = self._formula.endswith("band") or (
            len(contest.periods) == 1 and len(rules.bands) > 1
        )
        self._parts = rules.bands if by_band else [str(p.number) for p in contest.periods]
        index = {name: number for number, name in enumerate(self._parts)}
        self._part: Memo[Channel, int] = Memo(
            lambda channel: index.get(channel.band if by_band else str(channel.period), _NOWHERE)
        )

    def score(self, entry: Entry, judge: Judge | None = None) -> None:
        """The claimed score, as if every partner confirmed the log; with a judge, the final too."""
        lines, worth = entry.lines, self._worth(entry)
        illegal = self.illegal
        claimed = [
            x.fault or ("ok" if x.qso.tidy or not illegal[x.qso.received] else "busted_exchange")
            for x in lines
        ]
        entry.claimed, hoped = self._tally(entry, worth, claimed, None)
        if judge is None:
            return
        verdicts = judge.verdicts(entry, claimed)
        for index, line in enumerate(lines) if entry.rulings else ():
            if ruling := entry.rulings.get(line.qso.line):
                verdicts[index] = "ok" if ruling == "credit" else "void"
        entry.final, got = self._tally(entry, worth, verdicts, judge)
        entry.invalid = len(verdicts) - sum(map(NOT_INVALID.__contains__, verdicts))
        entry.lost_multipliers = [m for a, b in zip(hoped, got, strict=True) for m in a.keys() - b]

    def _worth(self, entry: Entry) -> _Worth:
        qsos, channels = [x.qso for x in entry.lines], [x.channel for x in entry.lines]
        parts = self._part.of(channels)
        if _NOWHERE in parts:  # a penalty or a ruling on such a line goes to the part before it
            first = next((part for part in parts if part != _NOWHERE), 0)
            parts = list(accumulate(parts, lambda a, b: a if b == _NOWHERE else b, initial=first))[
                1:
            ]
        return _Worth(
            self._table.points(qsos, channels),
            parts,
            list(zip(self._dupe_scope.of(channels), [qso.station for qso in qsos], strict=True)),
            [
                list(zip(rule.scope.of(channels), rule.values(entry.station, qsos), strict=True))
                for rule in self._multipliers
            ],
        )

    def _tally(
        self, entry: Entry, worth: _Worth, verdicts: list[str], judge: Judge | None
    ) -> tuple[Tally, list[dict[Mult, int]]]:
        """Leaves each line with its verdict and points. Also returns each rule's multipliers."""
        lines, in_full = entry.lines, self._in_full
        parts = [Part(name) for name in self._parts]
        scored: dict[tuple[Channel, str], Line] = {}
        for line, verdict, points, part, contact in zip(
            lines, verdicts, worth.points, worth.parts, worth.contacts, strict=True
        ):
            line.verdict = verdict
            scores = verdict in in_full or self._earns_credit(line, judge)
            if scores and (contact in scored or line.qso.mark):
                scores = not self._is_dupe(entry, line, scored.get(contact))
            if scores:
                scored[contact] = line
                parts[part].qsos += 1
                if verdict not in in_full:
                    points = share(self._credit[verdict], points)
            else:
                points = -share(self._penalty.get(line.verdict, 0), points) if judge else 0
            line.scores, line.points = scores, points
            parts[part].points += points
        mults = [
            self._worked(lines, rule, all_of_rule, worth.parts)
            for rule, all_of_rule in zip(self._multipliers, worth.mults, strict=True)
        ]
        for part, count in Counter(chain.from_iterable(map(dict.values, mults))).items():
            parts[part].multipliers = count
        tally = Tally(
            parts, sum(map(len, mults)), sum(p.qsos for p in parts), sum(p.points for p in parts)
        )
        tally.score = total_score(self._formula, ((p.points, p.multipliers) for p in parts))
        return tally, mults

    def _worked(
        self, lines: list[Line], rule: MultiplierRule, mults: list[Mult], parts: list[int]
    ) -> dict[Mult, int]:
        """Each multiplier, with the part in which it was first worked."""
        counts = [line.scores for line in lines]
        if "busted_exchange" in self._credit and rule.field is not None:
            for index, line in enumerate(lines):
                if line.verdict == "busted_exchange" and line.partner:
                    theirs = line.partner.vouched[rule.field]
                    counts[index] &= theirs in ("", line.qso.received[rule.field])
        first = dict(compress(zip(mults[::-1], parts[::-1], strict=True), counts[::-1]))
        for scope in set(rule.scope.values()):
            first.pop((scope, ""), None)
        return first

    def _earns_credit(self, line: Line, judge: Judge | None) -> bool:
        """Whether a line that is not confirmed scores something all the same."""
        if judge is None or self._credit.get(line.verdict, 0) in (0, "0%"):
            return False
        if line.partner is None:
            return line.verdict == "no_log"
        return line.partner.qso.station == line.owner and not judge.is_rare(line)

    def _is_dupe(self, entry: Entry, line: Line, earlier: Line | None) -> bool:
        if entry.rulings.get(line.qso.line) == "credit":
            return False
        if line.qso.mark != "dupe":
            if earlier is None:
                return False
            if self._again_after and line.qso.minute - earlier.qso.minute >= self._again_after:
                return False
        line.repeats = earlier.qso.line if earlier else 0
        if line.verdict in ("ok", "no_log"):
            line.verdict = "dupe"
        return True
