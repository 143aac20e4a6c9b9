"""What a member's mail may mean. Since the robot asks before it acts on this, it is generous.

The exceptions are `hold` and `status`, which are carried out unasked, and so are read narrowly.
"""

import re
from itertools import dropwhile, takewhile
from typing import NamedTuple

from robot.committee import wording
from robot.committee.commands import (
    BECAUSE,
    LINE_LENGTH,
    MOST_LINES,
    TEXT_LENGTH,
    WITH_A_TEXT,
    Command,
    command,
    is_nearly_plain,
    plain_commands,
    plain_line,
    with_its_text,
)
from robot.committee.verbs import VERBS
from robot.committee.wording import any_of, is_call
from robot.text import fold, one_line

# What a verb may be called, beside its two documented spellings.
_STEMS = {
    "resume": r"(?:LIFT|RELEASE|END)~THE~HOLD (?:UKIN|SKIN)\w+~ZADRZAVANJE NASTAVI(?:TE|TI|MO)",
    "hold": r"""(?:ZADRZ|ZAUSTAV|OBUSTAV|ODLOZ)[AI](?:TE|TI|MO)? STOPIRA(?:J|JTE|TI|MO) STOP PAUSE
        DELAY POSTPONE SUSPEND (?:SA|PRI)?CEKAJ(?:TE)?~SA?""",
    "release": r"""OBJAVI(?:TE|TI|MO)? OBJAVLJ(?:UJ|UJTE|UJEMO|UJU|IVATI) PUBLISH
        (?:SEND|(?:PO)?SALJI(?:TE)?|SLATI)(?=~(?:\w+~)?(?:RESULTS|REZULTATE|ANYTHING|NISTA|DIPLOM\w+))""",
    "extend": "PRODUZI(?:TE|TI|MO)",
    "category": "KATEGORIJU",
    "checklog": r"CHECK.LOG KONTROLU KONTROLNI",
    "admit": "PRIMI(?:TE|TI|MO)",
    "withdraw": "POVU[CK](?:ITE|EMO)",
    "unrank": "VAN~(?:PLASMANA|KONKURENCIJE) UNRANKED",
    "disqualify": r"DISKVALIFIK\w+ DISQUALIFIED DQ",
    "credit": "PRIZNA(?:JTE|TI|MO)",
    "void": "PONISTI(?:TE|TI|MO)",
    "shift": "POMERI(?:TE|TI|MO)",
    "undo": "OPOZ(?:OVITE|VATI)",
    "resend": "PONOVI(?:TE|TI)",
    "new-keys": "NEW~KEYS NOV[EI]~KLJUCEV[EI]",
}
_PATTERNS = {verb: any_of(stems) for verb, stems in _STEMS.items()}
_ORDINARY_WORDS = ("add", "sent", "name", "address", "appeal", "assign", "retry", "resume")
_NOUNS = ("checklog", "category", "name", "address", "appeal", "sent")
_ABOUT_A_CALL = ("checklog", "withdraw", "unrank", "disqualify")
_NEGATION = any_of(r"NE NEMOJ\w* NIJE NECEMO NEMA NIKAKO NOT NO NEVER CANNOT \w+N'T DONT")
_FILLER = any_of(
    r"""PLEASE PLS KINDLY MOLIM VAS TE SE JOS IPAK SAMO DA TREBA MORAMO HAJDE OK JUST DO WE YOU CAN
    COULD SHOULD MUST LET'S THE ALL SVE IT THEM IH OFF BACK NOW ODMAH SADA? ZA FOR PUT ON ANY"""
)
_ASKING = any_of("WHAT WHAT'S IS SEND SHOW ME CURRENT KAKVO KOJE JE POSALJI(?:TE)? DAJ MI")
_NO_REQUEST = any_of("IF AKO WHY ZASTO IS ARE WERE")
_JOINS = any_of("I AND ALI BUT PA SO ZATO THEN ONDA")
_SENDING = any_of(r"SLANJE SENDING EVERYTHING ANYTHING NISTA DIPLOM\w+ LETTERS PISMA")
_RULING = any_of(r"USV[AO]J\w+ ODBIJ\w+ PRIHVA\w+ UPHELD REJECTED DISMISSED DENIED ACCEPTED")
_OF_A_QSO = any_of(r"VEZ[AEU] QSOS? RED\w? LINES? BROJ U AT IN THE OKO SA WITH UTC KOD OF I AND")
_HOURS = any_of("H HOURS? SAT[AI]?")
_TIME = re.compile(r"([01]?\d|2[0-3])([:.H]?)([0-5]\d)(Z|H|UTC)?")
_ANSWERS = {
    True: any_of("YES DA POTVRDJ?UJEM (?:I~)?CONFIRM(?:ED)?"),
    False: any_of("NO NE"),
}


