"""Which contests a sender meant, when a file has QSOs of several."""

from collections.abc import Sequence
from typing import NamedTuple

from robot.review.naming import named_in_subject
from robot.rules.contest import Contest


class Candidate(NamedTuple):
    """A contest of which the file has QSOs, as it stood when the file arrived."""

    contest: Contest
    is_open: bool
    has_entry: bool
    is_replied_to: bool


class Choice(NamedTuple):
    meant: list[Contest]
    unsure: list[Contest]  # the sender is asked about these


def choose(candidates: Sequence[Candidate], subject: str, is_reply: bool) -> Choice:
    """The candidates come with the likeliest first."""
    open_ = [one for one in candidates if one.is_open]
    lacking = [one for one in open_ if not one.has_entry]
    in_subject = named_in_subject(subject, [one.contest for one in candidates])
    named = [one for one in candidates if one.contest in in_subject]
    if is_reply:  # people answer the last letter that they had, whatever it was about
        named = [one for one in open_ if one.is_replied_to or one in named]
    if named:
        may_be_stale = is_reply or not all(one.is_open for one in named)
        return _choice(named, [one for one in lacking if may_be_stale and one not in named])
    if not open_:
        return _choice([max(candidates, key=lambda one: one.contest.start)], [])
    likely = lacking or open_
    return _choice(likely, []) if len(likely) == 1 else _choice([], likely)


def _choice(meant: list[Candidate], unsure: list[Candidate]) -> Choice:
    return Choice([one.contest for one in meant], [one.contest for one in unsure])
