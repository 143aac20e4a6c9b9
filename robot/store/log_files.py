"""The file of each version as it came, and the plain log that was made of it."""

import gzip

from robot.store.db import Store

_PACKED_FROM = 6 << 20  # bytes; only a whole logbook is so large
_GZIP = b"\x1f\x8b"  # no log begins so, since archives are unpacked before they are read


def to_store(data: bytes) -> bytes:
    """A file's bytes as they are stored: compressed, if they are very many."""
    return gzip.compress(data, 1, mtime=0) if len(data) > _PACKED_FROM else data


def data_of(store: Store, version: int) -> bytes:
    """A version's file, as it came."""
    data = bytes(store.value("SELECT data FROM versions WHERE id = ?", version))
    return gzip.decompress(data) if data.startswith(_GZIP) else data


def copies_of(store: Store, version: int) -> list[int]:
    """The ids of this version and of the others in its contest that have the same file."""
    same = "(contest, data) = (SELECT contest, data FROM versions WHERE id = ?)"
    return [id for (id,) in store.execute(f"SELECT id FROM versions WHERE {same}", version)]


def replace(store: Store, version: int, data: bytes) -> None:
    store.execute("UPDATE versions SET data = ?, charset = '' WHERE id = ?", data, version)


def conversion(store: Store, version: int, rules: str) -> str | None:
    """The plain log that was made of a version's file under these rules, as JSON."""
    sql = "SELECT made FROM conversions WHERE version = ? AND rules = ?"
    made: str | None = store.value(sql, version, rules)
    return made


def keep_conversion(store: Store, version: int, rules: str, made: str) -> None:
    """Stores the plain log, unless the version was erased while its file was being read."""
    sql = "REPLACE INTO conversions SELECT id, ?, ? FROM versions WHERE id = ? AND NOT erased"
    with store.transaction():
        store.execute(sql, rules, made, version)
