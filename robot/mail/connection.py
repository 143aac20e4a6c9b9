"""One connection to the SMTP server: logging in, and offering letters."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

import aiosmtplib

from robot.mail import providers
from robot.mail.access import LetterRefused, LoginGuard, refused_login, tls_context, unreachable
from robot.mail.oauth import Tokens
from robot.mail.refusals import Refusal, names_no_such_address
from robot.settings import Smtp
from robot.text.outside import on_the_wire, one_line

FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6
_SLOWEST_UPLOAD = 5000  # bytes a second; the library's one time-out covers the upload too
_FAILURES = (aiosmtplib.SMTPException, OSError, ValueError)


class Connection:
    def __init__(
        self, settings: Smtp, sender: str, guard: LoginGuard, tokens: Tokens | None
    ) -> None:
        self._settings, self._sender = settings, on_the_wire(sender)
        self._guard, self._tokens = guard, tokens if settings.oauth2 else None
        self._client = aiosmtplib.SMTP()
        self.may_be_worn = False  # it has served a letter, and the server may allow no more

    @property
    def is_open(self) -> bool:
        return self._client.is_connected

    async def open(self) -> None:
        server, self.may_be_worn = self._settings, False
        self._client = client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port_in_use,
            local_hostname=self._sender.rpartition("@")[2],
            use_tls=server.security == "tls",
            start_tls=server.security == "starttls",
            tls_context=tls_context(server),
            timeout=server.timeout_seconds,
        )
        try:
            with self._guard.attempt():
                await client.connect()
                await _greet(client)
                if server.user:
                    await self._log_in(client)
        except BaseException as error:
            client.close()
            if isinstance(error, _FAILURES):
                raise unreachable("smtp", server, error) from None
            raise

    async def offer(
        self, to: str, raw: bytes, others: Callable[[Refusal], list[str]] = lambda refusal: []
    ) -> Refusal | None:
        """Offers one letter to the server. Returns its refusal, or None if the letter went.

        If the address is refused, the server is asked about the `others`, who get nothing.
        """
        client, to, sent = self._client, on_the_wire(to), False
        plain = to.isascii() and self._sender.isascii()
        if not plain and not client.supports_extension("smtputf8"):
            said = "553 The server cannot send to an address with such letters"
            is_theirs = not to.isascii()
            return Refusal(said, takes_others=is_theirs, no_such_address=is_theirs)
        options, encoding = ([], "ascii") if plain else (["SMTPUTF8"], "utf-8")
        options += [f"SIZE={len(raw)}"] if client.supports_extension("size") else []
        try:
            await client.mail(self._sender, options=options, encoding=encoding)
            await client.rcpt(to, encoding=encoding)
            sent = True
            await client.data(raw, timeout=FINAL_DOT_SECONDS + len(raw) / _SLOWEST_UPLOAD)
        except aiosmtplib.SMTPResponseException as error:
            refusal = Refusal(one_line(" ".join(f"{error.code} {error.message}".split())))
            if isinstance(error, aiosmtplib.SMTPRecipientRefused):
                refusal = refusal._replace(no_such_address=names_no_such_address(refusal.said))
                refusal = refusal._replace(takes_others=await self._takes_any(others(refusal)))
            await self._start_afresh(is_in_step=400 <= error.code < 600)
            return refusal
        except _FAILURES as error:
            client.close()
            timed_out = sent and isinstance(error, aiosmtplib.SMTPTimeoutError)
            return Refusal(one_line(str(error) or "no answer"), unanswered=timed_out)
        return None

    async def _takes_any(self, addresses: list[str]) -> bool | None:
        """Whether the server accepts any of these recipients. None if it gave no answer."""
        answer = None
        for address in map(on_the_wire, addresses):
            try:
                await self._client.rcpt(address)
            except aiosmtplib.SMTPRecipientRefused:
                answer = False
            except _FAILURES:
                self.close()
                break
            else:
                return True
        return answer

    async def _start_afresh(self, is_in_step: bool) -> None:
        """Has the server forget the recipients, or hangs up, lest the next letter reach them."""
        with suppress(*_FAILURES):
            if is_in_step:
                await self._client.rset()
                return
        self.close()

    async def quit(self) -> None:
        with suppress(*_FAILURES):
            await self._client.quit()

    def close(self) -> None:
        self._client.close()

    async def _log_in(self, client: aiosmtplib.SMTP, last_try: bool = False) -> None:
        """Logs in by one method. The library would try each, and each would count as a failure."""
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


def send_at_once(connection: Connection, to: str, raw: bytes) -> None:
    """Sends a letter that only tests the server, and of which no record is kept."""

    async def attempt() -> None:
        await connection.open()
        try:
            if refusal := await connection.offer(to, raw):
                remedy = providers.advice(refusal.said, logged_in=True)
                raise LetterRefused(f"The server refused the letter: {refusal.said}. {remedy}")
        finally:
            connection.close()

    asyncio.run(attempt())
