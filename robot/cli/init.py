"""`logrobot init`: a few questions, and a settings file."""

import getpass
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from robot.basics.errors import RobotError
from robot.cli.parser import LANGUAGES
from robot.rules.contest_files import list_files, read_file
from robot.rules.loader import shipped_contests
from robot.setup.providers import OTHER, PROVIDERS, password_as_meant, provider_of, usual_servers
from robot.setup.settings_file import Login, is_a_server, listed_in, write_settings
from robot.text.outside import is_address
from robot.text.scripts import fold
from robot.text.translation import screen

_APP_PASSWORD = "This provider needs an app password, not the account's own password."
_ADVICE = {
    "gmail": f"{_APP_PASSWORD} Make one at https://myaccount.google.com/apppasswords",
    OTHER: "The password is kept in a file that only you can read.",
}


def init(args: Namespace) -> int:
    path: Path = args.config
    if path.exists():
        raise RobotError(f"{path} exists already. Edit it, or name another file with --config.")
    # A script that answers through a pipe may not know of this question, so it gets it last.
    language = args.asked_language or (_ask_language() if sys.stdin.isatty() else "")
    address = _ask("The mail address that logs are sent to", _address)
    committee = _ask("The committee's addresses, with commas between", _addresses)
    screen.say(f"Shipped contests: {', '.join(shipped_contests())}")
    contests = _ask(
        "Contests: shipped names, your own files or a folder", lambda text: _contests(text, path)
    )
    login = _ask_for_the_login(address)
    language = language or _ask_language()
    named = [_anchored(name, path) for name in _names_in(contests)]
    write_settings(path, address, listed_in(committee), named, login, language)
    flag = "" if path == Path("robot.toml") else f" --config {path}"
    steps = [*(["authorise"] if login.client_id else []), "doctor", "run"]
    screen.say(
        "\n".join([f"\nWrote {path}. Next:", *(f"  logrobot {step}{flag}" for step in steps)])
    )
    return 0


def _ask_for_the_login(address: str) -> Login:
    guess = provider_of(address)
    guess = "drugi" if guess == OTHER and screen.language != "en" else guess
    name = _ask(f"Provider ({', '.join(PROVIDERS)} or other)", _provider, guess).lower()
    if provider := PROVIDERS.get(name):
        imap, smtp, user = provider.imap, provider.smtp, address
    else:
        name, (imap, smtp) = OTHER, usual_servers(address)
        imap = _ask("IMAP server and port", _server, imap)
        smtp = _ask("SMTP server and port", _server, smtp)
        user = _ask("Login name", str, address)
    if provider and provider.needs_oauth2:
        screen.say("Microsoft allows only OAuth2. See docs/guides/running/oauth2.md.")
        return Login(imap, smtp, user, client_id=_ask("Client id", str))
    screen.say(_ADVICE.get(name, _APP_PASSWORD))
    return Login(imap, smtp, user, password_as_meant(name, _ask("Password", str, secret=True)))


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
    """Asks until there is an answer at which `check` raises no `RobotError`."""
    read = getpass.getpass if secret and sys.stdin.isatty() else input
    offered = f" [{default}]" if default else ""
    while True:
        try:
            answer = read(f"{screen.translated(question)}{offered}: ").strip() or default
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


def _address(text: str) -> None:
    if not is_address(text):
        raise RobotError("Write an address like name@example.org.")


def _addresses(text: str) -> None:
    for address in listed_in(text) or [text]:
        _address(address)


def _anchored(name: str, settings: Path) -> str:
    """The name of a contest file as the settings must have it.

    It was typed from the current folder, but the settings look from their own.
    """
    here = Path(name).exists() and settings.resolve().parent != Path.cwd()
    return str(Path(name).resolve()) if here else name


def _names_in(text: str) -> list[str]:
    """The contests in an answer. One path may have spaces, and Windows copies it in quotes."""
    whole = text.strip('"')
    return [whole] if " " in whole and Path(whole).exists() else listed_in(whole) or [text]


def _contests(text: str, settings: Path) -> None:
    for name in _names_in(text):
        files = list(map(read_file, list_files([_anchored(name, settings)], settings)))
        if not files:
            raise RobotError(f"{name} has no contest file. Put one there: logrobot new")
        for file in files:
            if not file.contest:
                raise RobotError(file.fault)
            name, on = file.contest.name_in(screen.language), "on " * (screen.language == "en")
            screen.say(f"  {name}, {on}{file.contest.rules.date}")


def _provider(text: str) -> None:
    if fold(text).lower() not in (*PROVIDERS, OTHER, "drugi"):
        raise RobotError("Choose one of those in brackets.")


def _server(text: str) -> None:
    if not is_a_server(text):
        raise RobotError("Write it like mail.example.org:993.")
