"""The whole adjudication, from entries to the results table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from robot.rules.contest import Contest
from robot.scoring.checked import Checked, Claimed
from robot.scoring.doubt import doubt_by_itself, doubt_by_partners, doubt_what_was_presumed
from robot.scoring.judge import judge_alone, judge_by_partners
from robot.scoring.model import Entry, Row, Standings
from robot.scoring.pair import pair_exactly, pair_the_rest
from robot.scoring.qsos import Qsos
from robot.scoring.rank import note_distances, rank
from robot.scoring.shares import note_shares
from robot.scoring.standings import Ending, Round, absent_rows, ending_by_count, standings
from robot.scoring.tally import count_as_checked, count_as_claimed, worth_of


@dataclass
class Results:
    contest: Contest
    table: list[tuple[Row, Entry]]
    checked: Checked
    standings: list[Standings]  # the tables beyond the categories
    absent: list[Row]  # the stations that entered only earlier rounds of a season that ends here

    @property
    def rows(self) -> list[Row]:
        return [row for row, _ in self.table]

    @property
    def entries(self) -> list[Entry]:
        return [entry for _, entry in self.table]


def claim(contest: Contest, entries: Sequence[Entry]) -> Qsos:
    """Gives each entry its lines and its claimed score."""
    q = Qsos(contest, entries)
    alone = judge_alone(q)
    doubt_by_itself(q, alone)
    counted, _ = count_as_claimed(q, alone, worth_of(q))
    return Claimed(q, alone, counted).qsos


def adjudicate(
    contest: Contest,
    entries: Iterable[Entry],
    earlier: Sequence[Round] = (),
    ending: Ending | None = None,
) -> Results:
    """`earlier` are the rounds of its season that went before."""
    ending = ending or ending_by_count(contest, earlier)
    ordered = sorted(entries, key=lambda entry: (entry.station, entry.slot))
    checked = _cross_checked(contest, ordered)
    table = rank(contest, ordered, checked=True)
    note_distances(checked, table)
    note_shares(checked, table)
    rows = [row for row, _ in table]
    absent = absent_rows(rows, earlier) if ending.ends else []
    return Results(
        contest, table, checked, standings(contest, rows, earlier, ending, absent), absent
    )


def _cross_checked(contest: Contest, entries: Sequence[Entry]) -> Checked:
    q = Qsos(contest, entries)
    alone = judge_alone(q)
    trust = doubt_by_itself(q, alone)
    worth = worth_of(q)
    hoped = count_as_claimed(q, alone, worth)[1]
    pairs = pair_exactly(q, alone)
    trust = doubt_what_was_presumed(q, trust, pairs)
    pairs = pair_the_rest(q, alone, trust, pairs)
    disputes = doubt_by_partners(q, pairs)
    judged = judge_by_partners(q, alone, trust, pairs, disputes)
    counted = count_as_checked(q, worth, trust, pairs, judged, hoped)
    return Checked(q, alone, counted, trust, pairs, disputes, judged)
