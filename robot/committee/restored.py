"""What a restore decides in the committee's name."""

from datetime import datetime
from pathlib import Path

from robot.ledger.ledger import Ledger
from robot.rules.timetable import timetable
from robot.store import recall
from robot.store.facts import Decision


def hold_after_restore(ledger: Ledger, now: datetime, replaced: Path | None) -> list[str]:
    """The robot no longer knows which results went out since, so a person must look first."""
    store, held = ledger.store, []
    with store.transaction():
        store.set("restored", now)
        store.execute("DELETE FROM state WHERE key = 'fetched until'")
        store.execute("DELETE FROM passes")  # some have been used, or ended, since the backup
        if replaced:
            recall.remember(store, replaced)
        for dossier in ledger.dossiers():
            contest, official = dossier.contest, dossier.published("official")
            unsent = "SELECT 1 FROM letters WHERE publication = ? AND state = 'waiting'"
            done = official and official.queued and not store.value(unsent, official.id)
            closes = min(dossier.timetable.closes, timetable(contest).closes)
            if done or now < closes or not dossier.edition.is_live or dossier.edition.is_silent:
                continue
            # Below zero, so that the commands which are read again get their old numbers.
            number = store.value("SELECT min(0, coalesce(min(id), 0)) - 1 FROM decisions")
            hold = Decision(
                contest=contest.id, verb="hold", who="restore", at=now, reason="restored"
            )
            store.insert("decisions", hold, id=number)
            ledger.note_hold(ledger.dossier(contest))
            held.append(contest.id)
    return held
