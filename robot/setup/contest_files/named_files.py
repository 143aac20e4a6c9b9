"""The pictures and the country file that a contest file names, and that go wherever it goes."""

import hashlib
from pathlib import Path

from robot.machine.files import write_whole
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.editing import Key, with_values
from robot.rules.loader import (
    country_files,
)
from robot.text.outside import file_name


def brought_along(text: str, old: Contest, path: Path) -> tuple[str, dict[str, bytes]]:
    """Prepares a contest file's `text` for saving at `path`, with the files that `old` uses.

    Returns the text, in which each file is named as it will be there, and the files that must be
    written beside it.
    """
    changes, files = {}, {}
    for key, name in _names_by_key(old).items():
        data = old.files.get(COUNTRY_FILE if key == ("country_file",) else name)
        if name and data and not _is_there_already(name, data, path):
            changes[key] = name_for(Path(name).stem, Path(name).suffix, data)
            files[changes[key]] = data
    if _would_lose_its_countries(old, path):
        files[COUNTRY_FILE] = old.files[COUNTRY_FILE]
    return with_values(text, changes), files


def _names_by_key(contest: Contest) -> dict[Key, str]:
    rules = contest.rules
    signatures: dict[Key, str] = {
        ("diplomas", "signatories", number, "signature"): who.signature
        for number, who in enumerate(rules.diplomas.signatories)
    }
    return {
        **signatures,
        ("diplomas", "logo"): rules.diplomas.logo,
        ("country_file",): rules.country_file,
    }


def _is_there_already(name: str, data: bytes, path: Path) -> bool:
    there = path.parent / name
    return is_inside(name, path) and there.is_file() and there.read_bytes() == data


def _would_lose_its_countries(old: Contest, path: Path) -> bool:
    """Whether `old` uses a country file without naming it, and would not find it from `path`."""
    usual = next((place for place in country_files(path.parent) if place.is_file()), None)
    if COUNTRY_FILE not in old.files or old.rules.country_file:
        return False
    if usual is None:
        return True
    return usual.parent != path.parent and usual.read_bytes() != old.files[COUNTRY_FILE]


def write_with_its_files(path: Path, text: str, files: dict[str, bytes]) -> None:
    """Writes a contest file, after the `files` that belong beside it."""
    for name, data in {**files, path.name: text.encode()}.items():
        write_whole(path.parent / name, data)


def name_for(stem: str, ending: str, data: bytes) -> str:
    """A file name with a hash of the content, so that it replaces no other edition's file."""
    return f"{file_name(stem)[:20]}-{hashlib.sha256(data).hexdigest()[:8]}{ending.lower()}"


def is_inside(name: str, path: Path) -> bool:
    """Whether the file `name` lies in the folder of the contest file `path`, or below it."""
    if Path(name).anchor or ".." in Path(name).parts:  # first, or Windows would look on any host
        return False
    try:
        return (path.parent / name).resolve().is_relative_to(path.parent.resolve())
    except (OSError, ValueError):
        return False
