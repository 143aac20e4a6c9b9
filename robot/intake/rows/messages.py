"""The rules for a person's mail that is, or may be, about a contest."""

from typing import NamedTuple

from robot.intake.asking import ask_about, is_for_the_committee, mails_asked_about
from robot.intake.incoming import Incoming
from robot.intake.passing import (
    WORDS_OF_AN_ANSWER,
    keep_the_answers,
    needs_no_answer,
    take_the_message,
)
from robot.intake.rows.outcome import Outcome, unanswered
from robot.intake.topic import topic_of
from robot.rules.contest import Contest
from robot.store.mails import StoredMail

_ASKED = "perhaps about a contest: its sender is asked"


class _Reply(NamedTuple):
    """A reply to our question whether an earlier mail is for the committee."""

    contest: Contest
    about: list[StoredMail]  # that mail, and the unclear replies since
    says_yes: bool | None  # None if it is unclear


def about_a_contest(mail: Incoming) -> Outcome | None:
    topic = topic_of(mail)
    return as_a_message(mail, topic.contest) if topic and topic.is_sure else None


def perhaps_about_a_contest(mail: Incoming) -> Outcome | None:
    topic = topic_of(mail)
    if not topic or needs_no_answer(mail, topic.contest):
        return None
    ask_about(mail, topic.contest)
    return unanswered(mail, "")._replace(text=_ASKED)


def yes_to_our_question(mail: Incoming) -> Outcome | None:
    reply = _reply_in(mail)
    if not reply or not reply.says_yes:
        return None
    contest, asked, _ = reply
    if asked[0].state == "dropped":  # as the club's own mail is, in time or from a backup
        return as_a_message(mail, contest)
    first, *answers = (Incoming(mail.ledger, mail.post, stored) for stored in asked)
    outcome = as_a_message(first, contest)
    keep_the_answers([*answers, mail], contest, " ".join(WORDS_OF_AN_ANSWER))
    for stored in asked:
        mail.store.update(
            "mails", stored.id, state="noted", contest=contest.id, outcome=outcome.text
        )
    return outcome


def no_to_our_question(mail: Incoming) -> Outcome | None:
    if (reply := _reply_in(mail)) and reply.says_yes is False:
        return Outcome("not about a contest: not answered", state="other")
    return None


def unclear_reply_to_our_question(mail: Incoming) -> Outcome | None:
    if (reply := _reply_in(mail)) and reply.says_yes is None:
        ask_about(mail, reply.contest, reply.about[0])
        return Outcome(_ASKED, state="other")
    return None


def as_a_message(mail: Incoming, contest: Contest, call: str = "") -> Outcome:
    """Keeps the mail for the committee, and answers it unless it only thanks."""
    is_thanks = take_the_message(mail, contest, call) == "thanks"
    said = "thanks: not answered" if is_thanks else "passed on to the committee"
    return Outcome(said, contest.id, "noted")


def _reply_in(mail: Incoming) -> _Reply | None:
    asked, letter = mails_asked_about(mail), mail.replied_to
    if not (asked and letter and letter.contest in mail.dossiers) or asked[0].state == "noted":
        return None
    return _Reply(mail.dossiers[letter.contest].contest, asked, is_for_the_committee(mail))
