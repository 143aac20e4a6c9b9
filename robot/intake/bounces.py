"""Matches a bounce to its letter, and decides whether the letter goes again."""

import re
from datetime import datetime, timedelta

from robot.intake.incoming import Incoming
from robot.mail import pace
from robot.mail.bounce import Bounce
from robot.mail.refusals import names_no_such_address
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter

_BOUNCES_WITHIN = timedelta(days=7)
_TRIES = 6  # the waits between them double, and add up to about four days
_HOURLY_LIMIT = re.compile(r"(?i)max e-?mails per hour \(\d+/([1-9]\d{0,5})\b")  # cPanel's


def note_bounce(mail: Incoming, bounce: Bounce) -> Letter | None:
    """Finds the letter that came back, and queues it again or gives it up. Returns that letter."""
    store, now = mail.store, mail.post.clock()
    # Only who got the letter knows its id, so only such a bounce may stop the outbox.
    named = letters.by_message_id(store, bounce.letters[:1] or mail.envelope.references)
    letter = named or _by_recipient(store, bounce, mail.stored.arrived)
    if not letter or letter.state != "sent" or not bounce.is_failure:
        return letter
    store.update("letters", letter.id, error=bounce.reason, bounces=letter.bounces + 1)
    is_unknown = names_no_such_address(bounce.reason)
    if limit := _HOURLY_LIMIT.search(bounce.reason):
        # It never left, so its stage has not gone either.
        _queue_again(store, letter, now, tried=None)
        if named:
            pace.learn_limit(store, int(limit[1]), now)
    elif is_unknown or letter.bounces >= _TRIES:
        letters.give_up(store, letter, "bounced", is_unknown)
    else:
        _queue_again(store, letter, now, tried=letter.tried)
    return letter


def _by_recipient(store: Store, bounce: Bounce, arrived: datetime) -> Letter | None:
    """The last letter to an address that the bounce names, unless the subjects differ."""
    for address in bounce.recipients:
        condition = "recipient = ? AND state = 'sent' AND sent > ? ORDER BY sent DESC, id DESC"
        for letter in letters.where(store, condition, address, arrived - _BOUNCES_WITHIN):
            if "".join(letter.subject.split()).startswith("".join(bounce.subject.split())[:40]):
                return letter
    return None


def _queue_again(store: Store, letter: Letter, now: datetime, tried: datetime | None) -> None:
    # Letters that came back together go again apart, since the cause may be their number.
    spread = 1 + letter.id * 7 % 10 / 10
    at = now + timedelta(hours=2 ** min(letter.bounces, _TRIES - 1) * spread)
    store.update("letters", letter.id, state="waiting", next_try=at, patient=True, tried=tried)
