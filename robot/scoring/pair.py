"""Pairs each line with the partner's line of the same QSO: one to one, in three passes.

Each pass is a join. It gives two columns of rows, `a` and `b`: the candidate pairs.
"""

from typing import Any

import numpy as np

from robot.formats.log.model import NO_TIME
from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.columns import all_of, any_of, join, key
from robot.scoring.qsos import Qsos, by_exchanges
from robot.scoring.steps import NOBODY, Alone, Pairs, Trust
from robot.terms.calls import edits

Candidates = tuple[Column, Column]

_MAX_EDITS = 2  # slips of the pen in a miscopied call


def pair_exactly(qsos: Qsos, alone: Alone) -> Pairs:
    """Makes the first pass, which pairs lines with both calls right and the times close enough."""
    pairing = _Pairing(qsos, alone, np.full(qsos.size, NOBODY, np.int32))
    pairing.both_calls_right_and_in_time()
    return Pairs(pairing.partner, np.zeros(qsos.size, bool))


def pair_the_rest(qsos: Qsos, alone: Alone, trust: Trust, exact: Pairs) -> Pairs:
    """Makes the other two passes, for a miscopied call and for times too far apart."""
    pairing = _Pairing(qsos, alone, exact.partner.copy())
    far_apart = np.zeros(qsos.size, bool)
    pairing.a_call_miscopied(trust)
    far_apart[pairing.too_far_apart(trust)] = True
    return Pairs(pairing.partner, far_apart)


def count_miscopies(qsos: Qsos, a: Column, b: Column) -> Column:
    """How many fields differ, both ways. What a sender did not log is held against nobody."""
    judged = [index for index, field in enumerate(qsos.contest.rules.exchange) if field.judged]
    count = np.zeros(len(a), np.int8)
    for receiver, sender in ((a, b), (b, a)):
        for sent, received in ((qsos.sent[n], qsos.received[n]) for n in judged):
            count += (sent[sender] != BLANK) & (sent[sender] != received[receiver])
    return count


