"""What has been erased, kept beside the database, so that no restore brings it back."""

import hmac
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

import msgspec
from msgspec import Struct

from robot.basics.errors import RobotError
from robot.ledger.dossier import Dossier
from robot.ledger.erase_person import Eraser
from robot.ledger.ledger import Ledger
from robot.machine.files import write_whole
from robot.store import upkeep
from robot.store.db import Store, as_time
from robot.store.facts import Version

FILE = "erased.json"


class Erasure(Struct):
    """The record of one erasing, with enough to do it again."""

    until: datetime  # what came later is not erased
    stations: list[tuple[str, str]]  # each after its contest
    addresses: list[tuple[str, str]] = []  # likewise, as digests
    contests: list[str] = []  # that were erased as a whole


def note(store: Store, eraser: Eraser, now: datetime) -> None:
    """Records whom an eraser has erased."""
    last_mail = as_time(store.value("SELECT max(arrived) FROM mails")) or now
    addresses = [(contest, _digest(store, address)) for contest, address in eraser.addresses]
    _add(store, Erasure(max(now, last_mail), sorted(eraser.stations), sorted(addresses)))


def note_contest(store: Store, contest: str, now: datetime) -> None:
    """Records that a whole contest is erased."""
    _add(store, Erasure(now, [], [], [contest]))


def erase_contests_again(ledger: Ledger) -> None:
    """Erases again each whole contest that a restore has brought back.

    It must run at once after the restore, and outside any transaction.
    """
    store = ledger.store
    whole = {edition.id: edition for edition in ledger.all_editions() if not edition.erased}
    for erasure in _all(store):
        for edition in filter(None, (whole.pop(id, None) for id in erasure.contests)):
            if edition.first_seen <= erasure.until:  # else another contest has taken its id
                upkeep.erase(store, edition.id, erasure.until, edition.contest.start)


def take_over(store: Store, replaced: Path, now: datetime) -> None:
    """Records who was erased in the `replaced` database, by a release that kept no such file."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(replaced)) as old:
        known = {station for erasure in _all(store) for station in erasure.stations}
        sql = "SELECT contest, station FROM versions WHERE erased GROUP BY 1, 2"
        still_written_to = "SELECT contest, station FROM versions WHERE NOT erased"
        known |= set(old.execute(still_written_to).fetchall())
        for contest, station in old.execute(sql).fetchall():
            if station and (contest, station) not in known:
                _add(store, Erasure(now, [(contest, station)]))


def erase_again(ledger: Ledger) -> None:
    """Erases again each person that a restore has brought back. It must run in a transaction."""
    store, editions = ledger.store, {e.id: e for e in ledger.all_editions()}
    sql = "SELECT sender FROM mails UNION SELECT sender FROM versions"
    sql += " UNION SELECT recipient FROM letters"
    senders = {_digest(store, sender): sender for (sender,) in store.execute(sql) if sender}
    for erasure in _all(store):
        eraser = Eraser(store, erasure.until)
        for contest, station in erasure.stations:
            if contest in editions:
                eraser.station(Dossier.load(store, editions[contest]), station)
        for contest, digest in erasure.addresses:
            if (address := senders.get(digest)) and contest in editions:
                eraser.address(Dossier.load(store, editions[contest], ""), address)
            elif address:
                eraser.mail(address, "")


def is_to_be_erased(store: Store, contest: str, recipient: str, log: Version | None) -> bool:
    """Whether a letter is to an erased person, whose mail has been read again."""
    address = contest, _digest(store, recipient)
    return any(
        address in erasure.addresses or (log and (contest, log.station) in erasure.stations)
        for erasure in _all(store)
        if not log or log.arrived <= erasure.until
    )


def _all(store: Store) -> list[Erasure]:
    path = store.folder / FILE
    try:
        return msgspec.json.decode(path.read_bytes(), type=list[Erasure]) if path.exists() else []
    except msgspec.DecodeError:
        raise RobotError(
            f"{path}, the list of erased people, is damaged. Delete it, and erase them again."
        ) from None


def _add(store: Store, erasure: Erasure) -> None:
    write_whole(store.folder / FILE, msgspec.json.encode([*_all(store), erasure]))


def _digest(store: Store, address: str) -> str:
    return hmac.digest(store.get("code secret").encode(), address.encode(), "sha256").hex()[:24]
