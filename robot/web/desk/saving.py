"""Saves a contest file from the desk, once it has been found sound and has been rehearsed."""

import hashlib
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.calendar.changes import effect_on_results
from robot.club import Club
from robot.committee.carry_out import Overtaken
from robot.committee.rehearsal import Rehearsal
from robot.gate.rehearse import Sandbox
from robot.ledger.adopt import adopt, is_bound, put_in_force
from robot.ledger.dossier import Dossier
from robot.ledger.edition import Edition
from robot.ledger.ledger import Ledger
from robot.ledger.whose_file import Matching
from robot.machine.files import move, write_whole
from robot.publish.diploma import specimen
from robot.publish.words import Words
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.editing import Key, with_values
from robot.rules.listed import ListedFile, list_files
from robot.rules.loader import (
    country_files,
    is_shipped,
    named_files,
    parse_contest,
    pictures,
    read_rules,
)
from robot.scoring.examples import example_score
from robot.store import rules
from robot.text.outside import file_name

_PICTURES: tuple[str, ...] = (".png", ".jpg", ".jpeg", ".svg")


class BadDate(RobotError):
    """The contest cannot be on that day."""


class BadPicture(RobotError):
    """No diploma can be made with it."""


class Source(NamedTuple):
    """An edition's file as it is now."""

    path: Path  # where a change of it is saved
    text: str
    contest: Contest  # its last sound version

    @property
    def mark(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:24]


def source_of(club: Club, edition: Edition) -> Source:
    """A shipped file is never changed. Its copy in the desk's folder takes its place."""
    contest = club.ledger.under(edition.history[-1])
    listed = club.listed_files()
    file, text = _file_of(club, edition, listed), contest.text
    if file is None or file.fault:
        shipped = {other.name for other in listed if is_shipped(other.path)}
        return Source(_free_place(club, [edition.id], shipped), text, contest)
    with suppress(RobotError):
        text = tomlfile.read_text(file.path)
    copy = club.settings.desk_contests / f"{file.name}.toml"
    return Source(copy if is_shipped(file.path) else file.path, text, contest)


def _file_of(club: Club, edition: Edition, files: list[ListedFile]) -> ListedFile | None:
    if edition.stored.listing != "listed":
        return None
    place = club.ledger.place_of(edition)
    return next((file for file in files if file.place == place), None)


def _free_place(club: Club, names: list[str], taken: set[str]) -> Path:
    """In the desk's folder, where it overwrites no other edition's file and hides none."""
    numbered = (f"{names[-1]}-{number}" for number in count(2))
    paths = (club.settings.desk_contests / f"{name}.toml" for name in chain(names, numbered))
    return next(path for path in paths if path.stem not in taken and not path.exists())


def place_for(club: Club, last: Path, *names: str) -> Path:
    """For a new edition, under the first free name.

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
            and not (_is_inside(name, path) and there.is_file() and there.read_bytes() == data)
        ):
            changes[key] = name_for(Path(name).stem, Path(name).suffix, data)
            files[changes[key]] = data
    usual = next((place for place in country_files(path.parent) if place.is_file()), None)
    if COUNTRY_FILE in old.files and not old.rules.country_file:
        is_beside = usual is not None and usual.parent == path.parent
        if not is_beside and (usual is None or usual.read_bytes() != old.files[COUNTRY_FILE]):
            files[COUNTRY_FILE] = old.files[COUNTRY_FILE]
    return with_values(text, changes), files


def name_for(stem: str, ending: str, data: bytes) -> str:
    """It goes by the content, so that it takes the place of no other edition's file."""
    return f"{file_name(stem)[:20]}-{hashlib.sha256(data).hexdigest()[:8]}{ending.lower()}"


class Change(NamedTuple):
    """A contest file as the desk would write it. With no `text`, it would be taken away."""

    path: Path
    text: str
    files: dict[str, bytes]
    id: str  # of the edition, which it must keep; "" for a new one

    @property
    def mark(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:24]


class Tried(NamedTuple):
    contest: Contest
    rehearsal: Rehearsal
    is_slight: bool  # it needs no correction of published results


def try_out(club: Club, change: Change, who: str) -> Tried:
    """Rehearses it among the other files. Raises `RobotError` if it cannot be saved."""
    new = ListedFile(change.path, True)
    listed = club.listed_files()
    files = [new if _gives_way(club, file, new) else club.read([file])[0] for file in listed]
    files += [new] * (new not in files)
    position = files.index(new)
    if change.text:
        contest = sound(change.path, change.text, change.files, club.settings.country_file)
        files[position] = new._replace(contest=contest)
    else:
        del files[position]
    with Sandbox(club.ledger, club.post) as sandbox:
        ledger, known = sandbox.ledger, {edition.id for edition in sandbox.ledger.editions}
        for file in adopt(ledger, files, sandbox.now):
            if file.place == new.place:
                raise RobotError(file.fault)
        id = _edition_of(ledger, new.place, change.id, known) if change.text else change.id
        dossier = Dossier.load(sandbox.store, ledger.edition(id))
        is_weighed = dossier.edition.proposed is not None and is_bound(sandbox.store, dossier)
        is_slight = is_weighed and effect_on_results(ledger, dossier)[1]
        put_in_force(ledger, id, who, sandbox.now, is_slight)
        return Tried(ledger.edition(id).contest, sandbox.outcome(id), is_slight)


