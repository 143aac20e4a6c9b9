"""The words of a member's mail: verbs, conditions, greetings and signatures.

Stricter than `robot.prose.courtesy`, for a line that is taken for a signature is never asked about.
All patterns are for folded text.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from robot.committee.verbs import VERBS
from robot.prose import courtesy
from robot.terms import calls
from robot.text import fold


def any_of(words: str) -> re.Pattern[str]:
    """Finds any of these patterns as a whole word. A "~" in one stands for a space."""
    return re.compile(rf"\b(?:{'|'.join(words.split()).replace('~', ' ')})\b")


SPELLINGS = {
    fold(word).replace(" ", "-"): name
    for name, verb in VERBS.items()
    for word in (name, verb.serbian)
}
_DOUBTS = r"""AKO UKOLIKO IF UNLESS PROVIDED MOZDA MAYBE PERHAPS PREDLAZ\w+ PREDLOG PROPOS\w+
    SUGGEST\w* SUTRA PREKOSUTRA TOMORROW WAIT (?:SA|PRI)?CEKAJ\w* NEMOJ\w*"""
_CONDITIONS = rf"""{_DOUBTS} ALI TEK SAMO OSIM POSLI?J?E NAKON PRI?J?E PRVO KADA? DOK CIM JOS NE
    NIJE NISU NECE NIKAKO KASNIJE USKORO DANAS VECERAS UJUTR[OU] UVECE POPODNE PODNE SLI?J?EDEC\w+
    PONEDELJ(?:AK|KA) UTOR(?:AK|KA) SRED[AEU] CETVRT(?:AK|KA) PET(?:AK|KA) SUBOT[AEU] NEDELJ[AEU]
    VIKEND\w* BUT ONLY EXCEPT AFTER\w* BEFORE FIRST WHEN ONCE UNTIL TILL PENDING YET NOT? NEVER
    DON.?T LATER SOON TODAY TONIGHT MORNING NOON EVENING NEXT WEEK\w*
    (?:MON|TUES|WEDNES|THURS|FRI|SATUR|SUN)DAY"""
# Words that put a command off, or make it depend on something.
CONDITION = any_of(_CONDITIONS)
# A reason may well say "not" or "after". These are more than a part of it.
DOUBT = any_of(
    rf"{_DOUBTS} NOT~YET JOS~NE TEK~(?:KADA?|POSLE|NAKON|U) ONLY~(?:WHEN|AFTER|ONCE)"
    rf" (?:ALI|BUT)~(?:\w+~){{0,2}}{CONDITION.pattern} CIM ASSUMING AS~(?:SOON|LONG)~AS SUBJECT~TO"
    r" PENDING (?:POD|UZ)~USLOV\w* AGREES APPROVES SLOZ[IE] SLAZETE"
)
_SECOND_CLAUSE = re.compile(r"(?:[,;!]|[^\W\d]{4}\.| [-–—]) +\w|\(")
# These make a sentence of a line: "Kategorija YU7DUX je pogrešna".
SENTENCE = any_of(
    r"""JE SU NIJE NISU CE NECE BI SE SMO SAM NAM TREBA\w* MORA OSTAJE POKAZ\w+ ILI IS ARE WAS WERE
    HAS HAVE WILL WOULD SHOULD MUST SHOW\w+ SEEMS LOOKS STAYS OR"""
)
RESULTS = any_of(r"REZULTAT\w* (?:NE)?ZVANICN\w+ OBJAV[AEU] OBJAVLJIVANJE RESULTS? (?:UN)?OFFICIAL")
_UNFINISHED = re.compile(
    r" (?:NOT|DON'T|NEVER|TO|THE|AND|OF|WE|SHOULD|WITH|NE|NEMOJ\w*|DA|TREBA|JER|BECAUSE)$"
)
_A_TIME = re.compile(
    r"\b(?:\d\d?[:.]\d\d?\b|\d\d?/\d\d?/\d|\d{4}-\d\d-\d\d\b|\d+ ?(?:H|AM|PM|UTC|SAT[AI]|DANA)\b"
    r"|(?:U|OD|DO|ZA|AT|IN|ON|BY) \d|(?:JANUAR|FEBRUAR|SEPTEMB|O[CK]TOB|NOVEMB|DECEMB)"
    r"|\d\w{0,2}\.? (?:MAR[CT]|APRIL|MA[JY]|JU[NL]|A[UV]GUST)|(?:MARCH|APRIL|MAY|JUNE|JULY) \d)"
)
_A_CLOCK = re.compile(r"\d:\d\d")
_NO_NAME = any_of(
    r"""DA YES OK P~?S STOP\w* STANI CANCEL\w* OTKAZ\w+ IGNOR\w+ ZANEMAR\w+ DRAFT NACRT TEST PROBA
    MISTAKE WRONG GRESK\w+ POGRES\w+ SALIM KIDDING JOK(?:E|ING) PITANJE QUESTION AGREED? SLAZE\w+
    GLASA\w+ VOTE PROTIV AGAINST OBJAV\w+ ZADRZ\w+ ZAUSTAV\w+ ODLO[ZG]\w+ UPHELD REJECTED
    \w{3,}[AEU]JTE CEKA\w+ SASTAN\w+ MEETING"""
)
_POLITE = any_of("PLEASE PLS MOLIM")
_PLEASE = re.compile(r"(?i)(?:please|pls|molim|молим)(?: (?:vas|te|вас|те)\b)?\W*")
# A line that begins so adds to the one above it, unless it is "Za komisiju".
_ADDS = re.compile(r"(?:I|AND|ZA|FOR|U|IN|NA|ON|OD|OF|THE) (?!KOMISIJU|THE COMMITTEE|IME|BEHALF)")
_MORE_GOODBYES = any_of("BEST$ BEST(?=,) SRDACNO GOOD~LUCK ALL~THE~BEST BYE VY")
# What may stand in a greeting or a signature without a capital letter.
_SMALL_WORDS = any_of(
    r"""PLEASE PLS MOLIM TE VAS VAM TI ROBOTE? ALL SVIMA SVIM EVERYONE THERE KOLEGE COLLEAGUES TEAM
    PUNO LEPO MNOGO UNAPRED A LOT VERY MUCH IN ADVANCE BEST BR LP SRDACNO GOOD LUCK BYE VY ES DE I
    AND OF THE FOR ON BEHALF ZA U IME OD IZ RADIO KLUBA? CLUB SAVEZA? (?:RADIO)?AMATERA
    KOMISIJ[AEIOU] TAKMICARSK[AEU] TAKMICENJ[AE] CONTEST COMMITTEE
    PREDSEDNI(?:K|CA) SEKRETAR CLAN SUDIJA MENADZER
    PRESIDENT CHAIR(?:MAN)? SECRETARY MANAGER MEMBER DIPL ING INZ EL DR MR PROF OP EX BB BR"""
)
_STREET = any_of("UL ULICA BULEVAR BUL TRG PUT CARA KRALJA KNEZA VOJVODE STREET ROAD")
_LABEL = re.compile(
    r"(?i)\b(?:name|ime|address|adresa|име|адреса)\s*:"
    r"|\b(?:tel|telefon|mob|mobile|phone|fax|e-?mail|web|qth|тел|телефон|моб)\b"
)
_CONTACT = re.compile(r"\S+@\S+|<?(?:https?://|www\.)\S+|[+(0][\d ()/-]{7,}\d")
_GADGET = re.compile(
    r"PHONE|IPAD|ANDROID|GALAXY|SAMSUNG|HUAWEI|XIAOMI|XPERIA|BLACKBERRY|TABLET|MOBIL|TELEFON"
    r"|UREDJAJ|OUTLOOK|MAIL|POST[AE]|VIRUS"
)
_WRAPPED = 56  # a mail program may have broken a line this long


def is_call(word: str) -> bool:
    return calls.is_call(calls.spell(word.strip(".,:;!")).partition("_")[0])


def words_of(text: str) -> list[str]:
    return re.findall(r"\w+(?:/\w+)*", text)


def is_unfinished(line: str) -> bool:
    """Whether it ends in a word that no sentence ends in."""
    return _UNFINISHED.search(fold(line[-20:])) is not None


def may_be_wrapped(line: str) -> bool:
    return is_unfinished(line) or (len(line) >= _WRAPPED and line[-1] not in ".:!?")


def names_another_reader(text: str) -> bool:
    """As in "reply YU1ABC and YU2DEF"."""
    first, second, *_ = [*text.split()[:2], "", ""]
    return fold(first) in ("I", "AND") and ("@" in second or is_call(second))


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
    """A hello, a "please" or a "thank you", with those whom it is meant for."""
    opens = courtesy.opens_with_hello(line) or _opens_a_closing(line)
    introduces = line.endswith(":") and len(line.split()) > 1
    return opens and not introduces and _is_only_names(line, signer, most=2)


def is_closing(line: str, signer: str = "") -> bool:
    if please := _PLEASE.match(line):  # nobody signs a "please": a call after it is an argument
        rest = line[please.end() :]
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
    """A closing, name, call, club, title, street, town, number or address."""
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
    """A ruling that is written as a letter keeps its own closing; a bare one loses the mail's."""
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
        closed = closed or (is_closing(line) and not re.match("HVALA|THANK", fold(line)))
    return False


def _begins_a_signature(line: str, above: list[str], signer: str) -> bool:
    """With no closing before it, a name is hard to tell from one more word of the command."""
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
    rest = _LABEL.sub(" ", _CONTACT.sub(_unless_a_date, line))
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
