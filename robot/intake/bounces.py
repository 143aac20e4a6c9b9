"""Matches a bounce to its letter, and decides whether the letter goes again."""

import re
from datetime import datetime, timedelta

from robot.intake.incoming import Incoming
from robot.mail import providers
from robot.mail.bounce import Bounce, read_bounce
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter

_BOUNCES_WITHIN = timedelta(days=7)
_TRIES_OF_A_FULL_MAILBOX = 3


def note_bounce(mail: Incoming) -> Letter | None:
    store, now = mail.store, mail.post.clock()
    bounce = read_bounce(mail.raw, mail.envelope.subject)
    # Only who got the letter knows its id, so only such a bounce may stop the outbox.
    named = letters.by_message_id(store, bounce.letters[:1] or mail.envelope.references)
    letter = named or _by_recipient(store, bounce, mail.stored.arrived)
    if not letter or letter.state != "sent" or not bounce.is_failure:
        return letter
    store.update("letters", letter.id, error=bounce.reason, refusals=letter.refusals + 1)
    if providers.OUR_QUOTA.search(bounce.reason):
        # It never left, so its stage has not gone either.
        later = now + min(providers.HOUR * 2 ** min(letter.refusals, 4), providers.DAY / 2)
        _queue_again(store, letter, later, tried=None)
        if named:
            _slow_down(store, bounce.reason, now)
    elif providers.THEIR_QUOTA.search(bounce.reason) and letter.refusals < _TRIES_OF_A_FULL_MAILBOX:
        _queue_again(store, letter, now + providers.DAY / 2, tried=letter.tried)
    else:
        store.update("letters", letter.id, state="bounced", reported=False)
    return letter


def _by_recipient(store: Store, bounce: Bounce, arrived: datetime) -> Letter | None:
    """The last letter to an address that it names, unless it returns somebody else's mail."""
    for address in bounce.recipients:
        condition = "recipient = ? AND state = 'sent' AND sent > ? ORDER BY sent DESC, id DESC"
        for letter in letters.where(store, condition, address, arrived - _BOUNCES_WITHIN):
            if "".join(letter.subject.split()).startswith("".join(bounce.subject.split())[:40]):
                return letter
    return None


def _queue_again(store: Store, letter: Letter, at: datetime, tried: datetime | None) -> None:
    store.update("letters", letter.id, state="waiting", next_try=at, patient=True, tried=tried)


def _slow_down(store: Store, reason: str, now: datetime) -> None:
    """What is offered meanwhile would be thrown away too. cPanel even says its limit."""
    store.set("smtp paused until", now + providers.HOUR)
    if found := re.search(r"per hour \(\d+/([1-9]\d{0,5})\b", reason):
        store.set("learnt hourly limit", found[1])
