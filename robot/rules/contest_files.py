"""The contest files that the settings name, one by one or by their folder."""

from pathlib import Path
from typing import NamedTuple

from robot.basics.errors import RobotError
from robot.rules.contest import Contest
from robot.rules.loader import find_contest, is_shipped, load_contest
from robot.text.outside import file_name


class ListedFile(NamedTuple):
    """A contest file that the settings name. Once read, it has its contest or a fault."""

    path: Path
    in_folder: bool
    contest: Contest | None = None
    fault: str = ""  # why it cannot be used

    @property
    def name(self) -> str:
        return file_name(self.path.stem if self.path.suffix else self.path.name)

    @property
    def place(self) -> Path:
        """Its full path. Unlike its name, no other file has this."""
        return self.path.resolve()


def list_files(names: list[str], settings: Path, desk: Path | None = None) -> list[ListedFile]:
    """The files that the names stand for, not read yet.

    `settings` is the settings file, from whose folder the names count. A file in the `desk`'s
    folder is added, or takes the place of the shipped one of its name.
    """
    found: dict[Path, ListedFile] = {}
    for name in names:
        for file in _named(name, settings.parent):
            found.setdefault(file.place, file)
    found.pop(settings.resolve(), None)
    own = {file.name: file for file in (_in_folder(desk) if desk and desk.is_dir() else ())}
    own = {name: file for name, file in own.items() if file.place not in found}
    listed = [own.pop(f.name, f) if is_shipped(f.path) else f for f in found.values()]
    return [*listed, *own.values()]


def read_file(file: ListedFile, base: Path = Path(), country_file: str = "") -> ListedFile:
    """The file with its contest, or with why it cannot be used.

    `base` is the folder of the settings.
    """
    if file.fault:
        return file
    try:
        return file._replace(contest=load_contest(file.path.absolute(), base, country_file))
    except RobotError as error:
        return file._replace(fault=str(error))


def _named(name: str, base: Path) -> list[ListedFile]:
    """The file of this name, all those of the folder of this name, or why there is none."""
    try:
        return [ListedFile(find_contest(name, base), False)]
    except RobotError as error:
        path = base / name
        return _in_folder(path) if path.is_dir() else [ListedFile(path, False, None, str(error))]


def _in_folder(folder: Path) -> list[ListedFile]:
    files = []
    for path in sorted(folder.iterdir(), key=lambda path: path.name):  # alike on any system
        if path.name.startswith((".", "~", "#")) or not path.is_file():  # an editor's own copies
            continue
        if path.suffix.lower() == ".toml":
            files.append(ListedFile(path, True))
        elif path.name.lower().endswith(".toml.txt"):  # as Notepad saves it
            fault = f"{path}: a contest file's name must end in .toml. Take off the .txt."
            files.append(ListedFile(path, True, None, fault))
    return files
