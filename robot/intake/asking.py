"""Asks a sender whether a mail is meant for the committee, and hears the answer.

A wrong yes shows a private mail, and a wrong no loses one. So only plain ones count.
"""

import re

from robot.intake.incoming import Incoming
from robot.intake.message import language_to_answer_in
from robot.prose import courtesy
from robot.prose.vocabulary import either, known
from robot.rules.contest import Contest
from robot.store import letters, mails
from robot.store.mails import StoredMail
from robot.text.scripts import fold

QUESTION = "unsure"  # the kind of the letter that asks
_A_DAY = 5  # questions to one address
_ASSENT = either("answer.yes", "answer.assent")
_POLITE = either("answer.polite", "answer.pass_it_on")
# Serbian "da" also begins many sentences.
_YES = re.compile(rf"\W*{_ASSENT}(?: *(?:$|[,.!])| (?:{_ASSENT}|{_POLITE})\b)")
_NO = re.compile(rf"\W*{either('negation')}(?:\W+(?:{either('negation')}|{_POLITE}))*\W*")
_FOR_THE_CONTEST = known("answer.pass_it_on", "subject_matter.contest", "subject_matter.log")
_RESERVATION = re.compile(
    rf"\?|{known('negation', 'but', 'subject_matter.other_business').pattern}"
)
_GREETING = re.compile(rf"^\W*{either('courtesy.hello')}\b[^,]*(?:,|$)")


def ask_about(mail: Incoming, contest: Contest, earlier: StoredMail | None = None) -> None:
    """Asks the sender whether this mail, or the `earlier` one, is for the committee.

    The letter repeats nothing of the mail, since the committee can see the robot's letters.
    """
    post, about = mail.post, earlier or mail.stored
    lately = letters.count_today(mail.store, mail.sender, QUESTION, post.clock())
    if mail.envelope.forged or lately >= _A_DAY:
        return
    language = post.language_for(contest, "", mail.sender, language_to_answer_in(mail, contest))
    post.send(
        QUESTION,
        f"{QUESTION}:{about.id}:{mail.stored.id}",
        mail.sender,
        contest,
        language,
        {"arrived": about.arrived, "again": earlier is not None},
        thread=mail.envelope.thread._replace(subject=""),
    )


def mails_asked_about(mail: Incoming) -> list[StoredMail]:
    """For a reply to our question: the mail that we asked about, and the unclear replies since."""
    letter, store = mail.replied_to, mail.store
    if not (letter and letter.kind == QUESTION and letter.recipient == mail.sender):
        return []
    _, first, _ = letters.original(store, letter).key.split(":")
    questions = letters.under_key(store, f"{QUESTION}:{first}:")
    return [mails.by_id(store, int(question.key.rpartition(":")[2])) for question in questions]


def is_for_the_committee(answer: Incoming) -> bool | None:
    """True for a plain yes to our question, False for a plain no, and otherwise None."""
    lines = courtesy.without_signature(answer.prose.split("\n"))
    said = [bare for line in lines if (bare := _GREETING.sub("", fold(line)).strip())]
    whole = " ".join(said)
    if _NO.fullmatch(whole):
        return False
    if not said or _RESERVATION.search(whole):
        return None
    return True if _YES.match(said[0]) or _FOR_THE_CONTEST.search(whole) else None
