"""Keeps the texts of very many logs in a temporary file, since few lines are wanted again."""

import os
import tempfile
import threading
import weakref
from collections.abc import Callable

_IN_MEMORY = 32 * 2**20  # bytes

Fetch = Callable[[int, int], bytes]  # from a place, up to a place


class Shelf:
    """A temporary file for the texts that come after the first `_IN_MEMORY` bytes."""

    def __init__(self) -> None:
        self._seen, self._file = 0, -1
        self._lock = threading.Lock()  # the file has one position for all who use it

    def put(self, data: bytes) -> Fetch | None:
        """Stores a text, and returns a function that reads any part of it back.

        Returns None if the text is to stay in memory, since there is still room or the disk is
        full.
        """
        self._seen += len(data)
        if self._seen <= _IN_MEMORY:
            return None
        if self._file < 0:
            with tempfile.TemporaryFile() as file:
                self._file = os.dup(file.fileno())
            weakref.finalize(self, os.close, self._file)
        with self._lock:
            begins, size = os.lseek(self._file, 0, os.SEEK_END), len(data)
            if os.write(self._file, data) < size:  # the disk is full
                return None
        return lambda start, end: self._read(begins + start, min(end, size) - start)

    def _read(self, place: int, size: int) -> bytes:
        with self._lock:  # Windows has no pread
            os.lseek(self._file, place, os.SEEK_SET)
            return os.read(self._file, size)
