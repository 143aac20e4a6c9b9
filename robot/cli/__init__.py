"""The `logrobot` command. Each command imports only what it needs, so that it starts at once."""

import errno
import gc
import importlib
import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TextIO

from robot.basics.errors import RobotError
from robot.cli.parser import build_parser
from robot.cli.processor import check_processor
from robot.text.translation import screen


def program() -> NoReturn:
    """Runs the command line as a process of its own, and exits with its status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts threads that we never use
    sys.stdout, sys.stderr = _for_any_text(sys.stdout), _for_any_text(sys.stderr)
    gc.set_threshold(20_000)  # a report is thousands of small lists, and none is in a cycle
    args = build_parser().parse_args()
    status = _run(args)
    if args.handler == "score:score":  # it has no database to close
        gc.freeze()  # or Python searches every object for cycles as it ends
    sys.exit(status)


def main(argv: Sequence[str]) -> int:
    """Runs a command inside the caller's process, and returns its exit status."""
    return _run(build_parser().parse_args(argv))


def _for_any_text(stream: TextIO | None) -> TextIO:
    """The stream, set so that no letter of any script can make printing fail."""
    if stream is None:  # under pythonw.exe
        return Path(os.devnull).open("w", encoding="utf-8")
    if isinstance(stream, io.TextIOWrapper):
        # Windows writes to files and pipes in a code page, and none has both Serbian scripts.
        in_a_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding="utf-8" if in_a_code_page else None, errors="replace")
    return stream


def _choose_language(args: Namespace) -> None:
    """Sets the screen's language, by the flag or else by the settings.

    `args.asked_language` is the flag alone: only that changes reports, JSON and CSV.
    """
    for_a_program = getattr(args, "json", False) or getattr(args, "csv", False)
    settings = getattr(args, "config", Path("robot.toml"))
    usual = "en" if for_a_program else _language_in(settings)
    args.asked_language = args.language
    screen.language = args.language = args.language or usual


def _language_in(settings: Path) -> str:
    """The language that the settings file names.

    The file is searched and not parsed, since its own errors are wanted in that language.
    """
    with suppress(OSError):
        text = settings.read_bytes().replace(b"\0", b"").decode(errors="replace")
        if found := re.search(
            r"(?m)^\W*language\s*=\s*[\"'](sr-Latn|sr-Cyrl)[\"']", text.replace("#", "x")
        ):
            return found[1]
    return "en"


def _run(args: Namespace) -> int:
    """Runs the command, and turns an expected error into a sentence.

    Returns 0 when it is done, 1 when the answer is no, and 2 for bad usage or a bad file.
    """
    module, _, function = args.handler.partition(":")
    _choose_language(args)
    try:
        check_processor()
        code: int = getattr(importlib.import_module(f"robot.cli.{module}"), function)(args)
        sys.stdout.flush()
    except RobotError as error:
        screen.say(f"logrobot: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        if _is_a_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        _say_that_a_file_failed(error)
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        import sqlite3

        if not isinstance(error, sqlite3.Error):
            raise
        remedy = "Check the room on the disk; if the file is damaged, restore a backup."
        screen.say(f"logrobot: the database failed: {error}. {remedy}", file=sys.stderr)
        return 2
    return code


def _say_that_a_file_failed(error: OSError) -> None:
    where = f"{error.filename}: " if error.filename else ""
    remedy = "Check the name, the permissions and the room on the disk."
    if sys.platform == "win32" and isinstance(error, PermissionError):
        remedy = "If another program has the file open, close it. Else check the permissions."
    screen.say(f"logrobot: {where}{error.strerror or error}. {remedy}", file=sys.stderr)


def _is_a_closed_pipe(error: OSError) -> bool:
    """Whether the output's reader has gone away, as under "| head"."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        # That is Python's own word for it. What Windows itself refuses has a `winerror`.
        return not (error.filename or getattr(error, "winerror", None) or sys.stdout.isatty())
    return isinstance(error, BrokenPipeError)
