"""Reads a sent value out of an entrant's subject or reply. Where it is unclear, we ask (again)."""

import re
from collections.abc import Sequence
from itertools import pairwise

from robot.formats.cabrillo.completing import complete
from robot.formats.conversion.records import band_of
from robot.formats.conversion.words import placed
from robot.formats.log.exchange import Field
from robot.formats.log.model import Log
from robot.formats.tables.headings import read_heading
from robot.prose.vocabulary import either, known
from robot.review.sent import COUNTED, NUMBERS
from robot.review.subject import Subject
from robot.rules import categories
from robot.rules.contest import Contest
from robot.terms import calls
from robot.terms.locator import is_locator
from robot.text.scripts import fold

Values = dict[int, str]  # by the field

_FILLER = known("answer.sent_filler")
_SHORT_FILLER = known("answer.short_filler")
_SMALL_TALK = known("answer.abbreviation")
_IN_A_SUBJECT = re.compile(r"SO|MO|MS|MM|OP|AB|SB|LP|HP|RE|FW")  # of a category, or a prefix
_SAYS_NUMBERS = re.compile(rf"\W*(?:0*1|{either('answer.serial_numbers')})\W*")
_GREETING = re.compile(rf"\W*{either('courtesy.hello')}\b\D*")
_SIGNS_OFF = re.compile(rf"\b({either('courtesy.goodbye')})\b")
_INSTEAD = re.compile(rf"\b{either('negation')} \w+,? {either('answer.instead')}\b")
_DOUBT = re.compile(rf"\?|{known('answer.doubt').pattern}")
_SOUGHT = known("negation", "answer.instead", "courtesy.goodbye")
_IS = known("answer.is")
_OTHER_WORDS = 3  # more make a sentence, which may be about something else


def completed_by(contest: Contest, log: Log, subject: Subject) -> Subject:
    """Takes the values that the subject gives into the log. Returns the rest of the subject."""
    if not log.doubted:
        return subject
    reader, year = _Reader(contest, log, asked=False), str(contest.start.year)
    said = reader.values_in([w for w in (*subject.words.split(), *subject.calls) if w != year])
    if not said:
        return subject
    complete(log, reader.layout, reader.by_name(said))
    return subject._replace(
        calls=reader.without(said, subject.calls),
        words=" ".join(reader.without(said, subject.words.split())),
        beside=" ".join(reader.without(said, subject.beside.split())),
    )


def answer_in(
    contest: Contest, log: Log, lines: Sequence[str], lacks: dict[str, str], wants_a_category: bool
) -> dict[str, str]:
    """The values with which a reply begins, by the fields' names: all that it `lacks`, or none.

    What stands further down may be a signature, with the locator or the zone of home.
    """
    reader = _Reader(contest, log, True, bool(lacks))
    said = Values()
    has_signed_off = False
    for line in (_INSTEAD.sub(" ", _with_words_folded(line)) for line in lines):
        if _SAYS_NUMBERS.fullmatch(fold(line)) and set(lacks.values()) == {COUNTED}:
            return dict.fromkeys(lacks, NUMBERS)
        is_a_category = wants_a_category and len(categories.named_categories(contest, line)) == 1
        if is_a_category and categories.is_only_category(contest, line):
            continue
        values = reader.nothing_but_values(_words(line))
        own, *closing = _SIGNS_OFF.split(line, maxsplit=1)
        if not values and not has_signed_off and not _DOUBT.search(fold(own)):
            values = reader.values_in(_words(own))
            if reader.other_words(values, _words(own)) > (_OTHER_WORDS if lacks else 0):
                return {}
        said = values | said
        if said and reader.by_name(said).keys() >= lacks.keys():
            return reader.by_name(said)
        is_a_greeting = _GREETING.fullmatch(fold(line)) or not _words(own + "".join(closing[1:]))
        if not values and not (lacks and is_a_greeting):
            break
        has_signed_off = has_signed_off or bool(closing)
    return {}


