"""What is legal in a contest file, but surely not meant. phrases/rules.j2 has the words."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, islice

from msgspec import structs

from robot.formats.log.exchange import Field, plain
from robot.rules.categories import read_as
from robot.rules.contest import Contest, allows
from robot.rules.descriptions import descriptions
from robot.rules.keys import Station
from robot.rules.schema import Points
from robot.terms.bands import BANDS

Remark = tuple[str, Mapping[str, object]]
Remarks = Iterator[Remark]

_MOST_DOUBTS = 1_000  # each is held against all the values of its field


def unmeant(contest: Contest) -> list[Remark]:
    """The remarks on a contest file, each as a code and its facts."""
    return [remark for check in _CHECKS for remark in check(contest)]


def _categories(contest: Contest) -> Remarks:
    """Finds categories that score nothing, admit nobody, read alike or need separate logs."""
    categories = contest.rules.categories
    for c in categories:
        closed = [any(_covers(no, who) for no in c.closed_to) for who in c.open_to or [Station()]]
        empty = [bool(who.calls) and not contest.stations(who.calls) for who in c.open_to]
        if not contest.scored_by(c.code):
            yield "scores_nothing", {"code": c.code}
        elif all(closed) or (empty and all(empty)):
            yield "nobody_may_enter", {"code": c.code}
    for a, b in combinations(categories, 2):
        if read_as(contest, a.code) == read_as(contest, b.code):
            yield "same_name", {"code": b.code, "other": a.code}
    main = [c for c in categories if c.bands and not c.separate_log]
    apart = [(a, b) for a, b in combinations(main, 2) if set(a.bands).isdisjoint(b.bands)]
    for a, b in apart[:1] if contest.rules.format == "edi" else ():
        yield "one_log", {"code": a.code, "other": b.code}


def _points(contest: Contest) -> Remarks:
    """Finds rules of points that never apply, and bands and modes that get no points."""
    rules = contest.rules.points
    cells = [_cells(contest, rule) for rule in rules]
    for index, (rule, own) in enumerate(zip(rules, cells, strict=True)):
        wider = (n for n in range(index) if own <= cells[n] and _goes_before(rules[n], rule))
        if not own:
            yield "never_fits", {"number": index + 1}
        elif (other := next(wider, None)) is not None:
            yield "never_reached", {"number": index + 1, "other": other + 1}
    for band, mode in sorted({cell[1:] for cell in contest.scored_by("").difference(*cells)}):
        yield "no_points", {"band": band, "mode": mode}


def _values(contest: Contest) -> Remarks:
    """Finds values that a rule asks for, and that the exchange does not allow."""
    rules = contest.rules
    fields = {field.name: field for field in contest.layout().fields}
    wanted = [(d.key, *item) for d in descriptions(rules) for item in d.who.sent_values.items()]
    wanted += [
        ("multipliers", m.count, m.only) for m in rules.multipliers if not m.first_characters
    ]
    wanted += [("listed", rule.field, rule.values) for rule in rules.listed]
    doubts = (
        (key, name, value)
        for key, name, values in wanted
        for value in (contest.expand(values) if name in fields else ())
        if not _is_plainly_sent(contest, fields[name], value)
    )
    samples: dict[str, list[str]] = {}
    for key, name, value in islice(doubts, _MOST_DOUBTS):
        if name not in samples:
            field = fields[name]
            samples[name] = [plain(s) for s in map(_sample, field.forms) if field.values[s]]
        if not any(map(contest.value_test([value]), samples[name])):
            yield "never_sent", {"key": key, "value": value, "field": name}


def _is_plainly_sent(contest: Contest, field: Field, form: str) -> bool:
    sample = _sample(form)
    if sample == form:
        return bool(field.values[form])
    is_open = field.kind in ("locator", "square", "report")
    return is_open or bool(field.values[sample] and contest.value_test([form])(plain(sample)))


def _sample(form: str) -> str:
    """One value that fits a pattern such as "M#"."""
    return form.replace("#", "1").replace("?", "A")


def _bands(contest: Contest) -> Remarks:
    """Finds bands and segments that are not among the contest's bands."""
    rules = contest.rules
    named = {
        "periods": [band for period in rules.periods for band in period.bands],
        "band_factors": [
            *rules.scoring.band_factors,
            *(b for t in rules.tables for b in t.band_factors),
        ],
    }
    for key, bands in named.items():
        yield from (("other_band", {"key": key, "band": b}) for b in bands if b not in rules.bands)
    for segment in rules.segments:
        if not any(BANDS[band][0] <= segment.low <= BANDS[band][1] for band in rules.bands):
            yield "other_band", {"key": "segments", "band": f"{segment.low} kHz"}


def _scoring(contest: Contest) -> Remarks:
    """Finds multipliers that do not go with the formula, or with how often a station counts."""
    rules, scoring = contest.rules, contest.rules.scoring
    several = {"period": len(rules.periods) > 1, "band": len(rules.bands) > 1}
    for scope in (scope for scope in several if several[scope]):
        anew = [scope in rule.per for rule in rules.multipliers]
        if any(anew) and not (scoring.once_per or scoring.again_after_minutes):
            yield "once_only", {"scope": scope}
        if scoring.formula.endswith(scope) and not any(rule.per for rule in rules.multipliers):
            yield "not_per_part", {"scope": scope}


def _leftovers(contest: Contest) -> Remarks:
    """Finds a period a minute too long, and a prize, a limit or a list that has no effect."""
    rules = contest.rules
    for span in (span for span in contest.periods if (span.last - span.first) % 60 == 0):
        yield "minute_too_long", {"number": span.number}
    yield from (("no_place", {"prize": a.prize}) for a in rules.awards if a.from_place > a.to_place)
    if any(
        limit.max_minutes > contest.last_minute - contest.first_minute for limit in rules.limits
    ):
        yield "limit_too_long", {}
    text = re.sub(r"(?m)^\s*#.*", "", contest.text)
    yield from (("unused_list", {"name": n}) for n in rules.lists if f"@{n}" not in text)


def _covers(wider: Station, narrower: Station) -> bool:
    """Whether all that the one asks for, the other asks for too."""
    asked = {key: value for key, value in structs.asdict(wider).items() if value}
    return all(
        asked[key] == getattr(narrower, key) for key in Station.__struct_fields__ if key in asked
    )


def _goes_before(first: Points, later: Points) -> bool:
    """Whether the first rule takes every station and distance that the later one describes."""
    in_reach = first.min_km <= later.min_km and (later.max_km or 10**6) <= (first.max_km or 10**6)
    described = _covers(first, later) and _covers(first.entrant, later.entrant)
    return in_reach and described and first.same in ("", later.same)


def _cells(contest: Contest, rule: Points) -> set[tuple[int, str, str]]:
    """Each period, band and mode of the contest that the rule is about."""
    return {
        (period, band, mode)
        for period, band, mode in contest.scored_by("")
        if period in (rule.periods or [period])
        and band in (rule.bands or [band])
        and allows(rule.modes, mode)
    }


_CHECKS: tuple[Callable[[Contest], Remarks], ...] = (
    _categories,
    _points,
    _values,
    _bands,
    _scoring,
    _leftovers,
)
