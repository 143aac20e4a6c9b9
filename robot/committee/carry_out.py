"""Carries out the committee's commands: all of them or none, and says what moved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from robot.committee.commands import Command
from robot.committee.order import Order, Refused
from robot.committee.status import contest_status, mail_status
from robot.committee.verbs import VERBS
from robot.formats.contents import Contents
from robot.ledger.dossier import Dossier
from robot.ledger.entries import entries
from robot.ledger.ledger import Ledger
from robot.ledger.receipt import receipt, review_again
from robot.ledger.versions import Origin
from robot.publish.post import Post
from robot.publish.receipts import send_answer
from robot.rules.contest import Contest
from robot.scoring.adjudicate import adjudicate
from robot.scoring.model import Row
from robot.store import facts
from robot.store.facts import Decision


@dataclass
class Reply:
    """What the committee is told."""

    decisions: list[Decision] = field(default_factory=list)
    repeated: list[Command] = field(default_factory=list)
    errands: list[Command] = field(default_factory=list)  # done, but no decisions
    refused: list[tuple[Command, Refused]] = field(default_factory=list)
    moves: list[tuple[Row | None, Row | None]] | None = None
    wants_status: bool = False


def carry_out(
    ledger: Ledger,
    post: Post,
    contest: Contest,
    commands: Sequence[Command],
    who: str,
    attached: Contents,
    at: datetime | None = None,
    conclude: Callable[[Reply], None] = lambda reply: None,
) -> Reply:
    """A mailed command counts `at` its arrival. `conclude` runs in the same transaction."""
    while True:
        # Scoring a large contest takes long, so it happens before the database is locked.
        before = ledger.dossier(contest)
        reply, errands, after = _consider(
            ledger, post, before, commands, who, attached, at or post.clock()
        )
        if any(VERBS[decision.verb].moves_scores for decision in reply.decisions):
            reply.moves = _moves(_table(ledger, before), _table(ledger, after))
        with ledger.store.transaction():
            if facts.decisions(ledger.store, contest.id) != before.all_decisions or (
                reply.decisions and reply.decisions[0].id != _next_number(ledger)
            ):
                continue  # somebody else decided something meanwhile
            for decision in reply.decisions:
                ledger.store.insert("decisions", decision)
            for errand in errands:
                errand()
            _tell_entrants(ledger, post, before, after, reply.decisions)
            conclude(reply)
            return reply


def reply_context(ledger: Ledger, post: Post, contest: Contest, reply: Reply) -> dict[str, object]:
    status = contest_status(ledger, ledger.dossier(contest), post.clock())
    return {
        "reply": reply,
        "status": status,
        "mail": mail_status(ledger, post.settings, post.clock()),
        "verbs": VERBS,
    }


def _consider(
    ledger: Ledger,
    post: Post,
    dossier: Dossier,
    commands: Sequence[Command],
    who: str,
    attached: Contents,
    at: datetime,
) -> tuple[Reply, list[Callable[[], object]], Dossier]:
    reply, errands, original = Reply(), list[Callable[[], object]](), dossier
    first_number = _next_number(ledger)
    for command in commands:
        if command.verb == "status":
            reply.wants_status = True
            continue
        number, words = first_number + len(reply.decisions), list(command.words)
        order = Order(
            command.verb, words, command.reason, who, at, attached, dossier, ledger, post, number
        )
        try:
            if command.verb not in VERBS:
                raise Refused("unknown_verb")
            if dossier.erased:
                raise Refused("erased")
            VERBS[command.verb].carry(order)
        except Refused as refused:
            reply.refused.append((command, refused))
            continue
        errands += order.errands
        reply.decisions += order.decisions
        if not order.decisions:
            (reply.errands if order.errands else reply.repeated).append(command)
        dossier = replace(dossier, all_decisions=[*dossier.all_decisions, *order.decisions])
        if VERBS[command.verb].about == "log":
            dossier = replace(dossier, versions=facts.versions(ledger.store, dossier.contest.id))
    if reply.refused:
        return Reply(refused=reply.refused), [], original
    return reply, errands, dossier


def _next_number(ledger: Ledger) -> int:
    return int(ledger.store.value("SELECT coalesce(max(id), 0) + 1 FROM decisions"))


def _table(ledger: Ledger, dossier: Dossier) -> dict[tuple[str, str], Row]:
    rows = adjudicate(dossier.contest, entries(ledger.store, dossier)).rows
    return {(row.station, row.slot): row for row in rows}


def _moves(
    before: dict[tuple[str, str], Row], after: dict[tuple[str, str], Row]
) -> list[tuple[Row | None, Row | None]]:
    def shown(row: Row | None) -> object:
        return row and (row.category, row.status, row.place, row.score)

    pairs = [(before.get(key), after.get(key)) for key in {**after, **before}]
    return [(old, new) for old, new in pairs if shown(old) != shown(new)]


def _tell_entrants(
    ledger: Ledger, post: Post, before: Dossier, after: Dossier, decisions: list[Decision]
) -> None:
    """A new receipt for whoever had been told that their log was not in."""
    contest = after.contest
    for key, standing in after.roster.entries.items() if decisions else ():
        version, earlier = standing.version, before.roster.entries.get(key)
        if not earlier or (earlier.version.id, earlier.late) != (version.id, standing.late):
            reviewed = review_again(ledger.store, after, version)
            answer = receipt(reviewed, version, after, earlier, post.clock())
            origin = Origin("committee", standing.recipient, version.arrived)
            send_answer(ledger, post, origin, answer, version, occasion=f":{decisions[-1].id}")
    for key in before.roster.entries.keys() - after.roster.entries.keys():
        gone, language = before.roster.entries[key], contest.language_for(key[0])
        occasion = f"withdrawn:{gone.version.id}:{decisions[-1].id}"
        post.send(
            "withdrawn", occasion, gone.recipient, contest, language, {"version": gone.version}
        )
