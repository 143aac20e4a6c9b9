"""The rules of the contest file, each as one expression over the table of QSOs."""

from collections.abc import Callable, Sequence

import numpy as np

from robot.formats.log.columnar import BLANK, Column
from robot.formats.log.exchange import Synonyms
from robot.formats.log.model import ANY_MODE
from robot.rules.contest import Contest, Span
from robot.rules.keys import TRAITS
from robot.rules.schema import ONCE_PER, Category, Multiplier, Points
from robot.rules.stations import trait_values
from robot.scoring.columns import all_of, any_of, first_of, key
from robot.scoring.groups import group_key, group_names
from robot.scoring.qsos import Qsos
from robot.scoring.stations import Side, entrants, entries_that_fit, fits, holds, partners
from robot.terms import calls
from robot.terms.channel import BANDS, is_rtty, read_mode
from robot.terms.locator import distance, is_locator, rings


def on_a_band_of_its_period(q: Qsos) -> Column:
    return any_of((q.period == p.number) & q.is_in(q.band, p.bands) for p in q.contest.periods)


def in_a_mode_of_its_period(q: Qsos) -> Column:
    def modes(span: Span) -> list[str]:
        crossed = ["CROSS"] if q.contest.rules.checking.cross_mode else []
        unnamed = [ANY_MODE] if q.contest.mode_at(span.first) == ANY_MODE else []
        return [*span.modes, *crossed, *unnamed]

    return any_of((q.period == p.number) & q.is_in(q.mode, modes(p)) for p in q.contest.periods)


def in_a_segment(q: Qsos) -> Column:
    """A bare band, or a band for which the rules name no segment, is always fine."""
    segments = q.contest.rules.segments
    limited = [b for b, (low, high) in BANDS.items() if any(low <= s.low <= high for s in segments)]
    inside = ((s.low <= q.khz) & (q.khz <= s.high) & _in_modes(q, s.modes) for s in segments)
    return any_of([q.khz == 0, ~q.is_in(q.band, limited), *inside])


def scored_by_its_category(q: Qsos) -> Column:
    """With no category, every QSO counts."""
    entered = set() if q.table and q.table.whole_log else {entry.category for entry in q.entries}
    return all_of(
        q.of_entry([entry.category != c.code for entry in q.entries]) | _on_the_air(q, c)
        for c in q.contest.rules.categories
        if c.code in entered
    )


def may_be_worked(q: Qsos) -> Column:
    allowed = q.contest.rules.may_work
    return any_of(holds(q, rule) for rule in allowed) if allowed else np.array(True)


def within_its_own_group(q: Qsos) -> Column:
    """For a table of clubs or teams that leaves out the QSOs between members."""
    if not q.table or q.table.own_qsos:
        return np.array(False)
    names = group_names(q.contest, q.table, q.entries)
    keys = [q.word(group_key(name, q.table.add_up)) for name in names]
    by_station = dict(zip((q.name_of(entry.station) for entry in q.entries), keys, strict=True))
    theirs = q.each(q.station, lambda station: by_station.get(station, BLANK), np.int32)
    return all_of([theirs != BLANK, theirs == q.of_entry(keys, np.int32)])


def points(q: Qsos) -> Column:
    """The first [[points]] rule that fits a QSO decides. Its bonuses come on top."""
    rules = q.contest.rules
    worth = first_of(what_they_give(q, rules.points), 0, q.size)
    if factors := (q.table and q.table.band_factors) or rules.scoring.band_factors:
        worth = worth * q.each(q.band, lambda band: factors.get(band, 1), int)
    for does_fit, bonus in what_they_give(q, [rule for rule in rules.bonuses if rule.to == "qso"]):
        worth = worth + does_fit * bonus
    return worth


def what_they_give(q: Qsos, rules: Sequence[Points]) -> list[tuple[Column, Column]]:
    """For each rule: whether it fits a QSO, and its points for that."""
    nothing = np.array(0)
    km = between_locators(q, distance) if any(rule.needs_km for rule in rules) else nothing
    ring = between_locators(q, rings) if any(rule.per_ring for rule in rules) else nothing
    return [
        (_fits(q, rule, km), (rule.points or 0) + rule.per_km * km + rule.per_ring * ring)
        for rule in rules
    ]


def factors(q: Qsos) -> list[float]:
    """For each entry, the first factor that fits it."""
    fitting = [(entries_that_fit(q, rule), rule.times) for rule in q.contest.rules.scoring.factors]
    numbers = range(len(q.entries))
    return [next((times for fit, times in fitting if fit[number]), 1) for number in numbers]


