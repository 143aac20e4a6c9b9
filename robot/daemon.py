"""Wires the parts together. The scheduler only wakes them; each asks the store what to do."""

import json
import logging
import multiprocessing
import multiprocessing.connection
import os
import signal
import sqlite3
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC
from pathlib import Path

import psutil
from apscheduler.schedulers.background import BackgroundScheduler

from robot.basics.errors import RobotError
from robot.calendar.agenda import needs_comparison
from robot.calendar.alerts import mind_the_clock
from robot.club import Club
from robot.committee.health import PARTS, trouble_with, troubles
from robot.gate.work import do_heavy_work, do_light_work
from robot.intake.process import process_mail, rules_are_being_weighed
from robot.machine.clock import Clock
from robot.machine.watchdog import call_heartbeat, notify_systemd, watchdog_seconds
from robot.mail import pace
from robot.mail.access import LoginGuard
from robot.mail.fetch import Fetch
from robot.mail.imap import Mailbox
from robot.mail.oauth import Tokens
from robot.mail.smtp import Outbox
from robot.opening.worker import stand_by
from robot.publish.journal import Journal
from robot.publish.leaving import Leaving
from robot.store import backups, mails, recall
from robot.text.outside import one_line
from robot.text.translation import screen

log = logging.getLogger(__name__)

_TICK_SECONDS = 5
_LONGEST_PAUSE = 600
_MOST_ROUNDS = 20
_BETWEEN_BEATS = 55  # seconds
_BETWEEN_LOOKS = 2
_PATIENCE_AT_THE_END = 20  # seconds
_STUCK = 4 * 3600
_STOPPING = [signal.SIGTERM, signal.SIGINT]
_STOPPING += [signal.SIGBREAK] if hasattr(signal, "SIGBREAK") else []  # Windows' Ctrl-Break


def start_logging(language: str = "en") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(Journal(language))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("robot").setLevel(logging.INFO)


def on_stopping(stop: Callable[[], None]) -> None:
    """For Ctrl-C, and for a system that asks the robot to end."""
    for number in _STOPPING:
        signal.signal(number, lambda *_: stop())


def wait_for(event: threading.Event) -> None:
    """On Windows a wait without an end would not hear Ctrl-C."""
    while sys.platform == "win32" and not event.is_set():
        time.sleep(0.2)
    event.wait()


