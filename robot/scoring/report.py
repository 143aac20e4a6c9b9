"""The facts of each entrant's log-check report. The templates put them into words."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from msgspec import Struct

from robot.formats.log.columnar import Column
from robot.formats.log.exchange import as_written
from robot.formats.log.model import Qso
from robot.rules.contest import Contest
from robot.scoring.adjudicate import Results
from robot.scoring.checked import Checked
from robot.scoring.columns import all_of, any_of
from robot.scoring.model import Breach, Entry, Finding, Line, Part, Row, Where
from robot.terms.locator import bearing, distance, is_locator
from robot.terms.when import moment

_BIN_MINUTES = (5, 10, 15, 30, 60, 120, 240, 1440)
_MOST_BINS = 48
_MOST_WIDE_BINS = 1_000  # in a contest of months or years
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
    breaches: list[Breach] = []
    lacks: list[str] = []  # the sent fields that its entrant has not told us

    @property
    def outside(self) -> list[int]:
        """The lines that its category does not score. They are no errors."""
        return [loss.line for loss in self.losses if loss.verdict == "not_in_category"]


def claimed_report(row: Row, entry: Entry) -> Report:
    return Report(
        row,
        entry.log.name,
        entry.claimed.parts,
        short=entry.short,
        breaches=entry.breaches,
        lacks=entry.lacks,
    )


def reports(
    results: Results, findings: list[Finding], station: str = ""
) -> Iterator[tuple[Report, Entry]]:
    """In the order of the files, or one station's. Only the lost lines become objects."""
    contest, checked, qsos = results.contest, results.checked, results.checked.qsos
    own: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.code in (
            "clock_offset",
            "sent_exchange",
            "sent_doubted",
            "serial_shift",
            "own_call",
        ):
            own[finding.call].append(finding)
    no_log = qsos.count((checked.counted.verdict == qsos.word("no_log")) & checked.counted.scores)
    lost, miscopied, width = checked.is_loss, _was_miscopied(checked), _bin_minutes(contest)
    has_paths = contest.field_of("locator", "square") is not None
    wanted = [item for item in results.table if station in ("", item[1].station)]
    numbers = {entry: number for number, entry in enumerate(qsos.entries)}
    for row, entry in sorted(wanted, key=lambda item: item[1].file):
        own_rows = qsos.rows_of(numbers[entry])
        places = np.arange(own_rows.start, own_rows.stop)
        in_order = places[np.argsort(qsos.line[own_rows], kind="stable")]
        copies = checked.pairs.partner[own_rows][miscopied[own_rows]]
        losses, miscopies = _losses(checked, entry, in_order[lost[in_order]], copies)
        report = Report(
            row,
            entry.log.name,
            entry.claimed.parts,
            entry.final.parts,
            losses,
            _lost_multipliers(entry),
            miscopies,
            own[entry.station],
            no_log[numbers[entry]],
            width,
            _activity(checked, own_rows, width),
            _bearings(contest, qsos.qsos(places[checked.counted.scores[own_rows]]))
            if has_paths
            else [],
            our_lines=entry.log.is_our_text,
            short=entry.short,
            breaches=entry.breaches,
            lacks=entry.lacks,
        )
        _name_the_limits(report)
        yield report, entry


def _name_the_limits(report: Report) -> None:
    voiding = [b for b in report.breaches if b.limit.then == "void" and not b.limit.table]
    facts = {line: b.excess(figure) for b in reversed(voiding) for line, _, figure in b.lines}
    for loss in report.losses if facts else ():
        loss.args |= facts.get(loss.line, {}) if loss.verdict == "over_limit" else {}


def _was_miscopied(checked: Checked) -> Column:
    """By the partner. Two lines that agree on an illegal value are no miscopy of each other."""
    q = checked.qsos
    ours, copies = (q.owner, *q.sent), (q.station, *q.received)
    differ = any_of(
        value != checked.pairs.theirs(copy) for value, copy in zip(ours, copies, strict=True)
    )
    busted = checked.pairs.theirs(
        q.is_in(checked.counted.verdict, ["busted_call", "busted_exchange"])
    )
    return all_of(
        [
            checked.pairs.is_paired,
            busted,
            ~checked.disputes.disputed,
            differ | checked.pairs.theirs(differ),
        ]
    )


