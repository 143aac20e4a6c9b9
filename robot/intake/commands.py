"""What a member's mail says to the robot."""

import re

from robot.committee.understand import Reading, answer_in, read_mail
from robot.committee.wording import afterthoughts
from robot.intake.incoming import Incoming
from robot.ledger.keys import KEY, without_keys
from robot.review.subject import read_subject
from robot.store.facts import Appeal


def reading_of(mail: Incoming) -> Reading:
    words, signer, appeal = _words(mail), mail.signer, appeal_answered(mail)
    found = read_mail(words, signer, *(appeal.number, appeal.station) if appeal else ())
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
    return without_keys("\n".join([mail.own_words, *afterthoughts(mail.signature)]))
