"""The much-worked stations that sent no log."""

import numpy as np

from robot.formats.log.columnar import BLANK
from robot.scoring.columns import firsts
from robot.scoring.qsos import Qsos

_BUSY = 3  # logs


def missing_logs(qsos: Qsos) -> list[tuple[str, int]]:
    """Much-worked stations that sent no log, with the number of logs that they are in."""
    senders = {qsos.name_of(entry.station) for entry in qsos.entries}
    enough = max(_BUSY, len(senders) // 10)
    absent = [(c, n) for c, n in _logs_with(qsos).items() if n >= enough and c not in senders]
    return sorted(absent, key=lambda item: (-item[1], item[0]))


def _logs_with(q: Qsos) -> dict[str, int]:
    counts = np.bincount(q.station[firsts(np.flatnonzero(q.station != BLANK), q.entry, q.station)])
    worked = np.flatnonzero(counts)
    return dict(zip(q.vocabulary.spelt(worked), counts[worked].tolist(), strict=True))
