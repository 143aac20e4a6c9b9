"""Copies new mail into the store, trusting no single answer of the server.

A list of messages counts only if it adds up to the number that the folder says it has. What is
listed is written down before it is downloaded, and stays on the list until it has been read.
"""

import threading
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from robot.mail.imap import Mailbox, Unreadable
from robot.mail.limits import MAIL_BYTES
from robot.mail.message import read_envelope
from robot.store import mails, places
from robot.store.db import Store
from robot.store.places import FOLDER, Cursor, Place

_BATCH_MAILS, _BATCH_BYTES = 100, 4 * 1024 * 1024
_LONGEST_LIST = 50_000  # the library refuses a line of over a million characters
_BETWEEN_TRIES = timedelta(minutes=5)
_NOTHING = "the server listed it, but gave nothing"


class Fetch:
    """One look at the mailbox. A `thorough` one compares every folder with the store."""

    def __init__(
        self, mailbox: Mailbox, store: Store, since: datetime, now: datetime, thorough: bool
    ) -> None:
        self._mailbox, self._store = mailbox, store
        self._since, self._now, self._thorough = since, now, thorough
        self._account = f"{mailbox.settings.user}@{mailbox.settings.host}/"
        self._found_elsewhere = 0
        self._gone: list[Place] = []

    def run(self, stop: threading.Event) -> None:
        store, self._stop = self._store, stop
        listed = self._mailbox.folders()
        for name in [*listed, *self._no_longer_listed(listed)]:
            try:
                self._read_folder(name)
            except Unreadable as error:
                if name in listed:
                    self._note_unread(self._folder_itself(name), str(error), error.refused)
                else:
                    places.forget_folder(store, self._account + name)
        with store.transaction():
            self._note_vanished()
            if not stop.is_set():
                store.set("fetched since", self._since)
                store.set("fetched until", self._now)
                if self._thorough:
                    store.set("compared", self._now)

    def _no_longer_listed(self, listed: list[str]) -> list[str]:
        """The folders that have had mail, and that the server no longer lists.

        The list of folders may be short too, so a folder is forgotten only once it is gone.
        """
        store, settings = self._store, self._mailbox.settings
        known = {cursor.folder for cursor in places.cursors(store)}
        known |= {place.folder for place in places.unread(store)}
        missing = []
        for key in sorted(known - {self._account + name for name in listed}):
            name = key.removeprefix(self._account)
            if name == key or settings.folders or name in settings.skip_folders:
                places.forget_folder(store, key)
            elif places.in_folder(store, key, "stored", "listed", "unread"):
                missing.append(name)
        return missing

    def _read_folder(self, name: str) -> None:
        store, key = self._store, self._account + name
        status = self._mailbox.open(name)
        messages, end = status.get(b"EXISTS", 0), status.get(b"UIDNEXT")
        cursor = places.cursor(store, key)
        if not cursor or cursor.validity != status.get(b"UIDVALIDITY", 0):
            cursor = Cursor(key, status.get(b"UIDVALIDITY", 0), 1, self._since)
            places.forget_folder(store, key)
        in_doubt = any(place.uid == FOLDER for place in places.in_folder(store, key, "unread"))
        if self._thorough or in_doubt or self._since < cursor.since or cursor.messages < 0:
            self._compare(name, cursor, messages, end)
        elif (end, messages) != (cursor.next_uid, cursor.messages):
            self._list_new(name, cursor, messages, end)
        waiting = places.in_folder(store, key, "listed", "unread")
        fresh = [place for place in waiting if place.state == "listed"]
        for start in range(0, len(fresh), _BATCH_MAILS):
            self._download(fresh[start : start + _BATCH_MAILS])
        for place in filter(self._is_due_again, waiting):
            self._download([place])

    def _list_new(self, name: str, cursor: Cursor, messages: int, end: int | None) -> None:
        """Lists the mails that came since the last look, or compares all if the counts differ."""
        # n:* also gives a last message that is below n.
        found = self._search(["UID", f"{cursor.next_uid}:*"]) if messages else set()
        new = {uid for uid in found if uid >= cursor.next_uid}
        given_out = len(new) if end is None else end - cursor.next_uid
        if cursor.messages + len(new) == messages and len(new) == given_out:
            self._write_list(name, cursor, new, messages, max(new, default=0) + 1)
        else:
            self._compare(name, cursor, messages, end)

    def _compare(self, name: str, cursor: Cursor, messages: int, end: int | None) -> None:
        """Asks for the folder's whole list, and notes what is new and what is gone."""
        store, key = self._store, cursor.folder
        # BEFORE goes by days in the server's own zone.
        day = (self._since - timedelta(days=1)).date()
        there, old = set[int](), set[int]()
        for part in _ranges(messages):
            there |= self._search([part])
            old |= self._search([part, "BEFORE", day])
        if self._since < cursor.since:
            places.forget(store, key, (place.uid for place in places.in_folder(store, key, "old")))
        known = places.uids(store, key)
        if len(there) < messages and len(there) < self._mailbox.open(name).get(b"EXISTS", 0):
            said = f"the server says that it has {messages} mails, but lists {len(there)}"
            self._write_list(name, cursor, there - old - known, cursor.messages, cursor.next_uid)
            self._note_unread(self._folder_itself(name), said, refused=False)
            return
        waiting = places.in_folder(store, key, "listed", "unread")
        self._gone += [place for place in waiting if place.uid not in there | {FOLDER}]
        with store.transaction():
            places.forget(store, key, known - there - {place.uid for place in waiting} | {FOLDER})
            next_uid = max(end or 1, max(there, default=0) + 1)
            self._write_list(name, cursor, there - old - known, messages, next_uid)

    def _write_list(
        self, name: str, cursor: Cursor, new: set[int], messages: int, next_uid: int
    ) -> None:
        """Notes the new mails as still to be downloaded, and how far the folder is known."""
        with self._store.transaction():
            for uid in new:
                places.put(self._store, Place(cursor.folder, uid, name, "listed", self._now))
            cursor.next_uid, cursor.messages = max(cursor.next_uid, next_uid), messages
            cursor.since = self._since
            places.move_cursor(self._store, cursor)

    def _search(self, criteria: list[object]) -> set[int]:
        return set(self._mailbox.ask(lambda client: client.search(criteria)))

    def _is_due_again(self, place: Place) -> bool:
        if place.state != "unread" or place.uid == FOLDER or place in self._gone:
            return False
        tried = place.tried or place.since
        return self._thorough or abs(self._now - tried) >= min(tried - place.since, _BETWEEN_TRIES)

    def _download(self, wanted: list[Place]) -> None:
        """Downloads these mails, except those that are outgoing or too old."""
        wanted = [place for place in wanted if place not in self._gone]
        if self._stop.is_set() or not wanted:
            return
        items = ["INTERNALDATE", "RFC822.SIZE", "FLAGS"]
        items += ["X-GM-LABELS"] if self._mailbox.is_gmail else []
        incoming, passed_over = list[Place](), list[Place]()
        for place, data in self._fetched(wanted, items, [item.encode() for item in items]):
            place.arrived, place.size = data[b"INTERNALDATE"], data[b"RFC822.SIZE"]
            if is_outgoing(data) or data[b"INTERNALDATE"] < self._since:
                place.state = "skipped" if is_outgoing(data) else "old"
            (passed_over if place.state in ("skipped", "old") else incoming).append(place)
        with self._store.transaction():
            for place in passed_over:
                self._found_elsewhere += place.name != "INBOX" and place.state == "old"
                places.put(self._store, place)
        for batch in _by_size(incoming):
            if not self._stop.is_set():
                self._store_bodies(batch)

    def _store_bodies(self, batch: list[Place]) -> None:
        """Downloads and stores the mails. Of one that is too large, only the header's start."""
        ask, answer = "BODY.PEEK[]", b"BODY[]"
        if batch[0].size > MAIL_BYTES:
            ask, answer = "BODY.PEEK[HEADER]<0.65536>", b"BODY[HEADER]<0>"
        bodies = list(self._fetched(batch, [ask], [answer]))
        with self._store.transaction():
            for place, data in bodies:
                arrived = place.arrived or self._now
                raw = data[answer]
                is_new = mails.keep(self._store, place.name, arrived, place.size, raw, self._now)
                self._found_elsewhere += is_new and place.name != "INBOX"
                places.put(
                    self._store, Place(place.folder, place.uid, place.name, "stored", self._now)
                )

    def _fetched(
        self, wanted: list[Place], items: list[str], needed: list[bytes]
    ) -> Iterator[tuple[Place, dict[bytes, Any]]]:
        """The mails for which the server gave all that is `needed`. It notes others as unread."""
        uids = [place.uid for place in wanted]
        try:
            found, trouble = self._mailbox.ask(lambda client: client.fetch(uids, items)), None
        except Unreadable as error:
            found, trouble = {}, error
        for place in wanted:
            data = found.get(place.uid, {})
            if all(data.get(item) not in (None, b"") for item in needed):
                yield place, data
            elif len(wanted) > 1:  # one bad mail spoils the answer for all
                yield from self._fetched([place], items, needed)
            else:
                place.about = place.about or self._sender_and_subject(place)
                self._note_unread(
                    place, str(trouble or _NOTHING), bool(trouble and trouble.refused)
                )

    def _sender_and_subject(self, place: Place) -> str:
        ask = ["BODY.PEEK[HEADER.FIELDS (FROM SUBJECT)]"]
        try:
            found = {} if place.tried else self._mailbox.ask(lambda c: c.fetch([place.uid], ask))
        except Unreadable:
            return ""
        heads = [v for k, v in found.get(place.uid, {}).items() if k.startswith(b"BODY[") and v]
        envelope = read_envelope(b"".join(heads))
        return f"{envelope.sender}: {envelope.subject}" if heads else ""

    def _folder_itself(self, name: str) -> Place:
        """The record under which a whole folder is noted as unread."""
        key = self._account + name
        noted = [place for place in places.in_folder(self._store, key, "unread") if not place.uid]
        return noted[0] if noted else Place(key, FOLDER, name, "unread", self._now)

    def _note_unread(self, place: Place, error: str, refused: bool) -> None:
        place.state, place.tried, place.error, place.refused = "unread", self._now, error, refused
        places.put(self._store, place)

    def _note_vanished(self) -> None:
        """Notes the mails that were listed, and gone before they could be read.

        Mail that was only moved has turned up in another folder by now.
        """
        moved = "SELECT 1 FROM mails WHERE arrived = ? AND size = ?"
        lost = [p for p in self._gone if not self._store.value(moved, p.arrived, p.size)]
        unseen = [place for place in lost if not place.arrived]
        for place in self._gone:
            places.forget(self._store, place.folder, [place.uid])
        for place in [*(p for p in lost if p.arrived), *unseen[self._found_elsewhere :]]:
            place.state, place.since = "vanished", self._now
            places.put(self._store, place)


def is_outgoing(data: dict[bytes, Any]) -> bool:
    """Whether its flags mark a draft or sent mail. Gmail's All Mail tells those only by labels."""
    marks = [*data.get(b"FLAGS", ()), *data.get(b"X-GM-LABELS", ())]
    words = [mark.decode(errors="replace") if isinstance(mark, bytes) else "" for mark in marks]
    own = {word.lstrip("\\").lower() for word in words if word.startswith("\\")}
    return bool(own & {"draft", "drafts"}) or ("sent" in own and "inbox" not in own)


def _ranges(messages: int) -> list[str]:
    starts = range(1, messages + 1, _LONGEST_LIST)
    return [f"{n}:{'*' if n == starts[-1] else n + _LONGEST_LIST - 1}" for n in starts]


def _by_size(wanted: list[Place]) -> Iterator[list[Place]]:
    """The mails in batches of a limited size. A large mail comes alone."""
    batch: list[Place] = []
    for place in wanted:
        too_big = place.size > MAIL_BYTES or any(other.size > MAIL_BYTES for other in batch)
        if batch and (too_big or sum(other.size for other in batch) + place.size > _BATCH_BYTES):
            yield batch
            batch = []
        batch.append(place)
    if batch:
        yield batch