class _Pairing:
    """The passes over the lines that are still free. Each writes its pairs into `partner`."""

    def __init__(self, qsos: Qsos, alone: Alone, partner: Column) -> None:
        self._qsos, fields = qsos, qsos.contest.rules.exchange
        self._fault, self.partner = alone.fault, partner
        # More than lies between the first line and the last finds no more, and may overflow.
        widest = int(np.ptp(qsos.minute)) if qsos.size else 0
        self._tolerance = min(qsos.contest.rules.checking.tolerance_minutes, widest)
        self._telling = [
            n for n, field in enumerate(fields) if field.judged and field.type != "report"
        ]
        self._serial = qsos.contest.field_of("serial")
        names = sorted({qsos.name_of(entry.station) for entry in qsos.entries})
        words = [qsos.word(name) for name in names]
        # By word: the station's place in the alphabet; 0 for one that sent no log.
        place = np.zeros(len(qsos.vocabulary), np.int32)
        place[words] = np.arange(1, len(names) + 1)
        self._owner = place.take(qsos.owner)
        self._worked = place.take(qsos.station)

    def both_calls_right_and_in_time(self) -> None:
        """Pairs the lines that have each other's call within the tolerance.

        It goes band by band, which takes much less memory in a large contest.
        """
        left = self._left()
        bands = self._qsos.band[left]
        for band in np.flatnonzero(np.bincount(bands)):
            a, b = self._mutual(left[bands == band], self._tolerance)
            self._settle(a, b, count_miscopies(self._qsos, a, b))

    def a_call_miscopied(self, trust: Trust) -> None:
        """Pairs the lines of which one has a call that is nearly right.

        In each candidate, `a` has the wrong call for the station that logged `b`.
        """
        qsos, left = self._qsos, self._left()
        wanting = left[trust.is_witness[left] & (self._worked[left] > 0)]
        b, a = self._meeting(wanting, [qsos.station], left, [qsos.owner], self._tolerance)
        backed_up = self._is_backed_up(trust, a, b)
        a, b = np.hstack(
            [(a[backed_up], b[backed_up]), self._both_miscopied(left[trust.is_witness[left]])]
        )
        distance = self._edits(a, b)
        alike = (distance > 0) & (distance <= _MAX_EDITS)
        a, b = a[alike], b[alike]
        self._settle(
            a, b, qsos.station[b] != qsos.owner[a], count_miscopies(qsos, a, b), distance[alike]
        )

    def _both_miscopied(self, left: Column) -> Candidates:
        """The candidates with neither call right. Only serials that agree both ways prove those."""
        qsos = self._qsos
        if self._serial is None:
            return left[:0], left[:0]
        sent, received = qsos.sent[self._serial], qsos.received[self._serial]
        numbered = qsos.each(sent[left], str.isdigit) & qsos.each(received[left], str.isdigit)
        left = left[numbered]
        a, b = self._meeting(left, [sent, received], left, [received, sent], self._tolerance)
        agree = (self._owner[a] < self._owner[b]) & self._copied(a, b) & self._copied(b, a)
        a, b = a[agree], b[agree]
        distance = self._edits(b, a)
        alike = (distance > 0) & (distance <= _MAX_EDITS)
        return a[alike], b[alike]

    def too_far_apart(self, trust: Trust) -> Column:
        """Pairs lines with both calls right whatever their times, and returns their rows.

        They must lie in one period, or have exchanges that agree.
        """
        qsos = self._qsos
        a, b = self._mutual(self._left(), None)
        same_period = (qsos.period[a] > 0) & (qsos.period[a] == qsos.period[b])
        miscopies = count_miscopies(qsos, a, b)
        fits = trust.is_witness[a] & trust.is_witness[b] & (same_period | (miscopies == 0))
        return np.hstack(self._settle(a[fits], b[fits], miscopies[fits]))

    def _left(self) -> Column:
        """The rows that can still be paired."""
        qsos, is_free = self._qsos, self.partner == NOBODY
        return np.flatnonzero(is_free & (qsos.minute != NO_TIME) & (qsos.station != qsos.owner))

    def _mutual(self, left: Column, minutes: int | None) -> Candidates:
        """Lines of two stations that logged each other. `a` is that of the first by alphabet."""
        owner, worked = self._owner, self._worked
        left = left[worked[left] > 0]
        is_first = owner[left] < worked[left]
        return self._meeting(
            left[is_first], [owner, worked], left[~is_first], [worked, owner], minutes
        )

    def _meeting(
        self, ours: Column, by: list[Column], theirs: Column, on: list[Column], minutes: int | None
    ) -> Candidates:
        """Rows on one channel whose `by` and `on` agree, at most so many minutes apart."""
        columns = zip([*by, *self._qsos.channel], [*on, *self._qsos.channel], strict=True)
        both = [np.hstack([mine[ours], other[theirs]]) for mine, other in columns]
        if minutes is not None and len(both[0]):
            times = np.hstack([self._qsos.minute[ours], self._qsos.minute[theirs]])
            # A last row beyond all others leaves a gap between the times of one key and the next.
            both = [
                *(np.append(column, column[0]) for column in both),
                np.append(times, times.max() + minutes),
            ]
        keys = key(*both)
        left = keys[: len(ours)]
        right = keys[len(ours) : len(ours) + len(theirs)]
        found = join(left, right, minutes or 0)
        return ours[found[0]], theirs[found[1]]

    def _is_backed_up(self, trust: Trust, a: Column, b: Column) -> Column:
        """Whether `a` holds what `b` sent, or `b` holds the very serial that `a` sent."""
        qsos, serial = self._qsos, self._serial
        if serial is None:
            return self._copied(a, b)
        cannot_tell = ~trust.is_vouched[serial, a]  # and `b` must not lose by that
        by_serial = qsos.each(qsos.sent[serial, a], str.isdigit) & self._copied(b, a)
        return any_of([self._copied(a, b), cannot_tell, by_serial])

    def _copied(self, receiver: Column, sender: Column) -> Column:
        """Whether the receiver has all that the sender logged as sent, reports aside."""
        qsos = self._qsos
        fields = [(qsos.sent[n, sender], qsos.received[n, receiver]) for n in self._telling]
        right = all_of((sent == BLANK) | (sent == copy) for sent, copy in fields)
        logged = any_of([np.zeros(len(sender), bool), *(sent != BLANK for sent, _ in fields)])
        return all_of([right, logged])

    def _edits(self, a: Column, b: Column) -> Column:
        """The slips of the pen between the call in `a` and the station that logged `b`."""
        qsos = self._qsos
        return np.array(
            list(map(edits, *map(qsos.vocabulary.spelt, (qsos.station[a], qsos.owner[b])))), int
        )

    def _settle(self, a: Column, b: Column, *merits: Column) -> Candidates:
        """Makes pairs of the candidates, and returns them.

        Where several want one line, the lowest merits win.
        """
        wanted = np.zeros(self._qsos.size, np.int32)
        np.add.at(wanted, np.hstack([a, b]), np.int32(1))
        wanted_twice = wanted > 1
        competes = wanted_twice[a] | wanted_twice[b]
        rivals, wins, taken = np.flatnonzero(competes), ~competes, set[int]()
        ranks = zip(
            *(merit[rivals].tolist() for merit in merits),
            self._nearness(a[rivals], b[rivals]),
            rivals.tolist(),
            strict=True,
        )
        for *_, (*_, ours, theirs), place in sorted(ranks):
            if taken.isdisjoint((ours, theirs)):
                taken.update((ours, theirs))
                wins[place] = True
        a, b = a[wins], b[wins]
        self.partner[a], self.partner[b] = b, a
        return a, b

    def _nearness(self, a: Column, b: Column) -> list[tuple[Any, ...]]:
        """A sort key for each candidate, which puts the nearer time first.

        The rest of the key only keeps the order of the files from deciding.
        """
        qsos = self._qsos
        void = sum(
            ((self._fault[rows] != BLANK) | (qsos.mark[rows] != BLANK)).astype(int)
            for rows in (a, b)
        )
        columns = (np.asarray(void), self._owner[a], self._owner[b], a, b)
        return [
            (
                *(
                    abs(first.minute - second.minute),
                    unused,
                    first.minute,
                    second.minute,
                    by_exchanges(first) + by_exchanges(second),
                ),
                *(own, other, first.call, second.call, first.mode, second.mode, ours, theirs),
            )
            for first, second, unused, own, other, ours, theirs in zip(
                qsos.as_objects(a),
                qsos.as_objects(b),
                *(column.tolist() for column in columns),
                strict=True,
            )
        ]
