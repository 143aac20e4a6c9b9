"""Clubs and teams: who is in which, however its name was typed."""

import re
from collections.abc import Sequence

from robot.rules.contest import Contest
from robot.rules.tables import ExtraTable
from robot.scoring.model import Entry
from robot.terms import calls
from robot.text.scripts import fold

_ANY_CLUB = re.compile(r"RK|RC|ARK|ARC|RADIO|(RADIO)?[CK]LUB|TEAM|TIM|EKIPA|THE")


def group_key(name: str, kind: str | None) -> str:
    """What all spellings of a club's or team's name have in common.

    It is the same for "RK Čačak", "Radio klub Cacak" and "ЧАЧАК". Where a club's name has a call in
    it, the call is the key.
    """
    words = re.findall(r"[^\W_]+", fold(name.replace(".", "")))
    if kind == "club" and (call := next(filter(calls.is_call, words), "")):
        return call
    return "".join([word for word in words if not _ANY_CLUB.fullmatch(word)] or words)


def group_names(contest: Contest, table: ExtraTable, entries: Sequence[Entry]) -> list[str]:
    """The name of each entry's club or team.

    The committee's word goes first, then the contest file's, then the log's.
    """
    kind = table.add_up or ""
    listed = {call: name for name, own in table.members.items() for call in contest.stations(own)}
    in_any_log = {entry.station: name for entry in entries if (name := entry.named(kind))}
    return [
        entry.assigned.get(kind, listed.get(entry.station) or in_any_log.get(entry.station, ""))
        for entry in entries
    ]
