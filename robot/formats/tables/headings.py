"""What each column of a table holds, by its heading in English or Serbian."""

import re
from typing import Literal, NamedTuple

from robot.formats.log.exchange import Layout
from robot.text.scripts import fold

Side = Literal["", "sent", "received"]
LOOSE = -1  # a column with a whole exchange, or with what no other column has


class Column(NamedTuple):
    """What one column of a table holds."""

    role: str = ""  # "day", "time", "frequency", "band", "mode", "call", "own_call" or "exchange"
    side: Side = ""
    field: int = LOOSE


_SAID: dict[Side, str] = {
    "sent": r"SENT\d?|SEND|SNT|S|TX|STX|OUT|GIVEN|POSLA\w+|POSL|PREDA\w+|PRED|DAT[AOI]?",
    "received": r"RECEIVED|RCVD?\d?|RECV?D?|RCD|R|RX|SRX|IN|PRIM\w*|PRIJEM",
}
_WHOSE: dict[Side, str] = {
    "sent": r"MY|MINE|OWN|MOJ[AE]?|SOPSTVEN\w",
    "received": r"HIS|HER|THEIR|YOUR|UR|NJEGOV\w?|KORESPONDENTA?",
}
_SIDES = {side: f"{words}|{_WHOSE[side]}" for side, words in _SAID.items()}
_LOCAL = re.compile(
    r"\b(LO[CK]ALN?\w?|MESNO|MJESNO|LT|CES?T|MES?Z|EES?T|SEV|(UTC|GMT) ?[+-] ?\d\d?)\b"
)
_ZONES = {"CET": 1, "MEZ": 1, "SEV": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}
_ROLES = {
    "call": r"CALL|CALLSIGN|ZNAK|POZIVNI|KORESPONDENT|CORRESPONDENT|STATION|STANICA|WORKED",
    "day": r"DATE|DATUM|DAY|DAN",
    "time": r"TIME|VREME|VRIJEME|UTC|GMT|QTR|DATETIME|CES?T|LT",
    "frequency": r"FREQ\w*|FREKV\w*|QRG|KHZ|MHZ",
    "band": r"BAND|OPSEG",
    "mode": r"MODE?|VRSTA|EMISIJA",
}
_KINDS = {
    "report": r"RST?|REPORT|RAPORT|RPRT|RPT",
    "locator square": r"LOC|LOK|LO[CK]ATOR|GRID|GRIDSQUARE|WWL|SQUARE|KVADRAT",
    "serial number": r"NR|NO|NUM|NUMBER|SERIAL|BROJ|BR|RB|REDNI|STX|SRX",
    "code text": r"CODE|KOD|OZNAKA|REG|TABLIC[AE]|PLATE|OKRUG|QTH",
}
# The names of fields that our own blank table translates, beyond those of their kinds.
_IN_SERBIAN = {"name": "IME", "zone": "ZONA", "member": "CLAN", "power": "SNAGA", "year": "GODINA"}
_IN_SERBIAN |= {"age": "GODINE", "county": "OKRUG", "district": "OKRUG", "exchange": "RAZMENA"}
_WHOLE = r"EXCH|EXCHANGE|RAZMENA|RAZMJENA|GRUPA|INFO|STRING|MSG"
_NOT_OF_THE_QSO = r"QSL|POINTS?|PTS|POENI?|BODOV[AI]|OFF|END|MULT\w*|MNOZ\w*"
_JOINED = re.compile(r"\b(RST|RS|NR|MY|HIS|[SR](?=RST|NR))(S|R|SENT|RCVD|CALL|LOC|GRID|RST|NR)\b")


def read_heading(text: str, layout: Layout | None) -> Column:
    """What a heading says that its column holds.

    A column that says nothing about the QSO, such as points or remarks, has no role.
    """
    words = _words(text)
    side = _side_in(words)
    if len(words) > 5 or _has(words, _NOT_OF_THE_QSO):
        return Column()
    if member_form(text, layout):
        return Column("exchange", side or "received")
    if layout and (index := _named_field(words, layout)) is not None:
        return Column("exchange", side, LOOSE if _has(words, _KINDS["report"]) else index)
    if kinds := [names.split() for names, pattern in _KINDS.items() if _has(words, pattern)]:
        return _column_of_a_kind(kinds, side, layout)
    if roles := [role for role, pattern in _ROLES.items() if _has(words, pattern)]:
        if roles[:2] == ["day", "time"] and _has(words, "TIME|VREME|VRIJEME"):
            return Column("time")
        return Column("own_call" if (roles[0], side) == ("call", "sent") else roles[0])
    is_only_a_side = side and all(re.fullmatch(_SIDES[side], word) for word in words)
    return Column("exchange", side) if is_only_a_side or _has(words, _WHOLE) else Column()


