"""Asks a sender whether a mail is meant for the committee, and hears the answer."""

from robot.intake.incoming import Incoming
from robot.intake.replies import says_yes
from robot.intake.topic import QUESTION
from robot.rules.contest import Contest
from robot.store import letters, mails

_A_DAY = 3  # questions to one address


def ask_about(mail: Incoming, contest: Contest) -> None:
    """The letter repeats nothing of the mail, since the committee can see the robot's letters."""
    post, is_an_answer = mail.post, mail.replied_to and mail.replied_to.kind == QUESTION
    lately = letters.count_today(mail.store, mail.sender, QUESTION, post.clock())
    if is_an_answer or mail.envelope.forged or lately >= _A_DAY:
        return
    language = post.language_for(contest, "", mail.sender, mail.language_to_answer_in(contest))
    post.send(
        QUESTION,
        f"{QUESTION}:{mail.stored.id}",
        mail.sender,
        contest,
        language,
        {"arrived": mail.stored.arrived},
        thread=mail.envelope.thread._replace(subject=""),
    )


def confirmed_mail(mail: Incoming) -> Incoming | None:
    """The earlier mail that this one says yes to, if that has not been passed on since."""
    letter = mail.replied_to
    if not (letter and letter.kind == QUESTION and letter.recipient == mail.sender):
        return None
    number = letters.original(mail.store, letter).key.partition(":")[2]
    earlier = mails.by_id(mail.store, int(number)) if number.isdecimal() else None
    if earlier and earlier.state in ("other", "unrelated") and says_yes(mail):
        return Incoming(mail.ledger, mail.post, earlier)
    return None
