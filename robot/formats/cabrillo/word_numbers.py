"""Splits a long text into words, as `str.split` does, but gives a number for each word.

It makes no Python object for a word that it has seen.
"""

import numpy as np

from robot.formats.log.qso_columns import Column, Vocabulary

_LONGEST = 16  # letters, which are two numbers of 64 bits
_SLOT_BITS = 18
_SPREAD = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)  # any large odd numbers
# By a word's length, the bits of its first and second number that belong to it.
_OWN_BITS = np.array(
    [[256 ** min(max(n - done, 0), 8) - 1 for n in range(_LONGEST + 1)] for done in (0, 8)],
    np.uint64,
)


class Splitter:
    """Splits texts into numbered words. Only those new to its hash table go through Python."""

    def __init__(self) -> None:
        self.vocabulary = Vocabulary()
        self._last_in_slot: Column = np.zeros(2**_SLOT_BITS, np.int32)  # a word's number
        self._halves = np.zeros((2, 1), np.uint64)  # of each word, by its number

    def split(self, text: str) -> Column | None:
        """The number of each word, or None unless the text is plain ASCII with no long word."""
        text = f" {text}{' ' * _LONGEST}"
        letters = np.frombuffer(text.encode(), np.uint8)
        is_space = letters <= ord(" ")
        controls = np.count_nonzero(letters < ord(" "))
        if not text.isascii() or controls != sum(np.count_nonzero(letters == c) for c in b"\n\t"):
            return None
        edges = np.flatnonzero(is_space[1:] != is_space[:-1]) + 1
        starts, lengths = edges[::2].copy(), edges[1::2] - edges[::2]
        if lengths.max(initial=0) > _LONGEST:
            return None
        eight_from: Column = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))
        first, second = eight_from[starts] & _OWN_BITS[0].take(lengths), np.zeros(len(starts), "u8")
        long = np.flatnonzero(lengths > 8)
        second[long] = eight_from[starts[long] + 8] & _OWN_BITS[1].take(lengths[long])
        slots = ((first * _SPREAD[0] + second * _SPREAD[1]) >> 64 - _SLOT_BITS).view(np.int64)
        numbers = self._last_in_slot.take(slots)
        seen_first, seen_second = (half.take(numbers) for half in self._halves)
        new = np.flatnonzero((seen_first != first) | (seen_second != second))
        places = zip(starts[new].tolist(), lengths[new].tolist(), strict=True)
        numbers[new] = [self.vocabulary[text[start : start + length]] for start, length in places]
        if len(self.vocabulary) > self._halves.shape[1]:
            self._halves = np.pad(self._halves, [(0, 0), (0, len(self.vocabulary))])
        self._last_in_slot[slots[new]] = numbers[new]
        self._halves[:, numbers[new]] = first[new], second[new]
        return np.array(numbers, np.intp)