def _has(words: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _side_in(words: list[str]) -> Side:
    """The one side that the words name. "Sent" and "received" go before "my" and "his"."""
    sides = [side for side, pattern in _SAID.items() if _has(words, pattern)]
    sides = sides or [side for side, pattern in _WHOSE.items() if _has(words, pattern)]
    return sides[0] if len(sides) == 1 else ""


def _named_field(words: list[str], layout: Layout) -> int | None:
    """The first field, other than the report, whose own name is among the words."""
    for index, field in enumerate(layout.fields):
        is_named = set(fold(field.name).replace("_", " ").split()) <= {*words}
        if field.kind != "report" and (is_named or _IN_SERBIAN.get(field.name) in words):
            return index
    return None


def _column_of_a_kind(kinds: list[list[str]], side: Side, layout: Layout | None) -> Column:
    """The column under a heading that names kinds of field, as "Nr" and "RST and locator" do."""
    if not layout or (len(kinds) > 1 and "report" in kinds[0]):
        return Column("exchange", side)
    fields = layout.fields
    places = [index for index, field in enumerate(fields) if field.kind in kinds[0]]
    places = [index for index in places if fields[index].kind == "serial"] or places
    if places:
        return Column("exchange", side, places[0] if len(places) == 1 else LOOSE)
    if side and "code" in kinds[0] and any(field.forms for field in fields):
        return Column("exchange", side)  # a county in place of a serial
    return Column()


def side_of(text: str) -> Side:
    """The side that a heading names, such as "Sent" over several columns, or else ""."""
    column = read_heading(text, None)
    return column.side if column.role == "exchange" else ""


def member_form(text: str, layout: Layout | None) -> str:
    """The form of a member's number, such as M#, if the heading is for those, or else "".

    Members send such a number in place of a serial.
    """
    if not layout or not re.search(r"\b(MEMBER|CLAN)", fold(text[:80])):
        return ""
    serials = (field for field in layout.fields if field.kind == "serial")
    is_its_own = any(re.search("MEMBER|CLAN", fold(field.name)) for field in layout.fields)
    return (
        "" if is_its_own else next((form for f in serials for form in f.forms if "#" in form), "")
    )


def is_mine_or_his(text: str) -> bool:
    """Whether only a word such as "my" or "his" tells the heading's side."""
    words = _words(text)
    said, whose = ("|".join(patterns.values()) for patterns in (_SAID, _WHOSE))
    return _has(words, whose) and not _has(words, said)


def is_local(text: str) -> bool:
    """Whether a heading, or a line of the title, says that the times are local."""
    plain = fold(text[:200])
    is_about_time = re.search(r"TIME|VREME|VRIJEME|UTC|GMT|QTR", plain) or len(plain) < 5
    is_denied = re.search(r"\b(NOT|NE|NIJE)\b", plain)
    return bool(is_about_time and _LOCAL.search(plain) and not is_denied)


def named_offset(text: str) -> int:
    """The offset from UTC of the time zone that the text names, in minutes, or else 0."""
    plain = fold(text[:200])
    if found := re.search(r"(?:UTC|GMT) ?([+-]) ?(\d\d?)", plain):
        return 60 * int(found[1] + found[2])
    return 60 * next((_ZONES[word] for word in _words(text) if word in _ZONES), 0)


def _words(text: str) -> list[str]:
    plain = _JOINED.sub(r"\1 \2", fold(text[:80]).replace("(T)", "T").replace("/T", "T"))
    return re.findall(r"[A-Z0-9]+", re.sub(r"\bR\W*(BR?|BROJ)\b", "RB", plain))  # R is "redni"
