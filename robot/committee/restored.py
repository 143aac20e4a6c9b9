"""What a restore decides in the committee's name."""

from datetime import datetime
from pathlib import Path

from robot.ledger import erasures
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.rules.contest import Contest
from robot.rules.timetable import timetable
from robot.store import carried_over
from robot.store.facts import Decision


def hold_after_restore(ledger: Ledger, now: datetime, replaced: Path | None) -> list[str]:
    """Prepares a restored database, and holds each contest whose results may be on their way.

    The robot no longer knows which results went out since the backup, so a person must look first.
    Returns the ids of the contests that are held.
    """
    store, held = ledger.store, []
    erasures.erase_contests_again(ledger)
    with store.transaction():
        store.set("restored", now)
        store.execute("DELETE FROM state WHERE key = 'fetched until'")
        store.execute("DELETE FROM passes")  # some have been used, or ended, since the backup
        carried_over.remember(store, replaced)
        if replaced:
            erasures.take_over(store, replaced, now)
        for dossier in ledger.dossiers():
            contest, official = dossier.contest, dossier.published("official")
            unsent = "SELECT 1 FROM letters WHERE publication = ? AND state = 'waiting'"
            done = official and official.queued and not store.value(unsent, official.id)
            closes = min(dossier.timetable.closes, timetable(contest).closes)
            if done or now < closes or not dossier.edition.is_live or dossier.edition.is_silent:
                continue
            _hold(ledger, contest, now)
            held.append(contest.id)
    return held


def hold_in_doubt(ledger: Ledger, contest: Contest) -> None:
    """Holds a contest that has lost a command or a log. Entrants are told nothing meanwhile."""
    restored = ledger.store.get_time("restored")
    if restored and not ledger.dossier(contest, "").is_in_doubt:
        _hold(ledger, contest, restored, doubt=True)


def finish_restore(ledger: Ledger, post: Post) -> None:
    """Ends a restore, once the mail since the backup has been read again.

    People are erased only now, since a corrected log is known by its sender's address.
    """
    store = ledger.store
    if carried_over.is_all_read(store):
        with store.transaction():
            erasures.erase_again(ledger)
            _tell_what_is_lost(ledger, post)
            carried_over.finish(store)
        store.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # the journal has what was erased


def _tell_what_is_lost(ledger: Ledger, post: Post) -> None:
    """Tells the committee of lost uploads and decisions, which no mail brings back."""
    store = ledger.store
    decisions, uploads = carried_over.lost_decisions(store), carried_over.lost_uploads(store)
    for edition in (edition for edition in ledger.editions if edition.is_live):
        contest, key = edition.contest, f"{edition.id}:{store.get('restored')}"
        if own_decisions := [d for d in decisions if d.contest == edition.id]:
            hold_in_doubt(ledger, contest)
            post.alert_once("decisions_lost", key, contest, decisions=own_decisions)
        if own_uploads := [upload for upload in uploads if upload.contest == edition.id]:
            hold_in_doubt(ledger, contest)
            post.alert_once("uploads_lost", key, contest, uploads=own_uploads)


def _hold(ledger: Ledger, contest: Contest, at: datetime, **args: bool) -> None:
    # Below zero, so that the commands which are read again get their old numbers.
    number = ledger.store.value("SELECT min(0, coalesce(min(id), 0)) - 1 FROM decisions")
    hold = Decision(
        contest=contest.id, verb="hold", args=args, who="restore", at=at, reason="restored"
    )
    ledger.store.insert("decisions", hold, id=number)
    ledger.note_hold(ledger.dossier(contest))
