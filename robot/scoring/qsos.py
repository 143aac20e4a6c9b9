"""The table of what the logs say: a row for each line, by entry and in the order of time."""

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from robot.formats.log.model import NO_TIME, Qso
from robot.formats.log.qso_columns import (
    BLANK,
    HEAD,
    Column,
    QsosInRows,
    Rows,
    Vocabulary,
    as_qsos,
    as_rows,
)
from robot.rules.contest import NO_PERIOD, Contest
from robot.rules.tables import ExtraTable
from robot.scoring.columns import first_of, key
from robot.scoring.model import Entry
from robot.terms import calls


def by_exchanges(qso: Qso) -> list[str]:
    """A sort key of both exchanges, under which serial 9 comes before serial 10."""
    return [value.zfill(6) for value in qso.sent + qso.received]


def _as_number(word: str) -> int:
    return int(word) if word.isdecimal() and len(word) < 9 else -1


class Qsos:
    """All QSOs of a contest, as one array for each column.

    A column of words holds their numbers in the vocabulary, so compare it with `word()`. No step of
    the scoring changes the table. Each returns its own columns, which `steps.py` describes.
    """

    def __init__(self, contest: Contest, entries: Sequence[Entry]) -> None:
        self.contest, self.entries = contest, entries
        self.fields = range(len(contest.field_names))
        sizes = [len(entry.log.qsos) for entry in entries]
        self.size, self.starts = sum(sizes), np.cumsum([0, *sizes])
        self.entry = np.repeat(np.arange(len(entries), dtype=np.int32), sizes)
        self._gather()
        self.line, self.minute, self.khz, self.tidy, self.band, self.mode = self._rows[:6]
        self.call, self.station, self.mark = self._rows[6 : len(HEAD)]
        self.sent, self.received = np.split(self._rows[len(HEAD) :], 2)
        self._put_in_order()
        if contest.rules.checking.by_home_call:
            self.station = self.each(
                self.station, lambda station: self.word(self.name_of(station)), np.int32
            )
        self.owner = self.of_entry([self.word(self.name_of(e.station)) for e in entries], np.int32)
        self.table: ExtraTable | None = None  # whose own rules it is scored by
        self.period = self._periods()
        self.usual = self._usual()  # by entry and field: the value that it sends every time

    def name_of(self, station: str) -> str:
        """A station's name as the columns `station` and `owner` have it."""
        by_home_call = self.contest.rules.checking.by_home_call
        return calls.taken_apart(station)[0] if by_home_call else station

    @property
    def channel(self) -> list[Column]:
        """The columns in which the two lines of one QSO must agree."""
        return [self.band, self.mode] if self.contest.modes_are_fixed else [self.band]

    def for_table(self, table: ExtraTable) -> "Qsos":
        """A copy that can be judged and added up anew, by the rules of this table of results."""
        twin = copy.copy(self)
        twin.table = table
        twin.entries = [replace(entry, breaches=[], lost_multipliers=[]) for entry in self.entries]
        return twin

    def shifted(self, minutes_fast: Iterable[tuple[Column, int]]) -> "Qsos":
        """A copy in which the times of some rows are put right."""
        twin = copy.copy(self)
        twin.minute = self.minute.copy()
        for rows, minutes in minutes_fast:
            twin.minute[rows[self.minute[rows] != NO_TIME]] -= minutes
        twin.period = twin._periods()
        return twin

    def having_sent(self, corrections: Iterable[tuple[int, Column, int]]) -> "Qsos":
        """A copy with other sent values: each a field, some rows of one entry, and the word."""
        twin = copy.copy(self)
        twin.sent, twin.usual = self.sent.copy(), list(self.usual)
        for field, rows, word in corrections:
            twin.sent[field, rows] = word
            number = self.entry[rows[0]]
            if 2 * len(rows) > len(self.entries[number].log.qsos) and field in twin.usual[number]:
                twin.usual[number] = twin.usual[number] | {field: self.vocabulary.words[word]}
        return twin

    def usual_values(self, field: int) -> Column:
        """For each line, what its entry usually sends in this field; BLANK if nothing is usual."""
        return self.of_entry([self.word(own.get(field, "")) for own in self.usual], np.int32)

    def word(self, text: str) -> int:
        """The number that stands for this text in a column."""
        return self.vocabulary[text]

    def is_in(self, column: Column, texts: Iterable[str]) -> Column:
        """For each row of a column of words, whether it is one of these texts."""
        numbers = [self.word(text) for text in texts]
        wanted = np.zeros(len(self.vocabulary), bool)
        wanted[numbers] = True
        return wanted[column]

    def each(self, column: Column, meaning: Callable[[str], Any], kind: type = bool) -> Column:
        """Applies a Python function to a column of words, once for each different word."""
        used = np.zeros(len(self.vocabulary), bool)
        used[column] = True
        meanings: Column = np.zeros(len(used), kind)
        meanings[used] = list(map(meaning, self.vocabulary.spelt(np.flatnonzero(used))))
        return meanings[column]

    def numbers(self, column: Column) -> Column:
        """Words as whole numbers, and -1 for any that is none."""
        return self.each(column, _as_number, np.int32)

    def of_entry(self, values: Sequence[object], kind: type = bool) -> Column:
        """For each line, the value that belongs to its entry."""
        return np.repeat(np.array(values, kind), np.diff(self.starts))

    def count(self, condition: Column) -> list[int]:
        """For each entry, how many of its lines meet the condition."""
        counts: list[int] = np.bincount(self.entry[condition], minlength=len(self.entries)).tolist()
        return counts

    def rows_of(self, number: int) -> slice:
        """The rows of the entry with this number."""
        return slice(self.starts[number], self.starts[number + 1])

    def as_objects(self, rows: Column) -> list[Qso]:
        chosen = self._rows[:, rows]
        chosen[HEAD.index("station")] = self.station[rows]
        chosen[HEAD.index("minute")] = self.minute[rows]
        return as_qsos(chosen, self.vocabulary)

    def _periods(self) -> Column:
        minute, periods = self.minute, self.contest.periods
        spans = [
            ((period.first <= minute) & (minute <= period.last), period.number)
            for period in periods
        ]
        return first_of(spans, NO_PERIOD, self.size).astype(np.int16)

    def _usual(self) -> list[dict[int, str]]:
        """Finds the values that a station keeps for the whole contest, such as its locator."""
        rules = self.contest.rules
        usual: list[dict[int, str]] = [{} for _ in self.entries]
        for index, field in enumerate(rules.exchange):
            is_serial = field.type == "serial"
            varies = field.type in ("report", "number") or (is_serial and not field.values)
            if varies or field.name in rules.scoring.once_per:
                continue
            for number, value in self._commonest_sent(index).items():
                if not (is_serial and value.isdigit()):  # a member's number is kept, a serial not
                    usual[number][index] = value
        return usual

    def _commonest_sent(self, field: int) -> dict[int, str]:
        """By entry, the value that most of its lines have sent; of equals, the earliest."""
        sent = self.sent[field]
        rows = np.flatnonzero(sent != BLANK)
        keys = key(self.entry[rows], sent[rows])
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        rarest_first = rows[first[np.lexsort((-first, counts))]]
        values = self.vocabulary.spelt(sent[rarest_first])
        return dict(zip(self.entry[rarest_first].tolist(), values, strict=True))

    def _gather(self) -> None:
        """Copies the lines of all the logs into the columns.

        Only the careful reader's lines can have illegal or guessed values.
        """
        logs = [entry.log.qsos for entry in self.entries]
        in_bulk = (own.vocabulary for own in logs if isinstance(own, QsosInRows))
        self.vocabulary = next(in_bulk, Vocabulary())
        layout = self.contest.layout()
        self._rows: Rows = np.empty((len(HEAD) + 2 * len(self.fields), self.size), np.int32)
        self.illegal = np.zeros(self.size, bool)  # something received is no legal value
        self.misread = np.zeros((len(self.fields), self.size), bool)  # by field: in doubt as sent
        translations: dict[int, Column] = {}
        for number, own in enumerate(logs):
            place = self.rows_of(number)
            if isinstance(own, QsosInRows) and own.is_untouched:
                own.move_to(self._rows[:, place], self.vocabulary, translations)
                continue
            self._rows[:, place] = as_rows(own, len(self.fields), self.vocabulary)
            for row, qso in enumerate(own, place.start):
                if not qso.tidy or qso.guessed:
                    self.illegal[row] = bool(layout.illegal(qso.received))
                    doubted = {*qso.guessed, *layout.illegal(qso.sent)}
                    self.misread[:, row] = [index in doubted for index in self.fields]

    def _put_in_order(self) -> None:
        """Sorts each log's rows by time.

        Repeats within a minute go by what they say, not by where they stand in the file.
        """
        moments = key(self.entry, self.minute)
        order = np.argsort(moments, kind="stable")
        contacts = key(moments, self.station)
        by_contact = np.argsort(contacts, kind="stable")  # nearly in order already
        with_repeats = moments[by_contact[1:][np.diff(contacts[by_contact]) == 0]]
        crowded = np.flatnonzero(np.isin(moments[order], with_repeats))
        rows = order[crowded]
        ranks = [
            (moment, by_exchanges(qso), qso.mark, qso.band, qso.mode, qso.khz, row)
            for moment, qso, row in zip(
                moments[rows].tolist(), self.as_objects(rows), rows.tolist(), strict=True
            )
        ]
        order[crowded] = [rank[-1] for rank in sorted(ranks)]
        moved = np.flatnonzero(order != np.arange(self.size))
        for column in (*self._rows, self.illegal, *self.misread) if len(moved) else ():
            column[moved] = column[order[moved]]
