"""Finds out whether a log has its exchange in another order, or ends in a transmitter's number.

It looks at whole columns, since what is a riddle in one line is often plain in all of them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from robot.formats.cabrillo.tidy_line import TRANSMITTERS
from robot.formats.log.exchange import ILLEGAL, Field, Layout, Words

_MOST = 0.8
_SAMPLE = 200
_WIDEST = 7


class Order(NamedTuple):
    """Says which word to take for each field, in an exchange that has `width` words."""

    width: int = 0
    columns: tuple[int, ...] = ()

    def arrange(self, words: Words) -> Words:
        fits = self.columns and len(words) == self.width
        return tuple(words[column] for column in self.columns) if fits else words


class Plan(NamedTuple):
    """How the lines of one log differ from the contest's own."""

    sent: Order = Order()
    received: Order = Order()
    transmitter: bool = False  # each line ends with the transmitter's number
    locator: str = ""  # from the header, for lines that lack it

    def arrange(self, sent: Words, received: Words) -> tuple[Words, Words]:
        if self.transmitter and received and received[-1] in TRANSMITTERS:
            received = received[:-1]
        return self.sent.arrange(sent), self.received.arrange(received)


def plan_for(layout: Layout, rows: Sequence[tuple[Words, Words]]) -> Plan:
    """Finds how a log's lines are laid out, from the sent and received words of each."""
    plan = Plan(transmitter=_has_transmitters(layout, rows))
    sent, received = zip(*(plan.arrange(*row) for row in rows[:_SAMPLE]), strict=True)
    return plan._replace(sent=_order(layout, sent), received=_order(layout, received))


def _has_transmitters(layout: Layout, rows: Sequence[tuple[Words, Words]]) -> bool:
    """Whether the 0 or 1 at the end of the lines is a transmitter's number."""
    ends = [received[-1] for _, received in rows if received and received[-1] in TRANSMITTERS]
    if len(ends) < _MOST * len(rows):
        return False
    spare = sum(len(received) > len(layout.fields) for _, received in rows)
    if 2 * spare > len(rows):
        return True
    # Nobody sends serial 0. A few may all send 1, but a logger would write that as 001.
    last = layout.fields[-1]
    padded = any(word.startswith("0") for sent, _ in rows for word in sent)
    if last.kind == "serial":
        return "0" in ends or len(ends) > (2 if padded else 5)
    return len(ends) == len(rows) > 2 and len(set(ends)) == 1 and (padded or ends[0] == "0")


def _order(layout: Layout, rows: Sequence[Words]) -> Order:
    """Another order of the columns, if the usual one fails and only one other fits."""
    width, count = Counter(map(len, rows)).most_common(1)[0]
    rows = [row for row in rows if len(row) == width]
    if count < 2 or not len(layout.fields) <= width <= _WIDEST or not _most_fail(layout, rows):
        return Order()
    columns = list(zip(*rows, strict=True))
    readings = {tuple(columns[n] for n in order): order for order in _orders(layout, columns)}
    return Order(width, *readings.values()) if len(readings) == 1 else Order()


def _most_fail(layout: Layout, rows: Sequence[Words]) -> bool:
    may_fail = len(rows)
    for row in rows:
        may_fail -= layout.read(row, False).cost < ILLEGAL
        if may_fail < _MOST * len(rows):
            return False
    return True


def _orders(layout: Layout, columns: list[Words]) -> Iterator[tuple[int, ...]]:
    """Each choice of columns, one for each field, in which all fit their fields."""
    fitting = [[_fits(field, column) for column in columns] for field in layout.fields]
    for order in permutations(range(len(columns)), len(layout.fields)):
        taken = [columns[number] for number in order]
        left = (column for number, column in enumerate(columns) if number not in order)
        all_fit = all(fits[number] for fits, number in zip(fitting, order, strict=True))
        # A column may be left out only if it says nothing, or nothing new.
        if all_fit and all(_is_constant(column) or column in taken for column in left):
            yield order


def _fits(field: Field, column: Words) -> bool:
    if field.kind == "serial" and _is_constant(column) and column[0].isdigit():
        return False
    return sum(bool(field.values[word]) for word in column) >= _MOST * len(column)


def _is_constant(column: Words) -> bool:
    return len(set(column)) == 1
