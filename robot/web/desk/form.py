"""A form as it was sent: its fields, its files, and what is wrong with them."""

import base64
from typing import NamedTuple


class Upload(NamedTuple):
    name: str
    data: bytes

    @property
    def as_text(self) -> str:
        """For a hidden field: a browser cannot be asked to keep a chosen file."""
        return base64.b64encode(self.data).decode()


class Fields(dict[str, str]):
    def __missing__(self, name: str) -> str:
        return ""

    def number(self, name: str) -> int:
        text = self[name]
        return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0


Drafts = dict[tuple[str, str], tuple[Fields, Upload | None]]  # unconfirmed forms, by whose they are
