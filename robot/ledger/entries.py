"""Turns the stored logs and the committee's corrections into entries for the scoring."""

import copy

from robot.formats.model import NO_TIME, Log
from robot.formats.reader import Reader
from robot.formats.shelf import Shelf
from robot.ledger.dossier import Dossier
from robot.ledger.roster import Standing
from robot.ledger.stored import read_version
from robot.memo import Memo
from robot.review.join import joined
from robot.rules.contest import Contest
from robot.scoring.adjudicate import claim
from robot.scoring.model import Entry
from robot.store.db import Store
from robot.store.facts import Version


def read_entry(
    store: Store, contest: Contest, files: list[Version], reader: Reader | None = None
) -> Log:
    return joined(
        [(version.file, read_version(store, contest, version, reader)) for version in files]
    )


class ReadLogs:
    """Reads each log once, however often its contest is scored. It is for one thread."""

    def __init__(self, store: Store) -> None:
        self.store, self._shelf = store, Shelf()
        self._readers: Memo[Contest, Reader] = Memo(Contest.reader)
        self._logs: dict[tuple[object, ...], Log] = {}

    def for_a_copy(self, store: Store) -> "ReadLogs":
        """For a copy of the store. The two share what either has read."""
        twin = copy.copy(self)
        twin.store = store
        return twin

    def entries(self, dossier: Dossier) -> list[Entry]:
        contest, standings = dossier.contest, dossier.roster.entries.values()
        return [entry_of(contest, standing, self._log(contest, standing)) for standing in standings]

    def _log(self, contest: Contest, standing: Standing) -> Log:
        corrections = [d.args for d in standing.decisions if d.verb in ("shift", "sent")]
        key = (
            contest,
            repr(corrections),
            *((v.id, v.code, v.call, v.erased) for v in standing.files),
        )
        if key not in self._logs:
            self._logs[key] = corrected_log(self.store, contest, self._readers[contest], standing)
            self._logs[key].shelve(self._shelf)
        return self._logs[key]


def claimed_score(store: Store, contest: Contest, standing: Standing) -> int:
    if standing.is_as_sent:
        return standing.version.claimed
    entry = entry_of(contest, standing, corrected_log(store, contest, contest.reader(), standing))
    claim(contest, [entry])
    return entry.claimed.score


def entry_of(contest: Contest, standing: Standing, log: Log) -> Entry:
    version = standing.version
    log = copy.copy(log)  # it may be in other scorings too
    log.name = standing.name
    category = standing.category if standing.category in contest.categories else ""
    entry = Entry(log, version.station, category, version.slot, version.file)
    entry.checklog, entry.disqualified = standing.checklog, standing.disqualified
    entry.unranked = standing.unranked
    for decision in standing.decisions:
        if decision.verb == "assign":
            entry.assigned[decision.args["kind"]] = decision.args["to"]
        if decision.verb in ("credit", "void"):
            entry.rulings[decision.args["line"]] = "credit" if decision.verb == "credit" else "void"
    return entry


def corrected_log(store: Store, contest: Contest, reader: Reader, standing: Standing) -> Log:
    log, shift = read_entry(store, contest, standing.files, reader), 0
    for decision in standing.decisions:
        if decision.verb == "shift":
            shift = decision.args["minutes"]  # the last one stands, so a repeat changes nothing
        elif decision.verb == "sent" and decision.args["field"] in contest.field_names:
            _correct_sent(contest, log, **{k: decision.args[k] for k in ("field", "value", "line")})
    for qso in log.qsos if shift else ():
        qso.minute += 0 if qso.minute == NO_TIME else shift
    return log


def _correct_sent(contest: Contest, log: Log, field: str, value: str, line: int | None) -> None:
    index, layout = contest.field_index(field), contest.layout()
    incomplete = {problem.line for problem in log.problems if problem.code == "missing_field"}
    for qso in log.qsos:
        if line is None or qso.line == line:
            qso.sent = (*qso.sent[:index], value, *qso.sent[index + 1 :])
            qso.guessed = tuple(guessed for guessed in qso.guessed if guessed != index)
            if qso.line in incomplete and not layout.lacking(qso.sent, qso.received):
                qso.mark = ""
                log.problems = [problem for problem in log.problems if problem.line != qso.line]
