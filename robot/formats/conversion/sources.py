"""Chooses, once for a whole log, where each field of the exchange comes from.

The sources are tried in order, the copied before the looked-up. Each is taken for the fields that
those before it have left empty, and only if its whole column fits them.
"""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from robot.basics.memo import Memo
from robot.formats.conversion.records import Record, Source, usual
from robot.formats.conversion.words import (
    fits,
    is_a_report,
    is_own_series,
    is_same,
    placed,
    words_of,
)
from robot.formats.frame import Frame
from robot.formats.log.exchange import Field, Layout, plain
from robot.formats.log.model import Side
from robot.terms.channel import read_mode

_FULL_REPORTS = ("599", "59", "5NN")
_SURELY = 0.8  # of a column of remarks must be nothing but the exchange


@dataclasses.dataclass
class Values:
    """One side of one QSO, field by field."""

    words: dict[int, str] = dataclasses.field(default_factory=dict)
    sources: dict[int, Source] = dataclasses.field(default_factory=dict)
    extra: list[str] = dataclasses.field(default_factory=list)


class _Step(NamedTuple):
    source: Source
    fields: frozenset[int]  # those that it may fill
    repeats: frozenset[int] = frozenset()  # those whose values it has again
    has_report: bool = False  # it begins with one
    spare: frozenset[str] = frozenset()  # words that every cell has, such as a template's 001


class _Offer(NamedTuple):
    words: dict[int, str]
    left: list[str]


