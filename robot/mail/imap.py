"""The connection to the mailbox. Folders are opened read-only, so no flag ever changes."""

import imaplib
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any, TypeVar

from imapclient import IMAPClient
from imapclient.exceptions import LoginError, ProtocolError

from robot.mail.access import LoginGuard, refused_login, tls_context, unreachable
from robot.mail.oauth import Tokens
from robot.settings import Imap
from robot.text.outside import one_line
from robot.text.scripts import fold

T = TypeVar("T")

_IDLE_SECONDS = 5 * 60  # well inside the 29 minutes allowed, and it uncovers a silent stall
_BROKEN = (OSError, EOFError, imaplib.IMAP4.abort, ProtocolError)
_FAILURES = (*_BROKEN, imaplib.IMAP4.error)
_AS_BYTES = re.compile(r"""^b(['"])(.*?)\.?\1$""")  # as the library words a refused login
_OUTGOING = {b"\\sent", b"\\drafts"}
_NO_MAIL_OF_ITS_OWN = {b"\\noselect", b"\\nonexistent", b"\\flagged", b"\\all", b"\\important"}
# For servers that do not mark them. Exchange also shows its calendar and the like as folders.
_NOT_INCOMING = re.compile(
    r"SENT( ITEMS| MESSAGES| MAIL|-MAIL)?|DRAFTS?|OUTBOX|UNSENT( MESSAGES)?|TEMPLATES"
    r"|POSLA[TN][OEA]( STAVKE| POSTA| PORUKE)?|NACRTI|SKICE|RADNE VERZIJE|NEDOVRSENE( PORUKE)?"
    r"|GESENDET(E \w+)?|ENTWURFE|CALENDAR|CONTACTS|JOURNAL|TASKS"
)


class Unreadable(Exception):
    """One mail or one folder cannot be read, although the server is there."""

    def __init__(self, error: Exception, refused: bool) -> None:
        super().__init__(one_line(str(error) or type(error).__name__))
        self.refused = refused


class Mailbox:
    """The club's IMAP mailbox. It connects when it is first asked, and again after a break."""

    def __init__(self, settings: Imap, tokens: Tokens | None, guard: LoginGuard) -> None:
        self.settings, self._tokens, self._guard = settings, tokens, guard
        self._client: Any = None
        self._selected = ""

    @property
    def is_gmail(self) -> bool:
        with self._connected() as client:
            return bool(client.has_capability("X-GM-EXT-1"))

    def folders(self) -> list[str]:
        """The folders that can hold incoming mail: people file it, and filters take it for spam."""
        names = self.settings.folders or ["INBOX", *self._other_folders()]
        return [name for name in names if name not in self.settings.skip_folders]

    def open(self, folder: str) -> dict[bytes, Any]:
        """Selects a folder, and returns what the server says of it."""
        self._selected = ""
        status: dict[bytes, Any] = self.ask(lambda c: c.select_folder(folder, readonly=True))
        self._selected = folder
        return status

    def ask(self, question: Callable[[Any], T]) -> T:
        """Runs `question` with the IMAP client, and once more if the connection breaks.

        Raises `Unreadable` if it is this question that fails, and `MailError` if the server.
        """
        for _ in range(2):  # servers close connections that they think are idle
            with self._connected() as client:
                try:
                    return question(client)
                except _BROKEN as error:
                    self.close()
                    broke = error
                except (imaplib.IMAP4.error, ValueError) as error:
                    raise Unreadable(error, refused=True) from None
        with self._connected():
            raise Unreadable(broke, refused=False)

    def _other_folders(self) -> list[str]:
        try:
            answer = self.ask(lambda client: client.list_folders())
        except Unreadable as error:
            raise unreachable("imap", self.settings, error) from None
        listed = [
            (str(name), {flag.lower() for flag in flags}, mark) for flags, mark, name in answer
        ]
        if self.is_gmail and any(b"\\all" in flags for _, flags, _ in listed):
            # Gmail's other folders are only labels on what All Mail has.
            return [name for name, f, _ in listed if f & {b"\\all", b"\\junk", b"\\trash"}]
        outgoing = [name for name, flags, _ in listed if flags & _OUTGOING]
        return [
            name
            for name, flags, mark in listed
            if name.upper() != "INBOX"
            and not flags & _NO_MAIL_OF_ITS_OWN
            and not _is_outgoing(name, (mark or b"/").decode(), outgoing)
        ]

    def newest_arrival(self) -> datetime | None:
        """The server's time stamp on the newest mail."""
        with self._connected() as client:
            if not client.select_folder("INBOX", readonly=True)[b"EXISTS"]:
                return None
            found = client.fetch(client.search(["UID", "*"]), ["INTERNALDATE"])
            return max(filter(None, (x.get(b"INTERNALDATE") for x in found.values())), default=None)

    def watch(self, wake: Callable[[], None], stop: threading.Event) -> None:
        """Calls `wake` whenever the server announces mail, until stopped or disconnected."""
        with self._connected() as client:
            if not client.has_capability("IDLE"):
                stop.wait()
            while not stop.is_set():
                client.select_folder("INBOX", readonly=True)
                client.idle()
                wake()  # for mail that came while nobody was listening
                until, silent = time.monotonic() + _IDLE_SECONDS, 0
                while not stop.is_set() and (asked := time.monotonic()) < until:
                    news = client.idle_check(timeout=1)
                    if any(b"OK" not in item[:1] for item in news):
                        wake()
                    # After a hang-up, idle_check returns nothing at once, for ever.
                    silent = silent + 1 if not news and time.monotonic() - asked < 0.1 else 0
                    if silent > 3:
                        raise EOFError("the connection was closed")
                client.idle_done()

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(*_FAILURES):
                client.shutdown()

    @contextmanager
    def _connected(self) -> Iterator[Any]:
        try:
            if self._client is None:
                with self._guard.attempt():
                    self._connect()
                self._select_again()
            yield self._client
        except _FAILURES as error:
            self.close()
            self._selected = ""
            raise unreachable("imap", self.settings, error) from None

    def _select_again(self) -> None:
        if self._selected:
            self._client.select_folder(self._selected, readonly=True)

    def _connect(self) -> None:
        server, context = self.settings, tls_context(self.settings)
        tokens = self._tokens if server.oauth2 else None
        for last_try in (False, True) if tokens else (True,):
            secret = tokens.access_token() if tokens else server.password()
            self._client = client = IMAPClient(
                server.host,
                server.port,
                ssl=server.security == "tls",
                ssl_context=context,
                timeout=server.timeout_seconds,
            )
            client.normalise_times = False  # otherwise arrival times shift with summer time
            if server.security == "starttls":
                client.starttls(context)
            try:
                if tokens:
                    client.oauth2_login(server.user, secret)
                elif secret.isascii():
                    client.login(server.user, secret)
                else:
                    client.plain_login(server.user, secret)
            except LoginError as error:
                self.close()
                if tokens:
                    tokens.forget()
                if last_try:
                    said = _AS_BYTES.sub(r"\2", str(error))
                    raise refused_login("imap", server, said, secret) from None
            else:
                return


def _is_outgoing(name: str, separator: str, marked: list[str]) -> bool:
    """Whether the folder is one for drafts or sent mail, or lies inside such a folder."""
    parts = [part for part in fold(name).split(separator) if part not in ("INBOX", "[GMAIL]")]
    inside = any(f"{name}{separator}".startswith(f"{other}{separator}") for other in marked)
    return inside or bool(parts and _NOT_INCOMING.fullmatch(parts[0]))
