"""The comments and the examples' names of the shipped contest files, in the reader's language."""

import re
import tomllib
from functools import cache

from robot.machine.resources import shipped
from robot.text.scripts import to_latin

_END = r"(?=( \S+)?\r?$)"  # a comment that ends in a command goes on with the file's name


def with_comments_in(text: str, language: str) -> str:
    """The text of a contest file, with its shipped comments and examples' names translated.

    What a club has written itself stays as it is.
    """
    for english, serbian in _serbian("comments", language).items():
        text = re.sub(rf"(?m)(?<=# ){re.escape(english)}{_END}", serbian, text)
    for english, serbian in _serbian("examples", language).items():
        text = text.replace(f'name = "{english}"', f'name = "{serbian}"')
    return text


def example_name(name: str, language: str) -> str:
    return _serbian("examples", language).get(name, name)


@cache
def _serbian(section: str, language: str) -> dict[str, str]:
    if language == "en":
        return {}
    table = tomllib.loads((shipped("config") / "serbian.toml").read_text(encoding="utf-8"))
    spell = to_latin if language == "sr-Latn" else str
    return {english: spell(serbian) for english, serbian in table[section].items()}
