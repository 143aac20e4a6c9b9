"""Finds the cells of a table that was typed as text, with spaces between its columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.logbook import is_inside
from robot.formats.conversion.records import band_of
from robot.formats.conversion.words import fits, is_a_report, is_own_series, own_series
from robot.formats.log.exchange import Layout
from robot.formats.log.model import NotALog
from robot.formats.tables.cells import Row, clock, is_blank, is_ditto, plain_day
from robot.formats.tables.columns import TITLE_ROWS, is_headings
from robot.formats.tables.headings import LOOSE, Column, member_form, read_heading, side_of
from robot.terms import calls
from robot.terms.bands import read_mode
from robot.terms.dates import DAY, read_date, read_time

_MOST_LINES, _MOST_WORDS = 5000, 24  # nobody types more
_WORD = re.compile(
    r"\b[A-Z]{1,2} ?\d [A-Z]{1,4}(?= +5[1-9N]+\b)"
    r"|\d\d?\. \d\d?\. \d{4}\.?|-\|\|-|(?i:[\d.,]+ [KMG]HZ\b)|[^\s|;]+"
)
_REMARK = re.compile(r"(?i)\s*(?:»|SOAPBOX|X-[A-Z]+:)")
_BETWEEN = ("/", ",", ":", "->", ">", "<")  # only keep columns apart
_CHUNK = re.compile(r"\S+(?: \S+)*")
# What it costs to leave a cell empty, to put a word where it does not fit, and to have no call.
_EMPTY, _ODD, _NO_CALL = 1.5, 3.0, 6.0


class Typed(NamedTuple):
    """The rows of a typed table. Without `has_headings`, its row of headings is our guess."""

    rows: list[Row]
    has_headings: bool


class _Word(NamedTuple):
    text: str
    at: int  # where it begins in its line


def read_typed(text: str, profile: ContestProfile, may_guess: bool) -> Typed | None:
    """Cuts the text into rows of cells, or gives None if it is no typed log.

    Some of its lines must have a time, a call and an exchange. It needs headings too, unless
    `may_guess`.
    """
    if not profile.layout or text.count("\n") > _MOST_LINES:
        return None
    lines = [line.expandtabs()[:300] for line in text.split("\n") if line.strip()]
    lines = [line for line in lines if not _REMARK.match(line)]
    words = [_words_of(line) for line in lines]
    qsos = [number for number, own in enumerate(words) if _is_a_qso(own)]
    if not qsos:
        return None
    above = range(qsos[0] - 1, max(qsos[0] - 6, -1), -1)
    found = ((n, headings) for n in above if (headings := _headings(lines, n, profile)))
    start, headings = next(found, (qsos[0], []))
    has_headings = bool(headings)
    if may_guess and not headings:
        headings = _by_position([words[number] for number in qsos], profile)
    if not headings:
        return None
    cutter, names = _Cutter(headings, profile, has_headings), [word.text for word in headings]
    # A line that is no QSO stands to the right of the columns, so that none takes it for its own.
    body = [
        cutter.cells(own) if _may_be_a_qso(own) else [*[""] * len(names), " ".join(line.split())]
        for line, own in list(zip(lines, words, strict=True))[start + has_headings :]
    ]
    title = [_CHUNK.findall(line) for line in lines[:start][: TITLE_ROWS - 2]]
    names = names if has_headings else _with_sides(names, body)
    return Typed([*title, [], names, *body], has_headings)


def _words_of(line: str) -> list[_Word]:
    """The words of a line, with a call typed as YU 1 AB joined, and 599/001 taken apart."""
    line = re.sub(r"(?<!\S)(5[1-9N]{1,2})/", r"\1 ", line)
    found = ((w[0], w[0].replace(" ", ""), w.start()) for w in _WORD.finditer(line))
    words = (_Word(joined if _is_a_call(joined) else text, at) for text, joined, at in found)
    return [word for word in words if word.text not in _BETWEEN]


def _is_a_qso(words: list[_Word]) -> bool:
    texts = [word.text for word in words]
    has_both = any(map(_is_a_call, texts)) and any(map(_is_a_time, texts))
    return has_both and _figures(words) > 2 and 2 * _figures(words) > len(words)


def _may_be_a_qso(words: list[_Word]) -> bool:
    """Whether the line is a QSO, even with a slip in its time or its call.

    Such a line must be named, not passed over.
    """
    texts = [word.text for word in words]
    has_a_call, has_a_time = any(map(_is_a_call, texts)), any(map(_is_a_time, texts[:4]))
    if has_a_call and has_a_time:
        return 3 * _figures(words) > len(words) or any(map(is_a_report, texts))
    return (has_a_call or has_a_time) and _figures(words) > 2 and any(map(is_a_report, texts))


def _figures(words: list[_Word]) -> int:
    return sum(any(map(str.isdigit, word.text)) or is_ditto(word.text) for word in words)


def _is_a_call(word: str) -> bool:
    return calls.is_only_a_call(calls.spell(word.strip(",.")))


def _is_a_time(word: str) -> bool:
    return len(word) > 3 and read_time(clock(word.upper().rstrip(","))) is not None


def _headings(lines: list[str], number: int, profile: ContestProfile) -> list[_Word]:
    """The headings in line `number`, or none unless they are those of a log."""
    line = re.sub(r"(?i)^\s*QsoOrder|\|", lambda found: " " * len(found[0]), lines[number])
    chunks = [_Word(chunk[0], chunk.start()) for chunk in _CHUNK.finditer(line)]
    headings = [heading for chunk in chunks for heading in _headings_in(chunk, profile.layout)]
    if not is_headings([heading.text for heading in headings], profile):
        return []
    # "Sent" and "Received" may stand in the line above, each over its columns.
    over = _CHUNK.finditer(lines[number - 1]) if number else ()
    sides = [found for found in over if side_of(found[0])]

    def with_its_side(heading: _Word) -> _Word:
        column = read_heading(heading.text, profile.layout)
        if len(sides) != 2 or column.role != "exchange" or column.side:
            return heading
        nearest = min(sides, key=lambda s: max(s.start() - heading.at, heading.at - s.end()))
        return heading._replace(text=f"{nearest[0]} {heading.text}")

    return list(map(with_its_side, headings))


def _headings_in(chunk: _Word, layout: Layout | None) -> Iterator[_Word]:
    """Cuts words with one space between them into headings. "RST sent" is one heading."""
    current, at = "", chunk.at
    for word in re.finditer(r"\S+", chunk.text):
        if current and not _goes_on(current, word[0], layout):
            yield _Word(current, at)
            current, at = "", chunk.at + word.start()
        current = f"{current} {word[0]}".strip()
    yield _Word(current, at)


def _goes_on(heading: str, word: str, layout: Layout | None) -> bool:
    """Whether the word continues this heading, and does not begin the next."""
    old, new = read_heading(heading, layout), read_heading(word, layout)
    if word[0] == "(" or re.fullmatch(r"(?i)loka?l\w*|local|rada|sign|CES?T", word):
        return True
    if old.role == new.role == "exchange":
        just_a_side = [bool(side_of(text)) and " " not in text for text in (heading, word)]
        is_bare = [c.field == LOOSE for c in (old, new)]
        old_is_side, new_is_side = (a and b for a, b in zip(just_a_side, is_bare, strict=True))
        return (old_is_side and not new.side) or (new_is_side and not old.side)
    is_my_call = new.role == "call" and re.fullmatch(r"(?i)my|his|moj|own", heading)
    return bool(is_my_call) or (old.role == new.role != "" and old.role != "exchange")


def _by_position(qsos: list[list[_Word]], profile: ContestProfile) -> list[_Word]:
    """Headings for lines that have none, by what the words in each place look like."""
    qsos = [[word for word in words if not is_blank(word.text)] for words in qsos]
    size = Counter(map(len, qsos)).most_common(1)[0][0]
    usual = [words for words in qsos if len(words) == size]
    columns = [[words[place].text.rstrip(",") for words in usual] for place in range(size)]
    names: dict[int, str] = {}

    def name(heading: str, test: Callable[[str], object], before: int = size) -> None:
        counts = {n: sum(map(bool, map(test, columns[n]))) for n in range(before) if n not in names}
        best = max(counts, key=counts.__getitem__, default=None)
        if best is not None and 2 * counts[best] > len(usual):
            names[best] = heading

    for place, column in enumerate(columns):
        if len(usual) > 1 and len(set(column)) == 1 and _is_a_call(column[0]):
            names[place] = "My call"
    name("Call", _is_a_call)
    name("Time", lambda word: _is_a_time(word) and _is_in_the_hours(word, profile))
    if "Time" not in names.values():
        name("Time", _is_a_time)
    if not {"Call", "Time"} <= {*names.values()}:
        return []
    name("Date", lambda word: len(word) > 4 and _is_a_day(word, profile))
    name("Mode", lambda word: read_mode(word) and not _is_a_value(word, profile))
    first_report = next((n for n, own in enumerate(columns) if is_a_report(own[0].upper())), size)
    head = min(first_report, max(n for n, heading in names.items() if heading == "Call") + 2)
    name("Frequency", lambda word: len(word) > 1 and band_of(word) in profile.bands, head)
    if 0 not in names and 1 in names and is_own_series([w.rstrip(".)") for w in columns[0]]):
        names[0] = "#"
    return _with_exchanges(names, size)


def _with_exchanges(names: dict[int, str], size: int) -> list[_Word]:
    """All headings, with the places that have no name taken as the two exchanges.

    Those stand on either side of the call, or one after the other.
    """
    left = [place for place in range(size) if place not in names]
    starts = [place for place in left if place - 1 not in left]
    if not left or len(starts) > 2:
        raise NotALog("table_columns", columns="")
    headings = [*names.items(), (starts[0], "Sent"), (starts[-1], "Received")]
    return [_Word(heading, 0) for _, heading in sorted(headings, key=lambda item: item[0])]


def _with_sides(names: Row, rows: list[Row]) -> Row:
    """The headings, with "Sent" on the exchange that counts up or never changes."""
    places = names.index("Sent"), names.index("Received")
    cells = (
        [row[n] for row in rows if row[n] and not is_ditto(row[n].split()[-1])] for n in places
    )
    first, second = map(own_series, cells)
    if not (first or second):
        raise NotALog("table_columns", columns="")
    turned = {"Sent": "Received", "Received": "Sent"}
    return names if first >= second else [turned.get(name, name) for name in names]


def _is_in_the_hours(word: str, profile: ContestProfile) -> bool:
    time = read_time(clock(word.upper())) or 0
    return any(is_inside(edge // DAY * DAY + time, profile) for p in profile.periods for edge in p)


def _is_a_day(word: str, profile: ContestProfile) -> bool:
    has_marks = len(word) == len("20130315") or re.search(r"[-./]", word)
    return bool(
        has_marks and not band_of(word) and read_date(plain_day(word, profile.day), profile.day)
    )


def _is_a_value(word: str, profile: ContestProfile) -> bool:
    fields = profile.layout.fields if profile.layout else ()
    return word.upper() not in ("CW", "SSB") and any(f.values[word.upper()] for f in fields)


class _Cutter:
    """Shares a line's words out among the columns, in the way that fits them best."""

    def __init__(self, headings: list[_Word], profile: ContestProfile, has_places: bool) -> None:
        assert profile.layout
        self._profile, self._fields = profile, profile.layout.fields
        self._columns = [read_heading(heading.text, profile.layout) for heading in headings]
        self._places = [heading.at for heading in headings] if has_places else []
        self._layouts = {column.side: self._rest_of(column) for column in self._columns}
        self._for_members = [member_form(heading.text, profile.layout) for heading in headings]
        self._cost = lru_cache(maxsize=50_000)(self._cost_of)

    def cells(self, words: list[_Word]) -> Row:
        words = [w for w in words if self._places or not is_blank(w.text)][:_MOST_WORDS]
        texts = [word.text.rstrip(",") or word.text for word in words]
        best: dict[int, tuple[float, Row]] = {0: (0, [])}  # by the number of words used
        for number, column in enumerate(self._columns):
            is_last, ways = number == len(self._columns) - 1, dict[int, tuple[float, Row]]()
            widest = len(self._fields) + 2 if column.field == LOOSE and column.side else 2
            for used, (cost, cells) in best.items():
                ends = range(used, min(used + widest, len(words)) + 1)
                for end in [len(words)] if is_last else ends:
                    own = self._cost(column, tuple(texts[used:end]))
                    # Only its place tells a member's number from a serial.
                    is_a_member = self._for_members[number] and end - used == 1
                    total = cost + (-_EMPTY if is_a_member else own)
                    if self._places and end > used:  # only to settle a tie
                        total += abs(words[used].at - self._places[number]) / 1000
                    if end not in ways or total < ways[end][0]:
                        ways[end] = total, [*cells, " ".join(texts[used:end])]
            best = ways
        return best[len(words)][1]

    def _rest_of(self, loose: Column) -> Layout:
        """The fields of a loose column's side that have no column of their own."""
        own = {column.field for column in self._columns if column.side == loose.side}
        own |= {column.field for column in self._columns if not column.side} - {LOOSE}
        return Layout([field for index, field in enumerate(self._fields) if index not in own])

    def _cost_of(self, column: Column, typed: tuple[str, ...]) -> float:
        """How badly these words fit the column. 0 is a perfect fit."""
        words = tuple(word.upper() for word in typed)
        if not column.role:
            return 0.5 + 0.4 * len(words) * any(map(is_a_report, words)) + 0.1 * len(words)
        if len(words) == 1 and (is_ditto(typed[0]) or is_blank(typed[0])):
            return 0.1
        if column.role == "exchange" and column.field == LOOSE:
            return self._cost_of_exchange(self._layouts[column.side], typed)
        if not words:
            is_optional = column.role == "exchange" and self._fields[column.field].optional
            return {"call": _NO_CALL, "time": _ODD}.get(column.role, 0.2 if is_optional else _EMPTY)
        if self._is_one(column, " ".join(words)):
            return 0.3 * (column.field > 0 and words[0] in ("59", "599"))
        return (_ODD + 1 if column.role != "call" else _ODD - 1) * len(words)

    def _cost_of_exchange(self, layout: Layout, typed: tuple[str, ...]) -> float:
        """How badly these words fit a whole exchange.

        A ditto mark stands for the report, or for whatever is missing.
        """
        words = tuple(word.upper() for word in typed if not is_ditto(word) and not is_blank(word))
        marks, reading = len(typed) - len(words), layout.read(words, phone=False)
        lacking = sum(not value for value in reading.values)
        unlikely = sum(word in ("59", "599") for word in words[1:]) + any(map(_is_a_call, words))
        unlikely += 3 * any(map(is_ditto, typed[:1])) * any(map(is_a_report, words[:-1]))
        late_marks = sum(map(is_ditto, typed[1:]))
        saved = 4 * min(marks, lacking) - 2 * max(marks - lacking, 0)
        return max(reading.cost - saved, 0) + 0.3 * unlikely + 0.2 * late_marks

    def _is_one(self, column: Column, text: str) -> bool:
        match column.role:
            case "day":
                return _is_a_day(text, self._profile)
            case "time":
                return read_time(clock(text)) is not None and len(text) > 2
            case "frequency" | "band":
                return bool(band_of(text))
            case "mode":
                return read_mode(text) is not None
            case "call" | "own_call":
                return calls.is_call(calls.spell(text))
        field = self._fields[column.field]
        return fits(field, text) and (field.kind != "report" or is_a_report(text))
