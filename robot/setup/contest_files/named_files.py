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
    """The text with each file of `old` named beside `path`, and those that must be put there."""
    signed = enumerate(old.rules.diplomas.signatories)
    keys: dict[Key, str] = {
        ("diplomas", "signatories", n, "signature"): s.signature for n, s in signed
    }
    keys |= {
        ("diplomas", "logo"): old.rules.diplomas.logo,
        ("country_file",): old.rules.country_file,
    }
    changes, files = {}, {}
    for key, name in keys.items():
        data = old.files.get(COUNTRY_FILE if key == ("country_file",) else name)
        there = path.parent / name
        if (
            name
            and data
            and not (is_inside(name, path) and there.is_file() and there.read_bytes() == data)
        ):
            changes[key] = name_for(Path(name).stem, Path(name).suffix, data)
            files[changes[key]] = data
    usual = next((place for place in country_files(path.parent) if place.is_file()), None)
    if COUNTRY_FILE in old.files and not old.rules.country_file:
        is_beside = usual is not None and usual.parent == path.parent
        if not is_beside and (usual is None or usual.read_bytes() != old.files[COUNTRY_FILE]):
            files[COUNTRY_FILE] = old.files[COUNTRY_FILE]
    return with_values(text, changes), files


def write_with_its_files(path: Path, text: str, files: dict[str, bytes]) -> None:
    """Writes a contest file, after the `files` that belong beside it."""
    for name, data in {**files, path.name: text.encode()}.items():
        write_whole(path.parent / name, data)


def name_for(stem: str, ending: str, data: bytes) -> str:
    """It goes by the content, so that it takes the place of no other edition's file."""
    return f"{file_name(stem)[:20]}-{hashlib.sha256(data).hexdigest()[:8]}{ending.lower()}"


def is_inside(name: str, path: Path) -> bool:
    if Path(name).anchor or ".." in Path(name).parts:  # first, or Windows would look on any host
        return False
    try:
        return (path.parent / name).resolve().is_relative_to(path.parent.resolve())
    except (OSError, ValueError):
        return False
