"""A reviewed log as a stored version, with where it came from."""

from dataclasses import dataclass, field
from datetime import datetime

from robot.formats import calls
from robot.ledger.keys import new_receipt_code
from robot.ledger.roster import Roster
from robot.mail.compose import Thread
from robot.review.answer import Answer
from robot.review.find import Found
from robot.store.db import Store
from robot.store.facts import Door, Version, VersionState


@dataclass
class Origin:
    """Where a log came from, and what its sender can prove."""

    door: Door
    sender: str
    arrived: datetime
    mail: int | None = None
    thread: Thread | None = None
    codes: list[str] = field(default_factory=list)
    proven: bool = False  # the address is the sender's own, as far as can be told
    automatic: bool = False
    language: str = ""

    def speaks_for(self, station: str, roster: Roster) -> bool:
        """By an address that has a log in for the station, or by a receipt code."""
        known = self.proven and self.sender in roster.owners[station]
        return known or roster.has_code(station, self.codes)


def store_version(
    store: Store, origin: Origin, answer: Answer, state: VersionState, found: Found | None
) -> Version:
    assert answer.contest is not None
    version = Version(
        contest=answer.contest.id,
        mail=origin.mail,
        door=origin.door,
        arrived=origin.arrived,
        sender=origin.sender,
        state=state,
        station=calls.station(answer.call),
        call=answer.call,
        category=answer.category,
        choices=answer.choices,
        code=new_receipt_code(),
        problems=[group[0].code for group in answer.grouped() if group[0].severity != "note"],
    )
    if found and (entry := answer.entry):
        log = entry.log
        version.slot, version.name, version.address = entry.slot, log.name, log.address
        version.qsos, version.claimed = log.read, entry.claimed.score
        version.file, version.charset, version.part = (
            found.file.name,
            found.file.charset,
            found.part,
        )
    version.id = store.insert("versions", version, data=found.file.data if found else b"")
    return version
