"""Callsigns: their shape, their prefix, and which of them are one station."""

import re

from rapidfuzz.distance import OSA

from robot.terms.locator import is_locator
from robot.text.scripts import fold, latin_readings

_CORE = r"(?:[A-Z]{1,2}|[2-9][A-Z]|3DA|[A-Z]\d)\d{1,4}[A-Z](?:[A-Z0-9]{0,6}[A-Z])?"
_CALL = re.compile(rf"(?:[A-Z0-9]{{1,4}}/)?{_CORE}(?:/[A-Z0-9]{{1,4}}){{0,2}}")
_SAME_STATION = {"P", "M", "MM", "AM", "A", "J", "LH", "QRP", "QRPP", "PORT"}
# Prefixes of islands that have the shape of a whole call, such as VP2V.
_ISLANDS = re.compile(r"(?:VP[268]|VK[09]|CE0|PY0|HK0|FO0|FT\d|3D2|3Y0|KH[78]|JD1)[A-Z]")
# Of the endings of one letter, only these are countries; R is a rover, and B a beacon.
_ONE_LETTER_COUNTRIES = set("FGIKNW")
# These letters are a prefix by themselves. After any other, as in S5, the figure belongs to it.
_LETTER_PREFIXES = set("BFGIKMNRUW")
# Ř is what Ø turns into when a Western file is opened as Central European.
_ZEROS = str.maketrans("ØΦ∅Ř\\", "0000/")


def spell(word: str) -> str:
    """Spells a typed call in upper-case Latin letters, with plain zeros."""
    word = word.upper()
    return word if word.isalnum() and word.isascii() else latin_readings(word.translate(_ZEROS))[0]


def is_call(word: str) -> bool:
    return _CALL.fullmatch(word) is not None


def is_only_a_call(word: str) -> bool:
    """Whether the word is a call and no locator. KN04LP has the shape of both."""
    return is_call(word) and not is_locator(word)


def edits(first: str, second: str) -> int:
    """How many slips of the pen lie between two calls."""
    return OSA.distance(first, second)


def station(call: str) -> str:
    """The call without the endings, such as /P, that leave it the same station."""
    if "/" not in call:
        return call
    first, *rest = call.split("/")
    return "/".join([first, *(part for part in rest if part and part not in _SAME_STATION)])


def prefix(call: str) -> str:
    """The call's prefix, by the rules of the WPX contest."""
    if "/" not in call:
        return _leading(call)
    home, added = taken_apart(call)
    if not added:
        return _leading(home)
    if added.isdigit():
        leading = _leading(home)
        country = leading[:2] if home[:1] not in _LETTER_PREFIXES else ""
        return max(country, leading.rstrip("0123456789"), key=len) + added
    return _leading(added)


def taken_apart(call: str) -> tuple[str, str]:
    """The home call, and the prefix or the area's number that is added to it, if any."""
    parts = station(call).split("/")
    home = max(reversed(parts), key=lambda p: (is_call(p), not _ISLANDS.fullmatch(p), len(p)))
    place = parts.index(home)
    added = [*parts[:place], *filter(_says_where, parts[place + 1 :])]
    return home, next(iter(added), "")


def _says_where(ending: str) -> bool:
    """Whether an ending says where the station is, as /5 and /DL do, and /R and /YOTA do not."""
    return not ending.isalpha() or len(ending) == 2 or ending in _ONE_LETTER_COUNTRIES


def area_call(call: str) -> str:
    """The call as it would be in the area where it operates: SV5XYZ for SV0XYZ/5."""
    home, _ = taken_apart(call)
    return prefix(call) + home.removeprefix(_leading(home))


def entry_name(station: str, category: str) -> str:
    """The name by which a command means one of a station's entries, such as YU1XYZ_D."""
    return f"{station}_{fold(category).replace(' ', '-')}" if category else station


def is_mobile(call: str) -> bool:
    """Whether the call's ending says portable, in a car, on a ship, in the air, or a rover."""
    return not {"P", "M", "MM", "AM", "R"}.isdisjoint(suffixes(call))


def suffixes(call: str) -> list[str]:
    return call.split("/")[1:]


def _leading(part: str) -> str:
    """The call up to the end of its first number. A part without one gets a 0."""
    found = re.match(r".[A-Z]*\d+", part)
    return found[0] if found else part[:2] + "0"
