"""The findings about some lines of a log, each kind summed up in one."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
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
    qsos = checked.qsos
    if not qsos.contest.rules.segments:
        return
    rows = np.flatnonzero(
        qsos.is_in(checked.alone.fault, ["", "off_frequency"]) & ~in_a_segment(qsos)
    )
    for group in groups(qsos.entry[rows], 1):
        own = rows[group]
        args = {
            "count": len(own),
            "khz": ", ".join(map(str, np.unique(qsos.khz[own])[:5].tolist())),
        }
        yield Noticed(
            Finding("outside_segment", qsos.entries[qsos.entry[own[0]]].station, args), own
        )


def _unknown_countries(checked: Checked) -> Iterator[Noticed]:
    """Finds the calls that the country file lacks.

    Each is named once: with its own log, or else with the first in which it scores.
    """
    qsos = checked.qsos
    if COUNTRY_FILE not in qsos.contest.files:
        return
    unknown = qsos.each(qsos.call, partial(is_nowhere, qsos.contest)) & checked.counted.scores
    rows = firsts(np.flatnonzero(unknown), qsos.call)
    logs = dict(zip(qsos.vocabulary.spelt(qsos.call[rows]), qsos.entry[rows].tolist(), strict=True))
    logs |= {
        entry.log.call: n
        for n, entry in enumerate(qsos.entries)
        if is_nowhere(qsos.contest, entry.log.call)
    }
    by_station = defaultdict(list)
    for call, number in sorted(logs.items()):
        by_station[qsos.entries[number].station].append({"worked": call})
    for station, calls in by_station.items():
        yield Noticed(Finding("unknown_country", station, calls[0] | {"calls": calls}))


def _unlisted(checked: Checked, rule: Listed) -> Iterator[Noticed]:
    """Stations that send one of the rule's values, and are not among its calls."""
    qsos, contest = checked.qsos, checked.qsos.contest
    index = contest.field_index(rule.field)
    listed = contest.stations(rule.calls)
    special = contest.value_test(rule.values)
    without_log = _taken_on_trust(checked)
    senders = {
        *_distinct(qsos, qsos.owner, qsos.sent[index]),
        *_distinct(qsos, qsos.station[without_log], qsos.received[index, without_log]),
    }
    strangers = {c: v for c, v in sorted(senders) if c not in listed and special(v)}
    for call, value in strangers.items():
        rows = _scoring_with(checked, call, index, value)
        yield Noticed(Finding("unlisted", call, {"value": value}), rows)


def _of_the_wrong_kind(checked: Checked, rule: Listed) -> Iterator[Noticed]:
    """Stations that send what the rule keeps for others, or not what it asks of them."""
    qsos, contest = checked.qsos, checked.qsos.contest
    index = contest.field_index(rule.field)
    special = contest.value_test(rule.values)
    sent = _breaks(qsos, rule, entrants(qsos))
    copied = _breaks(qsos, rule, partners(qsos)) & _taken_on_trust(checked)
    in_own_log = dict(sorted(_distinct(qsos, qsos.owner[sent], qsos.sent[index, sent])))
    as_copied = dict(sorted(_distinct(qsos, qsos.station[copied], qsos.received[index, copied])))
    for call, value in (as_copied | in_own_log).items():
        args = {
            "field": rule.field,
            "value": value,
            "expected": [] if special(value) else contest.expand(rule.values),
            "as_copied": call not in in_own_log,
        }
        rows = _scoring_with(checked, call, index, value)
        yield Noticed(Finding("wrong_kind", call, args), rows)


def _breaks(qsos: Qsos, rule: Listed, side: Side) -> Column:
    value = side.values[qsos.contest.field_index(rule.field)]
    is_special = is_one_of(qsos, value, rule.values)
    is_one_of_them = fits(qsos, rule.sent_by or Station(), side)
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
    qsos = checked.qsos
    has_it = (qsos.station == qsos.word(call)) & (qsos.received[index] == qsos.word(value))
    return np.flatnonzero(has_it & checked.counted.scores)


def _distinct(qsos: Qsos, calls: Column, values: Column) -> Iterator[tuple[str, str]]:
    rows = firsts(np.arange(len(calls)), calls, values)
    return zip(qsos.vocabulary.spelt(calls[rows]), qsos.vocabulary.spelt(values[rows]), strict=True)


def _uniques(checked: Checked) -> Iterator[Noticed]:
    """Finds the calls that only one log has.

    Those that are shown to be miscopies are left out, since they have a finding of their own.
    """
    qsos, consensus = checked.qsos, checked.consensus
    rows = np.array(sorted(consensus.uniques.keys() - consensus.contradicted.keys()), int)
    for group in groups(qsos.entry[rows], 1):
        own = rows[group]
        likes = [consensus.uniques[row] for row in own.tolist()]
        alike = dict(zip(qsos.vocabulary.spelt(qsos.station[own]), likes, strict=True))
        calls = [{"worked": call, "like": like} for call, like in sorted(alike.items())]
        entry = qsos.entries[qsos.entry[own[0]]]
        finding = Finding("unique_call", entry.station, calls[0] | {"calls": calls}, entry.slot)
        yield Noticed(finding, own[(np.array(likes) != "") & checked.counted.scores[own]])
