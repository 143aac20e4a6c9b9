"""Finds the category in what people type: "CAT.C", "D MIXT", "no yu", "SINGLE-OP LOW"."""

import re
from collections.abc import Sequence
from functools import lru_cache

from robot.formats.log.model import Log
from robot.prose.vocabulary import either
from robot.rules.contest import CHECKLOG, Contest
from robot.terms.bands import MODES, read_mode
from robot.text.scripts import fold, latin_readings

_A_CHECK_LOG = r"CHECK ?LOG|ZA KONTROLU|KONTROLNI|KONTROLA|CONTROL LOG"
_BETWEEN = either("answer.as", "answer.is", "subject.filler")
_DENIED = rf"(?:{either('negation')}|NON) (?:(?:{_BETWEEN}|A) ){{0,3}}(?:{_A_CHECK_LOG})"
_PHRASES = [
    (re.compile(rf"\b(?:{pattern})\b"), word)
    for pattern, word in (
        (_DENIED, ""),
        (_A_CHECK_LOG, CHECKLOG),
        (r"NON? ?(?=YU\b)YU|VAN SRBIJE", "NON YU"),
        (r"NON? ASSISTED", "UNASSISTED"),
        (r"NO", "NON"),
        (r"MIXED|MIXT|MIKS|MESOVITO|MJESOVITO", "MIX"),
        (r"HIGH(?: POWER)?|QRO|VELIKA SNAGA", "HP"),
        (r"LOW(?: POWER)?|MALA SNAGA", "LP"),
        (r"SO(?:SB|MB|AB)?|SINGLEOP|JEDAN OPERAT[OE]R", "SINGLE"),
        (r"MO(?:SB|MB|AB)?|MULTIOP|VISE OPERAT[OE]RA", "MULTI"),
        (r"TELEGRAFIJA", "CW"),
        (r"TELEFONIJA", "SSB"),
    )
]
_NOT_MODES = {"AM", "DI", "PS", "PM", "DATA", "A1"}  # commoner as plain words or as codes

_POWERS = ("QRP", "LP", "HP")
_QRP_WATTS = 5

Names = dict[str, list[frozenset[str]]]


def named_categories(contest: Contest, text: str) -> list[str]:
    """The categories that the text names in full. More than one means that it is unclear."""
    return _matches(contest, _words(contest, text))


def read_as(contest: Contest, code: str) -> frozenset[str]:
    """The words that a category's code is read as."""
    return _names(contest)[code][0]


def is_only_category(contest: Contest, text: str) -> bool:
    """Whether every word of the text is part of some category's name."""
    names = [name for names in _names(contest).values() for name in names]
    return _words(contest, text) <= frozenset([CHECKLOG, "QRP", *MODES, *_POWERS]).union(*names)


def is_in_a_code(contest: Contest, word: str) -> bool:
    """Whether the word is part of a category's own code, and not just a mode."""
    codes = frozenset().union(*(names[0] for names in _names(contest).values()))
    return bool(_words(contest, word) & codes.difference(MODES))


def is_term(contest: Contest, word: str) -> bool:
    """Whether the word is a code, a mode or a power.

    Unlike "club" or "member", those mean little else.
    """
    terms = {*MODES, *_POWERS, "MIX", CHECKLOG}
    return is_in_a_code(contest, word) or bool(_words(contest, word) & terms)


def narrowed(contest: Contest, text: str, log: Log) -> list[str]:
    """The categories that half a name, such as "MIX", can mean with the header's half, "LOW"."""
    words, names = _words(contest, text), _names(contest)
    names = {c: [n for n in own if not _leaves_out_a_mode(n, words)] for c, own in names.items()}
    touched = [code for code in contest.categories if any(name & words for name in names[code])]
    if not touched:
        return []
    header = _words(contest, " ".join([log.category, *_tags(contest, log)]))
    found = [c for c in touched if any(n & words and n <= words | header for n in names[c])]
    return found or touched


def header_categories(contest: Contest, log: Log) -> list[str]:
    """The categories that the log's own header points to."""
    tags = " ".join(_tags(contest, log))
    if {CHECKLOG, "CHECK"} & _words(contest, f"{log.category} {tags}"):
        return [CHECKLOG]
    return (
        named_categories(contest, log.category)
        or narrowed(contest, log.category, log)
        or _the_more_telling(contest, named_categories(contest, tags), _words(contest, tags))
    )


def on_its_band(contest: Contest, log: Log, codes: list[str]) -> list[str]:
    """The codes without those of bands that the log lacks, where each band has its own log."""
    categories = contest.categories
    if not any(category.separate_log and category.bands for category in categories.values()):
        return codes
    bands = {qso.band for qso in log.qsos}.intersection(contest.rules.bands)
    others = [c.code for c in categories.values() if c.bands and bands.isdisjoint(c.bands)]
    return [code for code in codes if code not in others] if bands else codes


