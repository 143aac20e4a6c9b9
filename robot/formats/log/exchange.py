"""Turns the words of an exchange into the values of the contest's fields."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from robot.basics.memo import Memo
from robot.formats.log.model import Exchange
from robot.terms.locator import LOCATOR, SQUARE, mend_locator
from robot.text.scripts import fold, latin_readings

Kind = Literal["report", "serial", "number", "locator", "square", "code", "text"]
Words = tuple[str, ...]

_SHAPES: dict[Kind, str] = {
    "report": r"[1-5][1-9][1-9ASM]?",
    "serial": r"\d{1,5}",
    "number": r"\d{1,5}",
    "locator": LOCATOR,
    "square": SQUARE,
    "code": r"(?!)",
    "text": r"[A-Z0-9]{1,20}",
}
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_PUNCTUATION = "<>()[]\"'`´’.,;:/\\*+=-_#?!~^"
_CUT_NUMBERS = str.maketrans("TOAEN", "00159")
# N12 is more likely a miscopied M12 than 912.
_CUT = re.compile(r"(?=.*[TO]|\d|A[\dAEN]{2})(?=.*\d|.{3})[\dTOAEN]+")
_FILLER = re.compile(r"00+|-+")
# What each liberty costs when a line has several readings. The cheapest reading wins.
_TRANSMITTER, _MENDED, ILLEGAL, _MISSING, _EXTRA = 0.5, 1.0, 3.0, 4.0, 5.0


def plain(word: str) -> str:
    """The word without leading zeros, so that numbers compare: 007 is 7, and M05 is M5."""
    return _LEADING_ZEROS.sub("", word)


def as_written(kind: Kind, value: str, mode: str) -> str:
    """A value as operators write it, not as it is compared."""
    if kind == "report" and len(value) == 2 and mode in ("CW", "DIGI"):
        return f"{value}9"
    return value.zfill(3) if kind == "serial" and value.isdigit() else value


def pattern(forms: Sequence[str]) -> str:
    """A regular expression for values as a contest file gives them: # a number, ? a letter."""
    return "|".join(_expression(plain(form.upper())) for form in forms)


def _expression(form: str) -> str:
    """The regular expression for one form of a value.

    Each number but the last ends as early as it can, and is never tried again. The next one takes
    up the digits that are left, so nothing is lost, and "#1#1#1" cannot hang.
    """
    head, *rest = (re.escape(part).replace(r"\?", "[A-Z]") for part in re.split("#+", form))
    numbers = [rf"\d{{{len(run)},}}" for run in re.findall("#+", form)]
    early = (f"(?>{number}?{text})" for number, text in zip(numbers[:-1], rest, strict=False))
    return "".join([head, *early, *numbers[-1:], *rest[-1:]])


class Synonyms:
    """Values that mean another, as `same_as` gives them: # a number, ? a letter, * anything.

    Each such sign in the meaning stands for what the same sign has matched.
    """

    _SIGNS = re.compile(r"[#?*]")
    _LONGEST = 20

    def __init__(self, meanings: Mapping[str, str]) -> None:
        given = {plain(form.upper()): plain(meant.upper()) for form, meant in meanings.items()}
        self._words = {form: meant for form, meant in given.items() if not self.signs(form)}
        self._forms = [(form, meant) for form, meant in given.items() if self.signs(form)]

    @classmethod
    def signs(cls, form: str) -> list[str]:
        return cls._SIGNS.findall(form)

    def meant(self, value: str) -> str:
        """The value that this one stands for, or itself if it is no synonym."""
        if value in self._words or len(value) > self._LONGEST:
            return self._words.get(value, value)
        for form, meant in self._forms:
            expression = re.escape(form).replace(r"\#", r"(\d+)").replace(r"\?", "([A-Z])")
            if found := re.fullmatch(expression.replace(r"\*", "(.*)"), value):
                return self._filled(meant, list(zip(self.signs(form), found.groups(), strict=True)))
        return value

    def _filled(self, meant: str, matched: list[tuple[str, str]]) -> str:
        by_sign = {sign: iter([text for s, text in matched if s == sign]) for sign in "#?*"}
        return self._SIGNS.sub(lambda sign: next(by_sign[sign[0]], ""), meant)


