"""Reads a posted form as it streams in, so that a file too large costs none of the other fields."""

import asyncio
import base64
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect, Request

from robot.mail.limits import MAIL_BYTES
from robot.text.outside import one_line
from robot.web.desk.form import Fields, Upload

_SECONDS = 120
_STRANGERS_BYTES = 256 * 1024
_READ_AT_ALL = 8  # times the room for files, to get at the fields behind one that is too large
_MOST_FIELDS = 10_000  # a paper log has about ten for each QSO


@dataclass
class Received:
    """As much of a form as could be read."""

    form: Fields = field(default_factory=Fields)
    uploads: dict[str, Upload] = field(default_factory=dict)
    files: dict[str, list[Upload]] = field(default_factory=dict)  # where a field takes several
    dropped: list[str] = field(default_factory=list)  # the fields whose files were too large
    trouble: str = ""  # why the rest of the form was not read

    def add_text(self, name: str, text: str) -> None:
        self.form[name] = re.sub(r"\r\n?", "\n", text)


class _TooBig(Exception):
    pass


async def receive(request: Request, is_a_members: Callable[[Fields], bool], room: int) -> Received:
    """Reads the request's form. `room` is for all its files together, in bytes.

    A stranger's form must be small, and `is_a_members` judges whose it is by the fields so far.
    """
    received, size = Received(), 0
    kind, options = parse_options_header(request.headers.get("content-type", ""))
    try:
        is_multipart = kind == b"multipart/form-data"
        boundary = options.get(b"boundary", b"")
        reader = _Parts(received, boundary, room) if is_multipart else _Pairs(received)
        async with asyncio.timeout(_SECONDS):
            async for chunk in request.stream():
                reader.write(chunk)
                size += len(chunk)
                most = _READ_AT_ALL * room if is_a_members(received.form) else _STRANGERS_BYTES
                if size > most:
                    raise _TooBig
        reader.finish()
    except _TooBig:
        received.trouble = "too_big"
    except (TimeoutError, ClientDisconnect, ValueError):
        received.trouble = "broken"
    _take_the_kept_file(received)
    return received


def _take_the_kept_file(received: Received) -> None:
    """Takes an upload from two hidden fields, in which a club's own template may send it again."""
    name, text = received.form.pop("kept_name", ""), received.form.pop("kept_file", "")
    if name and not received.uploads:
        with suppress(ValueError):
            received.uploads["file"] = Upload(one_line(name, 100), base64.b64decode(text))


class _Pairs:
    """Reads a URL-encoded form, which can have no files."""

    def __init__(self, received: Received) -> None:
        self._received, self._body = received, bytearray()

    def write(self, chunk: bytes) -> None:
        self._body += chunk
        if len(self._body) > MAIL_BYTES:
            raise _TooBig

    def finish(self) -> None:
        text = self._body.decode(errors="replace")
        for name, value in parse_qsl(text, keep_blank_values=True, max_num_fields=_MOST_FIELDS):
            self._received.add_text(name, value)


class _Parts:
    """Reads a multipart form. All its texts have one allowance, and all its files another."""

    def __init__(self, received: Received, boundary: bytes, room: int) -> None:
        self._received, self._count, self._is_whole = received, 0, False
        self._text_room, self._file_room = MAIL_BYTES, room
        self._begin()
        callbacks: Any = {
            "on_part_begin": self._begin,
            "on_header_value": self._read_header,
            "on_header_end": self._end_header,
            "on_part_data": self._read_data,
            "on_part_end": self._end_part,
            "on_end": self._end,
        }
        self.write = MultipartParser(boundary, callbacks).write

    def finish(self) -> None:
        if not self._is_whole:
            raise ValueError("the form is cut short")

    def _begin(self) -> None:
        self._header, self._data, self._size = bytearray(), bytearray(), 0
        self._name = ""
        self._file: str | None = None

    def _read_header(self, data: bytes, start: int, end: int) -> None:
        self._use_text_room(end - start)
        self._header += data[start:end]

    def _end_header(self) -> None:
        kind, options = parse_options_header(bytes(self._header))
        self._header.clear()
        if kind == b"form-data":
            self._name = options.get(b"name", b"").decode(errors="replace")
            if b"filename" in options:
                self._file = options[b"filename"].decode(errors="replace")

    def _read_data(self, data: bytes, start: int, end: int) -> None:
        self._size += end - start
        if self._file is None:
            self._use_text_room(end - start)
        if self._file is None or self._size <= self._file_room:
            self._data += data[start:end]

    def _end_part(self) -> None:
        self._count += 1
        if self._count > _MOST_FIELDS:
            raise _TooBig
        if self._file is None:
            self._received.add_text(self._name, self._data.decode(errors="replace"))
        elif self._size > self._file_room:
            self._received.dropped.append(self._name)
        elif self._file:
            self._file_room -= self._size
            name = self._file.rpartition("/")[2]  # of a folder, each file comes with its path
            upload = Upload(one_line(name, 100), bytes(self._data))
            self._received.files.setdefault(self._name, []).append(upload)
            self._received.uploads[self._name] = upload

    def _end(self) -> None:
        self._is_whole = True

    def _use_text_room(self, size: int) -> None:
        self._text_room -= size
        if self._text_room < 0:
            raise _TooBig
