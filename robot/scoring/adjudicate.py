"""The whole adjudication, from entries to the results table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from robot.rules.contest import Contest
from robot.scoring.doubt import doubt_by_itself, doubt_by_partners
from robot.scoring.judge import judge_alone, judge_by_partners
from robot.scoring.model import Entry, Row
from robot.scoring.pair import Pairing
from robot.scoring.qsos import Qsos
from robot.scoring.rank import rank
from robot.scoring.tally import Scorer


@dataclass
class Results:
    contest: Contest
    table: list[tuple[Row, Entry]]
    qsos: Qsos

    @property
    def rows(self) -> list[Row]:
        return [row for row, _ in self.table]

    @property
    def entries(self) -> list[Entry]:
        return [entry for _, entry in self.table]


def claim(contest: Contest, entries: Sequence[Entry]) -> Qsos:
    """Gives each entry its lines and its claimed score."""
    qsos, scorer = _each_by_itself(contest, entries)
    scorer.note_minimums()
    return qsos


def adjudicate(contest: Contest, entries: Iterable[Entry]) -> Results:
    ordered = sorted(entries, key=lambda entry: (entry.station, entry.slot))
    qsos, scorer = _each_by_itself(contest, ordered)
    Pairing(qsos).run()
    doubt_by_partners(qsos)
    scorer.checked(judge_by_partners(qsos))
    scorer.note_minimums()
    return Results(contest, rank(contest, ordered, checked=True), qsos)


def _each_by_itself(contest: Contest, entries: Sequence[Entry]) -> tuple[Qsos, Scorer]:
    qsos = Qsos(contest, entries)
    judge_alone(qsos)
    doubt_by_itself(qsos)
    scorer = Scorer(qsos)
    scorer.claimed()
    return qsos, scorer