class Choice:
    """How one side of the exchange is read from each record of a log."""

    def __init__(
        self,
        side: Side,
        sources: Sequence[Source],
        records: Sequence[Record],
        frame: Frame,
        own_call: str,
    ) -> None:
        assert frame.layout
        self._side, self._frame, self._own_call = side, frame, own_call
        self._layout: Layout = frame.layout
        self._fields = dict(enumerate(frame.layout.fields))
        self._words = Memo[tuple[str, bool], list[str]](
            lambda cell: words_of(cell[0], self._layout, cell[1])
        )
        self._is_phone = Memo[str, bool](lambda mode: read_mode(mode) in ("SSB", "FM", "AM"))
        self._sources = [source for source in sources if source.side == side]
        lookups = [source for source in self._sources if source.holds == "lookup"]
        guesses = [source for source in lookups if source.is_a_guess]
        guesses.sort(key=lambda source: -self._legal(source, records))
        self._lookups = [source for source in lookups if not source.is_a_guess] + guesses
        self._steps: list[_Step] = []
        self._records, self._rows = records, [Values() for _ in records]
        for source in (*(s for s in self._sources if s.holds != "lookup"), *self._lookups):
            step = self._step_for(source)
            self._steps.append(step)
            for record, row in zip(records, self._rows, strict=True):
                self._take(step, record, row)
        self._read = {id(record): row for record, row in zip(records, self._rows, strict=True)}

    def of(self, record: Record) -> Values:
        if (row := self._read.get(id(record))) is None:
            row = Values()
            for step in self._steps:
                self._take(step, record, row)
        return row

    def is_whole(self, record: Record) -> bool:
        words = self.of(record).words
        needed = ((n, f) for n, f in self._fields.items() if not f.optional)
        return all(n in words and fits(f, words[n]) for n, f in needed)

    def _step_for(self, source: Source) -> _Step:
        filled = [(r, row) for r, row in self._each() if source.name in r.cells]
        cells = [(self._words_in(source, record), row.words) for record, row in filled]

        def is_repeated(index: int) -> bool:
            both = [(words, row[index]) for words, row in cells if index in row]
            return _most(any(is_same(word, value) for word in words) for words, value in both)

        step = _Step(source, frozenset(self._fields))
        if source.holds in ("words", "remark"):
            others = [n for n, field in self._fields.items() if field.kind != "report"]
            has_report = _most(len(words) > 1 and words[0] in _FULL_REPORTS for words, _ in cells)
            step = step._replace(repeats=frozenset(filter(is_repeated, others)))
            step = step._replace(has_report=has_report)
        offers = [self._offer(step, record, row) for record, row in filled]
        left = Counter(word for offer in offers for word in set(offer.left))
        spare = frozenset(word for word, n in left.items() if n > 1 and 2 * n > len(offers))
        fitting = (n for n in self._fields if self._fits(source, n, offers))
        step = step._replace(fields=frozenset(fitting), spare=spare)
        is_all_text = all(self._fields[index].kind == "text" for index in step.fields)
        if source.holds == "remark" and is_all_text and not self._is_borne_out(source):
            return step._replace(fields=frozenset())  # any word would pass for a name
        return step

    def _is_borne_out(self, remark: Source) -> bool:
        """Whether most of the remarks have a word that the logger has looked up too."""
        return _most(
            any(self._value_in(s, record) in self._words_in(remark, record) for s in self._lookups)
            for record in self._records
            if remark.name in record.cells
        )

    def _fits(self, source: Source, index: int, offers: list[_Offer]) -> bool:
        """Whether what the source would put into this field is that field."""
        field, column = self._fields[index], [o.words[index] for o in offers if index in o.words]
        if not column:  # it may yet have something in a QSO outside the contest's hours
            return source.holds == "words"
        if field.kind not in ("serial", "report") and self._is_a_counter(source, column):
            return False
        if source.is_headed:
            return True
        if source.holds == "number" and field.kind == "serial" and self._is_overruled(source):
            return False
        if source.holds == "remark":
            clean = (o for o in offers if not o.left and field.values[o.words.get(index, "")])
            is_wanted = 2 * len(column) > len(self._records) or field.optional
            return is_wanted and sum(1 for _ in clean) >= _SURELY * len(column)
        if source.holds == "lookup" and not self._is_needed(index, column):
            return False
        return 2 * sum(fits(field, word) for word in column) >= len(column)

    def _is_a_counter(self, source: Source, column: list[str]) -> bool:
        """A zone that counts up is no zone. Some loggers also leave their counter at 1."""
        if source.holds == "lookup" or not all(word.isdecimal() for word in column):
            return False
        numbers = sorted(map(int, column))
        if self._side == "sent" and source.holds == "number":
            return len(numbers) < 2 or numbers[0] != numbers[-1] or numbers[0] == 1
        counts_up = numbers == list(range(1, len(numbers) + 1))
        in_order = column in (sorted(column, key=int), sorted(column, key=int, reverse=True))
        return counts_up and in_order and len(numbers) > (1 if self._side == "sent" else 3)

    def _is_overruled(self, number: Source) -> bool:
        """Whether another column has all of the exchange's numbers, and others than this one."""
        column = [
            record.cells[number.name] for record in self._records if number.name in record.cells
        ]
        if self._side == "received" and len(column) > 1 and not is_own_series(column):
            return False  # it was copied, and is no counter
        wanted = sum(field.kind in ("serial", "number") for field in self._fields.values())
        for source in (source for source in self._sources if source.holds == "words"):
            both = [r for r in self._records if source.name in r.cells and number.name in r.cells]
            theirs = [self._numbers_in(source, record, wanted) for record in both]
            is_stuck = len(both) > 1 and len(set(theirs)) == 1
            differs = (
                len(numbers) >= wanted and plain(record.cells[number.name]) not in numbers
                for record, numbers in zip(both, theirs, strict=True)
            )
            if _most(differs) and not is_stuck and 2 * len(both) > len(self._records):
                return True
        return False

    def _numbers_in(self, source: Source, record: Record, wanted: int) -> tuple[str, ...]:
        words = self._words_in(source, record)
        numbers = tuple(plain(word) for word in words if word.isdecimal())
        has_report = words[:1] and words[0].isdecimal() and is_a_report(words[0])
        is_report = has_report and (len(numbers) > wanted or words[0] in _FULL_REPORTS)
        return numbers[1:] if is_report else numbers

    def _is_needed(self, index: int, column: list[str]) -> bool:
        """A look-up never fills the odd gap among values that were copied."""
        field = self._fields[index]
        sorts = {field.is_listed(word) for word in column}
        have = (row.words[index] for row in self._rows if index in row.words)
        alike = sum(field.is_listed(word) in sorts for word in have)
        return alike == 0 if field.optional else alike < len(column)

    def _take(self, step: _Step, record: Record, row: Values) -> None:
        if not step.fields or step.source.name not in record.cells:
            return
        words, left = self._offer(step, record, row)
        if words:
            is_kept = step.source.is_headed or self._layout.is_doubtful(tuple(left))
            row.extra += [word for word in left if word not in step.spare] if is_kept else []
        row.words |= words
        row.sources |= dict.fromkeys(words, step.source)

    def _offer(self, step: _Step, record: Record, row: Values) -> _Offer:
        source = step.source
        if source.holds == "lookup":
            return self._looked_up(step, record, row)
        words = self._words_in(source, record)
        empty = {n: f for n, f in self._fields.items() if n in step.fields and n not in row.words}
        if source.holds == "number" and len(words) == 1 and words[0].isdecimal():
            return self._numbered(source, words[0], record, empty)
        if source.holds == "field" and len(words) == 1:
            return _Offer({source.field: words[0]} if source.field in empty else {}, [])
        words = self._without_repeats(step, self._with_numbers(words, row), row, empty)
        instead = self._in_place_of_numbers(step, words, row, empty)
        words = [word for word in words if word not in instead.values()]
        if not words:
            return _Offer(instead, [])
        known = {s.field: w for s in self._lookups[::-1] if (w := self._value_in(s, record))}
        found, left = placed(words, empty, {n: w for n, w in known.items() if n is not None})
        return _Offer(found | instead, left)

    def _numbered(
        self, source: Source, number: str, record: Record, empty: dict[int, Field]
    ) -> _Offer:
        """Loggers write 0 where there is no number."""
        index = source.field
        if index is None or index not in empty or not number.strip("0"):
            return _Offer({}, [])
        sends_listed = self._sends_listed(index, record) if self._side == "sent" else None
        if sends_listed == empty[index].has_two_sorts:  # by the rules, it sends no number
            return _Offer({}, [])
        return _Offer({index: number}, [])

    def _looked_up(self, step: _Step, record: Record, row: Values) -> _Offer:
        index, word = step.source.field, self._value_in(step.source, record)
        if index is None or not word:
            return _Offer({}, [])
        field, before = self._fields[index], row.sources.get(index)
        if self._side == "sent" or field.optional or field.has_two_sorts:
            sends_listed = self._sends_listed(index, record)
            is_listed = field.is_listed(word) if field.has_two_sorts else True
            is_its_sort = sends_listed in (None, is_listed)
            is_a_postcode = step.source.is_a_place and not is_listed
            if not field.values[word] or not is_its_sort or is_a_postcode:
                return _Offer({}, [])
        # What the station is goes before the logger's counter.
        was_counted = before is not None and before.holds == "number" and self._side == "sent"
        is_free = before is None or (was_counted and field.is_listed(word))
        return _Offer({index: word} if is_free else {}, [])

    def _without_repeats(
        self, step: _Step, words: list[str], row: Values, empty: dict[int, Field]
    ) -> list[str]:
        """Without the report and the other values that the row has already."""
        words = list(words)
        has_a_place = any(field.kind == "report" for field in empty.values())
        if len(words) > 1 and is_a_report(words[0]) and not has_a_place:
            known = [v for n, v in row.words.items() if self._fields[n].kind != "report"]
            new = [word for word in words if not any(is_same(word, value) for value in known)]
            if step.has_report or (words[0] in new and len(new) > len(empty)):
                del words[0]
        for index, value in row.words.items():
            twin = next((word for word in words if is_same(word, value)), "")
            is_needless = len(words) > len(empty) or not any(fits(f, twin) for f in empty.values())
            if twin and (index in step.repeats or is_needless):
                words.remove(twin)
        return words

    def _with_numbers(self, words: list[str], row: Values) -> list[str]:
        """A member's M may stand in one column, and the number in another."""
        for index, number in row.words.items() if len(words) == 1 and words[0].isalpha() else ():
            if number.isdecimal() and self._fields[index].is_listed(words[0] + number):
                return [words[0] + number]
        return words

    def _in_place_of_numbers(
        self, step: _Step, words: list[str], row: Values, empty: dict[int, Field]
    ) -> dict[int, str]:
        """M24 in the text goes before 24, or before the logger's counter, in another column."""
        return {
            index: word
            for index, value in row.words.items()
            if index in step.fields and value.isdecimal()
            for word in words
            if self._fields[index].is_listed(word)
            and not any(field.values[word] for field in empty.values())
        }

    def _words_in(self, source: Source, record: Record) -> list[str]:
        words = self._words[record.cells[source.name], self._is_phone[record.mode]]
        is_a_sentence = len(words) > max(2, len(self._fields)) and "".join(words).isalpha()
        return [] if is_a_sentence else words

    def _value_in(self, source: Source, record: Record) -> str:
        """Of a look-up: a name is its first word, and a county may follow its state."""
        cell = record.cells.get(source.name, "").upper().rpartition(",")[2].strip()
        kind = "" if source.field is None else self._fields[source.field].kind
        if kind in ("locator", "square"):
            return cell[: 6 if kind == "locator" else 4]
        return cell.partition(" ")[0] if kind == "text" and not source.is_a_guess else cell

    def _legal(self, source: Source, records: Sequence[Record]) -> int:
        assert source.field is not None
        values = self._fields[source.field].values
        return sum(bool(values[self._value_in(source, record)]) for record in records)

    def _sends_listed(self, index: int, record: Record) -> bool | None:
        call = self._own_call if self._side == "sent" else record.call.upper()
        return self._frame.sends_listed(index, call) if call else None

    def _each(self) -> Iterable[tuple[Record, Values]]:
        return zip(self._records, self._rows, strict=True)


def fill_with_the_usual(rows: Sequence[Values], layout: Layout) -> None:
    """What a station sends all the time is often written only once."""
    for index, field in enumerate(layout.fields):
        column = {row.words[index] for row in rows if index in row.words}
        value = usual(column)
        is_steady = len(column) == 1 and (field.kind != "serial" or field.is_listed(value))
        for row in rows if is_steady and field.kind != "report" and field.values[value] else ():
            row.words.setdefault(index, value)


def sources_of(rows: Iterable[Values]) -> dict[int, list[Source]]:
    """Those that each field has come from, the most used first."""
    counts: dict[int, Counter[Source]] = defaultdict(Counter)
    for row in rows:
        for index, source in row.sources.items():
            counts[index][source] += 1
    return {
        index: [source for source, _ in counts[index].most_common()] for index in sorted(counts)
    }


def _most(holds: Iterable[bool]) -> bool:
    counts = Counter(holds)
    return counts[True] > counts[False]
