"""Finds every file in a mail, through archives, forwarded mails and winmail.dat."""

import bz2
import gzip
import io
import logging
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from email.message import Message
from typing import IO, Any

from robot.formats import limits
from robot.formats.files.contents import Contents, File
from robot.formats.files.decode import decode
from robot.formats.files.foreign import foreign_kind
from robot.formats.limits import UNPACKED_BYTES
from robot.formats.log.model import NotALog
from robot.mail import message
from robot.mail.limits import MAIL_BYTES
from robot.prose.plain import html_to_text, unflow
from robot.text.outside import one_line

NESTING = 8

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_TNEF = b"\x78\x9f\x3e\x22"
_BROKEN = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, OSError, EOFError)
_UNOPENED = (*_BROKEN, RuntimeError, ValueError, OverflowError, IndexError)  # or it has a password
_MAIL = re.compile(rb"(?im)^(?:from|received|mime-version|message-id|return-path): ")
_NO_CONTENT = re.compile(r"(?i)(^|/)(__MACOSX/|\._|\.DS_Store|Thumbs\.db)|\.(p7s|vcf|asc|sig|ics)$")

logging.getLogger("tnefparse").setLevel(logging.CRITICAL)


def is_mail(data: bytes) -> bool:
    """Whether a file is a saved mail, and not a log with such a line in its header."""
    head = re.split(rb"\r?\n\r?\n", data[:65536], maxsplit=1)[0]
    return bool(_MAIL.search(head)) and not re.search(rb"(?im)^(QSO:|START-OF-LOG|\[REG)", head)


def open_file(name: str, data: bytes) -> Contents:
    """The contents of a file that may be a saved mail, an archive or a log."""
    if is_mail(data) or name.lower().endswith(".eml"):
        contents = unpack_mail(data, len(data))
        contents.subject = message.read_envelope(data).subject
        return contents
    return unpack_file(name or "log", data)


def unpack_mail(raw: bytes, size: int) -> Contents:
    """The text and the files of a mail.

    `size` is the server's figure, since of a mail that is too large only the top is at hand.
    """
    if size > MAIL_BYTES:
        return Contents(refused=NotALog("mail_too_big", limit=MAIL_BYTES >> 20).problem)
    return _within_limits(lambda unpacker: unpacker.part(message.parse(raw), 0, own=True))


def text_of_mail(raw: bytes) -> Contents:
    """Only the text, for a mail whose files cannot be opened."""
    return _within_limits(
        lambda unpacker: unpacker.part(message.parse(raw), 0, own=True), with_files=False
    )


def unpack_file(name: str, data: bytes) -> Contents:
    """The files in an archive, or the file itself if it is none."""
    if len(data) > limits.FILE_BYTES:
        return Contents(refused=NotALog("file_too_big", limit=limits.FILE_BYTES >> 20).problem)
    return _within_limits(lambda unpacker: unpacker.file(File(one_line(name, 100), data), 0))


def unpack_collection(name: str, data: bytes, most: int) -> list[tuple[str, Contents]]:
    """Each file of an archive of many people's logs, opened by itself and with its name.

    Any other file is a collection of one.
    """
    try:
        members = _Unpacker(True, most).members(File(name, data))
    except NotALog as error:
        return [(name, Contents(refused=error.problem))]
    except _UNOPENED:
        members = None  # `open_file` says why
    wanted = (one for one in members or [(name, data)] if not _NO_CONTENT.search(one[0]))
    named = [(one_line(re.split(r"[/\\]", path)[-1], 100), content) for path, content in wanted]
    room, opened = UNPACKED_BYTES, []
    for member, content in named:
        contents = open_file(member, content)
        room -= sum(len(file.data) for file in contents.files)
        if room < 0:
            too_big = NotALog("archive_too_big", limit=UNPACKED_BYTES >> 20)
            return [(name, Contents(refused=too_big.problem))]
        if contents.bodies or len(contents.files) < 2:
            opened.append((member, contents))
        else:  # an archive within the archive
            opened += [(file.name or member, Contents(files=[file])) for file in contents.files]
    return opened


def _within_limits(work: Callable[["_Unpacker"], None], with_files: bool = True) -> Contents:
    unpacker = _Unpacker(with_files)
    try:
        work(unpacker)
    except NotALog as error:
        return Contents(refused=error.problem)
    return unpacker.contents


