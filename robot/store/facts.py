"""The facts of a contest: every version of every log, decisions, appeals and publications."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Literal

from msgspec import Struct

from robot.scoring.model import Row, Standings
from robot.scoring.report import Report
from robot.store.db import Store

Door = Literal["mail", "web", "committee", "folder"]  # the last only in a club without mail
# What the sender's address proves.
#   address   It came by mail, and was not marked as forged.
#   first     It was typed into the form, while the station had no entry to protect.
#   none      Nothing.
#   withheld  The log counts only through a decision: it came in automatic mail, or with `add`.
#   settled   An earlier release had let the log in, or the committee has dropped it in.
Trust = Literal["address", "first", "none", "withheld", "settled"]


class Told(Struct, frozen=True):
    """What the sender was last told of a version."""

    contest: str
    kind: str
    reason: str
    is_entry: bool = False
    category: str = ""
    must_mend: bool = False
    letters: int = 0
    files: int = 0  # of the entry; an earlier release did not note them


class Version(Struct, kw_only=True):
    """One log as it arrived, or one attempt to send a log, with what its review concluded.

    Whether it was late, held or replaced is the roster's to say.
    """

    # The facts.
    id: int = 0
    mail: int | None = None
    door: Door
    arrived: datetime
    sender: str
    trust: Trust
    shown: list[str] = []  # the receipt codes that came with it
    subject: str = ""
    alone: bool = True  # no other log came with it
    language: str = ""  # if the sender chose one
    code: str = ""
    has_log: bool = False
    file: str = ""
    charset: str = ""
    part: int = 0  # which log of the file
    bands: list[str] = []  # those of the file that it takes, if not all
    unsure: str = ""  # why it may not be meant for this contest: see `Found`
    also: dict[str, str] = {}  # the other contests that its file has QSOs of: names by ids
    inherited: bool = False  # from an earlier release, which asked less
    erased: bool = False
    alias: str = ""  # stands for the sender, once that is erased
    told: Told | None = None
    # What its review concluded. That is done again whenever the rules change.
    contest: str
    rules: int = 0  # its own contest's
    judged: str = ""  # the rules of all contests
    state: str = "rejected"  # or "usable"
    station: str = ""
    slot: str = ""
    call: str = ""
    category: str = ""
    choices: list[str] = []  # the categories that it may mean, while none is known
    name: str = ""
    address: str = ""
    qsos: int = 0
    claimed: int = 0
    problems: list[str] = []
    fault: str = ""  # the error of the whole log, if it has one
    sent: dict[str, str] = {}  # what its subject gave of the sent values, and what it lacks
    # What it is to the logs that arrived before it: `review/kinship.py`.
    same_as: list[int] = []  # they have its QSOs, with a slip in the call, the band or the hours
    adds_to: list[int] = []  # they have other periods or bands of its entry
    alike: list[int] = []  # they have its QSOs on another band, and both may be real
    unlike: list[int] = []  # it would replace them, and has other QSOs

    @property
    def owner(self) -> str:
        """Who sent it. Unlike `sender`, it still tells people apart after they are erased."""
        return self.sender or self.alias

    def came_with(self, other: "Version") -> bool:
        """Whether the two came in one mail or upload."""
        return (self.mail, self.arrived) == (other.mail, other.arrived)

    def is_part_with(self, other: "Version") -> bool:
        """Whether the two have different periods or bands of one entry."""
        return other.id in self.adds_to or self.id in other.adds_to


class Decision(Struct, kw_only=True):
    """A ruling of the committee's, or a sender's answer about a log. Its `id` is its number."""

    id: int = 0
    contest: str
    verb: str
    station: str = ""
    args: dict[str, Any] = {}
    who: str
    at: datetime
    reason: str = ""


def in_order(decisions: Iterable[Decision]) -> list[Decision]:
    return sorted(decisions, key=lambda decision: (decision.at, decision.id))


class Appeal(Struct, kw_only=True):
    """An entrant's objection to the results. Appeals are numbered within their contest."""

    id: int = 0
    contest: str
    number: int
    station: str
    sender: str
    arrived: datetime
    text: str


class Publication(Struct, kw_only=True):
    """One stage of a contest as it went out. Its tables are read by `rows` and `standings`."""

    id: int = 0
    contest: str
    stage: str
    closes: datetime  # the deadline that was in force
    at: datetime
    facts: str  # a checksum of all that the results came from
    queued: bool = False
    seed: str = ""
    rules: int | None = None
    cancelled: bool = False
    decisions: list[int] = []  # those that it was made with


class Sheet(Struct, kw_only=True):
    """One entry's part of a publication: its report, and where its letter goes."""

    id: int = 0
    publication: int = 0
    station: str
    slot: str
    recipient: str
    address: str
    version: int
    report: Report


