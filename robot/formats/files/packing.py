"""Checks and unpacks the zip archive that a workbook or a document is packed in."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from robot.formats import limits
from robot.formats.log.model import NotALog

BROKEN = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
    OSError,
)
_MOST_MEMBERS = 2000
_TIGHTEST = 200  # a large sheet packs to a fiftieth of its size, and a bomb to a thousandth
_PIECE = 1 << 18  # bytes


def check_packing(data: bytes) -> None:
    """Refuses a plain zip bomb by its own list of contents, before anything is unpacked."""
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise NotALog("too_many_parts", limit=_MOST_MEMBERS)
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except BROKEN:
        raise NotALog("broken_file") from None
    unpacked = sum(member.file_size for member in members)
    if unpacked > max(limits.UNPACKED_BYTES, _TIGHTEST * len(data)):
        raise NotALog("archive_too_big", limit=limits.UNPACKED_BYTES >> 20)
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise NotALog("broken_file")


def pieces_of(archive: zipfile.ZipFile, name: str, end: re.Pattern[bytes]) -> Iterator[bytes]:
    """Reads a member in pieces, of which all but the last finish with a match of `end`."""
    piece = b""
    with archive.open(name) as member:
        while more := member.read(_PIECE):
            found = end.search(more) if piece else None
            if found:
                yield piece + more[: found.end()]
            piece = more[found.end() :] if found else piece + more
            if len(piece) > 4 * limits.LOG_BYTES:
                raise NotALog("broken_file")
    yield piece
