"""Mail as it arrived, and the robot's place in each folder."""

import hashlib
import re
from datetime import datetime

from msgspec import Struct

from robot.store.db import Store

_IDENTITY = re.compile(rb"(?im)^(?:message-id|from|subject|date):.*(?:\n[ \t].*)*")
# They wait for the calendar. An extension also holds back all mail that came after it.
COMMANDS = ("command", "extension")


class StoredMail(Struct):
    id: int
    folder: str
    arrived: datetime
    size: int
    state: str  # new, command, extension, done, unrelated or failed
    contest: str
    sender: str
    subject: str
    outcome: str


class Cursor(Struct):
    folder: str
    validity: int
    next_uid: int
    since: datetime


def keep(store: Store, folder: str, arrived: datetime, size: int, raw: bytes) -> None:
    """Stores the mail, unless it is one that was seen before in any folder."""
    fingerprint = _fingerprint(raw)
    if not store.value("SELECT 1 FROM mails WHERE fingerprint = ?", fingerprint):
        store.insert(
            "mails", fingerprint=fingerprint, folder=folder, arrived=arrived, size=size, raw=raw
        )


def in_state(store: Store, *states: str, limit: int = -1) -> list[StoredMail]:
    condition = f"state IN ({', '.join('?' * len(states))}) ORDER BY arrived, id LIMIT ?"
    return store.select(StoredMail, "mails", condition, *states, limit)


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM mails WHERE id = ?", id))


def cursor(store: Store, folder: str) -> Cursor | None:
    return next(iter(store.select(Cursor, "cursors", "folder = ?", folder)), None)


def move_cursor(store: Store, to: Cursor) -> None:
    sql = "INSERT OR REPLACE INTO cursors VALUES (?, ?, ?, ?)"
    store.execute(sql, to.folder, to.validity, to.next_uid, to.since)


def read_until(store: Store) -> datetime | None:
    """The moment up to which all mail has been both fetched and dealt with."""
    fetched = store.get_time("fetched until")
    waiting = [mail.arrived for mail in in_state(store, "new", *COMMANDS, limit=1)]
    return fetched and min([fetched, *waiting])


def _fingerprint(raw: bytes) -> str:
    # Mail programs add headers of their own when they move a mail, so only a few count.
    head, _, body = raw.replace(b"\r\n", b"\n").partition(b"\n\n")
    return hashlib.sha256(b"\n".join([*sorted(_IDENTITY.findall(head)), body])).hexdigest()
