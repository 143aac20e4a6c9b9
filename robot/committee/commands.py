"""Reading the committee's commands from a command line or the text of a mail."""

import re
from itertools import pairwise
from typing import NamedTuple

from robot.committee.verbs import VERBS
from robot.formats import calls
from robot.text import fold, one_line

_SPELLINGS = {fold(word): name for name, verb in VERBS.items() for word in (name, verb.serbian)}
_BECAUSE = re.compile(r"(?i)(?:^|,?\s)(?:because|--reason|reason:|jer|razlog:|јер|разлог:)(?:\s|$)")
# What phones write under a mail; the first begins with a verb.
_SIGNATURE = re.compile(r"SENT (FROM|WITH|VIA|USING|BY) |(NAME|IME|ADDRESS|ADRESA): ")
_WRAPPED = 55  # a mail program may have broken a line this long


class Command(NamedTuple):
    verb: str  # as typed, when it is none of VERBS
    words: list[str]
    reason: str = ""

    def __str__(self) -> str:
        return " ".join([self.verb, *self.words])


def command(words: list[str], reason: str = "") -> Command:
    verb = _SPELLINGS.get(fold(words[0]).rstrip(":.!,"), one_line(words[0], 40))
    text, *because = _BECAUSE.split(one_line(" ".join(words[1:]), 3000), maxsplit=1)
    if verb == "resolve" and because:  # a ruling is one sentence, with its own "because"
        text, because = one_line(" ".join(words[1:]), 3000), []
    return Command(verb, text.split(), one_line(" ".join([*because, reason]).strip(' "'), 3000))


def commands_in(text: str) -> list[Command]:
    """Each line that begins with a verb, or nearly. Greetings and signatures are passed over."""
    import difflib

    lines: list[str] = []
    may_go_on = False
    for line in map(str.strip, text.split("\n")[:200]):
        first = fold(line.split()[0]).rstrip(":.!,") if line else ""
        near = len(first) > 3 and difflib.get_close_matches(first, _SPELLINGS, 1, 0.8)
        if (first in _SPELLINGS or (near and not may_go_on)) and not _SIGNATURE.match(fold(line)):
            lines.append(line)
        elif line and may_go_on:
            lines[-1] += f" {line}"
        elif _has_verb_and_call(line):  # refused, rather than passed over in silence
            lines.append(line)
        else:
            line = ""
        may_go_on = len(line) > _WRAPPED
    return [command(line.split()) for line in lines]


def _has_verb_and_call(line: str) -> bool:
    words = re.findall(r"[\w/]+", fold(line[:300]))
    return any(verb in _SPELLINGS and calls.is_call(call) for verb, call in pairwise(words))


def is_command(text: str) -> bool:
    return any(found.verb in VERBS for found in commands_in(text))
