"""Erasing the personal data of a finished contest or of one person: rehearsed, or for good."""

from typing import NamedTuple

from robot.basics.errors import RobotError
from robot.club import Club
from robot.committee.rehearsal import Rehearsal
from robot.gate.rehearse import Sandbox
from robot.ledger import erasures
from robot.ledger.edition import Edition
from robot.ledger.erase_person import Eraser, belongs_to
from robot.ledger.ledger import Ledger
from robot.rules.contest import Contest
from robot.store import backups, letters, upkeep
from robot.store.db import Store
from robot.terms import calls


class Unfinished(RobotError):
    """The contest still has letters to send."""


class Unknown(RobotError):
    """The robot has nothing of that person."""


class ErasureOutcome(NamedTuple):
    """What erasing would do."""

    rehearsals: list[tuple[Contest, Rehearsal]]
    staying: list[str]  # addresses that have also sent a log under another call


class ContestErasure:
    """The erasing of one finished contest's personal data."""

    def __init__(self, club: Club, edition: Edition) -> None:
        """Raises `Unfinished` if the contest may not be erased yet."""
        self._club, self._contest, self.named = club, edition.contest, edition.id
        if not may_be_erased(club, edition):
            raise Unfinished(
                f"{edition.id} is not finished. Erase it after its last letters have gone."
            )

    def rehearse(self) -> ErasureOutcome:
        with Sandbox(self._club.ledger, self._club.post) as sandbox:
            self._erase_in(sandbox.store)
            return ErasureOutcome([(self._contest, sandbox.outcome(self._contest.id))], [])

    def carry_out(self) -> None:
        club = self._club
        erasures.note_contest(club.store, self._contest.id, club.clock())
        self._erase_in(club.store)
        _replace_the_backups(club)
        club.website.refresh_results(club.ledger.dossier(self._contest))
        club.website.refresh_front()

    def _erase_in(self, store: Store) -> None:
        now, contest = self._club.clock(), self._contest
        later = [c.start for c in self._club.ledger.live_contests(now) if c.start > contest.start]
        upkeep.erase(store, contest.id, now, min([now, *later]))


def _replace_the_backups(club: Club) -> None:
    backups.replace_all(club.store.connection, club.store.folder, club.clock())


def may_be_erased(club: Club, edition: Edition) -> bool:
    """Whether a contest has nothing more to send: it is finished, or is not being run."""
    dossier = club.ledger.dossier(edition.contest)
    unsent = letters.where(club.store, "state = 'waiting' AND contest = ? LIMIT 1", edition.id)
    official, schedule = dossier.published("official"), club.ledger.schedule(dossier, club.clock())
    is_done = official is not None and official.queued and not unsent and not schedule.steps()
    return is_done or edition.is_silent or not edition.is_live


class PersonErasure:
    """The erasing of one person's data in these editions."""

    def __init__(self, club: Club, editions: list[Edition], call: str, address: str) -> None:
        """Finds the person by a call, an address or both, as typed, or else raises `Unknown`."""
        call, address = calls.station(calls.spell(call)), address.strip().lower()
        self._club, self._address = club, address
        self._dossiers = [club.ledger.dossier(edition.contest) for edition in editions]
        self._found = [
            (dossier, station)
            for dossier in self._dossiers
            for station in sorted(belongs_to(dossier, call, address))
        ]
        has_mail = address and club.store.value("SELECT 1 FROM mails WHERE sender = ?", address)
        if not self._found and not has_mail:
            raise Unknown(f"The robot has nothing of {call or address}. See: logrobot status")
        self.stations = [(station, dossier.contest) for dossier, station in self._found]
        listed = (f"{station} in {contest.id}" for station, contest in self.stations)
        self.named = ", ".join(listed) or address
        self._contests = list(dict.fromkeys(contest for _, contest in self.stations))

    def rehearse(self) -> ErasureOutcome:
        rehearsals, staying = [], list[str]()
        for contest in self._contests:
            with Sandbox(self._club.ledger, self._club.post) as sandbox:
                staying = self._erase_in(sandbox.ledger).still_written_to()
                rehearsals.append((contest, sandbox.outcome(contest.id)))
        return ErasureOutcome(rehearsals, staying)

    def carry_out(self) -> None:
        club, store = self._club, self._club.store
        with store.transaction():
            erasures.note(store, self._erase_in(club.ledger), club.clock())
        upkeep.leave_no_trace(store)
        _replace_the_backups(club)
        for contest in self._contests:
            club.website.refresh_results(club.ledger.dossier(contest))
        club.website.refresh_front()

    def _erase_in(self, ledger: Ledger) -> Eraser:
        eraser = Eraser(ledger.store)
        with ledger.store.transaction():
            for dossier, station in self._found:
                eraser.station(ledger.dossier(dossier.contest), station)
            for dossier in self._dossiers if self._address else ():
                eraser.address(dossier, self._address)
                eraser.mail(self._address, "")
        return eraser
