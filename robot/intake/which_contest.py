"""Finds which contest a mail is about, when several share the mailbox."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from robot.intake.incoming import Incoming
from robot.intake.meaning import is_a_plain_appeal
from robot.ledger.edition import LONG_OVER
from robot.prose.vocabulary import known, phrases
from robot.review.naming import named_by_round
from robot.review.subject import bare_subject
from robot.rules.contest import Contest
from robot.store import mails
from robot.text.scripts import fold

_CLAUSE_ENDS = re.compile(rf"[.!?,;(]|\n\s*\n|{known('but', 'subject_matter.compares').pattern}")
_NAMES_NO_CONTEST = phrases("subject_matter.no_name")


class _Mention(NamedTuple):
    contest: str
    start: int
    end: int

    def is_part_of(self, other: "_Mention") -> bool:
        is_inside = other.start <= self.start and self.end <= other.end
        return is_inside and (self.start, self.end) != (other.start, other.end)


def pointed_at(mail: Incoming) -> set[str]:
    """The ids of the contests that the mail itself points at. One alone is plainly meant."""
    answered = _of_its_logs(mail) or _of_its_thread(mail)
    in_subject = _named_in_the_subject(mail)
    in_text = _named_or_numbered(mail, mail.prose)
    clauses = _CLAUSE_ENDS.split(fold(mail.prose[:2000]))
    appealing = ". ".join(clause for clause in clauses if is_a_plain_appeal(clause))
    # People reply to whichever letter is at hand, so what they wrote themselves goes first.
    appealed = _named_or_numbered(mail, appealing)
    if declared := (in_subject & appealed) or (in_subject | appealed):
        return (declared & answered) or declared
    # A name elsewhere in the text may be only a comparison, so it overrules nothing.
    return (answered & in_text) or (answered | in_text)


def is_history(mail: Incoming, contest: str) -> bool:
    """Whether the contest was silent or long over when the mail came."""
    dossier = mail.dossiers.get(contest)
    if dossier is None or dossier.edition.is_silent:
        return True
    return dossier.finished is not None and mail.stored.arrived > dossier.finished + LONG_OVER


def _of_its_logs(mail: Incoming) -> set[str]:
    return {found.contest.id for found in mail.finds.logs if found.contest}


def _of_its_thread(mail: Incoming) -> set[str]:
    """The contest of our letter that it answers, or else of the sender's mail that it follows."""
    if mail.replied_to:
        contest = mail.replied_to.contest
    else:
        contest = mails.contest_of_thread(mail.store, mail.sender, mail.envelope.references)
    return set() if is_history(mail, contest) else {contest}


def _named_in_the_subject(mail: Incoming) -> set[str]:
    """The contests that the sender's own subject names. One word of a name is enough there."""
    subject = bare_subject(mail.envelope.subject)
    if mail.replied_to:
        subject = subject.replace(bare_subject(mail.replied_to.subject), " ")
    if named := _named_or_numbered(mail, subject):
        return named
    telling = {word for word in _words(subject) if len(word) > 3 and not word.isdigit()}
    telling -= _NAMES_NO_CONTEST
    return {contest.id for contest in mail.contests if telling & set(_words(contest.rules.name))}


def _named_or_numbered(mail: Incoming, text: str) -> set[str]:
    current = [contest for contest in mail.contests if not is_history(mail, contest.id)]
    return named_in(text, mail.contests) or {c.id for c in named_by_round(text, current)}


def named_in(text: str, contests: Iterable[Contest]) -> set[str]:
    """The ids of the contests that the text names. "Winter Cup" does not also name "Cup"."""
    words = _words(text)
    mentions = {mention for contest in contests for mention in _mentions(words, contest)}
    return {one.contest for one in mentions if not any(map(one.is_part_of, mentions))}


def _mentions(words: list[str], contest: Contest) -> Iterator[_Mention]:
    """Each place where the words have the contest's name, with or without the year."""
    whole, year = _words(contest.rules.name), str(contest.rules.date.year)
    yearless = [word for word in whole if word != year]
    for name in filter(None, (whole, yearless, [*yearless, year])):
        for start in range(len(words)):
            if words[start : start + len(name)] == name:
                yield _Mention(contest.id, start, start + len(name))


def _words(text: str) -> list[str]:
    return re.findall(r"[A-Z0-9]+", fold(text[:2000]))
