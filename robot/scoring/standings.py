"""The tables beyond the categories, from the shares of this round and of the earlier ones."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from msgspec import Struct

from robot.rules.contest import Contest
from robot.rules.tables import GROUPS, ExtraTable
from robot.scoring.groups import group_key
from robot.scoring.model import Placing, Row, Share, Standings, TableLine, Title

Section = tuple[tuple[str, str], ...]
# By one station, club or team in one round. The best comes first, and a reserve last.
Brought = list[tuple[Row, Share]]


class Round(Struct):
    """The results of one contest of a season."""

    day: date
    rows: list[Row]
    id: str = ""
    names: dict[str, str] = {}  # by station, for a season that is scored from folders


class Ending(Struct, frozen=True):
    """Which of a round's season tables end with it, and which go on. Each is named by its key.

    A table that is in neither list gives its places and diplomas to this round's entries alone.
    """

    ends: tuple[str, ...] = ()  # all who have a place are told, and get their diplomas
    goes_on: tuple[str, ...] = ()  # more rounds follow, so there are no diplomas yet


def ending_by_count(contest: Contest, earlier: Sequence[Round]) -> Ending:
    """Which seasons end with this round, where no later rounds can be known.

    A season ends unless its `rounds` says that more follow.
    """
    seasons = [table for table in contest.rules.tables if table.season]
    goes_on = tuple(table.key for table in seasons if len(earlier) + 1 < (table.rounds or 0))
    return Ending(tuple(table.key for table in seasons if table.key not in goes_on), goes_on)


def absent_rows(rows: list[Row], earlier: Sequence[Round]) -> list[Row]:
    """An empty row for each station of the earlier rounds that has no entry in this one."""
    entered, absent = {row.station for row in rows}, {}
    for round in sorted(earlier, key=lambda round: round.day):
        for last in reversed(round.rows):
            if last.station not in entered:
                row = Row("", None, last.call, "absent", 0, 0, 0, 0, 0, 0, station=last.station)
                row.last_seen = round.id, last.slot
                absent[last.station] = row
    return [absent[station] for station in sorted(absent)]


def standings(
    contest: Contest, rows: list[Row], earlier: Sequence[Round], ending: Ending, absent: list[Row]
) -> list[Standings]:
    """Makes the tables beyond the categories.

    It also gives each row its placings, and each of the `absent` too.
    """
    found = []
    first_rows = {row.station: row for row in reversed([*rows, *absent])}
    for table in contest.rules.tables:
        before = sorted((r for r in earlier if _has_shares(table, r)), key=lambda r: r.day)
        rounds = [*(before if table.season else ()), Round(contest.rules.date, rows)]
        sections = _by_section(table, rounds)
        days = [str(round.day) for round in rounds] if table.season else []
        for section in sorted(sections, key=lambda section: _order(contest, section)):
            title = Title(table.name, table.add_up or "", table.season, list(section))
            lines = []
            for line, brought in _ranked(table, list(sections[section].values())):
                lines.append(line)
                if line.place:
                    placing = Placing(title, line.place, line.name, line.score)
                    placing.on_diploma = _earns_a_diploma(table, line.place, ending)
                    _give_placing(_holders(brought, first_rows, table.key in ending.ends), placing)
            found.append(Standings(title, lines, days))
    return found


def _has_shares(table: ExtraTable, round: Round) -> bool:
    return any(share.table == table.key for row in round.rows for share in row.shares)


def _order(contest: Contest, section: Section) -> list[tuple[int, str]]:
    first = [*contest.categories, "home"]
    return [(first.index(value) if value in first else len(first), value) for _, value in section]


def _by_section(table: ExtraTable, rounds: list[Round]) -> dict[Section, dict[str, list[Brought]]]:
    """For each section and each station, club or team in it: what it brought in each round."""
    sections: dict[Section, dict[str, list[Brought]]] = defaultdict(
        lambda: defaultdict(lambda: [[] for _ in rounds])
    )
    for number, round in enumerate(rounds):
        shares = [(row, s) for row in round.rows for s in row.shares if s.table == table.key]
        shares.sort(key=lambda item: (item[1].is_reserve, -item[1].score, item[0].call))
        for row, share in shares:
            sections[tuple(share.section)][_whose(table, row, share)][number].append((row, share))
    return sections


def _whose(table: ExtraTable, row: Row, share: Share) -> str:
    """The key of the station, club, team or entry that a share counts for."""
    if table.add_up in GROUPS:
        return group_key(share.name, table.add_up)
    return row.station if table.add_up else f"{row.station} {row.slot}"


def _ranked(
    table: ExtraTable, contenders: list[list[Brought]]
) -> Iterator[tuple[TableLine, list[Brought]]]:
    """The lines of one section in order, with their places. Too few members get no place."""

    def merit(item: tuple[TableLine, list[Brought]]) -> tuple[int, ...]:
        line, rounds = item
        stations = {row.station for brought in rounds for row, _ in brought}
        ties = next(share.ties for brought in rounds for _, share in brought)
        return len(stations) < (table.min_members or 0), -line.score, *ties

    lines = sorted(((_line(table, r), r) for r in contenders), key=lambda x: (merit(x), x[0].name))
    place = 1
    for (too_few, *_), group in groupby(lines, key=merit):
        equals = list(group)
        for line, rounds in equals:
            if not too_few:
                line.place = place
            yield line, rounds
        place += len(equals)


def _line(table: ExtraTable, rounds: list[Brought]) -> TableLine:
    scores = [_score(table, brought) if brought else None for brought in rounds]
    best = sorted((score for score in scores if score), reverse=True)[: table.best_rounds]
    spellings = Counter(share.name for brought in reversed(rounds) for _, share in brought)
    counted = [row for brought in rounds for row, _ in brought[: table.best]]
    members = [row.call if table.add_up in GROUPS else row.category for row in counted]
    name = spellings.most_common(1)[0][0]
    return TableLine(
        None, name, sum(best), list(dict.fromkeys(members)), scores * bool(table.season)
    )


def _score(table: ExtraTable, brought: Brought) -> int:
    total = sum(share.score for _, share in brought[: table.best])
    active = {row.station for row, share in brought if share.is_active}
    return total * len(active) if table.times_active else total


def _earns_a_diploma(table: ExtraTable, place: int, ending: Ending) -> bool:
    last = table.diplomas_to_place
    return table.key not in ending.goes_on and (last == "all" or place <= last)


def _holders(rounds: list[Brought], first_rows: dict[str, Row], is_final: bool) -> list[Row]:
    """One row for each station of a line. At a season's end, those of earlier rounds are too."""
    earlier = [row.station for brought in rounds[:-1] for row, _ in brought] if is_final else []
    holders = {station: first_rows[station] for station in earlier}
    holders |= {row.station: row for row, _ in reversed(rounds[-1])}
    return list(holders.values())


def _give_placing(rows: list[Row], placing: Placing) -> None:
    for row in rows:
        row.placings.append(placing)
        if placing.on_diploma:
            row.diploma = row.diploma or "participation"