class Field:
    """One field of the exchange, and which values are legal in it.

    `values[word]` is the word as it is compared, or None if it is not legal.
    """

    def __init__(
        self,
        name: str,
        kind: Kind,
        forms: Sequence[str] = (),
        optional: bool = False,
        judged: bool = True,
        same_as: Synonyms | None = None,
    ):
        self.name, self.kind, self.forms, self.optional = name, kind, forms, optional
        self.judged, self._same_as = judged, same_as
        # Where a text may be left out, a lone 0 or 1 is rather the transmitter's number.
        shape = "(?![01]$)" * (kind == "text" and optional) + _SHAPES[kind]
        self._legal = re.compile("|".join(filter(None, (shape, pattern(forms)))), re.ASCII)
        self._unaccented = {fold(form): form for form in forms if not form.isascii()}
        self.values: Memo[str, str | None] = Memo(self._value)

    @property
    def has_two_sorts(self) -> bool:
        """Whether some stations send a number, and others one of its listed values."""
        return bool(self.forms) and self.kind in ("serial", "number")

    def is_listed(self, word: str) -> bool:
        """Whether the word is a listed value that is sent in place of a number, as M24 is."""
        return self.has_two_sorts and not word.isdecimal() and bool(self.values[word])

    def _value(self, word: str) -> str | None:
        if self.kind == "report":
            word = word.replace("N", "9")
            return (word[:2] if word[2:] == "9" else word) if self._legal.fullmatch(word) else None
        value = word if self.kind in ("locator", "square") else plain(word)
        value = self._same_as.meant(value) if self._same_as else value
        spellings = [value, self._unaccented.get(fold(value), "")]
        if value.isalpha() and not re.search("[Ø\u0400-\u04ff]", value):  # ČA, as on the plate
            spellings += [fold(value), fold(value.replace("Đ", "D"))]
        return next((s for s in spellings if s and self._legal.fullmatch(s)), None)

    def mend(self, word: str, phone: bool = False) -> str | None:
        """The legal value behind stray punctuation, Cyrillic letters, O for 0, or cut numbers."""
        word = word.strip(_PUNCTUATION)
        readings = (*latin_readings(word), fold(word))
        if word.isalpha() and self.kind != "locator":  # НС is Novi Sad, though it looks like HC
            readings = (fold(word), *readings)
        spellings = (s for reading in readings for s in self._respellings(reading, phone))
        return next(filter(None, map(self.values.__getitem__, spellings)), None)

    def _respellings(self, word: str, phone: bool) -> Iterator[str]:
        yield from (word, word.replace("-", ""))
        if self.kind in ("locator", "square"):
            yield mend_locator(word)[: 6 if self.kind == "locator" else 4]
        elif self.kind == "report" and word.startswith("EN"):
            yield f"5{word[1:]}"
        elif self.kind in ("serial", "number"):
            if any(map(str.isdigit, word)):
                yield word.replace("O", "0")
            for start in () if phone else range(3):  # a member's letter may come first: MT7
                if _CUT.fullmatch(word[start:]):
                    yield word[:start] + word[start:].translate(_CUT_NUMBERS)


class Reading(NamedTuple):
    """One way to read the words of an exchange. Of several, the lowest `cost` wins."""

    cost: float
    values: Exchange = ()
    mended: tuple[int, ...] = ()  # which fields
    extra: Words = ()

    @property
    def guessed(self) -> tuple[int, ...]:
        """The fields that may have been misread. Beside a word too many, any may be."""
        return tuple(range(len(self.values))) if self.extra else self.mended


