"""The facts of each entrant's log-check report. The templates put them into words."""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from msgspec import Struct

from robot.rules.contest import Contest
from robot.scoring.adjudicate import Results
from robot.scoring.checked import Checked
from robot.scoring.losses import Loss, Losses
from robot.scoring.model import Breach, Entry, Finding, Part, Row, Where
from robot.terms.locator import bearing, distance, is_locator

_BIN_MINUTES = (5, 10, 15, 30, 60, 120, 240, 1440)
_MOST_BINS = 48
_MOST_WIDE_BINS = 1_000  # in a contest of months or years
_ABOUT_ITS_LOG = (
    "clock_offset",
    "own_call",
    "serial_shift",
    "sent_exchange",
    "sent_doubted",
    "sent_serial",
)


class Report(Struct):
    """What one entrant is told about the checking of the log."""

    row: Row
    name: str
    claimed: list[Part]
    final: list[Part] = []
    losses: list[Loss] = []
    lost_multipliers: list[tuple[Where, list[str]]] = []
    miscopied_by: list[Loss] = []
    findings: list[Finding] = []
    no_log: int = 0
    bin_minutes: int = 0
    activity: list[tuple[int, int]] = []  # for each bin, the lines that scored and the others
    bearings: list[tuple[int, int, str]] = []  # degrees, km, call
    decisions: list[dict[str, Any]] = []
    our_lines: bool = False  # the line numbers are those of a log that we made or joined
    short: int | None = None  # its QSOs that count towards the category's minimum, if too few
    breaches: list[Breach] = []
    lacks: list[str] = []  # the sent fields that its entrant has not told us
    contradicted: list[dict[str, Any]] = []  # the lines that score, against the other logs
    uniques: list[dict[str, str]] = []  # the calls that no other log has
    may_be_ranked: bool = True
    is_turned_away: bool = False
    median_percent: float | None = None  # of the error rates of all the logs

    @property
    def by_cause(self) -> dict[str, list[int]]:
        """For each cause, the indexes of its losses in `losses`."""
        places = defaultdict(list)
        for place, loss in enumerate(self.losses):
            places[loss.cause].append(place)
        return dict(places)

    @property
    def outside(self) -> list[int]:
        """The lines that its category does not score. They are no errors."""
        return [loss.line for loss in self.losses if loss.cause == "outside"]


def claimed_report(row: Row, entry: Entry) -> Report:
    """The report on a log that has not been checked against the others."""
    return Report(
        row,
        entry.log.name,
        entry.claimed.parts,
        short=entry.short,
        breaches=entry.breaches,
        lacks=entry.lacks,
        may_be_ranked=entry.may_be_ranked,
    )


def reports(
    results: Results, findings: list[Finding], station: str = ""
) -> Iterator[tuple[Report, Entry]]:
    """The report on each entry in the order of the files, or only those of one `station`.

    Only the lost lines become objects.
    """
    contest, checked, qsos = results.contest, results.checked, results.checked.qsos
    own: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        own[finding.call, finding.slot].append(finding)
    losses, median = Losses(checked), _median_percent(results)
    miscopies = losses.miscopies()
    miscopies = miscopies[np.argsort(checked.pairs.partner[miscopies])]
    first_miscopy = np.searchsorted(checked.pairs.partner[miscopies], qsos.starts).tolist()
    no_log = qsos.count((checked.counted.verdict == qsos.word("no_log")) & checked.counted.scores)
    lost, width = checked.is_loss, _bin_minutes(contest)
    has_paths = contest.field_of("locator", "square") is not None
    wanted = [item for item in results.table if station in ("", item[1].station)]
    numbers = {entry: number for number, entry in enumerate(qsos.entries)}
    for row, entry in sorted(wanted, key=lambda item: item[1].file):
        number = numbers[entry]
        own_rows = qsos.rows_of(number)
        about_it = own[entry.station, entry.slot]
        lost_rows = own_rows.start + np.flatnonzero(lost[own_rows])
        report = Report(
            row,
            entry.log.name,
            entry.claimed.parts,
            entry.final.parts,
            losses.of_its_own(lost_rows[np.argsort(qsos.line[lost_rows], kind="stable")]),
            _lost_multipliers(entry),
            losses.of_partners(miscopies[first_miscopy[number] : first_miscopy[number + 1]]),
            [finding for finding in about_it if finding.code in _ABOUT_ITS_LOG],
            no_log[number],
            width,
            _activity(checked, own_rows, width),
            _bearings(checked, own_rows) if has_paths else [],
            our_lines=entry.log.is_our_text,
            short=entry.short,
            breaches=entry.breaches,
            lacks=entry.lacks,
            may_be_ranked=entry.may_be_ranked,
            is_turned_away=entry.is_turned_away,
            median_percent=median,
        )
        _add_the_lines_in_doubt(report, about_it)
        _name_the_limits(report)
        yield report, entry


