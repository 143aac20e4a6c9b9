"""Whose a log is, when somebody else hands it in."""

from collections.abc import Container

from robot.formats.files.contents import Contents
from robot.prose.quoting import forwarded_sender
from robot.review.find import Found


def entrants_address(found: Found, contents: Contents, not_these: Container[str]) -> str:
    """The entrant's address: the sender of the forwarded mail, or else the one in the log."""
    addresses = (found.file.sender, forwarded_sender(contents.body), found.log.email)
    return next((address for address in addresses if address and address not in not_these), "")
