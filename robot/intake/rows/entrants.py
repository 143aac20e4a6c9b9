"""The rules for logs, for attempts to send one, for answers about one, and for appeals."""

from collections.abc import Callable

from robot.intake import appeals
from robot.intake.attempts import failed_attempt, is_more_of_a_message
from robot.intake.enter import turn_away
from robot.intake.incoming import Incoming
from robot.intake.logs import enter_logs, has_a_contest
from robot.intake.passing import WORDS_OF_AN_ANSWER, has_a_remark, keep_the_remark
from robot.intake.rows.messages import as_a_message
from robot.intake.rows.outcome import Outcome
from robot.intake.topic import topic_of
from robot.publish.post import Post
from robot.review.answer import Answer
from robot.review.find import Found
from robot.rules.contest import Contest
from robot.store.facts import Version


def logs(mail: Incoming) -> Outcome | None:
    """Enters the logs. The words beside them are kept as an appeal or as a remark."""
    entered = _logs_to_enter(mail)
    if not entered or not (contest := entered[-1].contest):
        return None
    said = list(map(_in_short, enter_logs(mail, entered, _post_for(mail, contest))))
    if mail.stored.state == "new" and (appealed := appeal(mail)):
        said.append(appealed.text)
    else:
        keep_the_remark(mail, contest, entered[-1].log.call)
    state = "done" if len(entered) == len(mail.finds.logs) else "stray"
    return Outcome("; ".join(said) or mail.stored.outcome, contest.id, state)


def stray_log(mail: Incoming) -> Outcome | None:
    if any(found.log.qsos and not has_a_contest(mail, found) for found in mail.finds.logs):
        return Outcome("a log that fits no contest: kept", state="stray")
    return None


def reply(settle: Callable[[Incoming], Version | None]) -> Callable[[Incoming], Outcome | None]:
    """Makes a rule of one way to settle a question about a log. Further words are a remark."""

    def rule(mail: Incoming) -> Outcome | None:
        if not (version := settle(mail)):
            return None
        contest = mail.dossiers[version.contest].contest
        keep_the_remark(mail, contest, version.call, _words_that_settle(mail, contest, version))
        return Outcome(f"settled log {version.id} of {version.call}", version.contest)

    return rule


def appeal(mail: Incoming) -> Outcome | None:
    is_one = not mail.envelope.automatic and appeals.is_an_appeal(mail)
    if is_one and (taken := appeals.take_appeal(mail)):
        return Outcome(f"appeal {taken.number} of {taken.station}", taken.contest)
    return None


def message_like_an_attempt(mail: Incoming) -> Outcome | None:
    if not (attempt := _attempt_in(mail)):
        return None
    contest, refused = attempt
    if not is_more_of_a_message(mail, contest, refused):
        return None
    topic = topic_of(mail)
    return as_a_message(mail, topic.contest if topic else contest, refused.call)


def attempt_without_log(mail: Incoming) -> Outcome | None:
    if not (attempt := _attempt_in(mail)):
        return None
    contest, refused = attempt
    turn_away(mail.ledger, _post_for(mail, contest), mail.origin, refused)
    keep_the_remark(mail, contest, refused.call)
    return Outcome(f"rejected {refused.call} {refused.reason}", contest.id, "noted")


def _logs_to_enter(mail: Incoming) -> list[Found]:
    fitting = [found for found in mail.finds.logs if has_a_contest(mail, found)]
    if mail.stored.state != "new" and not mail.stored.judged:  # an upgrade enters no new format
        return [found for found in fitting if not found.log.made_from]
    return fitting


def _in_short(answer: Answer) -> str:
    return " ".join(filter(None, (answer.kind, answer.call, answer.category, answer.reason)))


def _words_that_settle(mail: Incoming, contest: Contest, version: Version) -> str:
    """The words that may have been the answer to our question, and so are no remark."""
    categories = (name for c in contest.rules.categories for name in (c.code, *c.aliases))
    entry = mail.ledger.dossier(contest, version.station).roster.entry_with(version)
    sent = entry.given.get(version.id, {}).values() if entry else ()
    return " ".join([*WORDS_OF_AN_ANSWER, *categories, *sent, *mail.origin.codes])


def _attempt_in(mail: Incoming) -> tuple[Contest, Answer] | None:
    """The contest that the mail tries to enter without a log, and the refusal that it earns."""
    contest = next(filter(mail.is_running, mail.contests), None)
    if not contest or mail.is_silent(contest) or appeals.is_an_appeal(mail):
        return None
    refused = failed_attempt(mail, contest)
    return (contest, refused) if refused else None


def _post_for(mail: Incoming, contest: Contest) -> Post:
    """The post for the receipt, which also acknowledges a remark if the mail has one."""
    return mail.post.noting_a_remark_of(mail.sender) if has_a_remark(mail, contest) else mail.post