def _add_the_lines_in_doubt(report: Report, findings: list[Finding]) -> None:
    """Adds the lines that the other logs contradict, and the calls that no other log has."""
    for finding in findings:
        if finding.code == "contradicted" and not finding.args["decided"]:
            report.contradicted = finding.args["lines"]
        elif finding.code == "unique_call":
            report.uniques = finding.args["calls"]


def _name_the_limits(report: Report) -> None:
    """Adds to each loss by a limit the figures of the first limit that voids its line."""
    facts = {
        line: breach.excess(figure)
        for breach in reversed(report.breaches)
        if breach.limit.then == "void" and not breach.limit.table
        for line, _, figure in breach.lines
    }
    for loss in report.losses if facts else ():
        if loss.verdict == "over_limit":
            loss.args |= facts.get(loss.line, {})


def _median_percent(results: Results) -> float | None:
    rates = (row.error_percent for row, entry in results.table if not entry.refused)
    known = [rate for rate in rates if rate is not None]
    return statistics.median(known) if known else None


def _bin_minutes(contest: Contest) -> int:
    """How many minutes one bar of the chart of activity covers."""
    length = contest.last_minute - contest.first_minute + 1
    widest = _BIN_MINUTES[-1] * -(-length // (_BIN_MINUTES[-1] * _MOST_WIDE_BINS))
    return next((width for width in _BIN_MINUTES if length <= width * _MOST_BINS), widest)


def _activity(checked: Checked, rows: slice, width: int) -> list[tuple[int, int]]:
    """For each bar of the chart, how many lines scored and how many did not."""
    qsos = checked.qsos
    edges = np.arange(qsos.contest.first_minute, qsos.contest.last_minute + width + 1, width)
    minutes, scores = qsos.minute[rows], checked.counted.scores[rows]
    scored, lost = (np.diff(np.searchsorted(minutes[own], edges)) for own in (scores, ~scores))
    return list(zip(scored.tolist(), lost.tolist(), strict=True))


def _lost_multipliers(entry: Entry) -> list[tuple[Where, list[str]]]:
    lost: dict[Where, list[str]] = defaultdict(list)
    for where, value in sorted(entry.lost_multipliers):
        lost[where].append(value)
    return sorted(lost.items())


def _bearings(checked: Checked, own: slice) -> list[tuple[int, int, str]]:
    """The direction, distance and call of each QSO that scored and is not contradicted."""
    qsos, contradicted = checked.qsos, checked.consensus.contradicted
    index = qsos.contest.field_of("locator", "square") or 0
    scoring = (own.start + np.flatnonzero(checked.counted.scores[own])).tolist()
    lines = qsos.as_objects(np.array([row for row in scoring if row not in contradicted], int))
    paths = [(qso.sent[index], qso.received[index], qso.call) for qso in lines]
    return [
        (bearing(ours, theirs), distance(ours, theirs), call)
        for ours, theirs, call in paths
        if is_locator(ours) and is_locator(theirs)
    ]
