"""Which contests a sender meant, when a file has QSOs of several."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from robot.formats import calls
from robot.rules.contest import Contest
from robot.text import fold

_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}(?!\d)")
_NUMBER = re.compile(r"\d{1,2}|[IVX]{1,4}")
_ROUND = {"ROUND", "KOLO", "KOLA"}
_NO_NAME = {"LOG", "SSB", "THE", "AND", "FOR", "CONTEST", "TAKMICENJE", *_ROUND}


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
    contests = [one.contest for one in candidates]
    named = [one for one in candidates if _is_named(one.contest, contests, subject)]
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


def _is_named(contest: Contest, among: list[Contest], subject: str) -> bool:
    """By a word that only its name has. The rounds of a season often differ by one figure."""
    typed = re.findall(r"[\w/]+", _DATE.sub(" ", subject[:300]))
    said = _words(" ".join(word for word in typed if not calls.is_call(calls.spell(word))))
    own = _words(contest.rules.name)
    others = (_words(other.rules.name) for other in among if other is not contest)
    categories = (name for c in contest.rules.categories for name in (c.code, *c.aliases))
    telling = said & own.difference(*others, _words(" ".join(categories)), _NO_NAME)
    numbers = set(filter(_NUMBER.fullmatch, telling))
    is_numbered = bool(numbers) and not said.isdisjoint((own | _ROUND) - numbers)
    has_its_id = contest.id.lower() in subject.lower().split()
    return has_its_id or is_numbered or any(len(word) > 2 for word in telling - numbers)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[A-Z]+|\d+", fold(text)))
