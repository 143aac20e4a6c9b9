"""QSOs from ADIF or a table, and the Cabrillo that is made of them."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from robot.formats import limits
from robot.formats.frame import Frame
from robot.formats.log.exchange import Field, Layout
from robot.formats.log.model import ANY_MODE, NO_CALL, NO_TIME, NotALog
from robot.terms.channel import BANDS, is_rtty, read_frequency, read_mode
from robot.terms.when import moment, read_date, read_time
from robot.text import one_line

_CABRILLO_MODES = {"SSB": "PH", "DIGI": "DG"}
_CABRILLO_BANDS = {"6m": "50", "4m": "70", "2m": "144", "70cm": "432", "23cm": "1.2G"}
# Minutes. A QSO this soon after the last is still part of the contest's run.
_PAUSE_IN_A_LOGBOOK, _PAUSE_IN_AN_EXPORT = 15, 60
_NEARBY = 3 * 60


@dataclass
class Record:
    """One QSO, with each part as the file has it."""

    day: str
    time: str
    frequency: str
    mode: str
    call: str
    sent: list[str]
    received: list[str]
    own_call: str = ""
    contest: str = ""
    header: dict[str, str] = field(default_factory=dict)  # Cabrillo tags that it gives


def exchange(
    layout: Layout | None, given: dict[int, str], loose: str, spare: dict[int, list[str]]
) -> list[str]:
    """The words of one side, in the contest's order.

    `given` holds the fields that have a place of their own in the file. The others are sought
    among the `loose` words, and then among their `spare` values.
    """
    words = loose.upper().split()
    if layout is None:
        return [*given.values(), *(word for word in words if word not in given.values())]
    for index, value in given.items():  # the loose words often repeat what is given
        read = layout.fields[index].values
        same = (w for w in words if read[w] and read[w] == read[value.upper()])
        if (twin := next(same, None)) and len(words) > len(layout.fields) - len(given):
            words.remove(twin)
    values = [
        given.get(index) or _take(field, words, spare.get(index, []))
        for index, field in enumerate(layout.fields)
    ]
    # What fitted no field takes the first empty place, so that the reader can name it.
    return [*filter(None, (value or (words.pop(0) if words else "") for value in values)), *words]


def _take(field: Field, words: list[str], spare: list[str]) -> str:
    for word in words:
        if field.values[word]:
            words.remove(word)
            return word
    return "" if words else next((v for v in spare if field.values[v.upper()]), "")


def of_the_contest(records: Sequence[Record], frame: Frame) -> tuple[list[Record], int]:
    """The contest's QSOs out of a whole logbook, and how many of the rest come close to being."""
    if not frame.periods:
        return list(records), 0
    minutes = [minute_of(record, frame) for record in records]
    start, end = min(p[0] for p in frame.periods), max(p[1] for p in frame.periods)
    near = [start - _NEARBY <= minute <= end + _NEARBY for minute in minutes]
    is_export = all(close or minute == NO_TIME for close, minute in zip(near, minutes, strict=True))
    fitting = [
        number
        for number, record in enumerate(records)
        if (near[number] or is_export) and _may_belong(record, frame, minutes[number], is_export)
    ]
    names = Counter(records[n].contest for n in fitting if is_inside(minutes[n], frame))
    usual = next((name for name, _ in names.most_common(1)), "")
    fitting = [n for n in fitting if not usual or records[n].contest in ("", usual)]
    pause = _PAUSE_IN_AN_EXPORT if is_export else _PAUSE_IN_A_LOGBOOK
    reached = sorted({*(edge for period in frame.periods for edge in period)})
    for number in sorted(fitting, key=lambda n: abs(2 * minutes[n] - start - end)):
        place = bisect_left(reached, minutes[number])
        if any(abs(m - minutes[number]) <= pause for m in reached[max(place - 1, 0) : place + 1]):
            reached.insert(place, minutes[number])
    run = {*reached, NO_TIME}
    taken = [records[n] for n in fitting if minutes[n] in run or is_inside(minutes[n], frame)]
    return taken, len(fitting) - len(taken)


def is_inside(minute: int, frame: Frame) -> bool:
    return any(first <= minute <= last for first, last in frame.periods)


def minute_of(record: Record, frame: Frame) -> int:
    days, time = read_date(record.day.upper(), frame.day), read_time(record.time.upper())
    return days[0] + time if days and time is not None else NO_TIME


def _may_belong(record: Record, frame: Frame, minute: int, is_export: bool) -> bool:
    """Outside the hours, the band or the mode, only a contest's exchange speaks for a QSO."""
    band = (read_frequency(record.frequency) or (0, ""))[1] or frame.only_band
    on_band, mode = band in frame.bands, frame.mode_at(minute)
    in_mode = mode in ("", ANY_MODE, read_mode(record.mode)) or not record.mode
    if on_band and in_mode and is_inside(minute, frame):
        return True
    needed = (
        [field for field in frame.layout.fields if not field.optional] if frame.layout else None
    )
    has_exchange = needed is not None and len(record.received) >= len(needed)
    return has_exchange and (on_band or is_export)


def as_cabrillo(records: Sequence[Record], header: dict[str, str], frame: Frame) -> str:
    if len(records) > limits.QSO_LINES:
        raise NotALog("too_many_lines", limit=limits.QSO_LINES)
    tags = {"CALLSIGN": _usual(record.own_call for record in records) or NO_CALL}
    for tag in dict.fromkeys(tag for record in records for tag in record.header):
        tags[tag] = _usual(record.header.get(tag, "") for record in records)
    tags |= {tag: value for tag, value in header.items() if value}
    tags["CALLSIGN"] = _word(tags["CALLSIGN"])
    lines = ["START-OF-LOG: 3.0", "CREATED-BY: logrobot"]
    # Without its colons, nothing that was typed in a cell can pass for a tag.
    lines += [f"{tag}: {_text(value)}" for tag, value in tags.items() if value]
    lines += [_line(record, tags["CALLSIGN"], frame) for record in records]
    return "\n".join([*lines, "END-OF-LOG:", ""])


def _line(record: Record, own_call: str, frame: Frame) -> str:
    days, time = read_date(record.day.upper(), frame.day), read_time(record.time.upper())
    day = f"{moment(days[0]):%Y-%m-%d}" if len(days) == 1 else _word(record.day)
    clock = _word(record.time) if time is None else f"{time // 60:02}{time % 60:02}"
    typed = _word(record.mode).rstrip(".")
    mode = read_mode(typed) or typed or frame.mode_at(minute_of(record, frame))
    mode = "RY" if mode == "DIGI" and is_rtty(typed) else mode
    sent, received = (" ".join(map(_word, side)) for side in (record.sent, record.received))
    return (
        f"QSO: {_frequency(record.frequency or frame.only_band):>5}"
        f" {_CABRILLO_MODES.get(mode, mode):<2} {day} {clock} {own_call:<13} {sent:<14}"
        f" {_word(record.call):<13} {received}"
    ).rstrip()


def _frequency(typed: str) -> str:
    khz, band = read_frequency(typed.strip()) or (0, "")
    if khz or not band:
        return str(khz or _word(typed))
    low = BANDS[band][0]
    return str(low) if low < 30_000 else _CABRILLO_BANDS.get(band, band)


def _word(text: str) -> str:
    return re.sub(r"[\s:;|]", "", one_line(normalize("NFKC", text[:30]))).upper()


def _text(value: str) -> str:
    return " ".join(one_line(value, 200).replace(":", " ").split())


def _usual(values: Iterable[str]) -> str:
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), "")
