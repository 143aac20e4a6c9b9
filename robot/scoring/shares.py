"""What each ranked entry brings to each of the tables beyond the categories."""

from collections import defaultdict
from collections.abc import Sequence

from robot.rules.contest import Contest
from robot.rules.tables import GROUPS, ExtraTable
from robot.scoring.alone import judge_alone
from robot.scoring.checked import Checked
from robot.scoring.groups import group_names
from robot.scoring.judge import as_really_sent, forgiven_slips, judge_by_partners
from robot.scoring.model import Entry, Row, Share, Tally
from robot.scoring.rank import has_lost_its_place, tie_breaks, where_from
from robot.scoring.stations import entries_that_fit
from robot.scoring.tally import count_as_checked, worth_of


def note_shares(checked: Checked, results: list[tuple[Row, Entry]]) -> None:
    """Gives each ranked row its share in each table that it takes part in."""
    qsos = checked.qsos
    contest, by_entry = qsos.contest, {entry: row for row, entry in results}
    rows = [by_entry[entry] for entry in qsos.entries]
    winners_qsos = {row.ranking: row.valid_qsos for row in reversed(rows) if row.place == 1}
    for table in contest.rules.tables:
        tallies = _tallies(checked, table)
        scores = _scaled(table, rows, tallies)
        reserves = contest.stations(table.reserves)
        if table.add_up in GROUPS:
            names = group_names(contest, table, qsos.entries)
        else:
            names = [row.call for row in rows]
        columns = rows, qsos.entries, tallies, scores, names, entries_that_fit(qsos, table.entrant)
        for row, entry, tally, score, name, fits in zip(*columns, strict=True):
            in_category = not table.categories or row.category in table.categories
            is_out = row.status != "ranked" or has_lost_its_place(entry, table.name)
            if name and fits and in_category and not is_out:
                needed = table.active_percent * winners_qsos[row.ranking]
                ties = [] if table.add_up else tie_breaks(contest, row)
                section = _section(contest, table, row)
                is_active = 100 * tally.qsos >= needed
                share = Share(table.key, section, name, score, is_active, ties)
                share.is_reserve = row.station in reserves
                row.shares.append(share)


def _tallies(checked: Checked, table: ExtraTable) -> list[Tally]:
    """Each entry's score in this table.

    A table with rules of its own is judged again, on the same pairs.
    """
    qsos, consensus = checked.qsos, checked.consensus
    voids = any(
        limit.table == table.name != "" and limit.then == "void"
        for limit in qsos.contest.rules.limits
    )
    if voids or table.whole_log or table.band_factors or not table.own_qsos:
        qsos = qsos.for_table(table)
        logs = checked.compared._replace(qsos=qsos, alone=judge_alone(qsos))
        worth = worth_of(as_really_sent(qsos, forgiven_slips(qsos, consensus)))
        count_as_checked(logs, consensus, judge_by_partners(logs, consensus), worth)
    return [entry.final for entry in qsos.entries]


def _scaled(table: ExtraTable, rows: Sequence[Row], tallies: Sequence[Tally]) -> list[int]:
    """Each entry's score, scaled to the best of its category and rounded if the table asks."""
    if not table.scale_to:
        return [tally.score for tally in tallies]
    best: dict[tuple[str, str], int] = defaultdict(lambda: 1)
    for row, tally in zip(rows, tallies, strict=True):
        if row.status == "ranked":
            best[row.ranking] = max(best[row.ranking], tally.score)
    return [
        (2 * tally.score * table.scale_to + best[row.ranking]) // (2 * best[row.ranking])
        for row, tally in zip(rows, tallies, strict=True)
    ]


def _section(contest: Contest, table: ExtraTable, row: Row) -> list[tuple[str, str]]:
    """The part of the table that the row belongs in, such as its country's."""

    def value(kind: str) -> str:
        if kind in ("category", "where"):
            return row.category if kind == "category" else where_from(contest, row.call)
        location = contest.countries.locate[row.call]
        names = contest.countries.names
        return names.get(location.country, "") if kind == "country" else location.continent

    return [(kind, value(kind)) for kind in table.by]
