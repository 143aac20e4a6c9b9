"""The commands and their flags."""

import argparse
from contextlib import suppress
from pathlib import Path

from robot import __version__

_CONTEST = "the name of a shipped contest, or the path of a contest file"
_SETTINGS = "robot.toml"
LANGUAGES = ("en", "sr-Latn", "sr-Cyrl")


def _language(typed: str) -> str:
    """The code of a language, typed in any case. Plain "sr" is Serbian in Latin script."""
    known = {language.lower(): language for language in LANGUAGES} | {"sr": "sr-Latn"}
    return known.get(typed.lower(), typed)


def _here(typed: str) -> Path:
    return Path(typed or _SETTINGS)


def _for_start(typed: str) -> Path:
    """The settings file that is named, else this folder's, else the user's, even if missing."""
    if typed or _is_there(Path(_SETTINGS)):
        return _here(typed)
    return users_settings()


def users_settings() -> Path:
    """Where `logrobot start` keeps the settings: in the user's own data folder."""
    from platformdirs import user_data_path

    return user_data_path("logrobot", appauthor=False) / _SETTINGS


def _here_or_the_users(typed: str) -> Path:
    """The settings file that is named, else this folder's, else the user's if that exists."""
    found = _for_start(typed)
    return found if _is_there(found) else _here(typed)


def _is_there(path: Path) -> bool:
    with suppress(OSError):  # a service's user may have no home that it can read
        return path.exists()
    return False


class _Commands:
    """The subcommands of a parser. Each has --language, and most have --config."""

    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(
        self, name: str, handler: str, about: str, has_config: bool = True
    ) -> argparse.ArgumentParser:
        """Adds a command. `handler` is "module:function" in this package, and is imported late."""
        command = self._subparsers.add_parser(name, help=about, description=about)
        command.set_defaults(handler=handler)
        about_language = '"sr" is sr-Latn; default: "language" in the settings file, else English'
        command.add_argument("--language", type=_language, choices=LANGUAGES, help=about_language)
        if has_config:
            finders = {"init": _here, "start": _for_start, "restore": _for_start}
            find = finders.get(name, _here_or_the_users)
            about_config = (
                "the settings file (default: robot.toml here, or the one that start has made)"
            )
            command.add_argument("--config", type=find, default="", help=about_config)
        return command


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="logrobot",
        description="Runs an amateur radio contest from the club's mailbox to the diplomas.",
        epilog="To begin: logrobot start. To see it at work: logrobot demo",
    )
    parser.add_argument("--version", action="version", version=f"logrobot {__version__}")
    commands = _Commands(parser)
    _add_running(commands)
    _add_committee(commands)
    _add_logs(commands)
    _add_contest_files(commands)
    _add_data(commands)
    return parser


def _add_running(commands: _Commands) -> None:
    """Adds the commands that set the robot up and run it."""
    demo = commands.add(
        "demo", "daemon:demo", "play a whole contest against local mail servers", has_config=False
    )
    demo.add_argument("--out", type=Path, default=Path("demo-output"), help="where to leave it all")
    demo.add_argument("--contest", help=_CONTEST)
    demo.add_argument("--logs", type=Path, help="a folder of logs to mail in")
    about_desk = "stop before the checked results, and serve the committee's desk"
    demo.add_argument("--desk", action="store_true", help=about_desk)
    _add_templates(demo)

    start = commands.add("start", "start:start", "run the robot, and open its desk in the browser")
    start.add_argument("--no-browser", action="store_true", help="only print the link")
    commands.add("init", "init:init", "ask a few questions and write a settings file")
    doctor = commands.add(
        "doctor", "doctor:doctor", "test the settings, the mail, the disk and a diploma"
    )
    doctor.add_argument(
        "--wait", type=float, default=15, help="seconds for its letter to come back"
    )
    commands.add("authorise", "authorise:authorise", "let the robot into an OAuth2 mailbox")
    run = commands.add("run", "daemon:run", "watch the mailbox and keep the calendar")
    run.add_argument("--once", action="store_true", help="fetch, do what is due, send, and exit")


def _add_committee(commands: _Commands) -> None:
    """Adds the commands by which the committee looks and decides."""
    status = commands.add(
        "status", "committee:status", "stage, entries, what waits for whom, next dates"
    )
    forms = status.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true")
    forms.add_argument("--csv", action="store_true", help="the entries only")
    commands.add("health", "committee:health", "exit 0 if the robot is well, 1 if it is in trouble")

    committee = commands.add(
        "committee", "committee:committee", "make a decision; try: committee help"
    )
    committee.add_argument("words", nargs="+", metavar="VERB ...")
    committee.add_argument("--reason", default="")
    committee.add_argument("--contest", help="needed only when several contests fit")
    committee.add_argument("--dry-run", action="store_true", help="only show what it would do")
    committee.add_argument("--yes", action="store_true", help="do what the robot has asked about")

    desk = commands.add("desk", "daemon:desk", "print a link that signs in to the committee's desk")
    desk.add_argument("--port", type=int, default=0, help="without [web] (default: any free one)")


