"""Patterns that a committee should see."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.rules.categories import header_power, power_class, watts
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.stations import is_nowhere
from robot.rules.tables import GROUPS
from robot.scoring.adjudicate import Results
from robot.scoring.checked import Checked
from robot.scoring.columns import firsts
from robot.scoring.groups import group_key
from robot.scoring.model import Entry, Finding
from robot.scoring.qsos import Qsos
from robot.scoring.rules import in_a_segment
from robot.scoring.same_log import bands_of, twins
from robot.terms import calls
from robot.terms.calls import edits
from robot.terms.when import moment

_ENOUGH = 4  # fewer lines than this are chance, not a pattern
_MOST = 0.75
_HIGH_ERROR_RATE = 0.25
_BUSY = 3  # logs


def findings(results: Results) -> list[Finding]:
    contest, checked, qsos = results.contest, results.checked, results.checked.qsos
    contradicted = defaultdict(list)
    for number, finding in (*checked.trust.findings, *checked.disputes.findings):
        contradicted[qsos.entries[number]].append(finding)
    clocks, off_frequency = dict(_clocks(checked)), dict(_outside_segments(checked))
    found: list[Finding] = []
    for entry in qsos.entries:
        found += filter(None, [clocks.get(entry), *contradicted[entry], off_frequency.get(entry)])
        found += _conduct(contest, entry)
        found += (Finding("limit", entry.station, b.in_brief()) for b in entry.breaches)
    found += unknown_countries(checked)
    found += _groups(results)
    found += _cut_short(checked)
    found += _unlisted(checked)
    found += [_same_log(a, b) for a, b in twins(qsos)]
    return found + list(_uniques(checked))


def _same_log(a: Entry, b: Entry) -> Finding:
    if a.station == b.station:
        return Finding("two_bands", a.station, {"bands": [bands_of(a), bands_of(b)]})
    return Finding("same_log", a.station, {"other": b.station})


def missing_logs(qsos: Qsos) -> list[tuple[str, int]]:
    """Much-worked stations that sent no log, with the number of logs that they are in."""
    senders = {qsos.name_of(entry.station) for entry in qsos.entries}
    enough = max(_BUSY, len(senders) // 10)
    absent = [(c, n) for c, n in _logs_with(qsos).items() if n >= enough and c not in senders]
    return sorted(absent, key=lambda item: (-item[1], item[0]))


def unknown_countries(checked: Checked) -> Iterator[Finding]:
    """Each call once: with its own log, or else the first in which it scores."""
    q = checked.qsos
    if COUNTRY_FILE not in q.contest.files:
        return
    unknown = q.each(q.call, partial(is_nowhere, q.contest)) & checked.counted.scores
    rows = firsts(np.flatnonzero(unknown), q.call)
    logs = dict(zip(q.vocabulary.spelt(q.call[rows]), q.entry[rows].tolist(), strict=True))
    logs |= {e.log.call: n for n, e in enumerate(q.entries) if is_nowhere(q.contest, e.log.call)}
    for call, number in sorted(logs.items()):
        yield Finding("unknown_country", q.entries[number].station, {"worked": call})


def _groups(results: Results) -> Iterator[Finding]:
    """Clubs or teams that may be one, and those with too many members."""
    seen = set()
    for table in (table for table in results.contest.rules.tables if table.add_up in GROUPS):
        groups: dict[str, dict[str, str]] = defaultdict(dict)  # each member's spelling
        for row in results.rows:
            for share in (share for share in row.shares if share.table == table.key):
                groups[group_key(share.name, table.add_up)][row.station] = share.name
        keys = sorted(groups, key=lambda key: (-len(groups[key]), key))
        for place, key in enumerate(keys):
            (call, name), members = min(groups[key].items()), len(groups[key])
            like = next((other for other in keys[:place] if _are_alike(key, other)), None)
            if like and (table.add_up, key) not in seen:
                seen.add((table.add_up, key))
                args = {"kind": table.add_up, "name": name, "like": min(groups[like].items())[1]}
                yield from (Finding("similar_name", member, args) for member in groups[key])
            if members > (table.max_members or members):
                yield Finding("too_many_members", call, {"name": name, "count": members})


def _are_alike(a: str, b: str) -> bool:
    """Team 1 and Team 2 are not, nor are two clubs' calls."""
    if re.sub(r"\D", "", a) != re.sub(r"\D", "", b) or calls.is_call(a) or min(len(a), len(b)) < 5:
        return False
    return a in b or b in a or edits(a, b) <= 1 + len(a) // 10


def _logs_with(q: Qsos) -> dict[str, int]:
    counts = np.bincount(q.station[firsts(np.flatnonzero(q.station != BLANK), q.entry, q.station)])
    worked = np.flatnonzero(counts)
    return dict(zip(q.vocabulary.spelt(worked), counts[worked].tolist(), strict=True))


