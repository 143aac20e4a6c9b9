"""Finds an entry that has a log's QSOs under nearly the same call, and from another address.

Nothing proves that one person sent both, so neither replaces the other, and people are told.
"""

from robot.formats.log.model import Log
from robot.ledger.dossier import Dossier
from robot.ledger.stored import EarlierLogs
from robot.review.join import ALIKE_BY_CHANCE
from robot.scoring.same_log import are_the_same, contacts
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Version
from robot.terms.calls import edits


def under_another_call(store: Store, dossier: Dossier, version: Version, log: Log) -> str:
    """The station whose entry has this log's QSOs, or "" if there is none."""
    if log.read <= ALIKE_BY_CHANCE or version.inherited or not version.station:
        return ""
    ours, contest = contacts(log), dossier.contest
    for station in facts.stations_with_half_of(store, contest.id, version.station):
        if edits(station, version.station) != 1:
            continue
        entries = Dossier.load(store, dossier.edition, station).roster.entries_of(station)
        others = [v for entry in entries for v in entry.logs if v.owner != version.owner]
        for _, theirs in EarlierLogs().latest(store, contest, others):
            if theirs.read > ALIKE_BY_CHANCE and are_the_same(ours, contacts(theirs)):
                return station
    return ""
