"""Which categories a subject names, and whether it does so plainly or only in passing."""

import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from robot.formats.log.model import Log
from robot.prose.vocabulary import either, known
from robot.review.subject import Subject
from robot.rules import categories
from robot.rules.contest import CHECKLOG, Contest
from robot.terms.bands import read_frequency
from robot.text.scripts import fold

_FILLER = re.compile(rf"{either('subject.filler')}|\d+")
_INTRODUCES = known("answer.category", "answer.as")
_DOUBT = known("negation", "doubt")


class Stated(NamedTuple):
    """The categories that a subject names, and whether it does so plainly."""

    codes: list[str]
    is_plain: bool = False


def stated_categories(contest: Contest, subject: Subject, log: Log) -> Stated:
    if not (words := _without_echoes(contest, subject.words.split())):
        return Stated([])

    def named(some: list[str]) -> list[str]:
        text = " ".join(some)
        return categories.named_categories(contest, text) or categories.narrowed(contest, text, log)

    if _has_nothing_else(contest, words):
        return Stated(named(words), not subject.is_a_question)
    if subject.is_a_question or _DOUBT.search(fold(" ".join(words))):
        return Stated([])  # it may as well say what the log is not
    if introduced := named(_introduced(contest, words)):
        return Stated(introduced, True)
    terms = named([word for word in _phrases(contest, words) if categories.is_term(contest, word)])
    code_by_the_call = any(categories.is_in_a_code(contest, w) for w in subject.beside.split())
    return Stated(terms, code_by_the_call and terms != [CHECKLOG])


def _has_nothing_else(contest: Contest, words: list[str]) -> bool:
    """Whether the words are only categories, fillers, bands and the contest's own name."""
    own_name = _name_words(contest)
    return all(
        categories.is_only_category(contest, word)
        or _FILLER.fullmatch(fold(word))
        or _INTRODUCES.fullmatch(fold(word))
        or read_frequency(word)
        or fold(word) in own_name
        for word in _phrases(contest, words)
    )


def _introduced(contest: Contest, words: list[str]) -> list[str]:
    """What follows the word "category"."""
    start = next((n + 1 for n, w in enumerate(words) if _INTRODUCES.fullmatch(fold(w))), len(words))
    following = _phrases(contest, words[start:])
    return list(takewhile(lambda word: categories.is_only_category(contest, word), following))


def _phrases(contest: Contest, words: list[str]) -> list[str]:
    """The words, with those joined that only name something together, such as "low power"."""
    joined: list[str] = []
    for word in words:
        pair = f"{joined[-1]} {word}" if joined else ""
        apart = pair and all(categories.is_only_category(contest, w) for w in (joined[-1], word))
        if pair and not apart and categories.is_only_category(contest, pair):
            joined[-1] = pair
        else:
            joined.append(word)
    return joined


def _without_echoes(contest: Contest, words: list[str]) -> list[str]:
    """The words without what is left of the contest's own name, in any language: "Radio Club"."""
    stems = {_stem(word) for word in _name_words(contest) if len(word) > 3}
    if len(words) == 1:
        return words
    return [
        word
        for index, word in enumerate(words)
        if categories.is_in_a_code(contest, word)
        or (index and _INTRODUCES.fullmatch(fold(words[index - 1])))
        or not (_stem(word) in stems or _is_radio_club(words[max(index - 1, 0) : index + 1]))
    ]


def _is_radio_club(pair: list[str]) -> bool:
    return list(map(_stem, pair)) == ["RADI", "KLUB"]


@lru_cache(maxsize=32)
def _name_words(contest: Contest) -> set[str]:
    return set(re.findall(r"[A-Z0-9]+", fold(f"{contest.rules.name} {contest.rules.organiser}")))


def _stem(word: str) -> str:
    return fold(word).replace("C", "K")[:4]
