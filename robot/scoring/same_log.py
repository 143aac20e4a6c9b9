"""Whether two logs are one log under two calls, or on two bands."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from robot.formats.log.model import Exchange, Log, Qso
from robot.scoring.columns import is_repeated, key
from robot.scoring.model import Entry
from robot.scoring.qsos import Qsos

Contact = tuple[int, str, Exchange, Exchange]

_MOST = 0.8  # of the shorter log's contacts
_FEWEST = 3  # below this, only the very same QSOs will do
_SAMPLES = 8  # QSOs at each end of a log


def contacts(log: Log) -> frozenset[Contact]:
    return frozenset(_contact(qso) for qso in log.qsos if qso.mark != "unreadable")


def are_the_same(ours: frozenset[Contact], theirs: frozenset[Contact]) -> bool:
    """Whether two logs have mostly the same contacts.

    Two operators of one station get different numbers, so the exchanges must agree too.
    """
    common = len(ours & theirs)
    most = common >= max(_FEWEST, _MOST * min(len(ours), len(theirs)))
    return most or common == len(ours) == len(theirs) > 0


def twins(qsos: Qsos) -> Iterator[tuple[Entry, Entry]]:
    """The pairs of entries that are one log, and should not be.

    Only logs that share one of their first or last QSOs are compared in full.
    """
    entries, place = qsos.entries, np.arange(qsos.size)
    begins = qsos.of_entry(qsos.starts[:-1].tolist(), int)
    ends = qsos.of_entry(qsos.starts[1:].tolist(), int)
    samples = np.flatnonzero((place < begins + _SAMPLES) | (place >= ends - _SAMPLES))
    contact = (qsos.minute, qsos.station, *qsos.sent, *qsos.received)
    keys = key(*(column[samples] for column in contact))
    shared, sharing = is_repeated(keys), defaultdict(set)
    for contact_key, number in zip(
        keys[shared].tolist(), qsos.entry[samples[shared]].tolist(), strict=True
    ):
        sharing[contact_key].add(number)
    groups = map(sorted, sharing.values())
    for a, b in sorted({pair for group in groups for pair in combinations(group[:20], 2)}):
        first, second = entries[a], entries[b]
        if _should_differ(first, second) and are_the_same(
            contacts(first.log), contacts(second.log)
        ):
            yield first, second


def bands_of(entry: Entry) -> str:
    return ", ".join(sorted({qso.band for qso in entry.log.qsos}))


def _should_differ(a: Entry, b: Entry) -> bool:
    """Whether the logs are of two stations, or of one station on different bands.

    One file may be sent for two of a station's entries, of which each scores its own periods.
    """
    return a.station != b.station or (a.log.read > _FEWEST and bands_of(a) != bands_of(b))


def _contact(qso: Qso) -> Contact:
    return qso.minute, qso.station, qso.sent, qso.received
