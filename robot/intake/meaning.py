"""What an entrant's words ask for. Where they are unclear, a person decides."""

import re
from typing import Literal

from robot.prose.courtesy import substance
from robot.rules.schema import Language
from robot.terms.calls import is_call
from robot.text import fold

Stance = Literal["appeal", "possible", "none"]

_APPEAL = re.compile(
    r"\b(?:ZALB[AEUIO]M?|PRIGOVOR(?:[AEIU]|OM)?|REKLAMACIJ\w|PROTEST\w*|ZALI(?:M|MO|O|LA"
    r"|LI)(?: BIH)? SE"
    r"|SE (?:\w+ )?ZALIM(?:O)?|PRIGOVARAM(?:O)?|OSPORAVAM(?:O)?|APPEAL(?:S|ING)?|OBJECTIONS?"
    r"|COMPLAINTS?"
    r"|(?:I|WE)(?: \w+){0,3} (?:OBJECT|DISPUTE|COMPLAIN))\b"
)
_NOT = r"NO|NOT|DONT|WONT|NEVER|WITHOUT|NE|NEMAM|NEMAMO|NEMA|NECU|NECEMO|NIJE|NISAM|BEZ|NIKAKV\w+"
# All that may stand between "no" and "appeal" while the one is still about the other.
_BETWEEN = (
    r"ANY|AN?|TO|HAVE|WISH|WANT|INTEND|GOING|MAKE|LODGE|FILE|REASON|FURTHER|OR|COMMENTS|DA|SE|BIH"
    r"|OVO"
    r"|ZELIM|ULAZEM|ULOZIM|ULAGATI|PODNOSIM|PISEM|NAMERU|NAMERAVAM|RAZLOGA|ZA|NI|NITI|ILI"
    r"|PRIMEDB\w+"
)
_DENIED_BEFORE = re.compile(rf"\b(?:{_NOT})(?: (?:{_NOT}|{_BETWEEN}))* $")
_DENIED_AFTER = re.compile(r" (?:\w+ )?(?:NEMAM|NEMAMO|NEMA|NE ULAZEM|NE PISEM|NECU|NECEMO)\b.*")
# Talk about an appeal: a question, a condition, thanks for a ruling, or taking one back.
_ONLY_ABOUT = re.compile(
    r"\b(?:AKO|UKOLIKO|DA LI|MOGU LI|KAKO|KADA?|KOME|ROK\w*|MOZDA|HVALA NA|POVLACIM|ODUSTAJEM|IF"
    r"|HOW|WHEN"
    r"|WHETHER|DEADLINE|MAYBE|THANKS? (?:YOU )?FOR|WITHDRAW|NOT|NE|NIJE|NISAM)\b"
)
_DISPUTES = re.compile(
    r"\b(?:VEZ[AEIU]\w*|QSOS?|RED[AU]?|LINES?|POEN\w*|BOD\w*|POINTS?|SCORE|MNOZ\w+|MULT\w*"
    r"|PLASMAN\w*"
    r"|PLACE|MEST[OAU]|KATEGORIJ\w+|CATEGORY|GRES\w+|POGRES\w+|ERROR|MISTAKE|WRONG\w*|PROVER\w+"
    r"|CHECK\w*"
    r"|ZASTO|WHY|PRIZNA\w+|PONIST\w+|ODBI\w+|NE SLAZEM|DISAGREE|NEPRAV\w+|UNFAIR|TACN\w+|NETACN\w+"
    r"|REVIEW|RECOUNT|PREISPIT\w+|\d\d?[:.]?\d\d)\b"
)
_CLAUSE_ENDS = re.compile(
    r"(?<=\?)|[,;!]|[.:](?!\d)|\n\n| - |\b(?:PA|ALI|ZATO|JER|STOGA|BUT|SO|BECAUSE|AND)\b"
    r"|(?<=\w) I (?=ULAZ|PODN|ZAL)"
)
_FOLLOWS_UP = re.compile(
    r"\b(?:FURTHER TO|IN ADDITION TO|ADD TO|FOLLOW.?UP|(?:ABOUT|REGARDING|IN) MY|DOPUN\w+|DODAT\w+"
    r"|U (?:VEZI|SVOJOJ|MOJOJ))\b"
)
_BUT = re.compile(r"\b(?:ALI|MEDJUTIM|IPAK|MADA|SAMO|OSIM|BUT|HOWEVER|EXCEPT|THOUGH)\b")
_UNEASE = re.compile(r"\?|\b(?:NE|NI\w+|NEMA|NOT|NO|\w+NT|MOLI\w+|PLEASE|TREBA\w*|SHOULD)\b")
_ASKS = re.compile(
    r"\?|\b(?:MOLI[MOL]\w*|ZAMOLI\w+|PLEASE|PLS|PSE|KINDLY|DA LI|DAL|DALI|JE ?LI?|MOZE(?:TE)? LI"
    r"|MOGU LI"
    r"|(?:CAN|COULD|WOULD|WILL) YOU|(?:CAN|MAY|SHOULD|DO|AM) I|I (?:WANT|WISH|NEED|ASK|REQUEST"
    r"|WOULD LIKE)"
    r"|ID LIKE|ZELI[MO]+|ZELE[OL]\w* BIH|VOLE[OL]\w* BIH|HTE[OL]\w* BIH|TRAZIM|TREBA\w*|POVLACIM"
    r"|WITHDRAW\w*"
    r"|LET ME KNOW|\w{3,}(?:[AEU]JTE|ITE|CITE)|POVUCI|ISPRAVI|JAVI|OBRISI|IGNORE|DELETE|REMOVE"
    r"|CHANGE)\b"
)
_SENDS_A_LOG = re.compile(
    r"\b(?:PRILOG\w*|PRILAZEM|PRILOZEN\w*|SALJEM\w*|DOSTAVLJAM\w*|EVO|ATTACH\w*|ENCLOSED?|HERE ?I?S"
    r"|SENDING|RESEND\w*)\b"
)
_LANGUAGES: dict[Language, str] = {
    "en": r"ENGLISH|ENGLESKI|ENGLESKOM",
    "sr-Cyrl": r"CIRILIC\w+|CYRILLIC",
    "sr-Latn": r"LATINIC\w+|SRPSKI|SRPSKOM|SERBIAN",
}
_AROUND_A_LANGUAGE = re.compile(
    r"\b(?:IN|NA|PLEASE|PLS|MOLIM|VAS|WRITE|REPLY|ANSWER|SEND|TO|ME|MI|PISITE|SALJITE|ODGOVORITE"
    r"|ODGOVOR"
    r"|LETTERS|MAILS?|PORUKE|PISMA|JEZIK\w*|LANGUAGE|CAN|COULD|YOU|MOZE|MOZETE|LI|DA|PISETE|I"
    r"|PREFER"
    r"|THANKS|HVALA|UBUDUCE|73)\b"
)


