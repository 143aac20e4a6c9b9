"""The outbox, which is also the record of every letter sent."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from msgspec import Struct

from robot.store.db import Store, as_time
from robot.store.mails import COMMANDS

ANSWER, COMMITTEE, BULK = 0, 1, 2  # priorities: the lowest number goes first
DAY = timedelta(days=1)
# A hold also stops results that are queued already, and a command that is unread may be a hold.
_HELD_BACK = (
    f"priority = {BULK} AND (contest IN (SELECT id FROM contests WHERE held)"
    f" OR EXISTS (SELECT 1 FROM mails WHERE state IN {COMMANDS}))"
)
UNDELIVERED = "(state IN ('failed', 'bounced') OR (state = 'waiting' AND tried IS NOT NULL))"
# Among which letters the next is sought.
ALL, NEVER_REFUSED = "1", "NOT refusals"
REFUSED_ANSWERS = f"turn > 0 AND priority < {BULK} AND tried IS NULL"
RESULTS = ("claimed", "unofficial", "official", "correction")  # kinds
FEW = 3  # so many undelivered letters say nothing about the server


class Letter(Struct):
    """A letter that waits in the outbox or has left it. Its bytes are read by `raw`."""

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
    bounces: int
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
    """The letters whose keys begin so."""
    return where(store, "key > ?1 AND key < ?1 || char(1114111) ORDER BY id", beginning)


def station_of(store: Store, letter: Letter) -> str:
    """The station that a letter with results is about. The letter may be a copy of one."""
    return "".join(original(store, letter).key.split(":")[2:3])


def stale(store: Store, contest: str, now: datetime, limit: int = -1) -> list[Letter]:
    """The contest's letters that wait to be worded again."""
    condition = "state = 'waiting' AND contest = ? AND stale <= ? ORDER BY id LIMIT ?"
    return where(store, condition, contest, now, limit)


def drop(store: Store, letter: Letter) -> None:
    """Keeps a waiting letter from ever going, since it is no longer true."""
    sql = "UPDATE letters SET state = 'dropped', error = '' WHERE id = ? AND state = 'waiting'"
    store.execute(sql, letter.id)


def any_dropped(store: Store, publication: int) -> bool:
    sql = "SELECT 1 FROM letters WHERE publication = ? AND state = 'dropped' LIMIT 1"
    return bool(store.value(sql, publication))


def raw(store: Store, id: int) -> bytes:
    return bytes(store.value("SELECT raw FROM letters WHERE id = ?", id))


def next_due(
    store: Store, now: datetime, lowest: int, passed_over: Iterable[int], largest: int, among: str
) -> Letter | None:
    """The next letter to send, if any.

    Recipients whose letters were refused wait for their next turn, behind all others.

    `lowest` is the last priority that may go, `largest` the most bytes, and `among` a condition
    such as `NEVER_REFUSED`.
    """
    due = (
        "state = 'waiting' AND priority <= ?2 AND next_try <= ?1 AND coalesce(stale > ?1, 1)"
        f" AND {among} AND NOT ({_HELD_BACK}) AND id NOT IN (SELECT value FROM json_each(?3))"
        " AND length(raw) <= ?4 ORDER BY turn, priority, id LIMIT 1"
    )
    return next(iter(where(store, due, now, lowest, list(passed_over), largest)), None)


def turn_of(store: Store, recipient: str) -> int:
    """The turn for a new letter, so that it does not overtake those waiting for the same person."""
    sql = "SELECT max(turn) FROM letters INDEXED BY letters_by_recipient"
    return store.value(f"{sql} WHERE recipient = ? AND state = 'waiting'", recipient) or 0


def note_refused(store: Store, letter: Letter, said: str) -> None:
    """Notes that the server refused a letter. All that waits for its recipient goes to the back."""
    store.update("letters", letter.id, refusals=letter.refusals + 1, error=said, overtaken=False)
    turn = store.value("SELECT max(turn) FROM letters WHERE state = 'waiting'") or 0
    sql = "UPDATE letters SET turn = ? WHERE recipient = ? AND state = 'waiting'"
    store.execute(sql, turn + 1, letter.recipient)


def note_sent(store: Store, letter: Letter, at: datetime) -> None:
    """Notes that a letter has gone, and so has overtaken those that were refused before it."""
    with store.transaction():
        store.update(
            "letters", letter.id, state="sent", sent=at, error="", tried=letter.tried or at
        )
        store.execute(
            "UPDATE letters SET overtaken = 1"
            " WHERE state = 'waiting' AND turn > 0 AND refusals AND NOT overtaken"
        )


def give_up(store: Store, letter: Letter, state: str, no_such_address: bool) -> None:
    """Notes that a letter has failed or bounced for good.

    The committee is told, even if it has heard before that the letter is being tried.
    """
    store.update("letters", letter.id, state=state, no_such_address=no_such_address, reported=False)


def is_troubled(store: Store, letter: Letter) -> bool:
    """Whether its address is known to have a trouble of its own, and has had no letter since."""
    last = "recipient = ? AND tried NOTNULL AND state NOT IN ('dropped', 'resent')"
    sql = f"SELECT {UNDELIVERED} FROM letters WHERE {last} ORDER BY tried DESC LIMIT 1"
    return bool(letter.tried or store.value(sql, letter.recipient))


