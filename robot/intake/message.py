"""What a mail has to say to the committee, beyond greetings and a log."""

import re

from robot.intake.incoming import Incoming
from robot.intake.meaning import language_asked, language_of
from robot.intake.opened import LONGEST_TEXT
from robot.ledger.keys import without_keys
from robot.prose import courtesy
from robot.review.subject import is_forward
from robot.rules.contest import Contest
from robot.store.messages import Kind, Message
from robot.text.scripts import fold


def message_of(mail: Incoming, contest: Contest, station: str, kind: Kind) -> Message:
    """The record of the mail that the committee reads."""
    is_cut = len(mail.own_words) > LONGEST_TEXT or not mail.prose
    return Message(
        contest=contest.id,
        mail=mail.stored.id,
        kind=kind,
        station=station,
        sender=mail.sender,
        arrived=mail.stored.arrived,
        text=mail.prose,
        subject=without_keys(mail.envelope.subject),
        files=mail.other_files,
        language="" if mail.earlier_logs else language_to_answer_in(mail, contest),
        is_whole=not (is_cut or is_forward(mail.envelope.subject) or _has_a_postscript(mail)),
    )


def substance(mail: Incoming, contest: Contest, also_harmless: str = "") -> str:
    """What the sender wrote beyond greetings and "here is my log"."""
    lines = [line for line in mail.prose.split("\n") if not language_asked(line)]
    # Another category than the subject's is news.
    idle = idle_words(mail, contest, f"{mail.subject_for(contest).words} {also_harmless}")
    return courtesy.substance("\n".join(lines), idle)


def idle_words(mail: Incoming, contest: Contest, more: str = "") -> frozenset[str]:
    """The words that tell the committee nothing: the names of the contest and of the sender."""
    logs = [found.log for found in mail.finds.logs]
    own = [text for log in logs for text in (log.name, log.category)]
    own += [version.name for version in mail.earlier_logs]
    about = [contest.rules.name, contest.rules.organiser, contest.id, mail.envelope.name]
    return frozenset(re.findall(r"\w+", fold(" ".join([*about, *own, more]))))


def language_to_answer_in(mail: Incoming, contest: Contest) -> str:
    """The language for somebody without a log: that of the mail, or that which a call suggests."""
    written_in, own = language_of(mail.written), contest.rules.language
    if not written_in:
        return contest.language_for(next(iter(mail.named_calls), ""))
    return own if own.startswith(written_in) else {"sr": "sr-Latn"}.get(written_in, "en")


def _has_a_postscript(mail: Incoming) -> bool:
    """Whether more than a signature stands under a line of "--"."""
    return bool(courtesy.substance("\n".join(["73", *mail.parted_at_the_signature[1]])))