def _bin_minutes(contest: Contest) -> int:
    length = contest.last_minute - contest.first_minute + 1
    widest = _BIN_MINUTES[-1] * -(-length // (_BIN_MINUTES[-1] * _MOST_WIDE_BINS))
    return next((w for w in _BIN_MINUTES if length <= w * _MOST_BINS), widest)


def _activity(checked: Checked, rows: slice, width: int) -> list[tuple[int, int]]:
    q = checked.qsos
    edges = np.arange(q.contest.first_minute, q.contest.last_minute + width + 1, width)
    minutes, scores = q.minute[rows], checked.counted.scores[rows]
    scored, lost = (np.diff(np.searchsorted(minutes[own], edges)) for own in (scores, ~scores))
    return list(zip(scored.tolist(), lost.tolist(), strict=True))


def _losses(
    checked: Checked, entry: Entry, rows: Column, copies: Column
) -> tuple[list[Loss], list[Loss]]:
    """Of its own `rows`, and of the partners' `copies`.

    Most are repeats in tidy lines, which need no look at the partner's line.
    """
    q = checked.qsos
    is_plain = (
        (checked.counted.verdict[rows] == q.word("dupe"))
        & (q.tidy[rows] != 0)
        & (checked.counted.repeats[rows] >= 0)
    )
    plain = rows[is_plain]
    lines, calls = q.line[plain].tolist(), q.vocabulary.spelt(q.call[plain])
    repeats = (
        Loss(line, text, text, call, "dupe", points, {"earlier": earlier})
        for line, text, call, points, earlier in zip(
            lines,
            map(entry.log.text, lines),
            calls,
            checked.counted.points[plain].tolist(),
            checked.counted.repeats[plain].tolist(),
            strict=True,
        )
    )
    in_full = checked.lines(np.concatenate([copies, rows[~is_plain]]))
    miscopies = [_loss(q.contest, line, seen_by_partner=True) for line in in_full[: len(copies)]]
    others = (_loss(q.contest, line) for line in in_full[len(copies) :])
    return [next(repeats if plain else others) for plain in is_plain.tolist()], miscopies


def _loss(contest: Contest, line: Line, seen_by_partner: bool = False) -> Loss:
    qso, partner = line.qso, line.partner
    public = line.log.public_text(qso)
    text = public if seen_by_partner or qso.tidy else line.log.text(qso.line)
    found = Loss(qso.line, text, public, qso.call, line.verdict, line.points, _facts(contest, line))
    blamed = line if line.verdict == "partner_error" else partner
    if blamed and blamed.disputed and line.verdict in _MISCOPIES:
        found.args["disputed"] = True
    if seen_by_partner:
        found.partner = line.owner
    elif partner and not line.fault and line.verdict not in ("dupe", "too_few_logs"):
        found.partner, found.partner_text = partner.owner, partner.log.public_text(partner.qso)
    return found


def _facts(contest: Contest, line: Line) -> dict[str, Any]:
    """The figures that the explanation of this line's verdict needs."""
    qso, partner = line.qso, line.partner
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
            index = [*contest.layout().illegal(qso.received), line.wrong_kind - 1][0]
            facts = {"field": contest.field_names[index], "value": qso.received[index]}
            return facts if contest.layout().illegal(qso.received) else facts | {"kind": "wrong"}
        case "partner_error" if partner:
            if partner.qso.station != line.owner:
                return {"call": partner.qso.call}
            return {"fields": _miscopied(contest, partner, line)}
        case "too_few_logs":
            return {"count": line.appearances, "needed": line.needed}
        case "wrong_mode" if qso.mode == "CROSS":
            return {"cross": True}
        case "dupe":
            return {"later": -line.repeats} if line.repeats < 0 else {"earlier": line.repeats}
        case "off_frequency":
            return {"khz": qso.khz}
    return {}


def _miscopied(contest: Contest, receiver: Line, sender: Line) -> list[tuple[str, str, str]]:
    """For each miscopied field: its name, what was logged and what was sent."""

    def shown(index: int, value: str) -> str:
        return as_written(contest.rules.exchange[index].type, value, sender.qso.mode)

    return [
        (contest.field_names[i], shown(i, copy), shown(i, value))
        for i, (copy, value) in enumerate(zip(receiver.qso.received, sender.vouched, strict=True))
        if value and value != copy
    ]


def _lost_multipliers(entry: Entry) -> list[tuple[Where, list[str]]]:
    lost: dict[Where, list[str]] = defaultdict(list)
    for where, value in sorted(entry.lost_multipliers):
        lost[where].append(value)
    return sorted(lost.items())


def _bearings(contest: Contest, qsos: list[Qso]) -> list[tuple[int, int, str]]:
    index = contest.field_of("locator", "square") or 0
    paths = [(qso.sent[index], qso.received[index], qso.call) for qso in qsos]
    return [
        (bearing(own, theirs), distance(own, theirs), call)
        for own, theirs, call in paths
        if is_locator(own) and is_locator(theirs)
    ]
