"""A QSO as ADIF or a table has it, and the columns in which its exchange may stand."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from robot.formats.contest_profile import ContestProfile
from robot.formats.log.model import NO_TIME, Doubt, Side
from robot.terms.bands import BANDS, read_frequency
from robot.terms.dates import read_date, read_time

# What a column has in it.
#   field   One field of the exchange, by its heading.
#   number  The logger's serial number, which it may write in any contest.
#   words   Any part of the exchange, or all of it.
#   remark  Free text, which may be the exchange.
#   lookup  What is known of a station, whether or not it was exchanged.
Holds = Literal["field", "number", "words", "remark", "lookup"]
_TRANSVERTED = 50_000  # kHz: from here up, the rig may show another band than is on the air


class Source(NamedTuple):
    """A column of a table, or a field of ADIF, in which the exchange may stand."""

    name: str  # as the file has it
    side: Side
    holds: Holds
    field: int | None = None  # of the contest's exchange
    is_headed: bool = False  # the entrant says what is in it, so even odd values are taken
    is_a_guess: bool = False  # the entrant is asked to check it
    is_a_place: bool = False  # a look-up that has no numbers of the exchange
    doubt: Doubt | None = None  # of what it says was sent


@dataclass
class Record:
    """One QSO, with each part as the file has it."""

    day: str
    time: str
    frequency: str
    band: str
    mode: str
    call: str
    cells: dict[str, str]  # by the name of the source
    own_call: str = ""
    operator: str = ""
    contest: str = ""
    is_claimed: bool = True
    header: dict[str, str] = field(default_factory=dict)  # Cabrillo tags that it gives


def minute_of(record: Record, profile: ContestProfile) -> int:
    """The record's time in minutes since 1970, or `NO_TIME` if it cannot be read."""
    return _minute(record.day, record.time, profile.day)


@lru_cache(maxsize=10_000)
def _minute(day: str, clock: str, near: date | None) -> int:
    days, time = read_date(day.upper(), near), read_time(clock.upper())
    return days[0] + time if days and time is not None else NO_TIME


@lru_cache(maxsize=4000)
def band_of(typed: str) -> str:
    """The band of a typed frequency or band's name, or "" if it is in none."""
    return (read_frequency(typed.strip()) or (0, ""))[1]


def channel_of(record: Record, profile: ContestProfile) -> str:
    """The record's frequency, or its band if it has none or the band is more believable."""
    by_frequency, named = band_of(record.frequency), band_of(record.band)
    if not named or named == by_frequency:
        return record.frequency or record.band or profile.only_band
    if not by_frequency:
        return record.band
    if (named in profile.bands) != (by_frequency in profile.bands):
        return record.band if named in profile.bands else record.frequency
    is_transverted = BANDS[named][0] >= max(_TRANSVERTED, BANDS[by_frequency][1])
    return record.band if is_transverted else record.frequency


def usual(values: Iterable[str]) -> str:
    """The commonest of the values that are not empty, or "" if all are."""
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), "")
