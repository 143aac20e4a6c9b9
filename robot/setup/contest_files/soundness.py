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
from robot.scoring.examples import example_score
from robot.setup.contest_files.named_files import is_inside
from robot.text.outside import file_name

_PICTURES: tuple[str, ...] = (".png", ".jpg", ".jpeg", ".svg")


class BadPicture(RobotError):
    """No diploma can be made with it."""


def sound(path: Path, text: str, new_files: dict[str, bytes], country_file: str) -> Contest:
    """The contest of a file that is about to be saved. `country_file` is that of the settings."""
    said = read_rules(text, Path(path.name))
    named = [(f"diplomas.{key}", name, _PICTURES) for key, name in pictures(said)]
    named += [("country_file", said.country_file, (".dat",))] if said.country_file else []
    for key, name, endings in named:
        if not is_inside(name, path) or not name.lower().endswith(endings):
            raise RobotError(
                f'{key}: "{name}" must be a file in the folder of this contest file, and its name '
                f"must end in one of: {', '.join(endings)}."
            )
    files = named_files(said, path, country_files(path.parent, country_file), new_files)
    contest = parse_contest(file_name(path.stem), text, path, files)
    for example in contest.rules.examples:
        if (score := example_score(contest, example)) != example.score:
            raise RobotError(
                f'The example "{example.name}" should give {example.score}, but these rules give '
                f"{'?' if score is None else score}. Correct the rules, or the example."
            )
    if pictures(said):
        specimen(words := Words(), contest, "", "en")
        if words.faults:
            raise BadPicture("A picture is damaged, or is no PNG or JPEG. Choose another.")
    return contest