class Reading(NamedTuple):
    commands: list[Command]
    is_plain: bool
    passed_over: list[str]  # the lines that are neither courtesy nor wholly a command


def read_mail(text: str, signer: str = "", appeal: int | None = None, station: str = "") -> Reading:
    """`appeal` and `station` are those of the letter about an appeal that the mail answers."""
    if (plain := plain_commands(text, signer)) is not None:
        return Reading(plain, True, [])
    commands: list[Command] = []
    passed_over: list[str] = []
    prose: list[str] = []
    for lines in _passages(_lines(text), signer, station):
        joined = " ".join(lines)
        if _has_a_text(lines[0], signer):
            commands.append(with_its_text(lines, signer))
        elif whole := plain_line(joined, signer):
            commands.append(whole)
        else:
            *_, bare = (rest for rest in wording.after_greetings(joined) if _is_apart(joined, rest))
            sentences = [(s, _in_sentence(s, station)) for s in re.split(r"(?<=\D[.!?;]) +", bare)]
            commands += [one for _, found in sentences for one in found if one not in commands]
            passed_over += [one_line(line) for line in lines if line and not plain_line(line)]
            prose.append(
                " ".join(s for s, found in sentences if not found or _RULING.search(fold(s)))
            )
    ruling = "\n".join(prose).strip()
    if appeal is not None and ruling and all(one.verb != "resolve" for one in commands):
        commands.append(command(["resolve", str(appeal), ruling]))
    return Reading(commands, False, passed_over)


def is_command(text: str) -> bool:
    return any(map(plain_line, _lines(text)))


def answer_in(text: str, signer: str = "") -> bool | None:
    """True for a mail that says nothing but yes, False for nothing but no."""
    lines = _lines(text)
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
    return re.match(r"(?:NO|NE)[,.!]", fold(text.lstrip()[:4])) is not None


def _lines(text: str) -> list[str]:
    lines = text.strip()[:TEXT_LENGTH].split("\n")[:MOST_LINES]
    return [line[:LINE_LENGTH].strip() for line in lines]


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
        is_one = plain_line(line, signer) or (is_nearly_plain(line) and _in_sentence(line, station))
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
    if len(passage) > 20 or is_a_command:
        return len(passage) <= 20 and wording.is_unfinished(passage[-1])
    more_calls = all(map(is_call, line.split())) and is_call(passage[-1].split()[-1])
    in_a_reason = BECAUSE.search(passage[0]) and line[0].islower() and passage[-1][-1] not in ".!?"
    more_reason = BECAUSE.match(line) or (in_a_reason and not wording.CONDITION.match(fold(line)))
    return bool(more_calls or more_reason) or wording.may_be_wrapped(passage[-1])


def _key(word: str) -> str:
    return fold(word.replace("’", "'")).strip(".,:;!?\"'()*„“”")


def _in_sentence(sentence: str, station: str) -> list[Command]:
    """The first verb that makes sense in each clause. Clauses without a verb belong to it."""
    said, *because = BECAUSE.split(sentence, maxsplit=1)
    clauses = _clauses(re.sub(r"^(?:[-*•]|\d+[.)]) +", "", said).split()[:150])
    commands: list[Command] = []
    reason = " ".join(because).strip()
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
        joins = _JOINS.fullmatch(_key(word))
        in_a_list = is_call(before) and is_call(after if joins else word)
        if (joins or before.endswith((",", ":", ";", "."))) and not in_a_list:
            clauses.append([])
        clauses[-1].append(word)
    return clauses


