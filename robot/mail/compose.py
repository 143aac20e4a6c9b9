"""Builds the bytes of a letter."""

import email
import email.policy
import email.utils
import re
import secrets
from collections.abc import Sequence
from datetime import datetime
from email.header import Header
from email.headerregistry import HeaderRegistry
from email.message import EmailMessage
from email.utils import format_datetime
from functools import lru_cache
from typing import Any, NamedTuple

from robot.text.outside import on_the_wire, one_line

KIND_HEADER = "X-Logrobot-Kind"
ID_HEADER = "X-Logrobot-Letter"  # for bounces: some providers replace the Message-ID
OWN_MESSAGE_ID = re.compile(r"<[0-9a-f]{24}\.robot@[^\s<>]{1,255}>")
_TYPES = {
    "pdf": ("application", "pdf"),
    "csv": ("text", "csv"),
    "xlsx": ("application", "vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "txt": ("text", "plain"),
}

Attachment = tuple[str, bytes]  # its name and content


class _Headers(HeaderRegistry):
    """The library's registry of headers, with a cache.

    Without one it makes a class for every header, and parses Content-Type at every look.
    """

    def __init__(self) -> None:
        super().__init__()
        self._kind = lru_cache(64)(super().__getitem__)
        self._parsed = lru_cache(64)(super().__call__)

    def __getitem__(self, name: str) -> Any:
        return self._kind(name)

    def __call__(self, name: str, value: Any) -> Any:
        return self._parsed(name, value)


_POLICY = email.policy.SMTP.clone(cte_type="7bit", max_line_length=76, header_factory=_Headers())


class Thread(NamedTuple):
    """The mail that a letter answers."""

    subject: str
    message_ids: list[str]


def new_message_id(sender: str) -> str:
    """An id that nobody can guess, so that only who got a letter can fake its bounce."""
    return f"<{secrets.token_hex(12)}.robot@{on_the_wire(sender).rpartition('@')[2]}>"


def compose(
    *,
    sender: tuple[str, str],
    to: str,
    subject: str,
    text: str,
    html: str,
    kind: str,
    language: str,
    message_id: str,
    date: datetime,
    thread: Thread | None,
    attachments: Sequence[Attachment],
) -> bytes:
    """A whole letter as it is sent: its text, the same as HTML, and its attachments."""
    letter = EmailMessage(_policy(on_the_wire(to) + on_the_wire(sender[1])))
    letter.set_raw("From", _mailbox(*sender))
    letter["To"] = on_the_wire(to)
    _set_subject(letter, _header_text(subject))
    headers = {
        "Date": format_datetime(date),
        "Message-ID": message_id,
        "Auto-Submitted": "auto-replied" if thread else "auto-generated",
        "X-Auto-Response-Suppress": "OOF, AutoReply",
        KIND_HEADER: kind,
        ID_HEADER: message_id,
        "References": message_id,  # a reply repeats this, even if the Message-ID was replaced
    }
    if thread and thread.message_ids:
        headers["In-Reply-To"] = thread.message_ids[-1]
        headers["References"] = "\r\n ".join(thread.message_ids[-10:])
    for name, value in headers.items():
        letter.set_raw(name, value)  # or a long id would be folded into encoded words
    letter.set_content(text, cte="quoted-printable")
    letter.add_alternative(html, subtype="html", cte="quoted-printable")
    for name, data in attachments:
        main, sub = _TYPES.get(name.rpartition(".")[2], ("application", "octet-stream"))
        charset = {"charset": "utf-8"} if main == "text" else None
        letter.add_attachment(data, maintype=main, subtype=sub, filename=name, params=charset)
    letter["Content-Language"] = language
    return bytes(letter)


def readdress(raw: bytes, to: str, message_id: str, date: datetime) -> bytes:
    """A stored letter with another recipient, id and date."""
    letter = email.message_from_bytes(raw, policy=_policy(on_the_wire(to)))
    headers = {"To": on_the_wire(to), "Message-ID": message_id, ID_HEADER: message_id}
    for name, value in {**headers, "Date": format_datetime(date)}.items():
        del letter[name]
        letter.set_raw(name, value)
    return bytes(letter)


def filled_in(raw: bytes, blank: str, value: str) -> bytes:
    """The letter with `value` for each `blank` in its text."""
    letter = email.message_from_bytes(raw, policy=_policy(raw.decode(errors="replace")))
    for part in letter.walk():
        if part.get_content_maintype() == "text":
            text = part.get_content().replace(blank, value)
            part.set_content(text, subtype=part.get_content_subtype(), cte="quoted-printable")
    return bytes(letter)


def _set_subject(letter: EmailMessage, subject: str) -> None:
    """Sets the subject. The library would lose the space where it folds between encoded words."""
    if subject.isascii():
        letter["Subject"] = subject
    else:
        words = Header(subject, "utf-8", header_name="Subject").encode(linesep="\r\n")
        letter.set_raw("Subject", words)


def _mailbox(name: str, address: str) -> str:
    """The From header for a name and an address.

    The library drops the quotes of a name that it folds, and a comma then starts an address.
    """
    name, address = _header_text(name), on_the_wire(address)
    if name.isascii():
        return f'"{email.utils.quote(name)}" <{address}>'
    words = Header(name, "utf-8", header_name="From").encode(linesep="\r\n")
    return f"{words}\r\n <{address}>"


def _policy(addresses: str) -> "email.policy.EmailPolicy[Any]":
    return _POLICY.clone(utf8=not addresses.isascii(), refold_source="none")


def _header_text(text: str) -> str:
    # The library decodes "=?...?=" in a value, which would let a line break back in.
    return " ".join(one_line(text, 200).split()).replace("=?", "= ?")
