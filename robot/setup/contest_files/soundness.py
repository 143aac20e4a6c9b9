"""Checks a contest file before it is saved: its keys, its files, its examples and its diploma."""

from pathlib import Path

from robot.basics.errors import RobotError
from robot.publish.diploma import specimen
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.rules.loader import (
    country_files,
    named_files,
    parse_contest,
    pictures,
    read_rules,
)
from robot.rules.schema import Rules
from robot.scoring.examples import example_score
from robot.setup.contest_files.named_files import is_inside
from robot.text.outside import file_name

_PICTURES: tuple[str, ...] = (".png", ".jpg", ".jpeg", ".svg")


class BadPicture(RobotError):
    """A logo or signature with which no diploma can be made."""


def sound(path: Path, text: str, new_files: dict[str, bytes], country_file: str) -> Contest:
    """The contest of a file that is about to be saved. Raises `RobotError` if it has a fault.

    `new_files` are to be saved beside it, and `country_file` is that of the settings.
    """
    rules = read_rules(text, Path(path.name))
    _check_names_of_files(rules, path)
    files = named_files(rules, path, country_files(path.parent, country_file), new_files)
    contest = parse_contest(file_name(path.stem), text, path, files)
    _check_examples(contest)
    if pictures(rules):
        _check_diploma(contest)
    return contest


def _check_names_of_files(rules: Rules, path: Path) -> None:
    """Refuses a name outside the contest's folder, so that no other file can be read through it."""
    named = [(f"diplomas.{key}", name, _PICTURES) for key, name in pictures(rules)]
    named += [("country_file", rules.country_file, (".dat",))] if rules.country_file else []
    for key, name, endings in named:
        if not is_inside(name, path) or not name.lower().endswith(endings):
            raise RobotError(
                f'{key}: "{name}" must be a file in the folder of this contest file, and its name '
                f"must end in one of: {', '.join(endings)}."
            )


def _check_examples(contest: Contest) -> None:
    for example in contest.rules.examples:
        if (score := example_score(contest, example)) != example.score:
            raise RobotError(
                f'The example "{example.name}" should give {example.score}, but these rules give '
                f"{'?' if score is None else score}. Correct the rules, or the example."
            )


def _check_diploma(contest: Contest) -> None:
    words = Words()
    specimen(words, contest, "", "en")
    if words.faults:
        raise BadPicture("A picture is damaged, or is no PNG or JPEG. Choose another.")
