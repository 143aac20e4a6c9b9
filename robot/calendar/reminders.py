"""Letters that time alone makes due: reminders to entrants, and alerts to the committee."""

import shutil
from datetime import datetime, timedelta

from robot.committee.status import LOW_DISK, PARTS, PATIENCE, trouble_with
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.settings import Settings
from robot.store import letters

_BETWEEN_NUDGES = timedelta(days=2)
_BETWEEN_BOUNCE_LISTS = timedelta(hours=1)


def reminder_time(settings: Settings, dossier: Dossier) -> datetime:
    return dossier.timetable.closes - timedelta(hours=settings.reminder_hours)


def remind_entrants(ledger: Ledger, post: Post, dossier: Dossier, read_until: datetime) -> None:
    contest, roster, due = dossier.contest, dossier.roster, reminder_time(post.settings, dossier)
    if read_until < due or post.clock() >= dossier.timetable.closes:
        return
    unsettled = [version for version in roster.waiting() if version.state != "held"]
    unsettled += [s.version for s in roster.entries.values() if s.status == "needs_answer"]
    for version in unsettled:
        # Only who got an answer: automatic mail and mail over the cap got none.
        if version.arrived < due and letters.exists(ledger.store, f"answer:{version.id}"):
            context = {
                "version": version,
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
        or step.waits_for in ("", "letters")
        or now < step.due
        or dossier.published("official")
    ):
        return
    contest = dossier.contest
    key = f"nudge:{contest.id}:{step.stage}:{step.waits_for}:{(now - step.due) // _BETWEEN_NUDGES}"
    context = {"step": step, "appeals": dossier.open_appeals, "by": dossier.timetable.official_by}
    post.tell_committee("waiting", key, contest, context)


def raise_alerts(ledger: Ledger, post: Post) -> None:
    store, now = ledger.store, post.clock()
    for part in PARTS:
        trouble = trouble_with(ledger.store, part)
        # While SMTP is down an alert could only arrive after the trouble is over.
        if (
            part != "smtp"
            and trouble
            and now - datetime.fromisoformat(trouble["since"]) >= PATIENCE
        ):
            post.alert("trouble", part, part=part, error=trouble["error"])
    if (free := shutil.disk_usage(store.folder).free) < LOW_DISK:
        post.alert("disk", "", free=free >> 20)
    for fault in sorted(post.words.faults)[:1]:
        post.alert("template", "", error=fault)
    # An undelivered alert is not alerted about, or a dead committee address would never stop.
    new = letters.where(
        store, "state IN ('failed', 'bounced') AND NOT reported AND kind != 'alert'"
    )
    last = store.get_time("undelivered listed")
    if new and (not last or now - last >= _BETWEEN_BOUNCE_LISTS):
        with store.transaction():
            post.alert("undelivered", str(new[-1].id), letters=new)
            for letter in new:
                store.update("letters", letter.id, reported=True)
            store.set("undelivered listed", now)
