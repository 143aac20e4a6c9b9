"""Reads the commands, or the yes or no, in a committee member's mail."""

import re

from robot.committee import wording
from robot.committee.answer import answer_in
from robot.committee.understand import Reading, read_mail
from robot.intake.incoming import Incoming
from robot.ledger.keys import KEY, without_keys
from robot.review.subject import read_subject
from robot.store import deeds
from robot.store.facts import Appeal
from robot.text.scripts import fold


def reading_of(mail: Incoming) -> Reading:
    """The commands in the mail's text or, if it has none and is no reply, in its subject."""
    words, signer, appeal = _words(mail), mail.signer, appeal_answered(mail)
    number, station = (appeal.number, appeal.station) if appeal else (None, "")
    found = read_mail(words, signer, number, station, mail.writer_passed_on)
    if not found.commands and not read_subject(mail.envelope.subject).is_reply:
        subject = read_mail(KEY.sub("", without_keys(mail.envelope.subject)), signer)
        if subject.commands:
            found = Reading(
                subject.commands, subject.is_plain and found.is_plain, found.passed_over
            )
    commands = [command._replace(about_mail=mail.about_mail) for command in found.commands]
    return found._replace(commands=commands)


def answer_of(mail: Incoming) -> bool | None:
    """True for a mail that says only yes, and False for one that says only no."""
    return answer_in(_words(mail), mail.signer)


def appeal_answered(mail: Incoming) -> Appeal | None:
    """The open appeal, if the mail replies to the letter that brought it to the committee."""
    letter = mail.replied_to
    if not letter or not (found := re.match(r"appeal:(\d+):\d+:committee:", letter.key)):
        return None
    dossier = mail.ledger.dossier(mail.ledger.edition(letter.contest).contest, "")
    return next((appeal for appeal in dossier.open_appeals if appeal.id == int(found[1])), None)


def _words(mail: Incoming) -> str:
    """The member's text, with what was typed into the signature or subject as a postscript."""
    above, below = mail.parted_at_the_signature
    more = [line for line in below if not wording.is_signature(line, mail.signer)]
    usual = _usual_signature(mail) if more else set()
    more = [line for line in more if line not in usual] + _condition_in_the_subject(mail)
    return without_keys("\n".join([above, *(f"P.S. {line}" for line in more)]))


def _usual_signature(mail: Incoming) -> set[str]:
    """The lines that have stood under other words of this member before, such as a motto."""
    own, _ = mail.parted_at_the_signature
    earlier = deeds.mails_before(mail.store, mail.sender, mail.stored.id)
    parted = (Incoming(mail.ledger, mail.post, one).parted_at_the_signature for one in earlier)
    return {line for above, below in parted if above != own for line in below}


def _condition_in_the_subject(mail: Incoming) -> list[str]:
    """The words that a reply adds to our subject, if they put the command off."""
    if not mail.replied_to:
        return []
    ours = set(wording.words_of(mail.replied_to.subject))
    added = " ".join(word for word in wording.words_of(mail.envelope.subject) if word not in ours)
    return [added] if wording.CONDITION.search(fold(added)) else []
