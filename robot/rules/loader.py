"""Finds and reads a contest file, and the files that go with it."""

from functools import lru_cache
from pathlib import Path

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.basics.tomlfile import nearest
from robot.machine.resources import shipped
from robot.rules import bounds
from robot.rules.checks import check_contest
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.descriptions import needs_countries
from robot.rules.pictures import MOST_PIXELS, pixels_in
from robot.rules.schema import Rules
from robot.rules.timetable import timetable
from robot.text.outside import file_name

DEBIANS_COUNTRY_FILE = Path("/usr/share/hamradio-files/cty.dat")


def shipped_contests() -> list[str]:
    return sorted(path.stem for path in (shipped("config") / "contests").glob("*.toml"))


def find_contest(name: str, base: Path = Path()) -> Path:
    """The path of a contest file.

    `name` is a path, relative to `base`, or the name of a shipped contest.
    """
    built_in = shipped("config") / "contests" / f"{name}.toml"
    for path in (base / name, base / f"{name}.toml", built_in):
        if path.is_file():
            return path
    raise RobotError(
        f'There is no contest file "{name}". Give the path of your own file or the name of '
        f"a shipped contest. {nearest(name, shipped_contests())}"
    )


def is_shipped(path: Path) -> bool:
    return path.resolve().is_relative_to(shipped("config").resolve())


def load_contest(name: str | Path, base: Path = Path(), country_file: str = "") -> Contest:
    """Finds, reads and checks a contest file. `country_file` is the one that the settings name."""
    path = find_contest(str(name), base)
    text = tomlfile.read_text(path)
    beside = base if is_shipped(path) else path.parent
    rules = read_rules(text, path)
    files = named_files(rules, path, country_files(beside, country_file))
    return _checked_contest(file_name(path.stem), rules, text, path, files)


@lru_cache(maxsize=16)  # `run --once` looks at every contest file in each of its rounds
def read_rules(text: str, path: Path) -> Rules:
    """The rules of a file that is loaded or typed, which must keep within the bounds."""
    if len(text) > bounds.MOST_CHARACTERS:
        raise RobotError(
            f"{path}: the file has more than {bounds.MOST_CHARACTERS} characters. Shorten it."
        )
    table = tomlfile.parse(text, path)
    try:
        bounds.check_sizes(table)
        rules = tomlfile.convert(table, Rules, path)
        bounds.check_rules(rules)
    except ValueError as error:
        raise RobotError(f"{path}: {error}") from None
    return rules


def parse_contest(id: str, text: str, path: Path, files: dict[str, bytes]) -> Contest:
    """Makes a contest of a file's text, and checks that its parts fit together.

    The bounds of `read_rules` do not apply, since rules that were stored before them must open.
    """
    rules = tomlfile.convert(tomlfile.parse_at_any_depth(text, path), Rules, path)
    return _checked_contest(id, rules, text, path, files)


def _checked_contest(
    id: str, rules: Rules, text: str, path: Path, files: dict[str, bytes]
) -> Contest:
    try:
        contest = Contest(id, rules, path.resolve(), text, files)
        check_contest(contest)
        timetable(contest)
    except ValueError as error:
        raise RobotError(f"{path}: {error}") from None
    return contest


def pictures(rules: Rules) -> list[tuple[str, str]]:
    """The logo and the signatures that the rules name: each one's key and file name."""
    signatures = [("signatories", who.signature) for who in rules.diplomas.signatories]
    return [(key, name) for key, name in [("logo", rules.diplomas.logo), *signatures] if name]


def country_files(beside: Path, in_settings: str = "") -> list[Path]:
    """Where to look for the country file, unless the contest file names one."""
    if in_settings:
        return [Path(in_settings)]
    return [beside / COUNTRY_FILE, beside / COUNTRY_FILE.upper(), DEBIANS_COUNTRY_FILE]


def named_files(
    rules: Rules, path: Path, countries: list[Path], unsaved: dict[str, bytes] | None = None
) -> dict[str, bytes]:
    """Reads the pictures and the country file that the rules need.

    `unsaved` are files that are about to be put beside the contest file.
    """
    folder, files, unsaved = path.resolve().parent, {}, unsaved or {}
    named = [(f"diplomas.{key}", name, name) for key, name in pictures(rules)]
    if needs_countries(rules):
        named.append(("country_file", _country_file(rules, path, countries, unsaved), COUNTRY_FILE))
    for key, name, kept_as in named:
        try:
            files[kept_as] = unsaved[name] if name in unsaved else _start_of(folder / name)
        except (OSError, ValueError):
            raise RobotError(f'{path}: {key}: there is no "{name}" beside this file.') from None
        _check_size(path, key, name, files[kept_as], is_a_picture=kept_as != COUNTRY_FILE)
    return files


def _country_file(
    rules: Rules, path: Path, countries: list[Path], unsaved: dict[str, bytes]
) -> str:
    """The name of the country file: the rules' own, the unsaved one, or the first that is there."""
    if rules.country_file:
        return rules.country_file
    if COUNTRY_FILE in unsaved:
        return COUNTRY_FILE
    for place in countries:
        if place.is_file():
            return str(place.resolve())
    raise RobotError(
        f"{path}: country_file: these rules go by countries, and there is no country "
        f"file. Get cty.dat from www.country-files.com and save it as {countries[0]}, "
        "or install Debian's package hamradio-files."
    )


def _check_size(path: Path, key: str, name: str, data: bytes, is_a_picture: bool) -> None:
    if len(data) > bounds.MOST_BYTES:
        raise RobotError(
            f'{path}: {key}: "{name}" has more than {bounds.MOST_BYTES // 10**6} MB. '
            "Choose a smaller file."
        )
    if is_a_picture and pixels_in(data) > MOST_PIXELS:
        raise RobotError(
            f'{path}: {key}: "{name}" has more than {MOST_PIXELS // 10**6} million pixels. '
            "Make the picture smaller; 2000 pixels across are enough."
        )


def _start_of(path: Path) -> bytes:
    """The file's bytes, but no more than are needed to tell that it is too large."""
    if not path.is_file():  # a pipe or a device may never end
        raise FileNotFoundError
    with path.open("rb") as file:
        return file.read(min(path.stat().st_size, bounds.MOST_BYTES) + 1)
