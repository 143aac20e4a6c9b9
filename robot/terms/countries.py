"""Finds a call's country, continent and zones in AD1C's country file, cty.dat."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from robot.basics.memo import Memo
from robot.terms import calls

CONTINENTS = ("AF", "AN", "AS", "EU", "NA", "OC", "SA")
_ENTRY = re.compile(r"\s(=?[A-Z0-9/]+)(\S*)")
_AFLOAT = {"MM", "AM"}
_OF_THE_USA = re.compile(r"[KNW]|A[A-L]")


class Location(NamedTuple):
    """Where a call is, by the country file."""

    country: str = ""  # its main prefix; all is blank where nothing is known
    continent: str = ""
    cq_zone: str = ""
    itu_zone: str = ""


class Countries:
    """A country file that has been read. `locate[call]` gives a call's `Location`."""

    def __init__(self, text: str, wae: bool) -> None:
        """Reads the file's text. With `wae`, the countries of the WAE list count too.

        Raises `ValueError` if the text is no country file, or is cut short.
        """
        self.names: dict[str, str] = {}  # by main prefix
        self._entries: dict[str, tuple[Location, str]] = {}  # with what overrides the location
        self.locate: Memo[str, Location] = Memo(self._locate)
        *records, rest = text.split(";")
        if not records or rest.strip("\x1a \t\r\n"):
            raise ValueError
        countries = [[part.strip() for part in record.split(":", 8)] for record in records]
        # A star marks a country of the WAE list only. Its calls are also in their DXCC country.
        for name, cq, itu, continent, *_, main, entries in sorted(countries, key=_is_wae_only):
            if continent not in CONTINENTS:
                raise ValueError
            if wae or not main.startswith("*"):
                home = Location(main.lstrip("*").upper(), continent, str(int(cq)), str(int(itu)))
                self.names[home.country] = name
                found = _ENTRY.findall(f" {entries}".upper().replace(",", " "))
                self._entries |= {key: (home, marks) for key, marks in found}

    def _locate(self, call: str) -> Location:
        for key in () if is_afloat(call) else _keys(call):
            if key in self._entries:
                return _overridden(*self._entries[key])
        return Location()


@lru_cache(maxsize=4)
def read_countries(data: bytes, wae: bool) -> Countries:
    is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return Countries(data.decode("utf-16" if is_utf16 else "utf-8-sig", "replace"), wae)


def is_afloat(call: str) -> bool:
    """Whether the station is at sea or in the air, and so in no country."""
    return "/" in call and not _AFLOAT.isdisjoint(calls.suffixes(call))


def _is_wae_only(country: list[str]) -> bool:
    return len(country) > 7 and country[7].startswith("*")


def _keys(call: str) -> Iterator[str]:
    """The keys under which the file may have a call: the whole call, then its longest prefix."""
    yield f"={call}"
    home, added = calls.taken_apart(call) if "/" in call else (call, "")
    if home != call:
        yield f"={calls.station(call)}"
        if added.isdigit():  # KH6XYZ/4 is on the mainland
            yield from _prefixes(f"K{added}" if _OF_THE_USA.match(home) else calls.area_call(call))
        else:
            yield from _prefixes(added)
        yield f"={home}"
    is_stateside = home.startswith("KG4") and len(home) != 5  # else it is Guantanamo
    yield from _prefixes("KG" if is_stateside else home)


def _prefixes(call: str) -> list[str]:
    return [call[:length] for length in range(len(call), 0, -1)]


@lru_cache(maxsize=4096)
def _overridden(location: Location, marks: str) -> Location:
    """The country's location, with the zones or the continent that one entry gives instead."""
    patterns = {"cq_zone": r"\(0*(\d+)\)", "itu_zone": r"\[0*(\d+)]", "continent": r"{(\w\w)}"}
    found = {name: re.search(pattern, marks) for name, pattern in patterns.items() if marks}
    return location._replace(**{name: mark[1] for name, mark in found.items() if mark})
