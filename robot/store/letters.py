"""The outbox, which is also the record of every letter sent."""

from collections.abc import Iterable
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
UNDELIVERED = "(state IN ('failed', 'bounced') OR (state = 'waiting' AND tried IS NOT NULL))"
RESULTS = ("claimed", "unofficial", "official", "correction")  # kinds
FEW = 3  # so many dead addresses, or a quarter of all, hold up nothing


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
    state: str  # waiting, sent, failed, bounced, resent, recalled, or dropped as no longer true
    refusals: int
    overtaken: bool  # another letter has gone since this one was last refused
    tried: datetime | None  # when it went, or proved to have a trouble of its own
    publication: int | None
    error: str
    subject: str
    sent: datetime | None
    basis: str  # of a letter with results: what it was worded from


def where(store: Store, condition: str, *values: object) -> list[Letter]:
    return store.select(Letter, "letters", condition, *values)


def exists(store: Store, key: str) -> bool:
    return bool(store.value("SELECT 1 FROM letters WHERE key = ?", key))


def original(store: Store, letter: Letter) -> Letter:
    """The letter of which this one is a copy that `resend` made, or else itself."""
    found = letter.key.startswith("again:") and where(store, "id = ?", letter.key.split(":")[1])
    return original(store, found[0]) if found else letter


def under_key(store: Store, beginning: str) -> list[Letter]:
    return where(store, "key > ?1 AND key < ?1 || char(1114111) ORDER BY id", beginning)


def station_of(store: Store, letter: Letter) -> str:
    """Of a letter with results, or a copy of one."""
    return "".join(original(store, letter).key.split(":")[2:3])


def stale(store: Store, contest: str, now: datetime, limit: int = -1) -> list[Letter]:
    """Those that wait to be worded again."""
    condition = "state = 'waiting' AND contest = ? AND stale <= ? ORDER BY id LIMIT ?"
    return where(store, condition, contest, now, limit)


def drop(store: Store, letter: Letter) -> None:
    sql = "UPDATE letters SET state = 'dropped', error = '' WHERE id = ? AND state = 'waiting'"
    store.execute(sql, letter.id)


def any_dropped(store: Store, publication: int) -> bool:
    sql = "SELECT 1 FROM letters WHERE publication = ? AND state = 'dropped' LIMIT 1"
    return bool(store.value(sql, publication))


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM letters WHERE id = ?", id))


def next_due(
    store: Store, now: datetime, lowest: int, passed_over: Iterable[int], largest: int
) -> Letter | None:
    """Recipients whose letters were refused wait for their next turn, behind all others."""
    due = (
        "state = 'waiting' AND priority <= ?2 AND next_try <= ?1 AND coalesce(stale > ?1, 1)"
        f" AND NOT ({_HELD_BACK}) AND id NOT IN (SELECT value FROM json_each(?3))"
        " AND length(raw) <= ?4 ORDER BY turn, priority, id LIMIT 1"
    )
    return next(iter(where(store, due, now, lowest, list(passed_over), largest)), None)


def turn_of(store: Store, recipient: str) -> int:
    """A new letter does not overtake those that wait for the same person."""
    sql = "SELECT max(turn) FROM letters INDEXED BY letters_by_recipient"
    return store.value(f"{sql} WHERE recipient = ? AND state = 'waiting'", recipient) or 0


def move_to_the_back(store: Store, recipient: str) -> None:
    turn = store.value("SELECT max(turn) FROM letters WHERE state = 'waiting'") or 0
    sql = "UPDATE letters SET turn = ? WHERE recipient = ? AND state = 'waiting'"
    store.execute(sql, turn + 1, recipient)


def note_sent(store: Store, letter: Letter, at: datetime) -> None:
    with store.transaction():
        store.update(
            "letters", letter.id, state="sent", sent=at, error="", tried=letter.tried or at
        )
        store.execute(
            "UPDATE letters SET overtaken = 1"
            " WHERE state = 'waiting' AND turn > 0 AND refusals AND NOT overtaken"
        )
        store.execute("DELETE FROM state WHERE key = 'run of refusals'")


def free_to_go(store: Store) -> list[Letter]:
    """Those that wait for nothing but the mail server."""
    return where(store, f"state = 'waiting' AND tried IS NULL AND NOT ({_HELD_BACK})")


def overdue(store: Store, before: datetime) -> list[Letter]:
    """Waiting since then, and not for the committee or because of their own address."""
    condition = f"state = 'waiting' AND created < ? AND tried IS NULL AND NOT ({_HELD_BACK})"
    return where(store, f"{condition} AND stale IS NOT created ORDER BY priority, id", before)


def by_message_id(store: Store, message_ids: list[str]) -> Letter | None:
    """The robot's letter among these, the last first."""
    for message_id in reversed(message_ids):
        if found := where(store, "message_id = ? ORDER BY id DESC LIMIT 1", message_id):
            return found[0]
    return None


def recent_to(store: Store, recipient: str, limit: int = 10) -> list[tuple[Letter, str]]:
    """Each with its text, the latest first."""
    found = where(store, "recipient = ? ORDER BY created DESC, id DESC LIMIT ?", recipient, limit)
    return [(x, store.value("SELECT text FROM letters WHERE id = ?", x.id)) for x in found]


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


def sent_since(store: Store, since: datetime) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE sent > ?", since))


def waiting(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE state = 'waiting'"))


def undelivered(store: Store) -> list[Letter]:
    """Also those that are still being tried, although the others go."""
    return where(store, f"{UNDELIVERED} ORDER BY id")


def are_few(count: int, of: int) -> bool:
    return count <= max(FEW, of // 4) and (count < of or of <= 1)


def went(store: Store, publication: int, queued_at: datetime, lenient: bool) -> datetime | None:
    """When the letters of a publication had gone, or None while they have not.

    A letter with a trouble of its own holds up nobody, if such letters are few or the
    committee is `lenient`.
    """
    total, untried, lost, last_tried = store.execute(
        f"SELECT count(*), total(state = 'waiting' AND tried IS NULL), total({UNDELIVERED}),"
        " max(tried) FROM letters WHERE publication = ? AND state NOT IN ('resent', 'dropped')",
        publication,
    ).fetchall()[0]
    if untried or not (lenient or are_few(lost, total)):
        return None
    return as_time(last_tried) or queued_at


def send_again(
    store: Store, letter: Letter, raw: bytes, message_id: str, to: str, now: datetime
) -> None:
    store.execute(
        "INSERT OR IGNORE INTO letters (key, kind, contest, recipient, message_id, priority,"
        " version, basis, created, next_try, subject, text, raw)"
        " SELECT ?, kind, contest, ?, ?,"
        " priority, version, basis, ?, ?, subject, text, ? FROM letters WHERE id = ?",
        f"again:{letter.id}:{to}:{now:%FT%H%M}",
        to,
        message_id,
        now,
        now,
        raw,
        letter.id,
    )
    store.update("letters", letter.id, state="resent")
