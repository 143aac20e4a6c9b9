"""Asks what is due and not yet done, and does it, in order."""

from datetime import datetime

from robot.calendar import reminders
from robot.calendar.results import queue_letters
from robot.calendar.stages import publish
from robot.intake.commands import obey_mail
from robot.intake.router import guarded
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.publish.website import Website
from robot.store import mails


def do_light_work(ledger: Ledger, post: Post, website: Website) -> bool:
    """Reminders and alerts. Returns whether `do_heavy_work` has anything to do."""
    reminders.raise_alerts(ledger, post)
    heavy = bool(mails.in_state(ledger.store, *mails.COMMANDS, limit=1))
    read_until, live = mails.read_until(ledger.store), ledger.live_contests(post.clock())
    for contest in ledger.contests:
        dossier = ledger.dossier(contest)
        heavy = heavy or website.results_are_stale(dossier)
        if contest in live and read_until:
            reminders.remind_entrants(ledger, post, dossier, read_until)
            reminders.nudge_committee(ledger, post, dossier)
            heavy = (
                heavy
                or bool(_due(ledger, dossier, post.clock()))
                or not all(e.queued for e in dossier.publications)
            )
    return heavy


def waits_for_mailbox(ledger: Ledger, now: datetime) -> bool:
    """Whether a step's time has come, and only a fresh look at the mailbox is missing."""
    fetched = ledger.store.get_time("fetched until")
    dossiers = (ledger.dossier(contest) for contest in ledger.live_contests(now))
    steps = (ledger.schedule(dossier, now).next_step() for dossier in dossiers)
    return any(step and fetched and fetched < step.due <= now for step in steps)


def do_heavy_work(ledger: Ledger, post: Post, website: Website) -> None:
    """All that needs the contest scored: commands, stages and the pages of results."""
    _obey(ledger, post)
    for contest in ledger.live_contests(post.clock()):
        while True:
            dossier = ledger.dossier(contest)
            if unqueued := [
                publication for publication in dossier.publications if not publication.queued
            ]:
                queue_letters(ledger, post, dossier, unqueued[0])
            elif stage := _due(ledger, dossier, post.clock()):
                publish(ledger, post, dossier, stage)
                _obey(ledger, post)
            else:
                break
    for dossier in map(ledger.dossier, ledger.contests):
        if website.results_are_stale(dossier):
            website.refresh_results(dossier)
    reminders.raise_alerts(ledger, post)


def _obey(ledger: Ledger, post: Post) -> None:
    for stored in mails.in_state(ledger.store, *mails.COMMANDS):
        guarded(ledger, post, stored, obey_mail)


def _due(ledger: Ledger, dossier: Dossier, now: datetime) -> str:
    """Nothing is closed or published until the mailbox has been read past its moment."""
    step, read_until = ledger.schedule(dossier, now).next_step(), mails.read_until(ledger.store)
    if not step or step.waits_for or not read_until or step.due > read_until:
        return ""
    # A "hold" or an appeal that has arrived but has not been read yet must be heard first.
    unread = mails.in_state(ledger.store, "new", *mails.COMMANDS, limit=1)
    return "" if unread else step.stage
