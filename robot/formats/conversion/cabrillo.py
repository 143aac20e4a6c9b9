"""Writes the plain Cabrillo that is made of ADIF or a table."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from robot.formats import limits
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.records import Record, channel_of, minute_of, usual
from robot.formats.log.model import NO_CALL, NotALog
from robot.terms.bands import BANDS, is_rtty, read_frequency, read_mode
from robot.terms.dates import moment, read_date, read_time
from robot.text.outside import one_line

_CABRILLO_MODES = {"SSB": "PH", "DIGI": "DG"}
_CABRILLO_BANDS = {"6m": "50", "4m": "70", "2m": "144", "70cm": "432", "23cm": "1.2G"}


class Line(NamedTuple):
    """A QSO line to be written: its record, and the words of both exchanges."""

    record: Record
    sent: list[str]
    received: list[str]


def as_cabrillo(lines: Sequence[Line], header: dict[str, str], profile: ContestProfile) -> str:
    """The text of the whole log. The tags in `header` go before those that the records give."""
    if len(lines) > limits.QSO_LINES:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    tags = {"CALLSIGN": NO_CALL}
    for tag in dict.fromkeys(tag for line in lines for tag in line.record.header):
        tags[tag] = usual(line.record.header.get(tag, "") for line in lines)
    tags |= {tag: value for tag, value in header.items() if value}
    tags["CALLSIGN"] = _word(tags["CALLSIGN"])
    written = ["START-OF-LOG: 3.0", "CREATED-BY: logrobot"]
    # Without its colons, nothing that was typed in a cell can pass for a tag.
    written += [f"{tag}: {_text(value)}" for tag, value in tags.items() if value]
    written += [_line(line, tags["CALLSIGN"], profile) for line in lines]
    return "\n".join([*written, "END-OF-LOG:", ""])


def _line(line: Line, own_call: str, profile: ContestProfile) -> str:
    record = line.record
    day, time = _day(record.day, profile.day), read_time(record.time.upper())
    clock = _word(record.time) if time is None else f"{time // 60:02}{time % 60:02}"
    typed = _word(record.mode).rstrip(".")
    mode = read_mode(typed) or typed or profile.mode_at(minute_of(record, profile))
    mode = "RY" if mode == "DIGI" and is_rtty(typed) else mode
    sent, received = (" ".join(map(_word, side)) for side in (line.sent, line.received))
    return (
        f"{'QSO' if record.is_claimed else 'X-QSO'}: {_frequency(channel_of(record, profile)):>5}"
        f" {_CABRILLO_MODES.get(mode, mode):<2} {day} {clock} {own_call:<13} {sent:<14}"
        f" {_word(record.call):<13} {received}"
    ).rstrip()


@lru_cache(maxsize=4000)
def _day(typed: str, near: date | None) -> str:
    days = read_date(typed.upper(), near)
    return f"{moment(days[0]):%Y-%m-%d}" if len(days) == 1 else _word(typed)


@lru_cache(maxsize=4000)
def _frequency(typed: str) -> str:
    khz, band = read_frequency(typed.strip()) or (0, "")
    if khz or not band:
        return str(khz or _word(typed))
    low = BANDS[band][0]
    return str(low) if low < 30_000 else _CABRILLO_BANDS.get(band, band)


@lru_cache(maxsize=10_000)
def _word(text: str) -> str:
    return re.sub(r"[\s:;|]", "", one_line(normalize("NFKC", text[:30]))).upper()


def _text(value: str) -> str:
    return " ".join(one_line(value, 200).replace(":", " ").split())