def _verbs_in(clause: list[str]) -> list[tuple[str, int, int]]:
    """Each verb, and where its words start and end."""
    keys, found = list(map(_key, clause)), []
    for start, key in enumerate(keys):
        ahead = " ".join(keys[start : start + 3])
        for verb, pattern in _PATTERNS.items():
            if verb in VERBS and (stem := pattern.match(ahead)):
                found.append((verb, start, start + len(stem[0].split())))
                break
        else:
            found += (
                [(wording.SPELLINGS[key], start, start + 1)] if key in wording.SPELLINGS else []
            )
    return found or [(verb, 0, 1) for verb in _mistyped(clause)]


def _mistyped(clause: list[str]) -> list[str]:
    """The verb that the first word nearly is, if what follows could be its arguments."""
    import difflib

    first, second, *_ = [*map(_key, clause), "", ""]
    fits = not second or is_call(second) or second[0].isdigit() or wording.RESULTS.match(second)
    if len(first) < 4 or not fits or re.search("(?:ED|[EA]N[AOI]?|[AEI]L[AIO]|IO)$", first):
        return []  # "released" and "objavljeno" tell what was done
    swapped = [word for word in wording.SPELLINGS if sorted(word) == sorted(first)]
    near = swapped or difflib.get_close_matches(first, wording.SPELLINGS, 1, 0.8)
    verbs = [wording.SPELLINGS[word] for word in near[:1]]
    return [] if verbs == ["status"] and clause[0].istitle() else verbs  # "Stanoje" is a name


def _meant(
    verb: str, before: list[str], after: list[str], more: list[str], station: str
) -> list[Command]:
    """What the verb asks for, given the words before and after it in its clause."""
    lead = _telling(before)
    if verb in ("hold", "release", "status"):
        return _about_results(verb, before, after)
    stations = [word.strip(".,:;!?") for word in before if is_call(word)]
    words = [word for word in after + more if _key(word)]
    rest = list(dropwhile(lambda word: is_call(_key(word)), words))
    is_subject = verb in _NOUNS and not stations and rest and wording.SENTENCE.match(_key(rest[0]))
    is_told = verb in _ORDINARY_WORDS and (lead or "I" in before)  # "I sent YU1AAA a mail"
    if any(map(_NEGATION.fullmatch, lead)) or is_subject or is_told:
        return []
    if verb in WITH_A_TEXT:
        return [] if lead else [command([verb, *words])]
    found = _with_arguments(verb, stations, words, station)
    names_a_call = any(is_call(_key(word)) for word in words[:1])
    is_an_order = not before and (names_a_call or (verb not in _NOUNS and len(words) < 5))
    # With the wrong arguments it is still given, so that the robot can show its form.
    return found or ([Command(verb, _bare(words))] if is_an_order else [])


def _telling(words: list[str]) -> list[str]:
    keys = filter(None, map(_key, words))
    return [key for key in keys if not _FILLER.fullmatch(key) and not _JOINS.fullmatch(key)]


def _bare(words: list[str]) -> list[str]:
    return " ".join(words).rstrip(".,:;!?").split()


