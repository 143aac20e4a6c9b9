"""Picks the records of a file that are this station's QSOs in this contest.

The entrant is told of all that are left out.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from robot.formats.contest_profile import ContestProfile, NamedCalls
from robot.formats.conversion.records import Record, band_of, channel_of, minute_of, usual
from robot.formats.log.model import ANY_MODE, NO_TIME, Problem
from robot.terms import calls
from robot.terms.bands import read_mode
from robot.text.outside import one_line

# Minutes. A QSO this soon after the last is still part of the contest's run.
_PAUSE_IN_A_LOGBOOK, _PAUSE_IN_AN_EXPORT = 15, 60
_NEARBY = 3 * 60


class Taken(NamedTuple):
    """The records that were picked, and what to tell the entrant about the others."""

    records: list[Record]
    remarks: list[Problem]


def surely_of_the_contest(records: Sequence[Record], profile: ContestProfile) -> list[Record]:
    """The records in the contest's hours, bands and modes, or else the closest that there are."""
    minutes = [minute_of(record, profile) for record in records]
    timed = list(zip(records, minutes, strict=True))
    inside = [record for record, minute in timed if _is_in_the_rules(record, minute, profile)]
    return inside or [r for r, minute in timed if _is_near(minute, profile)] or list(records)


def own_call_of(records: Sequence[Record], named: NamedCalls) -> tuple[str, list[Problem]]:
    """The call of the station whose log it is, and remarks on it.

    An operator may have worked under a club's call.
    """
    stations = Counter(call for r in records if calls.is_call(call := calls.spell(r.own_call)))
    operators = {call for r in records if calls.is_call(call := calls.spell(r.operator))}
    for wanted in map(calls.station, chain(*named)):
        for call in (*dict(stations.most_common()), *(() if stations else sorted(operators))):
            if calls.station(call) == wanted:
                return call, []
    if stations or len(operators) != 1:
        return usual(stations.elements()), []
    (operator,), said = operators, named.in_subject
    if len(said) == 1 and calls.edits(said[0], operator) > 1:
        both = {"operator": operator, "call": said[0]}
        return said[0], [Problem("operator_call", "warning", args=both)]
    return operator, []


def is_of_the_station(record: Record, own_call: str) -> bool:
    call = calls.spell(record.own_call)
    return not calls.is_call(call) or calls.station(call) == calls.station(own_call)


def of_the_station(records: Sequence[Record], own_call: str) -> Taken:
    """Leaves out the records that were made under another station's call."""
    others = Counter(calls.spell(r.own_call) for r in records if not is_of_the_station(r, own_call))
    remarks = [
        Problem("other_own_call", "warning", args={"call": own_call, "other": call, "count": count})
        for call, count in others.most_common(3)
    ]
    return Taken([record for record in records if is_of_the_station(record, own_call)], remarks)


def of_the_contest(
    records: Sequence[Record],
    profile: ContestProfile,
    name: str,
    has_exchange: Callable[[Record], bool],
) -> Taken:
    """The contest's QSOs out of a whole logbook. `name` is what the logger calls the contest."""
    if not profile.periods:
        return Taken(list(records), [])
    minutes = [minute_of(record, profile) for record in records]
    is_export = all(minute == NO_TIME or _is_near(minute, profile) for minute in minutes)

    def may_belong(record: Record, minute: int) -> bool:
        """Whether a record may be a QSO of the contest.

        Outside the hours, the band, the mode or the name, only its exchange speaks for it.
        """
        has_its_name = not name or record.contest in ("", name)
        if _is_in_the_rules(record, minute, profile):
            return has_its_name or has_exchange(record)
        is_close = is_export or (_is_near(minute, profile) and _is_on_a_band(record, profile))
        return is_close and has_its_name and has_exchange(record)

    fitting = [n for n, record in enumerate(records) if may_belong(record, minutes[n])]
    pause = _PAUSE_IN_AN_EXPORT if is_export else _PAUSE_IN_A_LOGBOOK
    run = _the_run([minutes[n] for n in fitting], profile, pause)
    taken = {n for n in fitting if minutes[n] in run or is_inside(minutes[n], profile)}
    lost = [r for n, r in enumerate(records) if n not in taken and is_inside(minutes[n], profile)]
    kept = [records[n] for n in sorted(taken)]
    remarks = [*_about_the_lost(lost, profile), *_about_the_names(kept)]
    if nearby := len(fitting) - len(taken):
        remarks.append(Problem("left_out_nearby", "warning", args={"count": nearby}))
    return Taken(kept, remarks)


def is_inside(minute: int, profile: ContestProfile) -> bool:
    """Whether the minute lies in one of the contest's periods."""
    return any(first <= minute <= last for first, last in profile.periods)


def _the_run(minutes: list[int], profile: ContestProfile, pause: int) -> set[int]:
    """The minutes that follow on from the contest's hours with no longer pause than this."""
    reached = sorted({edge for period in profile.periods for edge in period})
    twice_the_middle = reached[0] + reached[-1]
    for minute in sorted(minutes, key=lambda minute: abs(2 * minute - twice_the_middle)):
        place = bisect_left(reached, minute)
        if any(abs(other - minute) <= pause for other in reached[max(place - 1, 0) : place + 1]):
            reached.insert(place, minute)
    return {*reached, NO_TIME}


def _about_the_lost(lost: list[Record], profile: ContestProfile) -> list[Problem]:
    """A warning about QSOs in the contest's hours that were left out.

    They may be private, so they are named by no more than band, mode and contest.
    """
    if not lost:
        return []
    kinds = (f"{band_of(channel_of(r, profile))} {r.mode.upper()} {r.contest}" for r in lost)
    listed = one_line(", ".join(dict.fromkeys(" ".join(kind.split()) for kind in kinds)), 100)
    return [Problem("left_out_in_hours", "warning", args={"count": len(lost), "kinds": listed})]


def _about_the_names(records: list[Record]) -> list[Problem]:
    names = Counter(record.contest for record in records if record.contest)
    listed = one_line(", ".join(f"{name} ({count})" for name, count in names.items()), 100)
    return [Problem("several_ids", "warning", args={"ids": listed})] if len(names) > 1 else []


def _is_near(minute: int, profile: ContestProfile) -> bool:
    edges = [edge for period in profile.periods for edge in period]
    return bool(edges) and min(edges) - _NEARBY <= minute <= max(edges) + _NEARBY


def _is_on_a_band(record: Record, profile: ContestProfile) -> bool:
    return band_of(channel_of(record, profile)) in profile.bands


def _is_in_the_rules(record: Record, minute: int, profile: ContestProfile) -> bool:
    if not (is_inside(minute, profile) and _is_on_a_band(record, profile)):
        return False
    return not record.mode or profile.mode_at(minute) in ("", ANY_MODE, read_mode(record.mode))
