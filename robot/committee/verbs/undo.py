"""`undo` takes a decision back."""

from robot.committee.order import Order, Refused, Verb
from robot.ledger.dossier import CHECKED
from robot.store.facts import Decision

_LASTING = ("line", "field", "value", "category", "minutes", "kind", "slot", "closes")


def _undo(order: Order) -> None:
    dossier = order.dossier
    if order.names:  # if a restore has lost that decision, it is undone already
        decision = next((d for d in reversed(dossier.decisions) if _name(d) == order.names), None)
    else:
        decision = _numbered(order)
    if decision is None or decision not in dossier.decisions:
        return
    published = dossier.published(*CHECKED)
    if decision.verb in ("extend", "release") and published and published.at >= decision.at:
        raise Refused("results_out")
    order.words, order.names = [], _name(decision)
    order.decide(number=decision.id)


def _numbered(order: Order) -> Decision:
    """The decision whose number is given, or else the committee's last."""
    every = order.dossier.all_decisions
    # What an entrant settled by a reply is undone only by its number.
    last = next(
        (d.id for d in reversed(every) if d.verb not in ("answer", "agree") and d.id > 0), 0
    )
    is_bare = not order.words
    number = last if is_bare else order.whole_number()
    order.end()
    if not (decision := next((d for d in every if d.id == number), None)):
        raise Refused("unknown_decision")
    if is_bare and decision.who != order.who:
        order.guesses.add("whose")
    return decision


def _name(decision: Decision) -> str:
    """What a decision is known by after a restore, which may give it another number."""
    said = [decision.args.get(key) for key in _LASTING]
    return f"{decision.verb} {decision.station} {decision.at:%F %T} {said}"


UNDO = Verb("undo [DECISION-NUMBER]", "opozovi", _undo, "decision", moves_scores=True)
