"""A form as it was sent: its fields, its files, and what is wrong with them."""

import base64
import hashlib
from contextlib import suppress
from datetime import date, time
from typing import NamedTuple

# The hidden fields, which no member has typed.
_HIDDEN = frozenset(
    {"csrf", "once", "mark", "opened", "gist", "asked", "seen", "weighed", "files", "wanted"}
    | {"verb", "version", "mail", "number", "now", "box", "boxes", "paper", "back_to", "token"}
    | {"kept_name", "kept_file", "shown_for"}
)


class Upload(NamedTuple):
    name: str
    data: bytes

    @property
    def as_text(self) -> str:
        """The file in base64, for the hidden field `kept_file` of a club's own templates."""
        return base64.b64encode(self.data).decode()


class Fields(dict[str, str]):
    """The fields of a form or a query. One that is missing is an empty string."""

    def __missing__(self, name: str) -> str:
        return ""

    def number(self, name: str) -> int:
        """The field as a whole number, or 0 if it is none."""
        text = self[name]
        return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0

    def day(self, name: str) -> date | None:
        """The field as a date, written as a date picker sends it. None if it is not one."""
        with suppress(ValueError):
            if 1900 < (day := date.fromisoformat(self[name].strip())).year < 2200:
                return day
        return None

    def clock(self, name: str) -> time | None:
        """The field as a time, written as a time picker sends it. None if it is not one."""
        with suppress(ValueError):
            given = time.fromisoformat(self[name].strip().zfill(5))
            return time(given.hour, given.minute)
        return None

    @property
    def typed(self) -> list[str]:
        """All that a member may have typed, in the form's order."""
        visible = (name for name in self if name not in _HIDDEN and not name.endswith("-was"))
        return [self[name] for name in visible if self[name].strip()]


class Fault:
    """What is wrong with one field. `templates/desk/faults.html` has the words for each code."""

    def __init__(self, code: str, **details: object) -> None:
        self.code, self.details = code, details


Faults = dict[str, Fault]  # by the field's name; "" is the form as a whole


class Faulty(Exception):
    """A form that must be put right before anything can be previewed."""

    def __init__(self, faults: Faults) -> None:
        super().__init__(*faults)
        self.faults = faults


def mark_of(shown: object) -> str:
    """A short hash of what a page shows. Its form sends it back, so that a change is noticed."""
    return hashlib.sha256(repr(shown).encode()).hexdigest()[:24]
