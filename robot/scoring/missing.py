"""The much-worked stations that sent no log."""

import numpy as np

from robot.formats.log.qso_columns import BLANK
from robot.scoring.columns import firsts
from robot.scoring.qsos import Qsos

_BUSY = 3  # logs


def missing_logs(qsos: Qsos) -> list[tuple[str, int]]:
    """Much-worked stations that sent no log, with the number of logs that they are in."""
    senders = {qsos.name_of(entry.station) for entry in qsos.entries}
    enough = max(_BUSY, len(senders) // 10)
    absent = [
        (call, logs)
        for call, logs in _logs_with(qsos).items()
        if logs >= enough and call not in senders
    ]
    return sorted(absent, key=lambda item: (-item[1], item[0]))


def _logs_with(qsos: Qsos) -> dict[str, int]:
    counts = np.bincount(
        qsos.station[firsts(np.flatnonzero(qsos.station != BLANK), qsos.entry, qsos.station)]
    )
    worked = np.flatnonzero(counts)
    return dict(zip(qsos.vocabulary.spelt(worked), counts[worked].tolist(), strict=True))
