"""Sends what waits in the outbox. Nothing else talks to SMTP."""

import asyncio
import logging
import threading
import time
from contextlib import suppress
from datetime import datetime
from typing import Protocol

import aiosmtplib

from robot.clock import Clock
from robot.mail import providers
from robot.mail.access import LoginGuard, MailError, refused_login, tls_context, unreachable
from robot.mail.oauth import Tokens
from robot.mail.refusals import Refusal, Refusals
from robot.settings import Smtp
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter
from robot.text import on_the_wire, one_line

log = logging.getLogger(__name__)

FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6
SLOW_SECONDS = 2.0  # after so long with one letter, another connection takes the next
_SLOWEST_UPLOAD = 5000  # bytes a second; the library's one time-out covers the upload too
_MOST_CONNECTIONS = 3  # Microsoft allows no more
_SMALL = 100_000  # bytes; the last connection is kept for such letters
_KEPT_FOR_ANSWERS = 0.1  # of an hour's or a day's limit
_FAILURES = (aiosmtplib.SMTPException, OSError)


class Exit(Protocol):
    """What each letter passes on its way out."""

    def lets_through(self, letter: Letter) -> bool: ...
    def content(self, letter: Letter) -> bytes: ...
    def went(self, letter: Letter) -> None: ...


class Outbox:
    def __init__(
        self,
        settings: Smtp,
        sender: str,
        store: Store,
        clock: Clock,
        tokens: Tokens | None,
        way_out: Exit,
    ) -> None:
        self._exit = way_out
        self._settings, self._store, self._clock = settings, store, clock
        self._sender, self._tokens = on_the_wire(sender), tokens if settings.oauth2 else None
        self.guard = LoginGuard("smtp", settings, store, clock)
        self._unrecorded: list[tuple[Letter, datetime]] = []
        self._offered: set[int] = set()  # in this round, and not sent
        self._under_way: dict[int, float] = {}  # since when

    def send(self, stop: threading.Event) -> None:
        """Sends all that is due, over one connection unless a letter is slow."""
        self._record()
        self._offered.clear()
        if self._next():
            asyncio.run(self._send(stop))

    def retry_now(self) -> None:
        sql = "UPDATE letters SET next_try = ?1 WHERE state = 'waiting' AND next_try > ?1"
        self._store.execute(f"{sql} AND NOT patient", self._clock())

    def send_test(self, to: str, raw: bytes) -> None:
        """For `doctor`: at once, and without a record."""

        async def attempt() -> None:
            client = await self._connect()
            try:
                if refusal := await self._offer(client, to, raw):
                    remedy = providers.advice(refusal.said, logged_in=True)
                    raise MailError(f"The server refused the letter: {refusal.said}. {remedy}")
            finally:
                client.close()

        self.guard.forget()
        asyncio.run(attempt())

    async def _send(self, stop: threading.Event) -> None:
        refusals, halt = Refusals(self._store, self._settings.host), asyncio.Event()
        lanes = {asyncio.create_task(self._lane(refusals, stop, halt, first=True))}
        failures: list[BaseException] = []
        may_add = time.monotonic()
        while lanes:
            done, lanes = await asyncio.wait(lanes, timeout=SLOW_SECONDS / 8)
            failures += filter(None, (lane.exception() for lane in done))
            if failures:
                halt.set()  # a letter that is on its way is still waited for
            elif not stop.is_set() and time.monotonic() >= may_add and self._all_are_slow(lanes):
                lanes.add(asyncio.create_task(self._lane(refusals, stop, halt, first=False)))
                may_add = time.monotonic() + SLOW_SECONDS
        if failures:
            raise failures[0]
        refusals.conclude()

    def _all_are_slow(self, lanes: set["asyncio.Task[None]"]) -> bool:
        slow = sum(time.monotonic() - since > SLOW_SECONDS for since in self._under_way.values())
        return 0 < len(lanes) == slow < _MOST_CONNECTIONS and self._next() is not None

    async def _lane(
        self, refusals: Refusals, stop: threading.Event, halt: asyncio.Event, first: bool
    ) -> None:
        client = None
        try:
            while not stop.is_set() and not halt.is_set() and (letter := self._next()):
                if client and client.is_connected:
                    await self._send_one(client, letter, refusals)
                    continue
                try:
                    client = await self._connect()
                except MailError:
                    if first:
                        raise
                    return  # the server may allow only one connection
            with suppress(*_FAILURES):
                await client.quit() if client else None
        finally:
            if client:
                client.close()

    def _next(self) -> Letter | None:
        store, now, lowest = self._store, self._clock(), letters.BULK
        paused = store.get_time("smtp paused until")
        if paused and now < paused <= now + providers.DAY:
            return None
        learnt = store.get_json("learnt hourly limit")
        for span, limit in providers.rates(self._settings, learnt).items():
            left = limit - letters.sent_since(store, now - span) - len(self._under_way)
            if left <= 0:
                return None
            if left <= int(limit * _KEPT_FOR_ANSWERS):
                lowest = letters.COMMITTEE
        largest = _SMALL if len(self._under_way) == _MOST_CONNECTIONS - 1 else 2**31
        while letter := letters.next_due(store, now, lowest, self._offered, largest):
            if self._exit.lets_through(letter):
                return letter
            self._offered.add(letter.id)
        return None

    async def _send_one(self, client: aiosmtplib.SMTP, letter: Letter, refusals: Refusals) -> None:
        # Written first: on a full disk this fails, and nothing goes that cannot be recorded.
        self._store.update("letters", letter.id, next_try=self._clock())
        self._offered.add(letter.id)
        self._under_way[letter.id] = time.monotonic()
        try:
            refusal = await self._offer(client, letter.recipient, self._exit.content(letter))
        finally:
            del self._under_way[letter.id]
        if refusal:
            refusals.note(letter, refusal, self._clock())
            return
        self._unrecorded.append((letter, self._clock()))
        self._record()
        self._offered.remove(letter.id)
        refusals.went()

    async def _offer(self, client: aiosmtplib.SMTP, to: str, raw: bytes) -> Refusal | None:
        to, sent = on_the_wire(to), False
        plain = to.isascii() and self._sender.isascii()
        if not plain and not client.supports_extension("smtputf8"):
            said = "553 The server cannot send to an address with such letters"
            return Refusal(said, "us" if to.isascii() else "recipient", is_final=True)
        options, encoding = ([], "ascii") if plain else (["SMTPUTF8"], "utf-8")
        options += [f"SIZE={len(raw)}"] if client.supports_extension("size") else []
        try:
            await client.mail(self._sender, options=options, encoding=encoding)
            await client.rcpt(to, encoding=encoding)
            sent = True
            await client.data(raw, timeout=FINAL_DOT_SECONDS + len(raw) / _SLOWEST_UPLOAD)
        except aiosmtplib.SMTPResponseException as error:
            with suppress(*_FAILURES):
                await client.rset()
            return _refusal(error)
        except ValueError as error:
            return Refusal(one_line(f"553 {error}"), "recipient", is_final=True)
        except _FAILURES as error:
            client.close()
            timed_out = sent and isinstance(error, aiosmtplib.SMTPTimeoutError)
            return Refusal(one_line(str(error) or "no answer"), "unknown", unanswered=timed_out)
        return None

    def _record(self) -> None:
        """If this fails, the letter is remembered here, so it is not sent again."""
        while self._unrecorded:
            letter, at = self._unrecorded[0]
            letters.note_sent(self._store, letter, at)
            del self._unrecorded[0]
            self._exit.went(letter)
            log.info("letter %d, %s, went to %s", letter.id, letter.kind, letter.recipient)

    async def _connect(self) -> aiosmtplib.SMTP:
        server = self._settings
        client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port or {"tls": 465, "starttls": 587, "none": 25}[server.security],
            local_hostname=self._sender.rpartition("@")[2],
            use_tls=server.security == "tls",
            start_tls=server.security == "starttls",
            tls_context=tls_context(server),
            timeout=server.timeout_seconds,
        )
        try:
            with self.guard.attempt():
                await client.connect()
                await _greet(client)
                if server.user:
                    await self._log_in(client)
        except BaseException as error:
            client.close()
            if isinstance(error, _FAILURES):
                raise unreachable("smtp", server, error) from None
            raise
        return client

    async def _log_in(self, client: aiosmtplib.SMTP, last_try: bool = False) -> None:
        """By one method: the library would try each, and each would count as a failed login."""
        server, tokens = self._settings, self._tokens
        secret = tokens.access_token() if tokens else server.password()
        methods = {"plain": client.auth_plain, "login": client.auth_login}
        offered = (way for name, way in methods.items() if name in client.server_auth_methods)
        try:
            log_in = client.auth_xoauth2 if tokens else next(offered, client.login)
            await log_in(server.user, secret)
        except aiosmtplib.SMTPAuthenticationError as error:
            if not tokens or last_try or providers.advice(error.message):
                said = f"{error.code} {error.message}"
                raise refused_login("smtp", server, said, secret) from None
            tokens.forget()
            await self._log_in(client, last_try=True)


async def _greet(client: aiosmtplib.SMTP) -> None:
    try:
        await client.ehlo()
    except aiosmtplib.SMTPHeloError:
        await client.helo()


def _refusal(error: aiosmtplib.SMTPResponseException) -> Refusal:
    said = one_line(" ".join(f"{error.code} {error.message}".split()))
    of_recipient = isinstance(error, aiosmtplib.SMTPRecipientRefused)
    blame = providers.blame(error.code, error.message, of_recipient)
    if isinstance(error, aiosmtplib.SMTPSenderRefused) and error.code != 552:  # too large
        blame = "us"
    return Refusal(said, blame, is_final=of_recipient and error.code >= 500)
