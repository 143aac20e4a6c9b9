"""The settings file. docs/settings.md explains each key."""

import ipaddress
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from msgspec import Meta

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.basics.tomlfile import Section
from robot.text.outside import is_address

Hours = Annotated[float, Meta(ge=0, le=24 * 365)]
Seconds = Annotated[float, Meta(gt=0, le=24 * 3600)]
NO_MAIL_SERVER = "none.invalid"  # the host of a club that has no mailbox
_PATHS = (
    "data_dir",
    "site_dir",
    "templates_dir",
    "password_file",
    "client_secret_file",
    "ca_file",
    "country_file",
)


def is_loopback(host: str) -> bool:
    """Whether the host is this machine itself."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def read_secret(variable: str, file: str) -> str:
    """Reads a password from a file or the environment.

    It is read at each use, so that it can be changed without a restart.
    """
    if file:
        return tomlfile.read_text(Path(file)).strip("\n")
    if variable and variable not in os.environ:
        raise RobotError(
            f"The environment variable {variable} is not set. Set it to the password, "
            'or keep the password in a file and name that in "password_file".'
        )
    return os.environ.get(variable, "")


class Server(Section, frozen=True):
    """The keys that [imap] and [smtp] share."""

    host: str
    port: Annotated[int, Meta(ge=1, le=65535)] | None = None
    security: Literal["tls", "starttls", "none"] = "tls"
    user: str = ""
    password_env: str = ""
    password_file: str = ""
    oauth2: bool = False
    ca_file: str = ""
    timeout_seconds: Seconds = 30

    def __post_init__(self) -> None:
        if self.security == "none" and not is_loopback(self.host):
            raise ValueError(
                'security = "none" would send mail and passwords in the clear, so it is allowed '
                'only on this machine (127.0.0.1). Use "tls" or "starttls".'
            )
        ways = sum(map(bool, (self.password_env, self.password_file, self.oauth2)))
        if ways != bool(self.user):
            raise ValueError(
                '"user" goes with exactly one of "password_env", "password_file" and '
                '"oauth2 = true".'
            )

    def password(self) -> str:
        return read_secret(self.password_env, self.password_file)


class Imap(Server, frozen=True):
    folders: list[str] = []
    skip_folders: list[str] = []
    filter_domains: list[str] = []
    unread_wait_hours: Hours = 2
    poll_seconds: Seconds = 30
    idle: bool = True

    def __post_init__(self) -> None:
        if not self.user:
            raise ValueError(
                'the key "user" is missing. Add the name that the mailbox logs in with.'
            )
        super().__post_init__()

    @property
    def host_and_port(self) -> str:
        return f"{self.host}:{self.port or (993 if self.security == 'tls' else 143)}"


class Smtp(Server, frozen=True):
    daily_limit: Annotated[int, Meta(ge=1)] | None = None
    hourly_limit: Annotated[int, Meta(ge=1)] | None = None

    @property
    def port_in_use(self) -> int:
        return self.port or {"tls": 465, "starttls": 587, "none": 25}[self.security]

    @property
    def host_and_port(self) -> str:
        return f"{self.host}:{self.port_in_use}"


class OAuth2(Section, frozen=True):
    provider: Literal["google", "microsoft"]
    client_id: str
    client_secret_env: str = ""
    client_secret_file: str = ""
    auth_url: str = ""
    token_url: str = ""

    def __post_init__(self) -> None:
        for url in map(urlsplit, filter(None, (self.auth_url, self.token_url))):
            if url.scheme != "https" and not (
                url.scheme == "http" and is_loopback(url.hostname or "")
            ):
                raise ValueError(f'"{url.geturl()}" must begin with https://.')


class Web(Section, frozen=True):
    listen: str
    url: str = ""
    proxies: tuple[str, ...] = ("127.0.0.1", "::1")

    def __post_init__(self) -> None:
        if not re.fullmatch(r".+:\d{1,5}", self.listen) or self.address[1] > 65535:
            raise ValueError('"listen" must be an address and a port, like "127.0.0.1:8080".')
        if self.url and not self.url.startswith(("https://", "http://")):
            raise ValueError('"url" must begin with https://.')

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def base(self) -> str:
        """The address that links begin with. Without `url` they work only on this machine."""
        here = re.sub(r"^(0\.0\.0\.0|\[::])(?=:)", "localhost", self.listen)
        return self.url.rstrip("/") or f"http://{here}"


class Settings(Section, frozen=True):
    address: str
    committee: Annotated[list[str], Meta(min_length=1)]
    contests: Annotated[list[str], Meta(min_length=1)]
    imap: Imap
    smtp: Smtp
    data_dir: str = "data"
    site_dir: str = ""
    templates_dir: str = ""
    country_file: str = ""
    language: Literal["en", "sr-Latn", "sr-Cyrl"] = "en"
    committee_language: Literal["en", "sr-Latn", "sr-Cyrl"] | None = None
    preview_hours: Hours = 24
    reminder_hours: Hours = 24
    heartbeat_url: str = ""
    oauth2: OAuth2 | None = None
    web: Web | None = None

    def __post_init__(self) -> None:
        for key, addresses in (("address", [self.address]), ("committee", self.committee)):
            for address in addresses:
                if not is_address(address):
                    raise ValueError(f'{key}: "{address}" is not like name@example.org.')
        if (self.imap.oauth2 or self.smtp.oauth2) and not self.oauth2:
            raise ValueError('"oauth2 = true" needs an [oauth2] section with the client\'s id.')
        if self.heartbeat_url and not re.match(r"https?://\S+$", self.heartbeat_url):
            raise ValueError("heartbeat_url: it must begin with https://, and have no spaces.")
        if self.templates_dir and not Path(self.templates_dir).is_dir():
            raise ValueError(f"templates_dir: there is no folder {self.templates_dir}.")
        if self.data.is_relative_to(self.site):
            raise ValueError("site_dir: the site is public, so it must not hold data_dir.")

    @property
    def has_mail(self) -> bool:
        """False for the club that only adjudicates dropped-in logs."""
        return self.imap.host != NO_MAIL_SERVER

    @property
    def data(self) -> Path:
        return Path(self.data_dir)

    @property
    def desk_contests(self) -> Path:
        """The folder for contest files that are made at the desk and have no other place."""
        return self.data / "contests"

    @property
    def site(self) -> Path:
        return Path(self.site_dir) if self.site_dir else self.data / "site"


def load_settings(path: Path) -> Settings:
    if not path.exists():
        raise RobotError(
            f"There is no settings file {path}. Write one with: logrobot init. "
            "Or name yours with --config. To set the robot up in a browser: logrobot start"
        )
    return parse_settings(tomlfile.read_text(path), path)


def parse_settings(text: str, path: Path) -> Settings:
    """The settings that a text gives. `path` is where its file is, or would be."""
    table = {"data_dir": "data", **tomlfile.parse(text, path)}
    _anchor_paths(table, path.absolute().parent)
    return tomlfile.convert(table, Settings, path)


def _anchor_paths(table: dict[str, Any], base: Path) -> None:
    """Makes every path in the table absolute, taking a relative one from the folder `base`."""
    for key, value in table.items():
        if isinstance(value, dict):
            _anchor_paths(value, base)
        elif key in _PATHS and isinstance(value, str) and (value or key == "data_dir"):
            if re.search(r"[\x00-\x1f]", value):  # as "C:\temp" is read, with a tab in it
                raise RobotError(f"{key}: write the path with / between its folders.")
            table[key] = str((base / Path(value).expanduser()).resolve())
