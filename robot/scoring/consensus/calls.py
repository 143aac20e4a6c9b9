"""Calls that hardly anybody has logged, and the much-worked station that each may have been."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.scoring.consensus.heard import Heard
from robot.scoring.consensus.model import CALL, FEWEST_LOGS, Contradiction
from robot.scoring.consensus.values import ANY_SERIAL, steady_fields, steady_values
from robot.terms.calls import edits

_RARE = 2  # logs
_OUTVOTED = 4  # so many logs have the right call for each that has the wrong one
_MOST, _FEW = 0.8, 0.4
_MARGIN = 3  # minutes
_NARROW_GAP, _NEAR_MINUTES = 30, 15


class RareCalls:
    """The calls that have no log of their own and are in at most two other logs."""

    def __init__(self, heard: Heard) -> None:
        self._heard = heard
        self._qsos = qsos = heard.qsos
        senders = [qsos.name_of(entry.station) for entry in qsos.entries]
        self._logs_with = heard.logs_with.copy()
        words = len(self._logs_with)
        # By word. A call may also be in lines that are paired, or in a log that is no witness.
        self._elsewhere = np.bincount(qsos.station, minlength=words)
        self._elsewhere -= np.bincount(heard.station, minlength=words)
        is_rare = (self._logs_with + self._elsewhere)[heard.station] <= _RARE
        self._places = np.flatnonzero(is_rare & ~qsos.is_in(heard.station, senders))
        # A station with a log is taken to be in as many logs as it has confirmed lines.
        for name, count in zip(senders, qsos.count(heard.logs.pairs.is_paired), strict=True):
            self._logs_with[qsos.word(name)] += count
        self._alike = self._look_alikes(np.unique(heard.station[self._places]))

    def uniques(self) -> dict[int, str]:
        """The rows with a call that is in one log, each with a call that it resembles, if any."""
        heard, words = self._heard, self._qsos.vocabulary.words
        places = self._places[(heard.logs_with + self._elsewhere)[heard.station[self._places]] == 1]
        rows = heard.rows[places]
        columns = rows.tolist(), heard.station[places].tolist(), self._qsos.owner[rows].tolist()
        return {
            row: next((words[other] for other in self._alike[call] if other != own), "")
            for row, call, own in zip(*columns, strict=True)
        }

    def miscopied(self) -> dict[int, Contradiction]:
        """The rows whose rare call is shown to be a miscopy of a much-worked one.

        Likeness alone never shows that: the exchange must be the other station's.
        """
        heard, found = self._heard, {}
        for place in self._places.tolist():
            call = int(heard.station[place])
            fitting = [
                other
                for other in self._alike[call]
                if heard.logs_with[other] >= _OUTVOTED * heard.logs_with[call]
                and self._is_backed_up(place, other)
            ]
            if len(fitting) == 1:
                right = self._qsos.vocabulary.words[fitting[0]]
                logs = int(heard.logs_with[fitting[0]])
                found[int(heard.rows[place])] = Contradiction(CALL, right, logs)
        return found

    def _look_alikes(self, rare: Column) -> dict[int, list[int]]:
        """For each rare call, the much-worked calls that are one slip away, the busiest first."""
        words = self._qsos.vocabulary.words
        word = self._qsos.word
        logs_with = self._logs_with.tolist()
        busy = np.flatnonzero(self._logs_with >= FEWEST_LOGS)
        calls = sorted(self._qsos.vocabulary.spelt(busy), key=lambda c: (-logs_with[word(c)], c))
        # Two calls are one edit apart only if dropping at most one letter makes them equal.
        by_stem = defaultdict(list)
        for call in rare.tolist():
            for stem in _stems(words[call]):
                by_stem[stem].append(call)
        alike: dict[int, list[int]] = defaultdict(list)
        for other in calls if by_stem else ():
            for stem in by_stem.keys() & _stems(other):
                for call in (call for call in by_stem[stem] if edits(words[call], other) == 1):
                    alike[call] += [word(other)] if word(other) not in alike[call] else []
        return alike

    def _is_backed_up(self, place: int, station: int) -> bool:
        """Whether the line was a QSO with that station.

        Nothing in the exchange may speak against it, and something must be more than chance.
        """
        qsos, heard = self._qsos, self._heard
        theirs = heard.of(station)
        row, others = heard.rows[place], heard.rows[theirs]
        beside = np.flatnonzero(
            (qsos.band[others] == qsos.band[row]) & (qsos.period[others] == qsos.period[row])
        )
        if (by_serial := self._has_its_serial(place, theirs.start + beside)) is False:
            return False
        others = others[beside]
        then = others[abs(qsos.minute[others] - qsos.minute[row]) <= _NEAR_MINUTES]
        signs = [self._has_its_value(field, place, theirs, len(then) > 0) for field in self._values]
        if by_serial or False in signs:
            return False not in signs
        # A round frequency may stand for the whole band.
        on_its_frequency = qsos.khz[row] % 10 != 0 and qsos.khz[row] in qsos.khz[then]
        has_both = qsos.owner[row] in qsos.owner[others]  # so its operator has told the two apart
        return (True in signs or on_its_frequency) and not has_both

    def _has_its_value(self, field: int, place: int, theirs: slice, was_on: bool) -> bool | None:
        """Whether the line has the value that the station usually sends in this field.

        It is None where that tells nothing: a zone goes by the prefix, and so may a county.
        """
        qsos, values = self._qsos, self._values[field]
        usual = values[place]
        count = np.count_nonzero(values[theirs] == usual)
        if 2 * count <= theirs.stop - theirs.start:
            return False
        kind = qsos.contest.rules.exchange[field].type
        if kind == "number" or usual in (BLANK, qsos.word(ANY_SERIAL)):
            return None
        is_its_own = count + 1 >= _MOST * self._lines_with[field][usual]
        is_special = kind == "serial" and self._lines_with[field][usual] <= _FEW * qsos.size
        return True if kind == "locator" or is_its_own or (is_special and was_on) else None

    def _has_its_serial(self, place: int, theirs: Column) -> bool | None:
        """Whether the number fills a gap in the station's series. None if that is no sign."""
        minute, serials = self._heard.minute, self._serials
        if serials is None or serials[place] < 0:
            return None
        own, at = int(serials[place]), int(minute[place])
        numbers, minutes = serials[theirs], minute[theirs]
        order = np.argsort(numbers, kind="stable")
        gap = int(np.searchsorted(numbers[order], own, "right"))
        before, after = (
            [(int(numbers[n]), int(minutes[n])) for n in near if numbers[n] >= 0]
            for near in (order[:gap][-1:], order[gap:][:1])
        )
        if any(n == own or time > at + _MARGIN for n, time in before):
            return False
        if any(time < at - _MARGIN for _, time in after):
            return False
        in_a_gap = bool(before and after) and after[0][0] - before[0][0] <= _NARROW_GAP
        is_next = any(
            abs(time - at) <= _NEAR_MINUTES and abs(n - own) <= abs(time - at) + _MARGIN
            for n, time in before + after
        )
        return True if in_a_gap or is_next else None

    @cached_property
    def _values(self) -> dict[int, Column]:
        qsos, rows = self._qsos, self._heard.rows
        return {n: steady_values(qsos, n, qsos.received[n, rows]) for n in steady_fields(qsos)}

    @cached_property
    def _lines_with(self) -> dict[int, Column]:
        """By field and word: how many lines of all the logs have received it."""
        qsos = self._qsos
        return {
            n: np.bincount(qsos.received[n], minlength=len(qsos.vocabulary)) for n in self._values
        }

    @cached_property
    def _serials(self) -> Column | None:
        qsos, field = self._qsos, self._qsos.contest.field_of("serial")
        return None if field is None else qsos.numbers(qsos.received[field, self._heard.rows])


def _stems(call: str) -> list[str]:
    """The call itself, and the call without each of its letters in turn."""
    return [call[:cut] + call[cut + 1 :] for cut in range(len(call) + 1)]
