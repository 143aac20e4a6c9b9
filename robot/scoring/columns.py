"""The few operations on columns that NumPy does not have by name."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from robot.formats.log.qso_columns import Column

_SLOTS_PER_ROW = 8  # up to here, an array with a slot for every key is used instead of a sort

_MOST_RIVALS = 50  # for each left of a join; so no log can make a join large


def all_of(conditions: Iterable[Any]) -> Column:
    """For each row, whether all the conditions hold. With no conditions, that is so."""
    return reduce(np.logical_and, conditions, np.array(True))


def any_of(conditions: Iterable[Any]) -> Column:
    """For each row, whether any of the conditions holds."""
    return reduce(np.logical_or, conditions, np.array(False))


def first_of(choices: Sequence[tuple[Any, Any]], otherwise: Any, size: int) -> Column:
    """For each row, the value of the first condition that holds."""
    result = np.empty(size, np.int32)
    result[:] = otherwise
    for condition, value in reversed(choices):
        np.copyto(result, value, "unsafe", where=condition)
    return result


def key(*columns: Column) -> Column:
    """One number for each row, which two rows share if they agree in all these columns."""
    combined = np.zeros(len(columns[0]), np.int64)
    for column in columns if len(combined) else ():
        lowest = int(column.min())
        span = int(column.max()) - lowest + 1
        if (int(combined.max()) + 1) * span >= 2**62:
            combined = np.unique(combined, return_inverse=True)[1]
        combined *= span
        combined += column
        combined -= lowest
    return combined


def firsts(rows: Column, *columns: Column) -> Column:
    """Of these rows, the first with each combination of values."""
    keys = key(*(_without_gaps(column[rows]) for column in columns))
    if len(rows) and keys.max() < _SLOTS_PER_ROW * len(rows):  # then nothing need be sorted
        first = np.full(keys.max() + 1, len(rows), np.int32)
        np.minimum.at(first, keys, np.arange(len(rows), dtype=np.int32))
        places = first[first < len(rows)]
    else:
        places = np.unique(keys, return_index=True)[1]
    found: Column = rows[places]
    return found


def how_many(rows: Column, among: Column, *columns: Column) -> Column:
    """For each of these rows, how many of those that meet the condition have the same values."""
    keys = key(*map(_without_gaps, columns))
    if keys.max(initial=0) >= _SLOTS_PER_ROW * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    counts: Column = np.bincount(keys[among], minlength=keys.max(initial=0) + 1)[keys[rows]]
    return counts


def _without_gaps(column: Column) -> Column:
    """The column with its values numbered anew, so that their keys stay small.

    The few bands or zones of a contest lie scattered among all its words.
    """
    is_used = np.zeros(column.max(initial=0) + 1, bool)
    is_used[column] = True
    return is_used.cumsum(dtype=np.int32).take(column)


def is_repeated(values: Column) -> Column:
    """For each value, whether it is there more than once."""
    ordered = np.sort(values)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.isin(values, repeated) if len(repeated) else np.zeros(len(values), bool)


def groups(keys: Column, fewest: int) -> list[Column]:
    """For each key that is there at least so many times, its places in their order."""
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=keys.min(initial=0) - 1))
    ends = np.append(starts[1:], len(keys))[: len(starts)]
    is_large = ends - starts >= fewest
    return [order[start:end] for start, end in zip(starts[is_large], ends[is_large], strict=True)]


def join(left: Column, right: Column, within: int) -> tuple[Column, Column]:
    """The places of each left and right that differ by at most `within`."""
    by_left, by_right = np.argsort(left), np.argsort(right, kind="stable")
    wanted, ordered = left[by_left], right[by_right]
    starts = np.searchsorted(ordered, wanted - within)
    counts = np.minimum(np.searchsorted(ordered, wanted + within, "right") - starts, _MOST_RIVALS)
    steps = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(by_left, counts), by_right[np.repeat(starts, counts) + steps]
