"""The calendar's turn in the daemon, divided by whether it needs a contest scored."""

from functools import partial

from robot.calendar import alerts, changes
from robot.calendar.agenda import keep_up, next_job
from robot.committee.restored import finish_restore
from robot.gate.by_mail import obey_mail
from robot.gate.rehearse import foresee_release
from robot.intake.process import rules_are_being_weighed
from robot.intake.tries import guarded
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.publish.website import Website
from robot.store import mails


def do_light_work(ledger: Ledger, post: Post, website: Website) -> bool:
    """Does all that needs no scoring. Returns whether `do_heavy_work` has anything to do."""
    mails.drop_others(ledger.store, post.clock())
    finish_restore(ledger, post)
    keep_up(ledger, post)
    foresee = partial(foresee_release, ledger, post)
    return ledger.is_up_to_date() and (
        bool(mails.in_state(ledger.store, *mails.COMMANDS, limit=1))
        or any(
            website.results_are_stale(dossier) or next_job(ledger, post, dossier, foresee)
            for dossier in ledger.dossiers()
        )
    )


def do_heavy_work(ledger: Ledger, post: Post, website: Website) -> None:
    """Does all that needs the contest scored: commands, stages and the pages of results."""
    foresee = partial(foresee_release, ledger, post)
    _obey(ledger, post)
    for contest in ledger.contests:
        while job := next_job(ledger, post, ledger.dossier(contest), foresee):
            job()
            _obey(ledger, post)
    for dossier in ledger.dossiers():
        if website.results_are_stale(dossier):
            website.refresh_results(dossier)
    alerts.raise_alerts(ledger.store, post)


def take_in_harmless_rules(ledger: Ledger, post: Post) -> None:
    """Puts in force each edit of a contest file that need not wait for the committee.

    The command line calls it, so that a command can follow an edit while no robot runs.
    """
    for dossier in ledger.dossiers():
        if dossier.edition.is_unweighed:
            foresee = partial(foresee_release, ledger, post)
            changes.show_rules(ledger, post, dossier, foresee, may_wait=False)


def _obey(ledger: Ledger, post: Post) -> None:
    """Carries out the committee's mail that waits."""
    for stored in mails.in_state(ledger.store, *mails.COMMANDS):
        # A release may have changed the rules.
        if ledger.is_up_to_date() and not rules_are_being_weighed(ledger):
            guarded(ledger, post, stored, obey_mail)
