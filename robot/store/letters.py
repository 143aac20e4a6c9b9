"""The outbox, which is also the record of every letter sent."""

from datetime import datetime, timedelta

from msgspec import Struct

from robot.store.db import Store, as_time
from robot.store.mails import COMMANDS

ANSWER, COMMITTEE, BULK = 0, 1, 2  # priorities
DAY = timedelta(days=1)
# A hold also stops results that are queued already, and a command that is unread may be a hold.
_HELD_BACK = (
    f"priority = {BULK} AND (contest IN (SELECT id FROM contests WHERE held)"
    f" OR EXISTS (SELECT 1 FROM mails WHERE state IN {COMMANDS}))"
)


class Letter(Struct):
    id: int
    key: str
    kind: str
    contest: str
    recipient: str
    message_id: str
    priority: int
    version: int | None
    created: datetime
    state: str  # waiting, sent, failed, bounced, resent or recalled
    refusals: int
    tried: datetime | None
    error: str
    subject: str


def where(store: Store, condition: str, *values: object) -> list[Letter]:
    return store.select(Letter, "letters", condition, *values)


def exists(store: Store, key: str) -> bool:
    return bool(store.value("SELECT 1 FROM letters WHERE key = ?", key))


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM letters WHERE id = ?", id))


def next_due(store: Store, now: datetime, lowest: int) -> Letter | None:
    due = f"state = 'waiting' AND priority <= ? AND next_try <= ? AND NOT ({_HELD_BACK})"
    found = where(store, f"{due} ORDER BY priority, next_try, id LIMIT 1", lowest, now)
    return found[0] if found else None


def by_message_id(store: Store, message_ids: list[str]) -> Letter | None:
    """The robot's letter among these, the last first."""
    for message_id in reversed(message_ids):
        if found := where(store, "message_id = ? ORDER BY id DESC LIMIT 1", message_id):
            return found[0]
    return None


def recent_texts(store: Store, recipient: str) -> list[tuple[str, str]]:
    sql = "SELECT subject, text FROM letters WHERE recipient = ? ORDER BY created DESC LIMIT 10"
    return [(row[0], row[1]) for row in store.execute(sql, recipient)]


def answers_today(store: Store, recipient: str, now: datetime, station: str | None) -> int:
    """All of them, or those about one station's logs."""
    return int(
        store.value(
            "SELECT count(*) FROM letters LEFT JOIN versions ON versions.id = letters.version"
            " WHERE recipient = ? AND created > ? AND priority = ? AND coalesce(station = ?, ?)",
            recipient,
            now - DAY,
            ANSWER,
            station,
            station is None,
        )
    )


def sent_today(store: Store, now: datetime) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE sent > ?", now - DAY))


def waiting(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE state = 'waiting'"))


def undelivered(store: Store) -> list[Letter]:
    return where(store, "state IN ('failed', 'bounced') ORDER BY id")


def went(store: Store, publication: int, queued_at: datetime) -> datetime | None:
    """When the last letter of a publication left, or None while some have not been offered yet.

    A letter whose address was refused has been offered: one bad address holds up nobody,
    provided that somebody got theirs.
    """
    untried, waiting, last_tried, first_sent = store.execute(
        "SELECT sum(state = 'waiting' AND tried IS NULL), sum(state = 'waiting'), max(tried),"
        " min(sent) FROM letters WHERE publication = ?",
        publication,
    ).fetchall()[0]
    if untried or (waiting and not first_sent):
        return None
    return as_time(max(last_tried or "", first_sent or "")) or queued_at


def send_again(
    store: Store, letter: Letter, raw: bytes, message_id: str, to: str, now: datetime
) -> None:
    store.execute(
        "INSERT INTO letters (key, kind, contest, recipient, message_id, priority, version,"
        " created, next_try, subject, text, raw) SELECT ?, kind, contest, ?, ?, priority, version,"
        " ?, ?, subject, text, ? FROM letters WHERE id = ?",
        f"again:{letter.id}:{to}",
        to,
        message_id,
        now,
        now,
        raw,
        letter.id,
    )
    store.update("letters", letter.id, state="resent")