def _clocks(checked: Checked) -> Iterator[tuple[Entry, Finding]]:
    q = checked.qsos
    ahead, paired, lost = (
        q.minute - checked.pairs.theirs(q.minute),
        checked.pairs.is_paired,
        q.count(checked.pairs.far_apart),
    )
    for number, entry in enumerate(q.entries):
        offsets = np.sort(ahead[q.rows_of(number)][paired[q.rows_of(number)]])
        if len(offsets) >= _ENOUGH and abs(usual := int(offsets[len(offsets) // 2])) >= 2:
            steady = (abs(offsets - usual) <= 1).sum()
            if steady >= _MOST * len(offsets):
                args = {"minutes": usual, "lost": lost[number]}
                yield entry, Finding("clock_offset", entry.station, args)


def _outside_segments(checked: Checked) -> Iterator[tuple[Entry, Finding]]:
    q = checked.qsos
    outside = q.is_in(checked.alone.fault, ["", "off_frequency"]) & ~in_a_segment(q)
    for number, count in enumerate(q.count(outside)):
        if count:
            entry, own = q.entries[number], q.rows_of(number)
            khz = ", ".join(map(str, sorted(set(q.khz[own][outside[own]].tolist()))[:5]))
            yield entry, Finding("outside_segment", entry.station, {"count": count, "khz": khz})


def _cut_short(checked: Checked) -> Iterator[Finding]:
    q = checked.qsos
    missed, rows = (
        defaultdict(list),
        np.flatnonzero(checked.counted.verdict == q.word("not_in_log")),
    )
    for qso, period in zip(q.qsos(rows), q.period[rows].tolist(), strict=True):
        missed[qso.station].append((qso.minute, period, qso.band, qso.mode))
    for number, entry in enumerate(q.entries):
        last = int(q.minute[q.rows_of(number)].max(initial=0))
        later = sum(
            minute > last and q.contest.scores(entry.category, period, band, mode)
            for minute, period, band, mode in missed[q.name_of(entry.station)]
        )
        if later >= _BUSY or entry.log.cut_short:
            yield Finding(
                "cut_short", entry.station, {"time": f"{moment(last):%H:%M}", "count": later}
            )


def _conduct(contest: Contest, entry: Entry) -> Iterator[Finding]:
    lines = len(entry.log.qsos)
    if lines >= 10 and entry.invalid >= _HIGH_ERROR_RATE * lines:
        yield Finding("error_rate", entry.station, {"invalid": entry.invalid, "lines": lines})
    if limit := contest.rules.checking.max_watts:
        power = " ".join([entry.log.power, entry.log.category]).upper()
        if re.search(r"\b(HIGH|HP)\b", power) or (watts(entry.log) or 0) > limit:
            yield Finding("high_power", entry.station, {"limit": limit})
    entered, stated = power_class(contest, entry.category), header_power(contest, entry.log)
    if entered and stated and entered != stated:
        args = {"category": entry.category, "power": entry.log.power or entry.log.category}
        yield Finding("power_class", entry.station, args)
    if not entry.category and not entry.checklog:
        yield Finding("no_category", entry.station)
    yield from (Finding("sent_lacking", entry.station, {"field": name}) for name in entry.lacks)


def _unlisted(checked: Checked) -> Iterator[Finding]:
    qsos = checked.qsos
    contest = qsos.contest
    for rule in contest.rules.listed:
        index, listed = contest.field_index(rule.field), contest.stations(rule.calls)
        special = contest.value_test(rule.values)
        without_log = checked.counted.verdict == qsos.word("no_log")
        senders = {
            *_distinct(qsos, qsos.owner, qsos.sent[index]),
            *_distinct(qsos, qsos.station[without_log], qsos.received[index, without_log]),
        }
        strangers = {c: v for c, v in sorted(senders) if c not in listed and special(v)}
        yield from (Finding("unlisted", call, {"value": v}) for call, v in strangers.items())


def _distinct(q: Qsos, calls: Column, values: Column) -> Iterator[tuple[str, str]]:
    rows = firsts(np.arange(len(calls)), calls, values)
    return zip(q.vocabulary.spelt(calls[rows]), q.vocabulary.spelt(values[rows]), strict=True)


def _uniques(checked: Checked) -> Iterator[Finding]:
    qsos = checked.qsos
    counts, senders = _logs_with(qsos), {qsos.name_of(e.station) for e in qsos.entries}
    lonely = {call for call, count in counts.items() if count == 1} - senders
    # Two calls are one edit apart only if dropping at most one letter from each makes them equal.
    busy: dict[str, str] = {}
    for call in sorted((c for c in counts if counts[c] >= _BUSY), key=lambda c: (counts[c], c)):
        busy.update(dict.fromkeys(_shortened(call), call))
    rows = firsts(
        np.flatnonzero(~checked.pairs.is_paired & qsos.is_in(qsos.station, lonely)),
        qsos.entry,
        qsos.station,
    )
    alone = zip(qsos.entry[rows].tolist(), qsos.vocabulary.spelt(qsos.station[rows]), strict=True)
    for number, call in sorted(alone):
        alike = [busy[key] for key in _shortened(call) if key in busy]
        like = max(alike, key=lambda other: (counts[other], other), default="")
        yield Finding("unique_call", qsos.entries[number].station, {"worked": call, "like": like})


def _shortened(call: str) -> list[str]:
    return [call[:cut] + call[cut + 1 :] for cut in range(len(call) + 1)]
