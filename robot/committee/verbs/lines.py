"""The verbs about the QSOs of an entry."""

import re

from robot.committee.order import Arguments, Order, Refused, Verb
from robot.formats.log.exchange import Field
from robot.formats.log.model import Log
from robot.ledger.entry import Entry
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.text.scripts import fold


def _rule_on_line(order: Order) -> None:
    entry = order.entry()
    read = order.read(entry)
    line = order.line(read.log)
    kin = [d for d in entry.decisions if d.verb in ("credit", "void") and read.line_of(d) == line]
    if not kin or kin[-1].verb != order.verb:
        order.decide(version=entry.version.id, line=line, **read.name_of(line))


def _shift(order: Order) -> None:
    entry, minutes = order.entry(), take_minutes(order)
    said = [(d.args["minutes"], d.args.get("logs")) for d in entry.decisions if d.verb == "shift"]
    if said[-1:] != [(minutes, [version.id for version in entry.logs])]:
        order.decide_about([entry], version=entry.version.id, minutes=minutes, **_label(entry))


def _sent(order: Order) -> None:
    entry = order.entry()
    read = order.read(entry)
    field, value, line = take_sent(order, order.dossier.contest, order.post.words, read.log)
    said = [
        d.args["value"]
        for d in entry.decisions
        if d.verb == "sent" and d.args["field"] == field.name
        if (d.args["line"] and (read.line_of(d) or 0)) == line
    ]
    args = {"version": entry.version.id, "field": field.name, "value": value, "line": line}
    if said[-1:] != [value] and line:
        order.decide(**args, **read.name_of(line))
    elif said[-1:] != [value]:
        order.decide_about([entry], **args, **_label(entry))


def _forgive(order: Order) -> None:
    entry = order.entry()
    if all(decision.verb != "forgive" for decision in entry.decisions):
        order.decide_about([entry], slot=entry.version.slot, **_label(entry))


def _label(entry: Entry) -> dict[str, str]:
    """The argument that names the entry in a decision. The main entry needs none."""
    return {"entry": entry.label} if entry.version.slot else {}


def take_minutes(order: Arguments) -> int:
    """Takes a number of minutes, with its sign."""
    word = order.word().replace("−", "-").replace("–", "-")
    if not re.fullmatch(r"[+-]?[0-9]{1,7}", word):
        raise Refused("form")
    if order.words and fold(order.words[0]).startswith("MIN"):
        order.word()
    order.end()
    return int(word)


def take_sent(
    order: Arguments, contest: Contest, words: Words, log: Log
) -> tuple[Field, str, int | None]:
    """Takes the field, its value, and the line if only one is meant."""
    field = _take_field(order, contest, words)
    if not (value := field.mend(order.word().upper())):
        raise Refused("illegal_value", field=field.name)
    line = order.line(log) if order.words else None
    order.end()
    if line is None and field.kind == "serial" and value.isdigit():
        raise Refused("form")  # one serial for every line cannot be meant
    return field, value, line


def _take_field(order: Arguments, contest: Contest, words: Words) -> Field:
    """Takes a field by its name in the contest file or in a letter: "redni broj", or "broj"."""
    say = words.phrase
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


CREDIT = Verb("credit CALL LINE", "priznaj", _rule_on_line, "station", moves_scores=True)
VOID = Verb("void CALL LINE", "poništi", _rule_on_line, "station", moves_scores=True)
SHIFT = Verb("shift CALL MINUTES", "pomeri", _shift, "station", moves_scores=True)
SENT = Verb("sent CALL FIELD VALUE [LINE]", "predato", _sent, "station", moves_scores=True)
FORGIVE = Verb("forgive CALL", "oprosti", _forgive, "station", moves_scores=True)
