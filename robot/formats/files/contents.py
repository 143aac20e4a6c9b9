"""What a mail, an archive or an upload holds, once it is opened."""

from dataclasses import dataclass, field
from typing import NamedTuple

from robot.formats.log.model import NotALog, Problem


class File(NamedTuple):
    """One attachment, upload or member of an archive."""

    name: str
    data: bytes
    charset: str = ""
    fault: NotALog | None = None  # why it could not be opened
    sender: str = ""  # of the forwarded mail that it was in


@dataclass
class Contents:
    """The texts and the files that were found in a mail, an archive or an upload."""

    bodies: list[str] = field(default_factory=list)  # the mail's own text, plain before HTML
    files: list[File] = field(default_factory=list)
    subject: str = ""
    refused: Problem | None = None  # the limit that kept it from being opened

    @property
    def body(self) -> str:
        return next((body for body in self.bodies if body.strip()), "")
