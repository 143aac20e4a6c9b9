"""What makes two mails the same mail."""

import hashlib
import re

_HEADERS = re.compile(rb"(?im)^(?:message-id|from|subject|date):.*(?:\n[ \t].*)*")
_MESSAGE_ID = re.compile(rb"(?im)^message-id:\s*(<[^<>\s]+>)")


def fingerprint(raw: bytes) -> str:
    """The same in every folder. Mail programs add headers when they move a mail, so few count."""
    head, body = _halves(raw)
    return hashlib.sha256(b"\n".join([*sorted(_HEADERS.findall(head)), body])).hexdigest()


def identity(raw: bytes) -> str | None:
    """The same even at another provider, which may have encoded the whole mail anew."""
    found = _MESSAGE_ID.search(_halves(raw[:256_000])[0])
    return hashlib.sha256(found[1]).hexdigest() if found else None


def _halves(raw: bytes) -> tuple[bytes, bytes]:
    head, _, body = raw.replace(b"\r\n", b"\n").partition(b"\n\n")
    return head, body
