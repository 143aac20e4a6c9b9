"""Finds the QSOs of a log again in its correction, whatever was mended in them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from robot.formats.log.model import NO_TIME, Qso
from robot.terms.calls import edits

Pair = tuple[Qso, Qso]  # as it was, and as it is now
Likeness = Callable[[Qso, int], Hashable]  # of a QSO at this minute

# The surest first. Each is tried only on the QSOs that those before it have left over.
_LIKENESSES: tuple[Likeness, ...] = (
    lambda qso, minute: (minute, qso.station, qso.sent, qso.received),  # the band was mended
    lambda qso, minute: (minute, qso.station),  # the exchange
    lambda qso, minute: (minute, qso.sent, qso.received),  # the call
    lambda qso, minute: (qso.station, qso.sent, qso.received),  # the time
    lambda qso, minute: (qso.station, qso.received),  # the time, and what was sent
)
_SLIPS_IN_A_CALL = 2


def same_qsos(old: Sequence[Qso], new: Sequence[Qso]) -> list[Pair]:
    """Pairs the old QSOs with the new, one to one. One that could be either of two is left out."""
    moved = clock_moved(old, new)
    pairs = list(_alike(old, new, _unchanged, moved, in_any_number=True))
    for likeness in _LIKENESSES:
        paired_old, paired_new = ({pair[side].line for pair in pairs} for side in (0, 1))
        old = [qso for qso in old if qso.line not in paired_old]
        new = [qso for qso in new if qso.line not in paired_new]
        found = _alike(old, new, likeness, moved)
        pairs += [(a, b) for a, b in found if edits(a.station, b.station) <= _SLIPS_IN_A_CALL]
    return pairs


def _unchanged(qso: Qso, minute: int) -> Hashable:
    return minute, qso.band, qso.mode, qso.station, qso.sent, qso.received


def clock_moved(old: Sequence[Qso], new: Sequence[Qso]) -> int:
    """By how many minutes most QSOs were moved."""
    pairs = _alike(old, new, lambda qso, minute: (qso.station, qso.received), 0)
    moves = Counter(b.minute - a.minute for a, b in pairs if NO_TIME not in (a.minute, b.minute))
    return max(moves, key=lambda minutes: (moves[minutes], -abs(minutes)), default=0)


def _alike(
    old: Sequence[Qso],
    new: Sequence[Qso],
    likeness: Likeness,
    moved: int,
    in_any_number: bool = False,
) -> Iterator[Pair]:
    """Pairs the QSOs that have the same likeness, once the old times are `moved`.

    Unless `in_any_number`, both logs must have equally many with that likeness.
    """
    sides: dict[Hashable, tuple[list[Qso], list[Qso]]] = defaultdict(lambda: ([], []))
    for qso in old:
        minute = qso.minute if qso.minute == NO_TIME else qso.minute + moved
        sides[likeness(qso, minute)][0].append(qso)
    for qso in new:
        sides[likeness(qso, qso.minute)][1].append(qso)
    for before, now in sides.values():
        if in_any_number or len(before) == len(now):
            yield from zip(before, now, strict=False)
