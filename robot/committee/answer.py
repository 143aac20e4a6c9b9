"""Whether a member's reply to a question says yes or no."""

import re
from itertools import takewhile

from robot.committee import wording
from robot.committee.commands import LINE_LENGTH, MOST_LINES
from robot.committee.understand import lines_of
from robot.prose.vocabulary import either, known
from robot.text.scripts import fold

_ANSWERS = {True: known("member.yes"), False: known("answer.no")}


def answer_in(text: str, signer: str = "") -> bool | None:
    """True for a mail that says nothing but yes, False for nothing but no."""
    lines = lines_of(text)
    if len(text) > LINE_LENGTH or len(lines) >= MOST_LINES:
        return None
    while lines and (wording.is_added(lines[0]) or wording.is_greeting(lines[0], signer)):
        del lines[0]
    if not lines or wording.signature_start(lines, signer) > 1:
        return None
    for bare in wording.after_greetings(lines[0], signer):
        for answer, pattern in _ANSWERS.items():
            words = bare.split()
            said = len(list(takewhile(pattern.fullmatch, (fold(w).rstrip(",.!") for w in words))))
            rest = " ".join(words[said:])
            is_signed = not rest or (
                wording.is_signature(rest, signer) and wording.is_signers(rest, signer)
            )
            if said and (wording.is_closing(rest, signer) or is_signed):
                return answer
    return None


def opens_with_no(text: str) -> bool:
    """Whether the text begins with a "no" that stands before a comma or ends a sentence."""
    return re.match(rf"{either('answer.no')}[,.!]", fold(text.lstrip()[:20])) is not None
