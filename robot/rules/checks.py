"""Refuses a contest file whose parts do not fit together."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations

from robot.basics.tomlfile import nearest
from robot.formats.log.exchange import Synonyms
from robot.rules.contest import CHECKLOG, COUNTRY_FILE, Contest
from robot.rules.descriptions import Described, descriptions
from robot.rules.keys import TRAITS, listed
from robot.rules.schema import OF_THE_CALL, ONCE_PER
from robot.rules.stations import call_tests, trait_values

# The keys that a description cannot use where only a log, or only a call, is known.
_NOT_KNOWN = {"log": ("category",), "call": ("category", "overlay", "power", "sends")}


def check_contest(contest: Contest) -> None:
    """Checks that the file's parts fit together.

    Raises a `ValueError` that names the key and the remedy.
    """
    _check_country_file(contest)
    _check_periods(contest)
    _check_period_numbers(contest)
    _check_names(contest)
    _check_category_codes(contest)
    _check_references(contest)
    _check_points(contest)
    _check_once_per(contest)
    _check_multipliers(contest)
    _check_tables(contest)


@contextmanager
def _at(key: str) -> Iterator[None]:
    """Puts the key before the message of any `ValueError` that is raised inside."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _check_periods(contest: Contest) -> None:
    for period in contest.periods:
        if period.last < period.first:
            raise ValueError(
                f"periods: period {period.number} ends before it starts. "
                'If it runs past midnight, add "end_day = 1".'
            )
    for a, b in combinations(contest.periods, 2):
        if a.first <= b.last and b.first <= a.last:
            raise ValueError(
                f"periods: periods {a.number} and {b.number} overlap. "
                '"end" is the last minute that counts: 17:29, if the next starts at 17:30.'
            )


def _check_period_numbers(contest: Contest) -> None:
    rules = contest.rules
    for key, items in (
        ("categories", rules.categories),
        ("points", rules.points),
        ("bonuses", rules.bonuses),
    ):
        for number in (number for item in items for number in item.periods):
            if number > len(contest.periods):
                raise ValueError(f"{key}: there is no period {number}. They count from 1.")


def _check_names(contest: Contest) -> None:
    rules = contest.rules
    codes = [category.code.upper() for category in rules.categories]
    for key, names in (("categories", [*codes, CHECKLOG]), ("exchange", contest.field_names)):
        for name in names:
            if names.count(name) > 1 or not name.strip():
                raise ValueError(f'{key}: the name "{name}" is taken or empty. Choose another.')


def _check_category_codes(contest: Contest) -> None:
    """Checks that every category which some rule names exists."""
    rules = contest.rules
    named = {
        "awards": [code for award in rules.awards for code in award.categories],
        "diplomas": [code for rule in rules.diplomas.with_place for code in rule.categories],
        "examples": [example.category for example in rules.examples if example.category],
        "limits": [code for limit in rules.limits for code in limit.categories],
        "tables": [code for table in rules.tables for code in table.categories],
    }
    for found in descriptions(rules):
        named.setdefault(found.key, []).extend(listed(found.who.category))
    for key, names in named.items():
        for code in names:
            if code not in contest.categories:
                hint = nearest(code, list(contest.categories))
                raise ValueError(f'{key}: the category "{code}" is not known. {hint}')


def _check_references(contest: Contest) -> None:
    """Checks that the fields, values and lists which the rules refer to exist."""
    rules = contest.rules
    with _at("exchange"):
        for field, given in zip(contest.layout().fields, rules.exchange, strict=True):
            for meant in given.same_as.values():
                if not Synonyms.signs(meant) and not field.values[meant.upper()]:
                    raise ValueError(
                        f'in "same_as", "{meant}" is no valid value. Add it to "values".'
                    )
    for found in descriptions(rules):
        with _at(found.key):
            _check_description(contest, found)
    with _at("listed"):
        for expected in rules.listed:
            contest.field_index(expected.field)
            contest.expand(expected.calls + expected.values)
    with _at("scoring.unranked"):
        contest.expand(rules.scoring.unranked)
    with _at("draw.without"):
        contest.expand(rules.draw.without if rules.draw else [])


