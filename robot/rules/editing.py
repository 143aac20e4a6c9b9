"""Changes to the text of a contest file that leave the rest, and its comments, as they are."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from robot.errors import RobotError
from robot.rules.contest import Contest
from robot.rules.schema import Signatory

Key = tuple[str | int, ...]


def next_edition(old: Contest, day: date) -> tuple[str, str]:
    """The name of its file, without the ending, and its text."""
    was, year = str(old.rules.date.year), str(day.year)
    name = old.id.replace(was, year) if was in old.id else f"{old.id}-{year}"
    changes: dict[Key, object] = {("date",): day, ("name",): old.rules.name.replace(was, year)}
    for number, table in enumerate(old.rules.tables):
        if was in table.season:
            changes["tables", number, "season"] = table.season.replace(was, year)
    return name, with_values(old.text, changes)


def with_values(text: str, changes: Mapping[Key, object]) -> str:
    """None takes a key out."""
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
    """One with no name is taken out. Those beyond the file's are added."""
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
