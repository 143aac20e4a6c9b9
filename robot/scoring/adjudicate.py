"""The whole adjudication, from entries to the results table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from robot.rules.contest import Contest
from robot.scoring.alone import judge_alone
from robot.scoring.checked import Checked, Claimed
from robot.scoring.compare import compare, compare_again
from robot.scoring.consensus.model import Consensus
from robot.scoring.consensus.weigh import weigh
from robot.scoring.doubt import doubt_by_itself, note_conditions
from robot.scoring.judge import as_really_sent, forgiven_slips, judge_by_partners
from robot.scoring.model import Entry, Row, Standings
from robot.scoring.qsos import Qsos
from robot.scoring.rank import note_distances, rank
from robot.scoring.shares import note_shares
from robot.scoring.standings import Ending, Round, absent_rows, ending_by_count, standings
from robot.scoring.steps import Compared, Trust
from robot.scoring.tally import count_as_checked, count_as_claimed, worth_of


@dataclass
class Results:
    """The outcome of an adjudication: the tables, and the checked QSOs behind them."""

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
    """Gives each entry its lines and its claimed score, with no look at any other log."""
    qsos = Qsos(contest, entries)
    alone = judge_alone(qsos)
    note_conditions(qsos, doubt_by_itself(qsos, alone))
    counted, _ = count_as_claimed(qsos, alone, worth_of(qsos))
    return Claimed(qsos, alone, counted).qsos


def adjudicate(
    contest: Contest,
    entries: Iterable[Entry],
    earlier: Sequence[Round] = (),
    ending: Ending | None = None,
) -> Results:
    """Cross-checks, scores and ranks the entries.

    `earlier` are the rounds of the contest's season that went before.
    """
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
    """Runs the steps in their order. Each takes the columns that it reads, and returns its own."""
    qsos = Qsos(contest, entries)
    alone = judge_alone(qsos)
    trust = doubt_by_itself(qsos, alone)
    note_conditions(qsos, trust)
    worth = worth_of(qsos)
    hoped = count_as_claimed(qsos, alone, worth)[1]
    as_logged = compare(qsos, alone, trust)
    consensus = weigh(as_logged, trust)
    logs = _with_the_clocks_that_count(as_logged, trust, consensus)
    corrected = as_really_sent(logs.qsos, forgiven_slips(qsos, consensus))
    if corrected is not qsos:  # a time or a sent value was put right
        worth = worth_of(corrected)
    judged = judge_by_partners(logs, consensus)
    counted = count_as_checked(logs, consensus, judged, worth, hoped)
    return Checked(
        logs.qsos,
        logs.alone,
        counted,
        logs.trust,
        logs.pairs,
        logs.is_answered,
        consensus,
        judged,
        worth,
    )


def _with_the_clocks_that_count(
    as_logged: Compared, trust: Trust, consensus: Consensus
) -> Compared:
    """The logs with those clocks put right that the contest file lets the robot correct.

    A log that the robot would refuse is not let in by putting its clock right.
    """
    qsos = as_logged.qsos
    corrected = [
        clock
        for number, clock in consensus.clocks.items()
        if qsos.contest.rules.checking.clocks == "correct"
        and clock.is_steady
        and not trust.conditions[number].refused
    ]
    if len(corrected) == len(consensus.clocks):
        return consensus.in_true_time
    return compare_again(as_logged, trust, corrected)
