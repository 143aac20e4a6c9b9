"""Bounds on a log, far above real use, that keep time and memory small on any input."""

from robot.formats.model import Log, NotALog

LOG_BYTES = 5 * 1024 * 1024
UNPACKED_BYTES = 50 * 1024 * 1024
LINE_LENGTH = 2000
COLUMNS = 60
CELL_LENGTH = 200
LINES = 200_000
QSO_LINES = 50_000
UNREADABLE_LINES = 3000
LOGS_IN_FILE = 50


def is_damaged(log: Log) -> bool:
    return len(log.untidy) > UNREADABLE_LINES or len(log.qsos) > QSO_LINES


def check_damage(log: Log) -> None:
    if len(log.untidy) > UNREADABLE_LINES:
        raise NotALog("too_many_errors", limit=UNREADABLE_LINES)
    if len(log.qsos) > QSO_LINES:
        raise NotALog("too_many_lines", limit=QSO_LINES)
