"""Which of several contests a few words name. The rounds of a season often differ by one figure."""

import re
from collections.abc import Sequence

from robot.prose.vocabulary import phrases
from robot.rules.contest import Contest
from robot.terms import calls
from robot.text.scripts import fold

_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4}(?!\d)")
_ROUND = set(phrases("round.word"))
_AND = {"AND", "I", "+", "&"}
_NO_NAME = {"LOG", "THE", "AND", "FOR", "CONTEST", "TAKMICENJE", *_ROUND}
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_SPELT_OUT = ("first", "second", "third", "fourth", "fifth", "sixth")
_ORDINALS = {numeral: number for number, numeral in enumerate(_ROMAN, 1)} | {
    word: number for number, name in enumerate(_SPELT_OUT, 1) for word in phrases(f"round.{name}")
}


def named_in_subject(subject: str, contests: Sequence[Contest]) -> list[Contest]:
    """The contests that a subject names: by a word of only one name, a round's number or an id."""
    said, by_round = _words(subject), named_by_round(subject, contests)
    categories = (category for contest in contests for category in contest.rules.categories)
    category_words = {w for c in categories for name in (c.code, *c.aliases) for w in _words(name)}
    found = []
    for contest in contests:
        own = set(_words(contest.rules.name))
        others = (_words(other.rules.name) for other in contests if other is not contest)
        telling = own.difference(*others, category_words, _NO_NAME) & set(said)
        has_a_word = "CW" in telling or any(len(word) > 2 and not _number(word) for word in telling)
        # "League 2": a figure counts only beside a word of the name.
        beside = _numbers_beside(said, {word for word in own if not _number(word)} - _ROUND)
        is_numbered = not beside.isdisjoint(map(_number, telling))
        has_its_id = contest.id.lower() in subject.lower().split()
        if has_a_word or is_numbered or has_its_id or contest in by_round:
            found.append(contest)
    return found


def named_by_round(text: str, contests: Sequence[Contest]) -> list[Contest]:
    """The contests whose round the text names, as in "drugo kolo" or "rounds 1 and 2"."""
    numbers = rounds_in(text)
    return [contest for contest in contests if numbers & numbers_of(contest)]


def rounds_in(text: str) -> set[int]:
    """The numbers of the rounds that a text names."""
    return _numbers_beside(_words(text), _ROUND)


def numbers_of(contest: Contest) -> set[int]:
    """The numbers in a contest's name, of which one may be its round's."""
    return set(map(_number, _words(contest.rules.name))) - {0}


def _numbers_beside(words: list[str], these: set[str]) -> set[int]:
    numbers = set[int]()
    for place in (place for place, word in enumerate(words) if word in these):
        before = _listed(words[:place][::-1])
        after = _listed(words[place + 1 :])
        numbers |= before if before and words[place].startswith("KOL") else after or before
    return numbers


def _listed(words: list[str]) -> set[int]:
    """The numbers with which the words begin, as in "1 and 2"."""
    numbers = set[int]()
    while words and (number := _number(words[0])):
        numbers.add(number)
        words = words[2:] if words[1:2] and words[1] in _AND else []
    return numbers


def _number(word: str) -> int:
    """A small number in figures, Roman numerals or words; 0 for any other word."""
    if word.isdigit():
        return int(word) if len(word) <= 2 else 0
    return _ORDINALS.get(word, 0)


def _words(text: str) -> list[str]:
    """The words and numbers of a text, without its dates and calls."""
    typed = re.findall(r"[\w/]+|[+&]", _DATE.sub(" ", text[:2000]))
    plain = " ".join(word for word in typed if not calls.is_call(calls.spell(word)))
    return re.findall(
        r"[A-Z]{2,}|[A-Z]\d*|\d+|[+&]", re.sub(r"(?<=\d)(ST|ND|RD|TH)\b", "", fold(plain))
    )
