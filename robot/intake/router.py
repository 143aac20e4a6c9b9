"""What happens to each mail. The whole policy is one table, which is read from the top."""

from collections.abc import Callable
from typing import NamedTuple

from robot.intake import replies
from robot.intake.incoming import Incoming
from robot.intake.rows import entrants, language, members, messages, silent
from robot.intake.rows.outcome import Outcome, unanswered


class Rule(NamedTuple):
    """A row that either deals with the mail, which ends the table, or does nothing at all."""

    apply: Callable[[Incoming], Outcome | None]


class Step(NamedTuple):
    """A row that may change something, and always lets the mail go on down the table."""

    do: Callable[[Incoming], None]


_NO_NEWS = (
    # A draft is ignored.
    Rule(silent.draft),
    # A robot's letter, or mail that the club has sent, is ignored.
    Rule(silent.outgoing),
    # A mail that is stored as the copy of another stays a copy.
    Rule(silent.known_copy),
    # Old mail that a move to another provider has stamped as new gets no answer.
    Rule(silent.stamped_anew),
)
_LOGS = (
    # Logs are checked, stored and answered.
    Rule(entrants.logs),
    # A log that fits no contest waits for its contest's file, and the committee is told.
    Rule(entrants.stray_log),
)
_TABLE: tuple[Rule | Step, ...] = (
    *_NO_NEWS,
    # A bounce is matched to its letter.
    Rule(silent.bounce),
    # A key that an outsider has seen is replaced. The mail may still be an appeal, or a log.
    Step(members.replace_exposed_keys),
    # A member's mail with that member's key is a command.
    Rule(members.command),
    # A wish for another language is noted, so that the answer to this very mail is in it.
    Step(language.note_the_wish),
    # An entrant who asks for nothing else gets the last answer again, in that language.
    Rule(language.only_the_wish),
    *_LOGS,
    # Automatic mail and mail from a list get no answer.
    Rule(silent.automatic),
    # A member's command without the right key is refused.
    Rule(members.command_without_key),
    # While there is no contest to speak for, nothing else is answered.
    Rule(silent.no_contest),
    # We asked whether a mail is for the committee. After a yes, it is a message.
    Rule(messages.yes_to_our_question),
    # After a no, it stays the club's own.
    Rule(messages.no_to_our_question),
    # After any other reply, the sender is asked again.
    Rule(messages.unclear_reply_to_our_question),
    # A reply says which contest or entry a log is for.
    Rule(entrants.reply(replies.settle_doubt)),
    # The first sender of an entry agrees to a held log.
    Rule(entrants.reply(replies.settle_consent)),
    # The sender of a held log shows the entry's receipt code.
    Rule(entrants.reply(replies.settle_code)),
    # A reply says what the station sent, which its converted log lacks.
    Rule(entrants.reply(replies.settle_sent)),
    # A reply names the category.
    Rule(entrants.reply(replies.settle_category)),
    # A plain appeal is numbered, acknowledged and passed on.
    Rule(entrants.appeal),
    # A mail that looks like an entry, but has only words for a person, is a message.
    Rule(entrants.message_like_an_attempt),
    # Who tries to enter without a log is told what came instead.
    Rule(entrants.attempt_without_log),
    # A mail about a contest is a message: it is answered, and the committee gets its words.
    Rule(messages.about_a_contest),
    # If it only may be about a contest, its sender is asked.
    Rule(messages.perhaps_about_a_contest),
)
# Mail that was dealt with is only searched for logs again, so that nothing is done twice.
_FOR_MAIL_DEALT_WITH = (*_NO_NEWS, *_LOGS)


def route(mail: Incoming) -> Outcome:
    """Takes the mail down the table until a rule deals with it. Any other is the club's own."""
    stored = mail.stored
    dealt_with = stored.state == "noted" or (stored.state != "new" and not stored.judged)
    for row in _FOR_MAIL_DEALT_WITH if dealt_with else _TABLE:
        if isinstance(row, Step):
            row.do(mail)
        elif outcome := row.apply(mail):
            return outcome
    if stored.state == "noted":
        return Outcome(stored.outcome, stored.contest, stored.state)
    return unanswered(mail, "no attempt to enter")


def is_a_new_command(mail: Incoming) -> bool:
    """Whether it is a member's command, which counts even if its attachments cannot be opened."""
    return mail.stored.state == "new" and members.command(mail) is not None


def hear_the_words(mail: Incoming) -> bool:
    """Does what cannot wait, for a mail that is set aside. Returns whether it is an appeal."""
    if mail.stored.state != "new" or any(rule.apply(mail) for rule in _NO_NEWS):
        return False
    members.replace_exposed_keys(mail)
    return not silent.no_contest(mail) and entrants.appeal(mail) is not None
