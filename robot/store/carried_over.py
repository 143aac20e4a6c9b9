"""Keeps a restore from answering or obeying the same mail twice.

What was told and obeyed is carried over from the replaced database, if that can be read. Mail that
came after the backup is then read again without being answered again. Once it has all been read,
each log gets back what its sender last heard, and only the difference is told.
"""

import sqlite3
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from robot.store import facts, mails
from robot.store.db import Store
from robot.store.deeds import Deed
from robot.store.identity import Known
from robot.store.mails import StoredMail

# One of these keys is there until all the mail is read again. It is "blind" if the replaced
# database could not be read, or was not this one at a later time.
_PENDING, _BLIND = "pending", "blind"
_DECIDED, _UPLOADED = "decided", "uploaded"
# Without what a restore's own hold overtakes, and what comes back with the files and the mail.
_DECISIONS = """SELECT contest, verb, station, who FROM decisions
    WHERE id > 0 AND verb NOT IN ('release', 'adopt', 'answer') ORDER BY id"""
_UPLOADS = """SELECT contest, call, sender, code FROM versions
    WHERE door = 'web' AND state != 'rejected' AND sender != '' ORDER BY id"""
_NOT_OWED = "sender NOT IN (SELECT recipient FROM letters WHERE state = 'waiting')"


class Decided(NamedTuple):
    """A decision of the replaced database, with enough to name it to the committee."""

    contest: str
    verb: str
    station: str
    who: str


class Upload(NamedTuple):
    """A log that the replaced database had from the form."""

    contest: str
    call: str
    sender: str
    code: str


def remember(store: Store, replaced: Path | None) -> None:
    """Copies into a restored store what the `replaced` database had told and obeyed."""
    rows: list[tuple[str, str | None]] = []
    is_later = False
    with suppress(sqlite3.Error), closing(sqlite3.connect(replaced or ":memory:")) as old:
        answered = f"state IN ('done', 'noted', 'dropped') AND {_NOT_OWED}"
        rows += old.execute(f"SELECT fingerprint, NULL FROM mails WHERE {answered}").fetchall()
        rows += old.execute(f"SELECT code, told FROM versions WHERE {_NOT_OWED}").fetchall()
        for key, sql in ((_DECIDED, _DECISIONS), (_UPLOADED, _UPLOADS)):
            rows.append((key, msgspec.json.encode(old.execute(sql).fetchall()).decode()))
        rows += old.execute("SELECT key, told FROM recalled").fetchall()  # a restore of a restore
        _settle_letters_that_have_gone(store, old)
        rows += _deeds(old)
        rows += _lost_mails(store, old)
        is_later = _take_over_the_keys(store, old)
        if is_later:
            _take_over_the_mail(store, old)
    rows.append((_PENDING if is_later else _BLIND, None))
    for key, told in rows:
        store.execute("INSERT OR REPLACE INTO recalled VALUES (?, ?)", key, told)


def _settle_letters_that_have_gone(store: Store, old: sqlite3.Connection) -> None:
    """Marks the letters that wait in the backup, but were sent or dropped after it was made."""
    gone = "SELECT message_id, state FROM letters WHERE state IN ('sent', 'dropped')"
    for message_id, state in old.execute(gone):
        sql = "UPDATE letters SET state = ?, tried = created, sent = created"
        store.execute(f"{sql} WHERE message_id = ? AND state = 'waiting'", state, message_id)


def _deeds(old: sqlite3.Connection) -> list[tuple[str, str | None]]:
    """A row for each mail that may have been a command, with the record of what it did.

    An earlier release kept no such record.
    """
    has_deeds = any(row[1] == "deed" for row in old.execute("PRAGMA table_info(mails)"))
    dealt_with = "state = 'dropped' OR (state = 'done' AND contest != '')"
    sql = f"SELECT 'deed ' || fingerprint, {'deed' if has_deeds else 'NULL'} FROM mails"
    return old.execute(f"{sql} WHERE {dealt_with}").fetchall()


def _lost_mails(store: Store, old: sqlite3.Connection) -> list[tuple[str, str | None]]:
    """What the mail since the backup is known by, since it may come back in another encoding."""
    columns = {row[1] for row in old.execute("PRAGMA table_info(mails)")}
    names = [name for name in Known.__struct_fields__ if name in columns]
    sql = f"SELECT {', '.join(names)} FROM mails WHERE state != 'new' AND outcome != ?"
    rows: list[tuple[str, str | None]] = []
    for row in old.execute(sql, [mails.COPY]):
        mail = {name: value for name, value in zip(names, row, strict=True) if value is not None}
        if not mails.by_fingerprint(store, mail["fingerprint"]):
            rows.append((f"mail {mail['fingerprint']}", msgspec.json.encode(mail).decode()))
    return rows


