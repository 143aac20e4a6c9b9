"""What has been typed so far in a series of pages. It is on the disk, so it outlives the robot."""

from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct, field

from robot.machine.files import remove, write_whole
from robot.web.desk.form import Fields, Upload

FOLDER = "answers"  # in the data folder, which only its owner can read


class Secret(Struct):
    """A password, and the servers that it was typed for. It is given to no others."""

    servers: list[str]
    password: str


class Answers(Struct):
    """All that has been typed and uploaded in one series."""

    forms: dict[str, dict[str, str]] = field(default_factory=dict)  # by their pages
    uploads: dict[str, dict[str, Upload]] = field(default_factory=dict)  # likewise
    secret: Secret | None = None
    tested: str = ""  # the mark of the mailbox's answers when they passed the test
    remarks: list[str] = field(default_factory=list)  # what that test has noticed

    def form(self, page: str) -> Fields:
        return Fields(self.forms.get(page, {}))

    def password_for(self, *servers: str) -> str:
        """The typed password if it was typed for these servers, or else an empty string."""
        is_theirs = self.secret and self.secret.servers == [s.lower() for s in servers]
        return self.secret.password if self.secret and is_theirs else ""

    def keep_password(self, password: str, *servers: str) -> None:
        self.secret = Secret([server.lower() for server in servers], password)


def load_answers(data: Path, series: str) -> Answers:
    with suppress(FileNotFoundError, msgspec.DecodeError):
        return msgspec.json.decode(_file(data, series).read_bytes(), type=Answers)
    return Answers()


def save_answers(data: Path, series: str, answers: Answers) -> None:
    write_whole(_file(data, series), msgspec.json.encode(answers), private=True)


def forget_answers(data: Path, series: str) -> None:
    remove(_file(data, series))


def _file(data: Path, series: str) -> Path:
    return data / FOLDER / f"{series}.json"
