"""Bounds on a file and on the log in it, far above real use."""

from robot.formats.log.model import Log, NotALog

LOG_BYTES = 5 * 1024 * 1024  # of Cabrillo or EDI, also if we made it, and of a document
UNPACKED_BYTES = 100 * 1024 * 1024
FILE_BYTES = UNPACKED_BYTES  # the largest file that is read: a logbook, as ADIF or a table
LINE_LENGTH = 2000
SHEETS = 20
COLUMNS = 60
CELL_LENGTH = 200
LINES = 200_000
QSO_LINES = 50_000
UNREADABLE_LINES = 3000
LOGS_IN_FILE = 50


def is_damaged(log: Log) -> bool:
    """Whether the log has more QSO lines, or more bad ones, than are worth reading."""
    return len(log.untidy) > UNREADABLE_LINES or len(log.qsos) > QSO_LINES


def check_damage(log: Log) -> None:
    """Raises `NotALog` if the log `is_damaged`."""
    if len(log.untidy) > UNREADABLE_LINES:
        raise NotALog("too_many_errors", limit=UNREADABLE_LINES)
    if len(log.qsos) > QSO_LINES:
        raise NotALog("too_many_lines", limit=QSO_LINES)
