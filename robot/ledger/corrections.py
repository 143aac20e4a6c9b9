"""An entry's log with the committee's decisions about its QSOs.

Such a decision names a QSO of the log in which the committee saw it. Lines move when a file is
added, corrected or converted again, so the QSO is looked for each time.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from robot.formats.cabrillo.completing import complete
from robot.formats.log.model import NO_TIME, Log, Qso
from robot.formats.reader import Reader
from robot.ledger.entry import Entry
from robot.ledger.stored import read_version
from robot.review.join import joined
from robot.review.same_qso import Pair, same_qsos
from robot.rules.contest import Contest
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Decision, Version

ABOUT_QSOS = ("credit", "void", "shift", "sent")


@dataclass
class Corrected:
    """An entry's log after the committee's decisions, and what became of each decision."""

    log: Log
    lines: dict[int, int] = field(default_factory=dict)  # by decision: where its QSO is now
    lapsed: list[int] = field(default_factory=list)  # the decisions whose QSOs are gone


class EntryLog:
    """The logs of an entry, read and joined."""

    def __init__(
        self,
        store: Store,
        contest: Contest,
        files: list[Version],
        reader: Reader | None = None,
        given: dict[int, dict[str, str]] | None = None,
    ) -> None:
        self._store, self._contest, self._reader = store, contest, reader
        self._files = files
        parts = [(version.file, read_version(store, contest, version, reader)) for version in files]
        for version, (_, log) in zip(files, parts, strict=True):
            if values := (given or {}).get(version.id):
                complete(log, contest.layout(), values)
        self.log = joined(parts)
        self._sizes = [len(log.qsos) for _, log in parts]

    def name_of(self, line: int) -> dict[str, Any]:
        """The arguments by which a decision names the QSO that is in this line now."""
        version, qsos, qso = next(
            (version, qsos, qso)
            for version, qsos in self._by_file()
            for qso in qsos
            if qso.line == line
        )
        repeat = [twin.line for twin in _at(qsos, qso.minute, qso.call)].index(line)
        named = {"minute": qso.minute, "call": qso.call, "repeat": repeat}
        return {"logs": [version.id], "qso": named}

    def line_of(self, decision: Decision) -> int | None:
        """The line in which the decision's QSO is now, or None if that QSO is gone."""
        if not (named := decision.args.get("qso")):  # as an earlier release stored it
            line = decision.args["line"]
            return next((qso.line for qso in self.log.qsos if qso.line == line), None)
        pairs = self._then_and_now(decision.args["logs"][0])
        twins = _at([then for then, _ in pairs], named["minute"], named["call"])
        own = twins[named["repeat"] :][:1]
        return next((now.line for then, now in pairs if now and own and then is own[0]), None)

    def with_the_times_of(self, log: int) -> list[Qso]:
        """The QSOs of the files that still have this log's times."""
        pairs = [(then, now) for then, now in self._then_and_now(log) if now]
        kept = {now.line for then, now in pairs if then.minute == now.minute}
        if 2 * len(kept) <= len(pairs):
            return []
        files = (qsos for _, qsos in self._by_file() if any(qso.line in kept for qso in qsos))
        return [qso for qsos in files for qso in qsos]

    def corrected(self, decisions: list[Decision]) -> Corrected:
        """Applies the decisions to the log. That changes the log, so it is called only once."""
        found, shifts = Corrected(self.log), dict[int, int]()
        for decision in decisions:
            if decision.verb == "shift":
                # The last one stands, so a repeat changes nothing.
                shifts |= self._shifts_of(decision, found)
            elif decision.args.get("line"):
                self._find_line(decision, found)
        for decision in decisions:
            if decision.verb == "sent" and decision.id not in found.lapsed:
                self._correct_sent(decision, found)
        for qso in self.log.qsos if shifts else ():
            qso.minute += 0 if qso.minute == NO_TIME else shifts.get(qso.line, 0)
        return found

    def _shifts_of(self, decision: Decision, found: Corrected) -> dict[int, int]:
        """The minutes by which a `shift` moves each line. It lapses if a log has new times."""
        logs = decision.args.get("logs") or [version.id for version in self._files]
        qsos = [self.with_the_times_of(log) for log in logs]
        if not all(qsos):
            found.lapsed.append(decision.id)
        return {qso.line: decision.args["minutes"] for own in qsos for qso in own}

    def _find_line(self, decision: Decision, found: Corrected) -> None:
        if line := self.line_of(decision):
            found.lines[decision.id] = line
        else:
            found.lapsed.append(decision.id)

    def _by_file(self) -> list[tuple[Version, list[Qso]]]:
        """Each log of the entry, with its share of the joined QSOs."""
        found, qsos = [], list(self.log.qsos)
        for version, size in zip(self._files, self._sizes, strict=True):
            found.append((version, qsos[:size]))
            del qsos[:size]
        return found

    def _then_and_now(self, log: int) -> list[tuple[Qso, Qso | None]]:
        """Each QSO of that log, and what it is in the entry today."""
        files = self._by_file()
        if own := next((qsos for version, qsos in files if version.id == log), None):
            return [(qso, qso) for qso in own]
        replaced = facts.version(self._store, log)
        then = list(read_version(self._store, self._contest, replaced, self._reader).qsos)
        successors = (qsos for version, qsos in files if not version.is_part_with(replaced))
        pairs: list[Pair] = same_qsos(then, [qso for qsos in successors for qso in qsos])
        now = {old.line: new for old, new in pairs}
        return [(qso, now.get(qso.line)) for qso in then]

    def _correct_sent(self, decision: Decision, found: Corrected) -> None:
        """Applies a `sent` decision. It lapses if the rules no longer have its field."""
        contest, log, line = self._contest, self.log, found.lines.get(decision.id)
        if decision.args["field"] not in contest.field_names:
            found.lapsed.append(decision.id)
            return
        index = contest.field_index(decision.args["field"])
        correct_sent(contest, log, index, decision.args["value"], line)


