"""`admit`: a late, held or rejected log becomes the entry."""

from robot.committee.order import Order, Refused, Verb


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
    if order.words and order.words[0].isdecimal():
        number = order.whole_number()
        own = [version for version in own if version.id == number or order.names]
    own = [version for version in own if order.names in ("", version.code)]
    if not own:
        raise Refused("nothing_to_admit", call=order.station)
    entered = {s.version.id for s in roster.entries.values() if not s.late}
    own.sort(key=lambda version: (version.arrived, version.id))
    usable = [version for version in own if version.state != "rejected"] or own
    latest = {(version.slot, version.sender): version for version in usable}
    last_in = {v.slot: v.arrived for v in own if v.id in entered}
    waiting = [
        version
        for version in latest.values()
        if version.id not in entered
        and version.arrived >= last_in.get(version.slot, version.arrived)
    ]
    # A rejected log takes an entry's place only if it is named by its number.
    only_rejected = not waiting and own[-1].id not in entered and own[-1].state == "rejected"
    if len(waiting) > 1 or only_rejected:
        numbers = [version.id for version in waiting or own[-1:]]
        raise Refused("which_log", call=order.station, numbers=numbers)
    if waiting:
        order.names = waiting[0].code
        order.decide(version=waiting[0].id)


ADMIT = Verb("admit CALL [LOG-NUMBER]", "primi", _admit, "station", moves_scores=True)
