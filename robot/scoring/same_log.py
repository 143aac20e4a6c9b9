"""Whether two logs are one log under two calls."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from robot.formats.model import Exchange, Log, Qso
from robot.scoring.model import Entry

Contact = tuple[int, str, Exchange, Exchange]

_MOST = 0.8
_FEWEST = 3  # below this, only the very same QSOs will do
_SAMPLES = 8


def contacts(log: Log) -> frozenset[Contact]:
    return frozenset(_contact(qso) for qso in log.qsos if qso.mark != "unreadable")


def are_the_same(ours: frozenset[Contact], theirs: frozenset[Contact]) -> bool:
    """Two operators of one station get different numbers, so the exchanges must agree too."""
    common = len(ours & theirs)
    most = common >= max(_FEWEST, _MOST * min(len(ours), len(theirs)))
    return most or common == len(ours) == len(theirs) > 0


def twins(entries: Sequence[Entry]) -> Iterator[tuple[Entry, Entry]]:
    """Only logs that share one of their first or last QSOs are compared in full."""
    sharing: dict[Contact, list[int]] = defaultdict(list)
    for number, entry in enumerate(entries):
        qsos = entry.log.qsos
        for contact in set(map(_contact, qsos[:_SAMPLES] + qsos[-_SAMPLES:])):
            sharing[contact].append(number)
    for a, b in sorted(
        {pair for group in sharing.values() for pair in combinations(group[:20], 2)}
    ):
        first, second = entries[a], entries[b]
        if first.station != second.station and are_the_same(
            contacts(first.log), contacts(second.log)
        ):
            yield first, second


def _contact(qso: Qso) -> Contact:
    return qso.minute, qso.station, qso.sent, qso.received
