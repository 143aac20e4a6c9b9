"""A lost QSO beside the partner's line, with what differs marked."""

from typing import NamedTuple

import numpy as np

from robot.formats.log.exchange import as_written
from robot.rules.contest import Contest
from robot.scoring.checked import Checked
from robot.scoring.losses import Loss
from robot.scoring.model import Entry, Line
from robot.terms.dates import moment

Words = list[tuple[str, bool]]  # each with whether it is marked
_NEAR_MINUTES = 10


class Evidence(NamedTuple):
    """One lost QSO, with the lines that show why it was lost."""

    loss: Loss
    ours: Words
    others: list[tuple[Line, Words]]  # the partner's line; or, with none, its lines of that time
    is_paired: bool


def evidence(checked: Checked, entry: Entry, losses: list[Loss]) -> list[Evidence]:
    """The evidence for each of the entry's `losses`, in their order."""
    q = checked.qsos
    own = q.rows_of(list(q.entries).index(entry))
    rows = own.start + np.flatnonzero(checked.is_loss[own])
    lines = sorted(checked.lines(rows), key=lambda line: line.qso.line)
    found = []
    for line, loss in zip(lines, losses, strict=True):
        if "clock" in loss.args and not loss.partner:  # what it met is another QSO
            line.partner, others = None, []
        elif line.partner:
            others = [(line.partner, _words(q.contest, line.partner, line))]
        else:
            others = [
                (near, _words(q.contest, near, None)) for near in _at_that_time(checked, line)
            ]
        ours = _words(q.contest, line, line.partner)
        found.append(Evidence(loss, ours, others, line.partner is not None))
    return found


def _at_that_time(checked: Checked, line: Line) -> list[Line]:
    """For a QSO that the partner's log lacks, that log's nearest lines in time."""
    q = checked.qsos
    if line.verdict != "not_in_log":
        return []
    theirs = [
        q.rows_of(n) for n, e in enumerate(q.entries) if q.name_of(e.station) == line.qso.station
    ]
    rows = np.hstack([np.arange(own.start, own.stop) for own in theirs])
    apart = abs(q.minute[rows] - line.qso.minute)
    nearest = np.argsort(apart, kind="stable")[:2]
    return checked.lines(np.sort(rows[nearest[apart[nearest] <= _NEAR_MINUTES]]))


def _words(contest: Contest, line: Line, other: Line | None) -> Words:
    """The line word by word. One is marked if it is at fault, or differs from the `other`."""
    qso = line.qso
    if qso.mark == "unreadable":
        return [(line.log.text(qso.line), False)]
    sent, received = (other.qso.received, other.qso.sent) if other else (qso.sent, qso.received)

    def exchange(values: tuple[str, ...], theirs: tuple[str, ...]) -> Words:
        fields = zip(contest.rules.exchange, values, theirs, strict=True)
        return [(as_written(f.type, v, qso.mode) or "–", v != copy) for f, v, copy in fields]

    apart = abs(qso.minute - other.qso.minute) if other else 0
    is_late = apart > contest.rules.checking.tolerance_minutes or line.fault == "out_of_period"
    return [
        (str(qso.khz or qso.band), line.fault in ("out_of_band", "off_frequency")),
        (qso.mode, line.fault == "wrong_mode"),
        (f"{moment(qso.minute):%H:%M}", is_late),
        (line.log.call, other is not None and other.qso.station != line.owner),
        *exchange(qso.sent, sent),
        (qso.call, other is not None and qso.station != other.owner),
        *exchange(qso.received, received),
    ]
