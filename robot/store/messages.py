"""What entrants wrote for a person to read, and the language that they asked for."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from robot.store.db import Store


class Message(Struct, kw_only=True):
    id: int = 0
    contest: str
    mail: int
    # A remark waits for the summary; the others were passed on at once.
    kind: Literal["remark", "letter", "possible appeal"]
    station: str
    sender: str
    arrived: datetime
    text: str


def keep(store: Store, message: Message) -> None:
    store.insert("messages", message, replacing=True)


def of_contest(store: Store, contest: str) -> list[Message]:
    return store.select(Message, "messages", "contest = ? ORDER BY arrived, id", contest)


def dealt_with(store: Store, contest: str) -> list[int]:
    """The mails that a member has put aside at the desk."""
    return store.get_json(f"dealt with {contest}") or []


def put_aside(store: Store, contest: str, mail: int) -> None:
    with store.transaction():
        store.set(f"dealt with {contest}", sorted({*dealt_with(store, contest), mail}))


def language_of(store: Store, contest: str, address: str) -> str:
    return store.get(f"language {contest} {address}")


def set_language(store: Store, contest: str, address: str, language: str) -> None:
    store.set(f"language {contest} {address}", language)


def erase(store: Store, contest: str, address: str | None = None) -> None:
    """Without an address, everybody's."""
    sql = "DELETE FROM messages WHERE contest = ?1 AND sender = coalesce(?2, sender)"
    store.execute(sql, contest, address)
    if address is None:
        store.execute("DELETE FROM state WHERE instr(key, ?) = 1", f"language {contest} ")
    else:
        store.execute("DELETE FROM state WHERE key = ?", f"language {contest} {address}")