def correct_sent(contest: Contest, log: Log, index: int, value: str, line: int | None) -> None:
    """Sets one field of the sent exchange to `value`, in one line or in all.

    Where a log has more than one value, its station may really have moved. So a correction of all
    lines is not held against the partners of those that had a rarer value.
    """
    values = Counter(qso.sent[index] for qso in log.qsos)
    is_steady = line is None and contest.rules.exchange[index].type not in ("report", "serial")
    rarer = {other for other, _ in values.most_common()[1:] if is_steady} - {"", value}
    layout = contest.layout()
    if line is None:
        log.doubted = {n: doubt for n, doubt in log.doubted.items() if n != index}
        log.completed = {n: given for n, given in log.completed.items() if n != index}
        log.sources = [s for s in log.sources if (s.side, s.field) != ("sent", index)]
    incomplete = {problem.line for problem in log.problems if problem.code == "missing_field"}
    for qso in log.qsos:
        if line is None or qso.line == line:
            qso.guessed = tuple(guessed for guessed in qso.guessed if guessed != index)
            qso.guessed += (index,) if qso.sent[index] in rarer else ()
            qso.sent = (*qso.sent[:index], value, *qso.sent[index + 1 :])
            if qso.line in incomplete and not layout.lacking(qso.sent, qso.received):
                qso.mark = ""
                log.problems = [p for p in log.problems if p.line != qso.line]


def corrected(
    store: Store, contest: Contest, entry: Entry, reader: Reader | None = None
) -> Corrected:
    """Reads an entry's logs, joins them, and applies the committee's decisions."""
    return EntryLog(store, contest, entry.logs, reader, entry.given).corrected(entry.decisions)


def _at(qsos: list[Qso], minute: int, call: str) -> list[Qso]:
    return [qso for qso in qsos if (qso.minute, qso.call) == (minute, call)]
