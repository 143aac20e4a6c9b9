"""What a corrected log leaves behind that may be wrong too."""

from datetime import timedelta

from robot.ledger.dossier import Dossier
from robot.review.answer import LeftBehind
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Version

_ONE_SEASON = timedelta(days=120)


def left_behind(store: Store, dossier: Dossier, version: Version) -> LeftBehind:
    """What this log's receipt should warn of: a wrong call that remains, or a slot left empty."""
    roster, found = dossier.roster, LeftBehind()
    # One that was asked about as unlike was sent under a call or band that has its own log.
    slips = [s for s in roster.slips_put_right_by(version) if s.state == "usable" and not s.unlike]
    for slip in slips:
        if slip.station != version.station:
            if where := _still_under_its_call(store, dossier, slip):
                found.call, found.contests = slip.call, where
        elif (slip.station, slip.slot) not in roster.entries:
            found.category = slip.category or slip.slot
    displaced = [v for v in roster.versions if v.id in version.unlike and roster.is_let_in(v)]
    if found.category and displaced:
        found.swapped = displaced[-1].id
    return found


def _still_under_its_call(store: Store, dossier: Dossier, slip: Version) -> list[str]:
    """The ids of the contests in which its sender has an entry under the wrong call."""
    here = (entry.version for entry in dossier.roster.entries_of(slip.station))
    elsewhere = (
        v
        for v in (facts.versions_from(store, slip.sender) if slip.sender else ())
        if v.station == slip.station and v.contest != slip.contest
        if v.told and v.told.is_entry and slip.arrived - v.arrived < _ONE_SEASON
    )
    return sorted({v.contest for v in (*here, *elsewhere) if v.owner == slip.owner})
