"""The few things that the robot reads in a person's own words.

Only a plain appeal is acted on. All else is answered and passed on, however it is read here.
"""

import re
from typing import cast

from robot.committee.wording import WRAPPED
from robot.prose import courtesy
from robot.prose.vocabulary import either, known, languages, lists_under, phrases
from robot.rules.schema import Language
from robot.terms.calls import is_call
from robot.text.scripts import fold

_STATEMENT = re.compile(
    rf"(?:^\W*|[,;:] |- |{known('appeal.before_a_statement').pattern} )"
    rf"(?!{known('appeal.another_meaning').pattern})"
    rf"{known('appeal.statement').pattern}"
)
_TITLE = re.compile(
    rf"\W*{either('appeal.title')}"
    rf"(?: *(?:$|[,:.!(-](?P<rest>.*))| {known('appeal.after_a_title').pattern})"
)
_ANY_APPEAL = known("appeal.any")
_IN_DOUBT = re.compile(rf"\?|{known('doubt', 'appeal.taken_back').pattern}")
_NEGATION = known("negation")
_BUT = known("but")
_THANKS = known("courtesy.thanks")
_ASKS = re.compile(rf"\?|{known('courtesy.please').pattern}")
_A_LOG = known("subject_matter.log")
_SENDS_A_LOG = known("subject_matter.sends_a_log")
_AROUND_A_LANGUAGE = known("language.around")
_LANGUAGES = {
    name: known(f"language.{name}") for name in lists_under("language") if name != "around"
}


def is_a_plain_appeal(text: str, subject: str = "") -> bool:
    """Whether it says "I appeal" or has the title "Appeal", and nothing in it says otherwise."""
    opening = "".join(_sentences(courtesy.substance(text))[:1])
    # The subject may be only the topic of a question.
    titles = [] if _IN_DOUBT.search(opening) else _sentences(subject)
    sentences = [*titles, *_sentences(text)]
    about_appeals = [sentence for sentence in sentences if _ANY_APPEAL.search(sentence)]
    if any(_states_an_appeal(sentence) for sentence in sentences):
        return True
    is_denied = any(
        _IN_DOUBT.search(sentence) or _NEGATION.search(sentence)
        for sentence in about_appeals
        if not _is_a_title(sentence)
    )
    return any(map(_is_a_title, about_appeals)) and not is_denied


def is_only_thanks(text: str, idle: frozenset[str]) -> bool:
    """Whether it thanks, asks for nothing, and has no word beyond courtesy and the `idle` ones."""
    rest = courtesy.substance(text, idle | phrases("courtesy.beside_thanks") | _thanks_in(text))
    asks = _ASKS.search(fold(text))
    return bool(_thanks_in(text)) and not (rest or asks or announces_a_log(text))


def mentions_a_log(text: str) -> bool:
    return _A_LOG.search(_plain(text)) is not None


def announces_a_log(text: str) -> bool:
    return _SENDS_A_LOG.search(_plain(text)) is not None


def language_asked(line: str) -> Language | None:
    """The language that a line asks for, if it says nothing else, as "In English, please"."""
    rest = " ".join(re.findall(r"\w+", _AROUND_A_LANGUAGE.sub("", fold(line[:200]))))
    asked = (name for name, words in _LANGUAGES.items() if words.fullmatch(rest))
    return cast(Language | None, next(asked, None))


def language_of(text: str) -> str:
    """The name of the file of words that fits the text best, or "" if that is not clear."""
    words = re.findall(r"\w+", _plain(text))
    found = {
        name: len(phrases("common", language=name).intersection(words)) for name in languages()
    }
    best, *others = sorted(found, key=found.__getitem__, reverse=True)
    return best if all(found[best] > found[other] + 1 for other in others) else ""


def _states_an_appeal(sentence: str) -> bool:
    found = _STATEMENT.search(sentence)
    return bool(found and not (_IN_DOUBT.search(sentence) or _BUT.search(sentence, found.end())))


def _is_a_title(sentence: str) -> bool:
    """Whether it is a title such as "Žalba" or "Appeal: line 5", but not "Appeal: none"."""
    found = _TITLE.match(" ".join(word for word in sentence.split() if not _is_a_call(word)))
    if not found or _IN_DOUBT.search(sentence):
        return False
    rest = found["rest"] or ""
    return not (_NEGATION.search(rest) and len(rest.split()) <= 3)


def _is_a_call(word: str) -> bool:
    return is_call(word.strip(",.:-"))


def _thanks_in(text: str) -> frozenset[str]:
    return frozenset(" ".join(_THANKS.findall(_plain(text))).split())


def _sentences(text: str) -> list[str]:
    unwrapped = re.sub(rf"(?m)^(.{{{WRAPPED},}})\n(?=.)", r"\1 ", _plain(text))
    return [" ".join(part.split()) for part in re.split(r"(?<=[.!?])\s|\n", unwrapped) if part]


def _plain(text: str) -> str:
    return fold(text[:10_000])
