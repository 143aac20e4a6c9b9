"""Changes to the text of a contest file that leave the rest, and its comments, as they are."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from robot.basics.errors import RobotError
from robot.rules.contest import Contest
from robot.rules.schema import Signatory
from robot.rules.years import has_a_year, moved_on, next_season

Key = tuple[str | int, ...]


def next_edition(old: Contest, day: date) -> tuple[str, str]:
    """The contest file of an edition on this day: its name, without the ending, and its text."""
    was = old.rules.date
    seasons = {t.season: next_season(t.season, was, day) for t in old.rules.tables if t.season}
    changes: dict[Key, object] = {("date",): day}
    changes["name",] = moved_on(old.rules.name, was, day, seasons)
    for number, table in enumerate(old.rules.tables):
        if table.season:
            changes["tables", number, "season"] = seasons[table.season]
    return _next_file_name(old, day, seasons), with_values(old.text, changes)


def _next_file_name(old: Contest, day: date, seasons: Mapping[str, str]) -> str:
    """The next edition's file name.

    The rounds of one season are told apart by their month and day.
    """
    was = old.rules.date
    if str(was) in old.id:
        return str(day).join(moved_on(part, was, day, seasons) for part in old.id.split(str(was)))
    stem = old.id.removesuffix(f"-{was:%m-%d}") if seasons else old.id
    name = moved_on(stem, was, day, seasons)
    if name == stem and not has_a_year(stem, was):
        return f"{stem}-{day.year}"
    is_dated = stem != old.id or (bool(seasons) and name == stem)
    return f"{name}-{day:%m-%d}" if is_dated else name


def with_values(text: str, changes: Mapping[Key, object]) -> str:
    """The text with these keys set to these values. None takes a key out."""
    document = _parsed(text)
    for (*sections, last), value in changes.items():
        place: Any = document
        for section in sections:
            if isinstance(section, str) and section not in place:
                place[section] = {}
            place = place[section]
        _set(place, str(last), value)
    return tomlkit.dumps(document)


def with_signatories(text: str, wanted: Sequence[Signatory]) -> str:
    """The text with these signatories of the diplomas, in place of the file's one by one.

    One with no name is taken out. Those beyond the file's are added.
    """
    if "signatories" not in _parsed(text).get("diplomas", {}):
        text = with_values(text, {("diplomas", "signatories"): []})
    document: Any = _parsed(text)
    listed = document["diplomas"]["signatories"]
    is_inline, there = not isinstance(listed, tomlkit.items.AoT), len(listed)
    for number, who in enumerate(wanted):
        own = listed[number] if number < there else tomlkit.inline_table() if is_inline else {}
        for key in who.__struct_fields__:
            _set(own, key, getattr(who, key) or None)
        if number >= there and who.name:
            listed.append(own)
    for number in reversed(range(min(there, len(wanted)))):
        if not wanted[number].name:
            del listed[number]
    return tomlkit.dumps(document)


def _parsed(text: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(text.replace("\xa0", " "))
    except (TOMLKitError, RecursionError):  # stored rules may be nested beyond today's bounds
        raise RobotError(
            "This file is nested too deep, or is too unusual, for the robot to change it. "
            "Change it as text."
        ) from None


def _set(place: Any, key: str, value: object) -> None:
    if value is None:
        place.pop(key, None)
    elif isinstance(value, str) and "\n" in value:
        place[key] = tomlkit.string(f"\n{value}\n", multiline=True)
    elif place.get(key) != value:
        place[key] = value
