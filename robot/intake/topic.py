"""Whether a person's mail is about a contest, and so is for the committee's eyes.

Words cannot always tell. Then the sender is asked, so that neither a word is dropped nor the
club's own mail shown.
"""

import re
from typing import Literal, NamedTuple

from robot.intake.appeals import matter_of
from robot.intake.asking import QUESTION
from robot.intake.attempts import looks_like_an_entry
from robot.intake.incoming import Incoming
from robot.intake.which_contest import is_history, named_in
from robot.ledger.edition import LONG_OVER
from robot.prose.vocabulary import known, phrases
from robot.rules.contest import Contest
from robot.terms.bands import read_frequency
from robot.text.scripts import fold

_SURE = known("subject_matter.log", "subject_matter.contest")
_HINT = known("subject_matter.hint")
_FAINT = known("subject_matter.faint")
_OTHER_BUSINESS = known("subject_matter.other_business")
_NO_NAME = phrases("subject_matter.no_name")
_A_DOCUMENT = re.compile(r"(?i)\.(pdf|docx?|odt|rtf|xlsx?|ods)$")
_A_PICTURE = re.compile(r"(?i)\.(jpe?g|heic)$")  # a photograph, perhaps of a paper log
_STEM = 5  # letters, by which two forms of a word are one sign

_Likelihood = Literal["yes", "perhaps", "no"]


class Topic(NamedTuple):
    """The contest that a mail is about, and whether that is sure or only possible."""

    contest: Contest
    is_sure: bool


def topic_of(mail: Incoming) -> Topic | None:
    """The contest that the mail is or may be about. None for the club's other mail."""
    meant, letter = matter_of(mail).contest, mail.replied_to
    if letter and letter.kind != QUESTION and letter.contest in mail.dossiers:
        contest = meant or mail.dossiers[letter.contest].contest
        return None if mail.is_silent(contest) else Topic(contest, True)
    likelihoods = {c: _is_about(mail, c) for c in mail.contests if _is_current(mail, c)}
    is_sure = "yes" in likelihoods.values()
    fitting = [c for c, said in likelihoods.items() if said == ("yes" if is_sure else "perhaps")]
    if not fitting:
        return None
    still_open = [contest for contest in fitting if mail.takes_logs(contest)]
    entered = [contest for contest in fitting if _is_an_entrant(mail, contest)]
    return Topic(meant or [*still_open, *entered, *fitting][0], is_sure)


def _is_current(mail: Incoming, contest: Contest) -> bool:
    """Whether a mail may be about it: while it runs, and for a month before and after.

    Earlier than that, the mail must give its name.
    """
    arrived, edition = mail.stored.arrived, mail.dossiers[contest.id].edition
    if is_history(mail, contest.id):
        return False
    if mail.is_running(contest):
        return True
    is_near = contest.start - LONG_OVER <= arrived or bool(named_in(mail.written, [contest]))
    # The mailbox's old mail is not answered when a contest is added.
    return is_near and edition.first_seen.replace(microsecond=0) <= arrived


def _is_about(mail: Incoming, contest: Contest) -> _Likelihood:
    """Whether the mail is about this contest, by its words, its files and its sender."""
    text = fold(mail.written)
    if _SURE.search(text) or named_in(text, [contest]) or looks_like_an_entry(mail, contest):
        return "yes"
    hints = {hint[:_STEM] for hint in _HINT.findall(text)}
    signs = len({*hints, *_parts_of_its_name(contest, text), *_in_its_band(contest, text)})
    is_other_business = bool(_OTHER_BUSINESS.search(text))
    if _is_an_entrant(mail, contest):
        return "perhaps" if is_other_business and not (signs or _FAINT.search(text)) else "yes"
    is_likely = signs + bool(mail.named_calls) >= 2
    if _OTHER_BUSINESS.search(fold(mail.own_subject)):
        return "perhaps" if is_likely and mail.named_calls else "no"
    # The club's papers come as documents, and hints are too little to show those to anybody.
    if is_likely and not (is_other_business or any(map(_A_DOCUMENT.search, mail.other_files))):
        return "yes"
    has_a_picture = any(map(_A_PICTURE.search, mail.other_files))
    is_possible = signs or _FAINT.search(text) or has_a_picture or _is_from_an_amateur(mail)
    return "perhaps" if is_likely or (is_possible and mail.is_running(contest)) else "no"


def _is_an_entrant(mail: Incoming, contest: Contest) -> bool:
    """Whether the sender has sent a log, or the committee has given an entry this address."""
    given = (d.args.get("mail") for d in mail.dossiers[contest.id].decisions if d.verb == "address")
    return any(log.contest == contest.id for log in mail.earlier_logs) or mail.sender in given


def _is_from_an_amateur(mail: Incoming) -> bool:
    """Whether a call stands in the sender's name or address, or at the end of the text."""
    signed = fold(f"{mail.signer} {' '.join(mail.prose.split()[-6:])}")
    return any(call in signed for call in mail.named_calls)


def _parts_of_its_name(contest: Contest, text: str) -> list[str]:
    """The words of the contest's name that the text has, with any ending.

    The club's own name is in most of its mail, and says nothing.
    """
    rules = contest.rules
    stems = [word[: max(4, len(word) - 2)] for word in re.findall(r"[A-Z]{4,}", fold(rules.name))]
    says_nothing = " ".join([*_NO_NAME, fold(rules.organiser)])
    stems = [stem for stem in stems if stem not in says_nothing]
    return [stem[:_STEM] for stem in stems if re.search(rf"\b{stem}", text)]


def _in_its_band(contest: Contest, text: str) -> list[str]:
    """The contest's band, if the text names that or a frequency in it."""
    figures = r"(?<![\w.,])(?:\d{3,6}|\d{1,3}[.,]\d{3}|\d{1,3} ?C?M\b)(?![.,]?\d)"
    bands = (found[1] for x in re.findall(figures, text)[:50] if (found := read_frequency(x)))
    return [band for band in bands if band in contest.rules.bands][:1]
