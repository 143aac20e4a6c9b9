"""The rules of the contest file, each as one expression over the table of QSOs."""

from collections.abc import Callable, Sequence

import numpy as np

from robot.formats.log.exchange import Synonyms
from robot.formats.log.model import ANY_MODE
from robot.formats.log.qso_columns import BLANK, Column
from robot.rules.contest import Contest, Span
from robot.rules.keys import TRAITS
from robot.rules.schema import ONCE_PER, Category, Multiplier, Points
from robot.rules.stations import trait_values
from robot.scoring.columns import all_of, any_of, first_of, key
from robot.scoring.groups import group_key, group_names
from robot.scoring.qsos import Qsos
from robot.scoring.stations import Side, entrants, entries_that_fit, fits, holds, partners
from robot.terms import calls
from robot.terms.bands import BANDS, is_rtty, read_mode
from robot.terms.locator import distance, is_locator, rings


def on_a_band_of_its_period(qsos: Qsos) -> Column:
    return any_of(
        (qsos.period == period.number) & qsos.is_in(qsos.band, period.bands)
        for period in qsos.contest.periods
    )


def in_a_mode_of_its_period(qsos: Qsos) -> Column:
    def modes(span: Span) -> list[str]:
        crossed = ["CROSS"] if qsos.contest.rules.checking.cross_mode else []
        unnamed = [ANY_MODE] if qsos.contest.mode_at(span.first) == ANY_MODE else []
        return [*span.modes, *crossed, *unnamed]

    return any_of(
        (qsos.period == period.number) & qsos.is_in(qsos.mode, modes(period))
        for period in qsos.contest.periods
    )


def in_a_segment(qsos: Qsos) -> Column:
    """Whether a line's frequency is in a segment that the rules allow for its mode.

    A bare band, or a band for which the rules name no segment, is always fine.
    """
    segments = qsos.contest.rules.segments
    limited = [
        b
        for b, (low, high) in BANDS.items()
        if any(low <= segment.low <= high for segment in segments)
    ]
    inside = (
        (segment.low <= qsos.khz) & (qsos.khz <= segment.high) & _in_modes(qsos, segment.modes)
        for segment in segments
    )
    return any_of([qsos.khz == 0, ~qsos.is_in(qsos.band, limited), *inside])


def scored_by_its_category(qsos: Qsos) -> Column:
    """Whether the entry's category counts the line. With no category, every QSO counts."""
    if qsos.table and qsos.table.whole_log:
        return np.array(True)
    entered = {entry.category for entry in qsos.entries}
    return all_of(
        qsos.of_entry([entry.category != category.code for entry in qsos.entries])
        | _on_the_air(qsos, category)
        for category in qsos.contest.rules.categories
        if category.code in entered
    )


def may_be_worked(qsos: Qsos) -> Column:
    allowed = qsos.contest.rules.may_work
    return any_of(holds(qsos, rule) for rule in allowed) if allowed else np.array(True)


def within_its_own_group(qsos: Qsos) -> Column:
    """Whether a QSO is between members of one club or team, in a table that leaves those out."""
    if not qsos.table or qsos.table.own_qsos:
        return np.array(False)
    names = group_names(qsos.contest, qsos.table, qsos.entries)
    keys = [qsos.word(group_key(name, qsos.table.add_up)) for name in names]
    by_station = dict(
        zip((qsos.name_of(entry.station) for entry in qsos.entries), keys, strict=True)
    )
    theirs = qsos.each(qsos.station, lambda station: by_station.get(station, BLANK), np.int32)
    return all_of([theirs != BLANK, theirs == qsos.of_entry(keys, np.int32)])


def points(qsos: Qsos) -> Column:
    """What each QSO is worth. The first [[points]] rule that fits decides; bonuses come on top."""
    rules = qsos.contest.rules
    worth = first_of(what_they_give(qsos, rules.points), 0, qsos.size)
    if factors := (qsos.table and qsos.table.band_factors) or rules.scoring.band_factors:
        worth = worth * qsos.each(qsos.band, lambda band: factors.get(band, 1), int)
    for does_fit, bonus in what_they_give(
        qsos, [rule for rule in rules.bonuses if rule.to == "qso"]
    ):
        worth = worth + does_fit * bonus
    return worth


def what_they_give(qsos: Qsos, rules: Sequence[Points]) -> list[tuple[Column, Column]]:
    """For each rule: whether it fits a QSO, and its points for that."""
    nothing = np.array(0)
    km = between_locators(qsos, distance) if any(rule.needs_km for rule in rules) else nothing
    ring = between_locators(qsos, rings) if any(rule.per_ring for rule in rules) else nothing
    return [
        (_fits(qsos, rule, km), (rule.points or 0) + rule.per_km * km + rule.per_ring * ring)
        for rule in rules
    ]


def factors(qsos: Qsos) -> list[float]:
    """For each entry, the first factor that fits it."""
    fitting = [
        (entries_that_fit(qsos, rule), rule.times) for rule in qsos.contest.rules.scoring.factors
    ]
    numbers = range(len(qsos.entries))
    return [next((times for fit, times in fitting if fit[number]), 1) for number in numbers]


def multiplier(qsos: Qsos, rule: Multiplier) -> Column:
    """The multiplier that a QSO brings, or BLANK."""
    value, counts = _counted(qsos, rule, partners(qsos)), holds(qsos, rule)
    if not rule.own:
        counts = counts & (value != _counted(qsos, rule, entrants(qsos)))
    return np.where(counts, value, BLANK)


