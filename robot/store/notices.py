"""What the robot has noticed about a log, and keeps for the committee's next digest."""

from datetime import datetime
from typing import Any

from msgspec import Struct

from robot.store.db import Store


class Notice(Struct, kw_only=True):
    """Something about a log that the committee should know, but not at once."""

    id: int = 0
    key: str  # each is told only once
    contest: str
    at: datetime
    log: int | None  # if the notice is needless once this log is settled
    blocks: list[list[Any]]  # its words


def exists(store: Store, key: str) -> bool:
    return bool(store.value("SELECT 1 FROM notices WHERE key = ?", key))


def waiting(store: Store, contest: str) -> list[Notice]:
    return store.select(Notice, "notices", "contest = ? AND NOT passed_on ORDER BY id", contest)


def note_passed_on(store: Store, contest: str) -> None:
    """Marks the contest's notices as told.

    Only their keys stay, since the digest now has their words.
    """
    sql = "UPDATE notices SET passed_on = 1, blocks = '[]' WHERE contest = ? AND NOT passed_on"
    store.execute(sql, contest)


def erase(store: Store, contest: str, mention: str = "") -> None:
    """Erases the notices that mention this call or address, or else all of the contest's."""
    sql = "DELETE FROM notices WHERE contest = ? AND instr(key || blocks, ?)"
    store.execute(sql, contest, mention)