def multiplier(q: Qsos, rule: Multiplier) -> Column:
    """The multiplier that a QSO brings, or BLANK."""
    value, counts = _counted(q, rule, partners(q)), holds(q, rule)
    if not rule.own:
        counts = counts & (value != _counted(q, rule, entrants(q)))
    return np.where(counts, value, BLANK)


def own_multiplier(q: Qsos, rule: Multiplier) -> Column:
    """For `own = "always"`: what the entrant would be worth to itself."""
    counts = fits(q, rule, entrants(q)) & q.of_entry(entries_that_fit(q, rule.entrant))
    field = field_counted(q.contest, rule)
    if field is not None and any(field in entry.usual for entry in q.entries):  # not a slip
        usual = [q.word(entry.usual.get(field, "")) for entry in q.entries]
        counts &= q.sent[field] == q.of_entry(usual, np.int32)
    return np.where(counts, _counted(q, rule, entrants(q)), BLANK)


def _counted(q: Qsos, rule: Multiplier, side: Side) -> Column:
    contest, field = q.contest, field_counted(q.contest, rule)
    wanted: Callable[[str], object] = contest.value_test(rule.only) if rule.only else bool
    same_as = Synonyms(rule.same_as)
    of_the_call = {
        "call": lambda call: q.name_of(calls.station(call)),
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
        return q.word(value) if wanted(value) else BLANK

    if field is not None:
        legal = contest.layout().fields[field].values
        return q.each(side.values[field], value_of, np.int32)
    if rule.only and rule.count == "country":
        wanted = trait_values(contest, rule.count, rule.only).__contains__
    return side.of_call(value_of, np.int32)


def field_counted(contest: Contest, rule: Multiplier) -> int | None:
    return contest.field_index(rule.count) if rule.count in contest.field_names else None


def once_per(q: Qsos, scopes: Sequence[str]) -> list[Column]:
    """The columns that tell apart the places in which something counts once."""
    named, columns = {"period": q.period, "band": q.band, "mode": q.mode}, [q.entry]
    for scope in scopes:
        if scope in ONCE_PER:
            columns.append(named[scope] if scope in named else _digital_mode(q))
        else:  # both stations count anew when one of them has moved
            field = q.contest.field_index(scope)
            columns += [q.sent[field], q.received[field]]
    return columns


def _digital_mode(q: Qsos) -> Column:
    mode, rows = q.mode.copy(), np.flatnonzero(q.mode == q.word("DIGI"))
    lines = zip(q.entry[rows].tolist(), q.line[rows].tolist(), strict=True)
    rtty = np.array([is_rtty(q.entries[entry].log.text(line)) for entry, line in lines], bool)
    mode[rows[rtty]] = q.word("RTTY")
    return np.asarray(mode)


def share(amount: int | str, worth: Column) -> Column | int:
    """A credit or a penalty: either points, or a percentage of the QSO's own."""
    return amount if isinstance(amount, int) else worth.astype(int) * int(amount[:-1]) // 100


def _fits(q: Qsos, rule: Points, km: Column) -> Column:
    fields = [q.contest.field_index(rule.same)] if rule.same else []
    same = (q.sent[field] == q.received[field] for field in fields)
    near = [(km > 0) & (km <= rule.max_km)] if rule.max_km else []
    return all_of([holds(q, rule), _on_the_air(q, rule), km >= rule.min_km, *near, *same])


def between_locators(q: Qsos, measure: Callable[[str, str], int]) -> Column:
    """It is worked out once for each path, and is 0 where a locator is not valid."""
    index = q.contest.field_of("locator", "square") or 0
    sides = q.sent[index], q.received[index]
    _, first, path = np.unique(key(*sides), return_index=True, return_inverse=True)
    paths = zip(*(q.vocabulary.spelt(side[first]) for side in sides), strict=True)
    found = [measure(a, b) if is_locator(a) and is_locator(b) else 0 for a, b in paths]
    measured: Column = np.array(found, int)[path]
    return measured


def _on_the_air(q: Qsos, rule: Points | Category) -> Column:
    periods = [any_of(q.period == number for number in rule.periods)] if rule.periods else []
    bands = [q.is_in(q.band, rule.bands)] if rule.bands else []
    return all_of([*periods, *bands, _in_modes(q, rule.modes)])


def _in_modes(q: Qsos, modes: list[str]) -> Column:
    return q.is_in(q.mode, [read_mode(mode) or "" for mode in modes]) if modes else np.array(True)