def own_multiplier(qsos: Qsos, rule: Multiplier) -> Column:
    """For `own = "always"`: what the entrant would be worth to itself."""
    counts = fits(qsos, rule, entrants(qsos)) & qsos.of_entry(entries_that_fit(qsos, rule.entrant))
    field = field_counted(qsos.contest, rule)
    if field is not None and any(field in own for own in qsos.usual):
        counts &= qsos.sent[field] == qsos.usual_values(field)  # any other value is a slip
    return np.where(counts, _counted(qsos, rule, entrants(qsos)), BLANK)


def _counted(qsos: Qsos, rule: Multiplier, side: Side) -> Column:
    """For each line, the value of that side which the rule counts as a multiplier, or BLANK."""
    contest, field = qsos.contest, field_counted(qsos.contest, rule)
    wanted: Callable[[str], object] = contest.value_test(rule.only) if rule.only else bool
    same_as = Synonyms(rule.same_as)
    of_the_call = {
        "call": lambda call: qsos.name_of(calls.station(call)),
        "prefix": calls.prefix,
        "area_call": calls.area_call,
    }

    def read(text: str) -> str | None:
        if field is not None:
            return legal[text]
        if rule.count in TRAITS:
            return str(getattr(contest.countries.locate[text], rule.count))
        return of_the_call[rule.count](text)

    def value_of(text: str) -> int:
        value = read(text) or "" if text else ""
        value = (same_as.meant(value) if rule.same_as else value)[: rule.first_characters]
        return qsos.word(value) if wanted(value) else BLANK

    if field is not None:
        legal = contest.layout().fields[field].values
        return qsos.each(side.values[field], value_of, np.int32)
    if rule.only and rule.count == "country":
        wanted = trait_values(contest, rule.count, rule.only).__contains__
    return side.of_call(value_of, np.int32)


def field_counted(contest: Contest, rule: Multiplier) -> int | None:
    """The field of the exchange that a multiplier counts, or None if it goes by the call."""
    return contest.field_index(rule.count) if rule.count in contest.field_names else None


def once_per(qsos: Qsos, scopes: Sequence[str]) -> list[Column]:
    """The columns that tell apart the places in which something counts once."""
    named = {"period": qsos.period, "band": qsos.band, "mode": qsos.mode}
    columns = [qsos.entry]
    for scope in scopes:
        if scope in ONCE_PER:
            columns.append(named[scope] if scope in named else _digital_mode(qsos))
        else:  # both stations count anew when one of them has moved
            field = qsos.contest.field_index(scope)
            columns += [qsos.sent[field], qsos.received[field]]
    return columns


def _digital_mode(qsos: Qsos) -> Column:
    """The column of modes, with RTTY told apart from the other digital modes."""
    mode = qsos.mode.copy()
    rows = np.flatnonzero(qsos.mode == qsos.word("DIGI"))
    lines = zip(qsos.entry[rows].tolist(), qsos.line[rows].tolist(), strict=True)
    rtty = np.array([is_rtty(qsos.entries[entry].log.text(line)) for entry, line in lines], bool)
    mode[rows[rtty]] = qsos.word("RTTY")
    return np.asarray(mode)


def in_points(amount: int | str, worth: Column) -> Column | int:
    """A credit or a penalty in points. It may be given as a percentage of the QSO's own."""
    return amount if isinstance(amount, int) else worth.astype(int) * int(amount[:-1]) // 100


def _fits(qsos: Qsos, rule: Points, km: Column) -> Column:
    """Whether each QSO meets all the conditions of a rule of points."""
    fields = [qsos.contest.field_index(rule.same)] if rule.same else []
    same = (qsos.sent[field] == qsos.received[field] for field in fields)
    near = [(km > 0) & (km <= rule.max_km)] if rule.max_km else []
    return all_of([holds(qsos, rule), _on_the_air(qsos, rule), km >= rule.min_km, *near, *same])


def between_locators(qsos: Qsos, measure: Callable[[str, str], int]) -> Column:
    """A measure, such as the distance, between the two locators of each QSO.

    It is worked out once for each path, and is 0 where a locator is not valid.
    """
    index = qsos.contest.field_of("locator", "square") or 0
    sides = qsos.sent[index], qsos.received[index]
    _, first, path = np.unique(key(*sides), return_index=True, return_inverse=True)
    paths = zip(*(qsos.vocabulary.spelt(side[first]) for side in sides), strict=True)
    found = [measure(a, b) if is_locator(a) and is_locator(b) else 0 for a, b in paths]
    measured: Column = np.array(found, int)[path]
    return measured


def _on_the_air(qsos: Qsos, rule: Points | Category) -> Column:
    """Whether a QSO is in one of the rule's periods, bands and modes."""
    periods = [any_of(qsos.period == number for number in rule.periods)] if rule.periods else []
    bands = [qsos.is_in(qsos.band, rule.bands)] if rule.bands else []
    return all_of([*periods, *bands, _in_modes(qsos, rule.modes)])


def _in_modes(qsos: Qsos, modes: list[str]) -> Column:
    return (
        qsos.is_in(qsos.mode, [read_mode(mode) or "" for mode in modes])
        if modes
        else np.array(True)
    )
