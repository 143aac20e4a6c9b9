"""What became of a mail."""

from typing import NamedTuple

from robot.intake.attempts import may_be_an_attempt
from robot.intake.incoming import Incoming


class Outcome(NamedTuple):
    """What is stored with a mail once a rule has dealt with it."""

    text: str  # for the journal
    contest: str = ""
    state: str = "done"


def unanswered(mail: Incoming, why: str) -> Outcome:
    """The outcome of a mail that gets no answer.

    The committee sees such a mail in its list only if it may be meant for a contest.
    """
    text, running = f"{why}: not answered", filter(mail.is_running, mail.contests)
    meant = next((contest for contest in running if may_be_an_attempt(mail, contest)), None)
    return Outcome(text, meant.id, "unrelated") if meant else Outcome(text, state="other")
