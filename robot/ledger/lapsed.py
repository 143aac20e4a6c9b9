"""The committee's decisions that have lapsed, or have followed their entry to another call."""

from typing import NamedTuple

from robot.ledger.corrections import ABOUT_QSOS, corrected
from robot.ledger.dossier import Dossier
from robot.store.db import Store
from robot.store.facts import Decision

ABOUT_AN_ENTRY = (
    "category",
    "checklog",
    "disqualify",
    "unrank",
    "forgive",
    "assign",
    "name",
    "address",
)


class Lapse(NamedTuple):
    """A decision whose QSO, entry or category is gone."""

    decision: Decision
    since: str  # a mark of the facts under which it lapsed. It may hold again, and lapse again


def lapsed(store: Store, dossier: Dossier) -> list[Lapse]:
    """The decisions that no longer have any effect.

    Finding them means reading logs, so the answer is stored until the facts change.
    """
    decisions = [d for d in dossier.decisions if d.verb in (*ABOUT_AN_ENTRY, *ABOUT_QSOS)]
    if not decisions or not dossier.edition.is_live:
        return []
    key = f"lapsed {dossier.contest.id}"
    basis = f"{dossier.checksum[:16]} {dossier.edition.rules.meaning} {len(dossier.all_decisions)}"
    known = store.get_json(key) or {"basis": "", "since": {}}
    if known["basis"] != basis:
        ids = map(str, _find(store, dossier, decisions))
        known = {"basis": basis, "since": {id: known["since"].get(id, basis) for id in ids}}
        with store.transaction():
            store.set(key, known)
    return [Lapse(d, since) for d in decisions if (since := known["since"].get(str(d.id)))]


class Moved(NamedTuple):
    """A decision that has followed its entry to a corrected call."""

    decision: Decision
    station: str  # the one that it is about now
    is_doubtful: bool  # the call that it names has a log of its own, which may have been meant


def moved(dossier: Dossier) -> list[Moved]:
    """The decisions that are now about another call than the one that they named."""
    roster = dossier.roster
    found: dict[tuple[int, str], Moved] = {}
    for (station, _), entry in roster.entries.items():
        for decision in entry.decisions:
            is_about_the_entry = "logs" in decision.args and "qso" not in decision.args
            if decision.station != station and is_about_the_entry:
                named = roster.entries_of(decision.station)
                is_doubtful = any(other.version.owner != entry.version.owner for other in named)
                found[decision.id, station] = Moved(decision, station, is_doubtful)
    return list(found.values())


def _find(store: Store, dossier: Dossier, decisions: list[Decision]) -> list[int]:
    """The numbers of those decisions that are in force in no entry."""
    in_force = set[int]()
    for entry in dossier.roster.entries.values():
        own = {decision.id for decision in entry.decisions}
        if any(decision.verb in ABOUT_QSOS for decision in entry.decisions):
            own.difference_update(corrected(store, dossier.contest, entry).lapsed)
        in_force |= own
    return [d.id for d in decisions if d.id not in in_force]
