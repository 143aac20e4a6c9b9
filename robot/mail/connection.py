"""One connection to the SMTP server: logging in, and offering letters."""

from contextlib import suppress

import aiosmtplib

from robot.mail import providers
from robot.mail.access import LoginGuard, refused_login, tls_context, unreachable
from robot.mail.oauth import Tokens
from robot.mail.refusals import Refusal
from robot.settings import Smtp
from robot.text import on_the_wire, one_line

FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6
_SLOWEST_UPLOAD = 5000  # bytes a second; the library's one time-out covers the upload too
_FAILURES = (aiosmtplib.SMTPException, OSError)


class Connection:
    def __init__(
        self, settings: Smtp, sender: str, guard: LoginGuard, tokens: Tokens | None
    ) -> None:
        self._settings, self._sender = settings, on_the_wire(sender)
        self._guard, self._tokens = guard, tokens if settings.oauth2 else None
        self._client = aiosmtplib.SMTP()

    @property
    def is_open(self) -> bool:
        return self._client.is_connected

    async def open(self) -> None:
        server = self._settings
        self._client = client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port or {"tls": 465, "starttls": 587, "none": 25}[server.security],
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

    async def offer(self, to: str, raw: bytes) -> Refusal | None:
        client = self._client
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

    async def quit(self) -> None:
        with suppress(*_FAILURES):
            await self._client.quit()

    def close(self) -> None:
        self._client.close()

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
