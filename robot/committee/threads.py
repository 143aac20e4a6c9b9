"""The messages of a contest, each with the committee's replies."""

from typing import NamedTuple

from robot.ledger.dossier import Dossier
from robot.store import messages
from robot.store.db import Store
from robot.store.messages import Message, Reply


class Thread(NamedTuple):
    """A message, with the committee's replies to it."""

    message: Message
    replies: list[Reply]


def threads(store: Store, contest: str) -> list[Thread]:
    """The contest's messages with their replies, in the order in which they arrived."""
    replies = messages.replies(store, contest)
    return [
        Thread(message, [reply for reply in replies if reply.mail == message.mail])
        for message in messages.of_contest(store, contest)
    ]


def unanswered(store: Store, dossier: Dossier) -> list[Message]:
    """The messages that no member has answered, put aside or made an appeal, except thanks."""
    put_aside = messages.dealt_with(store, dossier.contest.id)
    appealed = {(appeal.station, appeal.arrived) for appeal in dossier.appeals}
    return [
        message
        for message, replies in threads(store, dossier.contest.id)
        if not (replies or message.kind == "thanks" or message.mail in put_aside)
        if (message.station, message.arrived) not in appealed
    ]
