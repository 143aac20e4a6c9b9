"""QSOs as columns of numbers. Each word is held as its number in a vocabulary."""

from collections import UserList
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robot.formats.log.model import Qso

Column = NDArray[Any]
Rows = NDArray[np.int32]  # one row of the array for each column of the table

# What the rows of `Rows` hold. The sent fields follow, and then the received.
HEAD = ("line", "minute", "khz", "tidy", "band", "mode", "call", "station", "mark")
BLANK = 0
_NUMBERS = 4  # of HEAD; the rest are words
_MOST_KHZ = 2**31 - 1


class Vocabulary(dict[str, int]):
    """Gives each word a number, and a new word the next one. `words` leads back."""

    def __init__(self) -> None:
        self.words = [""]
        self[""] = BLANK

    def __missing__(self, word: str) -> int:
        number = self[word] = len(self.words)
        self.words.append(word)
        return number

    def spelt(self, column: Column) -> list[str]:
        """The words that a column of numbers stands for."""
        return list(map(self.words.__getitem__, column.tolist()))


def as_rows(qsos: Sequence[Qso], fields: int, vocabulary: Vocabulary) -> Rows:
    """Turns QSOs into numbers. `fields` is how many fields the exchange has."""

    def numbers(q: Qso) -> list[int]:
        words = (q.band, q.mode, q.call, q.station, q.mark, *q.sent, *q.received)
        return [
            q.line,
            q.minute,
            min(q.khz, _MOST_KHZ),
            q.tidy,
            *map(vocabulary.__getitem__, words),
        ]

    return np.array(list(map(numbers, qsos)), np.int32).reshape(-1, len(HEAD) + 2 * fields).T


def as_qsos(rows: Rows, vocabulary: Vocabulary) -> list[Qso]:
    """Turns numbers back into QSOs."""
    line, minute, khz, tidy = rows[:_NUMBERS].tolist()
    band, mode, call, station, mark, *values = map(vocabulary.spelt, rows[_NUMBERS:])
    fields = len(values) // 2
    sent, received = (zip(*side, strict=True) for side in (values[:fields], values[fields:]))
    parts: list[Any] = [line, minute, khz, band, mode, call, station, sent, received]
    return list(map(Qso, *parts, map(bool, tidy), mark))


class Room:
    """Hands out space for logs' QSOs, cut from a few large arrays.

    Their memory is given back once the table has taken the QSOs.
    """

    _LARGE = 600_000  # lines

    def __init__(self) -> None:
        self._left: Rows = np.empty((0, 0), np.int32)
        self._lines = 0

    def for_lines(self, shape: tuple[int, ...]) -> Rows:
        columns, count = shape
        self._lines += count
        if self._left.shape[1] < count:
            size = max(count, self._LARGE) if self._lines > self._LARGE // 10 else count
            self._left = np.empty((columns, size), np.int32)
        rows, self._left = self._left[:, :count], self._left[:, count:]
        return rows


class QsosInRows(UserList[Qso]):
    """The QSOs of a log that was read in bulk. They become objects only when one is asked for."""

    def __init__(self, rows: Rows, vocabulary: Vocabulary) -> None:
        self.rows, self.vocabulary = rows, vocabulary  # the rows may be in any order

    @cached_property
    def data(self) -> list[Qso]:  # type: ignore[override]
        return as_qsos(self.rows[:, np.argsort(self.rows[0])], self.vocabulary)

    @property
    def is_untouched(self) -> bool:
        """Whether no objects have been made yet. Once they are, somebody may correct them."""
        return "data" not in self.__dict__

    def move_to(self, place: Rows, vocabulary: Vocabulary, known: dict[int, Column]) -> None:
        """Moves the QSOs to a place in a larger table, so that they are held only once.

        `known` keeps the numbers that the table has for the words of each other vocabulary.
        """
        place[:] = self.rows
        if self.vocabulary is not vocabulary:
            if id(self.vocabulary) not in known:
                numbers = map(vocabulary.__getitem__, self.vocabulary.words)
                known[id(self.vocabulary)] = np.fromiter(numbers, np.int32)
            place[_NUMBERS:] = known[id(self.vocabulary)].take(self.rows[_NUMBERS:])
        self.rows, self.vocabulary = place, vocabulary

    def __len__(self) -> int:
        return self.rows.shape[1] if self.is_untouched else len(self.data)

    def __getitem__(self, index: Any) -> Any:
        return self.data[index]

    def __iter__(self) -> Iterator[Qso]:
        return iter(self.data)
