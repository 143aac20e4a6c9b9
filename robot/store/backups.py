"""Copies of the database: those that a person asks for, and those that the robot makes itself."""

import os
import re
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from robot.basics.errors import RobotError
from robot.machine.files import move, remove

FOLDER = "backups"  # in the data folder
KEPT_DAILY = 7
_DAILY, _BEFORE_UPGRADE = "daily", "before-upgrade"
_KEPT = {_DAILY: KEPT_DAILY, _BEFORE_UPGRADE: 3}
_NUMBER = re.compile(r"-no-([0-9]+)\.sqlite3$")
_SPARE_BYTES = 100 * 1024 * 1024  # a backup must not take the room that logs need
# A backup is kept for longer than the club's other mail may be.
_DROP_OTHER_MAIL = (
    "UPDATE mails SET raw = x'', sender = '', subject = '', contest = '', {deed} state = 'dropped'"
    " WHERE state = 'other' AND seen IS NOT NULL"
)


def copy(db: sqlite3.Connection, target: Path, with_other_mail: bool = False) -> None:
    """Copies the database to a file, which is then there whole or not at all."""
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        remove(draft)
        draft.touch(0o600)
        with closing(sqlite3.connect(draft)) as twin:
            db.backup(twin)
            twin.execute("PRAGMA journal_mode = DELETE")  # one file, with nothing beside it
            if not with_other_mail:
                _drop_other_mail(twin)
        move(draft, target)
    finally:
        remove(draft)


def make_daily(db: sqlite3.Connection, data: Path, now: datetime) -> None:
    """Makes today's backup, unless it is there already."""
    latest = _of_kind(data / FOLDER, _DAILY)[:1]
    if latest and f"{now:%Y-%m-%d}" in latest[0].name:
        return
    _remove_unfinished(data)
    pages, size = (db.execute(f"PRAGMA page_{what}").fetchone()[0] for what in ("count", "size"))
    # Leaving out the other mail rewrites the copy, which takes its size once more.
    if shutil.disk_usage(data).free < 2 * pages * size + _SPARE_BYTES:
        raise RobotError("The disk has no room for today's backup. Make room.")
    _make(db, data, _DAILY, f"{now:%Y-%m-%d}")


def make_before_upgrade(db: sqlite3.Connection, data: Path, schema: int) -> None:
    """Makes a backup before a migration, which the release that wrote the database can open."""
    _make(db, data, _BEFORE_UPGRADE, f"of-schema-{schema}")


def made_by_the_robot(data: Path) -> list[Path]:
    """The robot's own backups: the daily ones first, and of each kind the latest first."""
    return [*_of_kind(data / FOLDER, _DAILY), *_of_kind(data / FOLDER, _BEFORE_UPGRADE)]


def replace_all(db: sqlite3.Connection, data: Path, now: datetime) -> None:
    """Replaces the robot's own backups with a new one, so that none keeps what was erased."""
    earlier = made_by_the_robot(data)
    for path in earlier:
        remove(path)
    if earlier:
        _make(db, data, _DAILY, f"{now:%Y-%m-%d}")


def _make(db: sqlite3.Connection, data: Path, kind: str, label: str) -> None:
    """Makes the next backup of a kind, and removes the oldest.

    Backups are ordered by number, since a clock that was once wrong would spoil an order by date.
    """
    earlier = _of_kind(data / FOLDER, kind)
    number = _number_of(earlier[0]) + 1 if earlier else 1
    (data / FOLDER).mkdir(mode=0o700, exist_ok=True)
    copy(db, data / FOLDER / f"{kind}-{label}-no-{number}.sqlite3")
    for path in earlier[_KEPT[kind] - 1 :]:
        remove(path)


def _of_kind(folder: Path, kind: str) -> list[Path]:
    """The backups of one kind, the latest first."""
    return sorted(filter(_number_of, folder.glob(f"{kind}-*")), key=_number_of, reverse=True)


def _number_of(path: Path) -> int:
    found = _NUMBER.search(path.name)
    return int(found[1]) if found else 0


def _remove_unfinished(data: Path) -> None:
    """Removes the half-written backups that a computer leaves when it is switched off."""
    for path in (data / FOLDER).glob(f".{_DAILY}-*.part*"):
        remove(path)


def _drop_other_mail(db: sqlite3.Connection) -> None:
    """Empties the club's other mail in a copy, which may have an earlier release's tables."""
    columns = {row[1] for row in db.execute("PRAGMA table_info(mails)")}
    if "seen" in columns:
        with db:
            db.execute(_DROP_OTHER_MAIL.format(deed="deed = NULL," * ("deed" in columns)))
        db.execute("VACUUM")