def _gives_way(club: Club, file: ListedFile, new: ListedFile) -> bool:
    """Whether `new` is that file, or the desk's copy of that shipped one."""
    is_at_the_desk = new.path.parent == club.settings.desk_contests
    is_its_copy = is_at_the_desk and is_shipped(file.path) and file.name == new.name
    return file.place == new.place or is_its_copy


def save(club: Club, change: Change, tried: Tried, who: str) -> None:
    """The caller holds `club.files_lock`. Raises `RobotError` or `Overtaken`, and saves nothing."""
    store, path, id = club.store, change.path, tried.contest.id
    with store.transaction():  # so that the daemon never finds the change waiting
        if change.id and club.ledger.dossier(tried.contest).mark != tried.rehearsal.mark:
            raise Overtaken
        try:
            if not change.text:
                move(path, Path(f"{path}.removed"))
            for name, data in (
                {**change.files, path.name: change.text.encode()}.items() if change.text else ()
            ):
                write_whole((path.parent / name).resolve(), data)
        except OSError as error:
            raise RobotError(
                f"{path} cannot be written ({error.strerror}). Ask whoever installed the robot."
            ) from None
        known = {version.id for version in rules.versions(store)}
        club.read_contest_files()
        if (latest := club.ledger.edition(id).history[-1]).id not in known:
            store.update("rules", latest.id, who=who)
        put_in_force(club.ledger, id, who, club.clock(), tried.is_slight)


def removal_of(club: Club, dossier: Dossier) -> Change:
    edition = dossier.edition
    if dossier.roster.entries or not edition.is_live:
        raise RobotError("This edition has entries, so it cannot be removed.")
    if len(club.ledger.editions) < 2:
        raise RobotError("This is the only edition, so it cannot be removed. Change its date.")
    own = _file_of(club, edition, club.listed_files())
    named = [f for f in list_files(club.settings.contests, club.config) if not f.in_folder]
    if not own or is_shipped(own.path) or any(_gives_way(club, file, own) for file in named):
        raise RobotError(
            'This edition is named in the settings. Have it taken out of "contests" there.'
        )
    return Change(own.path, "", {}, edition.id)


def put_back(club: Club, all_of_them: bool = False) -> list[Path]:
    """After a restore: the desk's files that this machine lacks, made from the stored rules.

    Without its copy, a shipped contest would lose the committee's changes. `all_of_them` is for a
    machine that has no contest files at all.
    """
    listed = club.read(club.listed_files())
    found = Matching(club.ledger, listed).files_by_edition()
    shipped = {id: file for id, file in found.items() if is_shipped(file.path)}
    own = {file.place for file in listed if not is_shipped(file.path)}
    folder, written = club.settings.desk_contests, []
    for edition in club.ledger.editions:
        stored, latest = edition.stored, edition.history[-1]
        is_the_desks = latest.who or Path(latest.path).parent == folder.absolute()
        has_a_file = edition.id in found.keys() - shipped or club.ledger.place_of(edition) in own
        if stored.listing != "listed" or has_a_file or not (is_the_desks or all_of_them):
            continue
        of_others = {file.name for id, file in shipped.items() if id != edition.id}
        path = _free_place(club, [stored.file, edition.id], of_others)
        contest = club.ledger.under(latest)
        for _, name in pictures(contest.rules):
            if _is_inside(name, path) and not (folder / name).exists():
                write_whole(folder / name, contest.files[name])
        text, files = brought_along(contest.text, contest, path)
        for name, data in {**files, path.name: text.encode()}.items():
            write_whole(folder / name, data)
        written.append(path)
    return written


def sound(path: Path, text: str, new_files: dict[str, bytes], country_file: str) -> Contest:
    """The contest of a file that is about to be saved. `country_file` is that of the settings."""
    said = read_rules(text, Path(path.name))
    named = [(f"diplomas.{key}", name, _PICTURES) for key, name in pictures(said)]
    named += [("country_file", said.country_file, (".dat",))] if said.country_file else []
    for key, name, endings in named:
        if not _is_inside(name, path) or not name.lower().endswith(endings):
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


def _edition_of(ledger: Ledger, place: Path, id: str, known: set[str]) -> str:
    """Which edition the robot has taken the file for."""
    own = (
        e for e in ledger.editions if e.stored.listing == "listed" and ledger.place_of(e) == place
    )
    found = next((edition.id for edition in own), "")
    if id and found != id:
        raise BadDate(
            "Logs are in for the old date, so this would be another edition. Keep the date here, "
            "and start the next edition from the page of the rules."
        )
    if not id and found in known:
        raise BadDate("There is an edition with that date already. Choose it on the first page.")
    return found


def _is_inside(name: str, path: Path) -> bool:
    if Path(name).anchor or ".." in Path(name).parts:  # first, or Windows would look on any host
        return False
    try:
        return (path.parent / name).resolve().is_relative_to(path.parent.resolve())
    except (OSError, ValueError):
        return False
