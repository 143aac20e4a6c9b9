"""The facts of each entrant's log-check report. The templates put them into words."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from msgspec import Struct

from robot.formats.exchange import as_written
from robot.formats.locator import bearing, distance, is_locator
from robot.formats.model import moment
from robot.rules.contest import Contest
from robot.scoring.adjudicate import Results
from robot.scoring.model import Entry, Finding, Line, Part, Row
from robot.scoring.pair import differences
from robot.scoring.rank import short_of_minimum

Where = tuple[int, str, str]  # period, band and mode, each blank if it does not matter

_BIN_MINUTES = (5, 10, 15, 30, 60, 120, 240, 1440)
_MOST_BINS = 48
_MISCOPIES = ("busted_call", "busted_exchange", "partner_error")


class Loss(Struct):
    """A line that did not score in full, or a partner's line in which we were miscopied."""

    line: int
    text: str
    public_text: str
    worked: str
    verdict: str
    points: int
    args: dict[str, Any] = {}
    partner: str = ""
    partner_text: str = ""


class Report(Struct):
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


def claimed_report(contest: Contest, row: Row, entry: Entry) -> Report:
    return Report(row, entry.log.name, entry.claimed.parts, short=short_of_minimum(contest, entry))


def reports(results: Results, findings: list[Finding]) -> Iterator[tuple[Report, Entry]]:
    contest = results.contest
    own: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.code in ("clock_offset", "sent_exchange", "serial_shift", "own_call"):
            own[finding.call].append(finding)
    length = contest.last_minute - contest.first_minute + 1
    width = next((w for w in _BIN_MINUTES if length <= w * _MOST_BINS), _BIN_MINUTES[-1])
    for row, entry in sorted(results.table, key=lambda item: item[1].file):
        lost = list(filter(is_loss, entry.lines))
        lost.sort(key=lambda line: line.qso.line)
        minutes = [line.qso.minute for line in entry.lines]
        edges = range(contest.first_minute, contest.last_minute + width + 1, width)
        starts = [bisect_left(minutes, edge) for edge in edges]
        scores = [line.scores for line in entry.lines]
        report = Report(
            row,
            entry.log.name,
            entry.claimed.parts,
            entry.final.parts,
            [_loss(results, line) for line in lost],
            _lost_multipliers(entry),
            [_loss(results, line, seen_by_partner=True) for line in _miscopies(entry)],
            own[entry.station],
            len([line for line in entry.lines if line.verdict == "no_log" and line.scores]),
            width,
            [(sum(scores[a:b]), scores[a:b].count(False)) for a, b in pairwise(starts)],
            _bearings(contest, entry),
            our_lines=entry.log.is_our_text,
            short=short_of_minimum(contest, entry),
        )
        yield report, entry


def is_loss(line: Line) -> bool:
    return not line.scores or line.verdict not in ("ok", "no_log")


def _loss(results: Results, line: Line, seen_by_partner: bool = False) -> Loss:
    qso, partner = line.qso, line.partner
    public = line.log.public_text(qso)
    text = public if seen_by_partner or qso.tidy else line.log.text(qso.line)
    found = Loss(qso.line, text, public, qso.call, line.verdict, line.points, _facts(results, line))
    blamed = line if line.verdict == "partner_error" else partner
    if blamed and blamed.disputed and line.verdict in _MISCOPIES:
        found.args["disputed"] = True
    if seen_by_partner:
        found.partner = line.owner
    elif partner and not line.fault and line.verdict not in ("dupe", "too_few_logs"):
        found.partner, found.partner_text = partner.owner, partner.log.public_text(partner.qso)
    return found


def _facts(results: Results, line: Line) -> dict[str, Any]:
    """The figures that the explanation of this line's verdict needs."""
    contest, qso, partner = results.contest, line.qso, line.partner
    match line.verdict:
        case "time_mismatch" if partner:
            return {
                "minutes": abs(qso.minute - partner.qso.minute),
                "own": f"{moment(qso.minute):%H:%M}",
                "theirs": f"{moment(partner.qso.minute):%H:%M}",
            }
        case "busted_call" if partner:
            return {"right": partner.owner}
        case "busted_exchange":
            if partner and (wrong := _miscopied(contest, line, partner)):
                return {"fields": wrong}
            index = results.judge.illegal[qso.received][0]
            return {"field": contest.field_names[index], "value": qso.received[index]}
        case "partner_error" if partner:
            if partner.qso.station != line.owner:
                return {"call": partner.qso.call}
            return {"fields": _miscopied(contest, partner, line)}
        case "too_few_logs":
            count = results.judge.appearances[line.period][qso.station]
            return {"count": count, "needed": results.judge.needed[line.period]}
        case "wrong_mode" if qso.mode == "CROSS":
            return {"cross": True}
        case "dupe":
            return {"earlier": line.repeats}
        case "off_frequency":
            return {"khz": qso.khz}
    return {}


def _miscopied(contest: Contest, receiver: Line, sender: Line) -> list[tuple[str, str, str]]:
    """For each miscopied field: its name, what was logged and what was sent."""

    def shown(index: int, value: str) -> str:
        return as_written(contest.rules.exchange[index].type, value, sender.qso.mode)

    received, sent = receiver.qso.received, sender.vouched
    return [
        (contest.field_names[i], shown(i, received[i]), shown(i, sent[i]))
        for i in differences(received, sent)
    ]


def _lost_multipliers(entry: Entry) -> list[tuple[Where, list[str]]]:
    lost: dict[Where, list[str]] = defaultdict(list)
    for scope, value in sorted(entry.lost_multipliers, key=lambda mult: mult[1]):
        lost[scope.period, scope.band, scope.mode].append(value)
    return sorted(lost.items())


def _miscopies(entry: Entry) -> list[Line]:
    partners = [
        line.partner for line in entry.lines if line.partner and not (line.agreed or line.disputed)
    ]
    return [x for x in partners if x.verdict == "busted_call" or x.verdict == "busted_exchange"]


def _bearings(contest: Contest, entry: Entry) -> list[tuple[int, int, str]]:
    if (index := contest.field_of("locator", "square")) is None:
        return []
    paths = [
        (x.qso.sent[index], x.qso.received[index], x.qso.call) for x in entry.lines if x.scores
    ]
    return [
        (bearing(own, theirs), distance(own, theirs), call)
        for own, theirs, call in paths
        if is_locator(own) and is_locator(theirs)
    ]
