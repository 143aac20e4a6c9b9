"""A copy of the store in memory, on which anything can be tried."""

import sqlite3
import threading

from robot.store import mails
from robot.store.db import Store

# What is large, and has no bearing on which letters follow, is left out.
_MAY_BE_READ_AGAIN = (*mails.OPEN, "failed")
_IN_ITS_PLACE = {
    ("mails", "raw"): f"iif(state IN {_MAY_BE_READ_AGAIN}, raw, x'')",
    ("letters", "raw"): "iif(length(raw), x'2d', x'')",
    ("sheets", "diploma"): "NULL",
}
_ONLY = {"places": "state IN ('unread', 'vanished')"}


class Scratch(Store):
    """A store in memory with a copy of the real one's rows.

    Only the thread that made it may use it.
    """

    is_scratch = True

    def __init__(self, real: Store) -> None:
        self.folder, self.path = real.folder, real.path
        self._local, self._writing = threading.local(), threading.Lock()
        source, copy = real.connection, self._connect(":memory:")
        copy.execute("PRAGMA foreign_keys = OFF")
        source.execute("SAVEPOINT copying")  # all tables as they are at one moment
        try:
            _copy(source, copy)
        finally:
            source.execute("RELEASE copying")
        self._local.connection = copy


def _copy(source: sqlite3.Connection, copy: sqlite3.Connection) -> None:
    tables_first = "SELECT type, name, sql FROM sqlite_master WHERE sql NOTNULL ORDER BY type != ?"
    copy.execute("BEGIN")
    for kind, name, definition in source.execute(tables_first, ["table"]).fetchall():
        if name.startswith("sqlite_"):
            continue
        copy.execute(definition)
        if kind == "table":
            columns = [row["name"] for row in source.execute(f"PRAGMA table_info({name})")]
            # The plus keeps JSON from being decoded on the way.
            values = ", ".join(_IN_ITS_PLACE.get((name, c), f'+"{c}"') for c in columns)
            rows = source.execute(f"SELECT {values} FROM {name} WHERE {_ONLY.get(name, 1)}")
            copy.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})", rows)
    copy.execute("COMMIT")
