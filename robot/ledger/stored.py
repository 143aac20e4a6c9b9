"""Reads stored logs again. A logbook, table or document is converted once for each set of rules."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import msgspec

from robot import __version__
from robot.basics.errors import RobotError
from robot.formats.cabrillo.completing import complete
from robot.formats.contest_profile import NamedCalls
from robot.formats.log.model import Conversion, Log, NotALog
from robot.formats.reader import Reader, is_costly
from robot.opening import opener
from robot.review.bands import on_bands
from robot.rules.contest import Contest
from robot.store import log_files
from robot.store.db import Store
from robot.store.facts import Version

_MOST_COMPARED = 60  # of one sender's or station's earlier logs
_BYTES_COMPARED = 6 << 20


def read_file(
    store: Store, contest: Contest, version: Version, reader: Reader | None = None
) -> list[Log]:
    """Every log in the version's file. One `reader` for a whole contest is quicker."""
    reader = reader or contest.reader()
    if made := log_files.conversion(store, version.id, _rules_mark(contest)):
        return reader.read_conversion(msgspec.json.decode(made, type=Conversion))
    data = log_files.data_of(store, version.id)
    logs = (
        _in_a_worker(contest, version, data)
        if is_costly(data)
        else reader.read(data, version.charset, _named(version))
    )
    keep_conversion(store, contest, version, logs[0])
    return logs


def read_version(
    store: Store, contest: Contest, version: Version, reader: Reader | None = None
) -> Log:
    """The one log that a version stands for, with its call and the sent values of its subject.

    It is empty if the file can no longer be read.
    """
    try:
        log = on_bands(read_file(store, contest, version, reader)[version.part], version.bands)
    except (NotALog, IndexError):  # admitted, and unreadable under later rules
        log = Log("cabrillo", b"")
    log.take_call(version.call)
    if version.sent:
        complete(log, contest.layout(), version.sent)
    return log


def keep_conversion(store: Store, contest: Contest, version: Version, log: Log) -> None:
    """Stores the plain log that was made of the file, if one was."""
    if log.conversion:
        made = msgspec.json.encode(log.conversion).decode()
        log_files.keep_conversion(store, version.id, _rules_mark(contest), made)


class EarlierLogs:
    """The stored logs that new ones are compared with.

    Each is read once, and must not be changed.
    """

    def __init__(self) -> None:
        self._read: dict[tuple[Contest, int, str], Log] = {}
        self._bytes = 0

    def latest(
        self, store: Store, contest: Contest, versions: Sequence[Version]
    ) -> list[tuple[Version, Log]]:
        """The last of these versions, each with its log.

        It takes only as many as are quick to read, so that no sender's past makes the next mail
        slow.
        """
        if self._bytes > 2 * _BYTES_COMPARED:
            self._read, self._bytes = {}, 0
        found, size = list[tuple[Version, Log]](), 0
        for version in reversed(versions[-_MOST_COMPARED:]):
            if size > _BYTES_COMPARED:
                break
            if (key := (contest, version.id, version.call)) not in self._read:
                self._read[key] = read_version(store, contest, version)
                self._bytes += len(self._read[key].source)
            found.insert(0, (version, self._read[key]))
            size += len(self._read[key].source)
        return found


def _named(version: Version) -> NamedCalls:
    return NamedCalls((version.call,) if version.call else ())


def _in_a_worker(contest: Contest, version: Version, data: bytes) -> list[Log]:
    """Reads a costly file in a worker, with a larger budget than on its arrival.

    It has kept within the budget once, and a busy hour must not make it a damaged log.
    """
    generous = opener.Opener(6 * opener.SECONDS, 2 * opener.MEMORY)
    try:
        return generous.read(contest, data, version.charset, _named(version))
    except NotALog:
        if not generous.overrun:
            raise
    raise RobotError(
        f"The stored log {version.id} of {version.call} could not be read again. "
        "Check the machine's free memory."
    )


@lru_cache(maxsize=32)
def _rules_mark(contest: Contest) -> str:
    """A checksum of all that a conversion depends on: the rules, and the robot's release."""
    mark = [__version__, Conversion._fields, contest.rules]
    return hashlib.sha256(msgspec.json.encode(mark)).hexdigest()[:16]
