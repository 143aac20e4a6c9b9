"""Serbian for the robot's own messages: errors, advice, and what the commands print.

They are made in English and often stored so, since `health` and JSON must give them as they
were. So they are translated where a person reads them, by finding each in a catalogue in which
{1} stands for whatever was filled in. `make messages` keeps that in line with the source.
"""

import re
import sys
from datetime import date
from functools import cache
from typing import TextIO

from robot.machine.resources import shipped
from robot.text.scripts import to_latin

_GAP = re.compile(r"\{(\d)\}")
# Not one in quotes, which somebody has typed or is to type.
_MOMENT = re.compile(r'(?<![\w"])(\d{4})-(\d\d)-(\d\d) (?=\d\d:\d\d(?: UTC|\.))')


class Screen:
    """Prints what a command has to say, in the language of the person who reads it."""

    language = "en"

    def say(self, text: object = "", file: TextIO | None = None, end: str = "\n") -> None:
        print(self.translated(str(text)), end=end, file=file or sys.stdout, flush=True)

    def translated(self, text: str) -> str:
        return translated_message(text, self.language)

    def number(self, number: int) -> str:
        return f"{number:,}".replace(",", "," if self.language == "en" else ".")

    def date(self, day: date) -> str:
        """Writes a date. A Serbian one lacks its last dot, so that it can end a sentence."""
        return str(day) if self.language == "en" else f"{day.day}.{day.month}.{day.year}"


screen = Screen()


def translated_message(text: str, language: str) -> str:
    """Translates each message of the catalogue that stands in the English text."""
    if language == "en":
        return text
    for pattern, serbian in _catalogue(language):
        text = pattern.sub(serbian, text)
    return _MOMENT.sub(r"\3.\2.\1. ", text)


@cache
def _catalogue(language: str) -> list[tuple[re.Pattern[str], str]]:
    """For each message, a pattern that finds its English and the Serbian to put there."""
    from babel.messages import pofile

    with (shipped("templates") / "locale" / "sr-messages.po").open("rb") as file:
        pairs = [(str(m.id), str(m.string)) for m in pofile.read_po(file) if m.id and m.string]
    # The longest first, since a short message may be part of a long one.
    pairs.sort(key=lambda pair: -len(_GAP.sub("", pair[0])))
    spell = to_latin if language == "sr-Latn" else str
    return [(_pattern(english), _GAP.sub(r"\\g<\1>", spell(ours))) for english, ours in pairs]


def _pattern(english: str) -> re.Pattern[str]:
    fixed = _GAP.split(english)[::2]
    # At its ends a message has no gap, and must not be part of a word, a key or a path.
    start = r"(?<![\w/\\.\"-])" if english[0].isalpha() else ""
    end = r"(?![\w/\\\"-])" if english[-1].isalpha() else ""
    return re.compile(start + "(.*?)".join(map(re.escape, fixed)) + end)
