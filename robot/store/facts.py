"""The facts of a contest: every version of every log, decisions, appeals and publications."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

from msgspec import Struct

from robot.scoring.model import Row
from robot.scoring.report import Report
from robot.store.db import Store

Door = Literal["mail", "web", "committee"]
VersionState = Literal["entered", "asking", "held", "rejected"]


class Version(Struct, kw_only=True):
    """One attempt to enter. Whether it was late or has been replaced is derived, not stored."""

    id: int = 0
    contest: str
    mail: int | None = None
    door: Door
    arrived: datetime
    sender: str
    state: VersionState
    station: str
    slot: str = ""
    call: str
    category: str = ""
    choices: list[str] = []  # the categories that it may mean, while none is known
    code: str = ""
    name: str = ""
    address: str = ""
    qsos: int = 0
    claimed: int = 0
    problems: list[str] = []
    file: str = ""
    charset: str = ""
    part: int = 0  # which log of the file


class Decision(Struct, kw_only=True):
    id: int = 0
    contest: str
    verb: str
    station: str = ""
    args: dict[str, Any] = {}
    who: str
    at: datetime
    reason: str = ""


class Appeal(Struct, kw_only=True):
    id: int = 0
    contest: str
    number: int
    station: str
    sender: str
    arrived: datetime
    text: str


class Publication(Struct, kw_only=True):
    id: int = 0
    contest: str
    stage: str
    closes: datetime  # the deadline that was in force
    at: datetime
    facts: str  # a digest of all that the results came from
    queued: bool = False
    seed: str = ""


class Sheet(Struct, kw_only=True):
    id: int = 0
    publication: int = 0
    station: str
    slot: str
    recipient: str
    address: str
    version: int
    report: Report


def versions(store: Store, contest: str, station: str | None = None) -> list[Version]:
    if station is None:
        return store.select(Version, "versions", "contest = ? ORDER BY id", contest)
    condition = "contest = ? AND station = ? ORDER BY id"
    return store.select(Version, "versions", condition, contest, station)


def versions_from(store: Store, sender: str) -> list[Version]:
    return store.select(Version, "versions", "sender = ? ORDER BY id", sender)


def version_by_code(store: Store, code: str) -> Version | None:
    return next(iter(store.select(Version, "versions", "code = ?", code)), None)


def log_data(store: Store, version: int) -> bytes:
    return bytes(store.value("SELECT data FROM versions WHERE id = ?", version))


def decisions(store: Store, contest: str) -> list[Decision]:
    return store.select(Decision, "decisions", "contest = ? ORDER BY id", contest)


def appeals(store: Store, contest: str) -> list[Appeal]:
    return store.select(Appeal, "appeals", "contest = ? ORDER BY number", contest)


def publications(store: Store, contest: str) -> list[Publication]:
    return store.select(Publication, "publications", "contest = ? ORDER BY id", contest)


def rows(store: Store, publication: int) -> list[Row]:
    return store.select(_Table, "publications", "id = ?", publication)[0].rows


def sheets_of(store: Store, publication: int, station: str) -> list[Sheet]:
    return store.select(
        Sheet, "sheets", "publication = ? AND station = ? ORDER BY slot", publication, station
    )


def sheets(store: Store, publication: int) -> Iterator[list[Sheet]]:
    """Station by station, so that memory stays flat."""
    sql = "SELECT DISTINCT station FROM sheets WHERE publication = ? ORDER BY station"
    for (station,) in store.execute(sql, publication).fetchall():
        yield sheets_of(store, publication, station)


def diploma(store: Store, sheet: int) -> bytes | None:
    pdf: bytes | None = store.value("SELECT diploma FROM sheets WHERE id = ?", sheet)
    return pdf


class _Table(Struct):
    rows: list[Row]
