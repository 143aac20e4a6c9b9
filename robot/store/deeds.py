"""What each of the committee's mails carried out, and what the robot asked about it."""

import msgspec
from msgspec import Struct

from robot.store.db import Store
from robot.store.mails import StoredMail


class Said(Struct):
    """One command, as the robot understood it."""

    verb: str
    words: list[str]
    reason: str
    about_mail: int | None
    typed: str
    names: str


class Question(Struct):
    """The robot's question to a member: whether these commands are what the mail meant."""

    code: str  # printed in its letter, for a reply whose thread is lost
    commands: list[Said]
    gist: str  # of the rehearsal that was shown
    is_open: bool = True


class Deed(Struct):
    """The record of one member's mail: what it carried out, and what the robot asked about it.

    A restore repeats the mail from this record.
    """

    contest: str
    source: str  # the fingerprint of the mail that had the commands, and their attachments
    done: list[Said] = []
    question: Question | None = None


def keep(store: Store, mail: int, deed: Deed) -> None:
    store.update("mails", mail, deed=deed)


def questions_to(store: Store, member: str, contest: str) -> dict[int, Deed]:
    """The records with a question to this member, by their mail's id, the latest first."""
    theirs = "sender = ? AND contest = ? AND json_extract(deed, '$.question') NOTNULL"
    sql = f"SELECT id, deed FROM mails WHERE {theirs} ORDER BY arrived DESC, id DESC"
    return {id: msgspec.convert(deed, Deed) for id, deed in store.execute(sql, member, contest)}


def close_questions(store: Store, member: str, answered: Deed) -> None:
    """Closes the question that is answered, and every other one about the same mail."""
    for mail, deed in questions_to(store, member, answered.contest).items():
        if deed.question and deed.source == answered.source:
            deed.question.is_open = False
            keep(store, mail, deed)


def mails_before(store: Store, member: str, mail: int) -> list[StoredMail]:
    """The member's last few mails with a key."""
    theirs = "sender = ? AND id < ? AND deed NOTNULL AND length(raw) ORDER BY id DESC LIMIT 3"
    return store.select(StoredMail, "mails", theirs, member, mail)
