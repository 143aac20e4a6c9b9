"""Runs the parts: in turn until nothing is left to do, or each in a thread until stopped.

The scheduler only wakes the parts. One that fails is tried again after a growing pause.
"""

import logging
import sqlite3
import threading
import time
from contextlib import ExitStack, suppress
from datetime import UTC

from apscheduler.schedulers.background import BackgroundScheduler

from robot.basics.errors import RobotError
from robot.club import Club
from robot.committee.health import PARTS
from robot.daemon.heartbeat import Heartbeat
from robot.daemon.parts import Parts
from robot.daemon.process import on_stopping, wait_for
from robot.machine.watchdog import notify_systemd, watchdog_seconds

log = logging.getLogger(__name__)

_ROUND = ("imap", "smtp", "calendar", "smtp", "site", "backup")
_MOST_ROUNDS = 20
# All in seconds.
_TICK = 5
_LONGEST_PAUSE = 600
_BETWEEN_LOOKS = 2
_PATIENCE_AT_THE_END = 20
_STUCK = 4 * 3600
_LONGEST_GIVING_WAY = 60
_BETWEEN_LOOKS_AT_THE_MAIL = 0.2

# These parts read all of a contest's logs again whenever one has come.
_GIVE_WAY_TO_MAIL = ("calendar", "site")
_REST_FOR_EACH_SECOND_OF_WORK = 30


class Daemon:
    """The robot at work for one club. Setting `stop` ends it."""

    def __init__(self, club: Club, stop: threading.Event | None = None) -> None:
        self.club, self.stop = club, stop or threading.Event()
        self._parts = Parts(club, self.stop)
        self.mailbox, self.outbox = self._parts.mailbox, self._parts.outbox
        self.login = self._parts.login
        self._heartbeat = Heartbeat(club)
        self._workers: list[threading.Thread] = []
        self._busy_since: dict[str, float] = {}

    def once(self) -> list[str]:
        """Fetches, does what is due and sends, until nothing more follows. Returns the troubles."""
        parts = self._parts
        failed: dict[str, str] = {}
        news: dict[str, object] = {}
        self.outbox.retry_now()
        for _ in range(_MOST_ROUNDS):
            before = parts.progress()
            for part in _ROUND:
                if part in failed and parts.news_for(part) == news[part]:
                    continue
                failed.pop(part, None)
                if trouble := parts.attempt(part):
                    failed[part], news[part] = trouble, parts.news_for(part)
            if self.stop.is_set() or parts.progress() == before:
                break
        self._heartbeat.beat()
        return list(failed.values())

    def run(self) -> None:
        """Works until `stop` is set. A letter that is on its way is finished first."""
        self._parts.in_threads = True
        self._workers = [threading.Thread(target=self._work, args=(p,), daemon=True) for p in PARTS]
        with ExitStack() as stack:
            if self.club.settings.web:
                from robot.web.server import serving

                stack.enter_context(serving(self.club, self.hurry))
            scheduler = self._start_scheduler()
            self._start_threads()
            log.info(
                "watching %s for %s",
                self.club.post.address,
                ", ".join(c.id for c in self.club.ledger.contests),
            )
            notify_systemd("READY=1")
            wait_for(self.stop)
            notify_systemd("STOPPING=1")
            scheduler.shutdown()
            self._wait_for_workers()
        log.info("stopped")

    @property
    def is_at_work(self) -> bool:
        """Whether a part's thread is alive. One outlasts `run` if a slow server keeps a letter."""
        return any(worker.is_alive() for worker in self._workers)

    def hurry(self) -> None:
        """Wakes the outbox, so that the letters of a change at the desk need not wait."""
        self._parts.wake["smtp"].set()

    def stop_on_signals(self) -> None:
        on_stopping(self.stop.set)

    def _start_scheduler(self) -> BackgroundScheduler:
        scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )
        poll = self.club.settings.imap.poll_seconds
        for part, wake in self._parts.wake.items():
            seconds = poll if part == "imap" else min(poll, _TICK)
            scheduler.add_job(wake.set, "interval", seconds=seconds)
            wake.set()
        scheduler.add_job(self._heartbeat.beat_if_due, "interval", seconds=min(60, poll))
        if between_feeds := watchdog_seconds():
            scheduler.add_job(self._feed_watchdog, "interval", seconds=between_feeds)
        scheduler.start()
        return scheduler

    def _start_threads(self) -> None:
        for worker in self._workers:
            worker.start()
        if self.club.settings.imap.idle:
            threading.Thread(target=self._listen, daemon=True).start()

    def _wait_for_workers(self) -> None:
        for wake in self._parts.wake.values():
            wake.set()  # so that a sleeping worker sees `stop`
        give_up = time.monotonic() + _PATIENCE_AT_THE_END
        for worker in self._workers:
            worker.join(max(0, give_up - time.monotonic()))

    def _work(self, part: str) -> None:
        """A worker's thread: runs its part each time that it is woken."""
        wake, pause = self._parts.wake[part], 0.0
        while wake.wait() and not self.stop.is_set():
            wake.clear()
            self._busy_since[part], news = time.monotonic(), self._parts.news_for(part)
            began = time.thread_time()
            trouble = self._parts.attempt(part)
            del self._busy_since[part]
            if trouble:
                pause = _longer(pause)
                log.warning("%s Trying again in %d s.", trouble, pause)
                self._rest(part, pause, news)
                wake.set()
            else:
                pause = 0
                if part in _GIVE_WAY_TO_MAIL:
                    self._give_way_to_mail(seconds_of_work=time.thread_time() - began)
        if part == "imap":
            self.mailbox.close()

    def _give_way_to_mail(self, seconds_of_work: float) -> None:
        """Rests while many mails wait for their answers, but not while a command waits.

        With thousands of logs, these parts would otherwise take most of the processor from the
        receipts. A club's contest costs them so little that they are rested before the next tick.
        """
        rest = min(seconds_of_work * _REST_FOR_EACH_SECOND_OF_WORK, _LONGEST_GIVING_WAY)
        until = time.monotonic() + rest
        while time.monotonic() < until and self._parts.has_only_mail_to_answer():
            if self.stop.wait(_BETWEEN_LOOKS_AT_THE_MAIL):
                return

    def _listen(self) -> None:
        """The thread that hears of new mail by IMAP's IDLE.

        It only hurries the poll, so its failures need no alert of their own.
        """
        mailbox, pause = self._parts.new_mailbox(), 0.0
        while not self.stop.is_set():
            began, news = time.monotonic(), self._parts.news_for("imap")
            with suppress(RobotError, sqlite3.Error):
                mailbox.watch(self._parts.wake["imap"].set, self.stop)
            pause = 1 if time.monotonic() - began > 60 else _longer(pause)
            self._rest("imap", pause, news)
        mailbox.close()

    def _rest(self, part: str, seconds: float, news: object) -> None:
        """Pauses after a failure. News for the part, or `stop`, ends the pause early."""
        until = time.monotonic() + seconds
        while not self.stop.wait(min(seconds, _BETWEEN_LOOKS)):
            if time.monotonic() >= until or self._parts.news_for(part) != news:
                return

    def _feed_watchdog(self) -> None:
        """Tells systemd that no restart is needed.

        A server's outage is no reason for a restart; a dead or stuck thread is.
        """
        began = min(self._busy_since.copy().values(), default=time.monotonic())
        are_alive = all(worker.is_alive() for worker in self._workers)
        if are_alive and time.monotonic() - began < _STUCK:
            notify_systemd("WATCHDOG=1")


def _longer(pause: float) -> float:
    return min(2 * pause or 1, _LONGEST_PAUSE)
