"""The stations that have a place in a season, but no entry in its last round.

Their sheets hold no name and no address. Those are looked up in each station's latest round
whenever they are needed, so whoever is erased there is erased here.
"""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec import structs

from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.ledger.ledger import Ledger
from robot.rules.contest import Contest
from robot.scoring.model import Row
from robot.scoring.report import Report
from robot.store import facts
from robot.store.facts import Sheet


class LatestEntry(NamedTuple):
    """An absentee's entry in the last round that it entered."""

    contest: Contest
    entry: Entry


class Absentees:
    """The absentees of one round, and the sheets from which their letters are written."""

    def __init__(self, ledger: Ledger, dossier: Dossier) -> None:
        self._ledger, self._dossier = ledger, dossier
        self._rounds: dict[str, Dossier] = {}

    def latest_entry(self, row: Row) -> LatestEntry | None:
        """The entry behind an absentee's row, or None if it has been erased or withdrawn."""
        assert row.last_seen is not None
        id, slot = row.last_seen
        if id not in self._rounds:
            self._rounds[id] = self._ledger.kept_dossier(self._ledger.edition(id))
        round = self._rounds[id]
        # That round's rules may since have given the slot another name.
        own = {key[1]: e for key, e in round.roster.entries.items() if key[0] == row.station}
        entry = own.get(slot) or next(iter(own.values()), None)
        if not entry or entry.version.erased:
            return None
        return LatestEntry(round.contest, entry)

    def sheets(self, rows: list[Row]) -> Iterator[Sheet]:
        """A sheet for each absentee that has a place, or had one in the official results."""
        had_a_place = {row.station for row in self.published()}
        for row in rows:
            if row.placings or row.station in had_a_place:
                yield self._sheet(row)

    def published(self) -> list[Row]:
        """The absentees' rows in the official results."""
        store, official = self._ledger.store, self._dossier.published("official")
        if not official or not self._dossier.season_tables_ended:
            return []
        entered = {row.station for row in facts.rows(store, official.id)}
        sql = "SELECT DISTINCT station FROM sheets WHERE publication = ? ORDER BY station"
        absent = [name for (name,) in store.execute(sql, official.id) if name not in entered]
        return [facts.sheets_of(store, official.id, name)[0].report.row for name in absent]

    def addressed(self, sheet: Sheet) -> Sheet:
        """The sheet with the absentee's name and address of today.

        Such a sheet must not be stored.
        """
        row = sheet.report.row
        if not row.last_seen or not (latest := self.latest_entry(row)):
            return sheet
        entry = latest.entry
        return structs.replace(
            sheet,
            recipient=entry.recipient,
            version=entry.version.id,
            report=structs.replace(sheet.report, name=entry.name),
        )

    def _sheet(self, row: Row) -> Sheet:
        latest = self.latest_entry(row)
        # By these numbers a correction knows of a new name or address.
        decisions = latest.entry.decisions if latest else []
        details = [{"number": d.id} for d in decisions if d.verb == "name" or "mail" in d.args]
        return Sheet(
            station=row.station,
            slot="",
            recipient="",
            address="",
            version=latest.entry.version.id if latest else 0,
            report=Report(row, "", [], decisions=details),
        )
