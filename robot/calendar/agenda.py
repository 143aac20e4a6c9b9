"""Asks what is due and not yet done, and does it, in order."""

from robot.calendar import reminders
from robot.calendar.results import queue_letters
from robot.calendar.stages import publish
from robot.club import Office
from robot.committee.carry_out import obey_mail
from robot.intake.router import guarded
from robot.ledger.dossier import Dossier
from robot.publish.website import Website
from robot.store import mails


def do_light_work(office: Office) -> bool:
    """Reminders and alerts. Returns whether `do_heavy_work` has anything to do."""
    reminders.raise_alerts(office)
    heavy = bool(mails.in_state(office.store, "command", 1))
    read_until, live = mails.read_until(office.store), office.live_contests()
    website = Website(office)
    for contest in office.contests:
        dossier = office.dossier(contest)
        heavy = heavy or website.results_are_stale(dossier)
        if contest in live and read_until:
            reminders.remind_entrants(office, dossier, read_until)
            reminders.nudge_committee(office, dossier)
            heavy = (
                heavy or bool(_due(office, dossier)) or not all(e.queued for e in dossier.editions)
            )
    return heavy


def waits_for_mailbox(office: Office) -> bool:
    """Whether a step's time has come, and only a fresh look at the mailbox is missing."""
    fetched = office.store.get_time("fetched until")
    steps = (office.schedule(office.dossier(c, "")).next_step() for c in office.live_contests())
    return any(step and fetched and fetched < step.due <= office.clock() for step in steps)


def do_heavy_work(office: Office) -> None:
    """All that needs the contest scored: commands, stages and the pages of results."""
    _obey(office)
    for contest in office.live_contests():
        while True:
            dossier = office.dossier(contest)
            if unqueued := [edition for edition in dossier.editions if not edition.queued]:
                queue_letters(office, dossier, unqueued[0])
            elif stage := _due(office, dossier):
                publish(office, dossier, stage)
                _obey(office)
            else:
                break
    website = Website(office)
    for dossier in map(office.dossier, office.contests):
        if website.results_are_stale(dossier):
            website.refresh_results(dossier)
    reminders.raise_alerts(office)


def _obey(office: Office) -> None:
    for stored in mails.in_state(office.store, "command"):
        guarded(office, stored, obey_mail)


def _due(office: Office, dossier: Dossier) -> str:
    """Nothing is closed or published until the mailbox has been read past its moment."""
    step, read_until = office.schedule(dossier).next_step(), mails.read_until(office.store)
    if not step or step.waits_for or not read_until or step.due > read_until:
        return ""
    # A "hold" or an appeal that has arrived but has not been read yet must be heard first.
    unread = mails.in_state(office.store, "new", 1) or mails.in_state(office.store, "command", 1)
    return "" if unread else step.stage
