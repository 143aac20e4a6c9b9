"""The findings about a log as a whole."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from robot.rules.categories import header_power, power_class, watts
from robot.rules.contest import Contest
from robot.rules.limits import OWN_ERRORS
from robot.scoring.checked import Checked
from robot.scoring.findings.stakes import Noticed
from robot.scoring.model import Entry, Finding
from robot.scoring.same_log import bands_of, twins
from robot.scoring.steps import NOBODY
from robot.scoring.tally import is_excused
from robot.terms.dates import moment

_HIGH_ERROR_RATE, _FEWEST_LINES = 0.25, 10
_LATER_QSOS = 3  # that partners must have after a log's end


def notice(checked: Checked) -> Iterator[Noticed]:
    qsos = checked.qsos
    is_bad = qsos.is_in(checked.counted.verdict, OWN_ERRORS) & ~is_excused(qsos, checked.judged)
    for entry, bad in zip(qsos.entries, qsos.count(is_bad), strict=True):
        lines = len(entry.log.qsos)
        is_high = lines >= _FEWEST_LINES and bad >= _HIGH_ERROR_RATE * lines
        if is_high and not entry.refused:
            yield Noticed(Finding("error_rate", entry.station, {"invalid": bad, "lines": lines}))
        yield from (Noticed(finding, entry=entry) for finding in _conduct(qsos.contest, entry))
        for breach in entry.breaches:
            may_cost_the_place = breach.limit.then != "void"
            finding = Finding("limit", entry.station, breach.in_brief())
            yield Noticed(finding, entry=entry if may_cost_the_place else None)
    yield from _cut_short(checked)
    yield from (Noticed(_same_log(a, b), entry=a) for a, b in twins(qsos))


def _same_log(a: Entry, b: Entry) -> Finding:
    if a.station == b.station:
        return Finding("two_bands", a.station, {"bands": [bands_of(a), bands_of(b)]})
    return Finding("same_log", a.station, {"other": b.station})


def _cut_short(checked: Checked) -> Iterator[Noticed]:
    """Finds the logs that end too early: the file breaks off, or partners have later QSOs."""
    qsos, missed = checked.qsos, defaultdict(list)
    is_missed = checked.counted.verdict == qsos.word("not_in_log")
    rows = np.flatnonzero(is_missed & (checked.judged.by_a_clock == NOBODY))
    columns = rows, qsos.station[rows], qsos.minute[rows]
    for row, station, minute in zip(*(column.tolist() for column in columns), strict=True):
        missed[station].append((row, minute))
    words = qsos.vocabulary.words
    for number, entry in enumerate(qsos.entries):
        last = int(qsos.minute[qsos.rows_of(number)].max(initial=0))
        later = [
            row
            for row, minute in missed[qsos.word(qsos.name_of(entry.station))]
            if minute > last
            if qsos.contest.scores(
                entry.category, qsos.period[row], words[qsos.band[row]], words[qsos.mode[row]]
            )
        ]
        if len(later) >= _LATER_QSOS or entry.log.cut_short:
            args = {"time": f"{moment(last):%H:%M}", "count": len(later)}
            yield Noticed(Finding("cut_short", entry.station, args), np.array(later, int))


def _conduct(contest: Contest, entry: Entry) -> Iterator[Finding]:
    """Finds what is amiss with an entry's power or category, and the sent fields that it lacks."""
    if limit := contest.rules.checking.max_watts:
        power = " ".join([entry.log.power, entry.log.category]).upper()
        if re.search(r"\b(HIGH|HP)\b", power) or (watts(entry.log) or 0) > limit:
            yield Finding("high_power", entry.station, {"limit": limit})
    entered = power_class(contest, entry.category)
    stated = header_power(contest, entry.log)
    if entered and stated and entered != stated:
        args = {"category": entry.category, "power": entry.log.power or entry.log.category}
        yield Finding("power_class", entry.station, args)
    if not entry.category and not entry.checklog:
        yield Finding("no_category", entry.station)
    yield from (Finding("sent_lacking", entry.station, {"field": name}) for name in entry.lacks)
