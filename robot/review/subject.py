"""The subject line: calls, and what may name a category, in any order, case and script."""

import re
from itertools import compress
from typing import NamedTuple

from robot.prose.vocabulary import known
from robot.rules.contest import Contest
from robot.terms import calls
from robot.text.scripts import fold

_REPLY = "re|r|odg|odp|одг|aw|sv|vs|antw|res|rif|ответ|отг|vá|ynt"
_FORWARD = "fwd?|wg|tr|pd|prosl\\w*|просл\\w*"
_PREFIXES = re.compile(rf"(?i)(?:\W*(?:\[[\w ]+\]\s*)?(?:{_REPLY}|{_FORWARD})\s*(?:\[\d\])?:)+")
_LOG_WORDS = known("subject_matter.log")
_A_QUESTION = re.compile(r"\?(?!\w)")  # inside a word it stands for a letter that was lost
_A_REQUEST = re.compile(
    r"(?i)\b(?:please|pls|plz|pse|kindly|you|to)\W+check\W+log\b"
    r"|(?<!as )(?<!as a )\bcheck\s+log\W+(?:please|pls|plz|pse|and|for)\b"
    r"|\b(?:molim|молим)\W+(?:(?:vas|te|вас|те)\W+)?(?:(?:za|за)\W+)?(?:kontrol|контрол)[uaуа]\b"
)
_CATEGORY_WORDS = known("answer.category")


class Subject(NamedTuple):
    """A subject line or a file's name, taken apart."""

    calls: list[str]
    words: str  # what is left, in which to look for the category
    is_reply: bool
    mentions_log: bool
    names_contest: bool
    beside: str = ""  # the words that stand where a category would: by a call, or last
    is_a_question: bool = False


NO_SUBJECT = Subject([], "", False, False, False)


def is_forward(text: str) -> bool:
    return re.match(rf"(?i)\W*({_FORWARD})\s*:", text) is not None


def bare_subject(text: str) -> str:
    """The subject without "Re:", "Fwd:" and the like."""
    prefix = _PREFIXES.match(text[:60])
    return " ".join(text[prefix.end() if prefix else 0 :].split())


def read_subject(text: str, contest: Contest | None = None) -> Subject:
    prefix = _PREFIXES.match(text[:60])
    first = prefix[0].partition(":")[0] if prefix else ""
    is_reply = re.search(rf"(?i)\b({_REPLY})\b", first) is not None
    text = _A_REQUEST.sub(" log ", text[prefix.end() if prefix else 0 :][:300])
    words = re.findall(r"[^\W_]+(?:/[^\W_]+)*", text)
    words = [part for word in words for part in _parts(word, contest)]
    own = _without_name(words, contest) if contest else words
    is_call = [calls.is_call(calls.spell(word)) for word in own]
    rest = [
        word
        for index, word in enumerate(own)
        if not is_call[index] and not _is_plain_word(own, is_call, index)
    ]
    near = [any([*is_call, True][max(index - 1, 0) : index + 2]) for index in range(len(own))]
    return Subject(
        [calls.spell(word) for word, found in zip(own, is_call, strict=True) if found],
        " ".join(rest),
        is_reply,
        _LOG_WORDS.search(fold(" ".join(words))) is not None,
        len(own) < len(words),
        " ".join(word for word in compress(own, near) if word in rest),
        bool(_A_QUESTION.search(text)),
    )


def _parts(word: str, contest: Contest | None) -> list[str]:
    """Splits a word at its slashes, unless it is a call.

    YU1ABC/MIX is a call and a category; YU1ABC/P and YU1ABC/7 are calls.
    """
    head, _, tail = word.rpartition("/")
    if not head:
        return [word]
    names = {part for code in (contest.categories if contest else ()) for part in code.split()}
    ending = calls.station(f"X/{tail.upper()}") == "X"
    if calls.is_call(calls.spell(word)) and (ending or fold(tail) not in names):
        return [word]
    return [*_parts(head, contest), tail]


def _without_name(words: list[str], contest: Contest) -> list[str]:
    """The words without the contest's name, which may itself hold a call or a word such as CW."""
    for name in (contest.rules.name, contest.id, contest.rules.organiser):
        parts = re.findall(r"[A-Z0-9]+", fold(name))
        folded = [fold(word) for word in words]
        runs = (
            (start, size)
            for size in range(len(parts), min(1, len(parts) - 1), -1)
            for first in range(len(parts) - size + 1)
            for start in range(len(words) - size + 1)
            if size and folded[start : start + size] == parts[first : first + size]
        )
        start, size = next(runs, (0, 0))
        words = words[:start] + words[start + size :]
    return words


def _is_plain_word(words: list[str], is_call: list[bool], index: int) -> bool:
    """Whether a single letter is an ordinary word, as in "a log" or "I'm", and no category.

    A small letter is, unless it stands where a category would.
    """
    word = words[index]
    if len(word) > 1 or word.isdigit():
        return False
    before = fold(words[index - 1]) if index else ""
    after = fold(words[index + 1]) if index + 1 < len(words) else ""
    if _CATEGORY_WORDS.match(before) or _CATEGORY_WORDS.match(after) or not after:
        return False
    if index and is_call[index - 1]:
        return False
    if not index and word.upper() == "A" and after in ("LOG", "NEW", "CORRECTED", "QUESTION"):
        return True
    return word.islower() and not (not index and is_call[index + 1])