def _about_results(verb: str, before: list[str], after: list[str]) -> list[Command]:
    lead, keys = _telling(before), list(map(_key, after))
    thing = next(iter(_telling(after)), "")
    if verb == "status":
        asks = all(map(_ASKING.fullmatch, lead)) and thing in ("", "OF", "TAKMICENJA")
        return [Command(verb, [])] if asks else []
    is_named = any(map(wording.RESULTS.match, [*lead, *_telling(after)[:2]]))
    others = [
        key for key in lead if not _NEGATION.fullmatch(key) and not wording.RESULTS.match(key)
    ]
    is_idiom = thing and not wording.CONDITION.match(thing) and not _SENDING.fullmatch(thing)
    is_a_noun = bool(before) and _key(before[-1]) in ("THE", "A", "O", "U")
    is_told = list(map(_key, before[-1:])) == ["WE"]  # "we hold the meeting on Monday"
    if verb == "hold" and not (lead or is_a_noun or is_told):
        return [Command(verb, [])]  # whatever follows: a needless hold costs only a "resume"
    if is_a_noun or (not is_named and (is_idiom or (others and verb == "hold"))):
        is_mistaken = not before and (is_call(thing) or thing.isdigit())
        return [Command(verb, _bare(after))] if is_mistaken else []
    if any(map(_NEGATION.fullmatch, lead)):
        return [Command("hold", [])] if verb == "release" and not others else []
    if verb == "hold":
        return [] if any(map(_NO_REQUEST.fullmatch, lead)) else [Command(verb, [])]
    return [Command(verb, ["now"] if {"NOW", "ODMAH"} & set(keys) else [])]


def _with_arguments(verb: str, stations: list[str], words: list[str], own: str) -> list[Command]:
    if verb in ("credit", "void"):
        return _about_qsos(verb, stations, words, own)
    if verb in ("extend", "undo", "resend"):
        figures = [word.rstrip(".,!?") for word in words if re.search(r"^#?\d|@", word)]
        return [Command(verb, figures)] if figures and not stations else []
    first = next((n for n, word in enumerate(words[:4]) if is_call(_key(word))), None)
    if not stations and first is not None:
        listed = list(takewhile(_is_listed, words[first:]))
        stations = [word.strip(".,:;!?") for word in listed if is_call(_key(word))]
        words = words[first + len(listed) :]
    if verb in _ABOUT_A_CALL:
        return [Command(verb, [call], _reason(words)) for call in stations]
    reason = ""
    if verb in ("category", "shift", "admit"):
        words = list(dropwhile(lambda word: _key(word) in ("U", "NA", "ZA", "TO", "BY"), words))
        is_short = verb == "category"
        taken = list(takewhile(lambda word: _is_an_argument(word, is_short), words[:3]))
        if verb == "shift" and _HOURS.fullmatch(_key("".join(words[len(taken) :][:1]))):
            taken = words  # it is refused, with the form that asks for minutes
        words, reason = taken or words[: int(is_short)], _reason(words[len(taken) or is_short :])
    return [Command(verb, [call, *_bare(words)], reason) for call in stations]


def _is_listed(word: str) -> bool:
    return is_call(_key(word)) or _key(word) in ("I", "AND")


def _is_an_argument(word: str, is_a_category: bool) -> bool:
    if is_a_category:
        return word.isupper() and not wording.CONDITION.match(_key(word))
    return re.fullmatch(r"[-+−–#]?\d+|MIN\w*", _key(word)) is not None


def _about_qsos(verb: str, stations: list[str], words: list[str], own: str) -> list[Command]:
    """Each line number or time is of the call before it. The call after "with" is the partner's."""
    call, found, used = next(iter(stations), ""), [], 0
    for before, key, word in zip(["", *map(_key, words)], map(_key, words), words, strict=False):
        time = _TIME.fullmatch(key)
        if is_call(key):
            call = call if before in ("SA", "WITH") else word.strip(".,:;!?()")
        elif time and (time[2] or time[4] or (before in ("U", "AT", "OKO") and len(key) == 4)):
            found.append([call, f"{time[1]:0>2}:{time[3]}"])
        elif key.lstrip("#").isdecimal():
            found.append([call, key])
        elif found and not _OF_A_QSO.fullmatch(key):
            break
        used += 1
    reason = _reason(words[used:])
    named = [[station or call or own, qso] for station, qso in found]
    return [Command(verb, words, reason) for words in named if words[0]]


def _reason(words: list[str]) -> str:
    """The words that are left, unless they are a condition or mere courtesy."""
    text = " ".join(words).strip(" ,:-–")
    return "" if wording.CONDITION.match(fold(text)) or wording.is_closing(text) else text
