"""A contest: its rules, and the questions that the rest of the robot asks of them."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from robot.formats import calls
from robot.formats.channel import BANDS, read_mode
from robot.formats.exchange import Field, Layout, pattern
from robot.formats.frame import Frame
from robot.formats.model import ANY_MODE, DAY, Exchange, Log, Qso, first_minute, moment
from robot.formats.reader import Reader
from robot.formats.when import read_time
from robot.rules.schema import Category, Language, Period, Rules, Station
from robot.text import to_latin
from robot.tomlfile import nearest

CHECKLOG = "CHECKLOG"
NO_PERIOD = 0  # periods are numbered from 1


class Span(NamedTuple):
    """A period, in minutes since 1970."""

    number: int
    first: int
    last: int
    modes: frozenset[str]
    bands: frozenset[str]


class Contest:
    def __init__(
        self, id: str, rules: Rules, path: Path, text: str, files: dict[str, bytes]
    ) -> None:
        """`text` is that of the contest file, and `files` are those that it names."""
        self.id, self.rules, self.path, self.text, self.files = id, rules, path, text, files
        self.periods = [self._span(n, period) for n, period in enumerate(rules.periods, 1)]
        self.first_minute = min(period.first for period in self.periods)
        self.last_minute = max(period.last for period in self.periods)
        self.categories = {category.code: category for category in rules.categories}
        self.field_names = [field.name for field in rules.exchange]
        self.modes_are_fixed = all(len(period.modes) == 1 for period in self.periods)

    @property
    def start(self) -> datetime:
        return moment(self.first_minute)

    @property
    def end(self) -> datetime:
        return moment(self.last_minute + 1)

    @property
    def zone(self) -> ZoneInfo:
        name = self.rules.calendar.timezone
        try:
            return ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f'calendar.timezone: "{name}" is not known. Write it like "Europe/Belgrade".'
            ) from None

    def says_the_same(self, other: "Contest") -> bool:
        """Comments and layout aside."""
        return (self.rules, self.files) == (other.rules, other.files)

    def spelt(self, text: str, language: str) -> str:
        """A name from the file. Serbian Cyrillic turns Latin in letters that are not Cyrillic."""
        serbian = self.rules.language.startswith("sr")
        return to_latin(text) if serbian and language != "sr-Cyrl" else text

    def name_in(self, language: str) -> str:
        return self.spelt(self.rules.name, language)

    def layout(self) -> Layout:
        fields = self.rules.exchange
        return Layout([Field(f.name, f.type, self.expand(f.values), f.optional) for f in fields])

    def reader(self) -> Reader:
        return Reader(self.frame())

    def frame(self) -> Frame:
        rules, periods = self.rules, tuple((p.first, p.last) for p in self.periods)
        bands, name = tuple(rules.bands), rules.name
        return Frame(self.layout(), rules.date, bands, periods, self.mode_at, name, rules.convert)

    def period_at(self, minute: int) -> int:
        return next((p.number for p in self.periods if p.first <= minute <= p.last), NO_PERIOD)

    def in_segment(self, khz: int, band: str, mode: str) -> bool:
        """A bare band, or a band for which the rules name no segment, is always fine."""
        low, high = BANDS.get(band, (0, 0))
        segments = [s for s in self.rules.segments if low <= s.low <= high]
        return (
            not khz
            or not segments
            or any(s.low <= khz <= s.high and allows(s.modes, mode) for s in segments)
        )

    def is_home(self, call: str) -> bool:
        return calls.prefix(call).startswith(tuple(self.rules.home_prefixes))

    def language_for(self, call: str) -> Language:
        neighbours = tuple(self.rules.neighbour_prefixes)
        if call and not self.is_home(call) and calls.prefix(call).startswith(neighbours):
            return "sr-Latn" if self.rules.language.startswith("sr") else self.rules.language
        foreign = call and self.rules.home_prefixes and not self.is_home(call)
        return "en" if foreign else self.rules.language

    def expand(self, items: Iterable[str]) -> list[str]:
        """The items in upper case, with each "@name" replaced by the list of that name."""
        words: list[str] = []
        for item in items:
            if not item.startswith("@"):
                words.append(calls.spell(item))
                continue
            if (listed := self.rules.lists.get(item[1:])) is None:
                known = [f"@{name}" for name in self.rules.lists]
                raise ValueError(f'there is no list "{item}" in [lists]. {nearest(item, known)}')
            text = listed if isinstance(listed, str) else " ".join(listed)
            words += map(calls.spell, re.findall(r"[^\s,;()]+", text))
        return words

    def empty_lists(self) -> list[str]:
        """The lists that the file leaves for the committee to fill."""
        names = [name for name in self.rules.lists if not self.expand([f"@{name}"])]
        left_open = re.search(r"(?m)^\s*unranked\s*=\s*\[\s*\]", self.text)
        return [*names, *["unranked"] * bool(left_open)]

    def stations(self, items: Iterable[str]) -> frozenset[str]:
        return frozenset(map(calls.station, self.expand(items)))

    def value_test(self, items: Iterable[str]) -> Callable[[str], object]:
        return re.compile(pattern(self.expand(items))).fullmatch

    def field_index(self, name: str) -> int:
        if name not in self.field_names:
            raise ValueError(f'the exchange has no "{name}". {nearest(name, self.field_names)}')
        return self.field_names.index(name)

    def field_of(self, *kinds: str) -> int | None:
        return next((i for i, f in enumerate(self.rules.exchange) if f.type in kinds), None)

    def call_test(self, who: Station) -> Callable[[str], bool]:
        listed = self.stations(who.calls)
        return lambda station: (
            (not who.calls or station in listed)
            and (who.where is None or self.is_home(station) == (who.where == "home"))
        )

    def exchange_test(self, who: Station) -> Callable[[Exchange], bool]:
        tests = [(self.field_index(name), self.value_test(v)) for name, v in who.sends.items()]
        return lambda exchange: all(test(exchange[index]) for index, test in tests)

    def may_enter(self, category: Category, log: Log) -> bool:
        def describes(who: Station) -> bool:
            if not self.call_test(who)(calls.station(log.call)):
                return False
            sends = self.exchange_test(who)
            return not who.sends or 2 * sum(sends(qso.sent) for qso in log.qsos) > len(log.qsos)

        invited = not category.open_to or any(map(describes, category.open_to))
        return invited and not any(map(describes, category.closed_to))

    def scores(self, code: str, period: int, band: str, mode: str) -> bool:
        """Whether the category counts such a QSO. With no category, every QSO counts."""
        category = self.categories.get(code)
        return category is None or (
            (not category.periods or period in category.periods)
            and (not category.bands or band in category.bands)
            and allows(category.modes, mode)
        )

    def slot(self, code: str, qsos: Iterable[Qso] = ()) -> str:
        """Which of a station's logs this is: "" for the main one, else a separate category.

        Where the category does not tell, the QSOs do.
        """
        if code in self.categories:
            return code if self.categories[code].separate_log else ""
        separate = [c.code for c in self.rules.categories if c.separate_log]
        lines = [(self.period_at(q.minute), q.band, q.mode) for q in qsos] if separate else []
        lines = [line for line in lines if line[0] != NO_PERIOD]
        for other in separate:
            if lines and sum(self.scores(other, *line) for line in lines) >= 0.8 * len(lines):
                return other
        return ""

    def mode_at(self, minute: int) -> str:
        """For a QSO that names no mode: the period's only one, or any if all score alike."""
        nearest = min(self.periods, key=lambda p: max(p.first - minute, minute - p.last))
        if len(nearest.modes) == 1:
            return min(nearest.modes)
        rules = self.rules
        scopes = [rules.scoring.once_per, *(rule.per for rule in rules.multipliers)]
        matters = any(rule.modes for rule in rules.points) or any("mode" in s for s in scopes)
        return "" if matters else ANY_MODE

    def _span(self, number: int, period: Period) -> Span:
        midnight = first_minute(self.rules.date)
        end_day = period.day if period.end_day is None else period.end_day
        return Span(
            number,
            midnight + period.day * DAY + (read_time(period.start) or 0),
            midnight + end_day * DAY + (read_time(period.end) or 0),
            frozenset(filter(None, map(read_mode, period.modes))),
            frozenset(period.bands or self.rules.bands),
        )


def allows(modes: list[str], mode: str) -> bool:
    return not modes or mode in map(read_mode, modes)
