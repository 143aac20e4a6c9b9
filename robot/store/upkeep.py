"""Backups, restoring, and erasing personal data."""

import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from robot.basics.errors import RobotError
from robot.machine.files import move
from robot.store import backups, messages
from robot.store.db import DATABASE, Store, read_only, schema_version
from robot.store.lock import only_robot
from robot.store.mails import KEPT_FOR


def backup(store: Store, target: Path) -> None:
    if target.exists():
        raise RobotError(f"{target} exists already. Choose another name.")
    backups.copy(store.connection, target)


def restore(source: Path, folder: Path, now: datetime) -> Path | None:
    """Puts a backup in place. Returns where the database that was there has been kept."""
    if not source.exists():
        raise RobotError(f"{source} was not found. Give the whole path of the backup's file.")
    try:
        if not source.is_file() or not schema_version(source):
            raise sqlite3.DatabaseError("no database of logrobot is there")
        with closing(read_only(source)) as db:
            if db.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
                raise sqlite3.DatabaseError("it is damaged")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with only_robot(folder):
                backups.copy(db, folder / "restored", with_other_mail=True)
                aside = _set_aside(folder, now)
                move(folder / "restored", folder / DATABASE)
                return aside
    except sqlite3.DatabaseError as error:
        raise RobotError(f"{source} cannot be restored: {error}. Try another backup.") from None


def is_erased(store: Store, contest: str) -> bool:
    return bool(store.get(f"erased {contest}"))


def erase(store: Store, contest: str, now: datetime, strays_before: datetime) -> None:
    """Erases a contest's personal data, and mail of no contest from before `strays_before`.

    Only the results tables stay, and the fingerprints that keep old mail out.
    """
    theirs = "contest = ? OR (contest = '' AND {} < ?)"
    with store.transaction():
        publications = "SELECT id FROM publications WHERE contest = ?"
        store.execute(f"DELETE FROM sheets WHERE publication IN ({publications})", contest)
        for table in ("versions", "decisions", "appeals"):
            store.execute(f"DELETE FROM {table} WHERE contest = ?", contest)
        store.execute(
            f"DELETE FROM letters WHERE {theirs.format('created')}", contest, strays_before
        )
        store.execute(
            "UPDATE mails SET raw = x'', sender = '', subject = '', outcome = 'erased',"
            f" deed = NULL, state = 'done' WHERE state != 'new' AND ({theirs.format('arrived')})"
            " AND NOT (state = 'stray' AND arrived > ?)",  # its contest's file may yet come
            contest,
            strays_before,
            now - KEPT_FOR,
        )
        messages.erase(store, contest)
        store.set(f"erased {contest}", now)
    leave_no_trace(store)


def forget_contest(store: Store, contest: str) -> None:
    """Removes a contest as if it had never been there.

    It is only for a club without mail, which has told nobody of it.
    """
    of_it = "IN (SELECT id FROM {} WHERE contest = ?)".format
    with store.transaction():
        endings = "SELECT 'ending ' || id FROM publications WHERE contest = ?1"
        own_keys = "'place of ' || ?1, 'unread files ' || ?1, 'told until ' || ?1"
        store.execute(f"DELETE FROM state WHERE key IN ({endings}) OR key IN ({own_keys})", contest)
        store.execute(f"DELETE FROM sheets WHERE publication {of_it('publications')}", contest)
        store.execute(f"DELETE FROM conversions WHERE version {of_it('versions')}", contest)
        store.execute(f"DELETE FROM rule_files WHERE rules {of_it('rules')}", contest)
        for table in ("versions", "decisions", "appeals", "publications", "notices", "rules"):
            store.execute(f"DELETE FROM {table} WHERE contest = ?", contest)
        store.execute("DELETE FROM contests WHERE id = ?", contest)
    leave_no_trace(store)


def leave_no_trace(store: Store) -> None:
    """Rewrites the database and its journal, in which deleted rows would otherwise stay."""
    store.execute("VACUUM")
    store.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _set_aside(folder: Path, now: datetime) -> Path | None:
    """Renames the database that a restore replaces, and returns its new path."""
    if not (folder / DATABASE).exists():
        return None
    aside = folder / f"before-restore-{now:%Y%m%d-%H%M%S-%f}.sqlite3"
    for ending in ("", "-wal", "-shm"):
        if (path := folder / f"{DATABASE}{ending}").exists():
            move(path, Path(f"{aside}{ending}"))
    return aside
