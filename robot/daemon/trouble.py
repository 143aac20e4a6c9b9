"""Puts a part's failure into words, and records it where `health` and the alerts find it."""

import json
import logging
import sqlite3
from contextlib import suppress

from robot.basics.errors import RobotError
from robot.club import Club
from robot.committee.health import trouble_with
from robot.text.outside import one_line

log = logging.getLogger(__name__)


def describe(error: Exception) -> str:
    """One line about the error, for the committee. A fault of ours is also logged in full."""
    if isinstance(error, RobotError):
        return one_line(str(error), 600)
    if isinstance(error, sqlite3.OperationalError | OSError):
        return f"The robot cannot write its files: {error}. Check that the disk has room."
    log.error("unexpected failure", exc_info=error)
    return one_line(f"The robot has a fault: {type(error).__name__}: {error}. Please report it.")


def record_trouble(club: Club, part: str, trouble: str) -> None:
    """Stores why the part fails, and since when. An empty `trouble` says that it works."""
    with suppress(sqlite3.Error, OSError):  # on a full disk the log line must do
        known = trouble_with(club.store, part)
        if trouble == known.get("error", ""):
            return
        since = known.get("since", club.clock().isoformat())
        record = {"since": since, "error": trouble} if trouble else {}
        club.store.set(f"trouble {part}", json.dumps(record))
        if not trouble:
            log.info("%s works again", part)
