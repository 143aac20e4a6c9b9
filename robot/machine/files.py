"""Writes files so that nobody ever sees half of one, even while reading it."""

import os
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

_PAUSES = (0.01, 0.05, 0.1, 0.25, 0.5, 1.0)  # seconds


def write_whole(path: Path, data: bytes, private: bool = False) -> None:
    """Writes a file under another name, and then moves it into place.

    Only its owner may read a `private` file.
    """
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}")
    try:
        with open(draft, "wb", opener=partial(os.open, mode=0o600 if private else 0o644)) as file:
            file.write(data)
            if private:  # a secret cannot be written again from the database
                file.flush()
                os.fsync(file.fileno())
        move(draft, path)
    except BaseException:
        remove(draft)
        raise


def move(source: Path, target: Path) -> None:
    """Moves a file, and replaces `target` if that exists."""
    _once_it_is_closed(lambda: source.replace(target))


def remove(path: Path) -> None:
    """Deletes a file, if it exists."""
    _once_it_is_closed(lambda: path.unlink(missing_ok=True))


def scratch_folder() -> TemporaryDirectory[str]:
    """Makes a temporary folder.

    What Windows will not let go of at the end is left behind, since the work in it is done.
    """
    return TemporaryDirectory(ignore_cleanup_errors=True)


def _once_it_is_closed(change: Callable[[], object]) -> None:
    """Moves or deletes a file, with several tries on Windows.

    Windows refuses while the file is open, as it is to a web server or a virus scanner.
    """
    for pause in _PAUSES if sys.platform == "win32" else ():
        try:
            change()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    change()
