"""Saves or removes a contest file, once the change has been found sound and has been rehearsed."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from robot.basics.errors import RobotError
from robot.calendar.changes import effect_on_results
from robot.club import Club
from robot.committee.carry_out import Overtaken
from robot.committee.rehearsal import Rehearsal
from robot.gate.rehearse import Sandbox
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.new_rules import are_results_out, put_in_force, take_in_files
from robot.machine.files import move, write_whole
from robot.rules.contest import Contest
from robot.rules.contest_files import ListedFile, list_files
from robot.rules.loader import (
    is_shipped,
)
from robot.setup.contest_files.places import (
    BadDate,
    file_of,
)
from robot.setup.contest_files.soundness import sound
from robot.store import rules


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
    """What the rehearsal of a change has shown."""

    contest: Contest
    rehearsal: Rehearsal
    is_slight: bool  # it needs no correction of published results


def try_out(club: Club, change: Change, who: str) -> Tried:
    """Rehearses the change among the club's other files. Raises `RobotError` if it is refused."""
    new = ListedFile(change.path, True)
    files = _files_after(club, change, new)
    with Sandbox(club.ledger, club.post) as sandbox:
        ledger, known = sandbox.ledger, {edition.id for edition in sandbox.ledger.editions}
        for file in take_in_files(ledger, files, sandbox.now):
            if file.place == new.place:
                raise RobotError(file.fault)
        id = _edition_of(ledger, new.place, change.id, known) if change.text else change.id
        dossier = Dossier.load(sandbox.store, ledger.edition(id))
        is_weighed = dossier.edition.proposed is not None and are_results_out(
            sandbox.store, dossier
        )
        is_slight = is_weighed and effect_on_results(ledger, dossier)[1]
        put_in_force(ledger, id, who, sandbox.now, is_slight)
        return Tried(ledger.edition(id).contest, sandbox.outcome(id), is_slight)


def _files_after(club: Club, change: Change, new: ListedFile) -> list[ListedFile]:
    """The club's contest files as they would be read after the change, whose own file is `new`."""
    listed = club.listed_files()
    files = [new if _gives_way(club, file, new) else club.read([file])[0] for file in listed]
    if new not in files:
        files.append(new)
    position = files.index(new)
    if change.text:
        contest = sound(change.path, change.text, change.files, club.settings.country_file)
        files[position] = new._replace(contest=contest)
    else:
        del files[position]
    return files


def save(club: Club, change: Change, tried: Tried, who: str) -> None:
    """Writes a change that has been tried out, and puts it in force.

    The caller holds `club.files_lock`. If it raises `RobotError` or `Overtaken`, nothing is saved.
    """
    store, id = club.store, tried.contest.id
    with store.transaction():  # so that the daemon never finds the change waiting
        if change.id and club.ledger.dossier(tried.contest).mark != tried.rehearsal.mark:
            raise Overtaken
        _write(change)
        known = {version.id for version in rules.versions(store)}
        club.read_contest_files()
        if (latest := club.ledger.edition(id).history[-1]).id not in known:
            store.update("rules", latest.id, who=who)
        put_in_force(club.ledger, id, who, club.clock(), tried.is_slight)


def _write(change: Change) -> None:
    """Makes the change on the disk. A symbolic link is followed, and not replaced."""
    path = change.path
    try:
        if change.text:
            for name, data in {**change.files, path.name: change.text.encode()}.items():
                write_whole((path.parent / name).resolve(), data)
        else:
            move(path, Path(f"{path}.removed"))
    except OSError as error:
        raise RobotError(
            f"{path} cannot be written ({error.strerror}). Ask whoever installed the robot."
        ) from None


def removal_of(club: Club, dossier: Dossier) -> Change:
    """The change that removes an edition without entries. Raises `RobotError` if it must stay."""
    edition = dossier.edition
    if dossier.roster.entries or not edition.is_live:
        raise RobotError("This edition has entries, so it cannot be removed.")
    if len(club.ledger.editions) < 2:
        raise RobotError("This is the only edition, so it cannot be removed. Change its date.")
    own = file_of(club, edition, club.listed_files())
    named = [f for f in list_files(club.settings.contests, club.config) if not f.in_folder]
    if not own or is_shipped(own.path) or any(_gives_way(club, file, own) for file in named):
        raise RobotError(
            'This edition is named in the settings. Have it taken out of "contests" there.'
        )
    return Change(own.path, "", {}, edition.id)


def _gives_way(club: Club, file: ListedFile, new: ListedFile) -> bool:
    """Whether `new` is that file, or the desk's copy of that shipped one."""
    is_at_the_desk = new.path.parent == club.settings.desk_contests
    is_its_copy = is_at_the_desk and is_shipped(file.path) and file.name == new.name
    return file.place == new.place or is_its_copy


def _edition_of(ledger: Ledger, place: Path, id: str, known: set[str]) -> str:
    """The id of the edition that the robot has taken the file for.

    Raises `BadDate` if a changed file would become another edition, or a new file an existing one.
    """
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
