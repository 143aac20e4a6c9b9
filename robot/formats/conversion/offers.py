"""What one source has to offer for the fields that are still empty in one QSO."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from robot.basics.memo import Memo
from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.records import Record, Source
from robot.formats.conversion.words import fits, is_a_report, is_same, placed, words_of
from robot.formats.log.exchange import Field, Layout
from robot.formats.log.model import Side
from robot.terms.bands import read_mode


@dataclasses.dataclass
class Values:
    """One side of one QSO, field by field."""

    words: dict[int, str] = dataclasses.field(default_factory=dict)
    sources: dict[int, Source] = dataclasses.field(default_factory=dict)
    extra: list[str] = dataclasses.field(default_factory=list)


class Step(NamedTuple):
    """A source, and how it is used in one log."""

    source: Source
    fields: frozenset[int]  # those that it may fill
    repeats: frozenset[int] = frozenset()  # those whose values it has again
    has_report: bool = False  # it begins with one
    spare: frozenset[str] = frozenset()  # words that every cell has, such as a template's 001


class Offer(NamedTuple):
    """The word that a cell gives for each field, and the words that are left over."""

    words: dict[int, str]
    left: list[str]


class Cells:
    """Reads what a record has in the cell of a source."""

    def __init__(self, layout: Layout) -> None:
        self._fields = layout.fields
        self._words = Memo[tuple[str, bool], list[str]](
            lambda cell: words_of(cell[0], layout, cell[1])
        )
        self._is_phone = Memo[str, bool](lambda mode: read_mode(mode) in ("SSB", "FM", "AM"))

    def words_in(self, source: Source, record: Record) -> list[str]:
        """The words of the cell, or none if it is a sentence."""
        words = self._words[record.cells[source.name], self._is_phone[record.mode]]
        is_a_sentence = len(words) > max(2, len(self._fields)) and "".join(words).isalpha()
        return [] if is_a_sentence else words

    def value_in(self, source: Source, record: Record) -> str:
        """The value in a look-up's cell. A name is its first word; a county may follow a state."""
        cell = record.cells.get(source.name, "").upper().rpartition(",")[2].strip()
        kind = "" if source.field is None else self._fields[source.field].kind
        if kind in ("locator", "square"):
            return cell[: 6 if kind == "locator" else 4]
        return cell.partition(" ")[0] if kind == "text" and not source.is_a_guess else cell


class Offers:
    """Puts the words of a cell into the fields of one side of the exchange."""

    def __init__(
        self,
        side: Side,
        cells: Cells,
        lookups: Sequence[Source],
        profile: ContestProfile,
        own_call: str,
    ) -> None:
        assert profile.layout
        self._side, self._cells, self._lookups = side, cells, lookups
        self._profile, self._own_call = profile, own_call
        self._fields = dict(enumerate(profile.layout.fields))

    def of(self, step: Step, record: Record, row: Values) -> Offer:
        """What the step's source offers for one record, of which `row` has the values so far."""
        source = step.source
        if source.holds == "lookup":
            return self._looked_up(step, record, row)
        words = self._cells.words_in(source, record)
        empty = {n: f for n, f in self._fields.items() if n in step.fields and n not in row.words}
        if source.holds == "number" and len(words) == 1 and words[0].isdecimal():
            return self._numbered(source, words[0], record, empty)
        if source.holds == "field" and len(words) == 1:
            return Offer({source.field: words[0]} if source.field in empty else {}, [])
        words = self._without_repeats(step, self._with_numbers(words, row), row, empty)
        instead = self._in_place_of_numbers(step, words, row, empty)
        words = [word for word in words if word not in instead.values()]
        if not words:
            return Offer(instead, [])
        known = {s.field: w for s in self._lookups[::-1] if (w := self._cells.value_in(s, record))}
        found, left = placed(words, empty, {n: w for n, w in known.items() if n is not None})
        return Offer(found | instead, left)

    def _numbered(
        self, source: Source, number: str, record: Record, empty: dict[int, Field]
    ) -> Offer:
        """The offer of a logger's serial number. Loggers write 0 where there is no number."""
        index = source.field
        if index is None or index not in empty or not number.strip("0"):
            return Offer({}, [])
        sends_listed = self._sends_listed(index, record) if self._side == "sent" else None
        if sends_listed == empty[index].has_two_sorts:  # by the rules, it sends no number
            return Offer({}, [])
        return Offer({index: number}, [])

    def _looked_up(self, step: Step, record: Record, row: Values) -> Offer:
        """The offer of a look-up, if its field is free and the station sends such a value."""
        index, word = step.source.field, self._cells.value_in(step.source, record)
        if index is None or not word:
            return Offer({}, [])
        field, before = self._fields[index], row.sources.get(index)
        if self._side == "sent" or field.optional or field.has_two_sorts:
            sends_listed = self._sends_listed(index, record)
            is_listed = field.is_listed(word) if field.has_two_sorts else True
            is_its_sort = sends_listed in (None, is_listed)
            is_a_postcode = step.source.is_a_place and not is_listed
            if not field.values[word] or not is_its_sort or is_a_postcode:
                return Offer({}, [])
        # What the station is goes before the logger's counter.
        was_counted = before is not None and before.holds == "number" and self._side == "sent"
        is_free = before is None or (was_counted and field.is_listed(word))
        return Offer({index: word} if is_free else {}, [])

    def _without_repeats(
        self, step: Step, words: list[str], row: Values, empty: dict[int, Field]
    ) -> list[str]:
        """The words without the report and the other values that the row has already."""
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
        """Joins a member's M in this cell to a number that the row has from another."""
        for index, number in row.words.items() if len(words) == 1 and words[0].isalpha() else ():
            if number.isdecimal() and self._fields[index].is_listed(words[0] + number):
                return [words[0] + number]
        return words

    def _in_place_of_numbers(
        self, step: Step, words: list[str], row: Values, empty: dict[int, Field]
    ) -> dict[int, str]:
        """The listed values that replace numbers in the row.

        M24 in the text goes before 24, or before the logger's counter, in another column.
        """
        return {
            index: word
            for index, value in row.words.items()
            if index in step.fields and value.isdecimal()
            for word in words
            if self._fields[index].is_listed(word)
            and not any(field.values[word] for field in empty.values())
        }

    def _sends_listed(self, index: int, record: Record) -> bool | None:
        call = self._own_call if self._side == "sent" else record.call.upper()
        return self._profile.sends_listed(index, call) if call else None
