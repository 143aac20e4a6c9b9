"""The mail as it arrived, and how far the robot has got with each."""

from datetime import datetime, timedelta

from msgspec import Struct, structs

from robot.store.db import Store
from robot.store.identity import Known, Traits, fingerprint, identity

# They wait for the calendar. An extension also holds back all mail that came after it.
COMMANDS = ("command", "extension")
# Other rules may make more of these. "noted" was answered or passed on, but brought no log.
# "stray" has a log that fits no contest. "unrelated" may have been an attempt to enter, and
# "other" is the club's own business.
OPEN = ("noted", "stray", "unrelated", "other")
KEPT_FOR = timedelta(days=29)  # the last two; a day less than is promised, for a robot run daily
COPY = "ignored: a copy of an earlier mail"
DROP = (
    "UPDATE mails SET raw = x'', sender = '', subject = '', contest = '', deed = NULL,"
    " state = 'dropped'"
)


class StoredMail(Struct):
    """A mail's state and what became of it. Its bytes are read by `raw`."""

    id: int
    folder: str
    arrived: datetime
    size: int
    state: str  # new, done, failed, dropped, or one of COMMANDS or OPEN
    contest: str
    sender: str
    subject: str
    outcome: str
    judged: str  # under which rules
    fingerprint: str


def keep(
    store: Store, folder: str, arrived: datetime, size: int, raw: bytes, now: datetime
) -> bool:
    """Stores the mail, unless it was seen before in any folder. Returns whether it is new."""
    mark = fingerprint(raw)
    if store.value("SELECT 1 FROM mails WHERE fingerprint = ?", mark):
        return False
    store.insert(
        "mails",
        fingerprint=mark,
        identity=identity(raw),
        folder=folder,
        size=size,
        raw=raw,
        arrived=arrived,
        seen=now,
    )
    return True


def by_id(store: Store, id: int) -> StoredMail:
    return store.select(StoredMail, "mails", "id = ?", id)[0]


def by_fingerprint(store: Store, mark: str) -> StoredMail | None:
    return next(iter(store.select(StoredMail, "mails", "fingerprint = ?", mark)), None)


def contest_of_thread(store: Store, sender: str, references: list[str]) -> str:
    """The contest of the sender's last mail among those with these Message-IDs, or ""."""
    sql = "SELECT contest FROM mails WHERE identity = ? AND sender = ? ORDER BY id DESC LIMIT 1"
    ids = (identity(f"Message-ID: {id}".encode()) for id in reversed(references))
    return next(filter(None, (store.value(sql, id, sender) for id in ids)), "")


def judged_otherwise(store: Store, rules: str, limit: int = -1) -> list[StoredMail]:
    """Mail that is still open, and was last read under other rules than these."""
    condition = f"state IN {OPEN} AND judged != ? ORDER BY arrived, id LIMIT ?"
    return store.select(StoredMail, "mails", condition, rules, limit)


def look_again(store: Store, id: int) -> None:
    """Has a finished mail searched for logs once more.

    It becomes "noted", so that nothing else is done twice.
    """
    sql = "UPDATE mails SET state = 'noted', judged = 'earlier' WHERE id = ? AND state = 'done'"
    with store.transaction():
        store.execute(sql, id)


def without_traits(store: Store) -> list[StoredMail]:
    """The mails that have not been compared with the others yet."""
    return store.select(StoredMail, "mails", "outline IS NULL ORDER BY arrived, id")


def read_without_traits(store: Store) -> list[StoredMail]:
    """The mails that were dealt with by a release that noted no traits."""
    return store.select(StoredMail, "mails", "outline IS NULL AND state != 'new'")


def has_traits(store: Store, id: int) -> bool:
    return bool(store.value("SELECT outline NOTNULL FROM mails WHERE id = ?", id))


def note_traits(store: Store, id: int, traits: Traits) -> None:
    store.update("mails", id, **structs.asdict(traits))


def known(store: Store, id: int) -> Known:
    return store.select(Known, "mails", "id = ?", id)[0]


def alike(store: Store, mail: Known) -> list[Known]:
    """The other mails that say the same, and those without an outline that may."""
    same = store.select(Known, "mails", "outline = ? AND outline != ''", mail.outline)
    same += store.select(Known, "mails", "outline = '' AND arrived = ?", mail.arrived)
    # The plus makes SQLite look by the id, which few mails share.
    same += store.select(Known, "mails", "+outline = '' AND identity = ?", mail.identity)
    return [other for other in same if other.fingerprint != mail.fingerprint]


def drop_copy(store: Store, id: int) -> None:
    """Empties a mail that is a copy of an earlier one."""
    store.execute(f"{DROP}, outcome = ?, tries = 0 WHERE id = ?", COPY, id)


def take_the_place_of(store: Store, id: int, original: Known) -> None:
    """Gives a mail the fingerprint and the arrival of the one that it is a copy of.

    Receipt codes, and what is carried over a restore, go by the fingerprint.
    """
    store.update("mails", id, fingerprint=original.fingerprint, arrived=original.arrived)


def drop_others(store: Store, now: datetime) -> None:
    """Empties the mail that is not about a contest, once it has been kept long enough.

    Only its checksums and times stay, which keep it from coming again.
    """
    due = "state IN ('unrelated', 'other') AND seen IS NOT NULL AND min(arrived, seen) < ?"
    if store.value(f"SELECT 1 FROM mails WHERE {due} LIMIT 1", now - KEPT_FOR):
        store.execute(f"{DROP} WHERE {due}", now - KEPT_FOR)
        store.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # the journal has older copies


def in_state(store: Store, *states: str, limit: int = -1) -> list[StoredMail]:
    condition = f"state IN ({', '.join('?' * len(states))}) ORDER BY arrived, id LIMIT ?"
    return store.select(StoredMail, "mails", condition, *states, limit)


def untried(store: Store, limit: int) -> list[StoredMail]:
    condition = "state = 'new' AND NOT tries ORDER BY arrived, id LIMIT ?"
    return store.select(StoredMail, "mails", condition, limit)


def to_try_again(store: Store) -> list[StoredMail]:
    """New mail that was begun and not finished, with the least tried first."""
    condition = "tries AND state = 'new' ORDER BY tries, arrived, id"
    return store.select(StoredMail, "mails INDEXED BY mails_being_tried", condition)


def count_try(store: Store, id: int, step: int = 1) -> int:
    """Returns how many tries the mail has now had."""
    with store.without_waiting_for_the_disk():
        store.execute("UPDATE mails SET tries = max(tries + ?, 0) WHERE id = ?", step, id)
        return int(store.value("SELECT tries FROM mails WHERE id = ?", id))


def all_tries(store: Store) -> int:
    return int(store.value("SELECT total(tries) FROM mails WHERE tries"))


def set_aside(store: Store, id: int, sender: str, subject: str, why: str) -> None:
    """Gives up on a mail that could not be dealt with, so that the rest go on."""
    about = {"sender": sender, "subject": subject, "outcome": why}
    store.update("mails", id, state="failed", contest="", judged="", tries=0, **about)


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM mails WHERE id = ?", id))


def read_until(store: Store) -> datetime | None:
    """The moment up to which all mail has been both fetched and dealt with."""
    fetched = store.get_time("fetched until")
    waiting = [mail.arrived for mail in in_state(store, "new", *COMMANDS, limit=1)]
    return fetched and min([fetched, *waiting])
