"""What each entrant has told us of the sent values, in a subject or in a reply."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from robot.ledger.decided import OnLogs
from robot.ledger.entry import Entry
from robot.review.sent import COUNTED, EMPTY
from robot.store.facts import Version


class _Word(NamedTuple):
    """The sent values that one subject or one reply gave."""

    at: datetime
    reply: int  # the decision's number, or 0 for a subject
    values: dict[str, str]


def note_what_was_given(
    entries: Mapping[tuple[str, str], Entry], let_in: Iterable[Version], on_logs: OnLogs
) -> None:
    """Fills in `given` for each entry.

    A station's last word holds for all its logs. But one log's subject overrules no other's.
    """
    words: dict[str, list[_Word]] = defaultdict(list)
    for version in let_in:
        if values := _in_the_subject(version):
            words[version.station].append(_Word(version.arrived, 0, values))
        for reply in on_logs.with_sent_values(version):
            words[version.station].append(_Word(reply.at, reply.id, reply.args["sent"]))
    for (station, _), entry in entries.items():
        if station in words:
            said = sorted(words[station], key=lambda word: (word.at, word.reply))
            entry.given = {version.id: _for(version, said) for version in entry.logs}


def _for(version: Version, words: list[_Word]) -> dict[str, str]:
    """The values that hold for one log. Its own subject wins, unless a later reply overrules it."""
    later = (word.values for word in words if word.reply and word.at > version.arrived)
    in_order = [*(word.values for word in words), _in_the_subject(version), *later]
    return {name: value for values in in_order for name, value in values.items()}


def _in_the_subject(version: Version) -> dict[str, str]:
    return {name: value for name, value in version.sent.items() if value not in (EMPTY, COUNTED)}
