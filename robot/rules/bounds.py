"""Refuses a contest file that is too large for the robot, in any of its numbers, lists or texts.

The bounds hold for a file that is read or typed. Stored rules open without them.
"""

from collections.abc import Iterator
from typing import Any

from robot.rules.descriptions import descriptions
from robot.rules.schema import Points, Rules

MOST_CHARACTERS = 5_000_000  # of the file, and again with every "@name" written out
MOST_BYTES = 100_000_000  # of a picture or a country file
_MOST_IN_VALUES = 300_000  # characters; they become regular expressions
_MOST_NUMBERS_IN_A_VALUE = 20
_LONGEST_TEXT = 2_000
_LONGEST_EXAMPLE = 200_000
_MOST_DESCRIPTIONS = 5_000
_MOST_WORK = 500_000
_MOST_RULINGS = 20_000
_YEARS = range(1900, 3000)

_DIGITS = 18  # so that NumPy and SQLite can hold it
_LARGEST = {
    "day": 9_999,
    "end_day": 9_999,
    "appeal_days": 99_999,
    "appeal_days_after_official": 99_999,
    "weight": 1_000_000,
    "tolerance_minutes": 999_999_999,
}
_MOST_POINTS = 2_000_000_000  # the column of points has 32 bits
_FARTHEST_KM, _FARTHEST_RING = 20_100, 180

_MOST_ITEMS = 1_000
_FEWER_ITEMS = dict.fromkeys(
    ("bands", "modes", "per", "once_per", "by", "tie_breaks", "tables", "limits", "examples"), 200
)
# Lists of calls or values, which only their characters limit. The second kind has them by name.
_WORDS = {"calls", "prefixes", "values", "only", "unranked", "without", "reserves"}
_NAMED_WORDS = {"lists", "members", "sends"}


def check_sizes(table: dict[str, Any]) -> None:
    """Checks the numbers, lists and texts of the file as TOML gives it.

    Raises a `ValueError` that names the key and the remedy.
    """
    lists = table.get("lists")
    lengths = {f"@{k}": _length(v) for k, v in lists.items()} if isinstance(lists, dict) else {}
    written_out = 0
    for where, keys, value in _walk(table, "", ()):
        if isinstance(value, int):
            _check_number(where, keys[-1], value)
        elif isinstance(value, list):
            _check_list(where, keys, value)
        elif isinstance(value, dict):
            for key in value:
                _check_text(f"{where}.{key[:20]}…".lstrip("."), key, _LONGEST_TEXT)
        elif isinstance(value, str) and keys[0] != "lists":
            _check_text(where, value, _LONGEST_EXAMPLE if keys[-1] == "qsos" else _LONGEST_TEXT)
            written_out += lengths.get(value, len(value))
            if written_out > MOST_CHARACTERS:
                raise ValueError(
                    f"{where}: with its lists written out, the file has more than "
                    f"{MOST_CHARACTERS} characters. Shorten the lists, or name them less often."
                )


def check_rules(rules: Rules) -> None:
    """Checks the year, the points, the values and the work that the rules would make.

    Raises a `ValueError` that names the key and the remedy.
    """
    if rules.date.year not in _YEARS:
        raise ValueError(f"date: the year must be from {_YEARS[0]} to {_YEARS[-1]}. Correct it.")
    _check_points(rules)
    _check_values(rules)
    _check_work(rules)


def _walk(
    value: object, where: str, keys: tuple[str, ...]
) -> Iterator[tuple[str, tuple[str, ...], object]]:
    """Every value, with its place as a message names it, and the keys that lead to it."""
    yield where, keys, value
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _walk(inner, f"{where}.{key}" if where else key, (*keys, key))
    elif isinstance(value, list):
        for number, inner in enumerate(value, 1):
            yield from _walk(inner, f"{where} (no. {number})", keys)


def _length(words: object) -> int:
    items = words if isinstance(words, list) else [words]
    return sum(len(item) + 1 for item in items if isinstance(item, str))


def _check_number(where: str, key: str, number: int) -> None:
    if key in _LARGEST and number > _LARGEST[key]:
        raise ValueError(f"{where}: the number is too large. Write at most {_LARGEST[key]}.")
    if abs(number) >= 10**_DIGITS:
        raise ValueError(f"{where}: the number is too long. Write at most {_DIGITS} digits.")