class Daemon:
    def __init__(self, club: Club, stop: threading.Event | None = None) -> None:
        settings = club.settings
        self.club, self.stop = club, stop or threading.Event()
        self._tokens = (
            Tokens(settings.oauth2, settings.data, club.clock) if settings.oauth2 else None
        )
        self.login = LoginGuard("imap", settings.imap, club.store, club.clock)
        self.mailbox = Mailbox(settings.imap, self._tokens, self.login)
        way_out = Leaving(club.ledger, club.post)
        self.outbox = Outbox(
            settings.smtp, club.post.address, club.store, club.clock, self._tokens, way_out
        )
        self._wake = {part: threading.Event() for part in PARTS}
        self._workers: list[threading.Thread] = []
        self._in_own_process = False
        self._busy_since: dict[str, float] = {}
        self._last_beat: float | None = None

    def once(self) -> list[str]:
        """Fetches, does what is due and sends, until nothing more follows. Returns the troubles."""
        failed: dict[str, str] = {}
        news: dict[str, object] = {}
        self.outbox.retry_now()
        for _ in range(_MOST_ROUNDS):
            before = self._progress()
            for part in ("imap", "smtp", "calendar", "smtp", "site", "backup"):
                if part in failed and self._news_for(part) == news[part]:
                    continue
                failed.pop(part, None)
                if trouble := self._attempt(part):
                    failed[part], news[part] = trouble, self._news_for(part)
            if self.stop.is_set() or self._progress() == before:
                break
        self._beat()
        return list(failed.values())

    def run(self) -> None:
        """Until `stop` is set. A letter that is on its way is finished first."""
        settings, self._in_own_process = self.club.settings, True
        scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )
        workers = [threading.Thread(target=self._work, args=(p,), daemon=True) for p in self._wake]
        self._workers = workers
        with ExitStack() as stack:
            if settings.web:
                from robot.web.server import serving

                stack.enter_context(serving(self.club, self.hurry))
            for part, wake in self._wake.items():
                seconds = settings.imap.poll_seconds
                seconds = seconds if part == "imap" else min(seconds, _TICK_SECONDS)
                scheduler.add_job(wake.set, "interval", seconds=seconds)
                wake.set()
            scheduler.add_job(self._beat, "interval", seconds=min(60, settings.imap.poll_seconds))
            if seconds_left := watchdog_seconds():
                scheduler.add_job(self._feed_watchdog, "interval", [workers], seconds=seconds_left)
            scheduler.start()
            for worker in workers:
                worker.start()
            if settings.imap.idle:
                threading.Thread(target=self._listen, daemon=True).start()
            log.info(
                "watching %s for %s",
                self.club.post.address,
                ", ".join(c.id for c in self.club.ledger.contests),
            )
            notify_systemd("READY=1")
            wait_for(self.stop)
            notify_systemd("STOPPING=1")
            scheduler.shutdown()
            for wake in self._wake.values():
                wake.set()
            give_up = time.monotonic() + _PATIENCE_AT_THE_END
            for worker in workers:
                worker.join(max(0, give_up - time.monotonic()))
        log.info("stopped")

    @property
    def is_at_work(self) -> bool:
        """It may be so after `run` has ended, while a slow server keeps a letter."""
        return any(worker.is_alive() for worker in self._workers)

    def hurry(self) -> None:
        """After a change at the desk, whose letters should not wait for the next tick."""
        self._wake["smtp"].set()

    def stop_on_signals(self) -> None:
        on_stopping(self.stop.set)

    def _imap(self) -> None:
        club, store = self.club, self.club.store
        self._look_around()
        try:
            # From the robot's first day too, so that logs without a contest are noticed.
            if not store.get("watching since"):
                store.set("watching since", club.clock())
            starts = [contest.start for contest in club.ledger.live_contests(club.clock())]
            since = min([store.get_time("watching since") or club.clock(), *starts])
            now = club.clock()
            Fetch(self.mailbox, store, since, now, needs_comparison(club.ledger, now)).run(
                self.stop
            )
        finally:  # what was stored before a connection broke deserves its answer
            if process_mail(club.ledger, club.post, self.stop, self._wake["smtp"].set):
                self._wake["imap"].set()
        self._wake["calendar"].set()
        if self._in_own_process:
            stand_by()  # so that the next receipt need not wait for a process to start

    def _look_around(self) -> None:
        club, before = self.club, self.club.ledger.rules_in_force()
        mind_the_clock(club.ledger, club.post)
        club.read_contest_files(patient=self._in_own_process)
        if club.ledger.rules_in_force() != before:
            log.info("the rules have changed")
            self._wake["imap"].set()

    def _smtp(self) -> None:
        self.outbox.send(self.stop)

    def _calendar(self) -> None:
        ledger = self.club.ledger
        if self._in_own_process:
            self._look_around()
        if not ledger.is_up_to_date() or needs_comparison(ledger, self.club.clock()):
            self._wake["imap"].set()
        if do_light_work(self.club.ledger, self.club.post, self.club.website):
            if self._in_own_process:
                self._in_child()
            else:
                do_heavy_work(self.club.ledger, self.club.post, self.club.website)
            self._wake["site"].set()
            self._wake["imap"].set()  # mail may have waited for a command
        self._wake["smtp"].set()

    def _site(self) -> None:
        self.club.website.refresh_front()

    def _backup(self) -> None:
        store = self.club.store
        if not recall.is_pending(store):  # until then it may have people who have been erased
            backups.make_daily(store.connection, store.folder, self.club.clock())

    def _in_child(self) -> None:
        """Scoring in a process of its own slows no receipt, and its memory goes back after."""
        context = multiprocessing.get_context("spawn")
        receive, send = context.Pipe(duplex=False)
        given = self.club.config, self.club.clock, send, screen.language
        child = context.Process(target=_child, args=given)
        with receive, send:
            child.start()
            while child.is_alive():
                child.join(0.5)
                self._wake["smtp"].set()
                if self.stop.is_set():
                    child.kill()  # all that it does is in transactions, and it goes on next time
            if child.exitcode and not self.stop.is_set():
                said = receive.recv() if receive.poll() else f"exit code {child.exitcode}"
                raise RobotError(f"Working out the results failed: {said}")

    def _attempt(self, part: str) -> str:
        """Runs one part, and keeps the record of whether it works."""
        work: Callable[[], None] = getattr(self, f"_{part}")
        trouble = ""
        try:
            work()
        except Exception as error:
            trouble = _describe(error)
        with suppress(sqlite3.Error, OSError):  # on a full disk the log line must do
            known = trouble_with(self.club.store, part)
            if trouble != known.get("error", ""):
                since = known.get("since", self.club.clock().isoformat())
                record = {"since": since, "error": trouble} if trouble else {}
                self.club.store.set(f"trouble {part}", json.dumps(record))
                if not trouble:
                    log.info("%s works again", part)
        return trouble

    def _work(self, part: str) -> None:
        pause = 0.0
        while self._wake[part].wait() and not self.stop.is_set():
            self._wake[part].clear()
            self._busy_since[part], news = time.monotonic(), self._news_for(part)
            trouble = self._attempt(part)
            del self._busy_since[part]
            if trouble:
                pause = min(2 * pause or 1, _LONGEST_PAUSE)
                log.warning("%s Trying again in %d s.", trouble, pause)
                self._rest(part, pause, news)
                self._wake[part].set()
            else:
                pause = 0
        if part == "imap":
            self.mailbox.close()

    def _rest(self, part: str, seconds: float, news: object) -> None:
        until = time.monotonic() + seconds
        while not self.stop.wait(min(seconds, _BETWEEN_LOOKS)):
            if time.monotonic() >= until or self._news_for(part) != news:
                return

    def _news_for(self, part: str) -> object:
        """What makes a failing part worth a try: a new password or answer, or a pause's end."""
        with suppress(sqlite3.Error, OSError):
            if part == "imap":
                return self.login.stamp()
            if part == "smtp":
                newest = "SELECT max(id) FROM letters WHERE state = 'waiting' AND priority < 2"
                is_paused = pace.is_paused(self.club.store, self.club.clock())
                return self.outbox.guard.stamp(), self.club.store.value(newest), is_paused
        return None

    def _beat(self) -> None:
        club, url = self.club, self.club.settings.heartbeat_url
        if not url or (self._last_beat and time.monotonic() - self._last_beat < _BETWEEN_BEATS):
            return
        with suppress(sqlite3.Error, OSError):
            if not troubles(club.ledger, club.settings, club.clock()):
                self._last_beat = time.monotonic() if self._in_own_process else None
                call_heartbeat(url)

    def _feed_watchdog(self, workers: list[threading.Thread]) -> None:
        """A server's outage is no reason for a restart; a dead or stuck thread is."""
        began = min(self._busy_since.copy().values(), default=time.monotonic())
        if all(worker.is_alive() for worker in workers) and time.monotonic() - began < _STUCK:
            notify_systemd("WATCHDOG=1")

    def _listen(self) -> None:
        """IDLE only hurries the poll, so its failures need no alert of their own."""
        mailbox, pause = Mailbox(self.club.settings.imap, self._tokens, self.login), 0.0
        while not self.stop.is_set():
            began, news = time.monotonic(), self._news_for("imap")
            with suppress(RobotError, sqlite3.Error):
                mailbox.watch(self._wake["imap"].set, self.stop)
            pause = 1 if time.monotonic() - began > 60 else min(2 * pause or 1, _LONGEST_PAUSE)
            self._rest("imap", pause, news)
        mailbox.close()

    def _progress(self) -> object:
        store, ledger = self.club.store, self.club.ledger
        stored = [store.value(f"SELECT max(id) FROM {t}") for t in ("publications", "mails")]
        unread = mails.in_state(store, "new", *mails.COMMANDS, limit=1), mails.all_tries(store)
        judged = ledger.rules_in_force(), ledger.is_up_to_date(), rules_are_being_weighed(ledger)
        sent = store.value("SELECT count(*) FROM letters WHERE state != 'waiting'")
        compared = not needs_comparison(ledger, self.club.clock())
        stale = store.value("SELECT count(*) FROM letters WHERE stale IS created")
        return stored, stale, unread, judged, recall.is_pending(store), sent, compared


def _describe(error: Exception) -> str:
    if isinstance(error, RobotError):
        return one_line(str(error), 600)
    if isinstance(error, sqlite3.OperationalError | OSError):
        return f"The robot cannot write its files: {error}. Check that the disk has room."
    log.error("unexpected failure", exc_info=error)
    return one_line(f"The robot has a fault: {type(error).__name__}: {error}. Please report it.")


def _give_way_to_receipts() -> None:
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)


def _child(
    config: Path, clock: Clock, failure: multiprocessing.connection.Connection, language: str
) -> None:
    def die_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=die_with_parent, daemon=True).start()
    for number in _STOPPING:  # the parent decides when to stop
        signal.signal(number, signal.SIG_IGN)
    start_logging(language)
    _give_way_to_receipts()
    try:
        club = Club(config, clock, read_files=False)
        do_heavy_work(club.ledger, club.post, club.website)
    except Exception as error:
        failure.send(_describe(error))
        raise SystemExit(1) from None