def revision(store: Store, contest: str) -> int | None:
    """A number that stays the same for as long as none of the contest's facts changes."""
    mark: int | None = store.value("SELECT mark FROM revisions WHERE contest = ?", contest)
    return mark


def versions(store: Store, contest: str, station: str | None = None) -> list[Version]:
    """A contest's logs, or only those of one station and of its mistyped calls."""
    if station is None:
        return store.select(Version, "versions", "contest = ? ORDER BY id", contest)
    stations = sorted(_with_other_calls(store, contest, station))
    condition = "contest = ? AND station IN (SELECT value FROM json_each(?)) ORDER BY id"
    return store.select(Version, "versions", condition, contest, stations)


def _with_other_calls(store: Store, contest: str, station: str) -> set[str]:
    """The station, and every call under which one of its logs also came."""
    links = store.execute(
        "SELECT later.station, earlier.station FROM versions AS later, json_each(later.same_as)"
        " JOIN versions AS earlier ON earlier.id = value"
        " WHERE later.contest = ? AND later.same_as != '[]' AND later.station != earlier.station",
        contest,
    ).fetchall()
    stations = {station}
    while more := {call for link in links if stations & set(link) for call in link} - stations:
        stations |= more
    return stations


def stations_with_half_of(store: Store, contest: str, station: str) -> list[str]:
    """The stations that begin or end like this one, as any does that is one slip away from it."""
    half = max((len(station) - 1) // 2, 1)
    alike = "substr(station, 1, ?2) = ?3 OR substr(station, -?2) = ?4"
    sql = f"SELECT DISTINCT station FROM versions WHERE contest = ?1 AND ({alike})"
    return [row[0] for row in store.execute(sql, contest, half, station[:half], station[-half:])]


def version(store: Store, id: int) -> Version:
    return store.select(Version, "versions", "id = ?", id)[0]


def versions_of_mail(store: Store, mail: int) -> list[Version]:
    return store.select(Version, "versions", "mail = ? ORDER BY id", mail)


def versions_from(store: Store, sender: str) -> list[Version]:
    return store.select(Version, "versions", "sender = ? ORDER BY id", sender)


def version_by_code(store: Store, code: str) -> Version | None:
    return next(iter(store.select(Version, "versions", "code = ?", code)), None)


def decisions(store: Store, contest: str) -> list[Decision]:
    return store.select(Decision, "decisions", "contest = ? ORDER BY at, id", contest)


def next_decision(store: Store) -> int:
    """The number for the next decision. The holds of a restore are numbered apart, below zero."""
    return int(store.value("SELECT coalesce(max(id), 0) + 1 FROM decisions WHERE id > 0"))


def appeals(store: Store, contest: str) -> list[Appeal]:
    return store.select(Appeal, "appeals", "contest = ? ORDER BY number", contest)


def publications(store: Store, contest: str) -> list[Publication]:
    return store.select(Publication, "publications", "contest = ? ORDER BY id", contest)


def cancel(store: Store, publication: int) -> None:
    """Cancels a publication, and deletes those of its letters that have not gone."""
    store.update("publications", publication, cancelled=True)
    store.execute("DELETE FROM letters WHERE publication = ? AND state = 'waiting'", publication)


def rows(store: Store, publication: int) -> list[Row]:
    """A publication's table of results."""
    return store.select(_Table, "publications", "id = ?", publication)[0].rows


def standings(store: Store, publication: int) -> list[Standings]:
    """A publication's further tables, such as those of clubs or of a season."""
    return store.select(_Standings, "publications", "id = ?", publication)[0].standings


def last_checked(store: Store, contest: str, before: int = 2**62) -> list[Publication]:
    """A list with the contest's latest checked results `before` that publication, if any."""
    condition = "contest = ? AND stage IN ('unofficial', 'official') AND NOT cancelled AND id < ?"
    latest = f"{condition} ORDER BY -id LIMIT 1"
    return store.select(Publication, "publications", latest, contest, before)


def sheets_of(store: Store, publication: int, station: str) -> list[Sheet]:
    return store.select(
        Sheet, "sheets", "publication = ? AND station = ? ORDER BY slot", publication, station
    )


def sheets(store: Store, publication: int) -> Iterator[list[Sheet]]:
    """A publication's sheets, station by station, so that memory stays flat."""
    sql = "SELECT DISTINCT station FROM sheets WHERE publication = ? ORDER BY station"
    for (station,) in store.execute(sql, publication).fetchall():
        yield sheets_of(store, publication, station)


def diploma(store: Store, sheet: int) -> bytes | None:
    pdf: bytes | None = store.value("SELECT diploma FROM sheets WHERE id = ?", sheet)
    return pdf


class _Table(Struct):
    rows: list[Row]


class _Standings(Struct):
    standings: list[Standings]
