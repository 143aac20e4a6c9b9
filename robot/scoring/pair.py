"""Pairs each line with the partner's line of the same QSO: one to one, in three passes."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any

from rapidfuzz.distance import OSA

from robot.formats.model import NO_TIME, Exchange
from robot.rules.contest import Contest
from robot.scoring.lines import natural
from robot.scoring.model import Entry, Line

Candidate = tuple[tuple[Any, ...], Line, Line]  # the lowest rank is paired first

_MAX_EDITS = 2
_MAX_RIVALS = 50  # two stations that logged each other more often are compared near in time only


def differences(received: Exchange, sent: Exchange) -> list[int]:
    """The fields that were miscopied. What the sender did not log is held against nobody."""
    return [i for i, value in enumerate(sent) if value and received[i] != value]


def edits(a: str, b: str) -> int:
    return OSA.distance(a, b)


class Pairing:
    def __init__(self, contest: Contest) -> None:
        self._tolerance = contest.rules.checking.tolerance_minutes
        self._any_mode = not contest.modes_are_fixed
        fields = contest.rules.exchange
        self._telling = [i for i, field in enumerate(fields) if field.type != "report"]
        self._serial = contest.field_of("serial")

    def run(self, entries: Iterable[Entry]) -> None:
        logs: dict[str, list[Line]] = {}
        for entry in entries:
            logs[entry.station] = logs.get(entry.station, []) + entry.lines
        in_time = self._in_time
        for ours, theirs in _mutual(logs):
            if len(ours) > 1 or len(theirs) > 1:
                self._pair_in_time(ours, theirs)
            elif in_time(ours[0], theirs[0]):
                _join(ours[0], theirs[0])
        left = {
            station: [
                line
                for line in lines
                if line.partner is None
                and line.qso.minute != NO_TIME
                and line.qso.station != station
            ]
            for station, lines in logs.items()
        }
        _settle(self._busted_calls(left))
        left = {station: [x for x in lines if x.partner is None] for station, lines in left.items()}
        for ours, theirs in _mutual(left):
            _settle(self._candidates(ours, theirs, self._too_far_apart), far_apart=True)

    def _pair_in_time(self, ours: list[Line], theirs: list[Line]) -> None:
        found = [(a, b) for a, b in self._rivals(ours, theirs) if self._in_time(a, b)]
        if len(found) > 1 and len({id(line) for pair in found for line in pair}) < 2 * len(found):
            _settle((self._rank(a, b), a, b) for a, b in found)  # some compete for one line
        else:
            for a, b in found:
                _join(a, b)

    def _in_time(self, a: Line, b: Line) -> bool:
        x, y = a.qso, b.qso
        return (
            abs(x.minute - y.minute) <= self._tolerance
            and x.minute != NO_TIME
            and x.band == y.band
            and (x.mode == y.mode or self._any_mode)
        )

    def _too_far_apart(self, a: Line, b: Line) -> bool:
        x, y = a.qso, b.qso
        if x.band != y.band or not (x.mode == y.mode or self._any_mode):
            return False
        if not (a.is_witness and b.is_witness):
            return False
        same_period = a.period and a.period == b.period
        return bool(same_period) or not (
            differences(x.received, y.sent) or differences(y.received, x.sent)
        )

    def _candidates(
        self, ours: list[Line], theirs: list[Line], fits: Callable[[Line, Line], bool]
    ) -> Iterator[Candidate]:
        return ((self._rank(a, b), a, b) for a, b in self._rivals(ours, theirs) if fits(a, b))

    def _rivals(self, ours: list[Line], theirs: list[Line]) -> list[tuple[Line, Line]]:
        if len(theirs) <= _MAX_RIVALS:
            return [(a, b) for a in ours for b in theirs]
        theirs = sorted(theirs, key=_minute)
        minutes = list(map(_minute, theirs))
        return [(a, b) for a in ours for b in theirs[self._near(minutes, a)][:_MAX_RIVALS]]

    def _near(self, minutes: list[int], line: Line) -> slice:
        minute, tolerance = line.qso.minute, self._tolerance
        return slice(
            bisect_left(minutes, minute - tolerance), bisect_right(minutes, minute + tolerance)
        )

    def _rank(self, a: Line, b: Line) -> tuple[Any, ...]:
        """Agreement first, then time. The rest only keeps the order of files out of it."""
        x, y = a.qso, b.qso
        wrong = len(differences(x.received, y.sent)) + len(differences(y.received, x.sent))
        void = sum(bool(line.fault or line.qso.mark) for line in (a, b))
        content = natural(x.sent + x.received + y.sent + y.received)
        names = a.owner, b.owner, x.call, y.call, x.mode, y.mode
        return wrong, abs(x.minute - y.minute), void, x.minute, y.minute, content, names

    def _busted_calls(self, left: dict[str, list[Line]]) -> Iterator[Candidate]:
        """Pairs in which `a` has the wrong call for the station that logged `b`."""
        wanting: dict[str, list[Line]] = defaultdict(list)
        for lines in left.values():
            for line in lines:
                if line.qso.station in left:
                    wanting[line.qso.station].append(line)
        for station, lines in wanting.items():
            own = sorted(left[station], key=_minute)
            minutes = list(map(_minute, own))
            for b in lines:
                for a in own[self._near(minutes, b)]:
                    if b.is_witness and self._in_time(a, b) and self._backed_up(a, b):
                        yield from self._if_alike(a, b)
        yield from self._both_calls_busted(left)

    def _both_calls_busted(self, left: dict[str, list[Line]]) -> Iterator[Candidate]:
        """With neither call right, only serials that agree both ways are proof enough."""
        if (serial := self._serial) is None:
            return
        by_serials: dict[tuple[str, str], list[Line]] = defaultdict(list)
        for line in (line for lines in left.values() for line in lines):
            by_serials[line.qso.sent[serial], line.qso.received[serial]].append(line)
        for (sent, received), ours in by_serials.items():
            theirs = by_serials.get((received, sent))
            numbers = theirs and sent.isdigit() and received.isdigit()
            for a, b in self._rivals(ours, theirs) if theirs and numbers else ():
                if (
                    a.owner < b.owner
                    and a.is_witness
                    and b.is_witness
                    and self._in_time(a, b)
                    and self._copied(a, b)
                    and self._copied(b, a)
                    and 0 < edits(b.qso.station, a.owner) <= _MAX_EDITS
                ):
                    yield from self._if_alike(a, b)

    def _if_alike(self, a: Line, b: Line) -> Iterator[Candidate]:
        if 0 < (distance := edits(a.qso.station, b.owner)) <= _MAX_EDITS:
            wrong, *rest = self._rank(a, b)
            yield (b.qso.station != a.owner, wrong, distance, *rest), a, b

    def _backed_up(self, a: Line, b: Line) -> bool:
        """`a` holds what `b` sent, or `b` holds the very serial that `a` sent."""
        if self._copied(a, b):
            return True
        if self._serial is not None and not a.vouched[self._serial]:
            return True  # `b` must not lose because we cannot tell
        return (
            self._serial is not None and a.qso.sent[self._serial].isdigit() and self._copied(b, a)
        )

    def _copied(self, receiver: Line, sender: Line) -> bool:
        received, sent = receiver.qso.received, sender.qso.sent
        logged = False
        for index in self._telling:
            if sent[index] and received[index] != sent[index]:
                return False
            logged = logged or bool(sent[index])
        return logged


def _minute(line: Line) -> int:
    return line.qso.minute


def _mutual(logs: dict[str, list[Line]]) -> Iterator[tuple[list[Line], list[Line]]]:
    """For each two stations that logged each other, the lines of the one and of the other."""
    # A station's lines wait until the turn of the station that they name.
    waiting: dict[str, list[Line]] = {station: [] for station in logs}
    for station in sorted(logs):
        earlier = waiting.pop(station)
        worked: dict[str, list[Line]] = defaultdict(list)
        for line in logs[station]:
            if (other := line.qso.station) in waiting:
                waiting[other].append(line)
            else:
                worked[other].append(line)
        for other, lines in groupby(earlier, attrgetter("owner")):
            if other in worked:
                yield list(lines), worked[other]


def _join(a: Line, b: Line) -> None:
    """Compares the two at once, while both are at hand: later, most need no second look."""
    x, y = a.qso, b.qso
    a.partner, b.partner = b, a
    a.ahead, b.ahead = x.minute - y.minute, y.minute - x.minute
    a.agreed = b.agreed = x.received == y.sent and y.received == x.sent


def _settle(candidates: Iterable[Candidate], far_apart: bool = False) -> None:
    for _, a, b in sorted(candidates, key=itemgetter(0)):
        if a.partner is None and b.partner is None:
            _join(a, b)
            a.far_apart = b.far_apart = far_apart
            if far_apart or a.qso.station != b.owner or b.qso.station != a.owner:
                a.agreed = b.agreed = False
