"""Copies new mail into the store. Folders are opened read-only, so no flag ever changes."""

import imaplib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from imapclient import IMAPClient
from imapclient.exceptions import LoginError, ProtocolError

from robot.clock import Clock
from robot.mail.access import MailError, refused_login, tls_context, unreachable
from robot.mail.limits import MAIL_BYTES
from robot.mail.oauth import Tokens
from robot.settings import Imap
from robot.store import mails
from robot.store.db import Store

_BATCH_MAILS, _BATCH_BYTES = 100, 4 * 1024 * 1024
_IDLE_SECONDS = 5 * 60  # well inside the 29 minutes allowed, and it uncovers a silent stall
_FAILURES = (OSError, EOFError, imaplib.IMAP4.error, ProtocolError)
_NOT_INCOMING = {b"\\sent", b"\\drafts", b"\\noselect", b"\\nonexistent", b"\\flagged"}
# Exchange shows these as folders, but they hold no mail.
_NOT_MAIL = {"sent", "sent items", "drafts", "outbox", "calendar", "contacts", "journal", "tasks"}


class Mailbox:
    def __init__(self, settings: Imap, tokens: Tokens | None) -> None:
        self._settings, self._tokens = settings, tokens
        self._client: Any = None

    def fetch(self, store: Store, since: datetime, clock: Clock, stop: threading.Event) -> None:
        """Stores all mail that arrived from `since` on and is not stored yet."""
        began, reused = clock(), self._client is not None
        try:
            with self._connected():
                for folder in self.folders():
                    self._fetch_folder(store, folder, since, began, stop)
        except MailError:
            if not reused:
                raise
            # Servers close connections that they think are idle, so that deserves one more try.
            self.fetch(store, since, clock, stop)
            return
        if not stop.is_set():
            with store.transaction():
                store.set("fetched since", since)
                store.set("fetched until", began)

    def folders(self) -> list[str]:
        """All that can hold incoming mail: people file it, and filters take it for spam."""
        if self._settings.folders:
            return self._settings.folders
        with self._connected() as client:
            listed = [
                (str(name), {flag.lower() for flag in flags})
                for flags, _, name in client.list_folders()
            ]
            if client.has_capability("X-GM-EXT-1") and any(b"\\all" in f for _, f in listed):
                # Gmail's other folders are only labels on what All Mail has.
                listed = [(n, f) for n, f in listed if f & {b"\\all", b"\\junk", b"\\trash"}]
        others = [
            name
            for name, flags in listed
            if not flags & _NOT_INCOMING
            and name.upper() != "INBOX"
            and name.lower().removeprefix("inbox.").split("/")[0] not in _NOT_MAIL
        ]
        return ["INBOX", *others]

    def newest_arrival(self) -> datetime | None:
        """Opens every folder, and returns the server's time stamp on the newest mail."""
        with self._connected() as client:
            for folder in self.folders():
                client.select_folder(folder, readonly=True)
            if not client.select_folder("INBOX", readonly=True)[b"EXISTS"]:
                return None
            found = client.fetch(client.search(["UID", "*"]), ["INTERNALDATE"])
            return max((data[b"INTERNALDATE"] for data in found.values()), default=None)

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
                self._connect()
            yield self._client
        except _FAILURES as error:
            self.close()
            raise unreachable("imap", self._settings, error) from None

    def _connect(self) -> None:
        server, context = self._settings, tls_context(self._settings)
        tokens = self._tokens if server.oauth2 else None
        for last_try in (False, True) if tokens else (True,):
            secret = tokens.access_token() if tokens else server.password()
            direct = server.security == "tls"
            self._client = client = IMAPClient(
                server.host, server.port, True, direct, False, context, server.timeout_seconds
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
                    raise refused_login("imap", server, str(error), secret) from None
            else:
                return

    def _fetch_folder(
        self, store: Store, name: str, since: datetime, now: datetime, stop: threading.Event
    ) -> None:
        client, server = self._client, self._settings
        status = client.select_folder(name, readonly=True)
        key = f"{server.user}@{server.host}/{name}"
        cursor = mails.cursor(store, key)
        if not cursor or cursor.validity != status[b"UIDVALIDITY"] or since < cursor.since:
            cursor = mails.Cursor(key, status[b"UIDVALIDITY"], 1, since)
        end = status.get(b"UIDNEXT")
        if end == cursor.next_uid or not status[b"EXISTS"]:
            return
        # SINCE goes by days in the server's own zone; n:* also returns a last mail below n.
        day = (since - timedelta(days=1)).date()
        found = client.search(["UID", f"{cursor.next_uid}:*", "SINCE", day])
        uids = sorted(uid for uid in found if uid >= cursor.next_uid)
        cursor.since = since
        for batch in self._batches(uids, since):
            if stop.is_set():
                return
            bodies = self._download(batch)
            with store.transaction():
                for uid, arrived, size in batch:
                    if uid in bodies:  # else somebody moved it meanwhile
                        mails.keep(store, name, arrived, size, bodies[uid], now)
                cursor.next_uid = batch[-1][0] + 1
                mails.move_cursor(store, cursor)
        cursor.next_uid = max(cursor.next_uid, end or 1, *(uid + 1 for uid in uids[-1:]))
        mails.move_cursor(store, cursor)

    def _batches(
        self, uids: list[int], since: datetime
    ) -> Iterator[list[tuple[int, datetime, int]]]:
        for start in range(0, len(uids), _BATCH_MAILS):
            wanted = uids[start : start + _BATCH_MAILS]
            found = self._client.fetch(wanted, ["INTERNALDATE", "RFC822.SIZE"])
            batch: list[tuple[int, datetime, int]] = []
            for uid in wanted:
                data = found.get(uid, {})
                if data.get(b"INTERNALDATE") and data[b"INTERNALDATE"] >= since:
                    batch.append((uid, data[b"INTERNALDATE"], data[b"RFC822.SIZE"]))
                if batch and (uid == wanted[-1] or sum(size for *_, size in batch) > _BATCH_BYTES):
                    yield batch
                    batch = []

    def _download(self, batch: list[tuple[int, datetime, int]]) -> dict[int, bytes]:
        """Of a mail that is too large, only the start of its header."""
        bodies = {}
        for too_big, ask, answer in (
            (False, "BODY.PEEK[]", b"BODY[]"),
            (True, "BODY.PEEK[HEADER]<0.65536>", b"BODY[HEADER]<0>"),
        ):
            uids = [uid for uid, _, size in batch if (size > MAIL_BYTES) == too_big]
            for uid, data in self._client.fetch(uids, [ask]).items() if uids else ():
                if data.get(answer) is not None:
                    bodies[uid] = data[answer]
        return bodies
