"""A mail without its large attachments, for passing on."""

from robot.formats.log.model import NotALog
from robot.mail import message

_LARGEST_PART, _LARGEST_MAIL = 150_000, 600_000


def slimmed(raw: bytes) -> tuple[bytes, list[str]]:
    """The mail, or nothing if it stays too large, and the names of the files that were left out."""
    if len(raw) <= _LARGEST_PART:
        return raw, []
    try:
        mail, left_out = message.parse(raw), []
        for part in mail.walk():
            payload = part.get_payload()
            if isinstance(payload, str) and len(payload) > _LARGEST_PART:
                left_out.append(message.header_text(part.get_filename() or part.get_content_type()))
                for name in ("Content-Type", "Content-Transfer-Encoding", "Content-Disposition"):
                    del part[name]
                part.set_payload("[...]\n")
        slim = mail.as_bytes()
    except (NotALog, ValueError, TypeError, LookupError):  # the library trips over broken headers
        return b"", ["original.eml"]
    return (slim, left_out) if len(slim) <= _LARGEST_MAIL else (b"", [*left_out, "original.eml"])
