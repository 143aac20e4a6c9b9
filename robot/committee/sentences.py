"""The commands that one sentence of a member's may mean.

`hold` and `status` are carried out unasked, and so are read narrowly.
"""

import re
from itertools import dropwhile

from robot.committee import wording
from robot.committee.arguments import token_of, unpunctuated, with_arguments
from robot.committee.commands import WITH_A_TEXT, Command, command, parted_at_its_reason
from robot.committee.verbs.calendar import AT_ONCE
from robot.committee.wording import is_call
from robot.prose.vocabulary import either, known, lists_under, phrases

# What a verb may be called, beside its two documented spellings.
_PATTERNS = {verb: known(f"member.command.{verb}") for verb in lists_under("member.command")}
_SEND_RESULTS = rf"{either('member.send')}(?= (?:\w+ )?{either('member.what_is_sent')})"
_PATTERNS["release"] = re.compile(rf"{_PATTERNS['release'].pattern}|{_SEND_RESULTS}")
_ORDINARY_WORDS = (
    "add",
    "sent",
    "name",
    "address",
    "appeal",
    "assign",
    "retry",
    "resume",
    "refuse",
)
_NOUNS = ("checklog", "category", "name", "address", "appeal", "sent")
_NEGATION = known("member.negation")
_FILLER = known("member.filler")
_ASKING = known("member.asking")
_NO_REQUEST = known("member.no_request")
_JOINS = known("member.joins")
_SENDING = known("member.sending")
_PAST_ENDINGS = tuple(phrases("member.past_endings"))
_AFTER_STATUS = phrases("member.after_status")
_BEFORE_A_NOUN = phrases("member.before_a_noun")
_I, _WE = phrases("member.i"), phrases("member.we")


def in_sentence(sentence: str, station: str) -> list[Command]:
    """The commands in a sentence: the first verb that makes sense in each of its clauses.

    A clause without a verb belongs to the one before it.
    """
    said, reason = parted_at_its_reason(sentence)
    clauses = _clauses(re.sub(r"^(?:[-*•]|\d+[.)]) +", "", said).split()[:150])
    commands: list[Command] = []
    more: list[str] = []
    for clause in reversed(clauses):
        verbs = _verbs_in(clause)
        readings = (
            _meant(verb, clause[:start], clause[end:], more, station) for verb, start, end in verbs
        )
        found = next(filter(None, readings), [])
        commands[:0] = [
            one._replace(reason=f"{one.reason} {reason}".strip()) if not commands else one
            for one in found
        ]
        more = [] if verbs else clause + more
    return commands


def _clauses(words: list[str]) -> list[list[str]]:
    clauses: list[list[str]] = [[]]
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        joins = _JOINS.fullmatch(token_of(word))
        in_a_list = is_call(before) and is_call(after if joins else word)
        if (joins or before.endswith((",", ":", ";", "."))) and not in_a_list:
            clauses.append([])
        clauses[-1].append(word)
    return clauses


def _verbs_in(clause: list[str]) -> list[tuple[str, int, int]]:
    """Each verb, and where its words start and end."""
    tokens, found = list(map(token_of, clause)), []
    for start, token in enumerate(tokens):
        ahead = " ".join(tokens[start : start + 3])
        for verb, pattern in _PATTERNS.items():
            if stem := pattern.match(ahead):
                found.append((verb, start, start + len(stem[0].split())))
                break
        else:
            if token in wording.SPELLINGS:
                found.append((wording.SPELLINGS[token], start, start + 1))
    return found or [(verb, 0, 1) for verb in _mistyped(clause)]


