"""The calls, QSOs, figures and reason that stand around a verb in a member's sentence."""

import re
from itertools import dropwhile, takewhile

from robot.committee import wording
from robot.committee.commands import Command
from robot.committee.wording import is_call
from robot.prose.vocabulary import known, phrases
from robot.text.scripts import fold

_ABOUT_A_CALL = ("checklog", "withdraw", "unrank", "disqualify", "forgive")
_OF_A_QSO = known("member.of_a_qso")
_HOURS = known("member.hours")
_BEFORE_AN_ARGUMENT = phrases("member.before_an_argument")
_BEFORE_A_PARTNER = phrases("member.before_a_partner")
_BEFORE_A_TIME = phrases("member.before_a_time")
_TIME = re.compile(r"([01]?\d|2[0-3])([:.H]?)([0-5]\d)(Z|H|UTC)?")


def token_of(word: str) -> str:
    """The word as it is compared: folded, and without the punctuation around it."""
    return fold(word.replace("’", "'")).strip(".,:;!?\"'()*„“”")


def unpunctuated(words: list[str]) -> list[str]:
    return " ".join(words).rstrip(".,:;!?").split()


def with_arguments(verb: str, stations: list[str], words: list[str], own: str) -> list[Command]:
    """The commands that a verb makes with the words that follow it, one for each station or QSO.

    `stations` stood before the verb. `own` is the station of the appeal that the mail answers.
    """
    if verb in ("credit", "void"):
        return _about_qsos(verb, stations, words, own)
    if verb in ("extend", "undo", "resend"):
        figures = [word.rstrip(".,!?") for word in words if re.search(r"^#?\d|@", word)]
        return [Command(verb, figures)] if figures and not stations else []
    first = next((n for n, word in enumerate(words[:4]) if is_call(token_of(word))), None)
    if not stations and first is not None:
        listed = list(takewhile(_is_listed, words[first:]))
        stations = [word.strip(".,:;!?") for word in listed if is_call(token_of(word))]
        words = words[first + len(listed) :]
    if verb in _ABOUT_A_CALL:
        return [Command(verb, [call], _reason(words)) for call in stations]
    reason = ""
    if verb in ("category", "shift", "admit", "refuse"):
        words, reason = _argument_and_reason(verb, words)
    return [Command(verb, [call, *unpunctuated(words)], reason) for call in stations]


def _argument_and_reason(verb: str, after_the_call: list[str]) -> tuple[list[str], str]:
    """The category or the number that follows the call, and the reason that follows that."""
    words = list(dropwhile(lambda word: token_of(word) in _BEFORE_AN_ARGUMENT, after_the_call))
    is_a_category = verb == "category"
    taken = list(takewhile(lambda word: _is_an_argument(word, is_a_category), words[:3]))
    if verb == "shift" and _HOURS.fullmatch(token_of("".join(words[len(taken) :][:1]))):
        taken = words  # it is refused, with the form that asks for minutes
    elif is_a_category and not taken:
        taken = words[:1]
    return taken, _reason(words[len(taken) :])


def _is_listed(word: str) -> bool:
    return is_call(token_of(word)) or bool(wording.AND.fullmatch(token_of(word)))


def _is_an_argument(word: str, is_a_category: bool) -> bool:
    if is_a_category:
        return word.isupper() and not wording.CONDITION.match(token_of(word))
    return re.fullmatch(r"[-+−–#]?\d+|MIN\w*", token_of(word)) is not None


def _about_qsos(verb: str, stations: list[str], words: list[str], own: str) -> list[Command]:
    """One command for each line number or time, about the call that stands before it.

    The call after "with" is the partner's.
    """
    call, found, used = next(iter(stations), ""), [], 0
    for before, token, word in zip(
        ["", *map(token_of, words)], map(token_of, words), words, strict=False
    ):
        time = _TIME.fullmatch(token)
        if is_call(token):
            call = call if before in _BEFORE_A_PARTNER else word.strip(".,:;!?()")
        elif time and (time[2] or time[4] or (before in _BEFORE_A_TIME and len(token) == 4)):
            found.append([call, f"{time[1]:0>2}:{time[3]}"])
        elif token.lstrip("#").isdecimal():
            found.append([call, token])
        elif found and not _OF_A_QSO.fullmatch(token):
            break
        used += 1
    reason = _reason(words[used:])
    named = [[station or call or own, qso] for station, qso in found]
    return [Command(verb, words, reason) for words in named if words[0]]


def _reason(words: list[str]) -> str:
    """The words that are left, unless they are a condition or mere courtesy."""
    text = " ".join(words).strip(" ,:-–")
    return "" if wording.CONDITION.match(fold(text)) or wording.is_closing(text) else text
