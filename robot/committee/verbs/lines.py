"""The verbs about the lines of one version of a log."""

import re
from typing import Any

from robot.committee.order import Order, Refused, Verb
from robot.formats.exchange import Field
from robot.text import fold


def _rule_on_line(order: Order) -> None:
    standing = order.entry()
    _decide_once(order, ("credit", "void"), version=standing.version.id, line=order.line(standing))


def _shift(order: Order) -> None:
    standing, word = order.entry(), order.word().replace("−", "-").replace("–", "-")
    if not re.fullmatch(r"[+-]?[0-9]{1,7}", word):
        raise Refused("form")
    if order.words and fold(order.words[0]).startswith("MIN"):
        order.word()
    order.end()
    _decide_once(order, ("shift",), version=standing.version.id, minutes=int(word))


def _sent(order: Order) -> None:
    standing, field = order.entry(), _take_field(order)
    if not (value := field.mend(order.word().upper())):
        raise Refused("illegal_value", field=field.name)
    line = order.line(standing) if order.words else None
    order.end()
    if line is None and field.kind == "serial" and value.isdigit():
        raise Refused("form")  # one serial for every line cannot be meant
    version = standing.version.id
    _decide_once(order, ("sent",), version=version, field=field.name, value=value, line=line)


def _take_field(order: Order) -> Field:
    """By its name in the contest file, or as any letter calls it; "redni broj" or just "broj"."""
    contest, say = order.dossier.contest, order.post.words.phrase
    names = {
        fold(name): field
        for field in contest.layout().fields
        for said in (
            field.name,
            say("field", "en", field.name),
            say("field", "sr-Latn", field.name),
        )
        for name in (said, said.split()[-1])
    } | {fold(field.name): field for field in contest.layout().fields}
    for count in (3, 2, 1):
        if field := names.get(fold(" ".join(order.words[:count])).rstrip(":")):
            del order.words[:count]
            return field
    raise Refused("unknown_field" if order.words else "form", known=contest.field_names)


def _decide_once(order: Order, kin: tuple[str, ...], **args: Any) -> None:
    """Unless the last decision on the same thing, by one of the verbs `kin`, says the same."""
    on_the_same = [
        earlier
        for earlier in order.dossier.decisions
        if earlier.verb in kin
        and all(earlier.args.get(key) == args.get(key) for key in ("version", "line", "field"))
    ]
    if not on_the_same or (on_the_same[-1].verb, on_the_same[-1].args) != (order.verb, args):
        order.decide(**args)


CREDIT = Verb("credit CALL LINE", "priznaj", _rule_on_line, "station", moves_scores=True)
VOID = Verb("void CALL LINE", "poništi", _rule_on_line, "station", moves_scores=True)
SHIFT = Verb("shift CALL MINUTES", "pomeri", _shift, "station", moves_scores=True)
SENT = Verb("sent CALL FIELD VALUE [LINE]", "predato", _sent, "station", moves_scores=True)
