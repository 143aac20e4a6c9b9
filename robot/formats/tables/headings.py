"""What each column of a table holds, by its heading in English or Serbian."""

import re
from typing import Literal, NamedTuple

from robot.formats.log.exchange import Layout
from robot.text import fold

Side = Literal["", "sent", "received"]
LOOSE = -1  # a column with a whole exchange, or with what no other column has


class Column(NamedTuple):
    role: str = ""  # "day", "time", "frequency", "band", "mode", "call", "own_call" or "exchange"
    side: Side = ""
    field: int = LOOSE


_SIDES: dict[Side, str] = {
    "sent": r"SENT|SEND|SNT|S|TX|STX|OUT|GIVEN|POSLA\w+|POSL|PREDA\w+|PRED|DAT[AOI]?|MY|OWN"
    r"|MOJ[AE]?|SOPSTVEN\w",
    "received": r"RECEIVED|RCVD?|RECV?D?|RCD|R|RX|SRX|IN|HIS|THEIR|PRIM\w*|PRIJEM|NJEGOV\w?"
    r"|KORESPONDENTA?",
}
_ROLES = {
    "call": r"CALL|CALLSIGN|ZNAK|POZIVNI|KORESPONDENT|CORRESPONDENT|STATION|STANICA|WORKED",
    "day": r"DATE|DATUM|DAY|DAN",
    "time": r"TIME|VREME|VRIJEME|UTC|GMT|QTR|DATETIME",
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
_JOINED = re.compile(r"\b(RST|RS|NR|MY)(S|R|SENT|RCVD|CALL|LOC|GRID)\b")


def read_heading(text: str, layout: Layout | None) -> Column:
    """A column that says nothing about the QSO, such as points or remarks, has no role."""
    plain = _JOINED.sub(r"\1 \2", fold(text[:80]).replace("(T)", "T").replace("/T", "T"))
    words = re.findall(r"[A-Z0-9]+", re.sub(r"\bR\W*(BR?|BROJ)\b", "RB", plain))  # R is "redni"

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in words)

    sides = [side for side, pattern in _SIDES.items() if has(pattern)]
    side: Side = sides[0] if len(sides) == 1 else ""
    if len(words) > 5 or has("QSL|POINTS?|PTS|POENI?|BODOV[AI]|OFF|END|MULT\\w*|MNOZ\\w*"):
        return Column()
    fields = layout.fields if layout else ()
    for index, field in enumerate(fields):
        is_named = set(fold(field.name).replace("_", " ").split()) <= {*words}
        if field.kind != "report" and (is_named or _IN_SERBIAN.get(field.name) in words):
            return Column("exchange", side, LOOSE if has(_KINDS["report"]) else index)
    kinds = [names.split() for names, pattern in _KINDS.items() if has(pattern)]
    roles = [role for role, pattern in _ROLES.items() if has(pattern)]
    if roles and not kinds:
        if roles[:2] == ["day", "time"] and has("TIME|VREME|VRIJEME"):
            return Column("time")
        return Column("own_call" if (roles[0], side) == ("call", "sent") else roles[0])
    if len(kinds) > 1 and "report" in kinds[0]:
        return Column("exchange", side)
    if kinds and layout:
        places = [index for index, field in enumerate(fields) if field.kind in kinds[0]]
        serial = [index for index in places if fields[index].kind == "serial"]
        places = serial or places
        return (
            Column("exchange", side, places[0] if len(places) == 1 else LOOSE)
            if places
            else Column()
        )
    alone = side and all(re.fullmatch(_SIDES[side], word) for word in words)
    return Column("exchange", side) if kinds or alone or has(_WHOLE) else Column()


def side_of(text: str) -> Side:
    """Of a heading that stands over several columns."""
    column = read_heading(text, None)
    return column.side if column.role == "exchange" else ""
