"""Asks what is due and not yet done, and does it, in order."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from robot.calendar import alerts, changes, reminders
from robot.calendar.opening import send_opening
from robot.calendar.results import queue_letters
from robot.calendar.stages import publish
from robot.intake.commands import obey_mail
from robot.intake.process import guarded
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.publish.receipts import tell_changes_if_any
from robot.publish.website import Website
from robot.store import mails, recall


def do_light_work(ledger: Ledger, post: Post, website: Website) -> bool:
    """All that needs no scoring. Returns whether `do_heavy_work` has anything to do."""
    store = ledger.store
    mails.drop_others(store, post.clock())
    recall.finish(store)
    up_to_date, read_until = ledger.is_up_to_date(), mails.read_until(store)
    alerts.raise_alerts(store, post)
    heavy = up_to_date and bool(mails.in_state(store, *mails.COMMANDS, limit=1))
    for dossier in ledger.dossiers() if up_to_date else ():
        ledger.note_hold(dossier)
        alerts.alert_about(post, dossier)
        if dossier.edition.is_live:
            tell_changes_if_any(ledger, post, dossier)
            send_opening(ledger, post, dossier)
        if dossier.edition.is_live and read_until:
            reminders.remind_entrants(ledger, post, dossier, read_until)
            reminders.nudge_committee(ledger, post, dossier)
        heavy = (
            heavy or website.results_are_stale(dossier) or bool(_next_job(ledger, post, dossier))
        )
    return heavy


def waits_for_mailbox(ledger: Ledger, now: datetime) -> bool:
    """Whether a step's time has come, and only a fresh look at the mailbox is missing."""
    fetched = ledger.store.get_time("fetched until")
    steps = (ledger.schedule(dossier, now).next_step() for dossier in ledger.dossiers())
    return any(step and fetched and fetched < step.due <= now for step in steps)


def do_heavy_work(ledger: Ledger, post: Post, website: Website) -> None:
    """All that needs the contest scored: commands, stages and the pages of results."""
    _obey(ledger, post)
    for contest in ledger.contests:
        while job := _next_job(ledger, post, ledger.dossier(contest)):
            job()
            _obey(ledger, post)
    for dossier in ledger.dossiers():
        if website.results_are_stale(dossier):
            website.refresh_results(dossier)
    alerts.raise_alerts(ledger.store, post)


def _obey(ledger: Ledger, post: Post) -> None:
    for stored in mails.in_state(ledger.store, *mails.COMMANDS):
        if ledger.is_up_to_date():  # a release may have changed the rules
            guarded(ledger, post, stored, obey_mail)


def _next_job(ledger: Ledger, post: Post, dossier: Dossier) -> Callable[[], None] | None:
    unqueued = [publication for publication in dossier.publications if not publication.queued]
    if unqueued and dossier.edition.is_live:
        return partial(queue_letters, ledger, post, dossier, unqueued[0])
    if not ledger.is_up_to_date():
        return None
    if changes.has_unshown_rules(dossier.edition):
        return partial(changes.show_rules, ledger, post, dossier)
    if changes.has_unshown_correction(ledger, post, dossier):
        return partial(changes.show_correction, ledger, post, dossier)
    stage = _due(ledger, dossier, post.clock())
    return partial(publish, ledger, post, dossier, stage) if stage else None


def _due(ledger: Ledger, dossier: Dossier, now: datetime) -> str:
    """Nothing is closed or published until the mailbox has been read past its moment."""
    store = ledger.store
    step, read_until = ledger.schedule(dossier, now).next_step(), mails.read_until(store)
    if not step or step.waits_for or not read_until or step.due > min(read_until, now):
        return ""
    # A "hold" or an appeal that has arrived but has not been read yet must be heard first.
    unread = mails.in_state(store, "new", *mails.COMMANDS, limit=1)
    # Nor has the mailbox been read for a contest that was added since, and began earlier.
    unfetched = dossier.contest.start < (store.get_time("fetched since") or dossier.contest.start)
    return "" if unread or unfetched else step.stage
