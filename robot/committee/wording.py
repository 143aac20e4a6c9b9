"""The words of a member's mail: verbs, conditions, greetings and signatures.

Stricter than `robot.prose.courtesy`, for a line that is taken for a signature is never asked about.
All patterns are for folded text.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from robot.committee.verbs import VERBS
from robot.prose import courtesy
from robot.prose.vocabulary import either, known
from robot.terms import calls
from robot.text.scripts import fold

SPELLINGS = {
    fold(word).replace(" ", "-"): name
    for name, verb in VERBS.items()
    for word in (name, verb.serbian)
}
# Words that put a command off, or make it depend on something.
CONDITION = known("member.doubt", "member.condition")
# A reason may well say "not" or "after". These are more than a part of it.
DOUBT = re.compile(
    known("member.doubt", "member.doubt_in_a_text").pattern
    + rf"|{known('but').pattern} (?:\w+ ){{0,2}}{CONDITION.pattern}"
)
_SECOND_CLAUSE = re.compile(r"(?:[,;!]|[^\W\d]{4}\.| [-–—]) +\w|\(")
SENTENCE = known("member.sentence")
RESULTS = known("member.results")
AND = known("and")
_UNFINISHED = re.compile(rf" {either('member.ends_no_sentence')}$")
_FORMS_OF_A_TIME = (
    r"\d\d?[:.]\d\d?\b",
    r"\d\d?/\d\d?/\d",
    r"\d{4}-\d\d-\d\d\b",
    rf"\d+ ?{either('time.after_a_number')}\b",
    rf"{either('time.before_a_number', 'time.month_before_a_day')} \d",
    rf"\d\w{{0,2}}\.? {either('time.month_after_a_day')}",
    either("time.month"),
)
_A_TIME = re.compile(rf"\b(?:{'|'.join(_FORMS_OF_A_TIME)})")
_A_CLOCK = re.compile(r"\d:\d\d")
_NO_NAME = known("member.no_name")
_POLITE = known("courtesy.please")
_PLEASE = re.compile(rf"{either('courtesy.please')}(?: {either('member.after_please')}\b)?\W*")
_THANKS = re.compile(either("member.thanks"))
_ADDS = re.compile(rf"(?!{either('member.signs_for')}){either('member.adds')} ")
_MORE_GOODBYES = re.compile(
    rf"{either('member.goodbye_alone')}(?:$|,)|{known('member.goodbye').pattern}"
)
_SMALL_WORDS = known("member.small_words")
_STREET = known("member.street")
_LABEL = re.compile(
    rf"\b{either('courtesy.personal_label')}\s*:|{known('courtesy.contact_label').pattern}"
)
_CONTACT = re.compile(r"\S+@\S+|<?(?:https?://|www\.)\S+|[+(0][\d ()/-]{7,}\d")
_GADGET = re.compile(either("courtesy.gadget"))
WRAPPED = 56  # a mail program may have broken a line this long


def is_call(word: str) -> bool:
    return calls.is_call(calls.spell(word.strip(".,:;!")).partition("_")[0])


def words_of(text: str) -> list[str]:
    return re.findall(r"\w+(?:/\w+)*", text)


def is_unfinished(line: str) -> bool:
    """Whether it ends in a word that no sentence ends in."""
    return _UNFINISHED.search(fold(line[-20:])) is not None


def may_be_wrapped(line: str) -> bool:
    return is_unfinished(line) or (len(line) >= WRAPPED and line[-1] not in ".:!?")


def is_nearly_a_verb(word: str) -> bool:
    """Whether the word is a verb with one slip of the pen."""
    return len(word) > 3 and any(calls.edits(fold(word), verb) == 1 for verb in SPELLINGS)


def names_another_reader(text: str) -> bool:
    """Whether a reply's text begins with a second reader, as in "reply YU1ABC and YU2DEF"."""
    first, second, *_ = [*text.split()[:2], "", ""]
    return bool(AND.fullmatch(fold(first))) and ("@" in second or is_call(second))


def leaves_no_doubt(free: str, reason: str) -> bool:
    """Whether a command's freely chosen words and its reason are no more than that."""
    free = re.sub(r"\S+@\S+|\S+\.[A-Z]{3}\b", "", free)  # an address or a file says nothing
    if CONDITION.search(free) or SENTENCE.search(free) or _A_CLOCK.search(free):
        return False
    # No list of words knows every condition, so a reason of two clauses is asked about.
    return not is_in_doubt(reason) and not _SECOND_CLAUSE.search(reason)


def is_in_doubt(text: str) -> bool:
    """Whether a reason or a ruling has a question, a condition or a command in it."""
    words = words_of(text)
    holds_a_command = any(fold(verb) in SPELLINGS and is_call(c) for verb, c in pairwise(words))
    asks = re.search(r"\?(?!\w)", text)  # not the one in a link
    return bool(asks or holds_a_command or DOUBT.search(fold(" ".join(text.split()))))


def is_signers(line: str, signer: str) -> bool:
    """Whether all its words are in the From header, where "Perić" may be spelt "peric"."""
    known = re.findall(r"[A-Z0-9]+", fold(signer).rpartition("@")[0] or fold(signer))
    return all(fold(word) in known for word in words_of(line))


def opens_with_a_formula(line: str) -> bool:
    return courtesy.opens_with_hello(line) or courtesy.opens_with_goodbye(line)


def is_greeting(line: str, signer: str = "") -> bool:
    """Whether the line is only a hello, a "please" or a "thank you", and whom it is meant for."""
    opens = courtesy.opens_with_hello(line) or _opens_a_closing(line)
    introduces = line.endswith(":") and len(line.split()) > 1
    return opens and not introduces and _is_only_names(line, signer, most=2)


