"""The whole adjudication, from entries to the results table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from robot.rules.contest import Contest
from robot.scoring.doubt import doubt_by_itself, doubt_by_partners
from robot.scoring.judge import Judge
from robot.scoring.lines import Screen
from robot.scoring.model import Entry, Row
from robot.scoring.pair import Pairing
from robot.scoring.rank import rank
from robot.scoring.tally import Scorer

Progress = Callable[[Sequence[Entry], str], Iterable[Entry]]


@dataclass
class Results:
    contest: Contest
    table: list[tuple[Row, Entry]]
    judge: Judge

    @property
    def rows(self) -> list[Row]:
        return [row for row, _ in self.table]

    @property
    def entries(self) -> list[Entry]:
        return [entry for _, entry in self.table]


def claim(contest: Contest, entries: Iterable[Entry]) -> None:
    """Gives each entry its lines and its claimed score."""
    screen, scorer = Screen(contest), Scorer(contest)
    for entry in entries:
        entry.lines = screen.lines(entry)
        entry.refused = _is_refused(entry, scorer)
        scorer.score(entry)


def adjudicate(
    contest: Contest, entries: Iterable[Entry], progress: Progress = lambda items, _: items
) -> Results:
    ordered = sorted(entries, key=lambda entry: (entry.station, entry.slot))
    screen, scorer = Screen(contest), Scorer(contest)
    for entry in progress(ordered, "Sorting"):
        entry.lines = screen.lines(entry)
        entry.refused = _is_refused(entry, scorer)
        doubt_by_itself(contest, entry, scorer.illegal)
    Pairing(contest).run(ordered)
    for entry in ordered:
        entry.contradicted = doubt_by_partners(contest, entry)
    judge = Judge(contest, ordered, scorer.illegal)
    for entry in progress(ordered, "Scoring"):
        scorer.score(entry, judge)
    return Results(contest, rank(contest, ordered, checked=True), judge)


def _is_refused(entry: Entry, scorer: Scorer) -> bool:
    return not any(
        line.fault == "not_in_category" or not (line.fault or scorer.illegal[line.qso.received])
        for line in entry.lines
    )
