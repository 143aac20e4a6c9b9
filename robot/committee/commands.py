"""The grammar of the committee's commands.

A mail is plain if it is a greeting, commands in their documented form, a closing and a signature,
in that order. Nothing here guesses: what is not plain is left to `understand`.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from robot.committee import wording
from robot.committee.verbs import VERBS
from robot.committee.verbs.calendar import AT_ONCE
from robot.committee.verbs.entry import GROUP_KINDS
from robot.committee.verbs.errands import ALL_LETTERS
from robot.prose import courtesy
from robot.prose.vocabulary import either, phrases
from robot.text.outside import one_line
from robot.text.scripts import fold

WITH_A_TEXT = ("resolve", "reply", "announce")
MOST_LINES, LINE_LENGTH, TEXT_LENGTH = 400, 3000, 20_000
_BECAUSE = phrases("member.because") | {"--REASON"}
_STAYS_IN_A_REASON = re.compile(f"{either('member.stays_in_a_reason')} ")
_AND = either("and")
# The verbs whose documented spellings have a hyphen, when they are typed with a space.
_TWO_WORDS = re.compile(r"(?i)^(van|ван|novi|нови|new) (?=plasmana|пласмана|klju|кључ|keys)")
_LINE_BREAK = re.compile(
    rf"(?m)^(.{{{wording.WRAPPED},}})\n(?=[^\W\d])"
)  # that a mail program made
_NUMBER, _MAIL = r"#?\d+", r"[^\s@]+@\S+(?: <MAILTO:\S+)?"
# The folded arguments of each verb, with © for a call. A verb that is not here takes none.
# In a group named "free" the member chooses the words.
_SHAPES = {
    "release": f"(?:{'|'.join(AT_ONCE)})?",
    "extend": r"\d[\w./-]{5,11}(?: \d\d?[:.]?\d\d)?",
    "category": rf"© (?P<free>(?!{_AND} )[^\s©]+(?: [^\s©]+){{0,2}})",
    **dict.fromkeys(("admit", "refuse"), f"©(?: {_NUMBER})?"),
    "add": r"(?P<free>\S+(?: \S+){0,5})?",
    **dict.fromkeys(("checklog", "withdraw", "unrank", "disqualify", "forgive"), "©"),
    **dict.fromkeys(("credit", "void"), f"© {_NUMBER}"),
    "shift": r"© [-+−–]?\d+(?: MIN\w*)?",
    "sent": rf"© (?P<free>[^\s©]+(?: [^\s©]+){{1,2}})(?: {_NUMBER})?",
    "assign": f"© (?:{'|'.join(GROUP_KINDS)}) (?P<free>.+)",
    "name": "© (?P<free>.+)",
    "address": f"© (?:{_MAIL}|(?P<free>[^@©]+))",
    "appeal": "©?",
    "resolve": r"#?\d+[.:,)]?",
    "reply": rf"©|{_MAIL}|{_NUMBER}\.?",
    "undo": f"(?:{_NUMBER})?",
    "resend": f"{'|'.join(ALL_LETTERS)}|{_NUMBER}(?: {_MAIL})?",
}


class Command(NamedTuple):
    """One command as it was typed: a verb, the words after it, and a reason."""

    verb: str  # as typed, when it is none of VERBS
    words: list[str]
    reason: str = ""
    about_mail: int | None = None
    typed: str = ""  # the verb
    names: str = ""  # what its number stood for, when it was first carried out

    def __str__(self) -> str:
        return " ".join([self.typed or self.verb, *self.words])


def command(words: list[str], reason: str = "") -> Command:
    """Cuts the typed words into verb, arguments and reason. Nothing is checked yet."""
    typed, rest = _first_word(_TWO_WORDS.sub(r"\1-", " ".join(words).strip()))
    typed = one_line(typed, 40)
    verb = wording.SPELLINGS.get(fold(typed).rstrip(":.!,?"), typed)
    if verb in WITH_A_TEXT:  # a person's own text, with its own "because"
        whom, text = ("", rest) if verb == "announce" else _first_word(rest.strip())
        text = re.sub(r"^ *<mailto:\S+", "", text)
        return Command(verb, one_line(whom, 600).split(), _tamed(f"{text} {reason}"), typed=typed)
    text, because = parted_at_its_reason(one_line(" ".join(rest.split()), LINE_LENGTH))
    reason = one_line(f"{because} {reason}".strip(' "'), LINE_LENGTH)
    return Command(verb, text.split(), reason, typed=typed)


def reason_word(line: str) -> re.Match[str] | None:
    """The first word that begins a reason, such as "because"."""
    return next((word for word in re.finditer(r"\S+", line) if fold(word[0]) in _BECAUSE), None)


def parted_at_its_reason(line: str) -> tuple[str, str]:
    """The line before its reason, and that reason.

    A reason keeps its conjunction where it cannot be read without: "jer je ometao druge".
    """
    if not (word := reason_word(line)):
        return line, ""
    before, reason = re.sub(r",?\s\Z", "", line[: word.start()]), line[word.end() :].strip()
    whole = f"{word[0]} {reason}"
    return before, whole if reason and _STAYS_IN_A_REASON.match(fold(whole)) else reason


def plain_commands(text: str, signer: str = "") -> list[Command] | None:
    """The commands of a plain mail, or None if it is not plain.

    `signer` is the name and the address in its From header.
    """
    lines = [line.strip() for line in text.strip().split("\n")]
    if len(lines) > MOST_LINES or len(text) > TEXT_LENGTH or max(map(len, lines)) > LINE_LENGTH:
        return None
    found = {n: one for n, line in enumerate(lines) if (one := plain_line(line, signer))}
    opening = lines[: min(found) if found else wording.signature_start(lines, signer)]
    if not all(wording.is_added(line) or wording.is_greeting(line, signer) for line in opening):
        return None
    if any(wording.opens_with_a_formula(lines[number]) for number in list(found)[1:]):
        return None  # a greeting or a closing between commands
    for start, end in pairwise([*found, len(lines)]):
        if not _stands_alone(found[start], lines[start:end], found.get(end), signer):
            return None
        if found[start].verb in WITH_A_TEXT:
            found[start] = with_its_text(lines[start:end], signer)
    return list(found.values())


def plain_line(line: str, signer: str = "") -> Command | None:
    """The command, if the line is one in its documented form, with or without courtesy."""
    for bare in wording.after_greetings(line, signer):
        whole = command([bare])
        if whole.verb in WITH_A_TEXT:
            return whole if _has_its_shape(whole) else None
        if whole.verb in VERBS:
            return next(filter(_has_its_shape, _readings(bare, signer)), None)
    return None


def with_its_text(lines: list[str], signer: str = "") -> Command:
    """The command `resolve`, `reply` or `announce`, from its line and those under it."""
    bare = wording.after_greetings(lines[0], signer)
    first = next(rest for rest in bare if command([rest]).verb in WITH_A_TEXT)
    text = command(["\n".join([first, *lines[1:]])]).reason
    own = wording.without_the_mails_closing(text.split("\n"), signer)
    # Put back behind the verb, since the width of the line tells whether it was wrapped.
    head = str(command([first])) + (" " if command([first]).reason else "\n")
    return command([_LINE_BREAK.sub(r"\1 ", head + "\n".join(own))])


def is_nearly_plain(line: str) -> bool:
    """Whether a line inside a text begins as a command does."""
    found = command([line])
    if found.verb not in VERBS and wording.is_nearly_a_verb(found.verb):
        return any("@" in word or wording.is_call(word) for word in found.words[:1])
    said = fold(" ".join(found.words[:2]))
    if found.verb in ("hold", "release"):
        return bool(wording.CONDITION.search(said) or wording.RESULTS.search(said))
    return found.verb in VERBS and any(wording.is_call(w.rstrip("?")) for w in found.words[:1])


def _stands_alone(one: Command, lines: list[str], following: Command | None, signer: str) -> bool:
    """Whether the lines from this command to the following one leave no doubt about either."""
    if one.verb in WITH_A_TEXT:
        runs_on = following and wording.may_be_wrapped(lines[-1])
        text = with_its_text(lines, signer).reason
        if one.verb == "announce" or courtesy.opens_with_hello(text):
            rest = lines[1:]
            is_whole = not (wording.has_an_afterthought(rest) or any(map(is_nearly_plain, rest)))
        else:  # a ruling is mailed at once, and its second line may be meant for a colleague
            said = lines[not one.reason : max(1, wording.signature_start(lines, signer))]
            is_whole = "\n" not in text and all(map(wording.may_be_wrapped, said[:-1]))
        return is_whole and not runs_on and not wording.is_in_doubt(text)
    if not following:
        return wording.signature_start(lines, signer) <= 1
    # A bare verb may be the last word of a wrapped reason.
    runs_on = bool(one.reason) and not following.words and wording.may_be_wrapped(lines[-1])
    return not runs_on and all(map(wording.is_added, lines[1:]))


def _readings(line: str, signer: str) -> Iterator[Command]:
    """The command without each closing that may end its line, and then with it."""
    for space in re.finditer(" +", line):
        head, tail = line[: space.start()], line[space.end() :]
        if len(tail) < 80 and wording.is_closing(tail, signer):
            may_be_a_number = tail.startswith("73") and _has_its_shape(command([head, "73"]))
            if head[-1] in ",.!" or not (may_be_a_number or reason_word(head)):
                yield _unpunctuated(command([head.rstrip(",.!")]))
    if not wording.is_unfinished(line) and not line.endswith(".."):
        yield _unpunctuated(command([line]))


def _unpunctuated(one: Command) -> Command:
    return one._replace(words=" ".join(one.words).rstrip(",.!").split())


def _has_its_shape(one: Command) -> bool:
    """Whether the arguments are as the verb's documented form has them, with nothing in doubt."""
    said = " ".join("©" if wording.is_call(word) else fold(word) for word in one.words)
    shape = re.fullmatch(_SHAPES.get(one.verb, ""), said)
    if not shape or ("?" in str(one) and one.verb not in ("status", "help")):
        return False
    if one.verb == "reply":
        return not wording.names_another_reader(one.reason)
    if one.verb in WITH_A_TEXT:
        return not re.match(rf"{_AND} #?\d", fold(one.reason))  # "resolve 1 and 2"
    free = shape.groupdict().get("free") or ""
    if free and one.verb in ("name", "address") and one.words[0].isupper():
        return not one.words[1].islower() and wording.leaves_no_doubt(free, one.reason)
    return wording.leaves_no_doubt(free, one.reason)


def _first_word(text: str) -> list[str]:
    return re.split(r"\s|$", text, maxsplit=1)


def _tamed(text: str) -> str:
    """A member's text within its limit, without control characters or runs of blank lines."""
    lines = (one_line(line, TEXT_LENGTH).strip() for line in text[:TEXT_LENGTH].split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip().strip('"')
