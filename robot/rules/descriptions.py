"""Where a contest file describes stations, and whether it needs the country file for that."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from robot.rules.keys import TRAITS, Partner, Station
from robot.rules.schema import Rules


class Described(NamedTuple):
    """One description of stations, with the key of the file under which it stands."""

    key: str
    who: Station
    # What is known there: a QSO, so both its sides; an entry; a log with no category; a call.
    known: Literal["qso", "entry", "log", "call"]


def descriptions(rules: Rules) -> Iterator[Described]:
    """Every description of stations in the rules, those inside "but_not" too."""
    for found in _outermost(rules):
        yield from (found._replace(who=who) for who in found.who.with_exceptions())


def needs_countries(rules: Rules) -> bool:
    fields = {field.name for field in rules.exchange}
    return (
        any(found.who.traits or found.who.relations for found in descriptions(rules))
        or any(rule.count in TRAITS and rule.count not in fields for rule in rules.multipliers)
        or any(key in TRAITS for table in rules.tables for key in table.by)
    )


def _outermost(rules: Rules) -> Iterator[Described]:
    partners: dict[str, list[Partner]] = {
        "points": [*rules.points],
        "multipliers": [*rules.multipliers],
        "bonuses": [*rules.bonuses],
        "may_work": rules.may_work,
    }
    for key, items in partners.items():
        for rule in items:
            yield from (Described(key, rule, "qso"), Described(key, rule.entrant, "entry"))
    for field in rules.exchange:
        yield from [Described("exchange.sent_by", field.sent_by, "call")] if field.sent_by else []
    for expected in rules.listed:
        yield from [Described("listed", expected.sent_by, "call")] if expected.sent_by else []
    for category in rules.categories:
        key = f"category {category.code}"
        yield from (Described(key, who, "log") for who in (*category.open_to, *category.closed_to))
        yield Described(key, category.min_qsos_with, "qso")
    for limit in rules.limits:
        yield Described("limits", limit.entrant, "entry")
        worked = filter(None, (limit.worked, limit.unless_worked))
        yield from (Described("limits", who, "qso") for who in worked)
    yield from (Described("tables", table.entrant, "entry") for table in rules.tables)
    yield from (Described("scoring.factors", who, "entry") for who in rules.scoring.factors)
    yield Described("scoring.ranked", rules.scoring.ranked, "entry")
