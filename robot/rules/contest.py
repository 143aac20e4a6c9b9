"""A contest: its rules, and the questions that the rest of the robot asks of them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from robot.basics.tomlfile import nearest
from robot.formats.contest_profile import ContestProfile
from robot.formats.log.exchange import Field, Layout, Synonyms, pattern
from robot.formats.log.model import ANY_MODE, Qso
from robot.formats.reader import Reader
from robot.rules.schema import ExchangeField, Language, Period, Rules
from robot.terms import calls
from robot.terms.bands import BANDS, read_mode
from robot.terms.countries import Countries, read_countries
from robot.terms.dates import DAY, first_minute, moment, read_time
from robot.text.scripts import to_latin

CHECKLOG = "CHECKLOG"
COUNTRY_FILE = "cty.dat"  # its name among the contest's files, wherever it was found
NO_PERIOD = 0  # periods are numbered from 1


class Span(NamedTuple):
    """A period, in minutes since 1970."""

    number: int
    first: int
    last: int
    modes: frozenset[str]
    bands: frozenset[str]

    @property
    def moments(self) -> tuple[datetime, datetime]:
        return moment(self.first), moment(self.last)

    @property
    def day(self) -> date:
        return moment(self.first).date()

    @property
    def hours(self) -> str:
        """Its first and last minute in UTC, such as "17:00–17:29"."""
        days = self.last // DAY - self.first // DAY
        return f"{moment(self.first):%H:%M}–{moment(self.last):%H:%M}" + f" (+{days})" * bool(days)


class Contest:
    """One edition of a contest: its rules, with the text and the files that they came from.

    `text` is that of the contest file, and `files` are those that it names.
    """

    def __init__(
        self, id: str, rules: Rules, path: Path, text: str, files: dict[str, bytes]
    ) -> None:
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
        # The last two come from looking for the name among Python's packages.
        except (ZoneInfoNotFoundError, ValueError, OSError, TypeError, RecursionError):
            raise ValueError(
                f'calendar.timezone: "{name}" is not known. Write it like "Europe/Belgrade".'
            ) from None

    @property
    def utc_offset(self) -> int:
        """By how many minutes local time is ahead of UTC when the contest begins."""
        return (self.start.astimezone(self.zone).utcoffset() or timedelta()) // timedelta(minutes=1)

    @cached_property
    def countries(self) -> Countries:
        """The country file, read. Only a contest whose rules need it has one."""
        return read_countries(self.files[COUNTRY_FILE], self.rules.country_list == "WAE")

    def says_the_same(self, other: "Contest") -> bool:
        """Whether both have the same rules and files, whatever their comments and layout."""
        return (self.rules, self.files) == (other.rules, other.files)

    def spelt(self, text: str, language: str) -> str:
        """A name from the file, in the script of a letter in this language.

        Serbian Cyrillic turns Latin in letters that are not Cyrillic.
        """
        serbian = self.rules.language.startswith("sr")
        return to_latin(text) if serbian and language != "sr-Cyrl" else text

    def name_in(self, language: str) -> str:
        return self.spelt(self.rules.name, language)

    def layout(self) -> Layout:
        """The fields of the exchange, as the readers of logs need them."""
        return Layout(list(map(self._field, self.rules.exchange)))

    def _field(self, given: ExchangeField) -> Field:
        same_as = Synonyms(given.same_as) if given.same_as else None
        values = self.expand(given.values)
        return Field(given.name, given.type, values, given.may_be_empty, given.judged, same_as)

    def reader(self) -> Reader:
        return Reader(self.profile())

    def profile(self) -> ContestProfile:
        """All that the readers of logs need to know of this contest."""
        rules = self.rules
        periods = tuple((p.first, p.last) for p in self.periods)
        return ContestProfile(
            self.layout(),
            rules.date,
            tuple(rules.bands),
            periods,
            self.mode_at,
            rules.name,
            rules.convert,
            self.sends_listed,
            self.utc_offset,
        )

    def sends_listed(self, index: int, call: str) -> bool | None:
        """Whether the station is one of a field's `sent_by`. None where the call does not tell."""
        from robot.rules.stations import fits_call, is_nowhere  # which need this class

        who = self.rules.exchange[index].sent_by
        if who is None or who.sends or who.category or who.overlay or is_nowhere(self, call):
            return None
        return fits_call(self, who, call)

    def period_at(self, minute: int) -> int:
        return next((p.number for p in self.periods if p.first <= minute <= p.last), NO_PERIOD)

    def in_segment(self, khz: int, band: str, mode: str) -> bool:
        """Whether the frequency is in a segment that the rules allow for this mode.

        A bare band, or a band for which the rules name no segment, is always fine.
        """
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
        """The language in which the robot writes to this station."""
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
        """The stations in a list of calls, which may name other lists with "@name"."""
        return frozenset(map(calls.station, self.expand(items)))

    def value_test(self, items: Iterable[str]) -> Callable[[str], object]:
        """A test of whether a value is one of these, which may be patterns such as "M#"."""
        return re.compile(pattern(self.expand(items))).fullmatch

    def field_index(self, name: str) -> int:
        if name not in self.field_names:
            raise ValueError(f'the exchange has no "{name}". {nearest(name, self.field_names)}')
        return self.field_names.index(name)

    def field_of(self, *kinds: str) -> int | None:
        """The index of the first field of the exchange that has one of these types."""
        return next((i for i, f in enumerate(self.rules.exchange) if f.type in kinds), None)

    def scores(self, code: str, period: int, band: str, mode: str) -> bool:
        """Whether the category counts such a QSO. With no category, every QSO counts."""
        category = self.categories.get(code)
        return category is None or (
            (not category.periods or period in category.periods)
            and (not category.bands or band in category.bands)
            and allows(category.modes, mode)
        )

    def slot(self, code: str, qsos: Iterable[Qso] = ()) -> str:
        """Which of a station's logs this is. Where the category does not tell, the QSOs do."""
        return self._slots[code] if code in self._slots else self.slots_for(qsos)[0]

    def slots_for(self, qsos: Iterable[Qso]) -> list[str]:
        """The logs that these QSOs can be, the likeliest first."""
        separate = [code for code, slot in self._slots.items() if slot]
        lines = (
            [(self.period_at(qso.minute), qso.band, qso.mode) for qso in qsos] if separate else []
        )
        counts = Counter(line for line in lines if line[0] != NO_PERIOD)

        def fits(code: str) -> bool:
            scored = sum(n for line, n in counts.items() if self.scores(code, *line))
            return scored >= 0.8 * counts.total() > 0

        fitting = list(filter(fits, separate))
        scopes = list(map(self.scored_by, fitting))
        alike = [code for code in self.categories if scopes and self.scored_by(code) in scopes]
        return list(dict.fromkeys(self._slots[code] for code in (*fitting, *alike))) or [""]

    @cached_property
    def _slots(self) -> dict[str, str]:
        """For each category: "" for the main log, else the first code among its rivals."""
        slots = {c.code: c.code if c.separate_log else "" for c in self.rules.categories}
        order = list(slots)
        cells = {code: self.scored_by(code) for code, slot in slots.items() if slot}
        places = {code: {cell[:2] for cell in own} for code, own in cells.items()}
        for a, b in combinations(cells, 2):
            # Rivals score the same QSOs, as do single and multi-operator on one band.
            if slots[a] != slots[b] and places[a] == places[b] and cells[a] & cells[b]:
                kept, dropped = sorted((slots[a], slots[b]), key=order.index)
                slots = {code: kept if slot == dropped else slot for code, slot in slots.items()}
        return slots

    def scored_by(self, code: str) -> set[tuple[int, str, str]]:
        """Each period, band and mode of the contest that the category scores."""
        cells = (
            (p.number, band, mode) for p in self.periods for band in p.bands for mode in p.modes
        )
        return {cell for cell in cells if self.scores(code, *cell)}

    def mode_at(self, minute: int) -> str:
        """The mode of a QSO that names none: its period's only one, or any if all score alike."""
        nearest = min(self.periods, key=lambda p: max(p.first - minute, minute - p.last))
        if len(nearest.modes) == 1:
            return min(nearest.modes)
        rules = self.rules
        scopes: list[Sequence[str]] = [rules.scoring.once_per]
        scopes += [rule.per for rule in rules.multipliers] + [rule.per for rule in rules.limits]
        scopes += [rule.once_per or [] for rule in rules.bonuses]
        matters = any(rule.modes for rule in (*rules.points, *rules.bonuses)) or any(
            not {"mode", "digital mode"}.isdisjoint(scope) for scope in scopes
        )
        return "" if matters else ANY_MODE

    def minute_of(self, day: int, time: str) -> int:
        """A day and a time from the contest file, in minutes since 1970.

        `day` counts from the contest's date. The time is UTC, unless it ends in "local".
        """
        clock, _, is_local = time.partition(" ")
        minute = first_minute(self.rules.date) + day * DAY + (read_time(clock) or 0)
        ahead = self.zone.utcoffset(moment(minute).replace(tzinfo=None)) if is_local else None
        return minute - (ahead // timedelta(minutes=1) if ahead else 0)

    def _span(self, number: int, period: Period) -> Span:
        end_day = period.day if period.end_day is None else period.end_day
        return Span(
            number,
            self.minute_of(period.day, period.start),
            self.minute_of(end_day, period.end),
            frozenset(filter(None, map(read_mode, period.modes))),
            frozenset(period.bands or self.rules.bands),
        )


def allows(modes: list[str], mode: str) -> bool:
    """Whether the mode is among these. An empty list allows every mode."""
    return not modes or mode in map(read_mode, modes)
