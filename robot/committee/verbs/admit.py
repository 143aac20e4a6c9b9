"""`admit` makes a late, held or rejected log the entry, and `refuse` keeps a held one out."""

from itertools import combinations

from robot.committee.order import Order, Refused, Verb
from robot.ledger.roster import Roster
from robot.store.facts import Version


def _admit(order: Order) -> None:
    roster, slot = order.dossier.roster, order.call()
    own = [
        version
        for version in order.dossier.versions
        if version.station == order.station
        and slot in (None, version.slot)
        and "no_qsos" not in version.problems
        and version.has_log
    ]
    own = _take_log_number(order, own)
    if not own:
        raise Refused("nothing_to_admit", call=order.station)
    own.sort(key=lambda version: (version.arrived, version.id))
    waiting = _waiting(roster, own)
    # A rejected or refused log takes an entry's place only if it is named by its number.
    is_out = own[-1].state == "rejected" or roster.state(own[-1]) == "turned down"
    only_rejected = not waiting and not _is_in(roster, own[-1]) and is_out
    is_one_entry = all(
        a.is_part_with(b) and a.sender == b.sender for a, b in combinations(waiting, 2)
    )
    if only_rejected and roster.state(own[-1]) == "turned down":
        raise Refused("was_refused", call=order.station, number=own[-1].id)
    if not is_one_entry or only_rejected:
        numbers = [version.id for version in waiting or own[-1:]]
        raise Refused("which_log", call=order.station, numbers=numbers)
    order.names = " ".join(version.code for version in waiting)
    for version in waiting:
        order.decide(version=version.id)


def _refuse(order: Order) -> None:
    roster, slot = order.dossier.roster, order.call()
    own = [v for v in roster.versions if v.station == order.station and slot in (None, v.slot)]
    own = _take_log_number(order, own)
    held = [version for version in own if roster.state(version) in ("held", "asking")]
    if not held and all(roster.state(version) != "turned down" for version in own):
        raise Refused("nothing_to_refuse", call=order.station)
    if len({version.sender for version in held}) > 1:
        raise Refused("which_log", call=order.station, numbers=[version.id for version in held])
    order.names = " ".join(version.code for version in held)
    for version in held:
        order.decide(version=version.id)


def _take_log_number(order: Order, logs: list[Version]) -> list[Version]:
    """The logs that the command names: by its number, or by their codes if it is read again."""
    has_a_number = bool(order.words) and order.words[0].isdecimal()
    number = order.whole_number() if has_a_number else None
    if order.names:
        return [log for log in logs if log.code in order.names.split()]
    return [log for log in logs if number in (None, log.id)]


def _waiting(roster: Roster, own: list[Version]) -> list[Version]:
    """The logs that are not in, and that no entered log or later one of their sender replaces."""
    usable = [version for version in own if version.state != "rejected"] or own
    for is_out in ("corrected", "turned down"):
        usable = [version for version in usable if roster.state(version) != is_out] or usable

    def replaces(later: Version, version: Version) -> bool:
        is_its_place = later.slot == version.slot and not later.is_part_with(version)
        return is_its_place and (later.sender == version.sender or _is_in(roster, later))

    return [
        version
        for place, version in enumerate(usable, 1)
        if not _is_in(roster, version) and not any(replaces(v, version) for v in usable[place:])
    ]


def _is_in(roster: Roster, version: Version) -> bool:
    return roster.entry_with(version) is not None and not roster.is_late(version)


ADMIT = Verb("admit CALL [LOG-NUMBER]", "primi", _admit, "station", moves_scores=True)
REFUSE = Verb("refuse CALL [LOG-NUMBER]", "odbij", _refuse, "station")
