"""What each part of the daemon does when it is woken: imap, smtp, calendar, site and backup.

A part keeps no plan of its own. It asks the store what is to be done, and wakes the parts that
may have work because of it.
"""

import logging
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress

from robot.calendar.agenda import needs_comparison
from robot.calendar.alerts import mind_the_clock
from robot.club import Club
from robot.committee.health import PARTS
from robot.daemon.child import do_heavy_work_in_child
from robot.daemon.trouble import describe, record_trouble
from robot.gate.work import do_heavy_work, do_light_work
from robot.intake.process import process_mail, rules_are_being_weighed
from robot.mail import pace
from robot.mail.access import LoginGuard
from robot.mail.fetch import Fetch
from robot.mail.imap import Mailbox
from robot.mail.oauth import Tokens
from robot.mail.smtp import Outbox
from robot.opening.worker import stand_by
from robot.publish.leaving import Leaving
from robot.store import backups, carried_over, mails

log = logging.getLogger(__name__)


class Parts:
    """One club's parts, with the mail connections that they use and an event to wake each."""

    def __init__(self, club: Club, stop: threading.Event) -> None:
        settings = club.settings
        self._club, self._stop = club, stop
        self._tokens = (
            Tokens(settings.oauth2, settings.data, club.clock) if settings.oauth2 else None
        )
        self.login = LoginGuard("imap", settings.imap, club.store, club.clock)
        self.mailbox = self.new_mailbox()
        way_out = Leaving(club.ledger, club.post)
        self.outbox = Outbox(
            settings.smtp, club.post.address, club.store, club.clock, self._tokens, way_out
        )
        self.wake = {part: threading.Event() for part in PARTS}
        self.in_threads = False  # whether each part has a thread, or they take turns
        self._is_answering = False

    def new_mailbox(self) -> Mailbox:
        """A connection of its own to the club's mailbox. All of them share one login guard."""
        return Mailbox(self._club.settings.imap, self._tokens, self.login)

    def attempt(self, part: str) -> str:
        """Runs one part and records whether it works. Returns its trouble, or an empty string."""
        work: dict[str, Callable[[], None]] = {
            "imap": self._fetch_and_answer,
            "smtp": self._send_letters,
            "calendar": self._do_what_is_due,
            "site": self._refresh_site,
            "backup": self._back_up,
        }
        trouble = ""
        try:
            work[part]()
        except Exception as error:
            trouble = describe(error)
        record_trouble(self._club, part, trouble)
        return trouble

    def news_for(self, part: str) -> object:
        """A value that changes when a failing part is worth another try.

        That is after a new password, a new answer to send, or the end of a pause in sending.
        """
        store = self._club.store
        with suppress(sqlite3.Error, OSError):
            if part == "imap":
                return self.login.stamp()
            if part == "smtp":
                newest = "SELECT max(id) FROM letters WHERE state = 'waiting' AND priority < 2"
                is_paused = pace.is_paused(store, self._club.clock())
                return self.outbox.guard.stamp(), store.value(newest), is_paused
        return None

    def has_only_mail_to_answer(self) -> bool:
        """Whether new mail is being answered, and no member's command waits for the calendar."""
        store = self._club.store
        with suppress(sqlite3.Error, OSError):
            if self._is_answering and mails.untried(store, limit=1):
                return not mails.in_state(store, *mails.COMMANDS, limit=1)
        return False

    def progress(self) -> object:
        """A value that changes whenever the parts have got something done."""
        store, ledger = self._club.store, self._club.ledger
        stored = [store.value(f"SELECT max(id) FROM {t}") for t in ("publications", "mails")]
        unread = mails.in_state(store, "new", *mails.COMMANDS, limit=1), mails.all_tries(store)
        judged = ledger.rules_in_force(), ledger.is_up_to_date(), rules_are_being_weighed(ledger)
        sent = store.value("SELECT count(*) FROM letters WHERE state != 'waiting'")
        compared = not needs_comparison(ledger, self._club.clock())
        stale = store.value("SELECT count(*) FROM letters WHERE stale IS created")
        return stored, stale, unread, judged, carried_over.is_pending(store), sent, compared

    def _fetch_and_answer(self) -> None:
        self._notice_changes()
        try:
            self._fetch()
        finally:  # what was stored before a connection broke deserves its answer
            self._answer()
        self.wake["calendar"].set()
        if self.in_threads:
            stand_by()  # so that the next receipt need not wait for a process to start

    def _answer(self) -> None:
        club, self._is_answering = self._club, True
        try:
            if process_mail(club.ledger, club.post, self._stop, self.wake["smtp"].set):
                self.wake["imap"].set()
        finally:
            self._is_answering = False

    def _fetch(self) -> None:
        club, store = self._club, self._club.store
        # From the robot's first day too, so that logs without a contest are noticed.
        if not store.get("watching since"):
            store.set("watching since", club.clock())
        starts = [contest.start for contest in club.ledger.live_contests(club.clock())]
        since = min([store.get_time("watching since") or club.clock(), *starts])
        now = club.clock()
        Fetch(self.mailbox, store, since, now, needs_comparison(club.ledger, now)).run(self._stop)

    def _notice_changes(self) -> None:
        """Looks for a jump of the clock and for changed contest files."""
        club, before = self._club, self._club.ledger.rules_in_force()
        mind_the_clock(club.ledger, club.post)
        club.read_contest_files(patient=self.in_threads)
        if club.ledger.rules_in_force() != before:
            log.info("the rules have changed")
            self.wake["imap"].set()

    def _send_letters(self) -> None:
        self.outbox.send(self._stop)

    def _do_what_is_due(self) -> None:
        club = self._club
        if self.in_threads:
            self._notice_changes()
        if not club.ledger.is_up_to_date() or needs_comparison(club.ledger, club.clock()):
            self.wake["imap"].set()
        has_heavy_work = do_light_work(club.ledger, club.post, club.website)
        if has_heavy_work:
            if self.in_threads:
                do_heavy_work_in_child(club, self._stop, meanwhile=self.wake["smtp"].set)
            else:
                do_heavy_work(club.ledger, club.post, club.website)
            self.wake["site"].set()
            self.wake["imap"].set()  # mail may have waited for a command
        self.wake["smtp"].set()

    def _refresh_site(self) -> None:
        self._club.website.refresh_front()

    def _back_up(self) -> None:
        store = self._club.store
        if not carried_over.is_pending(store):  # until then it may have people who have been erased
            backups.make_daily(store.connection, store.folder, self._club.clock())
