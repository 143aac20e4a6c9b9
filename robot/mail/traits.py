"""Reads what a mail says, in a form that no change of its encoding alters.

The digests are stored for years, so a change here makes stored mail unknown. That is why archives
are not unpacked and no charset is guessed: both get better from release to release.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from email.message import Message

from robot.formats.log.model import NotALog
from robot.mail import message
from robot.mail.limits import MAIL_BYTES
from robot.prose.plain import html_to_text
from robot.store.identity import Traits

# Servers fold lines, change their ends, and put ">" before a line that begins with "From".
_LAYOUT = b" \t\r\n\v\f>"
# A server that misjudges a charset turns such letters into others, or into question marks.
_BEYOND_ASCII = bytes(range(128, 256)) + b"?"
_REPORTED = ("message-id", "original-recipient", "final-recipient", "action", "status")


def read_traits(raw: bytes, size: int) -> Traits:
    """The traits by which a mail is known again.

    `size` is the server's figure, since of a mail that is too large only the top is at hand.
    """
    if size <= MAIL_BYTES:
        with suppress(NotALog):
            return _traits(raw, _texts(message.parse(raw)))
    return traits_of_header(raw)


def traits_of_header(raw: bytes) -> Traits:
    """The traits of a mail whose parts cannot be read."""
    return _traits(raw, ["\0unread"])


def _traits(raw: bytes, texts: Iterable[str]) -> Traits:
    envelope = message.read_envelope(raw)
    is_unsent = envelope.draft and not envelope.received  # the mail that it becomes is no copy
    heading = _bare(f"{envelope.sender}\0{envelope.subject}\0{is_unsent:d}")
    parts = list(map(_bare, texts))
    in_ascii = [part.translate(None, _BEYOND_ASCII) for part in parts]
    return Traits(
        outline=_digest(heading.translate(None, _BEYOND_ASCII), in_ascii),
        wording=_digest(heading, parts),
        dated=envelope.date,
        posted=envelope.received[-1] if envelope.received else None,
    )


def _texts(mail: Message) -> Iterator[str]:
    for part in mail.walk():
        if part is not mail:  # two bounces may differ only in the letter that they return
            yield "".join(value for name, value in part.raw_items() if name.lower() in _REPORTED)
        if isinstance(data := part.get_payload(decode=True), bytes):
            text = _decoded(data, part)
            yield html_to_text(text) if part.get_content_type() == "text/html" else text


def _decoded(data: bytes, part: Message) -> str:
    with suppress(LookupError, ValueError, TypeError):
        return data.decode(part.get_content_charset() or "utf-8")
    with suppress(ValueError):
        return data.decode()
    return data.decode("latin-1")


def _bare(text: str) -> bytes:
    return text.removeprefix("\ufeff").encode(errors="replace").translate(None, _LAYOUT)


def _digest(heading: bytes, parts: list[bytes]) -> str:
    """A hash of the heading and the parts.

    The order of the parts does not count, nor the same words once as text and once as HTML.
    """
    digests = sorted({hashlib.sha256(part).digest() for part in parts if part})
    return hashlib.sha256(heading + b"".join(digests)).hexdigest()[:32]
