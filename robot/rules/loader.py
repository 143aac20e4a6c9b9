"""Finds and reads a contest file, and checks that its parts fit together."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

from robot import tomlfile
from robot.errors import RobotError
from robot.resources import shipped
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.schema import Rules, Station
from robot.rules.timetable import timetable
from robot.text import file_name
from robot.tomlfile import nearest


def shipped_contests() -> list[str]:
    return sorted(path.stem for path in (shipped("config") / "contests").glob("*.toml"))


def find_contest(name: str, base: Path = Path()) -> Path:
    """`name` is a path, relative to `base`, or the name of a shipped contest."""
    built_in = shipped("config") / "contests" / f"{name}.toml"
    for path in (base / name, base / f"{name}.toml", built_in):
        if path.is_file():
            return path
    raise RobotError(
        f'There is no contest file "{name}". Give the path of your own file or the name of '
        f"a shipped contest. {nearest(name, shipped_contests())}"
    )


def load_contest(name: str | Path, base: Path = Path()) -> Contest:
    path = find_contest(str(name), base)
    return parse_contest(file_name(path.stem), tomlfile.read_text(path), path)


def parse_contest(id: str, text: str, path: Path, files: dict[str, bytes] | None = None) -> Contest:
    """Without `files`, those that the text names are read from beside `path`."""
    rules = tomlfile.convert(tomlfile.parse(text, path), Rules, path)
    files = _named_files(rules, path) if files is None else files
    contest = Contest(id, rules, path.resolve(), text, files)
    try:
        _check_periods(contest)
        _check_names(contest)
        _check_references(contest)
        _check_scoring(contest)
        timetable(contest)
    except ValueError as error:
        raise RobotError(f"{path}: {error}") from None
    return contest


def pictures(rules: Rules) -> list[tuple[str, str]]:
    """Each with its key."""
    signatures = [("signatories", who.signature) for who in rules.diplomas.signatories]
    return [(key, name) for key, name in [("logo", rules.diplomas.logo), *signatures] if name]


def _named_files(rules: Rules, path: Path) -> dict[str, bytes]:
    files = {}
    for key, name in pictures(rules):
        try:
            files[name] = (path.resolve().parent / name).read_bytes()
        except OSError:
            raise RobotError(
                f'{path}: diplomas.{key}: there is no "{name}" beside this file.'
            ) from None
    return files


@contextmanager
def _at(key: str) -> Iterator[None]:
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
    for key, items in (("categories", contest.rules.categories), ("points", contest.rules.points)):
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
    named = {
        "awards": [code for award in rules.awards for code in award.categories],
        "diplomas": [code for rule in rules.diplomas.with_place for code in rule.categories],
        "examples": [example.category for example in rules.examples if example.category],
    }
    for key, names in named.items():
        for code in names:
            if code not in contest.categories:
                hint = nearest(code, list(contest.categories))
                raise ValueError(f'{key}: the category "{code}" is not known. {hint}')


def _check_references(contest: Contest) -> None:
    rules = contest.rules
    with _at("exchange"):
        contest.layout()
    described: list[tuple[str, Station]] = [("points", rule) for rule in rules.points]
    for category in rules.categories:
        stations = (*category.open_to, *category.closed_to, category.min_qsos_with)
        described += [(f"category {category.code}", who) for who in stations]
    for key, who in described:
        with _at(key):
            contest.call_test(who)
            contest.exchange_test(who)
            if who.where and not rules.home_prefixes:
                raise ValueError('"where" needs "home_prefixes" at the top of the file.')
    with _at("listed"):
        for listed in rules.listed:
            contest.field_index(listed.field)
            contest.expand(listed.calls + listed.values)
    with _at("scoring.unranked"):
        contest.expand(rules.scoring.unranked)
    with _at("draw.without"):
        contest.expand(rules.draw.without if rules.draw else [])


def _check_scoring(contest: Contest) -> None:
    rules = contest.rules
    with _at("points"):
        for rule in rules.points:
            if rule.same:
                contest.field_index(rule.same)
            if (rule.per_km or rule.min_km) and contest.field_of("locator", "square") is None:
                raise ValueError('distances need an exchange field of type "locator".')
    with _at("multipliers"):
        for multiplier in rules.multipliers:
            contest.expand(multiplier.only)
            if multiplier.count not in ("prefix", "call"):
                contest.field_index(multiplier.count)
    if bool(rules.multipliers) != ("multipliers" in rules.scoring.formula):
        raise ValueError(
            f'scoring.formula: "{rules.scoring.formula}" does not fit: the file has '
            f"{len(rules.multipliers)} [[multipliers]]. Change one or the other."
        )
