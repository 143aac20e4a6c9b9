"""Marks the sent values that a converted log lacks or that we doubt, and reads those marks.

The plain log says all this itself, so that it scores the same wherever it is read again.
"""

import re
from collections.abc import Mapping

from robot.formats.log.exchange import Layout
from robot.formats.log.model import Doubt, Log
from robot.text.scripts import fold

UNKNOWN = "?"  # in a QSO line, in place of what was sent
_TAGS: dict[Doubt, str] = {"presumed": "X-SENT-PRESUMED", "inferred": "X-SENT-INFERRED"}


def doubt_tags(doubts: Mapping[int, Doubt], layout: Layout) -> dict[str, str]:
    """The header's tags that name the doubted fields."""
    return {
        tag: " ".join(_key(layout.fields[n].name) for n, own in doubts.items() if own == doubt)
        for doubt, tag in _TAGS.items()
    }


def note_doubts(log: Log, tags: Mapping[str, list[str]], layout: Layout) -> None:
    """Notes in the log which sent fields its header doubts, and empties the unknown values.

    `tags` has the values of the tags that `doubt_tags` wrote, by the doubt.
    """
    for doubt in _TAGS:
        named = " ".join(tags.get(doubt, [])).lower().split()
        log.doubted |= {n: doubt for n, f in enumerate(layout.fields) if _key(f.name) in named}
    for qso in log.qsos if log.doubted and UNKNOWN.encode() in log.source else ():
        qso.sent = tuple("" if value == UNKNOWN else value for value in qso.sent)


def _key(name: str) -> str:
    return re.sub(r"\W+", "_", fold(name)).lower()
