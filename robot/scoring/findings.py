"""Patterns that a committee should see."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from robot.formats.model import moment
from robot.memo import Memo
from robot.rules.categories import header_power, power_class, watts
from robot.rules.contest import Contest
from robot.scoring.adjudicate import Results
from robot.scoring.model import Entry, Finding, Line
from robot.scoring.same_log import twins

_ENOUGH = 4  # fewer lines than this are chance, not a pattern
_MOST = 0.75
_HIGH_ERROR_RATE = 0.25
_BUSY = 3  # logs


def findings(results: Results) -> list[Finding]:
    contest, entries = results.contest, sorted(results.entries, key=lambda e: (e.station, e.slot))
    missed: dict[str, list[Line]] = defaultdict(list)
    alone: list[tuple[str, set[str]]] = []  # for each log, the calls that no other log confirms
    inside: Memo[tuple[int, str, str], bool] = Memo(lambda key: contest.in_segment(*key))
    found: list[Finding] = []
    for entry in entries:
        paired = [line for line in entry.lines if line.partner is not None]
        unpaired = [line for line in entry.lines if line.partner is None]
        alone.append((entry.station, {line.qso.station for line in unpaired}))
        for line in unpaired:
            if line.verdict == "not_in_log":
                missed[line.qso.station].append(line)
        found += _clock(entry, paired)
        found += entry.contradicted
        found += _segments(entry, inside) if contest.rules.segments else []
        found += _conduct(contest, entry)
    for entry in entries:
        found += _cut_short(contest, entry, missed[entry.station])
    found += _unlisted(contest, entries)
    found += [Finding("same_log", a.station, {"other": b.station}) for a, b in twins(entries)]
    return found + list(_uniques(entries, alone))


def missing_logs(entries: Sequence[Entry]) -> list[tuple[str, int]]:
    """Much-worked stations that sent no log, with the number of logs that they are in."""
    senders = {entry.station for entry in entries}
    enough = max(_BUSY, len(senders) // 10)
    absent = [(c, n) for c, n in _logs_with(entries).items() if n >= enough and c not in senders]
    return sorted(absent, key=lambda item: (-item[1], item[0]))


def _logs_with(entries: Sequence[Entry]) -> Counter[str]:
    counts = Counter[str]()
    for entry in entries:
        counts.update({qso.station for qso in entry.log.qsos} - {""})
    return counts


def _clock(entry: Entry, paired: list[Line]) -> Iterator[Finding]:
    offsets = [line.ahead for line in paired]
    if len(offsets) >= _ENOUGH and abs(usual := sorted(offsets)[len(offsets) // 2]) >= 2:
        steady = sum(abs(offset - usual) <= 1 for offset in offsets)
        if steady >= _MOST * len(offsets):
            lost = sum(line.far_apart for line in entry.lines)
            yield Finding("clock_offset", entry.station, {"minutes": usual, "lost": lost})


def _cut_short(contest: Contest, entry: Entry, missed: list[Line]) -> Iterator[Finding]:
    last = entry.lines[-1].qso.minute if entry.lines else 0
    later = sum(
        x.qso.minute > last and contest.scores(entry.category, x.period, x.qso.band, x.qso.mode)
        for x in missed
    )
    if later >= _BUSY or entry.log.cut_short:
        args = {"time": f"{moment(max(last, 0)):%H:%M}", "count": later}
        yield Finding("cut_short", entry.station, args)


def _segments(entry: Entry, inside: Memo[tuple[int, str, str], bool]) -> Iterator[Finding]:
    outside = [
        line.qso
        for line in entry.lines
        if not inside[line.qso.khz, line.qso.band, line.qso.mode]
        and line.fault in ("", "off_frequency")
    ]
    if outside:
        khz = ", ".join(map(str, sorted({qso.khz for qso in outside})[:5]))
        yield Finding("outside_segment", entry.station, {"count": len(outside), "khz": khz})


def _conduct(contest: Contest, entry: Entry) -> Iterator[Finding]:
    if len(entry.lines) >= 10 and entry.invalid >= _HIGH_ERROR_RATE * len(entry.lines):
        counts = {"invalid": entry.invalid, "lines": len(entry.lines)}
        yield Finding("error_rate", entry.station, counts)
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


def _unlisted(contest: Contest, entries: Sequence[Entry]) -> Iterator[Finding]:
    for rule in contest.rules.listed:
        index, listed = contest.field_index(rule.field), contest.stations(rule.calls)
        special = contest.value_test(rule.values)
        senders: set[tuple[str, str]] = set()
        for entry in entries:
            senders.update((entry.station, line.qso.sent[index]) for line in entry.lines)
            senders.update(
                (line.qso.station, line.qso.received[index])
                for line in entry.lines
                if line.verdict == "no_log"
            )
        strangers = {c: v for c, v in sorted(senders) if c not in listed and special(v)}
        yield from (Finding("unlisted", call, {"value": v}) for call, v in strangers.items())


def _uniques(entries: Sequence[Entry], alone: list[tuple[str, set[str]]]) -> Iterator[Finding]:
    counts, senders = _logs_with(entries), {entry.station for entry in entries}
    lonely = {call for call, count in counts.items() if count == 1} - senders
    # Two calls are one edit apart only if dropping at most one letter from each makes them equal.
    busy: dict[str, str] = {}
    for call in sorted((c for c in counts if counts[c] >= _BUSY), key=lambda c: (counts[c], c)):
        busy.update(dict.fromkeys(_shortened(call), call))
    for station, calls in alone:
        for call in sorted(calls & lonely):
            alike = [busy[key] for key in _shortened(call) if key in busy]
            like = max(alike, key=lambda other: (counts[other], other), default="")
            yield Finding("unique_call", station, {"worked": call, "like": like})


def _shortened(call: str) -> list[str]:
    return [call[:cut] + call[cut + 1 :] for cut in range(len(call) + 1)]