class _Unpacker:
    """Collects the contents of one mail or file, within limits on size, number and depth."""

    def __init__(self, with_files: bool, most_members: int = message.PARTS) -> None:
        self.contents, self._with_files, self._most_members = Contents(), with_files, most_members
        self._bytes_left, self._files_left = UNPACKED_BYTES, message.PARTS

    def part(self, part: Message, depth: int, own: bool) -> None:
        """Takes in one part of a mail. It is the sender's `own` unless it was forwarded."""
        payload = part.get_payload()
        if isinstance(payload, list):
            forwarded = part.get_content_maintype() == "message"
            for inner in payload:
                if isinstance(inner, Message) and forwarded:
                    self._forwarded(inner, depth)
                elif isinstance(inner, Message):
                    self.part(inner, self._deeper(depth, 0), own)
            return
        data, charset = part.get_payload(decode=True), _parameter(part.get_content_charset)
        if not isinstance(data, bytes):
            return
        name = message.header_text(_parameter(part.get_filename))
        kind = part.get_content_type()
        inline = not name and part.get_content_disposition() != "attachment"
        if not (inline and kind in ("text/plain", "text/html")) or foreign_kind(data):
            self.file(File(one_line(name, 100), data, charset), depth)
            return
        text = message.declared(data[: limits.LOG_BYTES + 4], charset)
        if kind == "text/html":
            text = html_to_text(text)
        elif _parameter(lambda: part.get_param("format")).lower() == "flowed":
            text = unflow(text, _parameter(lambda: part.get_param("delsp")).lower() == "yes")
        if own:
            self.contents.bodies.append(text)
        else:
            self.contents.files.append(File("", text.encode()))

    def file(self, file: File, depth: int) -> None:
        self._files_left -= 1
        if self._files_left < 0:
            raise NotALog("too_many_parts", limit=message.PARTS)
        if _NO_CONTENT.search(file.name) or not self._with_files:
            return
        data = file.data
        if is_mail(data):
            self._forwarded(message.parse(data), depth)
            return
        try:
            members = self.members(file)
        except _UNOPENED:
            self.contents.files.append(file._replace(fault=NotALog("broken_archive")))
            return
        if members is not None:
            for name, content in members:
                self.file(File(one_line(name, 100), content), self._deeper(depth))
        elif re.match(rb"(?i)\W*<(!doctype html|html|pre|div|meta|table|body)", data[:200]):
            text = html_to_text(decode(data[: limits.LOG_BYTES + 4], file.charset))
            self.contents.files.append(File(file.name, text.encode()))
        else:
            self.contents.files.append(file)

    def _forwarded(self, mail: Message, depth: int) -> None:
        files, before = self.contents.files, len(self.contents.files)
        self.part(mail, self._deeper(depth), own=False)
        sender = message.sender_of(mail)
        files[before:] = [file._replace(sender=file.sender or sender) for file in files[before:]]

    def members(self, file: File) -> list[tuple[str, bytes]] | None:
        """What an archive holds, or None when the file is no archive."""
        data = file.data
        if data.startswith(b"PK\x03\x04") and not foreign_kind(data):
            self._count(data.count(b"PK\x01\x02"))
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                infos = [info for info in archive.infolist() if not info.is_dir()]
                # The library unpacks these two without a bound on a single read.
                if any(i.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA) for i in infos):
                    raise ValueError("unusual compression")
                return [(info.filename, self._read(archive.open(info))) for info in infos]
        for signature, opener in _STREAMS.items():
            if data.startswith(signature):
                return [(file.name.rpartition(".")[0], self._read(opener(io.BytesIO(data))))]
        if data[257:262] == b"ustar":
            members = []
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
                for number, info in enumerate(tar):
                    self._count(number)
                    if info.isfile() and (stream := tar.extractfile(info)):
                        members.append((info.name, self._read(stream)))
            return members
        return _winmail(data) if data.startswith(_TNEF) else None

    def _read(self, stream: IO[bytes]) -> bytes:
        with stream:
            data = stream.read(self._bytes_left + 1)
        self._bytes_left -= len(data)
        if self._bytes_left < 0:
            raise NotALog("archive_too_big", limit=UNPACKED_BYTES >> 20)
        return data

    def _count(self, members: int) -> None:
        if members > self._most_members:
            raise NotALog("too_many_parts", limit=self._most_members)

    def _deeper(self, depth: int, by: int = 1) -> int:
        if depth + by > NESTING:
            raise NotALog("nested_too_deep", limit=NESTING)
        return depth + by


def _parameter(get: Callable[[], object]) -> str:
    try:
        value = get()
    except (ValueError, TypeError, LookupError):  # the library trips over broken RFC 2231 values
        return ""
    return value if isinstance(value, str) else ""


def _winmail(data: bytes) -> list[tuple[str, bytes]]:
    from tnefparse import TNEF

    # The library does not notice a truncated file, so walk its attributes' lengths first.
    position, count = 6, 0
    while position + 11 <= len(data) and (count := count + 1) < 50 * message.PARTS:
        position += 11 + int.from_bytes(data[position + 5 : position + 9], "little")
    if position > len(data) or data[position:].strip(b"\r\n\x00"):
        raise EOFError
    try:
        return [(str(a.long_filename()), bytes(a.data)) for a in TNEF(data).attachments]
    except Exception as error:  # it raises whatever a damaged file happens to cause
        raise ValueError from error
