"""The logs that wait for a decision, each beside the entry whose place it would take."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from robot.formats.log.model import Log, Qso
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry, category_of
from robot.ledger.for_scoring import claimed_score, read_entry
from robot.ledger.roster import Roster
from robot.store.db import Store
from robot.store.facts import Version


class Side(NamedTuple):
    """One of the two entries that are compared."""

    entry: Entry
    claimed: int
    own_lines: list[str]  # the QSOs that the other side lacks, or has otherwise


class Contender(NamedTuple):
    """A log that is not in the contest, and the station's standing entry, if it has one."""

    state: str  # "held", "asking" or "late"
    log: Side  # the entry that it would make
    standing: Side | None

    @property
    def version(self) -> Version:
        return self.log.entry.version


def late_logs(roster: Roster) -> list[Version]:
    """The logs that only their lateness keeps from the ranking: the last for each entry."""
    last: dict[tuple[str, str], Version] = {}
    for version in roster.versions:
        if version.state == "usable" and roster.state(version) in ("let in", "refused"):
            last[version.station, version.slot] = version
    return [version for version in last.values() if _is_late(roster, version)]


def uncategorised_logs(dossier: Dossier) -> list[Version]:
    """The logs whose senders have yet to say which category they enter."""
    return [e.version for e in dossier.roster.entries.values() if e.status == "needs_answer"]


def _is_late(roster: Roster, version: Version) -> bool:
    return roster.is_late(version) or roster.state(version) == "refused"


def contenders(store: Store, dossier: Dossier, station: str) -> Iterator[Contender]:
    """Those of a station's logs that wait for a decision, and are not its entry."""
    roster = dossier.roster
    states = {v.id: "late" for v in late_logs(roster) if not roster.entry_with(v)}
    for version in roster.waiting():
        if (state := roster.state(version)) in ("held", "asking"):
            states[version.id] = state
    for version in roster.versions:
        if version.station == station and version.id in states and version.has_log:
            yield Contender(states[version.id], *_sides(store, dossier, version))


def _sides(store: Store, dossier: Dossier, version: Version) -> tuple[Side, Side | None]:
    """The entry that the log would make, and the one that it would replace."""
    contest, standing = dossier.contest, dossier.roster.entry_for(version)
    kept = [other for other in (standing.logs if standing else ()) if version.is_part_with(other)]
    files = [*kept, version]
    entry = Entry.of(files, category_of(files), late=False)
    claimed = claimed_score(store, contest, entry)
    if not standing:
        return Side(entry, claimed, []), None
    new, old = (read_entry(store, contest, one.logs) for one in (entry, standing))
    return (
        Side(entry, claimed, _lines_only_in(new, old)),
        Side(standing, claimed_score(store, contest, standing), _lines_only_in(old, new)),
    )


def _lines_only_in(log: Log, other: Log) -> list[str]:
    unmatched, lines = Counter(map(_what_counts, other.qsos)), []
    for qso in log.qsos:
        unmatched[key := _what_counts(qso)] -= 1
        if unmatched[key] < 0:
            lines.append(log.text(qso.line))
    return lines


def _what_counts(qso: Qso) -> tuple[object, ...]:
    return qso.minute, qso.band, qso.mode, qso.call, qso.sent, qso.received
