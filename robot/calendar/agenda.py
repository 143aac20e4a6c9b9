"""Asks what is due and not yet done, and does it, in order."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from robot.calendar import alerts, changes, reminders
from robot.calendar.differences import look_for_a_difference
from robot.calendar.digest import send_digest
from robot.calendar.opening_letter import send_opening
from robot.calendar.results import queue_letters
from robot.calendar.rewording import has_letters_to_reword, reword_letters
from robot.calendar.stages import publish
from robot.ledger import difference
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import Step
from robot.publish.post import Post
from robot.publish.receipts import tell_changes_if_any
from robot.store import carried_over, mails, places
from robot.store.db import Store

_COMPARISON_HOLDS = timedelta(minutes=10)


def keep_up(ledger: Ledger, post: Post) -> None:
    """Writes the letters that need no scoring."""
    read_until = mails.read_until(ledger.store)
    alerts.raise_alerts(ledger.store, post)
    for dossier in ledger.dossiers() if ledger.is_up_to_date() else ():
        ledger.note_hold(dossier)
        alerts.alert_about(ledger.store, post, dossier)
        if dossier.edition.is_live:
            tell_changes_if_any(ledger, post, dossier)
            send_opening(ledger, post, dossier)
        if dossier.edition.is_live and read_until:
            reminders.remind_entrants(ledger, post, dossier, read_until)
            reminders.nudge_committee(ledger, post, dossier)
            send_digest(ledger, post, dossier)


def needs_comparison(ledger: Ledger, now: datetime) -> bool:
    """Whether the mailbox must be compared with the store: once a day, and before each stage."""
    compared = ledger.store.get_time("compared")
    if not compared or not timedelta() <= now - compared < timedelta(days=1):
        return True
    steps = (_ready_step(ledger, dossier, now) for dossier in ledger.dossiers())
    return any(step and not _is_compared(ledger.store, step, now) for step in steps)


def next_job(
    ledger: Ledger, post: Post, dossier: Dossier, foresee: changes.Foresee | None = None
) -> Callable[[], object] | None:
    """The next piece of work that needs the contest scored, or None if nothing is due.

    A rehearsal passes no `foresee`, and so weighs no change of the rules.
    """
    store, now, edition = ledger.store, post.clock(), dossier.edition
    unqueued = [p for p in dossier.publications if not p.queued]
    if unqueued and edition.is_live:
        return partial(queue_letters, ledger, post, dossier, unqueued[0])
    if not (edition.has_mail and ledger.is_up_to_date()):
        return None
    if changes.has_unshown_rules(edition) and (foresee or not edition.proposed):
        return partial(changes.show_rules, ledger, post, dossier, foresee)
    if carried_over.is_pending(store):
        return None
    look = partial(look_for_a_difference, ledger, post, dossier, foresee)
    if difference.needs_a_look(store, dossier):
        return look
    # While a difference waits, these jobs would do nothing, and be offered again without end.
    in_doubt = difference.waiting(store, dossier)
    if not in_doubt and changes.has_unshown_correction(ledger, post, dossier):
        show = partial(changes.show_correction, ledger, post, dossier, foresee)
        return partial(_unless_different, look, show)
    if not in_doubt and has_letters_to_reword(store, dossier, now):
        return partial(_unless_different, look, partial(reword_letters, ledger, post, dossier))
    step = _ready_step(ledger, dossier, now)
    if step and (post.is_dry or _all_mail_is_heard(store, post, dossier, step)):
        work = partial(publish, ledger, post, dossier, step.stage)
        if step.stage == "summary":
            return work
        return None if in_doubt else partial(_unless_different, look, work)
    return None


def _unless_different(look: Callable[[], bool], work: Callable[[], None]) -> None:
    """Does the work, unless the look finds a difference that must wait for the committee."""
    if not look():
        work()


def _ready_step(ledger: Ledger, dossier: Dossier, now: datetime) -> Step | None:
    """The next stage, if it is due and waits for nothing."""
    step = ledger.schedule(dossier, now).next_step()
    return step if step and not step.waits_for and step.due <= now else None


def _is_compared(store: Store, step: Step, now: datetime) -> bool:
    """Whether the mailbox has been compared with the store lately, and since the step fell due."""
    compared = store.get_time("compared")
    return compared is not None and max(step.due, now - _COMPARISON_HOLDS) <= compared <= now


def _all_mail_is_heard(store: Store, post: Post, dossier: Dossier, step: Step) -> bool:
    """Whether the mailbox has been read past the step's moment.

    Nothing is closed or published before that.
    """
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
