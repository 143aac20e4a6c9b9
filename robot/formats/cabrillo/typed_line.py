"""Reads one hand-typed Cabrillo QSO line with care. Tidy lines never come here."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from robot.formats.cabrillo.column_order import Plan
from robot.formats.log.exchange import ILLEGAL, Layout, Reading, Words, as_written
from robot.formats.log.model import ANY_MODE, NO_TIME, Qso
from robot.terms import calls
from robot.terms.bands import read_frequency, read_mode
from robot.terms.dates import moment, read_date, read_time
from robot.text.scripts import latin_readings

Remark = tuple[str, dict[str, Any]]  # a problem's code and arguments

AS_TYPED = Plan()
_MAX_WORDS = 24
_STRAY = ".:<>()[]*'`´’+=_-!#~^"
_RESPELLINGS = [
    (re.compile(pattern), spelling)
    for pattern, spelling in (
        (r"[Ø∅Ř]", "0"),
        (r"[‐‑–—−]", "-"),
        (r"[;|\"]|(?<!\d),|,(?!\d)", " "),
        (r"\b(\d\d?)\. ?(\d\d?)\. ?(\d{4})\b\.?", r"\1.\2.\3 "),
        (r"\b(\d\d?)\.? ([A-Z]{3,9}) (20\d\d)\b", r"\1-\2-\3"),
        (r"\b(20\d\d) (\d\d) (\d\d) (?=\d\d:?\d\d)", r"\1-\2-\3 "),
        (r"\b(?!CW|SSB)([A-Z]{3,9}) (\d\d?) +(20\d\d)\b", r"\2-\1-\3"),
        (r"(\d{4}-\d\d-\d\d)T?(?=\d)", r"\1 "),
        (r"([-./]\d\d?[-./]\d{1,4} +\d\d) (\d\d)\b", r"\1\2"),
        (r"^(\d) (\d{3})\b", r"\1\2"),
        (r"\b([A-Z]{2}\d) ([A-Z]{1,4}) (?=[1-5][1-9N]{1,2}\b)", r"\1\2 "),
        (r"(?<=\d) +(KHZ|MHZ|GHZ)\b", r"\1"),
        (r"(?<=\d) +(UTC|GMT)\b", ""),
        (r"^ *([\d.,]{2,11})(CW|PH|SSB|FM|RY|DG)", r"\1 \2"),
        (r"\b(CW|PH|SSB|FM|RY|DG)(?=\d{4}-)", r"\1 "),
        (r"(-\d\d +\d{4})(?=[A-Z]{1,2}\d|\d[A-Z]\d)", r"\1 "),
        (r"\b([BQ]?PSK) (31|63|125)\b", r"\1\2"),
        (r"(?<=[A-Z]) ?/ ?(?=(P|M|QRP)\b)", "/"),
    )
]


class Attempt(NamedTuple):
    """One reading of a QSO line, with what the entrant is to be told about it."""

    qso: Qso
    own_call: str
    remarks: list[Remark]
    cost: float  # how far from a tidy line this reading is
    typed: tuple[Words, Words] | None = None  # the words of the sent and the received exchange


class _Sides(NamedTuple):
    """One way to cut a line into the sent exchange, the worked call and the received exchange."""

    cost: float
    call: str
    sent: Reading
    received: Reading
    glued: bool
    typed: tuple[Words, Words]


def read_line(
    number: int, text: str, layout: Layout | None, near: date | None, plan: Plan = AS_TYPED
) -> Attempt:
    """Reads `text`, which is what follows "QSO:". Without a layout, exchanges stay as typed."""
    words = _words(text)
    blank = ("",) * len(layout.fields) if layout else ()
    qso = Qso(number, NO_TIME, 0, "", "", "", "", blank, blank)
    lacks, remarks = _read_head(qso, words, near)
    own_call = _take_own_call(words)
    sides = min(_sides(tuple(words), layout, plan, qso.mode in ("SSB", "FM")), default=None)
    if sides is None:
        lacks.append("call")
    else:
        if layout and plan.locator:
            sides = sides._replace(sent=_with_locator(layout, sides.sent, plan.locator))
        qso.guessed = sides.sent.guessed
        qso.call, qso.station = sides.call, calls.station(sides.call)
        qso.sent, qso.received = sides.sent.values, sides.received.values
    if lacks or sides is None:
        fault: Remark | None = ("unreadable_line", {"part": lacks[0]})
    else:
        fault = exchange_fault(layout, sides.sent, sides.received)
        remarks += _liberties(layout, sides, qso, text)
    if fault:
        qso.mark, remarks = "unreadable", [fault]
        if sides and _is_doubtful(sides.sent) and fault[0] != "missing_field":
            qso.sent = blank  # a doubtful reading must not be held against the partner
    cost = 10 * len(lacks) + (sides.cost if sides else 20)
    return Attempt(qso, own_call, remarks, cost, sides.typed if sides else None)


def _take_own_call(words: list[str]) -> str:
    """Takes the own call off the front, if it is there. A report that is glued to it stays."""
    if not (words and re.match(r"(?!\d\d|5NN)\w{3}", words[0])):
        return ""
    own_call = calls.spell(words.pop(0).strip(_STRAY))
    if not calls.is_call(own_call) and (glued := _call_and_report(own_call)):
        own_call, report = glued
        words.insert(0, report)
    return own_call


def _is_doubtful(reading: Reading) -> bool:
    return bool(reading.extra) or reading.cost >= ILLEGAL


def _with_locator(layout: Layout, sent: Reading, locator: str) -> Reading:
    values = (
        value or (field.mend(locator) or "" if field.kind in ("locator", "square") else "")
        for field, value in zip(layout.fields, sent.values, strict=True)
    )
    return sent._replace(values=tuple(values))


def exchange_fault(layout: Layout | None, sent: Reading, received: Reading) -> Remark | None:
    """What keeps a line with these exchanges from scoring, if anything."""
    if layout is None:
        return None if received.values else ("unreadable_line", {"part": "exchange"})
    if lacking := layout.lacking(sent.values, received.values):
        return "missing_field", {"side": lacking[0], "field": lacking[1]}
    if layout.is_doubtful(extra := sent.extra + received.extra):
        return "extra_field", {"words": " ".join(extra)}
    return None


def _words(text: str) -> list[str]:
    text = " ".join(text.upper().split())
    if text.count(",") > 5:
        text = text.replace(",", " ")
    for pattern, spelling in _RESPELLINGS:
        text = pattern.sub(spelling, text)
    return [word[:30] for word in text.split()[:_MAX_WORDS]]


def _read_head(qso: Qso, words: list[str], near: date | None) -> tuple[list[str], list[Remark]]:
    """Takes frequency, mode, date and time off the front. Returns the parts that it lacks."""
    days: list[int] = []
    remarks: list[Remark] = []
    numbers: list[tuple[str, bool]] = []  # with whether it came after the date
    for _ in range(5):
        if not words:
            break
        word = words[0]
        digits = word.replace("O", "0") if re.match(r"O?\d", word) else word
        mode = next(filter(None, map(read_mode, latin_readings(word))), None)
        mode = ANY_MODE if word == ANY_MODE else mode  # in a Cabrillo that we made
        frequency = read_frequency(word)
        if mode and not qso.mode:
            qso.mode = mode
        elif (
            not days
            and (numbers or not (frequency and frequency[1]))
            and (days := read_date(word, near) or read_date(digits, near))
        ):
            pass
        elif calls.is_call(calls.spell(word)) or (len(numbers) >= 2 and days and qso.mode):
            break
        elif word[0].isdigit() or digits[0].isdigit():
            numbers.append((digits, bool(days)))
        else:
            remarks.append(("extra_text", {"words": word}))
        words.pop(0)
    channel, time = _channel_and_time(numbers)
    if channel:
        qso.khz, qso.band = channel
    if days and time is not None:
        qso.minute = days[0] + time
    parts = {"date": days, "time": time is not None, "frequency": channel, "mode": qso.mode}
    if len(days) > 1:
        remarks.append(("date_assumed", {"date": f"{moment(days[0]):%Y-%m-%d}"}))
    return [part for part, found in parts.items() if not found], remarks


def _channel_and_time(numbers: list[tuple[str, bool]]) -> tuple[tuple[int, str] | None, int | None]:
    """Tells the frequency from the time. Each number comes with whether it followed the date."""
    channel = next(filter(None, (read_frequency(n) for n, late in numbers if not late)), None)
    clock = [n for n, late in numbers if late] or [n for n, _ in numbers[1:]]
    if channel is None and len(clock) == 2:  # the date came first, as in a paper log
        clock.sort(key=lambda word: bool((read_frequency(word) or (0, ""))[1]))
        channel = read_frequency(clock[1])
    return channel, read_time(clock[0]) if clock else None


def _sides(words: Words, layout: Layout | None, plan: Plan, phone: bool) -> Iterator[_Sides]:
    """Each way to cut the words into sent exchange, worked call and received exchange."""
    reach = 2 * len(layout.fields) + 1 if layout else len(words)
    for index, word in enumerate(words[:reach]):
        bare = word.strip(_STRAY)
        for cost, before, call, after in _calls_in(calls.spell(bare)):
            typed = (*words[:index], *before), (*after, *words[index + 1 :])
            sent, received = plan.arrange(*typed)
            if layout:
                own, theirs = layout.read(sent, phone), layout.read(received, phone)
            else:
                own, theirs = (
                    Reading(abs(len(sent) - len(received)) / 2, sent),
                    Reading(0, received),
                )
            mended = bool(before or after) or bare != word
            yield _Sides(cost + own.cost + theirs.cost, call, own, theirs, mended, typed)


def _calls_in(word: str) -> Iterator[tuple[float, Words, str, Words]]:
    """The calls that a word may hold, each with its cost and what is glued on either side."""
    if calls.is_call(word):
        yield 0, (), word, ()
    elif re.fullmatch(r"(?!\d\d)(?=.*[A-Z].*[A-Z])[A-Z0-9/?]{3,12}", word):
        yield 2.5, (), word, ()
    for cut in (0, *range(2, len(word) - 3)):
        before, rest = word[:cut], word[cut:]
        if re.fullmatch(r"\d\d?", before):
            continue
        if cut and calls.is_call(rest):
            yield 1 + cut / 100, (before,), rest, ()
        if glued := _call_and_report(rest):
            yield (2 + cut / 100 if cut else 1), (before,) if cut else (), glued[0], glued[1:]


def _call_and_report(word: str) -> tuple[str, str] | None:
    found = re.fullmatch(r"(.{2,}?[A-Z])([1-5][1-9].*)", word)
    return (found[1], found[2]) if found and calls.is_call(found[1]) else None


def as_read(layout: Layout | None, qso: Qso) -> str:
    """The QSO's exchanges and call as they were understood, to show to the entrant."""
    kinds = [field.kind for field in layout.fields] if layout else []
    sent, received = (
        [as_written(kind, value, qso.mode) for kind, value in zip(kinds, side, strict=False)]
        or side
        for side in (qso.sent, qso.received)
    )
    return " ".join(filter(None, (*sent, qso.call, *received)))


def _liberties(layout: Layout | None, sides: _Sides, qso: Qso, text: str) -> Iterator[Remark]:
    """What was assumed in order to read the line."""
    reading = as_read(layout, qso)
    if re.search("[\u0400-\u04ff]", text):
        yield "cyrillic_letters", {"reading": reading}
    elif sides.glued or sides.sent.mended or sides.received.mended:
        yield "fields_mended", {"reading": reading}
    if extra := sides.sent.extra + sides.received.extra:
        yield "extra_text", {"words": " ".join(extra)}
