"""One round's place in its season: whether the season ends with it, and which rounds it waits for.

A season's table ends with the last round that has it. Checked results are stored with the
`Ending` that they were made under, so that a file which is added later moves nothing.
"""

from dataclasses import dataclass

import msgspec

from robot.ledger.edition import Edition, OtherRound
from robot.rules.tables import ExtraTable
from robot.scoring.standings import Ending
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Publication


@dataclass(frozen=True)
class SeasonFacts:
    """What a round must know of its season, beside the other rounds' results."""

    # That of its latest checked results. Those of an earlier release have none.
    published: Ending | None = None
    # How many logs of each earlier round are not erased. Their senders may have a diploma here.
    logs_kept: tuple[int, ...] = ()


def load(store: Store, edition: Edition) -> SeasonFacts:
    last = facts.last_checked(store, edition.id)
    stored = store.get_json(f"ending {last[0].id}") if last else None
    if stored is None:
        return SeasonFacts()
    published = msgspec.convert(stored, Ending)
    sql = "SELECT count(*) FROM versions WHERE contest = ? AND NOT erased"
    rounds = edition.rounds_before if published.ends else ()
    return SeasonFacts(published, tuple(store.value(sql, round.id) for round in rounds))


def note_ending(store: Store, publication: Publication, ending: Ending | None) -> None:
    """Stores the ending that checked results were made under."""
    if ending is not None:
        store.set(f"ending {publication.id}", msgspec.to_builtins(ending))


def ending_of(edition: Edition, already_ended: tuple[str, ...] = ()) -> Ending:
    """Which tables end with this round, going by the rounds that the robot knows now.

    Those that have `already_ended` stay so, since diplomas that have gone are not taken back.
    """
    continued = {table for round in edition.rounds_after for table in round.tables}
    continued |= {table.key for table in lacking_rounds(edition)}
    goes_on = (edition.season_tables & continued).difference(already_ended)
    return Ending(tuple(sorted(edition.season_tables - goes_on)), tuple(sorted(goes_on)))


def lacking_rounds(edition: Edition) -> list[ExtraTable]:
    """The tables whose `rounds` says that more are to come, although no later one is known."""

    def count(table: ExtraTable, rounds: tuple[OtherRound, ...]) -> int:
        return sum(table.key in round.tables for round in rounds)

    return [
        table
        for table in edition.contest.rules.tables
        if not count(table, edition.rounds_after)
        and count(table, edition.rounds_before) + 1 < (table.rounds or 0)
    ]


def awaited(edition: Edition, ending: Ending, results: list[Publication]) -> list[OtherRound]:
    """The earlier rounds whose official results are still to come."""
    finished = {publication.contest for publication in results if publication.stage == "official"}
    return [r for r in _counting(edition, ending) if r.is_run and r.id not in finished]


def left_out(edition: Edition, ending: Ending, results: list[Publication]) -> list[OtherRound]:
    """The earlier rounds that have no results, and will get none by themselves."""
    checked = {publication.contest for publication in results}
    return [r for r in _counting(edition, ending) if not r.is_run and r.id not in checked]


def _counting(edition: Edition, ending: Ending) -> list[OtherRound]:
    """The earlier rounds that count in a table which ends with this one."""
    return [round for round in edition.rounds_before if not round.tables.isdisjoint(ending.ends)]