class Layout:
    """The fields of a contest's exchange, in order."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.fields = tuple(fields)
        self._readings: Memo[tuple[int, Words, bool], Reading] = Memo(self._best)

    def read(self, words: Words, phone: bool) -> Reading:
        """The likeliest reading of words that may be joined, split, wrong or missing."""
        if len(self._readings) > 100_000:
            self._readings.clear()
        best = self._readings[0, words, phone]
        kept = tuple(word for word in words if not _FILLER.fullmatch(word))
        if best.extra and (without := self._readings[0, kept, phone]).cost < ILLEGAL:
            return without  # a logger's 000 for a number that the station does not send
        return best

    def lacking(self, sent: Exchange, received: Exchange) -> tuple[str, str] | None:
        """The side and name of the first field without which a line cannot score."""
        for field, own, theirs in zip(self.fields, sent, received, strict=True):
            if not field.optional and not theirs:
                return "received", field.name
            if not field.optional and not own and field.kind != "report":
                return "sent", field.name
        return None

    def illegal(self, values: Exchange) -> list[int]:
        """The fields that are judged, and whose value the contest does not know."""
        given = enumerate(zip(self.fields, values, strict=False))
        return [n for n, (f, value) in given if value and f.judged and not f.values[value]]

    def is_doubtful(self, extra: Words) -> bool:
        """Whether a word too many could itself be the value of a field."""
        fields = [field for field in self.fields if field.kind != "text"]
        return any(field.values[word] for field in fields for word in extra)

    def _best(self, key: tuple[int, Words, bool]) -> Reading:
        """The cheapest reading of the words as the fields from `index` on."""
        index, words, phone = key
        if index == len(self.fields):
            if len(words) == 1 and len(words[0]) == 1 and words[0].isdigit():
                return Reading(_TRANSMITTER)
            return Reading(_EXTRA * len(words), extra=words)
        readings = []
        for cost, value, left in _ways(self.fields[index], words, phone):
            rest = self._readings[index + 1, left, phone]
            mended = (index, *rest.mended) if cost == _MENDED else rest.mended
            if cost == _MENDED and len(left) == len(words):  # what was cut off is a guess too
                mended = (*mended, index + 1)
            readings.append(Reading(cost + rest.cost, (value, *rest.values), mended, rest.extra))
        if len(words) > 1 and words[0].isalpha() and not self.fields[index].values[words[0]]:
            rest = self._readings[index, words[1:], phone]  # as in "599 NR 001"
            readings.append(rest._replace(cost=rest.cost + _EXTRA, extra=(words[0], *rest.extra)))
        return min(readings, key=lambda reading: reading.cost)


def _ways(field: Field, words: Words, phone: bool) -> Iterator[tuple[float, str, Words]]:
    """Each way to take this field's value from the front: cost, value, the words left."""
    if words:
        word, rest = words[0], words[1:]
        # A lone 123 is a serial without a report, not a report without a serial.
        unlikely = field.kind == "report" and not re.match(r"[3-5][3-9N]", word)
        if value := field.values[word]:
            yield (0.1 if unlikely else 0), value, rest
        elif value := field.mend(word, phone):
            yield _MENDED, value, rest
        else:
            yield ILLEGAL, plain(word), rest
        for cut in _cuts(field, word, phone):
            if value := field.values[word[:cut]]:
                yield _MENDED, value, (word[cut:].lstrip("/-"), *rest)
        splits = rest and word.isalpha() and field.kind != "text"  # two words are not one name
        if splits and (value := field.values[word + rest[0]]):
            yield _MENDED, value, rest[1:]
    yield (0 if field.optional else _MISSING), "", words


def _cuts(field: Field, word: str, phone: bool) -> list[int]:
    """Where a joined word may be cut after this field, the likelier place first."""
    if field.kind == "report" and (digits := re.match(r"[\dN]{4,}", word)):
        # 59123 is 59 and 123 on phone, but 599 and 12 is as likely as 59 and 912 on CW.
        short_first = phone and not (len(digits[0]) == 6 and word[2] == "9")
        order = (2, 3) if short_first or word[2] not in "9N" else (3, 2)
        return [cut for cut in order if len(word) - cut >= 2]
    return [
        cut
        for cut in range(min(len(word), 12) - 1, 0, -1)
        if word[cut - 1].isdigit() != word[cut].isdigit() or word[cut] in "/-"
    ]
