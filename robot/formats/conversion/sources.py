"""Chooses, once for a whole log, where each field of the exchange comes from.

The sources are tried in order, the copied before the looked-up. Each is taken for the fields that
those before it have left empty, and only if its whole column fits them. `offers.py` says
what a source would put where, and `fitting.py` whether its column fits.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.fitting import Fitting, most
from robot.formats.conversion.offers import Cells, Offer, Offers, Step, Values
from robot.formats.conversion.records import Record, Source, usual
from robot.formats.conversion.words import FULL_REPORTS, fits, is_same
from robot.formats.log.exchange import Layout
from robot.formats.log.model import Side

_Filled = list[tuple[Record, Values]]  # the records that have a source's cell, with their values


class Choice:
    """How one side of the exchange is read from each record of a log."""

    def __init__(
        self,
        side: Side,
        sources: Sequence[Source],
        records: Sequence[Record],
        profile: ContestProfile,
        own_call: str,
    ) -> None:
        assert profile.layout
        self._layout: Layout = profile.layout
        self._fields, self._cells = dict(enumerate(profile.layout.fields)), Cells(profile.layout)
        self._steps: list[Step] = []
        own = [source for source in sources if source.side == side]
        lookups = self._lookups_in_order(own, records)
        self._offers = Offers(side, self._cells, lookups, profile, own_call)

        rows = [Values() for _ in records]
        self._fitting = Fitting(side, profile.layout, self._cells, own, records, rows)
        both = list(zip(records, rows, strict=True))
        for source in (*(s for s in own if s.holds != "lookup"), *lookups):
            self._add_step(source, [(r, row) for r, row in both if source.name in r.cells])
        self._read = {id(record): row for record, row in both}

    def of(self, record: Record) -> Values:
        """The values of any record, also of one that the choice was not made by."""
        if (row := self._read.get(id(record))) is None:
            row = Values()
            for step in self._steps:
                if step.source.name in record.cells:
                    self._take(step, self._offers.of(step, record, row), row)
        return row

    def is_whole(self, record: Record) -> bool:
        """Whether the record has a fitting value for each field that is not optional."""
        words = self.of(record).words
        needed = ((n, f) for n, f in self._fields.items() if not f.optional)
        return all(n in words and fits(f, words[n]) for n, f in needed)

    def _lookups_in_order(self, sources: list[Source], records: Sequence[Record]) -> list[Source]:
        """The look-ups that are sure, and then the guesses, by how many legal values they have."""

        def legal(source: Source) -> int:
            assert source.field is not None
            values = self._fields[source.field].values
            return sum(bool(values[self._cells.value_in(source, record)]) for record in records)

        lookups = [source for source in sources if source.holds == "lookup"]
        guesses = sorted((s for s in lookups if s.is_a_guess), key=legal, reverse=True)
        return [source for source in lookups if not source.is_a_guess] + guesses

    def _add_step(self, source: Source, filled: _Filled) -> None:
        """Tries a source on all fields, and then fills those that its column fits."""
        trial = self._trial_of(source, filled)
        offers = [self._offers.of(trial, record, row) for record, row in filled]
        fields = self._fitting.fields_for(source, offers)
        if not fields:
            return
        step = trial._replace(fields=fields, spare=_spare_words(offers))
        if fields != trial.fields and source.holds != "lookup":
            # With fewer fields to go into, the words may fall into other places.
            offers = [self._offers.of(step, record, row) for record, row in filled]
        for offer, (_, row) in zip(offers, filled, strict=True):
            self._take(step, offer, row)
        self._steps.append(step)

    def _trial_of(self, source: Source, filled: _Filled) -> Step:
        """A step that may fill any field, and knows what most of the source's cells repeat."""
        step = Step(source, frozenset(self._fields))
        if source.holds not in ("words", "remark"):
            return step
        cells = [(self._cells.words_in(source, record), row.words) for record, row in filled]

        def is_repeated(index: int) -> bool:
            both = [(words, row[index]) for words, row in cells if index in row]
            return most(any(is_same(word, value) for word in words) for words, value in both)

        others = [n for n, field in self._fields.items() if field.kind != "report"]
        has_report = most(len(words) > 1 and words[0] in FULL_REPORTS for words, _ in cells)
        return step._replace(repeats=frozenset(filter(is_repeated, others)), has_report=has_report)

    def _take(self, step: Step, offer: Offer, row: Values) -> None:
        words, left = offer
        if words and (step.source.is_headed or self._layout.is_doubtful(tuple(left))):
            row.extra += [word for word in left if word not in step.spare]
        row.words |= words
        row.sources |= dict.fromkeys(words, step.source)


def _spare_words(offers: list[Offer]) -> frozenset[str]:
    """The words that are left over in most of the cells."""
    left = Counter(word for offer in offers for word in set(offer.left))
    return frozenset(word for word, count in left.items() if count > 1 and 2 * count > len(offers))


def fill_with_the_usual(rows: Sequence[Values], layout: Layout) -> None:
    """Fills a field's gaps with its one value. What never changes is often written only once."""
    for index, field in enumerate(layout.fields):
        column = {row.words[index] for row in rows if index in row.words}
        value = usual(column)
        is_steady = len(column) == 1 and (field.kind != "serial" or field.is_listed(value))
        for row in rows if is_steady and field.kind != "report" and field.values[value] else ():
            row.words.setdefault(index, value)


def sources_of(rows: Iterable[Values]) -> dict[int, list[Source]]:
    """The sources that each field has come from, the most used first."""
    counts: dict[int, Counter[Source]] = defaultdict(Counter)
    for row in rows:
        for index, source in row.sources.items():
            counts[index][source] += 1
    return {
        index: [source for source, _ in counts[index].most_common()] for index in sorted(counts)
    }
