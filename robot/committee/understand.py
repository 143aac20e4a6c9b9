"""What a member's mail may mean. Since the robot asks before it acts on this, it is generous.

The mail is cut into passages here, and their prose is left to `sentences`.
"""

import re
from typing import NamedTuple

from robot.committee import wording
from robot.committee.commands import (
    LINE_LENGTH,
    MOST_LINES,
    TEXT_LENGTH,
    WITH_A_TEXT,
    Command,
    command,
    is_nearly_plain,
    parted_at_its_reason,
    plain_commands,
    plain_line,
    reason_word,
    with_its_text,
)
from robot.committee.sentences import in_sentence
from robot.committee.wording import is_call
from robot.prose.vocabulary import known
from robot.text.outside import one_line
from robot.text.scripts import fold

_RULING = known("member.ruling")


class Reading(NamedTuple):
    """The commands that a mail seems to give. Unless it is plain, the member is asked first."""

    commands: list[Command]
    is_plain: bool
    passed_over: list[str]  # the lines that are neither courtesy nor wholly a command


def read_mail(
    text: str, signer: str = "", appeal: int | None = None, station: str = "", writer: str = ""
) -> Reading:
    """Reads the commands in a member's mail, and guesses at them if it is not plain.

    `appeal` and `station` are those of the letter about an appeal that the mail answers. `writer`
    is the sender of the message that was passed on in the letter that it answers.
    """
    if (plain := plain_commands(text, signer)) is not None:
        return Reading(plain, True, [])
    commands: list[Command] = []
    passed_over: list[str] = []
    prose: list[str] = []
    for lines in _passages(lines_of(text), signer, station):
        joined = " ".join(lines)
        if _has_a_text(lines[0], signer):
            commands.append(with_its_text(lines, signer))
        elif whole := plain_line(joined, signer):
            commands.append(whole)
        else:
            sentences = [(s, in_sentence(s, station)) for s in _sentences(joined)]
            commands += [one for _, found in sentences for one in found if one not in commands]
            passed_over += [one_line(line) for line in lines if line and not plain_line(line)]
            prose.append(
                " ".join(s for s, found in sentences if not found or _RULING.search(fold(s)))
            )
    ruling = "\n".join(prose).strip()
    if appeal is not None and ruling and all(one.verb != "resolve" for one in commands):
        commands.append(command(["resolve", str(appeal), ruling]))
    if writer and ruling and not commands:
        return Reading([_as_a_reply(text, writer)], False, [])
    return Reading(commands, False, passed_over)


def is_command(text: str) -> bool:
    """Whether any line of the text is a command in its documented form."""
    return any(map(plain_line, lines_of(text)))


def lines_of(text: str) -> list[str]:
    lines = text.strip()[:TEXT_LENGTH].split("\n")[:MOST_LINES]
    return [line[:LINE_LENGTH].strip() for line in lines]


def _sentences(passage: str) -> list[str]:
    """The passage's sentences, without a greeting that it begins with."""
    *_, bare = (rest for rest in wording.after_greetings(passage) if _is_apart(passage, rest))
    return re.split(r"(?<=\D[.!?;]) +", bare)


def _as_a_reply(text: str, writer: str) -> Command:
    """The whole text as a `reply` to the writer of a message, less that verb if it opens it."""
    first, _, rest = re.sub(r"\s", " ", text.strip(), count=1).partition(" ")
    return command(["reply", writer, rest if command([first]).verb == "reply" else text])


def _is_apart(line: str, rest: str) -> bool:
    """Whether what is left of the line is all of it, or follows a comma or a full stop."""
    return line.removesuffix(rest).rstrip()[-1:] in ",.!"


def _has_a_text(line: str, signer: str) -> bool:
    found = plain_line(line, signer)
    return found is not None and found.verb in WITH_A_TEXT


def _passages(lines: list[str], signer: str, station: str) -> list[list[str]]:
    """The lines that belong together, without greetings and signatures."""
    passages: list[list[str]] = []
    end, closed = wording.signature_start(lines, signer), False
    for number, line in enumerate(lines):
        last = passages[-1] if passages else [""]
        is_one = plain_line(line, signer) or (is_nearly_plain(line) and in_sentence(line, station))
        is_polite = wording.is_greeting(line, signer) or wording.is_closing(line, signer)
        if _has_a_text(last[0], signer) and not is_one:
            last.append(line)
        elif number >= end or is_polite or (closed and wording.is_signature(line, signer)):
            closed = closed or bool(passages)
        elif wording.is_added(line):
            passages += [[""]] if last[0] else []
        elif last[-1] and _goes_on(last, line, bool(is_one)):
            last.append(line)
        else:
            passages.append([line])
    return passages


def _goes_on(passage: list[str], line: str, is_a_command: bool) -> bool:
    """Whether the line continues the passage above it."""
    if len(passage) > 20 or is_a_command:
        return len(passage) <= 20 and wording.is_unfinished(passage[-1])
    more_calls = all(map(is_call, line.split())) and is_call(passage[-1].split()[-1])
    in_a_reason = reason_word(passage[0]) and line[0].islower() and passage[-1][-1] not in ".!?"
    opens_a_reason = not parted_at_its_reason(line)[0]
    more_reason = opens_a_reason or (in_a_reason and not wording.CONDITION.match(fold(line)))
    return bool(more_calls or more_reason) or wording.may_be_wrapped(passage[-1])
