"""Asks what is due and not yet done, and does it, in order."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from robot.calendar import alerts, changes, reminders
from robot.calendar.opening import send_opening
from robot.calendar.results import queue_letters
from robot.calendar.rewording import has_letters_to_reword, reword_letters
from robot.calendar.stages import publish
from robot.intake.commands import obey_mail
from robot.intake.process import guarded
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import Step
from robot.publish.post import Post
from robot.publish.receipts import tell_changes_if_any
from robot.publish.website import Website
from robot.store import mails, places, recall
from robot.store.db import Store

_COMPARISON_HOLDS = timedelta(minutes=10)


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


def needs_comparison(ledger: Ledger, now: datetime) -> bool:
    """Whether the mailbox must be compared with the store: once a day, and before each stage."""
    compared = ledger.store.get_time("compared")
    if not compared or not timedelta() <= now - compared < timedelta(days=1):
        return True
    steps = (_ready_step(ledger, dossier, now) for dossier in ledger.dossiers())
    return any(step and not _is_compared(ledger.store, step, now) for step in steps)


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
    unqueued = [p for p in dossier.publications if not p.queued]
    if unqueued and dossier.edition.is_live:
        return partial(queue_letters, ledger, post, dossier, unqueued[0])
    if not ledger.is_up_to_date():
        return None
    if changes.has_unshown_rules(dossier.edition):
        return partial(changes.show_rules, ledger, post, dossier)
    if changes.has_unshown_correction(ledger, post, dossier):
        return partial(changes.show_correction, ledger, post, dossier)
    if has_letters_to_reword(ledger.store, dossier, post.clock()):
        return partial(reword_letters, ledger, post, dossier)
    step = _ready_step(ledger, dossier, post.clock())
    if step and _all_mail_is_heard(ledger.store, post, dossier, step):
        return partial(publish, ledger, post, dossier, step.stage)
    return None


def _ready_step(ledger: Ledger, dossier: Dossier, now: datetime) -> Step | None:
    step = ledger.schedule(dossier, now).next_step()
    return step if step and not step.waits_for and step.due <= now else None


def _is_compared(store: Store, step: Step, now: datetime) -> bool:
    compared = store.get_time("compared")
    return compared is not None and max(step.due, now - _COMPARISON_HOLDS) <= compared <= now


def _all_mail_is_heard(store: Store, post: Post, dossier: Dossier, step: Step) -> bool:
    """Nothing is closed or published until the mailbox has been read past its moment."""
    now, start = post.clock(), dossier.contest.start
    # A "hold" or an appeal that has arrived but has not been read yet must be heard first.
    unheard = mails.in_state(store, "new", *mails.COMMANDS, limit=1)
    # Nor has the mailbox been read for a contest that was added since, and began earlier.
    unfetched = start < (store.get_time("fetched since") or start)
    patience = timedelta(hours=post.settings.imap.unread_wait_hours)
    # What an earlier stage has waited for in vain holds up no later one.
    last = dossier.publications[-1].at if dossier.publications else None
    unread = [place for place in places.unread(store) if not last or place.since > last]
    waits = unread and now < max(step.due, unread[0].since) + patience
    return _is_compared(store, step, now) and not (unheard or unfetched or waits)
