"""Reminders: to entrants before the deadline, and to a committee that holds things up."""

from datetime import datetime, timedelta

from msgspec import structs

from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.settings import Settings
from robot.store import letters

_BETWEEN_NUDGES = timedelta(days=2)


def reminder_time(settings: Settings, dossier: Dossier) -> datetime:
    return dossier.timetable.closes - timedelta(hours=settings.reminder_hours)


def remind_entrants(ledger: Ledger, post: Post, dossier: Dossier, read_until: datetime) -> None:
    contest, roster, due = dossier.contest, dossier.roster, reminder_time(post.settings, dossier)
    if read_until < due or post.clock() >= dossier.timetable.closes:
        return
    unsettled = [version for version in roster.waiting() if roster.state(version) != "held"]
    unsettled += [s.version for s in roster.entries.values() if s.status == "needs_answer"]
    for version in unsettled:
        # Only who got an answer: automatic mail and mail over the cap got none.
        if version.arrived < due and letters.exists(ledger.store, f"answer:{version.id}"):
            context = {
                "version": structs.replace(version, state=roster.state(version)),
                "deadline": dossier.timetable.deadline,
                "has_entry": (version.station, version.slot) in roster.entries,
            }
            key, language = (
                f"reminder:{contest.id}:{version.sender}",
                contest.language_for(version.call),
            )
            post.send(
                "reminder", key, version.sender, contest, language, context, version=version.id
            )


def nudge_committee(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Every other day, while results are overdue because of the committee."""
    step, now = ledger.schedule(dossier, post.clock()).next_step(), post.clock()
    if (
        not step
        or step.waits_for in ("", "letters", "long over")
        or now < step.due
        or dossier.published("official")
    ):
        return
    contest = dossier.contest
    key = f"nudge:{contest.id}:{step.stage}:{step.waits_for}:{(now - step.due) // _BETWEEN_NUDGES}"
    context = {"step": step, "appeals": dossier.open_appeals, "by": dossier.timetable.official_by}
    post.tell_committee("waiting", key, contest, context)
