"""Where an edition's contest file is, and where a changed or a new one is to be saved."""

import hashlib
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.club import Club
from robot.ledger.edition import Edition
from robot.rules.contest import Contest
from robot.rules.contest_files import ListedFile
from robot.rules.loader import (
    is_shipped,
)


class BadDate(RobotError):
    """The contest cannot be on that day."""


class Source(NamedTuple):
    """An edition's file as it is now."""

    path: Path  # where a change of it is saved
    text: str
    contest: Contest  # its last sound version

    @property
    def mark(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:24]


def source_of(club: Club, edition: Edition) -> Source:
    """The edition's file, and where a change of it would be saved.

    A shipped file is never changed. Its copy in the desk's folder takes its place.
    """
    contest = club.ledger.under(edition.history[-1])
    listed = club.listed_files()
    file, text = file_of(club, edition, listed), contest.text
    if file is None or file.fault:
        shipped = {other.name for other in listed if is_shipped(other.path)}
        return Source(free_place(club, [edition.id], shipped), text, contest)
    with suppress(RobotError):
        text = tomlfile.read_text(file.path)
    copy = club.settings.desk_contests / f"{file.name}.toml"
    return Source(copy if is_shipped(file.path) else file.path, text, contest)


def place_for(club: Club, last: Path, *names: str) -> Path:
    """The path for a new edition's file, under the first free name. Raises `BadDate` if none is.

    It goes into one of the settings' folders of contests, if possible that of the file `last`.
    """
    folders = (club.config.parent / name for name in club.settings.contests)
    own = [folder for folder in folders if folder.is_dir() and not is_shipped(folder)]
    beside = [folder for folder in own if folder.resolve() == last.parent.resolve()]
    folder = [*beside, *own, club.settings.desk_contests][0]
    taken = {file.name for file in club.listed_files()} | {e.id for e in club.ledger.editions}
    for name in names:
        if name not in taken and not (folder / f"{name}.toml").exists():
            return folder / f"{name}.toml"
    raise BadDate("There is an edition with that date already. Choose it on the first page.")


def file_of(club: Club, edition: Edition, files: list[ListedFile]) -> ListedFile | None:
    """The edition's own file among `files`, if it still has one."""
    if edition.stored.listing != "listed":
        return None
    place = club.ledger.place_of(edition)
    return next((file for file in files if file.place == place), None)


def free_place(club: Club, names: list[str], taken: set[str]) -> Path:
    """A path in the desk's folder that overwrites no other edition's file and hides none."""
    numbered = (f"{names[-1]}-{number}" for number in count(2))
    paths = (club.settings.desk_contests / f"{name}.toml" for name in chain(names, numbered))
    return next(path for path in paths if path.stem not in taken and not path.exists())