def _with_words_folded(line: str) -> str:
    """The line in capitals, with the words that our patterns look for in plain Latin.

    The others stay as they are, since a value in Cyrillic may be read by its looks.
    """
    return re.sub(
        r"\w+", lambda w: fold(w[0]) if _SOUGHT.fullmatch(fold(w[0])) else w[0], line.upper()
    )


def _words(line: str) -> list[str]:
    return re.findall(r"[^\W_]+(?:/[^\W_]+)*", line.upper())


class _Reader:
    """Finds among some words the sent values that one log leaves in doubt.

    `asked` says that the words answer our question, so that no other meaning goes first.
    `is_expected` says that the log waits for them.
    """

    def __init__(self, contest: Contest, log: Log, asked: bool, is_expected: bool = False) -> None:
        self.layout = contest.layout()
        self._contest = contest
        self._asked = asked
        self._station, fields = calls.station(log.call), self.layout.fields
        self._doubted = {n: fields[n] for n in sorted(log.doubted) if fields[n].kind != "report"}
        self._open = {n: fields[n] for n in sorted(log.open_fields(self.layout))}
        # A bare word never takes the place of one that the entrant has given.
        self._assumed = {n: field for n, field in self._doubted.items() if n not in log.completed}
        self._is_expected = is_expected

    def by_name(self, values: Values) -> dict[str, str]:
        return {self.layout.fields[index].name: value for index, value in values.items()}

    def nothing_but_values(self, words: list[str]) -> Values:
        """The values, if there is just one word for each open field.

        In such a line even 73 and 59 are values, unless they stand alone.
        """
        fields = {n: f for n, f in self._open.items() if not f.optional} or self._open
        words = self._joined(words)
        if len(words) != len(fields) or words in (["73"], ["59"], ["599"]):
            return {}
        is_a_word = any(_FILLER.fullmatch(fold(word)) for word in words if not word.isdecimal())
        return {} if is_a_word else self._placed(words, fields)

    def values_in(self, typed: Sequence[str]) -> Values:
        """The values among the words: labelled ones, unmistakable ones, and then bare ones."""
        words = [w.upper() for w in typed if calls.station(calls.spell(w)) != self._station]
        words = self._joined(words) if self._asked else words
        said = self._labelled(words) | self._unmistakable(words)
        fields = {index: field for index, field in self._open.items() if index not in said}
        if self._asked and not (fields or said):
            fields = self._assumed
        rest = (w for w in self.without(said, words) if not calls.is_call(calls.spell(w)))
        words = [w for w in rest if not _FILLER.fullmatch(fold(w)) and not self._is_a_label(w)]
        return said | self._bare(words, fields)

    def without(self, said: Values, words: Sequence[str]) -> list[str]:
        """The words that are neither these values nor their labels."""
        left = [word for word in words if not any(self._labels(word, index) for index in said)]
        for index, value in said.items():
            places = [n for n, word in enumerate(left) if self._value(index, word) == value]
            left = [word for n, word in enumerate(left) if n not in places[-1:]]
        return left

    def other_words(self, said: Values, words: list[str]) -> int:
        """How many words are left beside these values, fillers and the own call aside."""
        left = map(fold, self.without(said, self._joined(words)) if said else ())
        return sum(
            not (_FILLER.fullmatch(word) or _SHORT_FILLER.fullmatch(word) or word == self._station)
            for word in left
        )

    def _joined(self, words: list[str]) -> list[str]:
        """The words, with two joined where they make one value, as in "M 24" and "KN04 LP"."""
        joined: list[str] = []
        for word in words:
            pair = joined[-1] + word if joined else ""
            is_mixed = bool(re.search(r"\d", pair)) and not pair.isdecimal()
            fields = (n for n, field in self._doubted.items() if field.kind != "text")
            is_one = is_mixed and any(self._value(index, pair) for index in fields)
            joined[len(joined) - is_one :] = [pair if is_one else word]
        return joined

    def _labelled(self, words: list[str]) -> Values:
        """The values that follow their field's name, as in "zone 15" or "moja zona je 15"."""
        words = [word for word in words[:-1] if not _IS.fullmatch(fold(word))] + words[-1:]
        return {
            index: value
            for label, word in pairwise(words)
            for index in self._doubted
            if self._labels(label, index) and (value := self._value(index, word))
        }

    def _unmistakable(self, words: list[str]) -> Values:
        """The values with both letters and figures, such as KN04LP or M24, which need no label."""
        mixed = [word for word in words if re.search(r"\d", word) and not word.isdecimal()]
        found = {
            index: {
                value for word in mixed if not band_of(word) if (value := self._value(index, word))
            }
            for index, field in self._doubted.items()
            if field.kind != "text"
        }
        return {index: values.pop() for index, values in found.items() if len(values) == 1}

    def _bare(self, words: list[str], fields: dict[int, Field]) -> Values:
        """The values without a label, which count only if at most the category is beside them."""
        words = [word for word in words if not _SHORT_FILLER.fullmatch(fold(word))]
        for size in range(min(len(fields), len(words)), 0, -1):
            for values, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
                if (said := self._placed(values, fields)) and self._are_apart(values, rest):
                    return said
        return {}

    def _are_apart(self, values: list[str], rest: list[str]) -> bool:
        """Whether the rest is just a category, and the values are no part of that, nor its band."""
        contest = self._contest
        if rest and not categories.is_only_category(contest, " ".join(rest)):
            return False
        bands = contest.rules.bands if len(contest.rules.bands) > 1 else []
        terms = [w for w in values if categories.is_term(contest, w) or band_of(w) in bands]
        if not terms or (self._asked and not rest):
            return True
        named = categories.named_categories(contest, " ".join(rest))
        with_them = categories.named_categories(contest, " ".join([*rest, *values]))
        is_whole = len(named) == 1 and with_them in ([], named)
        is_spelt_out = is_whole and set(map(fold, rest)) >= set(named[0].split())
        return is_spelt_out and all(w.isdecimal() and w not in named[0] for w in terms)

    def _placed(self, words: list[str], fields: dict[int, Field]) -> Values:
        """The words as values of these fields, if each fits one and none may be small talk."""
        found, left = placed(words, fields, {})
        said = {index: self._value(index, word) for index, word in found.items()}
        is_talk = any(self._may_be_talk(index, word) for index, word in found.items())
        return said if all(said.values()) and not left and not is_talk else {}

    def _may_be_talk(self, index: int, word: str) -> bool:
        """Whether the word may be small talk, or part of a category.

        It is not, if we wait for a value and the rules list this very one.
        """
        if self._is_expected and fold(word) in self.layout.fields[index].forms:
            return False
        is_of_a_category = not self._asked and _IN_A_SUBJECT.fullmatch(fold(word))
        return bool(is_of_a_category or _SMALL_TALK.fullmatch(fold(word)))

    def _value(self, index: int, word: str) -> str:
        """The word as a value of this field, or nothing.

        No one number can stand for a whole log's serial numbers.
        """
        field, word = self.layout.fields[index], word.upper()
        word = word[:4] if field.kind == "square" and is_locator(word) else word
        value = field.values[word] or ("" if word.isascii() else field.mend(word)) or ""
        return "" if field.kind == "serial" and value.isdecimal() else value

    def _is_a_label(self, word: str) -> bool:
        return any(self._labels(word, index) for index in self._doubted)

    def _labels(self, word: str, index: int) -> bool:
        """Whether the word is a name for this field."""
        name = fold(self.layout.fields[index].name).replace("_", " ").split()[-1]
        return fold(word) == name or (
            len(word) > 2 and read_heading(word, self.layout).field == index
        )
