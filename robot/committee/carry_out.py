"""Carries out the committee's commands: all of them or none, and says what moved."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from robot.committee.commands import Command
from robot.committee.order import Guess, Order, Outgoing, Refused
from robot.committee.status import contest_status, mail_status
from robot.committee.verbs import VERBS
from robot.formats.files.contents import Contents
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.moves import Move, moves, table, under_released_rules
from robot.publish.post import Post
from robot.publish.receipts import tell_changes
from robot.rules.contest import Contest
from robot.store import facts
from robot.store.facts import Decision


@dataclass
class Reply:
    """What came of a set of commands, as the committee is told it."""

    decisions: list[Decision] = field(default_factory=list)
    repeated: list[Command] = field(default_factory=list)
    errands: list[Command] = field(default_factory=list)  # done, but no decisions
    refused: list[tuple[Command, Refused]] = field(default_factory=list)
    moves: list[Move] | None = None
    wants_status: bool = False
    wants_help: bool = False
    done: list[Command] = field(default_factory=list)  # each with what it `names`
    guesses: set[Guess] = field(default_factory=set)
    qsos: list[str] = field(default_factory=list)
    replies: list[Outgoing] = field(default_factory=list)


class Overtaken(Exception):
    """Something has happened since the command was rehearsed."""


class Guessed(Exception):
    """The commands could be read only by a guess, so nothing was done."""


def carry_out(
    ledger: Ledger,
    post: Post,
    contest: Contest,
    commands: Sequence[Command],
    who: str,
    attached: Contents,
    at: datetime | None = None,
    conclude: Callable[[Reply], None] = lambda reply: None,
    as_rehearsed: str = "",
    no_guess_at: Collection[Guess] = (),
    each_alone: bool = False,
) -> Reply:
    """Carries out the commands, and returns what came of them.

    A mailed command counts `at` its arrival. `conclude` runs in the same transaction.

    `as_rehearsed` is the `mark` of the dossier on which a person has seen what would move. Raises
    `Overtaken` if the facts are no longer those, and `Guessed` if a command needs a guess that is
    in `no_guess_at`. With `each_alone`, a command that is refused does not stop the others.
    """
    while True:
        # Scoring a large contest takes long, so it happens before the database is locked.
        before = ledger.dossier(contest)
        moment = _moment(before, at) if at else post.clock()
        if as_rehearsed not in ("", before.mark):
            raise Overtaken
        # Its numbers mean what they meant when it was written.
        then = (before.with_logs_until(moment) if at else before).as_decided_by(moment)
        reply, errands = _consider(ledger, post, then, commands, who, attached, moment)
        if reply.refused and not each_alone:
            reply, errands = Reply(refused=reply.refused), []
        if reply.guesses.intersection(no_guess_at):
            raise Guessed
        reply.moves = None if as_rehearsed else _what_moves(ledger, before, reply.decisions)
        with ledger.store.transaction():
            if as_rehearsed and as_rehearsed != ledger.dossier(contest).mark:
                raise Overtaken
            if _was_decided_meanwhile(ledger, before, reply.decisions):
                continue
            _enact(ledger, post, contest, reply, errands)
            conclude(reply)
            return reply


def _enact(
    ledger: Ledger, post: Post, contest: Contest, reply: Reply, errands: list[Callable[[], object]]
) -> None:
    """Stores the decisions, runs the errands, and tells the entrants what has changed."""
    for decision in reply.decisions:
        ledger.store.insert("decisions", decision)
    for errand in errands:
        errand()
    if reply.decisions:
        after = ledger.dossier(contest)
        ledger.note_hold(after)
        tell_changes(ledger, post, after)


def reply_context(ledger: Ledger, post: Post, contest: Contest, reply: Reply) -> dict[str, object]:
    """What the template of the answer to a command needs."""
    status = contest_status(ledger, ledger.dossier(contest), post.clock())
    return {
        "reply": reply,
        "status": status,
        "mail": mail_status(ledger, post.settings, post.clock(), contest),
        "verbs": VERBS,
        "not_held": _likelier_meant(ledger, contest, post.clock()),
        **dict.fromkeys(("rehearsal", "note", "why", "code", "passed_over", "not_repeated"), ()),
    }


def _likelier_meant(ledger: Ledger, contest: Contest, now: datetime) -> list[Contest]:
    """Other contests with results to come, if this one has none that a hold could stop."""

    def has_results_to_come(dossier: Dossier) -> bool:
        is_closed = dossier.edition.is_live and dossier.timetable.closes <= now
        return is_closed and not dossier.finished

    dossiers = {e.id: Dossier.load(ledger.store, e, "") for e in ledger.editions}
    if contest.id in dossiers and has_results_to_come(dossiers[contest.id]):
        return []
    return [d.contest for d in dossiers.values() if has_results_to_come(d) and not d.held]


def _consider(
    ledger: Ledger,
    post: Post,
    dossier: Dossier,
    commands: Sequence[Command],
    who: str,
    attached: Contents,
    at: datetime,
) -> tuple[Reply, list[Callable[[], object]]]:
    """Works out the decisions and errands that the commands ask for, without enacting them."""
    reply, errands = Reply(), list[Callable[[], object]]()
    first_number = facts.next_decision(ledger.store)
    for command in commands:
        if command.verb in ("status", "help"):
            reply.wants_status |= command.verb == "status"
            reply.wants_help |= command.verb == "help"
            continue
        number, words = first_number + len(reply.decisions), list(command.words)
        order = Order(
            command.verb, words, command.reason, who, at, attached, dossier, ledger, post, number
        )
        order.about_mail, order.names = command.about_mail, command.names
        try:
            _check_that_it_can_be_given(command, dossier)
            VERBS[command.verb].carry(order)
        except Refused as refused:
            reply.refused.append((command, refused))
            continue
        errands += order.errands
        _add_to_the_reply(reply, command._replace(names=order.names), order)
        dossier = dossier.with_decisions(order.decisions)
        if VERBS[command.verb].about == "log":
            dossier = replace(dossier, versions=facts.versions(ledger.store, dossier.contest.id))
    return reply, errands


def _check_that_it_can_be_given(command: Command, dossier: Dossier) -> None:
    if command.verb not in VERBS:
        raise Refused("unknown_verb")
    if dossier.edition.erased:
        raise Refused("erased")
    if dossier.edition.is_lost:
        raise Refused("rules_lost")
    if not dossier.edition.is_live:
        raise Refused("removed")


def _add_to_the_reply(reply: Reply, command: Command, order: Order) -> None:
    reply.decisions += order.decisions
    reply.guesses |= order.guesses
    reply.qsos += order.qsos
    reply.replies += order.replies
    if order.decisions or order.errands:
        reply.done.append(command)
    if not order.decisions:
        (reply.errands if order.errands else reply.repeated).append(command)


def _was_decided_meanwhile(ledger: Ledger, before: Dossier, new: list[Decision]) -> bool:
    """Whether somebody else has decided something, or taken the new decisions' numbers."""
    if facts.decisions(ledger.store, before.contest.id) != before.all_decisions:
        return True
    return bool(new) and new[0].id != facts.next_decision(ledger.store)


def _moment(dossier: Dossier, arrived: datetime) -> datetime:
    """The time at which a mailed command counts.

    A mail is stamped to the second. Within that second it follows what is decided already.
    """
    same_second = [
        decision.at
        for decision in dossier.all_decisions
        if decision.at.replace(microsecond=0) == arrived and decision.id > 0
    ]
    return max([arrived, *same_second])


def _may_move_scores(decisions: list[Decision]) -> bool:
    return any(VERBS[d.verb].moves_scores or "rules" in d.args for d in decisions)


def _what_moves(ledger: Ledger, before: Dossier, decisions: list[Decision]) -> list[Move] | None:
    if not _may_move_scores(decisions):
        return None
    versions, logs = facts.versions(ledger.store, before.edition.id), ledger.read_logs()
    after = replace(before.with_decisions(decisions), versions=versions)
    return moves(table(logs, before), table(logs, under_released_rules(ledger, after)))
