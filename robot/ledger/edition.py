"""One year's running of a contest, and which version of its rules is in force."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property

from robot.rules.contest import Contest
from robot.rules.timetable import timetable
from robot.store.rules import RulesVersion, StoredContest

# So long after its official results a contest is history, and nothing about it is news.
LONG_OVER = timedelta(days=30)


@dataclass(frozen=True)
class OtherRound:
    """Another edition that has one of the same season's tables."""

    id: str
    name: str
    day: date
    tables: frozenset[str]  # their keys
    is_run: bool  # so that its official results will come


@dataclass(frozen=True)
class Edition:
    """One running of a contest, with the history of its rules."""

    stored: StoredContest
    history: list[RulesVersion]
    rules: RulesVersion  # in force
    contest: Contest  # as those rules have it
    released: frozenset[int]  # the versions that the committee has released
    woken: bool  # the committee wants it run, although it was long over
    erased: bool
    has_mail: bool = True  # without it there is no calendar: no stage comes, and no log is late
    other_rounds: dict[str, date] = field(default_factory=dict)  # of its season, by their ids
    # The same in the order of time, without those that are dropped.
    rounds_before: tuple[OtherRound, ...] = ()
    rounds_after: tuple[OtherRound, ...] = ()

    @property
    def id(self) -> str:
        return self.stored.id

    @cached_property
    def season_tables(self) -> frozenset[str]:
        """The keys of its tables that add up a season."""
        return frozenset(table.key for table in self.contest.rules.tables if table.season)

    @property
    def proposed(self) -> RulesVersion | None:
        """A change that is not in force: it is being weighed, or waits for the committee."""
        latest = self.history[-1]
        return None if may_rule(latest, self.released) else latest

    @property
    def is_unweighed(self) -> bool:
        """Whether the robot has yet to find out if a change must wait for the committee."""
        return self.is_live and self.proposed is not None and self.proposed.shown is None

    @property
    def is_unproven(self) -> bool:
        """Whether the rules at hand may not be those that made the published results."""
        return not may_rule(self.rules, self.released)

    @property
    def is_lost(self) -> bool:
        """Whether its rules are unknown, so that it has only a stand-in for them."""
        return self.rules.source == "stand-in"

    @property
    def is_live(self) -> bool:
        """Whether the robot still has its rules and its logs, and so can work on it."""
        return not (self.erased or self.is_lost or self.stored.listing == "dropped")

    @cached_property
    def first_seen(self) -> datetime:
        """When the robot first saw the contest with its present date.

        Versions with another date do not count, so that a slip in the year leaves nothing behind.
        """
        return min(version.at for version in self.history if version.day == self.rules.day)

    @cached_property
    def was_long_over(self) -> bool:
        """Whether it was already long over when the robot first saw it."""
        return self.has_mail and self.first_seen > timetable(self.contest).official + LONG_OVER

    @property
    def is_silent(self) -> bool:
        """Whether nothing is published for it, since it was long over and nobody has woken it."""
        return self.was_long_over and not self.woken


def with_other_rounds(edition: Edition, editions: list[Edition]) -> Edition:
    """The edition, with those of the others that share a season's table with it."""

    def turn(one: Edition) -> tuple[date, str]:
        return one.rules.day, one.id

    own = edition.season_tables
    others = [e for e in editions if own and own & e.season_tables and e is not edition]
    if not others:
        return edition
    kept = sorted((e for e in others if e.stored.listing != "dropped"), key=turn)
    return replace(
        edition,
        other_rounds={e.id: e.rules.day for e in others},
        rounds_before=tuple(_as_a_round(e) for e in kept if turn(e) < turn(edition)),
        rounds_after=tuple(_as_a_round(e) for e in kept if turn(e) > turn(edition)),
    )


def _as_a_round(edition: Edition) -> OtherRound:
    name, is_run = edition.contest.rules.name, edition.is_live and not edition.is_silent
    return OtherRound(edition.id, name, edition.rules.day, edition.season_tables, is_run)


def may_rule(version: RulesVersion, released: frozenset[int]) -> bool:
    """Whether a version of the rules needs no release, or has had one."""
    return not version.waits or version.harmless or version.id in released


def in_force(history: list[RulesVersion], released: frozenset[int]) -> RulesVersion:
    """The latest version that may rule, or else the first."""
    return next((v for v in reversed(history) if may_rule(v, released)), history[0])
