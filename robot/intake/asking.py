"""Asks a sender whether a mail is meant for the committee, and hears the answer."""

import re

from robot.intake.incoming import Incoming
from robot.prose import courtesy
from robot.prose.vocabulary import either, known
from robot.rules.contest import Contest
from robot.store import letters, mails
from robot.text import fold

QUESTION = "unsure"  # the kind of the letter that asks
_A_DAY = 3  # questions to one address
_YES = re.compile(rf"\W*{either('answer.yes', 'answer.assent')}\b(?!.*\?)")
_NO = known("negation")
_FOR_THE_CONTEST = known("answer.pass_it_on", "subject_matter.contest")


def ask_about(mail: Incoming, contest: Contest, earlier: Incoming | None = None) -> None:
    """About this mail, or again about the `earlier` one.

    The letter repeats nothing of the mail, since the committee can see the robot's letters.
    """
    post, about = mail.post, earlier or mail
    lately = letters.count_today(mail.store, mail.sender, QUESTION, post.clock())
    if mail.envelope.forged or lately >= _A_DAY:
        return
    language = post.language_for(contest, "", mail.sender, about.language_to_answer_in(contest))
    post.send(
        QUESTION,
        f"{QUESTION}:{about.stored.id}:{mail.stored.id}",
        mail.sender,
        contest,
        language,
        {"arrived": about.stored.arrived},
        thread=mail.envelope.thread._replace(subject=""),
    )


def mail_asked_about(mail: Incoming) -> Incoming | None:
    """The earlier mail, if this one replies to our question and that is still open."""
    letter = mail.replied_to
    if not (letter and letter.kind == QUESTION and letter.recipient == mail.sender):
        return None
    number = "".join(letters.original(mail.store, letter).key.split(":")[1:2])
    earlier = mails.by_id(mail.store, int(number)) if number.isdecimal() else None
    is_open = earlier is not None and earlier.state in ("other", "unrelated")
    return Incoming(mail.ledger, mail.post, earlier) if earlier and is_open else None


def is_for_the_committee(answer: Incoming) -> bool | None:
    """None if the answer does not say."""
    lines = (line for line in answer.prose.split("\n") if line.strip())
    said = [fold(line) for line in lines if not courtesy.opens_with_hello(line) or "," in line[:-1]]
    for line in said[:2]:
        bare = re.sub(rf"^\W*{either('courtesy.hello')}\b[^,]*,", "", line)
        if _YES.match(bare):
            return True
        if _NO.search(bare):
            return False
        if _FOR_THE_CONTEST.search(bare):
            return True
    return None
