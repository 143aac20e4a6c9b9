"""The limits on operating time and on changes of band or mode, which one log alone shows."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from robot.formats.cabrillo.tidy_line import TRANSMITTERS
from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.limits import Limit
from robot.rules.tables import ExtraTable
from robot.scoring.columns import groups, key
from robot.scoring.model import Breach, Entry
from robot.scoring.qsos import Qsos
from robot.scoring.stations import entries_that_fit

_MOST = 0.8  # of a log's lines

# From one log's rows, in the order of time: which break the limit, and each row's figure.
Measure = Callable[[Qsos, Limit, Column], tuple[Column, Column]]


def operating_time(qsos: Qsos, limit: Limit, rows: Column) -> tuple[Column, Column]:
    """Measures the time on the air. A row's figure is its minute of operating, from 1."""
    gaps = np.diff(qsos.minute[rows], prepend=qsos.minute[rows[0]])
    is_break = gaps >= (limit.min_break_minutes or np.inf)
    if limit.max_spells:  # a later pause is part of the last spell
        is_break &= is_break.cumsum() < limit.max_spells
    minute = np.where(is_break, 0, gaps).cumsum() + 1
    return minute > limit.max_minutes, minute


def time_before_a_change(qsos: Qsos, limit: Limit, rows: Column) -> tuple[Column, Column]:
    """Measures how long a station stayed on a band or in a mode.

    A row's figure is the minutes since the last change that was in order.
    """
    places = (qsos.band if limit.minutes_on_band else qsos.mode)[rows].tolist()
    least = limit.minutes_on_band or limit.minutes_on_mode or 0
    minutes = qsos.minute[rows].tolist()
    current, since = places[0], minutes[0] - least * limit.first_is_free
    too_soon, stayed = np.zeros(len(rows), bool), np.zeros(len(rows), int)
    for number, (place, minute) in enumerate(zip(places, minutes, strict=True)):
        if place != current and minute - since < least:
            too_soon[number], stayed[number] = True, minute - since
        elif place != current:
            current, since = place, minute
    return too_soon, stayed


def changes_in_an_hour(qsos: Qsos, limit: Limit, rows: Column) -> tuple[Column, Column]:
    """Counts changes of band or mode. A row's figure is their number so far in that clock hour."""
    most, hours = getattr(limit, limit.measure), qsos.minute[rows] // 60
    what = {"band_changes_per_hour": [qsos.band], "mode_changes_per_hour": [qsos.mode]}
    places = key(*(column[rows] for column in what.get(limit.measure, [qsos.band, qsos.mode])))
    changes = np.cumsum(np.diff(places, prepend=places[0]) != 0)
    before_the_hour = np.append(0, changes)[np.searchsorted(hours, hours)]
    return changes - before_the_hour > most, changes - before_the_hour


def bands_used(qsos: Qsos, limit: Limit, rows: Column) -> tuple[Column, Column]:
    """Counts the bands, and keeps those with the most QSOs. The figure is their number."""
    counts = Counter(qsos.band[rows].tolist())
    kept = [band for band, _ in counts.most_common(limit.max_bands)]
    return ~np.isin(qsos.band[rows], kept), np.full(len(rows), len(counts))


_MEASURES: dict[str, Measure] = {
    "max_hours": operating_time,
    "minutes_on_band": time_before_a_change,
    "minutes_on_mode": time_before_a_change,
    "band_changes_per_hour": changes_in_an_hour,
    "mode_changes_per_hour": changes_in_an_hour,
    "changes_per_hour": changes_in_an_hour,
    "max_bands": bands_used,
}


def beyond_the_limits(
    qsos: Qsos, fault: Column, excused: Column
) -> tuple[Column, dict[int, list[Breach]]]:
    """Whether a limit voids each line, and each entry's breaches."""
    void, breaches = np.zeros(qsos.size, bool), defaultdict(list)
    for limit in (limit for limit in qsos.contest.rules.limits if limit.measure in _MEASURES):
        for number, entry in bound_by(qsos, limit):
            own = qsos.rows_of(number)
            rows = own.start + np.flatnonzero(fault[own] == BLANK)
            if not len(rows):
                continue
            breaks = np.zeros(len(rows), bool)
            figures = np.zeros(len(rows), int)
            apart = _by_transmitter(qsos, entry, rows) if limit.per_transmitter else [slice(None)]
            for part in apart:
                breaks[part], figures[part] = _MEASURES[limit.measure](qsos, limit, rows[part])
            breaks &= ~excused[rows]
            if breaks.any():
                lines = lines_of(qsos, rows[breaks], figures[breaks])
                breaches[number].append(Breach(limit, int(figures.max()), lines))
                void[rows[breaks]] |= has_effect(qsos, limit, "void")
    return void, breaches


def _by_transmitter(qsos: Qsos, entry: Entry, rows: Column) -> list[Column]:
    """Splits the rows of a log by the transmitter that made them.

    Cabrillo has its number, 0 or 1, at the end of each line. A log without numbers has only one
    transmitter.
    """
    ends = np.array([entry.log.text(line)[-2:].strip() for line in qsos.line[rows].tolist()])
    is_numbered = np.isin(ends, TRANSMITTERS).mean() > _MOST
    return groups(np.where(is_numbered, ends == TRANSMITTERS[1], 0), 1)


def bound_by(qsos: Qsos, limit: Limit) -> Iterator[tuple[int, Entry]]:
    """The entries for which a limit holds, each with its number."""
    tables = (table for table in qsos.contest.rules.tables if table.name == limit.table != "")
    scopes: list[Limit | ExtraTable] = [limit, *tables]
    fitting = np.all([entries_that_fit(qsos, scope.entrant) for scope in scopes], axis=0).tolist()
    for number, entry in enumerate(qsos.entries):
        in_category = all(not s.categories or entry.category in s.categories for s in scopes)
        if fitting[number] and in_category and not entry.checklog:
            yield number, entry


def has_effect(qsos: Qsos, limit: Limit, effect: str) -> bool:
    """Whether breaking the limit has this effect in the table that is being scored.

    A table's own limit is noted everywhere, but acts only in that table.
    """
    return limit.then == effect and limit.table in ("", qsos.table and qsos.table.name)


def lines_of(qsos: Qsos, rows: Column, figures: Column) -> list[tuple[int, str, int]]:
    """These rows as a `Breach` lists them: the line's number, the call and the figure."""
    calls = qsos.vocabulary.spelt(qsos.call[rows])
    return list(zip(qsos.line[rows].tolist(), calls, figures.tolist(), strict=True))