def _check_points(contest: Contest) -> None:
    rules = contest.rules
    for key, items in (("points", rules.points), ("bonuses", rules.bonuses)):
        with _at(key):
            for rule in items:
                if rule.same:
                    contest.field_index(rule.same)
                has_paths = contest.field_of("locator", "square") is not None
                if (rule.needs_km or rule.per_ring) and not has_paths:
                    raise ValueError('distances need an exchange field of type "locator".')


def _check_once_per(contest: Contest) -> None:
    rules = contest.rules
    known = [*ONCE_PER, *(f.name for f in rules.exchange if f.type not in ("report", "serial"))]
    known += [field.name for field in rules.exchange if field.type == "serial" and field.values]
    for scope in (scope for scope in rules.scoring.once_per if scope not in known):
        raise ValueError(f'scoring.once_per: "{scope}" is not known. {nearest(scope, known)}')


def _check_multipliers(contest: Contest) -> None:
    rules = contest.rules
    with _at("multipliers"):
        for multiplier in rules.multipliers:
            contest.expand(multiplier.only)
            if multiplier.count in contest.field_names:
                continue
            if multiplier.count not in OF_THE_CALL:
                hint = nearest(multiplier.count, [*contest.field_names, *OF_THE_CALL])
                raise ValueError(f'the exchange has no "{multiplier.count}". {hint}')
            if multiplier.count in TRAITS:
                trait_values(contest, multiplier.count, multiplier.only)
    if bool(rules.multipliers) != ("multipliers" in rules.scoring.formula):
        raise ValueError(
            f'scoring.formula: "{rules.scoring.formula}" does not fit: the file has '
            f"{len(rules.multipliers)} [[multipliers]]. Change one or the other."
        )


def _check_country_file(contest: Contest) -> None:
    try:
        if COUNTRY_FILE in contest.files and not contest.countries.names:
            raise ValueError
    except ValueError:
        raise ValueError(
            "country_file: the file is no cty.dat, or is cut short. "
            "Get it again from www.country-files.com."
        ) from None


def _check_description(contest: Contest, found: Described) -> None:
    who = found.who
    call_tests(contest, who)
    for name in who.sends:
        contest.field_index(name)
        contest.expand(who.sent_values.get(name, []))
    if who.where and not contest.rules.home_prefixes:
        raise ValueError('"where" needs "home_prefixes" at the top of the file.')
    if found.known != "qso" and (who.relations or who.sent_relations):
        raise ValueError(
            '"same" and "other" compare the station worked with the entrant, so they cannot '
            "stand here. List the values."
        )
    for key in (key for key in _NOT_KNOWN.get(found.known, ()) if getattr(who, key)):
        raise ValueError(f'"{key}" cannot stand here. Describe the stations by their calls.')


def _check_tables(contest: Contest) -> None:
    rules = contest.rules
    apart = rules.scoring.home_and_abroad_apart or any("where" in t.by for t in rules.tables)
    if apart and not rules.home_prefixes:
        raise ValueError('home_prefixes: to rank home and abroad apart, give them, like ["YU"].')
    for a, b in combinations(rules.tables, 2):
        if a.key == b.key or a.name == b.name != "":
            raise ValueError('tables: two of them go by one name. Give each its own "name".')
    with _at("tables.members"):
        for table in rules.tables:
            contest.expand(call for members in table.members.values() for call in members)
    with _at("tables.reserves"):
        contest.expand(call for table in rules.tables for call in table.reserves)
    names = [table.name for table in rules.tables if table.name]
    for name in (limit.table for limit in rules.limits if limit.table not in ("", *names)):
        raise ValueError(f'limits.table: no table has the name "{name}". {nearest(name, names)}')
