"""Writes contest files anew from the stored rules, after a backup has been restored."""

from pathlib import Path

from robot.club import Club
from robot.ledger.whose_file import Matching
from robot.machine.files import write_whole
from robot.rules.contest import Contest
from robot.rules.loader import (
    is_shipped,
    pictures,
)
from robot.setup.contest_files.named_files import brought_along, is_inside, write_with_its_files
from robot.setup.contest_files.places import (
    free_place,
)


def put_back(club: Club, all_of_them: bool = False) -> list[Path]:
    """Writes the files that were saved at the desk and that this machine lacks. Returns them.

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
        path = free_place(club, [stored.file, edition.id], of_others)
        _write(club.ledger.under(latest), path)
        written.append(path)
    return written


def _write(contest: Contest, path: Path) -> None:
    """Writes the contest's file and pictures. A picture keeps its name where that is free."""
    for _, name in pictures(contest.rules):
        if is_inside(name, path) and not (path.parent / name).exists():
            write_whole(path.parent / name, contest.files[name])
    write_with_its_files(path, *brought_along(contest.text, contest, path))
