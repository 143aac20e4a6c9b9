"""The connection, transactions and numbered migrations."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import msgspec

from robot.basics.errors import RobotError
from robot.store import backups
from robot.store.identity import identity

T = TypeVar("T", bound=msgspec.Struct)
DATABASE = "robot.sqlite3"
MIGRATIONS = Path(__file__).parent / "migrations"
# With secure_delete, what is dropped or erased does not linger in the file's free pages.
_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "fullfsync = ON",  # without it macOS does not wait for the disk
    "foreign_keys = ON",
    "secure_delete = ON",
)


def _from_json(stored: bytes) -> Any:
    """Most of a log's lists are empty, and a large contest has a hundred thousand of them."""
    return [] if stored == b"[]" else {} if stored == b"{}" else json.loads(stored)


sqlite3.register_converter("JSON", _from_json)


class Damaged(RobotError):
    """The file is no sound database."""


class Store:
    """The database in a data folder, which is created or migrated when it is opened.

    Each thread gets its own connection, so readers never wait for a writer.
    """

    is_scratch = False  # a rehearsal's copy: its letters are not worded, and nothing is logged

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / DATABASE
        self._local = threading.local()
        # SQLite makes a waiting writer sleep and poll, so a busy thread would starve the one that
        # must note a sent letter at once.
        self._writing = threading.Lock()
        try:
            if self.path.exists():
                schema_version(self.path)
            else:
                folder.mkdir(parents=True, exist_ok=True)
                self.path.touch(0o600)
            folder.chmod(0o700)
            self._migrate()
        except (OSError, sqlite3.Error) as error:
            if type(error) is sqlite3.DatabaseError:
                raise Damaged(_how_to_mend(self.path, error)) from None
            raise RobotError(
                f"The data folder {folder} cannot be used: {error}. Check that the disk has "
                "room and that the folder belongs to the user who runs the robot."
            ) from None

    @property
    def connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self._local.connection = self._connect(self.path)
        connection: sqlite3.Connection = self._local.connection
        return connection

    def _connect(self, path: Path | str) -> sqlite3.Connection:
        db = sqlite3.connect(
            path, timeout=60, detect_types=sqlite3.PARSE_DECLTYPES, isolation_level=None
        )
        db.row_factory = sqlite3.Row
        db.create_function("mail_identity", 1, identity)  # for a migration
        for pragma in _PRAGMAS:
            db.execute(f"PRAGMA {pragma}")
        return db

    def close(self) -> None:
        if hasattr(self._local, "connection"):
            self._local.connection.close()
            del self._local.connection

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Writes all that is done inside it, or nothing. One inside another joins the outer one."""
        db = self.connection
        if db.in_transaction:
            yield
            return
        with self._writing:
            db.execute("BEGIN IMMEDIATE")
            try:
                yield
                db.execute("COMMIT")
            finally:
                db.rollback()

    @contextmanager
    def without_waiting_for_the_disk(self) -> Iterator[None]:
        """A quick transaction, which outlives a crash of the robot but perhaps not a power cut."""
        self.execute("PRAGMA synchronous = NORMAL")
        try:
            with self.transaction():
                yield
        finally:
            self.execute("PRAGMA synchronous = FULL")

    def execute(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self.connection.execute(sql, [_bind(value) for value in values])

    def value(self, sql: str, *values: object) -> Any:
        """The first column of a query's first row, or None."""
        rows = self.execute(sql, *values).fetchall()
        return rows[0][0] if rows else None

    def select(self, kind: type[T], table: str, where: str, *values: object) -> list[T]:
        """The rows that meet a condition, as structs whose fields name the columns."""
        names = kind.__struct_fields__
        rows = self.execute(f"SELECT {', '.join(names)} FROM {table} WHERE {where}", *values)
        # dict(row) would search the row's names once for each of its columns.
        records = [dict(zip(names, row, strict=True)) for row in rows]
        return msgspec.convert(records, list[kind], strict=False)  # type: ignore[valid-type]

    def insert(
        self,
        table: str,
        record: msgspec.Struct | None = None,
        replacing: bool = False,
        **columns: object,
    ) -> int:
        """Adds a row with the record's fields and any further columns, and returns its id."""
        columns = {**(msgspec.structs.asdict(record) if record else {}), **columns}
        if not columns.get("id"):  # then SQLite gives the next
            columns.pop("id", None)
        names, marks = ", ".join(columns), ", ".join("?" * len(columns))
        sql = f"{'REPLACE' if replacing else 'INSERT'} INTO {table} ({names}) VALUES ({marks})"
        return self.execute(sql, *columns.values()).lastrowid or 0

    def update(self, table: str, id: int, **columns: object) -> None:
        names = ", ".join(f"{name} = ?" for name in columns)
        with self.transaction():
            self.execute(f"UPDATE {table} SET {names} WHERE id = ?", *columns.values(), id)

    def get(self, key: str) -> str:
        """A value from `state`, the table of small named values, or "" if it is not set."""
        return self.value("SELECT value FROM state WHERE key = ?", key) or ""

    def get_json(self, key: str) -> Any:
        return json.loads(self.get(key) or "null")

    def get_time(self, key: str) -> datetime | None:
        return as_time(self.get(key))

    def set(
        self, key: str, value: str | datetime | list[Any] | dict[str, Any] | msgspec.Struct
    ) -> None:
        self.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", key, value)

    def _migrate(self) -> None:
        scripts = sorted(MIGRATIONS.glob("*.sql"))
        self._back_up_if_older_than(len(scripts))
        for number, script in enumerate(scripts, 1):
            if self.value("PRAGMA user_version") >= number:
                continue
            with self.transaction():
                if self.value("PRAGMA user_version") < number:  # another process may have won
                    for statement in script.read_text(encoding="utf-8").split(";\n"):
                        self.execute(statement)
                    self.execute(f"PRAGMA user_version = {number}")

    def _back_up_if_older_than(self, latest: int) -> None:
        self.execute("BEGIN")  # another process may be migrating, and must not change what we see
        try:
            if 0 < (schema := self.value("PRAGMA user_version")) < latest:
                backups.make_before_upgrade(self.connection, self.folder, schema)
        finally:
            self.connection.rollback()


def _how_to_mend(path: Path, error: sqlite3.Error) -> str:
    latest = next(iter(backups.made_by_the_robot(path.parent)), "FILE")
    return f'{path} is damaged ({error}). Put a backup in place with: logrobot restore "{latest}"'


def read_only(path: Path) -> sqlite3.Connection:
    """Opens a database for reading only.

    Its address has no host, which SQLite would refuse for a Windows network drive.
    """
    return sqlite3.connect(f"file:{quote(os.fsencode(path.resolve()))}?mode=ro", uri=True)


def schema_version(path: Path) -> int:
    """How many migrations a database has had, found without writing to it.

    It refuses a database that a newer release wrote.
    """
    with closing(read_only(path)) as db:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > len(list(MIGRATIONS.glob("*.sql"))):
        raise RobotError(
            f"{path} was written by a newer logrobot, and is left untouched. Upgrade logrobot."
        )
    return version


def as_time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _bind(value: object) -> object:
    if isinstance(value, datetime):  # one fixed form, so that SQL can compare times as text
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, list | dict | msgspec.Struct):
        return msgspec.json.encode(value).decode()
    return value