def _the_more_telling(contest: Contest, codes: list[str], words: frozenset[str]) -> list[str]:
    """Of several categories that the tags fit, those that MULTI-OP or the band points to.

    Cabrillo's tags always give a mode and a power, so those tell less.
    """
    for telling in ({"MULTI"}, {band.upper() for band in contest.rules.bands}):
        said = words & telling
        codes = [c for c in codes if any(name & said for name in _names(contest)[c])] or codes
    return codes


def power_class(contest: Contest, code: str) -> str:
    """QRP, LP or HP, if the category is one of those."""
    category = contest.categories.get(code)
    words = _canonical(" ".join([code, *category.aliases[:1]])) if category else ()
    return next((power for power in _POWERS if power in words), "")


def stated_power(contest: Contest, log: Log) -> str:
    """QRP, LP or HP, if the header says."""
    if (number := watts(log)) is None:
        said = (_canonical(text) for text in (log.power, log.category))
        power = next((p for words in said for p in _POWERS if p in words), "")
    elif number <= _QRP_WATTS:
        power = "QRP"
    else:
        power = "LP" if number <= contest.rules.checking.low_power_watts else "HP"
    return power


def header_power(contest: Contest, log: Log) -> str:
    """The header's power as a class of this contest. Where it has no QRP class, QRP is LP."""
    power = stated_power(contest, log)
    has_qrp = power == "QRP" and any(power_class(contest, c) == "QRP" for c in contest.categories)
    return "LP" if power == "QRP" and not has_qrp else power


def watts(log: Log) -> float | None:
    """The header's power in watts, if it is given as a number."""
    found = re.fullmatch(r"(?i)(\d{1,5}(?:\.\d+)?) ?(K?)(?:W|WATTS?)?", log.power.strip())
    return float(found[1]) * (1000 if found[2] else 1) if found else None


def _tags(contest: Contest, log: Log) -> list[str]:
    power = log.power
    if (number := watts(log)) is not None:
        power = "LOW" if number <= contest.rules.checking.low_power_watts else "HIGH"
    return [*log.category_tags, power]


def _matches(contest: Contest, words: frozenset[str]) -> list[str]:
    """The categories of which a whole name is among the words."""
    if CHECKLOG in words:
        return [CHECKLOG]
    hits = [
        (code, name, index == 0)
        for code, names in _names(contest).items()
        for index, name in enumerate(names)
        if name <= words and not _leaves_out_a_mode(name, words)
    ]
    # The longest name wins ("CW SSB" over "CW"), and a code wins over a description of another.
    hits = [hit for hit in hits if not any(hit[1] < other for _, other, _ in hits)]
    by_code = [code for code, _, is_code in hits if is_code]
    return list(dict.fromkeys(by_code or [code for code, _, _ in hits]))


def _leaves_out_a_mode(name: frozenset[str], words: frozenset[str]) -> bool:
    """Whether the name has one mode and the words several. In "CW/SSB/FM", FM names no category."""
    modes = name.intersection(MODES)
    return len(modes) == 1 and len(words.intersection(MODES)) > 1


@lru_cache(maxsize=32)
def _names(contest: Contest) -> Names:
    """For each category, the words of its code and then those of each alias."""
    return {
        category.code: [frozenset(_canonical(name)) for name in (category.code, *category.aliases)]
        for category in contest.rules.categories
    }


@lru_cache(maxsize=1024)
def _words(contest: Contest, text: str) -> frozenset[str]:
    """The words of a text, spelt as this contest's categories have them."""
    names = [name for names in _names(contest).values() for name in names]
    known = frozenset().union(*names)
    joined = {"".join(words): words for words in map(_canonical, contest.categories)}
    spelt = [_spell(word, known) for word in re.findall(r"[^\W_]+", text[:500].upper())]
    words: set[str] = set()
    for word in _canonical(" ".join(spelt)):
        word = re.sub(r"^(?:CAT|KAT)(?=.$)", "", word)
        words.update(joined.get(word, [word]))
    if "MIX" in known and len(words.intersection(MODES)) > 1:
        words.add("MIX")
    if "QRP" in words and "QRP" not in known:
        words.add("LP")
    return frozenset(words)


def _spell(word: str, known: frozenset[str]) -> str:
    """The word in Latin letters, in the reading that names a category if one does.

    Cyrillic С is a C to the eye and an S to the ear.
    """
    readings: Sequence[str] = (*latin_readings(word), fold(word))
    return next((r for r in readings if known.issuperset(_canonical(r) or [""])), fold(word))


@lru_cache(maxsize=4096)
def _canonical(text: str) -> tuple[str, ...]:
    """The words of a text, with one spelling for each mode, power and common phrase."""
    text = " ".join(re.findall(r"[A-Z0-9]+", fold(text)))
    for pattern, word in _PHRASES:
        text = pattern.sub(word, text)
    return tuple(word if word in _NOT_MODES else read_mode(word) or word for word in text.split())
