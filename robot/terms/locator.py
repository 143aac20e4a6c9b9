"""Maidenhead locators and IARU Region 1 distances."""

import math
import re

LOCATOR = r"[A-R]{2}\d\d[A-X]{2}"
SQUARE = r"[A-R]{2}\d\d"
_KM_PER_DEGREE = 111.2
_VALID = re.compile(f"{LOCATOR}|{SQUARE}", re.ASCII)


def is_locator(text: str) -> bool:
    return _VALID.fullmatch(text) is not None


def mend_locator(word: str) -> str:
    """Mends a mistyped locator: its first six characters, with O or 0 and I or 1 as needed."""
    if not re.fullmatch(r"[A-Z01]{2}[\dOIL]{2}(?:[A-Z01]{2}(?:[\dO]{2}(?:[A-Z]{2})?)?)?", word):
        return word
    letters, digits = str.maketrans("01", "OI"), str.maketrans("OIL", "011")
    return word[:2].translate(letters) + word[2:4].translate(digits) + word[4:6].translate(letters)


def distance(a: str, b: str) -> int:
    """The whole kilometres between the centres of two locators, plus one."""
    (lat_a, lon_a), (lat_b, lon_b) = _centre(a), _centre(b)
    along = math.cos(lat_a) * math.cos(lat_b) * math.cos(lon_b - lon_a)
    arc = math.acos(max(-1.0, min(1.0, math.sin(lat_a) * math.sin(lat_b) + along)))
    # An exact 139 km comes out of the floats as 138.99999999999 for some pairs.
    return int(math.degrees(arc) * _KM_PER_DEGREE + 1e-6) + 1


def bearing(a: str, b: str) -> int:
    """The direction of locator `b` as seen from `a`, in degrees from north."""
    (lat_a, lon_a), (lat_b, lon_b) = _centre(a), _centre(b)
    east = math.sin(lon_b - lon_a) * math.cos(lat_b)
    north = math.cos(lat_a) * math.sin(lat_b)
    north -= math.sin(lat_a) * math.cos(lat_b) * math.cos(lon_b - lon_a)
    return round(math.degrees(math.atan2(east, north))) % 360


def rings(a: str, b: str) -> int:
    """How many big squares apart two locators are: 0 in the same, 1 in the eight around it."""
    east, north = (abs(_square(a, axis) - _square(b, axis)) for axis in (0, 1))
    return max(min(east, 180 - east), north)


def _square(locator: str, axis: int) -> int:
    return (ord(locator[axis]) - 65) * 10 + int(locator[2 + axis])


def _centre(locator: str) -> tuple[float, float]:
    """The latitude and the longitude of a locator's centre, in radians."""

    def offset(axis: int) -> float:
        inside = (ord(locator[4 + axis]) - 64.5) / 24 if len(locator) == 6 else 0.5
        return _square(locator, axis) + inside

    return math.radians(offset(1) - 90), math.radians(offset(0) * 2 - 180)
