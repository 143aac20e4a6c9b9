"""Recognises old mail that a move to another provider has stamped as new."""

from datetime import datetime, timedelta

from robot.intake.incoming import Incoming
from robot.intake.logs import last_qso
from robot.mail.message import Envelope
from robot.review.find import lines_inside
from robot.store import mails
from robot.terms.dates import moment

_A_DAY = timedelta(days=1)
_LONGEST_DELIVERY = timedelta(days=7)


def was_found_a_copy(mail: Incoming) -> bool:
    """Whether an earlier release found it a copy. It kept those, so they are read again."""
    return mail.stored.outcome == mails.COPY


def is_old(mail: Incoming) -> bool:
    """Whether the mail is much older than its stamp, and has no log for a running contest."""
    at = written(mail.envelope, mail.stored.arrived)
    if at is None or _knows_what_came_later(mail, at):
        return False
    return not any(
        found.contest and mail.is_running(found.contest) and lines_inside(found.contest, found.log)
        for found in mail.finds.logs
    )


def written(envelope: Envelope, arrived: datetime) -> datetime | None:
    """When the mail was written, if its headers say that this was long before its stamp.

    They never make a log punctual, since a sender can write them. And the sender's own date counts
    only if no server disputes it: old computers have dead clocks.
    """
    date, received = envelope.date, envelope.received
    if received and received[0] < arrived - _A_DAY:
        return received[0]
    if date is None or date >= arrived - _LONGEST_DELIVERY:
        return None
    undisputed = not received or any(abs(at - date) < 2 * _A_DAY for at in received)
    return date if undisputed else None


def _knows_what_came_later(mail: Incoming, at: datetime) -> bool:
    """Whether the mail has a QSO, reply or key from after that time, whose clock is then wrong."""
    later = [moment(last_qso(found.log)) for found in mail.finds.logs]
    if mail.replied_to:
        later.append(mail.replied_to.created)
    if mail.keyed_contest:
        later.append(mail.ledger.edition(mail.keyed_contest.id).history[0].at)
    return any(at + _A_DAY < then <= mail.stored.arrived + _A_DAY for then in later)
