"""Judges by a source's whole column whether it holds a field of the exchange."""

from collections import Counter
from collections.abc import Iterable, Sequence

from robot.formats.conversion.offers import Cells, Offer, Values
from robot.formats.conversion.records import Record, Source
from robot.formats.conversion.words import FULL_REPORTS, fits, is_a_report, is_own_series
from robot.formats.log.exchange import Layout, plain
from robot.formats.log.model import Side

_SURELY = 0.8  # of a column of remarks must be nothing but the exchange


class Fitting:
    """The tests that a column must pass. `rows` has what each record has been given so far."""

    def __init__(
        self,
        side: Side,
        layout: Layout,
        cells: Cells,
        sources: Sequence[Source],
        records: Sequence[Record],
        rows: Sequence[Values],
    ) -> None:
        self._side, self._cells, self._sources = side, cells, sources
        self._fields = dict(enumerate(layout.fields))
        self._records, self._rows = records, rows

    def fields_for(self, source: Source, offers: list[Offer]) -> frozenset[int]:
        """The fields that a source may fill, judging by its offers for all records."""
        fitting = frozenset(n for n in self._fields if self._fits(source, n, offers))
        is_all_text = all(self._fields[index].kind == "text" for index in fitting)
        if source.holds == "remark" and is_all_text and not self._is_borne_out(source):
            return frozenset()  # any word would pass for a name
        return fitting

    def _fits(self, source: Source, index: int, offers: list[Offer]) -> bool:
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

    def _is_borne_out(self, remark: Source) -> bool:
        """Whether most of the remarks have a word that the logger has looked up too."""
        lookups = [source for source in self._sources if source.holds == "lookup"]
        return most(
            any(
                self._cells.value_in(s, record) in self._cells.words_in(remark, record)
                for s in lookups
            )
            for record in self._records
            if remark.name in record.cells
        )

    def _is_a_counter(self, source: Source, column: list[str]) -> bool:
        """Whether the column is only the logger's count of QSOs.

        A zone that counts up is no zone. Some loggers also leave their counter at 1.
        """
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
            if most(differs) and not is_stuck and 2 * len(both) > len(self._records):
                return True
        return False

    def _numbers_in(self, source: Source, record: Record, wanted: int) -> tuple[str, ...]:
        words = self._cells.words_in(source, record)
        numbers = tuple(plain(word) for word in words if word.isdecimal())
        has_report = words[:1] and words[0].isdecimal() and is_a_report(words[0])
        is_report = has_report and (len(numbers) > wanted or words[0] in FULL_REPORTS)
        return numbers[1:] if is_report else numbers

    def _is_needed(self, index: int, column: list[str]) -> bool:
        """Whether a look-up is needed. It never fills the odd gap among copied values."""
        field = self._fields[index]
        sorts = {field.is_listed(word) for word in column}
        have = (row.words[index] for row in self._rows if index in row.words)
        alike = sum(field.is_listed(word) in sorts for word in have)
        return alike == 0 if field.optional else alike < len(column)


def most(holds: Iterable[bool]) -> bool:
    """Whether more of them are true than false."""
    counts = Counter(holds)
    return counts[True] > counts[False]
