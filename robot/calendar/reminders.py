"""Reminders: to entrants before the deadline, and to a committee that holds things up."""

from datetime import datetime, timedelta

from msgspec import structs

from robot.ledger.dossier import PUBLIC, Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.settings import Settings
from robot.store import letters
from robot.store.db import Store
from robot.store.facts import Version

_BETWEEN_NUDGES = timedelta(days=2)


def reminder_time(settings: Settings, dossier: Dossier) -> datetime:
    return dossier.timetable.closes - timedelta(hours=settings.reminder_hours)


def remind_entrants(ledger: Ledger, post: Post, dossier: Dossier, read_until: datetime) -> None:
    """Shortly before the deadline, reminds each sender whose log still needs something."""
    roster, due = dossier.roster, reminder_time(post.settings, dossier)
    if read_until < due or post.clock() >= dossier.timetable.closes:
        return
    unsettled = [version for version in roster.waiting() if roster.state(version) != "held"]
    unsettled += [e.version for e in roster.entries.values() if e.status == "needs_answer"]
    for version in unsettled:
        # Only who got an answer: automatic mail and mail over the cap got none.
        if version.arrived < due and letters.exists(ledger.store, f"answer:{version.id}"):
            _remind(post, dossier, version)


def _remind(post: Post, dossier: Dossier, version: Version) -> None:
    contest, roster = dossier.contest, dossier.roster
    entry = roster.entry_with(version)
    context = {
        "lacks": entry.lacks if entry else {},
        "version": structs.replace(version, state=roster.state(version)),
        "question": roster.question(version),
        "deadline": dossier.timetable.deadline,
        "has_entry": (version.station, version.slot) in roster.entries,
    }
    key = f"reminder:{contest.id}:{version.sender}"
    language = post.language_for(contest, version.call, version.sender)
    post.send("reminder", key, version.sender, contest, language, context, version=version.id)


def nudge_committee(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Reminds the committee every other day, while results are overdue because of it."""
    now, contest = post.clock(), dossier.contest
    if dossier.finished and dossier.open_appeals:
        _nudge_about_appeals(post, dossier)
    step = ledger.schedule(dossier, now).next_step()
    if not step or step.waits_for in ("", "long over"):
        return
    if dossier.published("official") and step.waits_for != "rounds":
        return
    since = _undelivered_since(ledger.store, dossier) if step.waits_for == "letters" else step.due
    if since is None or now < since:
        return
    key = f"nudge:{contest.id}:{step.stage}:{step.waits_for}:{(now - since) // _BETWEEN_NUDGES}"
    context = {"step": step, "appeals": dossier.open_appeals, "by": dossier.timetable.official_by}
    post.tell_committee("waiting", key, contest, context)


def _nudge_about_appeals(post: Post, dossier: Dossier) -> None:
    """Reminds the committee of appeals that are open after the official results.

    Nothing else then waits for a ruling, so it is easily forgotten.
    """
    contest, oldest = dossier.contest, dossier.open_appeals[0]
    waited = post.clock() - oldest.arrived
    if _BETWEEN_NUDGES <= waited < LONG_OVER:
        key = f"nudge:{contest.id}:appeal:{oldest.number}:{waited // _BETWEEN_NUDGES}"
        context = {"step": None, "appeals": dossier.open_appeals, "by": None}
        post.tell_committee("waiting", key, contest, context)


def _undelivered_since(store: Store, dossier: Dossier) -> datetime | None:
    """From when to remind of results of which too many letters will not go by themselves.

    That is a day after they were published.
    """
    if not (publication := dossier.published(*PUBLIC)):
        return None
    sql = "SELECT 1 FROM letters WHERE publication = ? AND state = 'waiting' AND tried IS NULL"
    went = letters.went(store, publication.id, publication.at, lenient=False)
    return None if went or store.value(sql, publication.id) else publication.at + timedelta(days=1)
