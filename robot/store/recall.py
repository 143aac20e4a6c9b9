"""Carries over a restore what entrants have been told, if the replaced database can be read.

Mail that came after the backup is then read again without being answered again. Once it has all
been read, each log gets back what its sender last heard, and only the difference is told.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import msgspec

from robot.store import facts, mails
from robot.store.db import Store

_NOT_OWED = "sender NOT IN (SELECT recipient FROM letters WHERE state = 'waiting')"


def remember(store: Store, replaced: Path) -> None:
    rows: list[tuple[str, str | None]] = []
    with suppress(sqlite3.Error), closing(sqlite3.connect(replaced)) as old:
        answered = f"state IN ('done', 'noted') AND {_NOT_OWED}"
        rows += old.execute(f"SELECT fingerprint, NULL FROM mails WHERE {answered}").fetchall()
        rows += old.execute(f"SELECT code, told FROM versions WHERE {_NOT_OWED}").fetchall()
        rows += old.execute("SELECT key, told FROM recalled").fetchall()  # a restore of a restore
        # Letters that the backup has yet to send went long ago.
        for (message_id,) in old.execute("SELECT message_id FROM letters WHERE state = 'sent'"):
            sql = "UPDATE letters SET state = 'sent', tried = created, sent = created"
            store.execute(f"{sql} WHERE message_id = ? AND state = 'waiting'", message_id)
    for key, told in rows:
        store.execute("INSERT OR REPLACE INTO recalled VALUES (?, ?)", key, told)


def is_pending(store: Store) -> bool:
    return bool(store.value("SELECT 1 FROM recalled LIMIT 1"))


def was_answered(store: Store, mail: int) -> bool:
    sql = "SELECT 1 FROM recalled JOIN mails ON key = fingerprint WHERE id = ?"
    return bool(store.value(sql, mail))


def forget(store: Store, code: str) -> None:
    """The sender has heard something newer."""
    store.execute("DELETE FROM recalled WHERE key = ?", code)


def finish(store: Store) -> None:
    restored, read_until = store.get_time("restored"), mails.read_until(store)
    unread = mails.in_state(store, "new", *mails.COMMANDS, limit=1)
    if not is_pending(store) or unread or not read_until or (restored and read_until < restored):
        return
    with store.transaction():
        for code, recalled in store.execute("SELECT * FROM recalled WHERE told NOTNULL").fetchall():
            if version := facts.version_by_code(store, code):
                told = msgspec.convert(recalled, facts.Told)
                count = max(told.letters, version.told.letters if version.told else 0)
                store.update(
                    "versions", version.id, told=msgspec.structs.replace(told, letters=count)
                )
        store.execute("DELETE FROM recalled")
