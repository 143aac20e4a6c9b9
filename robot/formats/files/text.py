"""The text of a file that may be too large to decode at once."""

import re
from collections.abc import Iterator

from robot.formats import limits
from robot.formats.files.decode import decode, decode_in_pieces
from robot.formats.log.model import NotALog


class Text:
    """A file's text: decoded at once if it is no larger than a log, or else as it is read."""

    def __init__(self, data: bytes, charset: str = "") -> None:
        self._data, self._charset = data, charset
        self.is_short = len(data) <= limits.LOG_BYTES
        # All of a short text, and enough of a long one to tell what it is.
        self.head = decode(data, charset) if self.is_short else next(self._pieces())

    def split(self, separator: re.Pattern[str]) -> Iterator[str]:
        """What stands between the separators, one part at a time."""
        rest = ""
        for piece in [self.head] if self.is_short else self._pieces():
            *parts, rest = separator.split(rest + piece)
            yield from parts
            if len(rest) > limits.LOG_BYTES:
                raise NotALog("file_too_big", limit=limits.LOG_BYTES >> 20)
        yield rest

    def _pieces(self) -> Iterator[str]:
        return decode_in_pieces(self._data, self._charset)
