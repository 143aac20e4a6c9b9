"""What each folder of the mailbox has listed, and which of it the robot could not read."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from msgspec import Struct

from robot.store.db import Store

FOLDER = 0  # the UID that stands for the folder itself
State = Literal["listed", "stored", "skipped", "old", "unread", "vanished"]


class Cursor(Struct):
    """How far the robot has read one folder of the mailbox."""

    folder: str
    validity: int
    next_uid: int
    since: datetime
    messages: int = -1  # how many the folder had when its list last added up


class Place(Struct):
    """One mail as a folder lists it, and whether the robot has fetched it."""

    folder: str  # with its account
    uid: int
    name: str  # of the folder
    state: State
    since: datetime  # when it was listed, or found to have vanished
    tried: datetime | None = None
    arrived: datetime | None = None
    size: int = 0
    about: str = ""  # its sender and subject, if the server gave that much
    error: str = ""
    refused: bool = False  # the server said no, instead of saying nothing


def cursor(store: Store, folder: str) -> Cursor | None:
    return next(iter(store.select(Cursor, "cursors", "folder = ?", folder)), None)


def cursors(store: Store) -> list[Cursor]:
    return store.select(Cursor, "cursors", "1")


def move_cursor(store: Store, to: Cursor) -> None:
    store.insert("cursors", to, replacing=True)


def put(store: Store, place: Place) -> None:
    store.insert("places", place, replacing=True)


def in_folder(store: Store, folder: str, *states: State) -> list[Place]:
    condition = "folder = ? AND state IN (SELECT value FROM json_each(?)) ORDER BY uid"
    return store.select(Place, "places INDEXED BY places_by_state", condition, folder, list(states))


def uids(store: Store, folder: str) -> set[int]:
    """The UIDs that the folder is known to have."""
    sql = "SELECT uid FROM places WHERE folder = ? AND state != 'vanished'"
    return {row[0] for row in store.execute(sql, folder)} - {FOLDER}


def forget(store: Store, folder: str, uids: Iterable[int]) -> None:
    sql = "DELETE FROM places WHERE folder = ? AND uid IN (SELECT value FROM json_each(?))"
    store.execute(sql, folder, list(uids))


def forget_folder(store: Store, folder: str) -> None:
    """Forgets what a folder has listed, but not which of its mail has vanished."""
    store.execute("DELETE FROM places WHERE folder = ? AND state != 'vanished'", folder)
    store.execute("DELETE FROM cursors WHERE folder = ?", folder)


def unread(store: Store) -> list[Place]:
    return store.select(Place, "places", "state = 'unread' ORDER BY since, folder, uid")


def vanished(store: Store, since: datetime) -> list[Place]:
    return store.select(Place, "places", "state = 'vanished' AND since >= ? ORDER BY since", since)
