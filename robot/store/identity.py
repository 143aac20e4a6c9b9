"""What makes two mails the same mail."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from msgspec import Struct

_HEADERS = re.compile(rb"(?im)^(?:message-id|from|subject|date):.*(?:\n[ \t].*)*")
_DATE = re.compile(rb"(?im)^date:")
_RECEIVED = re.compile(rb"(?im)^received:.*(?:\n[ \t].*)*")
_MESSAGE_ID = re.compile(rb"(?im)^message-id:\s*(<[^<>\s]+>)")
_ON_ITS_WAY = timedelta(days=2)  # a clock that is further out than this has stopped


class Traits(Struct, kw_only=True):
    """What stays of a mail when a provider encodes it anew."""

    outline: str = ""  # a digest of its sender, subject, text and files, as far as they are ASCII
    wording: str = ""  # the same with every letter
    dated: datetime | None = None  # by the sender's clock
    posted: datetime | None = None  # when the first server took it


class Known(Traits, kw_only=True):
    """All that a stored mail is known by. It has no outline if an earlier release dropped it."""

    fingerprint: str
    identity: str | None = None
    arrived: datetime


def fingerprint(raw: bytes) -> str:
    """A checksum of a mail that is the same in every folder.

    Few headers count in it, since mail programs add some when they move a mail.
    """
    head, body = _halves(raw)
    # Without a date, only the first server's line shows that the same words were sent again.
    posted = [] if _DATE.search(head) else _RECEIVED.findall(head)[-1:]
    return hashlib.sha256(b"\n".join([*sorted(_HEADERS.findall(head)), *posted, body])).hexdigest()


def identity(raw: bytes) -> str | None:
    """A digest of the Message-ID. Some programs reuse theirs, and some providers replace it."""
    found = _MESSAGE_ID.search(_halves(raw[:256_000])[0])
    return hashlib.sha256(found[1]).hexdigest() if found else None


def original_of(mail: Known, earlier: Iterable[Known]) -> Known | None:
    """The mail that this one is a copy of, if there is one."""
    originals = (other for other in earlier if _is_a_copy(mail, other))
    return max(originals, key=lambda other: _signs(mail, other), default=None)


def _is_a_copy(mail: Known, earlier: Known) -> bool:
    """Whether a mail is an earlier one that has come again.

    People do send the same words twice, so something must show that it was the same sending.
    """
    if not earlier.outline:
        return _has_the_id_of(mail, earlier) and _is_as_old_as(mail, earlier)
    if mail.outline != earlier.outline or _was_sent_anew(mail, earlier):
        return False
    return _signs(mail, earlier) >= (1 if mail.wording == earlier.wording else 2)


def _signs(mail: Known, earlier: Known) -> int:
    """How much speaks for one sending. A move may change any of these, but hardly all."""
    return sum(
        (
            _has_the_id_of(mail, earlier),
            _has_the_date_of(mail, earlier),
            mail.posted is not None and mail.posted == earlier.posted,
            mail.arrived == earlier.arrived,
        )
    )


def _was_sent_anew(mail: Known, earlier: Known) -> bool:
    """Whether the dates show that the sender has sent the same words a second time."""
    if _differ(mail.dated, earlier.dated):
        return True
    # A mail may reach us by two ways, and a new provider may put its own line for the old ones.
    is_the_same_letter = _has_the_id_of(mail, earlier) and _has_the_date_of(mail, earlier)
    is_beyond_doubt = is_the_same_letter or mail.arrived == earlier.arrived
    return _differ(mail.posted, earlier.posted) and not is_beyond_doubt


def _has_the_id_of(mail: Known, earlier: Known) -> bool:
    return mail.identity is not None and mail.identity == earlier.identity


def _has_the_date_of(mail: Known, earlier: Known) -> bool:
    date = earlier.dated
    return date is not None and date == mail.dated and abs(earlier.arrived - date) < _ON_ITS_WAY


def _is_as_old_as(mail: Known, earlier: Known) -> bool:
    """Whether it has the earlier stamp, or was written nearer to that than to its own."""
    written = mail.posted or mail.dated or mail.arrived
    is_nearer = abs(written - earlier.arrived) < min(abs(written - mail.arrived), _ON_ITS_WAY)
    return is_nearer or mail.arrived == earlier.arrived


def _differ(one: datetime | None, other: datetime | None) -> bool:
    return one is not None and other is not None and one != other


def _halves(raw: bytes) -> tuple[bytes, bytes]:
    """A mail's header and its body."""
    head, _, body = raw.replace(b"\r\n", b"\n").partition(b"\n\n")
    return head, body
