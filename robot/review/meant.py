"""Which contests a sender meant, when a file has QSOs of several."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from robot.review.naming import named_by_round, named_in_subject
from robot.rules.contest import Contest
from robot.text.scripts import fold

_NOT = re.compile(r"\b(NOT|NO|NE|NIJE|NISAM)\b")


class Candidate(NamedTuple):
    """A contest of which the file has QSOs, as it stood when the file arrived."""

    contest: Contest
    is_open: bool
    has_entry: bool
    is_replied_to: bool
    beside: frozenset[str]  # the other contests that all the files of that entry had QSOs of


class Choice(NamedTuple):
    """The contests that a file is entered in, and those that its sender is asked about."""

    meant: list[Contest]
    unsure: list[Contest]  # the sender is asked about these


def choose(candidates: Sequence[Candidate], subject: str, text: str, is_reply: bool) -> Choice:
    """Decides which contests a file is for, by the sender's words and the entries that are in.

    The candidates come with the likeliest first. `text` is what the sender wrote.
    """
    open_ = [one for one in candidates if one.is_open]
    lacking = [one for one in open_ if not one.has_entry]
    contests = [one.contest for one in candidates]
    # People answer the last letter that they had, whatever it was about.
    in_subject = [] if is_reply else named_in_subject(subject, contests)
    in_words = in_subject or named_by_round(text, [one.contest for one in open_])
    named = [one for one in candidates if one.contest in in_words]
    if named[1:]:
        return _of_several_named(named, subject if in_subject else text)
    if named and not named[0].is_open:
        return _choice(named, lacking)
    if named:  # last round's subject may have been used again
        later = [one for one in lacking if one.contest.start > named[0].contest.start]
        return _choice([], named + later) if named[0].has_entry and later else _choice(named, [])
    if replied := [one for one in open_ if one.is_replied_to]:
        others = [one for one in lacking if one not in replied]
        would_replace = replied[0].has_entry and others
        return _choice([], replied + others) if would_replace else _choice(replied, others)
    if not open_:
        return _choice([max(candidates, key=lambda one: one.contest.start)], [])
    if len(lacking) == 1 and all(_is_next(lacking[0], one) for one in open_ if one.has_entry):
        return _choice(lacking, [])
    return _choice([], open_) if open_[1:] else _choice(open_, [])


def _is_next(lacking: Candidate, entered: Candidate) -> bool:
    """Whether the contest without an entry is plainly the one after that with an entry.

    If it is not, the file may as well correct the log that is in.
    """
    is_later = lacking.contest.start > entered.contest.start
    return is_later and lacking.contest.id not in entered.beside


def _of_several_named(named: list[Candidate], words: str) -> Choice:
    """Chooses among several contests that the sender names.

    One of them may be only talked of, so a log that is in there is not replaced unasked.
    """
    is_denied = _NOT.search(fold(words)) is not None
    doubted = [one for one in named if is_denied or one.has_entry]
    meant = [one for one in named if one not in doubted]
    return _choice(meant, [one for one in doubted if one.is_open or not meant])


def _choice(meant: list[Candidate], unsure: list[Candidate]) -> Choice:
    return Choice([one.contest for one in meant], [one.contest for one in unsure])
