"""The editions, and every version of their rules."""

from datetime import date, datetime
from typing import Literal

from msgspec import Struct

from robot.store.db import Store

# "gone" has lost its file, but has entries or results. "dropped" has neither, and is not shown.
Listing = Literal["listed", "gone", "dropped"]
# "assumed" was found beside results of an earlier release, which stored no rules. Where not even
# that was found, a "stand-in" has just enough to list and erase the edition.
Source = Literal["file", "assumed", "stand-in"]


class StoredContest(Struct):
    """An edition's id, and how its file stands in the settings."""

    id: str
    file: str  # the name of its last file, without the ending
    listing: Listing
    position: int


class RulesVersion(Struct, kw_only=True):
    """A contest file as it was at one time. Its text is read by `content`."""

    id: int = 0
    contest: str
    at: datetime
    path: str
    day: date  # of the contest
    source: Source = "file"
    waits: bool = False  # it came when logs were in, and so had to be weighed
    harmless: bool = False  # and was then found to need no decision
    shown: datetime | None = None  # when the robot had worked out what it moves
    who: str = ""  # if it was saved at the desk
    same_as: int | None = None  # an earlier version that differs only in comments and layout

    @property
    def meaning(self) -> int:
        """The id of the first version that says the same as this one.

        Logs are judged again only when that changes.
        """
        return self.same_as or self.id


def contests(store: Store) -> list[StoredContest]:
    return store.select(StoredContest, "contests", "1 ORDER BY listing != 'listed', position, id")


def put_contest(store: Store, contest: StoredContest) -> None:
    """Adds an edition or updates it. Nothing is written if nothing has changed."""
    store.execute(
        "INSERT INTO contests (id, file, listing, position) VALUES (?1, ?2, ?3, ?4)"
        " ON CONFLICT (id) DO UPDATE SET file = ?2, listing = ?3, position = ?4"
        " WHERE (file, listing, position) != (?2, ?3, ?4)",
        contest.id,
        contest.file,
        contest.listing,
        contest.position,
    )


def versions(store: Store) -> list[RulesVersion]:
    return store.select(RulesVersion, "rules", "1 ORDER BY id")


def keep(store: Store, version: RulesVersion, text: str, files: dict[str, bytes]) -> None:
    """Stores a version of the rules with its text and its files, and gives it its id."""
    version.id = store.insert("rules", version, day=version.day.isoformat(), text=text)
    for name, data in files.items():
        store.insert("rule_files", rules=version.id, name=name, data=data)


def content(store: Store, id: int) -> tuple[str, dict[str, bytes]]:
    """The text of the contest file, and the files that it names."""
    files = store.execute("SELECT name, data FROM rule_files WHERE rules = ?", id).fetchall()
    return store.value("SELECT text FROM rules WHERE id = ?", id), dict(map(tuple, files))
