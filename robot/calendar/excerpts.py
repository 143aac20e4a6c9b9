"""The part of the results that one station's letter shows: its own rows, and the top."""

from itertools import groupby

from msgspec import structs

from robot.scoring.model import Row, Standings
from robot.store.facts import Sheet

_TABLE_ROWS = 60  # a longer category is cut to its top and the entrant's own row


def by_ranking(rows: list[Row]) -> dict[tuple[str, str], list[Row]]:
    """The rows, grouped by the table in which they are ranked together."""
    return {ranking: list(own) for ranking, own in groupby(rows, key=lambda row: row.ranking)}


def excerpt_for(
    own: list[Sheet],
    before: list[Sheet],
    rankings: dict[tuple[str, str], list[Row]],
    standings: list[Standings],
) -> dict[str, object]:
    """What a station's letter shows of the results. `before` are the sheets that it corrects."""
    entered = [sheet.report.row for sheet in own if not sheet.report.row.last_seen]
    return {
        "reports": [sheet.report for sheet in own],
        "tables": [_table(rankings[row.ranking], row) for row in entered],
        "standings": _own_standings(standings, own),
        "before": [sheet.report.row for sheet in before],
    }


def _table(rows: list[Row], own: Row) -> list[Row]:
    """A category's rows, or only its top and the entrant's own row if it is long."""
    if len(rows) <= _TABLE_ROWS:
        return rows
    top = rows[:10]
    return top if own in top else [*top, own]


def _own_standings(standings: list[Standings], sheets: list[Sheet]) -> list[Standings]:
    """The further tables in which the entrant has a place: the top of each, and its own line."""
    placings = [placing for sheet in sheets for placing in sheet.report.row.placings]
    found = []
    for table in standings:
        if own := [placing.name for placing in placings if placing.title == table.title]:
            lines = [line for n, line in enumerate(table.lines) if n < 10 or line.name in own]
            found.append(structs.replace(table, lines=lines))
    return found