def _add_logs(commands: _Commands) -> None:
    """Adds the commands that work on files of logs, without a mailbox."""
    check = commands.add(
        "check", "check:check", "what the robot would answer, the deadline aside", has_config=False
    )
    check.add_argument("file", type=Path, help="a log, an archive or an .eml")
    check.add_argument("--contest", help=f"{_CONTEST}; without it, only the format is checked")
    check.add_argument("--subject", help="the subject that the mail would have")
    forms = check.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true")
    forms.add_argument("--csv", action="store_true", help="the problems only")

    convert = commands.add(
        "convert", "convert:convert", "make Cabrillo from ADIF, a table or Word", has_config=False
    )
    convert.add_argument("file", type=Path)
    convert.add_argument("--contest", help=f"{_CONTEST}; without it, every QSO is taken")
    convert.add_argument("--call", help="the station's own call, if the file does not give it")
    convert.add_argument("--sent", help='what was sent, if the file lacks it, like "zone 15"')
    convert.add_argument("--out", type=Path, help="the file to write; without it, the screen")

    score = commands.add(
        "score", "score:score", "adjudicate a folder of logs, without mail", has_config=False
    )
    score.add_argument("contest", help=_CONTEST)
    score.add_argument("folder", type=Path)
    score.add_argument("--out", type=Path, required=True)
    score.add_argument("--diplomas", action="store_true", help="also make the diplomas")
    score.add_argument("--no-site", action="store_true", help="leave out the web pages")
    score.add_argument("--json", action="store_true", help="print results and findings as JSON")
    about_commands = "a text file of the committee's commands, one in each line"
    score.add_argument("--commands", type=Path, metavar="FILE", help=about_commands)
    about_earlier = "the --out folder of an earlier round of the season; give it for each"
    score.add_argument("--earlier", type=Path, action="append", default=[], help=about_earlier)
    _add_templates(score)


def _add_contest_files(commands: _Commands) -> None:
    """Adds the commands for whoever writes a contest file."""
    rules = commands.add(
        "rules",
        "contests:rules",
        "check a contest file and say it in plain words",
        has_config=False,
    )
    rules.add_argument("contest", nargs="?", help=f"{_CONTEST}; without it, list the shipped ones")
    new = commands.add(
        "new", "contests:new", "start a new edition from an old one and a date", has_config=False
    )
    new.add_argument("contest", help=_CONTEST)
    new.add_argument("date", help="the new date, like 2027-03-19")
    new.add_argument("--out", type=Path, help="the file to write")

    diploma = commands.add("diploma", "contests:diploma", "preview a diploma", has_config=False)
    diploma.add_argument("contest", help=_CONTEST)
    diploma.add_argument("--out", type=Path, default=Path("diploma.pdf"))
    diploma.add_argument("--call", default="YU1XYZ")
    diploma.add_argument("--name", default="Ime Prezime")
    diploma.add_argument("--category")
    diploma.add_argument("--place", type=int, default=1, help="0 for a diploma for taking part")
    diploma.add_argument("--score", type=int, default=1234)
    _add_templates(diploma)


def _add_data(commands: _Commands) -> None:
    """Adds the commands that copy, restore and erase the club's data."""
    backup = commands.add("backup", "data:backup", "copy the database, also while the robot runs")
    backup.add_argument("file", type=Path)
    restore = commands.add("restore", "data:restore", "put a backup in place")
    restore.add_argument("file", type=Path)
    export = commands.add(
        "export", "data:export", "write every version of every log as a plain file"
    )
    export.add_argument("folder", type=Path)
    erase = commands.add(
        "erase", "data:erase", "erase the personal data of a finished contest or one person"
    )
    erase.add_argument("contest", nargs="?", help="for one person, the default is every contest")
    erase.add_argument("--call", default="", help="only this station's")
    erase.add_argument("--address", default="", help="only this mail address's")
    erase.add_argument("--yes", action="store_true", help="do it; this cannot be undone")


def _add_templates(command: argparse.ArgumentParser) -> None:
    command.add_argument("--templates", type=Path, help="a folder of the club's own templates")
