"""What people wrote for the committee to read, its replies, and the language that each wants."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from robot.store import notices
from robot.store.db import Store

# What a message is.
#   letter           It is a mail of its own, and none of the kinds below.
#   remark           It came beside a log, or beside the answer to a question of ours.
#   thanks           It seems to say nothing else, and has had no answer.
#   possible appeal  An entrant wrote it in the time for appeals.
#   appeal           It was numbered as one when it came.
Kind = Literal["letter", "remark", "thanks", "possible appeal", "appeal"]


class Message(Struct, kw_only=True):
    """A person's mail about a contest, or the words beside a log."""

    id: int = 0
    contest: str
    mail: int
    kind: Kind
    station: str  # if its sender has a log of one, or says that he writes for it
    sender: str
    arrived: datetime
    text: str
    subject: str = ""
    files: list[str] = []  # the names of those that are no logs
    is_whole: bool = True  # otherwise the mail may say more than `text`
    language: str = ""  # that it is written in, if its sender has no log
    passed_on: bool = False  # whether the committee has had it by mail

    @property
    def name(self) -> str:
        """What it is known by even after a restore, which may give its mail another number."""
        return f"{self.sender} {self.arrived:%F %T}"


class Reply(Struct, kw_only=True):
    """A member's reply to a message."""

    id: int = 0
    mail: int  # that it answers
    who: str
    at: datetime
    text: str


def keep(store: Store, message: Message) -> None:
    store.insert("messages", message, replacing=True)


def of_contest(store: Store, contest: str) -> list[Message]:
    return store.select(Message, "messages", "contest = ? ORDER BY arrived, id", contest)


def waiting(store: Store, contest: str) -> list[Message]:
    """The messages that wait for the next digest."""
    condition = "contest = ? AND NOT passed_on ORDER BY arrived, id"
    return store.select(Message, "messages", condition, contest)


def note_passed_on(store: Store, passed: list[Message]) -> None:
    for message in passed:
        store.update("messages", message.id, passed_on=True)


def replies(store: Store, contest: str) -> list[Reply]:
    condition = "mail IN (SELECT mail FROM messages WHERE contest = ?) ORDER BY at, id"
    return store.select(Reply, "replies", condition, contest)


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
    """Erases an address's messages, notices and language, or everybody's if none is given."""
    sql = "DELETE FROM messages WHERE contest = ?1 AND sender = coalesce(?2, sender)"
    store.execute(sql, contest, address)
    notices.erase(store, contest, address or "")
    if address is None:
        store.execute("DELETE FROM state WHERE instr(key, ?) = 1", f"language {contest} ")
    else:
        store.execute("DELETE FROM state WHERE key = ?", f"language {contest} {address}")
