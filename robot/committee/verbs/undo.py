"""`undo`."""

from robot.committee.order import Order, Refused, Verb
from robot.ledger.dossier import CHECKED


def _undo(order: Order) -> None:
    dossier, every = order.dossier, order.dossier.all_decisions
    # What an entrant settled by a reply is undone only by its number.
    last = next(
        (d.id for d in reversed(every) if d.verb not in ("answer", "agree") and d.id > 0), 0
    )
    number = order.whole_number() if order.words else last
    order.end()
    decision = next((d for d in every if d.id == number), None)
    if decision is None:
        raise Refused("unknown_decision")
    if decision not in dossier.decisions:
        return
    published = dossier.published(*CHECKED)
    if decision.verb in ("extend", "release") and published and published.at >= decision.at:
        raise Refused("results_out")
    order.decide(number=number)


UNDO = Verb("undo [DECISION-NUMBER]", "opozovi", _undo, "decision", moves_scores=True)
