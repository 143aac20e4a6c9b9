"""Whether a person's mail may be about a contest, and so is for the committee's eyes."""

import re

from robot.intake.appeals import matter_of
from robot.intake.attempts import looks_like_an_entry
from robot.intake.incoming import Incoming
from robot.intake.which_contest import is_history, named_in
from robot.ledger.edition import LONG_OVER
from robot.prose.vocabulary import known, phrases
from robot.rules.contest import Contest
from robot.terms.channel import read_frequency
from robot.text import fold

_SURE = known("subject_matter.log", "subject_matter.contest")
_HINT = known("subject_matter.hint")
_NO_NAME = phrases("subject_matter.no_name")


def contest_written_about(mail: Incoming) -> Contest | None:
    """None for the club's other mail."""
    meant, letter = matter_of(mail).contest, mail.replied_to
    if letter and letter.contest in mail.dossiers:
        contest = meant or mail.dossiers[letter.contest].contest
        return None if mail.is_silent(contest) else contest
    current = [contest for contest in mail.contests if _is_current(mail, contest)]
    # A month after the results, mail from a former entrant is the club's own business again.
    entered = {log.contest for log in mail.earlier_logs}
    fitting = [c for c in current if c.id in entered or _may_be_about(mail, c)]
    if not fitting:
        return None
    still_open = [contest for contest in fitting if mail.takes_logs(contest)]
    return meant or [*still_open, *(c for c in fitting if c.id in entered), *fitting][0]


def _is_current(mail: Incoming, contest: Contest) -> bool:
    """While it runs, and for a month before and after. Before that, its name must be given."""
    arrived, edition = mail.stored.arrived, mail.dossiers[contest.id].edition
    if is_history(mail, contest.id):
        return False
    if mail.is_running(contest):
        return True
    is_near = contest.start - LONG_OVER <= arrived or bool(named_in(mail.written, [contest]))
    # The mailbox's old mail is not answered when a contest is added.
    return is_near and edition.first_seen.replace(microsecond=0) <= arrived


def _may_be_about(mail: Incoming, contest: Contest) -> bool:
    text = fold(mail.written)
    if _SURE.search(text) or named_in(text, [contest]) or looks_like_an_entry(mail, contest):
        return True
    hints = {*_HINT.findall(text), *_parts_of_its_name(contest, text), *_in_its_band(contest, text)}
    return len(hints) + bool(mail.named_calls) >= 2


def _parts_of_its_name(contest: Contest, text: str) -> list[str]:
    """With any ending. The club's own name is in most of its mail, and says nothing."""
    rules = contest.rules
    own = set(re.findall(r"[A-Z]{4,}", fold(rules.name))) - _NO_NAME
    stems = [word[: max(4, len(word) - 2)] for word in own if word not in fold(rules.organiser)]
    return [stem for stem in stems if re.search(rf"\b{stem}", text)]


def _in_its_band(contest: Contest, text: str) -> list[str]:
    """The first frequency that it gives there."""
    for figures in re.findall(r"(?<![\d.,])(?:\d{4,6}|\d{1,3}[.,]\d{3})(?!\d)", text)[:50]:
        khz, band = read_frequency(figures) or (0, "")
        if khz and band in contest.rules.bands:
            return [band]
    return []
