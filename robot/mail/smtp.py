"""Sends what waits in the outbox. Nothing else talks to SMTP."""

import asyncio
import logging
import threading
import time
from datetime import datetime
from functools import partial
from typing import Protocol

from robot.machine.clock import Clock
from robot.mail import pace
from robot.mail.access import LoginGuard, MailError
from robot.mail.connection import Connection, send_at_once
from robot.mail.oauth import Tokens
from robot.mail.refusals import Refusal, Refusals, may_be_given_up
from robot.settings import Smtp
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter

log = logging.getLogger(__name__)

SLOW_SECONDS = 2.0  # after so long with one letter, another connection takes the next
_MOST_CONNECTIONS = 3  # Microsoft allows no more
_SMALL = 100_000  # bytes; the last connection is kept for such letters


class Exit(Protocol):
    """What each letter passes on its way out: a last check, its final wording, and a record."""

    def lets_through(self, letter: Letter) -> bool: ...
    def content(self, letter: Letter) -> bytes: ...
    def went(self, letter: Letter) -> None: ...


class Outbox:
    """Sends the letters that wait in the store, the most urgent first."""

    def __init__(
        self,
        settings: Smtp,
        sender: str,
        store: Store,
        clock: Clock,
        tokens: Tokens | None,
        way_out: Exit,
    ) -> None:
        self._exit, self._sender = way_out, sender
        self._settings, self._store, self._clock = settings, store, clock
        self.guard = LoginGuard("smtp", settings, store, clock)
        self._connection = partial(Connection, settings, sender, self.guard, tokens)
        self._unrecorded: list[tuple[Letter, datetime]] = []
        self._offered: set[int] = set()  # in this round, and not sent
        self._under_way: dict[int, float] = {}  # since when

    def send(self, stop: threading.Event) -> None:
        """Sends all that is due, over one connection unless a letter is slow."""
        self._record()
        self._offered.clear()
        refusals = Refusals(self._store, self._settings.host)
        if self._next(refusals):
            asyncio.run(self._send(refusals, stop))
        refusals.conclude(self._clock())

    def retry_now(self) -> None:
        """Ends the short waits after refusals, for a person who runs the robot by hand."""
        sql = "UPDATE letters SET next_try = ?1 WHERE state = 'waiting' AND next_try > ?1"
        self._store.execute(f"{sql} AND NOT patient", self._clock())
        pace.cut_short(self._store, self._clock())

    def send_test(self, to: str, raw: bytes) -> None:
        """Sends a test letter for `doctor`, at once and without a record."""
        self.guard.forget()
        send_at_once(self._connection(), to, raw)

    async def _send(self, refusals: Refusals, stop: threading.Event) -> None:
        halt = asyncio.Event()
        lanes = {asyncio.create_task(self._lane(refusals, stop, halt, first=True))}
        failures: list[BaseException] = []
        may_add = time.monotonic()
        while lanes:
            done, lanes = await asyncio.wait(lanes, timeout=SLOW_SECONDS / 8)
            failures += filter(None, (lane.exception() for lane in done))
            if failures:
                halt.set()  # a letter that is on its way is still waited for
            elif (
                not stop.is_set()
                and time.monotonic() >= may_add
                and self._needs_a_lane(lanes, refusals)
            ):
                lanes.add(asyncio.create_task(self._lane(refusals, stop, halt, first=False)))
                may_add = time.monotonic() + SLOW_SECONDS
        if failures:
            raise failures[0]

    def _needs_a_lane(self, lanes: set["asyncio.Task[None]"], refusals: Refusals) -> bool:
        slow = sum(time.monotonic() - since > SLOW_SECONDS for since in self._under_way.values())
        return 0 < len(lanes) == slow < _MOST_CONNECTIONS and self._next(refusals) is not None

    async def _lane(
        self, refusals: Refusals, stop: threading.Event, halt: asyncio.Event, first: bool
    ) -> None:
        """Sends one letter after another over a connection of its own."""
        connection = self._connection()
        try:
            while not stop.is_set() and not halt.is_set() and (letter := self._next(refusals)):
                if connection.is_open:
                    await self._send_one(connection, letter, refusals)
                    continue
                try:
                    await connection.open()
                except MailError:
                    if first:
                        raise
                    return  # the server may allow only one connection
            await connection.quit()
        finally:
            connection.close()

    def _next(self, refusals: Refusals) -> Letter | None:
        """The next letter that is due, and that the limits and the last check let through."""
        store, now = self._store, self._clock()
        lowest = pace.lowest_priority(store, self._settings, now, len(self._under_way))
        if lowest is None:
            return None
        if pace.is_paused(store, now):  # a new answer is worth one try
            lowest = letters.COMMITTEE
            queues = [letters.NEVER_REFUSED] if pace.may_try_new_answers(store) else []
        elif refusals.unexplained:  # another address may explain them
            queues = [letters.ALL]
        else:
            queues = [letters.REFUSED_ANSWERS, letters.ALL]
        largest = _SMALL if len(self._under_way) == _MOST_CONNECTIONS - 1 else 2**31
        for among in queues:
            while letter := letters.next_due(store, now, lowest, self._offered, largest, among):
                if self._exit.lets_through(letter):
                    return letter
                self._offered.add(letter.id)
        return None

    async def _send_one(self, connection: Connection, letter: Letter, refusals: Refusals) -> None:
        # Written first: on a full disk this fails, and nothing goes that cannot be recorded.
        with self._store.without_waiting_for_the_disk():
            self._store.update("letters", letter.id, next_try=self._clock())
        self._offered.add(letter.id)
        self._under_way[letter.id] = time.monotonic()
        try:
            raw, others = self._exit.content(letter), partial(self._addresses_to_compare, letter)
            refusal = await connection.offer(letter.recipient, raw, others)
        finally:
            del self._under_way[letter.id]
        if not refusal:
            connection.may_be_worn = True
            self._unrecorded.append((letter, self._clock()))
            self._record()
            self._offered.remove(letter.id)
            refusals.went(self._clock())
            return
        is_explained = refusal.takes_others or letters.is_troubled(self._store, letter)
        if connection.may_be_worn and not (is_explained or refusal.unanswered):
            await connection.quit()  # the letter is offered again on a new one
            connection.close()
            self._offered.remove(letter.id)
        else:
            connection.may_be_worn = bool(is_explained)
            refusals.note(letter, refusal, self._clock())

    def _addresses_to_compare(self, letter: Letter, refusal: Refusal) -> list[str]:
        """Other addresses to try on the server, which show if it refuses only this one.

        Some servers count such questions as letters, so none is asked without need.
        """
        may_end = refusal.no_such_address or may_be_given_up(letter, self._clock())
        if letters.is_troubled(self._store, letter) and not may_end:
            return []
        # A limit may spare the club's own people, so those are asked about only for want of others.
        own_domain = "@" + self._sender.rpartition("@")[2]
        taken = letters.lately_taken(self._store, letter.recipient)
        entrants = [address for address, is_members in taken if not is_members]
        outside = [address for address in entrants if not address.endswith(own_domain)]
        return (outside or entrants or [address for address, _ in taken] or [self._sender])[:2]

    def _record(self) -> None:
        """Stores which letters went. If that fails they stay noted here, and do not go again."""
        while self._unrecorded:
            letter, at = self._unrecorded[0]
            letters.note_sent(self._store, letter, at)
            del self._unrecorded[0]
            self._exit.went(letter)
            log.info("letter %d, %s, went to %s", letter.id, letter.kind, letter.recipient)
