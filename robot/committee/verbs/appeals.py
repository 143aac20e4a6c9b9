"""`resolve`: the ruling on an appeal."""

from functools import partial

from robot.committee.order import Order, Refused, Verb


def _resolve(order: Order) -> None:
    dossier, number = order.dossier, order.whole_number()
    appeal = next((a for a in dossier.appeals if a.number == number), None)
    if appeal is None:
        raise Refused("unknown_appeal", known=[a.number for a in dossier.open_appeals])
    order.need_reason()
    if appeal not in dossier.open_appeals:
        return
    order.station, contest = appeal.station, dossier.contest
    decision = order.decide(appeal=number)
    key, language = f"ruling:{decision.id}", contest.language_for(appeal.station)
    context = {"appeal": appeal, "ruling": decision.reason}
    order.errands.append(
        partial(order.post.send, "ruling", key, appeal.sender, contest, language, context)
    )


RESOLVE = Verb("resolve APPEAL-NUMBER RULING", "reši", _resolve, "appeal")
