"""Which edition each contest file is, by what it says and where it lies.

Files in different folders may have one name, so a name alone never decides.
"""

from collections.abc import Callable
from itertools import takewhile
from pathlib import Path

from robot.ledger import earlier_release
from robot.ledger.dossier import Dossier
from robot.ledger.edition import Edition
from robot.ledger.ledger import Ledger
from robot.rules.contest import Contest
from robot.rules.contest_files import ListedFile
from robot.rules.loader import is_shipped
from robot.rules.timetable import timetable


class Matching:
    """Pairs the files that were read with the stored editions. It changes nothing."""

    def __init__(self, ledger: Ledger, files: list[ListedFile]) -> None:
        self._ledger, self._files = ledger, files
        self._editions = ledger.all_editions()
        self._places = {edition.id: ledger.place_of(edition) for edition in self._editions}
        self._occupied = {file.place for file in files if file.path.exists()}

    def files_by_edition(self) -> dict[str, ListedFile]:
        """Each edition's file, by the edition's id.

        A broken file is among them, if it lies where an edition's file did.
        """
        found: dict[str, ListedFile] = {}
        tests: list[Callable[[Edition, ListedFile], bool]]
        tests = [self._is_the_same, self._is_renamed, self._has_its_date_mended, self._is_broken]
        for fits in tests:
            editions = [edition for edition in self._editions if edition.id not in found]
            files = [file for file in self._files if file not in found.values()]
            pairs = [(e, file) for file in files for e in editions if fits(e, file)]
            for edition, file in sorted(pairs, key=lambda pair: self._fit(*pair), reverse=True):
                if edition.id not in found and file not in found.values():
                    found[edition.id] = file
        return found

    def use_of(self, file: ListedFile) -> tuple[bool, bool, int]:
        """A rank for a file: the higher, the surer it is that the robot has been running on it."""
        day = file.contest.rules.date if file.contest else None
        listed = (e for e in self._editions if e.stored.listing == "listed")
        return max(
            (
                (True, edition.history[-1].day == day, self._nearness(edition, file))
                for edition in listed
                if edition.stored.file == file.name
            ),
            default=(False, False, 0),
        )

    def has_worked(self, file: ListedFile) -> bool:
        """Whether a file that cannot be read now has been some edition's."""
        return any(self._was_its_file(edition, file) for edition in self._editions)

    def _is_the_same(self, edition: Edition, file: ListedFile) -> bool:
        if not (contest := file.contest):
            return False
        if edition.is_lost:
            return earlier_release.is_its_file(self._ledger.store, edition.id, file.name, contest)
        if edition.stored.file != file.name or contest.rules.date != edition.history[-1].day:
            return False
        return self._is_alike(edition, file) or not self._has_another_file(edition, file)

    def _is_renamed(self, edition: Edition, file: ListedFile) -> bool:
        if edition.is_lost or not file.contest:
            return False
        return edition.history[-1].day == file.contest.rules.date and self._is_alike(edition, file)

    def _has_its_date_mended(self, edition: Edition, file: ListedFile) -> bool:
        """Whether the file is still this edition's, although its date has changed.

        Otherwise the file has been reused for another year, and the old edition lives on.
        """
        stored, contest = edition.stored, file.contest
        if not contest or edition.is_lost or stored.file != file.name or stored.listing == "gone":
            return False
        is_elsewhere = self._places[edition.id] != file.place
        if self._has_another_file(edition, file) or (is_elsewhere and stored.listing == "dropped"):
            return False
        old = edition.contest
        near = contest.start < timetable(old).closes and old.start < timetable(contest).closes
        return near or not self._took_place(edition)

    def _is_broken(self, edition: Edition, file: ListedFile) -> bool:
        is_listed = edition.stored.listing == "listed"
        return is_listed and not file.contest and self._was_its_file(edition, file)

    def _was_its_file(self, edition: Edition, file: ListedFile) -> bool:
        """Whether a file that cannot be read was this edition's, going by its name and place."""
        place = self._places[edition.id]
        if edition.stored.file != file.name or self._has_another_file(edition, file):
            return False
        is_beside = place.parent == file.place.parent
        # The robot may have moved house, and an earlier release did not note where a file went.
        may_have_moved = not place.parent.is_dir() or not self._ledger.noted_place(edition.id)
        return is_beside or may_have_moved or is_shipped(place) or not file.path.exists()

    def _has_another_file(self, edition: Edition, file: ListedFile) -> bool:
        """Whether the edition's file was last seen elsewhere, and a file still lies there."""
        place = self._places[edition.id]
        return place != file.place and place in self._occupied

    def _fit(self, edition: Edition, file: ListedFile) -> tuple[bool, int]:
        return self._is_alike(edition, file), self._nearness(edition, file)

    def _is_alike(self, edition: Edition, file: ListedFile) -> bool:
        old, new = self._ledger.under(edition.history[-1]), file.contest
        return new is not None and (old.rules.name == new.rules.name or overlap(old, new))

    def _nearness(self, edition: Edition, file: ListedFile) -> int:
        return _shared_ending(self._places[edition.id], file.place)

    def _took_place(self, edition: Edition) -> bool:
        """Whether there is proof that a contest was held on the edition's date."""
        entries = Dossier.load(self._ledger.store, edition).roster.entries.values()
        return edition.erased or any(not entry.late for entry in entries)


def overlap(a: Contest, b: Contest) -> bool:
    """Whether one QSO could count in both."""
    return any(
        ours.first <= theirs.last
        and theirs.first <= ours.last
        and ours.bands & theirs.bands
        and ours.modes & theirs.modes
        for ours in a.periods
        for theirs in b.periods
    )


def _shared_ending(a: Path, b: Path) -> int:
    """How many parts two paths have in common at their ends.

    The end of a path stays when the robot moves to another folder or machine.
    """
    pairs = zip(reversed(a.parts), reversed(b.parts), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
