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
Brought = list[tuple[Row, Share]]  # by one station, club or team in one round, the best first


class Round(Struct):
    day: date
    rows: list[Row]


def standings(contest: Contest, rows: list[Row], earlier: Sequence[Round]) -> list[Standings]:
    """Also gives each row its placings."""
    found = []
    for table in contest.rules.tables:
        before = sorted((r for r in earlier if _has(table, r)), key=lambda r: r.day)
        rounds = [*(before if table.season else ()), Round(contest.rules.date, rows)]
        sections = _by_section(table, rounds)
        days = [str(round.day) for round in rounds] if table.season else []
        for section in sorted(sections, key=lambda section: _order(contest, section)):
            title = Title(table.name, table.add_up or "", table.season, list(section))
            lines = list(_ranked(table, title, list(sections[section].values())))
            found.append(Standings(title, lines, days))
    return found


def _has(table: ExtraTable, round: Round) -> bool:
    return any(share.table == table.key for row in round.rows for share in row.shares)


def _order(contest: Contest, section: Section) -> list[tuple[int, str]]:
    first = [*contest.categories, "home"]
    return [(first.index(value) if value in first else len(first), value) for _, value in section]


def _by_section(table: ExtraTable, rounds: list[Round]) -> dict[Section, dict[str, list[Brought]]]:
    sections: dict[Section, dict[str, list[Brought]]] = defaultdict(
        lambda: defaultdict(lambda: [[] for _ in rounds])
    )
    for number, round in enumerate(rounds):
        shares = [(row, s) for row in round.rows for s in row.shares if s.table == table.key]
        for row, share in sorted(shares, key=lambda item: (-item[1].score, item[0].call)):
            sections[tuple(share.section)][_whose(table, row, share)][number].append((row, share))
    return sections


def _whose(table: ExtraTable, row: Row, share: Share) -> str:
    if table.add_up in GROUPS:
        return group_key(share.name, table.add_up)
    return row.station if table.add_up else f"{row.station} {row.slot}"


def _ranked(table: ExtraTable, title: Title, all_: list[list[Brought]]) -> Iterator[TableLine]:
    def merit(item: tuple[TableLine, list[Brought]]) -> tuple[int, ...]:
        line, rounds = item
        stations = {row.station for brought in rounds for row, _ in brought}
        ties = next(share.ties for brought in rounds for _, share in brought)
        return len(stations) < (table.min_members or 0), -line.score, *ties

    lines = sorted(((_line(table, r), r) for r in all_), key=lambda x: (merit(x), x[0].name))
    place = 1
    for (too_few, *_), group in groupby(lines, key=merit):
        equals = list(group)
        for line, rounds in equals:
            if not too_few:
                line.place = place
                _tell_its_rows(table, Placing(title, place, line.name, line.score), rounds[-1])
            yield line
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


def _tell_its_rows(table: ExtraTable, placing: Placing, brought: Brought) -> None:
    """A station with several logs gets it once."""
    last = table.diplomas_to_place
    placing.on_diploma = last == "all" or placing.place <= last
    for row in {row.station: row for row, _ in reversed(brought)}.values():
        row.placings.append(placing)
        if placing.on_diploma:
            row.diploma = row.diploma or "participation"
