"""The words that the robot knows in mail, from one file for each language in `config/words/`.

All patterns are for folded text.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from typing import Any

from robot.machine.resources import shipped
from robot.text.scripts import fold


def known(*lists: str, language: str = "") -> re.Pattern[str]:
    """A pattern that finds any phrase of these lists as whole words, in one language or all."""
    return re.compile(rf"\b{either(*lists, language=language)}\b")


def either(*lists: str, language: str = "") -> str:
    """Part of a pattern that matches any phrase of these lists, and the longest that fits."""
    found = sorted(phrases(*lists, language=language), key=lambda phrase: (-len(phrase), phrase))
    return f"(?:{'|'.join(map(_as_a_pattern, found)) or '(?!)'})"


def phrases(*lists: str, language: str = "") -> frozenset[str]:
    """The folded phrases of the named lists, in one language or in all."""
    files = [own for name, own in _files().items() if language in ("", name)]
    if unknown := [name for name in lists if all(name not in own for own in _files().values())]:
        raise KeyError(f"No file in config/words has the list {unknown[0]}.")
    return frozenset(phrase for own in files for name in lists for phrase in own.get(name, ()))


def lists_under(table: str) -> list[str]:
    """The names of the lists in one table of the word files, in the order of the files."""
    names = (name for own in _files().values() for name in own if name.startswith(f"{table}."))
    return list(dict.fromkeys(name.removeprefix(f"{table}.") for name in names))


def languages() -> list[str]:
    return list(_files())


@cache
def _files() -> dict[str, dict[str, list[str]]]:
    paths = sorted((shipped("config") / "words").glob("*.toml"))
    return {path.stem: dict(_lists(tomllib.loads(path.read_text("utf-8-sig")))) for path in paths}


def _lists(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, list[str]]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _lists(value, f"{prefix}{name}.")
        else:
            listed = (" ".join(phrase.split()) for phrase in fold(value).split(","))
            yield prefix + name, list(filter(None, listed))


def _as_a_pattern(phrase: str) -> str:
    """The pattern for one phrase, in which * stands for the rest of a word."""
    pattern = re.escape(phrase).replace(r"\ ", "[ -]").replace(r"\-", "[ -]").replace("'", "['’]")
    # A short word that merely ends so, such as "site", is none of those meant by "*ite".
    beginning = r"\w+" if "'" in phrase else r"\w{3,}"
    return re.sub(r"^\\\*", lambda _: beginning, pattern).replace(r"\*", r"\w*")