def _take_over_the_keys(store: Store, old: sqlite3.Connection) -> bool:
    """Copies the committee's keys from `old`, if that is this database at a later time.

    Returns whether it is. Keys that were changed must stay changed.
    """
    state = dict(old.execute("SELECT key, value FROM state").fetchall())
    is_ours = state.get("code secret") == store.get("code secret")
    if not is_ours or state.get("clock", "") < store.get("clock"):
        return False
    for key, value in state.items():
        if key == "committee secret" or key.startswith("key turn "):
            store.set(key, value)
    return True


def _take_over_the_mail(store: Store, old: sqlite3.Connection) -> None:
    """Copies the entrants' mail since the backup, for the mailbox may have lost it.

    Commands are not copied: one that is no longer in the mailbox is named to the committee instead.
    """
    names = ("fingerprint", "identity", "folder", "size", "raw", "arrived", "seen")
    of_a_contest = "state IN ('new', 'stray') OR (state IN ('done', 'noted') AND contest != '')"
    sql = f"SELECT {', '.join(names)} FROM mails WHERE ({of_a_contest}) AND length(raw)"
    for row in old.execute(f"{sql} AND deed IS NULL AND outcome != ? ORDER BY id", [mails.COPY]):
        if not mails.by_fingerprint(store, row[0]):
            store.insert("mails", None, False, **dict(zip(names, row, strict=True)))


def lost_mails(store: Store) -> list[Known]:
    """The mails that the replaced database had dealt with, and the backup lacked."""
    rows = store.execute("SELECT told FROM recalled WHERE key GLOB 'mail *'")
    return [msgspec.convert(told, Known) for (told,) in rows]


def deed_of(store: Store, mail: StoredMail) -> Deed | None:
    """What this mail did before the restore, if that is known."""
    found = store.value("SELECT told FROM recalled WHERE key = ?", f"deed {mail.fingerprint}")
    return msgspec.convert(found, Deed) if found else None


def may_have_been_obeyed(store: Store, mail: StoredMail) -> bool:
    """Whether a mail may have been obeyed before the restore, with nothing to show what it did."""
    sql, restored = "SELECT 1 FROM recalled WHERE key IN (?, ?)", store.get_time("restored")
    is_older = restored is not None and mail.arrived < restored
    return is_older and bool(store.value(sql, _BLIND, f"deed {mail.fingerprint}"))


def lost_decisions(store: Store) -> list[Decided]:
    """The decisions of the replaced database that the mail, read again, has not brought back."""
    before = Counter(Decided(*row) for row in _of_a_later_time(store, _DECIDED))
    now = Counter(Decided(*row) for row in store.execute(_DECISIONS))
    return list((before - now).elements())


def lost_uploads(store: Store) -> list[Upload]:
    """The logs that came through the form since the backup. No mail brings them back."""
    before = (Upload(*row) for row in _of_a_later_time(store, _UPLOADED))
    return [upload for upload in before if not facts.version_by_code(store, upload.code)]


def _of_a_later_time(store: Store, key: str) -> list[list[str]]:
    """Rows of the replaced database, if that was this one."""
    if not store.value("SELECT 1 FROM recalled WHERE key = ?", _PENDING):
        return []
    return store.value("SELECT told FROM recalled WHERE key = ?", key) or []


def is_pending(store: Store) -> bool:
    """Whether a restore has not been finished yet."""
    return bool(store.value("SELECT 1 FROM recalled LIMIT 1"))


def was_answered(store: Store, mail: int) -> bool:
    """Whether this mail was answered before the restore."""
    sql = "SELECT 1 FROM recalled JOIN mails ON key = fingerprint WHERE id = ?"
    return bool(store.value(sql, mail))


def forget(store: Store, code: str) -> None:
    """Forgets what a log's sender was told before the restore, since a newer letter has gone."""
    store.execute("DELETE FROM recalled WHERE key = ?", code)


def is_all_read(store: Store) -> bool:
    """Whether a restore's mail has been read again, and it only remains to `finish`."""
    if not is_pending(store):
        return False
    restored, read_until = store.get_time("restored"), mails.read_until(store)
    unread = mails.in_state(store, "new", *mails.COMMANDS, limit=1)
    return not unread and read_until is not None and read_until >= (restored or read_until)


def finish(store: Store) -> None:
    """Gives each log back what its sender was last told, and so ends the restore."""
    with store.transaction():
        for code, recalled in store.execute("SELECT * FROM recalled WHERE told NOTNULL").fetchall():
            if version := facts.version_by_code(store, code):
                told = msgspec.convert(recalled, facts.Told)
                count = max(told.letters, version.told.letters if version.told else 0)
                store.update(
                    "versions", version.id, told=msgspec.structs.replace(told, letters=count)
                )
        store.execute("DELETE FROM recalled")