def _check_list(where: str, keys: tuple[str, ...], items: list[object]) -> None:
    has_words = keys[-1] in _WORDS or not _NAMED_WORDS.isdisjoint(keys[-2:-1])
    most = _FEWER_ITEMS.get(keys[-1], _MOST_ITEMS)
    if len(items) > most and not has_words:
        raise ValueError(f"{where}: the list has {len(items)} items. Keep at most {most} of them.")


def _check_text(where: str, text: str, most: int) -> None:
    if len(text) > most:
        raise ValueError(f"{where}: the text is too long. Write at most {most} characters.")


def _check_points(rules: Rules) -> None:
    """Checks the most that one QSO can bring or cost, key by key, to name the one at fault."""
    worth = {f"points (no. {n})": _most_points(rule) for n, rule in enumerate(rules.points, 1)}
    factors = [("scoring", rules.scoring.band_factors)]
    factors += [(f"tables (no. {n})", t.band_factors) for n, t in enumerate(rules.tables, 1)]
    most = max(1, *worth.values())
    for key, by_band in factors:
        worth |= {f"{key}.band_factors.{band}": most * n for band, n in by_band.items()}
    most = max(worth.values())
    for number, bonus in enumerate(rules.bonuses, 1):
        most = worth[f"bonuses (no. {number})"] = most + _most_points(bonus)
    amounts = [(f"credit.{verdict}", n) for verdict, n in rules.checking.credit.items()]
    amounts += [(f"penalty.{verdict}", n) for verdict, n in rules.checking.penalty.items()]
    for key, n in amounts:
        worth[f"checking.{key}"] = n if isinstance(n, int) else most * int(n[:-1]) // 100
    for key in (key for key, points in worth.items() if points > _MOST_POINTS):
        raise ValueError(
            f"{key}: one QSO could bring or cost more than {_MOST_POINTS} points. "
            "Write a smaller number."
        )


def _most_points(rule: Points) -> int:
    by_km = rule.per_km * min(rule.max_km or _FARTHEST_KM, _FARTHEST_KM)
    return (rule.points or 0) + by_km + rule.per_ring * _FARTHEST_RING


def _check_values(rules: Rules) -> None:
    """Checks that the exchange's values, which become regular expressions, are not too many."""
    lengths = {f"@{name}": _length(words) for name, words in rules.lists.items()}
    given = [("exchange", field.values) for field in rules.exchange]
    given += [("multipliers", rule.only) for rule in rules.multipliers]
    given += [("listed", rule.values) for rule in rules.listed]
    given += [(d.key, said) for d in descriptions(rules) for said in d.who.sent_values.values()]
    total = 0
    # Rules that have the same values share one expression.
    for values, key in {tuple(values): key for key, values in reversed(given)}.items():
        if any(value.count("#") > _MOST_NUMBERS_IN_A_VALUE for value in values):
            raise ValueError(
                f'{key}: a value has more than {_MOST_NUMBERS_IN_A_VALUE} of "#". '
                'One "#" stands for a whole number, so write fewer.'
            )
        total += sum(lengths.get(value, len(value) + 1) for value in values)
        if total > _MOST_IN_VALUES:
            raise ValueError(
                f"{key}: the values of the exchange have more than {_MOST_IN_VALUES} characters "
                'in all. Write fewer, with "#" for a number and "?" for a letter.'
            )


def _check_work(rules: Rules) -> None:
    """Checks lists that are each short enough, but are gone through for each item of another."""
    for number, found in enumerate(descriptions(rules)):
        if number == _MOST_DESCRIPTIONS:
            raise ValueError(
                f"{found.key}: the file has more than {number} descriptions of stations. "
                "Join those that differ only in their calls or values."
            )
    cells = sum(len({*(p.bands or rules.bands)}) * len({*p.modes}) for p in rules.periods)
    count = len(rules.categories) + len(rules.points) + len(rules.limits)
    if cells * count > _MOST_WORK:
        raise ValueError(
            f"periods: {cells} combinations of period, band and mode are too many for {count} "
            "categories, rules of points and limits. Write fewer of either."
        )
    passes = len(rules.tables) + len(rules.examples)  # each may be judged anew
    count = len(rules.periods) + len(rules.points) + len(rules.multipliers) + len(rules.limits)
    count += len(rules.bonuses) + len(rules.scoring.factors)
    if passes * count > _MOST_RULINGS:
        key = "tables" if len(rules.tables) > len(rules.examples) else "examples"
        raise ValueError(
            f"{key}: its {passes} tables and examples are too many for {count} periods, limits, "
            "and rules of points and multipliers. Write fewer of either."
        )
