"""Which multipliers each log has worked, and which it has lost in the cross-check."""

from typing import NamedTuple

import numpy as np

from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.schema import Multiplier
from robot.scoring import rules
from robot.scoring.columns import firsts, key
from robot.scoring.qsos import Qsos


class Offered(NamedTuple):
    """The multiplier that each line would bring under one rule."""

    rule: Multiplier
    value: Column
    own: Column | None  # for `own = "always"`: what the entrant is worth to itself


class Worked(NamedTuple):
    """The multipliers of one rule: the row in which each was first worked, and its value."""

    rows: Column
    values: Column


def offered(qsos: Qsos, rule: Multiplier) -> Offered:
    own = rules.own_multiplier(qsos, rule) if rule.own == "always" else None
    return Offered(rule, rules.multiplier(qsos, rule), own)


def worked(qsos: Qsos, offered: Offered, brings: Column, scores: Column) -> Worked:
    """The multipliers that the lines bring under one rule, each once where it counts once."""
    rule, value, own = offered
    places = rules.once_per(qsos, rule.per)
    rows = firsts(np.flatnonzero(brings & (value != BLANK)), *places, value)
    values = value[rows]
    if own is not None:  # wherever the entrant has a QSO that scores
        active = firsts(np.flatnonzero(scores & (own != BLANK)), *places, own)
        rows = np.hstack([active, rows])
        values = np.hstack([own[active], values])
        kept = firsts(np.arange(len(rows)), *(place[rows] for place in places), values)
        rows, values = rows[kept], values[kept]
    if rule.at_most:  # the earliest in each place
        order = np.argsort(key(*(place[rows] for place in places), rows))
        sorted_places = key(*(place[rows[order]] for place in places))
        earlier = np.arange(len(rows)) - np.searchsorted(sorted_places, sorted_places)
        rows, values = (column[order[earlier < rule.at_most]] for column in (rows, values))
    return Worked(rows, values)


def note_the_lost(qsos: Qsos, rule: Multiplier, hoped: Worked, got: Worked) -> None:
    """Notes in each entry the multipliers that it claimed and did not get."""
    (rows, values), claimed = np.hstack([hoped, got]), len(hoped.rows)
    keys = key(*(column[rows] for column in rules.once_per(qsos, rule.per)), values)
    is_lost = ~np.isin(keys[:claimed], keys[claimed:])
    lost = hoped.rows[is_lost]
    words = qsos.vocabulary.spelt(hoped.values[is_lost])
    scopes = {"period": qsos.period, "band": qsos.band, "mode": qsos.mode}
    period, band, mode = (column[lost] * (name in rule.per) for name, column in scopes.items())
    places = zip(
        period.tolist(), qsos.vocabulary.spelt(band), qsos.vocabulary.spelt(mode), strict=True
    )
    for number, where, word in zip(qsos.entry[lost].tolist(), places, words, strict=True):
        qsos.entries[number].lost_multipliers.append((where, word))
