"""The quick way through a log whose QSO lines are all tidy and stand together."""

from collections.abc import Callable
from datetime import date
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from robot.formats import limits, tidy
from robot.formats.columnar import BLANK, HEAD, QsosInRows, Vocabulary
from robot.formats.exchange import Layout
from robot.memo import Memo

_TAG = "\nQSO:"
_WORTH_IT = 20  # lines
_NO_VALUE = -(2**30)


class Block(NamedTuple):
    qsos: QsosInRows
    own_call: str
    rest: str  # the text with the first QSO line standing for all


class BulkReader:
    """Gives what `tidy.read_tidy` would, column by column, looking at each word only once."""

    def __init__(self, layout: Layout, near: date | None) -> None:
        self._size, self._vocabulary = len(layout.fields), Vocabulary()
        self._days = _numbers(lambda word: tidy.day_of(word, near))
        self._times = _numbers(tidy.time_of)
        self._khz = _numbers(lambda word: tidy.channel_of(word)[0])
        self._bands = self._words(lambda word: tidy.channel_of(word)[1])
        self._modes, self._calls = self._words(tidy.mode_of), self._words(str)
        self._stations = self._words(tidy.station_of)
        self._values = [self._words(field.values.__getitem__) for field in layout.fields]

    def read(self, text: str) -> Block | None:
        start = text.find(_TAG) + 1
        end = text.find("\n", text.rfind(_TAG) + 1) % (len(text) + 1)
        block, size = text[start:end], self._size
        count, words = block.count("\n") + 1, block.split()
        width, uneven = divmod(len(words), count)
        if not start or uneven or not _WORTH_IT <= count <= limits.QSO_LINES:
            return None
        if width - 2 * size not in (7, 8) or block.count(_TAG) != count - 1:
            return None
        tag, frequency, mode, day, time, own, *rest = (words[n::width] for n in range(width))
        sent, call, received = rest[:size], rest[size], rest[size + 1 : 2 * size + 1]
        # The columns as a whole must show whether a last 0 or 1 is a transmitter's number.
        transmitters = sum(map(rest[-1].count, tidy.TRANSMITTERS))
        ends_well = transmitters == (count if width == 8 + 2 * size else 0)
        if not (
            ends_well and tag.count("QSO:") == own.count(own[0]) == count and tidy.is_call(own[0])
        ):
            return None
        first_line = text.count("\n", 0, start) + 1
        stations = _column(self._stations, call)
        columns = {
            "line": np.arange(first_line, first_line + count),
            "minute": _column(self._days, day) + _column(self._times, time),
            "khz": _column(self._khz, frequency),
            "tidy": True,
            "band": _column(self._bands, frequency),
            "mode": _column(self._modes, mode),
            "call": _column(self._calls, call) if "/" in block else stations,
            "station": stations,
            "mark": BLANK,
        }
        values = map(_column, self._values * 2, [*sent, *received])
        rows = np.empty((len(HEAD) + 2 * size, count), np.int32)
        for place, column in enumerate([*(columns[name] for name in HEAD), *values]):
            rows[place] = column
        if rows.min() < 0:
            return None
        rest_of_it = text[: text.index("\n", start)] + text[end:]
        return Block(QsosInRows(rows, self._vocabulary), own[0], rest_of_it)

    def _words(self, meaning: Callable[[str], str | None]) -> Memo[str, int]:
        return Memo(lambda word: self._vocabulary[meaning(word) or ""] or _NO_VALUE)


def _numbers(meaning: Callable[[str], int | None]) -> Memo[str, int]:
    def number(word: str) -> int:
        found = meaning(word)
        return _NO_VALUE if found is None or found > -_NO_VALUE else found

    return Memo(number)


def _column(meaning: Memo[str, int], words: list[str]) -> "int | np.ndarray":
    if words[0] == words[-1] and words.count(words[0]) == len(words):
        return meaning[words[0]]
    return np.fromiter(itemgetter(*words)(meaning), np.int32, len(words))