def stance(text: str) -> Stance:
    """Whether these words, within the time for appeals, are one."""
    mentions = [_mention(clause) for clause in _clauses(text) if _APPEAL.search(clause)]
    if "appeal" in mentions:
        return "appeal"
    plain = _plain(text)
    named = {word for word in re.findall(r"\w+", fold(substance(text))) if is_call(word)}
    disputes = bool(named) or _DISPUTES.search(plain) is not None
    if "none" in mentions and "possible" not in mentions:
        return "possible" if disputes and _BUT.search(plain) else "none"
    is_thanks = re.search(r"\b(?:HVALA|THANKS?|CESTIT\w+|CONGRAT\w+)\b", plain)
    at_ease = is_thanks and not (named or _UNEASE.search(plain) or _BUT.search(plain))
    return "possible" if mentions or (disputes and not at_ease) else "none"


def asks_for_something(text: str) -> bool:
    return _ASKS.search(_plain(text)) is not None or stance(text) == "appeal"


def follows_up(text: str) -> bool:
    """As in "further to my appeal"."""
    return any(_FOLLOWS_UP.search(clause) and _APPEAL.search(clause) for clause in _clauses(text))


def announces_a_log(text: str) -> bool:
    return _SENDS_A_LOG.search(_plain(text)) is not None


def language_asked(line: str) -> Language | None:
    """From a line that says nothing else, such as "In English, please"."""
    rest = " ".join(re.findall(r"\w+", _AROUND_A_LANGUAGE.sub("", fold(line[:200]))))
    return next((name for name, words in _LANGUAGES.items() if re.fullmatch(words, rest)), None)


def _mention(clause: str) -> Stance:
    found = _APPEAL.search(clause)
    assert found is not None
    before, after = clause[: found.start()], clause[found.end() :]
    if _DENIED_BEFORE.search(before) or _DENIED_AFTER.fullmatch(after):
        return "none"
    if re.search(rf"\b(?:{_NOT})\b", found[0]):
        return "none"
    return "possible" if "?" in clause or _ONLY_ABOUT.search(before) else "appeal"


def _clauses(text: str) -> list[str]:
    lines = re.sub(r"(?m)^(.{0,45})\n", r"\1\n\n", _plain(text))  # a short line was not wrapped
    return [" ".join(clause.split()) for clause in _CLAUSE_ENDS.split(lines)]


def _plain(text: str) -> str:
    return re.sub("['’]", "", fold(text[:10_000]))
