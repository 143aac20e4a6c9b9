"""What IMAP and SMTP share: TLS, logging in with care, and putting a failure into words."""

import hashlib
import re
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path

from robot.basics.errors import RobotError
from robot.machine.clock import Clock
from robot.mail.providers import advice
from robot.settings import Server
from robot.store.db import Store
from robot.text.outside import one_line

TOKEN_FILE = "oauth2-token"
_BETWEEN_LOGINS = timedelta(minutes=30)


class MailError(RobotError):
    """A server cannot be used now. Nothing is lost, and the robot tries again."""

    said = ""  # the server's own words, where it has refused a login


class LoginRefused(MailError):
    """The password or the token itself is not accepted."""


class LetterRefused(MailError):
    """The login was accepted, and the letter was not."""


def tls_context(server: Server) -> ssl.SSLContext | None:
    """The TLS settings for a server, or None if it is used without encryption."""
    if server.security == "none":
        return None
    try:
        return ssl.create_default_context(cafile=server.ca_file or None)
    except OSError as error:
        raise MailError(f"ca_file {server.ca_file} cannot be used: {error}.") from None


def causes_of(error: BaseException) -> list[BaseException]:
    """The error itself, and all that led to it."""
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    return causes


def unreachable(section: str, server: Server, error: BaseException) -> MailError:
    """The error for a server that failed, with what to check in that `section` of the settings."""
    causes, said = causes_of(error), one_line(str(error) or type(error).__name__)
    remedy = f'Check the network, and "host", "port" and "security" in [{section}].'
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        remedy = (
            'Its certificate is not trusted. Check "host" and this machine\'s date; for a '
            f'private certificate set "ca_file" in [{section}].'
        )
    elif any(isinstance(cause, socket.gaierror) for cause in causes):
        remedy = f'Check the spelling of "host" in [{section}], and the network.'
    return MailError(f"The {section.upper()} server {server.host} failed: {said}. {remedy}")


def refused_login(section: str, server: Server, said: str, secret: str) -> MailError:
    """The error for a refused login, with advice, and without the `secret`."""
    remedy = "Check the user and the password. Gmail needs an app password, Microsoft OAuth2."
    if server.oauth2:
        remedy = "Authorise the robot again with: logrobot authorise"
    said = one_line(said.replace(secret, "…") if secret else said)
    passing = re.match(r"4\d\d |.*\[(UNAVAILABLE|LIMIT|INUSE)\]", said)
    error = (MailError if passing else LoginRefused)(
        f"The {section.upper()} server {server.host} refused the login of {server.user}: "
        f"{said}. {advice(said) or ('That should pass by itself.' if passing else remedy)}"
    )
    error.said = said
    return error


class LoginGuard:
    """Keeps a refused password from being tried again for half an hour.

    Hosts shut out an address after a few failed logins. The record is in the store, so that it
    holds for every thread and for `run --once`.
    """

    def __init__(self, section: str, server: Server, store: Store, clock: Clock) -> None:
        self._key, self._server, self._store, self._clock = f"login {section}", server, store, clock
        self._lock = threading.RLock()  # the outbox may be opening two connections in one thread

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Wraps one login. While a refused one rests, it raises `LoginRefused` without trying."""
        with self._lock:
            last, stamp = self._store.get_json(self._key), self.stamp()
            if last and last["stamp"] == stamp:
                rested = abs(self._clock() - datetime.fromisoformat(last["at"]))
                if rested < _BETWEEN_LOGINS:
                    raise LoginRefused(last["error"])
            try:
                yield
            except LoginRefused as error:
                record = {"stamp": self.stamp(), "at": self._clock(), "error": str(error)}
                self._store.set(self._key, record)
                raise
            if last:
                self.forget()

    def forget(self) -> None:
        self._store.set(self._key, "")

    def stamp(self) -> str:
        """A mark that changes with the login's settings, too short to give a password away."""
        server, secret = self._server, ""
        file = self._store.folder / TOKEN_FILE if server.oauth2 else Path(server.password_file)
        with suppress(OSError, RobotError):
            secret = server.password()
            secret += str(file.stat().st_mtime_ns) if server.oauth2 or server.password_file else ""
        return hashlib.sha256(f"{server!r} {secret}".encode()).hexdigest()[:5]
