"""All the facts of one contest at one moment, and what follows from them."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from robot.ledger.roster import Roster, in_force
from robot.rules.contest import Contest
from robot.rules.timetable import Timetable, timetable
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Appeal, Decision, Publication, Version
from robot.store.upkeep import is_erased

CHECKED = ("unofficial", "official")
PUBLIC = ("claimed", *CHECKED)


@dataclass(frozen=True)
class Dossier:
    contest: Contest
    versions: list[Version]
    all_decisions: list[Decision]
    all_publications: list[Publication]
    appeals: list[Appeal]
    erased: bool

    @classmethod
    def load(cls, store: Store, contest: Contest, station: str | None = None) -> "Dossier":
        """With a station, only its logs: then an answer costs the same in a contest of any size."""
        return cls(
            contest,
            facts.versions(store, contest.id, station),
            facts.decisions(store, contest.id),
            facts.publications(store, contest.id),
            facts.appeals(store, contest.id),
            is_erased(store, contest.id),
        )

    @cached_property
    def decisions(self) -> list[Decision]:
        return in_force(self.all_decisions)

    @cached_property
    def timetable(self) -> Timetable:
        extended = self.last("extend")
        closes = datetime.fromisoformat(extended.args["closes"]) if extended else None
        return timetable(self.contest, closes)

    @cached_property
    def publications(self) -> list[Publication]:
        """Moving the deadline cancels what was published for the old one, until checked results."""
        final = next((e.closes for e in self.all_publications if e.stage in CHECKED), None)
        closes = final or self.timetable.closes
        return [e for e in self.all_publications if e.closes == closes or e.stage in CHECKED]

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.versions, self.decisions, self.timetable.closes, self.refused_from)

    @property
    def refused_from(self) -> datetime | None:
        """From when a late log is not even taken as a check log."""
        until = self.contest.rules.calendar.late_logs_until
        if until == "deadline":
            return self.timetable.closes
        stages = PUBLIC if until == "claimed" else CHECKED
        return next(
            (publication.at for publication in self.publications if publication.stage in stages),
            None,
        )

    @property
    def open_appeals(self) -> list[Appeal]:
        resolved = {d.args["appeal"] for d in self.decisions if d.verb == "resolve"}
        return [appeal for appeal in self.appeals if appeal.number not in resolved]

    @property
    def held(self) -> bool:
        last = self.last("hold", "release")
        return last is not None and last.verb == "hold"

    @cached_property
    def digest(self) -> str:
        """Changes whenever the results may have changed."""
        entries = sorted(
            (s.version.id, s.late, [d.id for d in s.decisions if d.verb != "resolve"])
            for s in self.roster.entries.values()
        )
        return hashlib.sha256(repr(entries).encode()).hexdigest()

    def last(self, *verbs: str) -> Decision | None:
        return next((d for d in reversed(self.decisions) if d.verb in verbs), None)

    def published(self, *stages: str) -> Publication | None:
        """The latest publication of any of these stages."""
        return next((e for e in reversed(self.publications) if e.stage in stages), None)
