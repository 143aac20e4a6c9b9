"""Reading the committee's commands from a command line or the text of a mail.

A mail is written by a person: it has greetings, prose and wrapped lines. What may be a command
but is not plainly one is neither carried out nor passed over. It is asked about.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from robot.committee.verbs import VERBS
from robot.formats import calls
from robot.mail import courtesy
from robot.text import fold, one_line

_SPELLINGS = {
    fold(word).replace(" ", "-"): name
    for name, verb in VERBS.items()
    for word in (name, verb.serbian)
}
_TWO_WORDS = re.compile(r"(?i)^(van|ван|novi|нови|new) (?=plasmana|пласмана|klju|кључ|keys)")
_BECAUSE = re.compile(r"(?i)(?:^|,?\s)(?:because|--reason|reason:|jer|razlog:|јер|разлог:)(?:\s|$)")
_PLEASE = re.compile(r"(PLEASE|PLS|MOLIM( VAS| TE)?|OK|DA|YES|U REDU)\W*")
# After a call, these make a sentence of the line: "Kontrola YU7DUX je pokazala ...".
_GOES_ON = re.compile(
    r"JE|SU|NIJE|NISU|CE|NECE|BI|SE|SMO|SAM|NAM|NE|TREBA\w*|MORA|POKAZ\w+|IS|ARE|WAS|WERE|HAS|HAVE|WILL"
    r"|WOULD|SHOULD|MUST|SHOW\w+|IF|AKO|UNLESS|LATER|KASNIJE|OR|ILI|AND|I"
)
_WITH_A_TEXT = ("resolve", "announce")
_WITHOUT_A_CALL = ("status", "hold", "release", "retry", "new-keys", "undo", "resend", "appeal")
_WRAPPED = 45  # a mail program may have broken a line this long
_LINE_BREAK = re.compile(r"(?m)^(.{56,})\n(?=[^\W\d])")  # that a mail program made
_TEXT_LENGTH = 20_000


class Command(NamedTuple):
    verb: str  # as typed, when it is none of VERBS
    words: list[str]
    reason: str = ""
    doubt: str = ""  # why it is not carried out unasked: a refusal's code
    about_mail: int | None = None
    typed: str = ""  # the verb

    def __str__(self) -> str:
        return " ".join([self.typed or self.verb, *self.words])


@dataclass
class _Passage:
    """A command's line, and those that belong to it."""

    lines: list[str]
    doubtful: bool = False

    @property
    def verb(self) -> str:
        return _verb_of(self.lines[0])


def command(words: list[str], reason: str = "") -> Command:
    typed, _, rest = re.sub(r"^(\S*)\s", r"\1 ", _joined(" ".join(words).strip())).partition(" ")
    verb, typed = _verb_of(typed) or one_line(typed, 40), one_line(typed, 40)
    if verb in _WITH_A_TEXT:  # a person's own text, with its own "because"
        number, text = (
            re.split(r"\s|$", rest.strip(), maxsplit=1) if verb == "resolve" else ("", rest)
        )
        return Command(verb, one_line(number, 40).split(), _tamed(f"{text} {reason}"), typed=typed)
    text, *because = _BECAUSE.split(one_line(" ".join(rest.split()), 3000), maxsplit=1)
    reason = one_line(" ".join([*because, reason]).strip(' "'), 3000)
    return Command(verb, text.split(), reason, typed=typed)


def commands_in(text: str) -> list[Command]:
    found = []
    for passage in _passages([line.strip() for line in text.split("\n")[:400]]):
        if passage.verb in _WITH_A_TEXT:
            one = command([_own_text(passage.lines)])
        else:
            one = command(_without_goodbye(" ".join(passage.lines)).split())
        found.append(one._replace(doubt="unclear") if passage.doubtful else one)
    return found


def is_command(text: str) -> bool:
    return any(found.verb in VERBS for found in commands_in(text))


def _passages(lines: list[str]) -> list[_Passage]:
    passages: list[_Passage] = []
    current: _Passage | None = None
    lines = [line for line in lines if not courtesy.is_from_a_device(line) or _is_plain(line)]
    unsigned = len(courtesy.without_signature(lines))
    for number, (before, line) in enumerate(pairwise(["", *lines])):
        wrapped = len(before) > _WRAPPED and before[-1] not in ".:!?"
        bare = _without_greeting(line)
        in_a_text = current is not None and current.verb in _WITH_A_TEXT
        in_a_reason = current is not None and (wrapped or len(before) > _WRAPPED + 10)
        signs = number >= unsigned or (not _is_plain(bare) and courtesy.is_courtesy(line))
        cut_off = _is_cut_off(bare, lines[number + 1 : number + 2])
        if _is_plain(bare) and not cut_off:
            # After another command it is the next one. In the middle of a sentence, who knows.
            current = _Passage([bare], doubtful=wrapped and (current is None or in_a_text))
            passages.append(current)
        elif current and (in_a_text or (line and in_a_reason and not signs and not _verb_of(bare))):
            current.lines.append(line)
        elif line and _may_be_meant(bare, signs, alone=not passages):
            is_prose = bool(_verb_of(bare)) and (
                wrapped or _is_a_sentence(bare) or _has_no_figure(bare)
            )
            current = _Passage([bare], is_prose or cut_off)
            passages.append(current)
        else:
            current = None
    return passages


