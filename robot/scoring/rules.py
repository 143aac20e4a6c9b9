"""The rules of the contest file, each as one expression over the table of QSOs."""

from collections.abc import Callable

import numpy as np

from robot.formats import calls
from robot.formats.channel import BANDS, read_mode
from robot.formats.columnar import BLANK, Column
from robot.formats.locator import distance, is_locator
from robot.formats.model import ANY_MODE
from robot.rules.contest import NO_PERIOD, Contest, Span
from robot.rules.schema import Category, Multiplier, Points, Scope, Station
from robot.scoring.columns import all_of, any_of, first_of
from robot.scoring.qsos import Qsos


def period(q: Qsos) -> Column:
    spans = [((p.first <= q.minute) & (q.minute <= p.last), p.number) for p in q.contest.periods]
    return first_of(spans, NO_PERIOD, q.size).astype(np.int16)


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
    entered = {entry.category for entry in q.entries}
    return all_of(
        q.of_entry([entry.category != c.code for entry in q.entries]) | _on_the_air(q, c)
        for c in q.contest.rules.categories
        if c.code in entered
    )


def worked(q: Qsos, who: Station) -> Column:
    """Whether the station worked fits the description."""
    contest = q.contest
    sends = [
        q.each(q.received[contest.field_index(name)], _as_truth(contest.value_test(values)))
        for name, values in who.sends.items()
    ]
    is_called = [q.each(q.station, contest.call_test(who))] if who.calls or who.where else []
    return all_of([*sends, *is_called])


def points(q: Qsos) -> Column:
    """The first [[points]] rule that fits a QSO decides."""
    rules = q.contest.rules.points
    km = _km(q) if any(rule.per_km or rule.min_km for rule in rules) else np.array(0)
    choices = [(_fits(q, rule, km), (rule.points or 0) + rule.per_km * km) for rule in rules]
    return first_of(choices, 0, q.size)


def multiplier(q: Qsos, rule: Multiplier) -> Column:
    """The multiplier that a QSO brings, or BLANK."""
    contest, field = q.contest, field_counted(q.contest, rule)
    wanted = contest.value_test(rule.only) if rule.only else bool
    read: Callable[[str], str | None] = calls.prefix if rule.count == "prefix" else str
    if field is not None:
        read = contest.layout().fields[field].values.__getitem__

    def value_of(text: str) -> int:
        value = (read(text) or "")[: rule.first_characters] if text else ""
        return q.word(value) if wanted(value) else BLANK

    value = q.each(q.station if field is None else q.received[field], value_of, np.int32)
    if rule.own:
        return value
    own = q.each(q.owner if field is None else q.sent[field], value_of, np.int32)
    return np.where(value == own, BLANK, value)


def field_counted(contest: Contest, rule: Multiplier) -> int | None:
    by_call = rule.count in ("prefix", "call") and rule.count not in contest.field_names
    return None if by_call else contest.field_index(rule.count)


def once_per(q: Qsos, scopes: list[Scope]) -> list[Column]:
    """The columns that tell apart the places in which something counts once."""
    columns = {"period": q.period, "band": q.band, "mode": q.mode}
    return [q.entry, *(columns[scope] for scope in scopes)]


def share(amount: int | str, worth: Column) -> Column | int:
    """A credit or a penalty: either points, or a percentage of the QSO's own."""
    return amount if isinstance(amount, int) else worth * int(amount[:-1]) // 100


def _fits(q: Qsos, rule: Points, km: Column) -> Column:
    fields = [q.contest.field_index(rule.same)] if rule.same else []
    same = (q.sent[field] == q.received[field] for field in fields)
    return all_of([worked(q, rule), _on_the_air(q, rule), km >= rule.min_km, *same])


def _km(q: Qsos) -> Column:
    index = q.contest.field_of("locator", "square") or 0
    own, theirs = (q.vocabulary.spelt(side[index]) for side in (q.sent, q.received))
    paths = zip(own, theirs, strict=True)
    return np.array(
        [distance(a, b) if is_locator(a) and is_locator(b) else 0 for a, b in paths], int
    )


def _on_the_air(q: Qsos, rule: Points | Category) -> Column:
    periods = [any_of(q.period == number for number in rule.periods)] if rule.periods else []
    bands = [q.is_in(q.band, rule.bands)] if rule.bands else []
    return all_of([*periods, *bands, _in_modes(q, rule.modes)])


def _in_modes(q: Qsos, modes: list[str]) -> Column:
    return q.is_in(q.mode, [read_mode(mode) or "" for mode in modes]) if modes else np.array(True)


def _as_truth(test: Callable[[str], object]) -> Callable[[str], bool]:
    return lambda text: bool(test(text))
