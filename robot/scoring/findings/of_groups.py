"""The findings about clubs and teams."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from robot.rules.contest import Contest
from robot.rules.tables import GROUPS, ExtraTable
from robot.scoring.adjudicate import Results
from robot.scoring.findings.stakes import Noticed
from robot.scoring.groups import group_key
from robot.scoring.model import Finding, Remedy
from robot.terms import calls
from robot.terms.calls import edits

Members = dict[str, str]  # each station, with its spelling of the club's or team's name


def notice(results: Results) -> Iterator[Noticed]:
    """Finds the clubs or teams that may be one, and those with too many members."""
    seen = set()
    for table in (table for table in results.contest.rules.tables if table.add_up in GROUPS):
        groups = _groups(results, table)
        keys = sorted(groups, key=lambda key: (-len(groups[key]), key))
        for place, key in enumerate(keys):
            like = next((other for other in keys[:place] if _are_alike(key, other)), None)
            if like and (table.add_up, key) not in seen:
                seen.add((table.add_up, key))
                name, other = (min(groups[own].items())[1] for own in (key, like))
                args = {"kind": table.add_up, "name": name, "like": other}
                yield from (Noticed(_similar_name(member, args)) for member in groups[key])
            yield from map(Noticed, _of_its_size(results.contest, table, groups[key]))


def _groups(results: Results, table: ExtraTable) -> dict[str, Members]:
    groups: dict[str, Members] = defaultdict(dict)
    for row in results.rows:
        for share in row.shares:
            if share.table == table.key:
                groups[group_key(share.name, table.add_up)][row.station] = share.name
    return groups


def _of_its_size(contest: Contest, table: ExtraTable, members: Members) -> Iterator[Finding]:
    (call, name), count = min(members.items()), len(members)
    regulars = members.keys() - contest.stations(table.reserves)
    if table.reserves and len(regulars) > (table.best or 0):
        yield Finding("no_reserve", call, {"name": name, "count": count})
    if count > (table.max_members or count):
        yield Finding("too_many_members", call, {"name": name, "count": count})


def _are_alike(a: str, b: str) -> bool:
    """Whether two keys may be spellings of one name.

    Those of Team 1 and Team 2 are not, nor are two clubs' calls.
    """
    if re.sub(r"\D", "", a) != re.sub(r"\D", "", b) or calls.is_call(a) or min(len(a), len(b)) < 5:
        return False
    return a in b or b in a or edits(a, b) <= 1 + len(a) // 10


def _similar_name(member: str, args: dict[str, Any]) -> Finding:
    assign = Remedy("assign", {"call": member, "kind": args["kind"], "name": args["like"]})
    return Finding("similar_name", member, args, remedies=[assign])
