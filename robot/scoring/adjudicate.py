"""The whole adjudication, from entries to the results table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from robot.rules.contest import Contest
from robot.scoring.doubt import doubt_by_itself, doubt_by_partners, doubt_what_was_presumed
from robot.scoring.judge import judge_alone, judge_by_partners
from robot.scoring.model import Entry, Row, Standings
from robot.scoring.pair import Pairing
from robot.scoring.qsos import Qsos
from robot.scoring.rank import note_distances, rank
from robot.scoring.shares import note_shares
from robot.scoring.standings import Ending, Round, absent_rows, ending_by_count, standings
from robot.scoring.tally import Scorer


@dataclass
class Results:
    contest: Contest
    table: list[tuple[Row, Entry]]
    qsos: Qsos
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
    return _each_by_itself(contest, entries)[0]


def adjudicate(
    contest: Contest,
    entries: Iterable[Entry],
    earlier: Sequence[Round] = (),
    ending: Ending | None = None,
) -> Results:
    """`earlier` are the rounds of its season that went before."""
    ending = ending or ending_by_count(contest, earlier)
    ordered = sorted(entries, key=lambda entry: (entry.station, entry.slot))
    qsos = _cross_checked(contest, ordered)
    table = rank(contest, ordered, checked=True)
    note_distances(qsos, table)
    note_shares(qsos, table)
    rows = [row for row, _ in table]
    absent = absent_rows(rows, earlier) if ending.ends else []
    return Results(contest, table, qsos, standings(contest, rows, earlier, ending, absent), absent)


def _cross_checked(contest: Contest, entries: Sequence[Entry]) -> Qsos:
    qsos, scorer = _each_by_itself(contest, entries)
    pairing = Pairing(qsos)
    pairing.both_calls_right_and_in_time()
    doubt_what_was_presumed(qsos)
    pairing.the_rest()
    doubt_by_partners(qsos)
    scorer.checked(judge_by_partners(qsos))
    return qsos


def _each_by_itself(contest: Contest, entries: Sequence[Entry]) -> tuple[Qsos, Scorer]:
    qsos = Qsos(contest, entries)
    judge_alone(qsos)
    doubt_by_itself(qsos)
    scorer = Scorer(qsos)
    scorer.claimed()
    return qsos, scorer
