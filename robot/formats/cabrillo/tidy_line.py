"""Reads a Cabrillo line that is just as a logger writes it. Any other is for `typed_line.py`."""

from datetime import date
from functools import lru_cache

from robot.formats.log.exchange import Layout
from robot.formats.log.model import Qso
from robot.formats.log.sent import UNKNOWN
from robot.terms import calls
from robot.terms.bands import read_frequency, read_mode
from robot.terms.dates import read_date, read_time

TRANSMITTERS = ("0", "1")
_remembered = lru_cache(maxsize=20_000)


def read_tidy(number: int, line: str, layout: Layout, near: date | None) -> tuple[Qso, str] | None:
    """Reads a tidy line as its QSO and its own call, or gives None if it is not tidy."""
    words, size = line.split(), len(layout.fields)
    if len(words) == 8 + 2 * size and words[-1] in TRANSMITTERS:
        words.pop()
    if len(words) != 7 + 2 * size or words[0] != "QSO:":
        return None
    _, frequency, typed_mode, typed_day, typed_time, own, *rest = words
    call, day, time = rest[size], day_of(typed_day, near), time_of(typed_time)
    (khz, band), mode, station = channel_of(frequency), mode_of(typed_mode), station_of(call)
    own_words = zip(layout.fields, rest, strict=False)
    sent = tuple([f.values[word] or word * (word == UNKNOWN) for f, word in own_words])
    after = rest[size + 1 :]
    received = tuple([f.values[word] or "" for f, word in zip(layout.fields, after, strict=True)])
    if day is None or time is None or not (band and mode and station and is_call(own)):
        return None
    if not (all(sent) and all(received)):
        return None
    is_tidy = UNKNOWN not in sent
    return Qso(number, day + time, khz, band, mode, call, station, sent, received, is_tidy), own


@_remembered
def channel_of(word: str) -> tuple[int, str]:
    return read_frequency(word) or (0, "")


@_remembered
def day_of(word: str, near: date | None) -> int | None:
    days = read_date(word, near)
    return days[0] if len(days) == 1 else None


@_remembered
def station_of(call: str) -> str | None:
    station = calls.station(call)
    return station if calls.is_call(call) and calls.is_call(station) else None


mode_of = _remembered(read_mode)
time_of = _remembered(read_time)
is_call = _remembered(calls.is_call)