def is_closing(line: str, signer: str = "") -> bool:
    """Whether the line is only a goodbye, a "please" or a "thank you", with names or calls."""
    if please := _PLEASE.match(fold(line)):
        # Nobody signs a "please": a call after it is an argument.
        rest = please.string[please.end() :]
        if not (is_signers(rest, signer) or courtesy.opens_with_goodbye(rest)):
            return False
    return _opens_a_closing(line) and _is_only_names(line, signer, most=5)


def is_added(line: str) -> bool:
    """Whether it is blank, a rule, or what a phone adds. "Sent by mistake" is not."""
    folded = fold(line)
    if courtesy.is_from_a_device(line) and _GADGET.search(folded):
        return len(line) < 120 and "?" not in line and not CONDITION.search(folded)
    return re.fullmatch(r"[-_=*~—… ]*", line) is not None


def is_signature(line: str, signer: str = "") -> bool:
    """Whether it is only a closing, name, call, club, title, street, town, number or address."""
    return is_added(line) or _is_only_names(line, signer, most=6)


def after_greetings(line: str, signer: str = "") -> Iterator[str]:
    """The line, and then what is left of it after each greeting that it may begin with."""
    yield line
    spaces = [space.end() for space in re.finditer(" +", line[:60])]
    yield from (line[end:] for end in spaces if is_greeting(line[:end].strip(), signer))


def signature_start(lines: list[str], signer: str = "") -> int:
    """Where the closing and the signature begin, under the last line that says something."""
    start = len(lines)
    while start and is_signature(lines[start - 1], signer):
        start -= 1
    while start < len(lines) and not _begins_a_signature(lines[start], lines[:start], signer):
        start += 1
    while start and is_added(lines[start - 1]):
        start -= 1
    return start


def without_the_mails_closing(text: list[str], signer: str = "") -> list[str]:
    """The lines of a ruling or a reply, without the closing of the mail around it.

    One that is written as a letter, with a greeting, keeps its own closing.
    """
    text = [line for line in text if not line or not is_added(line)]
    if not text or (courtesy.opens_with_hello(text[0]) and is_greeting(text[0].split(",")[0])):
        return text
    # The first line is the text, even if it is "Thank you".
    start = max(1, signature_start(text, signer))
    closings = (n for n in range(start, len(text)) if is_closing(text[n], signer))
    return text[: next(closings, start)]


def has_an_afterthought(lines: list[str]) -> bool:
    """Whether something is said in a postscript, or under a closing."""
    closed = False
    for line in lines:
        if re.match(r"P\.? ?S\b", fold(line)) or (closed and not is_signature(line)):
            return True
        closed = closed or (is_closing(line) and not _THANKS.match(fold(line)))
    return False


def _begins_a_signature(line: str, above: list[str], signer: str) -> bool:
    """Whether a signature may begin with this line.

    With no closing before it, a name is hard to tell from one more word of the command.
    """
    words = words_of(line)
    if is_added(line):
        return bool(line)
    if is_closing(line, signer):
        return True
    if all(is_added(earlier) or is_greeting(earlier) for earlier in above[-5:]):
        return is_signers(line, signer)  # there is nothing to sign: "Relase" is no name
    if _ADDS.match(fold(line)):
        return False
    if not above[-1]:
        is_a_remark = len(words) == 1 and line[-1] in ".!"
        is_a_list = len(words) > 1 and all(map(is_call, words))
        return is_signers(line, signer) or not (is_a_remark or is_a_list)
    if is_call(words[0]) and any(map(is_call, words_of(above[-1]))):  # one more station?
        return not all(map(is_call, words)) and is_signers(" ".join(words[1:]), signer)
    return is_signers(line, signer) or (len(words) > 1 and not may_be_wrapped(above[-1]))


def _opens_a_closing(line: str) -> bool:
    folded = fold(line[:200])
    return courtesy.opens_with_goodbye(line) or bool(
        _POLITE.match(folded) or _MORE_GOODBYES.match(folded)
    )


def _is_only_names(line: str, signer: str, most: int) -> bool:
    """Whether it has only formulas, small words, calls, contacts, and at `most` so many names."""
    if len(line) > 150 or "?" in line or not words_of(line):
        return False
    formulas = courtesy.formula_words(line)
    parts = re.findall(r"\w+(?:-\w+)* ?:?|\W", _CONTACT.sub(_unless_a_date, line))
    rest = "".join(" " if _LABEL.match(fold(part)) else part for part in parts)
    words = [word for word in words_of(rest) if fold(word) not in formulas and not is_call(word)]
    said = " ".join(map(fold, words))
    if any(pattern.search(said) for pattern in (CONDITION, SENTENCE, RESULTS, _NO_NAME)):
        return False
    if _A_TIME.search(fold(rest)):
        return False
    others = [word for word in words if not _SMALL_WORDS.fullmatch(fold(word))]
    names = [word for word in others if not word[0].isdigit()]
    if any(fold(word) in SPELLINGS for word in names) or (others and not names):
        return False
    small = [word for word in names if not word[0].isupper() and not is_signers(word, signer)]
    in_a_street = 1 if _STREET.search(said) else 0  # "Bulevar oslobođenja 12"
    return len(small) <= in_a_street and len(names) <= (min(most, 3) if line.isupper() else most)


def _unless_a_date(contact: re.Match[str]) -> str:
    return contact[0] if re.fullmatch(r"\d\d/\d\d/\d{4}", contact[0]) else " "
