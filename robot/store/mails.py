"""Mail as it arrived."""

from datetime import datetime, timedelta

from msgspec import Struct

from robot.store.db import Store
from robot.store.identity import fingerprint, identity

# They wait for the calendar. An extension also holds back all mail that came after it.
COMMANDS = ("command", "extension")
# Other rules may make more of these. "noted" was answered or passed on, but brought no log.
# "stray" has a log that fits no contest. "unrelated" may have been an attempt to enter, and
# "other" is the club's own business.
OPEN = ("noted", "stray", "unrelated", "other")
KEPT_FOR = timedelta(days=29)  # the last two; a day less than is promised, for a robot run daily
DROP = (
    "UPDATE mails SET raw = x'', sender = '', subject = '', contest = '', deed = NULL,"
    " state = 'dropped'"
)


class StoredMail(Struct):
    id: int
    folder: str
    arrived: datetime
    size: int
    state: str  # new, done, failed, dropped, or one of COMMANDS or OPEN
    contest: str
    sender: str
    subject: str
    outcome: str
    identity: str | None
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


def judged_otherwise(store: Store, rules: str, limit: int = -1) -> list[StoredMail]:
    """Mail that is still open, and was last read under other rules than these."""
    condition = f"state IN {OPEN} AND judged != ? ORDER BY arrived, id LIMIT ?"
    return store.select(StoredMail, "mails", condition, rules, limit)


def earlier_copy(store: Store, mail: StoredMail) -> StoredMail | None:
    """A mail with the same Message-ID that arrived well before."""
    condition = "identity = ? AND arrived < ? AND sender IN ('', ?) ORDER BY arrived LIMIT 1"
    before = mail.arrived - timedelta(hours=1)
    found = store.select(StoredMail, "mails", condition, mail.identity, before, mail.sender)
    return found[0] if found else None


def drop_others(store: Store, now: datetime) -> None:
    """Of mail that is not ours, only the fingerprint stays, which keeps it from coming again."""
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
    about = {"sender": sender, "subject": subject, "outcome": why}
    store.update("mails", id, state="failed", contest="", judged="", tries=0, **about)


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM mails WHERE id = ?", id))


def read_until(store: Store) -> datetime | None:
    """The moment up to which all mail has been both fetched and dealt with."""
    fetched = store.get_time("fetched until")
    waiting = [mail.arrived for mail in in_state(store, "new", *COMMANDS, limit=1)]
    return fetched and min([fetched, *waiting])
