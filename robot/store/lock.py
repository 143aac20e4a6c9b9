"""The lock that lets only one robot run on a data folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from robot.basics.errors import RobotError

_LOCK = "robot.lock"
# `is_running` takes the lock for an instant, so one miss does not yet mean a robot.
_PATIENCE = 0.2


class AlreadyRunning(RobotError):
    """Another process holds the lock."""


@contextmanager
def only_robot(folder: Path, name: str = _LOCK) -> Iterator[None]:
    """Holds the folder's lock, or raises `AlreadyRunning`.

    The system drops this lock however the process ends.
    """
    lock = FileLock(folder / name)
    try:
        lock.acquire(timeout=_PATIENCE)
    except Timeout:
        raise AlreadyRunning(
            f"Another robot is already running on {folder}. Stop that one first. "
            "The commands status and committee work beside it."
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    if not (folder / _LOCK).exists():
        return False
    try:
        with FileLock(folder / _LOCK, blocking=False):
            return False
    except Timeout:
        return True
