"""Changes the mailbox in a settings file that is in use. Its other keys and comments stay."""

import hashlib
from contextlib import suppress
from pathlib import Path

from robot.basics.errors import RobotError
from robot.machine.files import remove
from robot.rules.editing import Key, with_values
from robot.settings import Imap, Settings, Smtp
from robot.setup.providers import PROVIDERS
from robot.setup.settings_file import Login

_OF_A_SERVER = ("host", "port", "security")
_OF_A_SECRET = ("password_file", "password_env", "oauth2")


def has_the_same_servers(old: Settings, login: Login) -> bool:
    """Whether the login is for the servers in use. Only then may the stored password be used."""
    return _is_the_same(old.imap, login.imap) and _is_the_same(old.smtp, login.smtp)


def with_the_mailbox(text: str, old: Settings, address: str, login: Login, file: str) -> str:
    """The settings' `text` with this address and login. `file` is where its password will be.

    A server that changes keeps no earlier secret, so that none can reach another host.
    """
    sections, changes = login.sections(file), dict[Key, object]({("address",): address})
    has_a_secret = bool(login.password or login.client_id)
    for name, was, server in (("imap", old.imap, login.imap), ("smtp", old.smtp, login.smtp)):
        if not _is_the_same(was, server):
            if not has_a_secret:
                raise ValueError("another server needs its password")
            changes |= {(name, key): sections[name][key] for key in _OF_A_SERVER}
            changes |= {(name, key): sections[name].get(key) for key in ("user", *_OF_A_SECRET)}
            if any(server in (known.imap, known.smtp) for known in PROVIDERS.values()):
                changes[name, "ca_file"] = None
        elif _shares_the_login(old, was):
            changes[name, "user"] = login.user
            for key in _OF_A_SECRET if has_a_secret else ():
                changes[name, key] = sections["imap"].get(key)
    if login.client_id:
        is_its_client = old.oauth2 is not None and old.oauth2.provider == "microsoft"
        text = text if is_its_client else with_values(text, {("oauth2",): None})
        changes |= {("oauth2", key): value for key, value in sections["oauth2"].items()}
    return with_values(text, changes)


def place_for_the_password(config: Path, old: Settings, login: Login) -> Path:
    """The file in which to keep the login's password.

    A file is only ever for one pair of servers, since a robot that still runs on earlier settings
    reads its file anew at each login.
    """
    in_use = Path(old.imap.password_file)
    is_anothers = old.smtp.password_file == str(in_use) and not _shares_the_login(old, old.smtp)
    is_beside = in_use.parent == config.parent.resolve()
    if has_the_same_servers(old, login) and is_beside and not is_anothers:
        return in_use
    mark = hashlib.sha256(f"{login.imap} {login.smtp} {login.user}".encode()).hexdigest()[:8]
    return config.with_name(f"{config.stem}-{mark}.password")


def remove_unused_passwords(config: Path, old: Settings, new: Settings) -> None:
    """Deletes the password files that only the old settings use, if the robot has named them."""
    unused = {s.password_file for s in (old.imap, old.smtp)}
    unused -= {s.password_file for s in (new.imap, new.smtp)}
    for path in map(Path, filter(None, unused)):
        is_ours = path.suffix == ".password" and path.stem.startswith(config.stem)
        if is_ours and path.parent == config.parent.resolve():
            remove(path)


def _is_the_same(was: Imap | Smtp, server: str) -> bool:
    return was.host_and_port.lower() == server.lower()


def _shares_the_login(old: Settings, server: Imap | Smtp) -> bool:
    """Whether the server logs in as the mailbox does.

    Letters may go through a server that has a login of its own, or needs none.
    """
    if (server.user, server.oauth2) != (old.imap.user, old.imap.oauth2):
        return False
    with suppress(RobotError):
        return server.password() == old.imap.password()
    return True
