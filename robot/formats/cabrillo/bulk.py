"""Reads all QSO lines of a log at once, as NumPy columns.

This quick way is only for a log whose QSO lines are all tidy and stand together.
"""

from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robot.formats import limits
from robot.formats.cabrillo import tidy_line
from robot.formats.cabrillo.word_numbers import Splitter
from robot.formats.log.exchange import Layout
from robot.formats.log.qso_columns import BLANK, HEAD, Column, QsosInRows, Room, Vocabulary

_TAG = "\nQSO:"
_WORTH_IT = 20  # lines
_WORTH_STARTING = 1000  # lines; a receipt's one log does not pay for the tables
_MOST, _NOT_ASKED = 2**30, -1  # -_MOST stands for a word that has no meaning there


class Block(NamedTuple):
    """The QSO lines of a log that were read in bulk, and what is left of its text."""

    qsos: QsosInRows
    own_call: str
    rest: str  # the text with the first QSO line standing for all


class _Meaning:
    """What each word means in one column. Each is looked at only once."""

    def __init__(self, meaning: Callable[[str], int | None]) -> None:
        self._meaning, self._known = meaning, np.zeros(0, np.int32)

    def __call__(self, column: Column, words: list[str]) -> Column:
        if len(words) > len(self._known):
            self._known = np.append(self._known, np.full(len(words), _NOT_ASKED, np.int32))
        found = self._known.take(column)
        if found.min() >= 0:
            return found
        for number in set(column[found == _NOT_ASKED].tolist()):
            value = self._meaning(words[number])
            self._known[number] = value if value is not None and 0 <= value < _MOST else -_MOST
        return self._known.take(column)


class BulkReader:
    """Reads QSO lines column by column, with the result that `tidy_line.read_tidy` would give."""

    def __init__(self, layout: Layout, near: date | None) -> None:
        self._size, self._vocabulary = len(layout.fields), Vocabulary()
        self._days, self._times = (
            _Meaning(lambda w: tidy_line.day_of(w, near)),
            _Meaning(tidy_line.time_of),
        )
        self._khz = _Meaning(lambda word: tidy_line.channel_of(word)[0])
        self._bands = self._as_words(lambda word: tidy_line.channel_of(word)[1])
        self._modes, self._calls = self._as_words(tidy_line.mode_of), self._as_words(str)
        self._stations = self._as_words(tidy_line.station_of)
        self._values = [self._as_words(field.values.__getitem__) for field in layout.fields]
        self._is_transmitter = _Meaning(tidy_line.TRANSMITTERS.__contains__)
        self._room = Room()
        self._lines = 0  # of all its logs so far

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter()

    def read(self, text: str) -> Block | None:
        """Reads the text's QSO lines, or gives None if they are too few or not all tidy."""
        start = text.find(_TAG) + 1
        end = text.find("\n", text.rfind(_TAG) + 1) % (len(text) + 1)
        count = text.count("\n", start, end) + 1
        if not start or not _WORTH_IT <= count <= limits.QSO_LINES:
            return None
        self._lines += count
        if self._lines < _WORTH_STARTING:
            return None
        numbers, size = self._splitter.split(text[start:end]), self._size
        if numbers is None or text.count(_TAG, start, end) != count - 1:
            return None
        width, uneven = divmod(len(numbers), count)
        if uneven or width - 2 * size not in (7, 8):
            return None
        words = self._splitter.vocabulary.words
        tag, frequency, mode, day, time, own, *rest = numbers.reshape(count, width).T
        sent, call, received = rest[:size], rest[size], rest[size + 1 : 2 * size + 1]
        # The columns as a whole must show whether a last 0 or 1 is a transmitter's number.
        transmitters = self._is_transmitter(rest[-1], words).sum()
        ends_well = transmitters == (count if width == 8 + 2 * size else 0)
        is_steady = words[tag[0]] == "QSO:" and (tag == tag[0]).all() and (own == own[0]).all()
        if not (ends_well and is_steady and tidy_line.is_call(words[own[0]])):
            return None
        first_line = text.count("\n", 0, start) + 1
        columns: dict[str, Column | int] = {
            "line": np.arange(first_line, first_line + count),
            "minute": self._days(day, words) + self._times(time, words),
            "khz": self._khz(frequency, words),
            "tidy": True,
            "band": self._bands(frequency, words),
            "mode": self._modes(mode, words),
            "call": self._calls(call, words),
            "station": self._stations(call, words),
            "mark": BLANK,
        }
        exchange = zip(self._values * 2, [*sent, *received], strict=True)
        values = (meaning(column, words) for meaning, column in exchange)
        rows = self._room.for_lines((len(HEAD) + 2 * size, count))
        for place, column in enumerate([*(columns[name] for name in HEAD), *values]):
            rows[place] = column
        if rows.min() < 0:
            return None
        rest_of_it = text[: text.index("\n", start)] + text[end:]
        return Block(QsosInRows(rows, self._vocabulary), words[own[0]], rest_of_it)

    def _as_words(self, meaning: Callable[[str], str | None]) -> _Meaning:
        return _Meaning(lambda word: self._vocabulary[meaning(word) or ""] or None)
