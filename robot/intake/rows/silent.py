"""The rules for mail that gets no answer."""

from robot.intake import old_mail
from robot.intake.bounces import note_bounce
from robot.intake.incoming import Incoming
from robot.intake.rows.outcome import Outcome, unanswered
from robot.text.outside import on_the_wire


def draft(mail: Incoming) -> Outcome | None:
    if mail.envelope.draft and not mail.envelope.received:
        return Outcome("ignored: a draft", state="other")
    return None


def outgoing(mail: Incoming) -> Outcome | None:
    address, envelope = mail.post.address, mail.envelope
    to_us = on_the_wire(address) in map(on_the_wire, envelope.recipients)
    delivered = to_us and (bool(envelope.received) or mail.stored.folder == "INBOX")
    if envelope.own_letter or (mail.sender == address and not delivered):
        return Outcome("ignored: a robot's letter, or the club's own outgoing mail", state="other")
    return None


def known_copy(mail: Incoming) -> Outcome | None:
    return Outcome(mail.stored.outcome, state="other") if old_mail.was_found_a_copy(mail) else None


def stamped_anew(mail: Incoming) -> Outcome | None:
    return unanswered(mail, "old mail with a new stamp") if old_mail.is_old(mail) else None


def bounce(mail: Incoming) -> Outcome | None:
    if not mail.bounce:
        return None
    if letter := note_bounce(mail, mail.bounce):
        return Outcome(f"bounce of letter {letter.id}", letter.contest)
    return Outcome("bounce", state="other")


def automatic(mail: Incoming) -> Outcome | None:
    if not mail.envelope.automatic:
        return None
    if mail.replied_to:
        return Outcome("automatic mail: not answered", mail.replied_to.contest)
    return unanswered(mail, "automatic mail")


def no_contest(mail: Incoming) -> Outcome | None:
    if all(map(mail.is_silent, mail.contests)):
        return Outcome("no contest is running: not answered", state="other")
    return None
