"""`str.split` for a long text, giving each word's number and making no object for it."""

import numpy as np

from robot.formats.columnar import Column, Vocabulary

_LONGEST = 16  # letters, which are two numbers of 64 bits
_SLOT_BITS = 18
_SPREAD = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)  # any large odd numbers
# By a word's length, the bits of its first and second number that belong to it.
_OWN_BITS = np.array(
    [[256 ** min(max(n - done, 0), 8) - 1 for n in range(_LONGEST + 1)] for done in (0, 8)],
    np.uint64,
)


class Splitter:
    """Remembers words in a hash table, so that only new ones go through Python."""

    def __init__(self) -> None:
        self.vocabulary = Vocabulary()
        self._seen = np.zeros((2**_SLOT_BITS, 3), np.uint64)  # a word's halves, and its number

    def split(self, text: str) -> Column | None:
        """None unless it is plain ASCII with no long word."""
        text = f" {text}{' ' * _LONGEST}"
        letters = np.frombuffer(text.encode(), np.uint8)
        controls = letters[letters < ord(" ")]
        if not text.isascii() or ((controls != ord("\n")) & (controls != ord("\t"))).any():
            return None
        is_space = letters <= ord(" ")
        starts, ends = (np.flatnonzero(is_space[1:] != is_space[:-1]) + 1).reshape(-1, 2).T
        lengths = ends - starts
        if lengths.max(initial=0) > _LONGEST:
            return None
        eight_from: Column = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))
        first = eight_from[starts] & _OWN_BITS[0].take(lengths)
        second = eight_from[starts + 8] & _OWN_BITS[1].take(lengths)
        slots = ((first * _SPREAD[0] + second * _SPREAD[1]) >> 64 - _SLOT_BITS).view(np.int64)
        seen_first, seen_second, numbers = self._seen.take(slots, axis=0).T
        new = np.flatnonzero((seen_first != first) | (seen_second != second))
        places = zip(starts[new].tolist(), ends[new].tolist(), strict=True)
        numbers[new] = [self.vocabulary[text[start:end]] for start, end in places]
        self._seen[slots[new]] = np.array([first[new], second[new], numbers[new]]).T
        return np.array(numbers, np.intp)
