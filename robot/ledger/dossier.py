"""All the facts of one edition at one moment, and what follows from them."""

import hashlib
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

from robot.ledger import season
from robot.ledger.decided import not_undone
from robot.ledger.edition import Edition, OtherRound
from robot.ledger.entry import Entry
from robot.ledger.roster import Roster
from robot.rules.contest import Contest
from robot.rules.timetable import Timetable, timetable
from robot.scoring.standings import Ending
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Appeal, Decision, Publication, Version

CHECKED = ("unofficial", "official")  # the stages whose results are cross-checked
PUBLIC = ("claimed", *CHECKED)  # the stages that go to the entrants
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Dossier:
    """The facts of one edition, with all that follows from them worked out when first needed.

    A dossier never changes. To see new facts, load another.
    """

    edition: Edition
    versions: list[Version]
    all_decisions: list[Decision]  # in the order of time
    all_publications: list[Publication]
    appeals: list[Appeal]
    rounds: list[Publication]  # the latest checked results of the other rounds of its season
    season_facts: season.SeasonFacts
    keeps_its_ending: bool = False  # that of its last checked results, whatever came since

    @classmethod
    def load(cls, store: Store, edition: Edition, station: str | None = None) -> "Dossier":
        """Reads an edition's facts from the store.

        With a `station`, it reads only that station's logs, so that an answer costs the same in a
        contest of any size. With "" it reads only the attempts that have no call.
        """
        return cls(
            edition,
            facts.versions(store, edition.id, station),
            facts.decisions(store, edition.id),
            facts.publications(store, edition.id),
            facts.appeals(store, edition.id),
            [last for id in edition.other_rounds for last in facts.last_checked(store, id)],
            season.load(store, edition),
        )

    def as_decided_by(self, moment: datetime) -> "Dossier":
        """The dossier without the decisions that were made after this moment."""
        return replace(self, all_decisions=[d for d in self.all_decisions if d.at <= moment])

    def with_logs_until(self, moment: datetime) -> "Dossier":
        """The dossier without the logs that arrived after this moment.

        Times are compared in whole seconds, since a mail is stamped only to the second.
        """
        then = [v for v in self.versions if v.arrived.replace(microsecond=0) <= moment]
        return self if len(then) == len(self.versions) else replace(self, versions=then)

    def with_decisions(self, more: list[Decision]) -> "Dossier":
        """The dossier as it would be with these further decisions."""
        return replace(self, all_decisions=facts.in_order([*self.all_decisions, *more]))

    @property
    def contest(self) -> Contest:
        return self.edition.contest

    @cached_property
    def decisions(self) -> list[Decision]:
        """The decisions that have not been undone."""
        return not_undone(self.all_decisions)

    @property
    def released_rules(self) -> frozenset[int]:
        """The ids of the versions of the rules that the committee has put in force."""
        return frozenset(d.args["rules"] for d in self.decisions if "rules" in d.args)

    @cached_property
    def as_last_checked(self) -> "Dossier":
        """The dossier with the decisions and the ending that the last checked results had.

        Its logs are still today's.
        """
        last = self.published(*CHECKED)
        known = [d for d in self.all_decisions if not last or d.id in last.decisions]
        has_other_ending = last is not None and self.ending != self.season_facts.published
        if known == self.all_decisions and not (has_other_ending and self.edition.season_tables):
            return self
        return replace(self, all_decisions=known, keeps_its_ending=last is not None)

    @cached_property
    def timetable(self) -> Timetable:
        """The contest's planned moments, with the deadline as the committee has extended it."""
        planned, extension = timetable(self.contest), self.last("extend")
        closes = datetime.fromisoformat(extension.args["closes"]) if extension else planned.closes
        return timetable(self.contest, closes) if closes > planned.closes else planned

    @cached_property
    def publications(self) -> list[Publication]:
        """The publications that still stand.

        Until checked results are out, a later deadline cancels what went out before it.
        """
        made = [p for p in self.all_publications if not p.cancelled]
        closes = next((p.closes for p in made if p.stage in CHECKED), self.timetable.closes)
        extension = self.last("extend")

        def stands(p: Publication) -> bool:
            extended_since = extension is not None and extension.at >= p.at and p.closes != closes
            return p.stage in CHECKED or (p.at >= closes and not extended_since)

        return list(filter(stands, made))

    @cached_property
    def roster(self) -> Roster:
        slots = {code: self.contest.slot(code) for code in self.contest.categories}
        if not self.edition.has_mail:
            return Roster(self.versions, self.decisions, slots, _NEVER, None)
        return Roster(
            self.versions, self.decisions, slots, self.timetable.closes, self.refused_from
        )

    @property
    def refused_from(self) -> datetime | None:
        """From when a late log is not even taken as a check log."""
        until = self.contest.rules.calendar.late_logs_until
        if until == "deadline":
            return self.timetable.closes
        stages = PUBLIC if until == "claimed" else CHECKED
        return next((p.at for p in self.publications if p.stage in stages), None)

    @property
    def finished(self) -> datetime | None:
        """When the official results first went out."""
        return next((p.at for p in self.publications if p.stage == "official"), None)

    def is_over(self, moment: datetime) -> bool:
        """Whether the official results were out by then, or were due in an unattended edition."""
        if self.finished and self.finished <= moment:
            return True
        edition = self.edition
        unattended = edition.is_silent or (edition.was_long_over and moment < edition.first_seen)
        return unattended and self.timetable.official < moment

    def is_running(self, moment: datetime) -> bool:
        return self.contest.start <= moment and not self.is_over(moment)

    @property
    def open_appeals(self) -> list[Appeal]:
        resolved = {d.args["appeal"] for d in self.decisions if d.verb == "resolve"}
        return [appeal for appeal in self.appeals if appeal.number not in resolved]

    @property
    def announcements(self) -> list[Decision]:
        return [decision for decision in self.decisions if decision.verb == "announce"]

    @property
    def held(self) -> bool:
        """Whether results are stopped: by a `hold`, or because the edition is silent."""
        last = self.last("hold", "release")
        return self.edition.is_silent or (last is not None and last.verb == "hold")

    @property
    def is_in_doubt(self) -> bool:
        """Whether a restore has lost a command or a log, and nobody has lifted its hold since."""
        telling = (d for d in reversed(self.decisions) if d.verb == "release" or "doubt" in d.args)
        return "doubt" in next((decision.args for decision in telling), {})

    @cached_property
    def checksum(self) -> str:
        """A checksum of the entries and decisions. It changes whenever the results may have."""
        return self._checksum_of(list(self.roster.entries.values()))

    def _checksum_of(self, entries: list[Entry]) -> str:
        decided = sorted(
            (e.version.id, e.late, sorted(d.id for d in e.decisions if d.verb != "resolve"))
            for e in entries
        )
        new_rules = [d.id for d in self.decisions if "rules" in d.args]
        joined = sorted((v.id,) for e in entries for v in e.logs[:-1])
        return hashlib.sha256(repr([*decided, *new_rules, *joined]).encode()).hexdigest()

    @cached_property
    def letter_basis(self) -> str:
        """A mark of all that a letter with results is worded from.

        Late check logs are left out of it, since they keep coming.
        """
        latest, edition = self.published(*PUBLIC), self.edition
        competing = [e for e in self.roster.entries.values() if not e.late or e.decisions]
        retracted = [
            d.id for d in self.all_decisions if d.verb == "announce" and d not in self.decisions
        ]
        checksum = self._checksum_of(competing)[:24]
        return f"{latest.id if latest else 0} {edition.rules.meaning} {checksum} {retracted}"

    def is_as_published(self, publication: Publication) -> bool:
        """Whether the same logs, decisions and rules would go into this publication now."""
        if publication.stage == "official":
            return not self.is_outdated(publication)
        rules = self.edition.rules
        then = next((v for v in self.edition.history if v.id == publication.rules), rules)
        return (publication.facts, then.meaning) == (self.checksum, rules.meaning)

    @property
    def earlier_rounds(self) -> list[Publication]:
        """The latest checked results of the season's rounds that come before this one."""
        days, own = self.edition.other_rounds, self.edition
        return [p for p in self.rounds if (days[p.contest], p.contest) < (own.rules.day, own.id)]

    @cached_property
    def ending(self) -> Ending | None:
        """Which of the season's tables end with this round, and which go on.

        It is None for official results of an earlier release, whose corrections go as they did.
        """
        published = self.season_facts.published
        if self.keeps_its_ending or (self.finished and published is None):
            return published
        return season.ending_of(self.edition, self.season_tables_ended)

    @property
    def season_tables_ended(self) -> tuple[str, ...]:
        """The keys of the season's tables that ended with this round's official results."""
        published = self.season_facts.published
        return published.ends if published and self.finished else ()

    @property
    def has_become_the_last_round(self) -> bool:
        """Whether the rounds that were to follow its official results are gone."""
        published = self.season_facts.published
        if not (self.finished and published and self.ending):
            return False
        return not set(published.goes_on).isdisjoint(self.ending.ends)

    @property
    def has_the_seasons_last_word(self) -> bool:
        """Whether a table has ended with it, and no round has been added to that since."""
        return not set(self.season_tables_ended).isdisjoint(season.ending_of(self.edition).ends)

    @property
    def awaited_rounds(self) -> list[OtherRound]:
        """The earlier rounds whose official results this round must wait for."""
        return season.awaited(self.edition, self.ending, self.rounds) if self.ending else []

    def is_outdated(self, official: Publication) -> bool:
        """Whether the official results need a correction.

        Of a season's rounds, only the latest to have results follows the others' corrections.
        """
        follows = self.earlier_rounds == self.rounds or self.has_the_seasons_last_word
        season_moved = follows and any(round.id > official.id for round in self.earlier_rounds)
        return official.facts != self.checksum or season_moved or self.has_become_the_last_round

    @property
    def basis(self) -> str:
        """A mark of all that the results rest on: the entries, the decisions and the season."""
        ends = self.ending.ends if self.ending else ()
        return ":".join([self.checksum, *(str(round.id) for round in self.earlier_rounds), *ends])

    @property
    def mark(self) -> str:
        """A checksum of all that the effect of a decision depends on.

        A member's confirmation counts only while it is the same as at the preview.
        """
        counts = [len(self.edition.history), len(self.all_decisions), len(self.appeals)]
        sent = [version.id for version in self.versions if version.door != "committee"]
        shown = self.edition.history[-1].shown, self.edition.rules.id
        state = self.basis, counts, len(self.all_publications), sent, shown
        return hashlib.sha256(repr(state).encode()).hexdigest()[:24]

    def last(self, *verbs: str) -> Decision | None:
        """The latest decision with one of these verbs that has not been undone."""
        return next((d for d in reversed(self.decisions) if d.verb in verbs), None)

    def published(self, *stages: str) -> Publication | None:
        """The latest publication of any of these stages."""
        return next((p for p in reversed(self.publications) if p.stage in stages), None)
