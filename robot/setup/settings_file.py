"""Writes a new settings file, and the password beside it."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from robot.machine.files import write_whole
from robot.settings import is_loopback
from robot.text.outside import is_address

Section = dict[str, str | int | bool]


@dataclass(frozen=True)
class Login:
    """How the robot gets into the mailbox. Each server is a host and a port, with a colon."""

    imap: str
    smtp: str
    user: str
    password: str = field(default="", repr=False)
    client_id: str = ""  # Microsoft's, in place of a password

    def sections(self, password_file: str) -> dict[str, Section]:
        """The sections of the settings file for this login, by their names."""
        secret: Section = {"oauth2": True} if self.client_id else {"password_file": password_file}
        login: Section = {"user": self.user, **secret}
        imap, smtp = server_section(self.imap), server_section(self.smtp)
        # A mail server on this machine takes mail without a login.
        is_here = is_loopback(str(smtp["host"]))
        sections = {"imap": imap | login, "smtp": smtp if is_here else smtp | login}
        if self.client_id:
            sections["oauth2"] = {"provider": "microsoft", "client_id": self.client_id}
        return sections


def write_settings(
    path: Path, address: str, committee: list[str], contests: list[str], login: Login, language: str
) -> None:
    """Writes the password and then the settings, so that they are never there without it."""
    password_file = path.with_suffix(".password")
    text = settings_text(address, committee, contests, login, password_file.name, language)
    if not login.client_id:
        write_password(password_file, login.password)
    write_whole(path, text.encode())


def settings_text(
    address: str,
    committee: list[str],
    contests: list[str],
    login: Login,
    password_file: str,
    language: str = "en",
) -> str:
    top = {"address": address, "committee": committee, "contests": contests, "data_dir": "data"}
    top |= {} if language == "en" else {"language": language}
    lines = ["# docs/settings.md explains every key. Paths are relative to this file."]
    lines += [_line(key, value) for key, value in top.items()]
    for name, section in login.sections(password_file).items():
        lines += ["", f"[{name}]", *(_line(key, value) for key, value in section.items())]
    return "".join(f"{line}\n" for line in lines)


def write_password(file: Path, password: str) -> None:
    write_whole(file, f"{password}\n".encode(), private=True)


def is_a_full_address(text: str) -> bool:
    """Whether it is a mail address with a whole domain.

    One like name@gmail is taken for a slip, although a server's own users may have such addresses.
    """
    return is_address(text) and ("." in text.rpartition("@")[2] or text.endswith("@localhost"))


def is_a_server(text: str) -> bool:
    """Whether it is a host and a port, like mail.example.org:993."""
    found = re.fullmatch(r"[\w.:-]+:([0-9]{1,5})", text)
    return found is not None and 0 < int(found[1]) <= 65535


def server_section(server: str) -> Section:
    """The keys of [imap] or [smtp] for a host and port. The port decides the security."""
    host, _, port = server.rpartition(":")
    security = "tls" if port in ("993", "465") else "none" if is_loopback(host) else "starttls"
    return {"host": host, "port": int(port), "security": security}


def listed_in(text: str) -> list[str]:
    """Splits a typed list of addresses or names at its commas, semicolons and spaces."""
    return [word for word in re.split(r"[,;\s]+", text) if word]


def _line(key: str, value: object) -> str:
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"