def _is_plain(line: str) -> bool:
    """Whether the line has the shape of a command, and not of a sentence."""
    verb, words = _verb_of(line), _BECAUSE.split(_without_goodbye(_joined(line)))[0].split()[1:]
    first = words[0].strip("#.,:;!") if words else ""
    if verb in _WITH_A_TEXT:
        return verb == "announce" or first.isdecimal()
    if not verb or _is_a_sentence(line) or (verb in ("name", "address", "sent") and not words):
        return False
    if verb in _WITHOUT_A_CALL:
        return (
            not words
            or first.isdecimal()
            or _is_call(first)
            or fold(first) in ("NOW", "ODMAH", "ALL", "SVE")
        )
    return verb == "add" or _is_call(first) or (verb == "extend" and first[:1].isdigit())


def _is_a_sentence(line: str) -> bool:
    words = _BECAUSE.split(_without_goodbye(_joined(line)))[0].split()
    after = fold(words[2]) if len(words) > 2 and _is_call(words[1]) else ""
    if _verb_of(line) in ("category", "name", "address") and len(words) == 3:
        return "?" in line
    # "Kontrola" is a noun too, so a reason after it needs its "because" or a comma.
    is_noun = fold(words[0]) == "KONTROLA" and after[:1].isalpha() if words else False
    return (
        ("?" in line and _verb_of(line) != "status")
        or is_noun
        or _GOES_ON.fullmatch(after) is not None
    )


def _has_no_figure(line: str) -> bool:
    """A long command always has a call or a number."""
    return len(line.split()) > 3 and not re.search(r"\d", line)


def _is_cut_off(line: str, following: list[str]) -> bool:
    """Whether a sentence goes on in the next line, where a command would have ended."""
    if _verb_of(line) in ("", *_WITH_A_TEXT) or len(line) > _WRAPPED or not any(following):
        return False
    word = fold(following[0].split()[0])
    return following[0][0].islower() and _GOES_ON.fullmatch(word) is not None


def _may_be_meant(line: str, signs: bool, alone: bool) -> bool:
    """A signature may look like a verb, so it counts only if the mail has nothing better."""
    words = re.findall(r"[\w/-]+", fold(_joined(line[:300])))
    inside = any(verb in _SPELLINGS and _is_call(call) for verb, call in pairwise(words))
    if signs:
        return inside or (alone and len(words) == 1 and _is_nearly_a_verb(line))
    return bool(_verb_of(line)) or _is_nearly_a_verb(line) or inside


def _is_nearly_a_verb(line: str) -> bool:
    import difflib

    first, *rest = fold(line).split() or [""]
    near = len(first) > 3 and difflib.get_close_matches(first.rstrip(":.!,"), _SPELLINGS, 1, 0.8)
    return bool(near) and (len(rest) < 2 or _is_call(rest[0]) or rest[0][0].isdigit())


def _verb_of(line: str) -> str:
    words = _joined(line).split(maxsplit=1)
    return _SPELLINGS.get(fold(words[0]).rstrip(":.!,?"), "") if words else ""


def _joined(line: str) -> str:
    return _TWO_WORDS.sub(r"\1-", line)


def _without_greeting(line: str) -> str:
    """ "Zdravo, objavi" and "please hold" are commands."""
    words = line.split(" ")
    for count in range(1, min(5, len(words))) if not _verb_of(line) else ():
        opening, rest = " ".join(words[:count]), " ".join(words[count:])
        parts = [part.strip() for part in re.split(r"[,!.]", opening) if part.strip()]
        polite = all(_PLEASE.fullmatch(fold(p)) or courtesy.is_greeting(p) for p in parts)
        if polite and _verb_of(rest) and fold(opening) != "DA":
            return rest
    return line


def _without_goodbye(line: str) -> str:
    """ "objavi, hvala. Pera" is "objavi"."""
    words = line.split()
    for start in range(1, len(words)):
        rest = " ".join(words[start:])
        # A line number or a shift of 73 is no greeting, unless a comma or a number precedes it.
        number = rest.startswith("73") and words[start - 1][-1] not in ",.!" and start < 3
        number = number and _verb_of(line) not in ("status", "hold", "release")
        polite = re.fullmatch(r"(PLEASE|PLS|MOLIM( VAS)?)\W*", fold(rest))
        is_last = start == len(words) - 1 and not _BECAUSE.search(line)
        stands_apart = (
            start < 4 or is_last or words[start - 1][-1] in ",.!" or words[start][0].isupper()
        )
        if (polite or (courtesy.is_closing(rest) and stands_apart)) and not number:
            if _verb_of(line) in ("sent", "address", "name") and words[start - 1][-1] not in ",.":
                continue
            return _without_goodbye(" ".join(words[:start]).rstrip(",.!"))
    return line


def _own_text(lines: list[str]) -> str:
    """A ruling that is written as a letter keeps its own closing; a bare one loses the mail's."""
    body = re.sub(r"^\S+\s*(#?\d+\W?)?\s*", "", "\n".join(lines))
    is_a_letter = courtesy.is_greeting(re.split(r"[,!\n]", body)[0])
    rest = lines[1:] if is_a_letter or not body else courtesy.without_signature(lines)[1:]
    if not rest and re.fullmatch(r"\S+(\s+#?\d+\W?)?", lines[0]):  # "Thank you" may be all of it
        rest = lines[1:]
    return _LINE_BREAK.sub(r"\1 ", "\n".join([lines[0], *rest]))


def _tamed(text: str) -> str:
    lines = (one_line(line, _TEXT_LENGTH).strip() for line in text[:_TEXT_LENGTH].split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip().strip('"')


def _is_call(word: str) -> bool:
    return calls.is_call(calls.spell(word.strip(".,:;!")).partition("_")[0])
