"""`logrobot init`: a few questions, and a settings file."""

import getpass
import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from robot.cli.parser import LANGUAGES
from robot.errors import RobotError
from robot.files import write_whole
from robot.messages import screen
from robot.rules.listed import list_files, read_file
from robot.rules.loader import shipped_contests
from robot.settings import is_loopback
from robot.text import fold, is_address


class Provider(NamedTuple):
    domains: str
    imap: str
    smtp: str
    advice: str = ""


_APP_PASSWORD = "This provider needs an app password, not the account's own password."
_PROVIDERS = {
    "gmail": Provider(
        r"gmail\.com|googlemail\.com",
        "imap.gmail.com:993",
        "smtp.gmail.com:465",
        f"{_APP_PASSWORD} Make one at https://myaccount.google.com/apppasswords",
    ),
    "outlook": Provider(
        r"(outlook|hotmail|live|msn)\.[a-z.]+",
        "outlook.office365.com:993",
        "smtp-mail.outlook.com:587",
    ),
    "microsoft365": Provider(
        r".*\.onmicrosoft\.com", "outlook.office365.com:993", "smtp.office365.com:587"
    ),
    "yahoo": Provider(
        r"yahoo\.[a-z.]+", "imap.mail.yahoo.com:993", "smtp.mail.yahoo.com:465", _APP_PASSWORD
    ),
    "icloud": Provider(
        r"icloud\.com|me\.com", "imap.mail.me.com:993", "smtp.mail.me.com:587", _APP_PASSWORD
    ),
    "fastmail": Provider(
        r"fastmail\.com", "imap.fastmail.com:993", "smtp.fastmail.com:465", _APP_PASSWORD
    ),
}


def init(args: Namespace) -> int:
    path: Path = args.config
    if path.exists():
        raise RobotError(f"{path} exists already. Edit it, or name another file with --config.")
    # A script that answers through a pipe may not know of this question, so it gets it last.
    language = args.asked_language or (_ask_language() if sys.stdin.isatty() else "")
    address = _ask("The mail address that logs are sent to", _addresses)
    committee = _ask("The committee's addresses, with commas between", _addresses)
    screen.say(f"Shipped contests: {', '.join(shipped_contests())}")
    contests = _ask(
        "Contests: shipped names, your own files or a folder", lambda text: _contests(text, path)
    )
    domain = address.rpartition("@")[2].lower()
    guess = next((n for n, p in _PROVIDERS.items() if re.fullmatch(p.domains, domain)), "")
    guess = guess or ("other" if screen.language == "en" else "drugi")
    name = _ask(f"Provider ({', '.join(_PROVIDERS)} or other)", _provider, guess).lower()
    provider, user = _PROVIDERS.get(name), address
    if provider is None:
        imap = _ask("IMAP server and port", _server, f"mail.{domain}:993")
        smtp = _ask("SMTP server and port", _server, f"mail.{domain}:465")
        provider, user = Provider("", imap, smtp), _ask("Login name", str, address)
    password_file, oauth = path.with_suffix(".password"), ""
    if name in ("outlook", "microsoft365"):
        screen.say("Microsoft allows only OAuth2. docs/setup.md says how to get a client id.")
        login = "oauth2 = true"
        oauth = (
            f'\n[oauth2]\nprovider = "microsoft"\nclient_id = {_quoted(_ask("Client id", str))}\n'
        )
    else:
        screen.say(provider.advice or "The password is kept in a file that only you can read.")
        password = _ask("Password", str, secret=True)
        password = password.replace(" ", "") if name == "gmail" else password  # shown in fours
        write_whole(password_file, f"{password}\n".encode(), private=True)
        login = f"password_file = {_quoted(password_file.name)}"
    language = language or _ask_language()
    language_key = "" if language == "en" else f"language = {_quoted(language)}\n"
    login = f"user = {_quoted(user)}\n{login}\n"
    # A mail server on this machine takes mail without a login.
    smtp_login = "" if is_loopback(provider.smtp.rpartition(":")[0]) else login
    text = (
        "# docs/settings.md explains every key. Paths are relative to this file.\n"
        f"address = {_quoted(address)}\n"
        f"committee = {_quoted(_split(committee))}\n"
        f"contests = {_quoted([_anchored(name, path) for name in _split(contests)])}\n"
        f'data_dir = "data"\n{language_key}'
        f"\n[imap]\n{_section(provider.imap)}{login}"
        f"\n[smtp]\n{_section(provider.smtp)}{smtp_login}{oauth}"
    )
    write_whole(path, text.encode())
    flag = "" if path == Path("robot.toml") else f" --config {path}"
    steps = [*(["authorise"] if oauth else []), "doctor", "run"]
    screen.say(
        "\n".join([f"\nWrote {path}. Next:", *(f"  logrobot {step}{flag}" for step in steps)])
    )
    return 0


def _ask_language() -> str:
    known = {name.lower(): name for name in LANGUAGES} | {"sr": "sr-Latn", "srpski": "sr-Latn"}
    answer = "?"
    with suppress(EOFError):
        while answer not in known:
            answer = (
                input(f"Language / Jezik ({', '.join(LANGUAGES)}) [en]: ").strip().lower() or "en"
            )
    screen.language = known.get(answer, "en")
    return screen.language


def _ask(
    question: str, check: Callable[[str], object], default: str = "", secret: bool = False
) -> str:
    read = getpass.getpass if secret and sys.stdin.isatty() else input
    while True:
        try:
            answer = (
                read(f"{screen.translated(question)}{f' [{default}]' if default else ''}: ").strip()
                or default
            )
        except EOFError:
            raise RobotError(
                "The answers ended early, so nothing was written. Run it again, or copy "
                "config/robot.example.toml and edit that."
            ) from None
        try:
            if answer:
                check(answer)
                return answer
        except RobotError as error:
            screen.say(error)


def _split(text: str) -> list[str]:
    return [word for word in re.split(r"[,;\s]+", text) if word]


def _addresses(text: str) -> None:
    if not _split(text) or not all(map(is_address, _split(text))):
        raise RobotError("Write an address like name@example.org.")


def _anchored(name: str, settings: Path) -> str:
    """A file is named from where one stands, but the settings look from where they lie."""
    here = Path(name).exists() and settings.resolve().parent != Path.cwd()
    return str(Path(name).resolve()) if here else name


def _contests(text: str, settings: Path) -> None:
    for name in _split(text) or [text]:
        files = list(map(read_file, list_files([_anchored(name, settings)], settings)))
        if not files:
            raise RobotError(f"{name} has no contest file. Put one there: logrobot new")
        for file in files:
            if not file.contest:
                raise RobotError(file.fault)
            name, on = file.contest.name_in(screen.language), "on " * (screen.language == "en")
            screen.say(f"  {name}, {on}{file.contest.rules.date}")


def _provider(text: str) -> None:
    if fold(text).lower() not in (*_PROVIDERS, "other", "drugi"):
        raise RobotError("Choose one of those in brackets.")


def _server(text: str) -> None:
    if not re.fullmatch(r"[\w.:-]+:\d{1,5}", text):
        raise RobotError("Write it like mail.example.org:993.")


def _section(server: str) -> str:
    host, _, port = server.rpartition(":")
    security = "tls" if port in ("993", "465") else "none" if is_loopback(host) else "starttls"
    return f'host = {_quoted(host)}\nport = {int(port)}\nsecurity = "{security}"\n'


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
