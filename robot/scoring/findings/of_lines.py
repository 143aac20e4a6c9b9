"""The findings about some lines of a log, each kind summed up in one."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.rules.contest import COUNTRY_FILE
from robot.rules.keys import Station
from robot.rules.schema import Listed
from robot.rules.stations import is_nowhere
from robot.scoring.checked import Checked
from robot.scoring.columns import firsts, groups
from robot.scoring.findings.stakes import Noticed
from robot.scoring.model import Finding
from robot.scoring.qsos import Qsos
from robot.scoring.rules import in_a_segment
from robot.scoring.stations import Side, entrants, fits, is_one_of, partners


def notice(checked: Checked) -> Iterator[Noticed]:
    yield from _outside_segments(checked)
    yield from _unknown_countries(checked)
    for rule in checked.qsos.contest.rules.listed:
        yield from _of_the_wrong_kind(checked, rule) if rule.sent_by else _unlisted(checked, rule)
    yield from _uniques(checked)


def _outside_segments(checked: Checked) -> Iterator[Noticed]:
    q = checked.qsos
    if not q.contest.rules.segments:
        return
    rows = np.flatnonzero(q.is_in(checked.alone.fault, ["", "off_frequency"]) & ~in_a_segment(q))
    for group in groups(q.entry[rows], 1):
        own = rows[group]
        args = {"count": len(own), "khz": ", ".join(map(str, np.unique(q.khz[own])[:5].tolist()))}
        yield Noticed(Finding("outside_segment", q.entries[q.entry[own[0]]].station, args), own)


def _unknown_countries(checked: Checked) -> Iterator[Noticed]:
    """Each call once: with its own log, or else the first in which it scores."""
    q = checked.qsos
    if COUNTRY_FILE not in q.contest.files:
        return
    unknown = q.each(q.call, partial(is_nowhere, q.contest)) & checked.counted.scores
    rows = firsts(np.flatnonzero(unknown), q.call)
    logs = dict(zip(q.vocabulary.spelt(q.call[rows]), q.entry[rows].tolist(), strict=True))
    logs |= {e.log.call: n for n, e in enumerate(q.entries) if is_nowhere(q.contest, e.log.call)}
    by_station = defaultdict(list)
    for call, number in sorted(logs.items()):
        by_station[q.entries[number].station].append({"worked": call})
    for station, calls in by_station.items():
        yield Noticed(Finding("unknown_country", station, calls[0] | {"calls": calls}))


def _unlisted(checked: Checked, rule: Listed) -> Iterator[Noticed]:
    """Stations that send one of the rule's values, and are not among its calls."""
    q, contest = checked.qsos, checked.qsos.contest
    index, listed = contest.field_index(rule.field), contest.stations(rule.calls)
    special, without_log = contest.value_test(rule.values), _taken_on_trust(checked)
    senders = {
        *_distinct(q, q.owner, q.sent[index]),
        *_distinct(q, q.station[without_log], q.received[index, without_log]),
    }
    strangers = {c: v for c, v in sorted(senders) if c not in listed and special(v)}
    for call, value in strangers.items():
        rows = _scoring_with(checked, call, index, value)
        yield Noticed(Finding("unlisted", call, {"value": value}), rows)


def _of_the_wrong_kind(checked: Checked, rule: Listed) -> Iterator[Noticed]:
    """Stations that send what the rule keeps for others, or else than it asks of them."""
    q, contest = checked.qsos, checked.qsos.contest
    index, special = contest.field_index(rule.field), contest.value_test(rule.values)
    sent = _breaks(q, rule, entrants(q))
    copied = _breaks(q, rule, partners(q)) & _taken_on_trust(checked)
    in_own_log = dict(sorted(_distinct(q, q.owner[sent], q.sent[index, sent])))
    as_copied = dict(sorted(_distinct(q, q.station[copied], q.received[index, copied])))
    for call, value in (as_copied | in_own_log).items():
        args = {
            "field": rule.field,
            "value": value,
            "expected": [] if special(value) else contest.expand(rule.values),
            "as_copied": call not in in_own_log,
        }
        rows = _scoring_with(checked, call, index, value)
        yield Noticed(Finding("wrong_kind", call, args), rows)


def _breaks(q: Qsos, rule: Listed, side: Side) -> Column:
    value = side.values[q.contest.field_index(rule.field)]
    is_special = is_one_of(q, value, rule.values)
    is_one_of_them = fits(q, rule.sent_by or Station(), side)
    usurps = is_special & ~is_one_of_them
    sends_another = is_one_of_them & ~is_special & (value != BLANK)
    broken: Column = usurps | (sends_another & rule.no_other_value)
    return broken


def _taken_on_trust(checked: Checked) -> Column:
    """The QSOs with stations that sent no log, unless the other logs contradict them."""
    rows: Column = checked.counted.verdict == checked.qsos.word("no_log")
    rows[list(checked.consensus.contradicted)] = False
    return rows


def _scoring_with(checked: Checked, call: str, index: int, value: str) -> Column:
    """The rows that score by this value from this station."""
    q = checked.qsos
    has_it = (q.station == q.word(call)) & (q.received[index] == q.word(value))
    return np.flatnonzero(has_it & checked.counted.scores)


def _distinct(q: Qsos, calls: Column, values: Column) -> Iterator[tuple[str, str]]:
    rows = firsts(np.arange(len(calls)), calls, values)
    return zip(q.vocabulary.spelt(calls[rows]), q.vocabulary.spelt(values[rows]), strict=True)


def _uniques(checked: Checked) -> Iterator[Noticed]:
    """Without those that are shown to be miscopies, which have a finding of their own."""
    q, consensus = checked.qsos, checked.consensus
    rows = np.array(sorted(consensus.uniques.keys() - consensus.contradicted.keys()), int)
    for group in groups(q.entry[rows], 1):
        own = rows[group]
        likes = [consensus.uniques[row] for row in own.tolist()]
        alike = dict(zip(q.vocabulary.spelt(q.station[own]), likes, strict=True))
        calls = [{"worked": call, "like": like} for call, like in sorted(alike.items())]
        entry = q.entries[q.entry[own[0]]]
        finding = Finding("unique_call", entry.station, calls[0] | {"calls": calls}, entry.slot)
        yield Noticed(finding, own[(np.array(likes) != "") & checked.counted.scores[own]])
