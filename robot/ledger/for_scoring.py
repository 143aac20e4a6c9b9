"""Turns the stored logs and the committee's corrections into entries for the scoring."""

import copy

from robot.basics.memo import Memo
from robot.formats.log.model import Log
from robot.formats.log.texts_on_disk import Shelf
from robot.formats.reader import Reader
from robot.ledger.corrections import ABOUT_QSOS, Corrected, EntryLog, corrected
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.rules.contest import Contest
from robot.scoring import model
from robot.scoring.adjudicate import claim
from robot.store.db import Store
from robot.store.facts import Version


def read_entry(
    store: Store, contest: Contest, files: list[Version], reader: Reader | None = None
) -> Log:
    """An entry's logs joined into one, without the committee's decisions."""
    return EntryLog(store, contest, files, reader).log


class ReadLogs:
    """Reads each log once, however often its contest is scored. It is for one thread."""

    def __init__(self, store: Store) -> None:
        self.store, self._shelf = store, Shelf()
        self._readers: Memo[Contest, Reader] = Memo(Contest.reader)
        self._logs: dict[tuple[object, ...], Corrected] = {}

    def for_a_copy(self, store: Store) -> "ReadLogs":
        """A twin for a copy of the store. The two share what either has read."""
        twin = copy.copy(self)
        twin.store = store
        return twin

    def entries(self, dossier: Dossier) -> list[model.Entry]:
        """All of the edition's entries, ready to be scored."""
        contest, entries = dossier.contest, dossier.roster.entries.values()
        return [entry_of(contest, entry, self._log(contest, entry)) for entry in entries]

    def _log(self, contest: Contest, entry: Entry) -> Corrected:
        key = (
            contest,
            repr([(d.id, d.verb, d.args) for d in entry.decisions if d.verb in ABOUT_QSOS]),
            repr(entry.given),
            *((v.id, v.code, v.call, v.erased) for v in entry.logs),
        )
        if key not in self._logs:
            self._logs[key] = corrected(self.store, contest, entry, self._readers[contest])
            self._logs[key].log.shelve(self._shelf)
        return self._logs[key]


def claimed_score(store: Store, contest: Contest, entry: Entry) -> int:
    """An entry's claimed score. It is worked out anew only if the log is not as it was sent."""
    if entry.is_as_sent:
        return entry.version.claimed
    scored = entry_of(contest, entry, corrected(store, contest, entry))
    claim(contest, [scored])
    return scored.claimed.score


def entry_of(contest: Contest, entry: Entry, read: Corrected) -> model.Entry:
    """The scoring's own `Entry` for one of the roster's, with the decisions as its fields."""
    version = entry.version
    log = copy.copy(read.log)  # it may be in other scorings too
    log.name = entry.name
    category = entry.category if entry.category in contest.categories else ""
    scored = model.Entry(log, version.station, category, version.slot, version.file)
    scored.checklog, scored.disqualified = entry.checklog, entry.disqualified
    scored.unranked, scored.lacks = entry.unranked, list(entry.lacks)
    scored.decided = {
        d.id: read.lines.get(d.id) for d in entry.decisions if d.id not in read.lapsed
    }
    for decision in entry.decisions:
        scored.forgiven |= decision.verb == "forgive"
        if decision.verb == "shift" and decision.id in scored.decided:
            scored.shifted = decision.args["minutes"]
        if decision.verb == "assign":
            scored.assigned[decision.args["kind"]] = decision.args["to"]
        if decision.verb in ("credit", "void") and (line := read.lines.get(decision.id)):
            scored.rulings[line] = "credit" if decision.verb == "credit" else "void"
    return scored