def count_in_doubt(store: Store) -> int:
    """How many letters were refused for a reason that may be everybody's."""
    refused = f"state = 'waiting' AND refusals AND tried IS NULL AND NOT ({_HELD_BACK})"
    return int(store.value(f"SELECT count(*) FROM letters WHERE {refused}"))


def lately_taken(store: Store, other_than: str) -> list[tuple[str, bool]]:
    """The last addresses for which the server took a letter, and whether each is a member's."""
    sql = (
        f"SELECT DISTINCT recipient, priority = {COMMITTEE} FROM letters INDEXED BY letters_by_sent"
        " WHERE sent NOTNULL AND state = 'sent' AND recipient NOT IN ('', ?)"
    )
    rows = store.execute(f"{sql} ORDER BY sent DESC LIMIT 50", other_than)
    return [(address, bool(is_members)) for address, is_members in rows]


def trouble_has_passed(store: Store, publication: int | None, since: datetime) -> bool:
    """Whether one of its letters has gone since then, although it seemed to have a trouble."""
    passed = "publication = ? AND state = 'sent' AND sent > ? AND tried < sent AND NOT bounces"
    return bool(where(store, f"{passed} LIMIT 1", publication, since))


def free_to_go(store: Store) -> list[Letter]:
    """The letters that wait for nothing but the mail server."""
    return where(store, f"state = 'waiting' AND tried IS NULL AND NOT ({_HELD_BACK})")


def overdue(store: Store, before: datetime) -> list[Letter]:
    """The letters that have waited since then, and not for the committee or their own address."""
    condition = f"state = 'waiting' AND created < ? AND tried IS NULL AND NOT ({_HELD_BACK})"
    return where(store, f"{condition} AND stale IS NOT created ORDER BY priority, id", before)


def by_message_id(store: Store, message_ids: list[str]) -> Letter | None:
    """The robot's letter that has one of these Message-IDs. The last of them is tried first."""
    for message_id in reversed(message_ids):
        if found := where(store, "message_id = ? ORDER BY id DESC LIMIT 1", message_id):
            return found[0]
    return None


def recent_to(store: Store, recipient: str, limit: int = 10) -> list[tuple[Letter, str]]:
    """The latest letters to an address, each with its text, the latest first."""
    found = where(store, "recipient = ? ORDER BY created DESC, id DESC LIMIT ?", recipient, limit)
    return [(x, store.value("SELECT text FROM letters WHERE id = ?", x.id)) for x in found]


def answers_today(store: Store, recipient: str, now: datetime, station: str | None) -> int:
    """How many answers an address has had in the last day: in all, or about one station's logs."""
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


def count_today(store: Store, recipient: str, kind: str, now: datetime) -> int:
    """How many letters of one kind an address has had in the last day."""
    sql = "SELECT count(*) FROM letters WHERE recipient = ? AND kind = ? AND created > ?"
    return int(store.value(sql, recipient, kind, now - DAY))


def sent_since(store: Store, since: datetime) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE sent > ?", since))


def waiting(store: Store) -> int:
    return int(store.value("SELECT count(*) FROM letters WHERE state = 'waiting'"))


def undelivered(store: Store) -> list[Letter]:
    """The letters that have failed or bounced, or are still being tried while the others go."""
    return where(store, f"{UNDELIVERED} ORDER BY id")


def are_few(count: int, of: int) -> bool:
    """Whether so few of the letters are undelivered that the server is not to blame."""
    return count <= max(FEW, of // 4) and (count < of or of <= 1)


def went(store: Store, publication: int, queued_at: datetime, lenient: bool) -> datetime | None:
    """When the letters of a publication had gone, or None while they have not.

    Letters with a trouble of their own hold up nobody, unless they are most of those that could
    go: then the trouble is likelier ours. The committee may be `lenient` even then.
    """
    own = "FROM letters WHERE publication = ? AND state NOT IN ('resent', 'dropped')"
    hopeless = "state = 'failed' OR (state = 'bounced' AND no_such_address)"
    total, untried, delivered, possible, last_tried = store.execute(
        f"SELECT count(*), total(state = 'waiting' AND tried IS NULL), total(NOT {UNDELIVERED}),"
        f" total(NOT ({hopeless})), max(tried) {own}",
        publication,
    ).fetchall()[0]
    needed = max(possible - max(FEW, possible // 2), 1) if total > 1 and not lenient else 0
    if untried or delivered < needed:
        return None
    # A few late letters do not move the moment. More do, since their readers need their time too.
    enough = int(max(needed, delivered - FEW))
    sql = f"SELECT sent {own} AND state = 'sent' ORDER BY sent LIMIT 1 OFFSET ?"
    enough_had_gone = store.value(sql, publication, enough - 1) if enough > 0 else None
    return as_time(max(last_tried or "", enough_had_gone or "")) or queued_at


def send_again(
    store: Store, letter: Letter, raw: bytes, message_id: str, to: str, now: datetime
) -> None:
    """Queues a copy of a letter to the address `to`, and marks the letter itself as resent."""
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