def _mistyped(clause: list[str]) -> list[str]:
    """The verb that the first word nearly is, if what follows could be its arguments."""
    import difflib

    first, second, *_ = [*map(token_of, clause), "", ""]
    fits = not second or is_call(second) or second[0].isdigit() or wording.RESULTS.match(second)
    if len(first) < 4 or not fits or first.endswith(_PAST_ENDINGS):
        return []  # "released" and "objavljeno" tell what was done
    swapped = [word for word in wording.SPELLINGS if sorted(word) == sorted(first)]
    near = swapped or difflib.get_close_matches(first, wording.SPELLINGS, 1, 0.8)
    verbs = [wording.SPELLINGS[word] for word in near[:1]]
    return [] if verbs == ["status"] and clause[0].istitle() else verbs  # "Stanoje" is a name


def _meant(
    verb: str, before: list[str], after: list[str], more: list[str], station: str
) -> list[Command]:
    """What the verb asks for, given the words before and after it in its clause."""
    if verb in ("hold", "release", "status"):
        return _about_results(verb, before, after)
    if verb == "help":
        return [] if _telling([*before, *after]) else [Command(verb, [])]
    if verb == "reply":  # whom it goes to is never guessed
        return []
    lead = _telling(before)
    stations = [word.strip(".,:;!?") for word in before if is_call(word)]
    words = [word for word in after + more if token_of(word)]
    rest = list(dropwhile(lambda word: is_call(token_of(word)), words))
    is_subject = (
        verb in _NOUNS and not stations and rest and wording.SENTENCE.match(token_of(rest[0]))
    )
    # "I sent YU1AAA a mail". Only a capital counts, since the small letter is Serbian for "and".
    is_told = verb in _ORDINARY_WORDS and (lead or _I.intersection(before))
    if any(map(_NEGATION.fullmatch, lead)) or is_subject or is_told:
        return []
    if verb in WITH_A_TEXT:
        return [] if lead else [command([verb, *words])]
    found = with_arguments(verb, stations, words, station)
    names_a_call = any(is_call(token_of(word)) for word in words[:1])
    is_an_order = not before and (names_a_call or (verb not in _NOUNS and len(words) < 5))
    # With the wrong arguments it is still given, so that the robot can show its form.
    return found or ([Command(verb, unpunctuated(words))] if is_an_order else [])


def _telling(words: list[str]) -> list[str]:
    """The words that say something, as they are compared: those that neither fill nor join."""
    tokens = filter(None, map(token_of, words))
    return [
        token for token in tokens if not _FILLER.fullmatch(token) and not _JOINS.fullmatch(token)
    ]


def _about_results(verb: str, before: list[str], after: list[str]) -> list[Command]:
    """What `hold`, `release` or `status` asks for. "Don't publish" is a hold."""
    lead, rest = _telling(before), _telling(after)
    thing = next(iter(rest), "")
    if verb == "status":
        asks = all(map(_ASKING.fullmatch, lead)) and (not thing or thing in _AFTER_STATUS)
        return [Command(verb, [])] if asks else []
    is_named = any(map(wording.RESULTS.match, [*lead, *rest[:2]]))
    others = [
        token
        for token in lead
        if not _NEGATION.fullmatch(token) and not wording.RESULTS.match(token)
    ]
    is_idiom = thing and not wording.CONDITION.match(thing) and not _SENDING.fullmatch(thing)
    word_before = token_of(before[-1]) if before else ""
    is_a_noun = word_before in _BEFORE_A_NOUN
    is_told = word_before in _WE  # "we hold the meeting on Monday"
    if verb == "hold" and not (lead or is_a_noun or is_told):
        return [Command(verb, [])]  # whatever follows: a needless hold costs only a "resume"
    if is_a_noun or (not is_named and (is_idiom or (others and verb == "hold"))):
        is_mistaken = not before and (is_call(thing) or thing.isdigit())
        return [Command(verb, unpunctuated(after))] if is_mistaken else []
    if any(map(_NEGATION.fullmatch, lead)):
        return [Command("hold", [])] if verb == "release" and not others else []
    if verb == "hold":
        return [] if any(map(_NO_REQUEST.fullmatch, lead)) else [Command(verb, [])]
    return [Command(verb, ["now"] if any(token_of(word) in AT_ONCE for word in after) else [])]
