"""Greetings, thanks and signatures: the parts of a mail that say nothing to act on."""

import re
from collections.abc import Iterable

from robot.prose.vocabulary import either, known, phrases
from robot.terms import calls
from robot.text.scripts import fold

_HELLO = either("courtesy.hello")
_GOODBYE = rf"(?:{either('courtesy.before_a_goodbye')} )*{either('courtesy.goodbye')}"
_SMALL_TALK = phrases("courtesy.small_talk")
_OPENS = re.compile(rf"\W*{_HELLO}\b")
_CLOSES = re.compile(rf"\W*{_GOODBYE}\b")
_FORMULA = re.compile(rf"\b(?:{_GOODBYE}|{_HELLO})\b")
_DEVICE = re.compile(rf"\W*{either('courtesy.from_a_device')}\b|--+\s*$")
_LABEL = either("courtesy.personal_label", "courtesy.contact_label")
_DETAILS = re.compile(
    rf"\W*(?:{_LABEL}\w*\s*[:.] |[+\d][\d /()-]{{7,}}$|\S+@\S+$|(?:HTTPS?://|WWW\.)\S+$)"
)
_URGES = re.compile(
    rf"\?|{known('courtesy.request').pattern}|^\W*{either('courtesy.opens_a_request')}\b"
)
_IN_A_SIGNATURE = re.compile(rf"\d|{known('courtesy.in_a_signature').pattern}")
_NAME_WORDS = 4


def is_from_a_device(line: str) -> bool:
    """Whether the line is one that a phone adds to a mail, or the dashes above a signature."""
    return _DEVICE.match(fold(line[:200])) is not None


def opens_with_hello(line: str) -> bool:
    return _OPENS.match(fold(line[:200])) is not None


def opens_with_goodbye(line: str) -> bool:
    return _CLOSES.match(fold(line[:200])) is not None


def formula_words(line: str) -> set[str]:
    """The words of the line's hellos, goodbyes and thanks, folded."""
    return set(" ".join(_FORMULA.findall(fold(line[:200]))).split())


def is_greeting(line: str) -> bool:
    """Whether the line is a hello and nothing more."""
    return opens_with_hello(line) and is_courtesy(line)


def is_closing(line: str) -> bool:
    """Whether the line is a goodbye and nothing more."""
    return opens_with_goodbye(line) and is_courtesy(line)


def is_courtesy(line: str, harmless: Iterable[str] = ()) -> bool:
    """Whether the line is only formulas, calls, `harmless` words, and a name beside a formula."""
    if is_from_a_device(line) or _DETAILS.match(fold(line[:200])):
        return True
    idle = _SMALL_TALK.union(harmless)
    rest, formulas = _FORMULA.subn(" ", fold(line[:500]))
    words = [word for word in re.findall(r"[\w/]+", rest) if not _is_idle(word, idle)]
    if len(line) > 500 or _URGES.search(fold(line)):
        return False
    # In capitals, "Dear Marko" cannot be told from a sentence, so less is allowed.
    names = {fold(word) for word in re.findall(r"\w+", line) if word.istitle() or line.isupper()}
    signed = formulas or any(map(calls.is_call, re.findall(r"[\w/]+", rest)[-1:]))
    return not words or (bool(signed) and len(words) <= 2 and names.issuperset(words))


def is_a_name(line: str) -> bool:
    words = re.findall(r"[\w/]+", line)
    like_names = (
        (word[0].isupper() and not word.isupper()) or _is_call(word) or len(word) == 1
        for word in words
    )
    return 0 < len(words) <= _NAME_WORDS and all(like_names) and not _URGES.search(fold(line))


def without_signature(lines: list[str], harmless: Iterable[str] = ()) -> list[str]:
    """The lines without the goodbye, the names and addresses under it, and what a phone adds."""
    lines, idle = [line for line in lines if not is_from_a_device(line)], frozenset(harmless)
    for number, line in enumerate(lines):
        if is_closing(line) and all(_may_sign(later, idle) for later in lines[number + 1 :]):
            return lines[:number]
    while lines and (not lines[-1].strip() or (any(lines[:-1]) and is_a_name(lines[-1]))):
        lines.pop()
    return lines


def substance(text: str, harmless: Iterable[str] = ()) -> str:
    """What the text says beyond courtesy. When in doubt, a line counts."""
    idle = frozenset(harmless)
    lines = without_signature(text.split("\n")[:300], idle)
    return "\n".join(line.strip() for line in lines if not is_courtesy(line, idle))


def _may_sign(line: str, idle: frozenset[str]) -> bool:
    """Whether a line may be part of a signature: a name, a club, a street or a town.

    A postscript may not, and is known by being a sentence.
    """
    words = re.findall(r"[^\W\d]+", line)
    small, shouts = sum(map(str.islower, words)), line.isupper() and len(words) > 3
    allowed = 2 if _IN_A_SIGNATURE.search(fold(line)) else 0
    is_sentence = shouts or small > allowed or len(words) > 6 or _URGES.search(fold(line))
    return is_courtesy(line, idle) or not is_sentence


def _is_idle(word: str, idle: frozenset[str]) -> bool:
    return word in idle or _is_call(word) or re.fullmatch(r"73|20\d\d", word) is not None


def _is_call(word: str) -> bool:
    return calls.is_call(calls.spell(word))
