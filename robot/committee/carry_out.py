"""Carries out the committee's commands: all of them or none, and says what moved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from robot.committee.add import add_logs
from robot.committee.commands import VERBS, Command, commands_in
from robot.committee.decide import Decider, Refused, typed_address
from robot.committee.status import contest_status, mail_status
from robot.formats.contents import Contents
from robot.intake.incoming import Incoming
from robot.intake.router import Outcome, record
from robot.ledger.dossier import Dossier
from robot.ledger.entries import entries
from robot.ledger.keys import KEY, change_keys, without_keys
from robot.ledger.ledger import Ledger
from robot.ledger.receipt import receipt, review_again
from robot.ledger.versions import Origin
from robot.mail.compose import new_message_id, readdress
from robot.publish.post import Post
from robot.publish.receipts import send_answer
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.scoring.adjudicate import adjudicate
from robot.scoring.model import Row
from robot.store import facts, letters
from robot.store.facts import Decision
from robot.store.upkeep import is_erased

_NO_SCORE_MOVES = ("hold", "release", "resolve", "name", "address")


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
        if any(decision.verb not in _NO_SCORE_MOVES for decision in reply.decisions):
            reply.moves = _moves(_table(ledger, post, before), _table(ledger, post, after))
        with ledger.store.transaction():
            if facts.decisions(ledger.store, contest.id) != before.all_decisions or (
                reply.decisions and reply.decisions[0].id != _next_number(ledger, post)
            ):
                continue  # somebody else decided something meanwhile
            for decision in reply.decisions:
                ledger.store.insert("decisions", decision)
            for errand in errands:
                errand()
            _tell_entrants(ledger, post, before, after, reply.decisions)
            conclude(reply)
            return reply


def obey_mail(mail: Incoming) -> None:
    """The router has checked the address and the key."""
    ledger, post = mail.ledger, mail.post
    contest = ledger.contest(mail.stored.contest)
    commands = commands_in(without_keys(mail.own_words))
    if not commands and not read_subject(mail.envelope.subject).is_reply:
        commands = commands_in(KEY.sub("", without_keys(mail.envelope.subject)))

    def conclude(reply: Reply) -> None:
        context, key = reply_context(ledger, post, contest, reply), f"command:{mail.stored.id}"
        post.tell_committee(
            "command", key, contest, context, only=mail.sender, thread=mail.envelope.thread
        )
        said = "; ".join(command.verb for command in commands) or "no command"
        outcome = Outcome(f"{said}{': refused' if reply.refused else ''}", contest.id)
        record(ledger.store, mail.stored, mail.envelope, outcome)

    carry_out(
        ledger, post, contest, commands, mail.sender, mail.contents, mail.stored.arrived, conclude
    )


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
    for command in commands:
        try:
            if command.verb not in VERBS:
                raise Refused("unknown_verb")
            if command.verb == "status":
                reply.wants_status = True
                continue
            if is_erased(ledger.store, dossier.contest.id):
                raise Refused("erased")
            if errand := _errand(ledger, post, command):
                errands.append(errand)
                reply.errands.append(command)
                continue
            if command.verb == "add":
                decisions = add_logs(ledger, post, dossier, command, who, attached, at)
                dossier = replace(
                    dossier, versions=facts.versions(ledger.store, dossier.contest.id)
                )
            else:
                decisions = list(
                    filter(None, [Decider(ledger, dossier, command, at).decision(who)])
                )
        except Refused as refused:
            reply.refused.append((command, refused))
            continue
        reply.repeated += [] if decisions else [command]
        for decision in decisions:
            decision.id = (
                reply.decisions[-1].id + 1 if reply.decisions else _next_number(ledger, post)
            )
            reply.decisions.append(decision)
            dossier = replace(dossier, all_decisions=[*dossier.all_decisions, decision])
    if reply.refused:
        return Reply(refused=reply.refused), [], original
    return reply, errands, dossier


def _next_number(ledger: Ledger, post: Post) -> int:
    return int(ledger.store.value("SELECT coalesce(max(id), 0) + 1 FROM decisions"))


def _errand(ledger: Ledger, post: Post, command: Command) -> Callable[[], object] | None:
    store, words = ledger.store, command.words
    if command.verb in ("retry", "new-keys") and words:
        raise Refused("form")
    if command.verb == "retry":
        return partial(store.execute, "UPDATE mails SET state = 'new' WHERE state = 'failed'")
    if command.verb == "new-keys":
        return partial(change_keys, store)
    if command.verb != "resend":
        return None
    if not 1 <= len(words) <= 2 or not words[0].isdecimal() or len(words[0]) > 9:
        raise Refused("form")
    if not (found := letters.where(store, "id = ?", int(words[0]))):
        raise Refused("unknown_letter")
    letter = found[0]
    to = typed_address(words[1]) if words[1:] else letter.recipient
    if KEY.search(letter.subject) and to != letter.recipient:
        raise Refused("committee_letter")

    def resend() -> None:
        if not letters.exists(store, f"again:{letter.id}:{to}"):
            message_id, now = new_message_id(post.address), post.clock()
            raw = readdress(letters.raw(store, letter.id), to, message_id, now)
            letters.send_again(store, letter, raw, message_id, to, now)

    return resend


def _table(ledger: Ledger, post: Post, dossier: Dossier) -> dict[tuple[str, str], Row]:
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
    """Rulings, and a new receipt for whoever had been told that their log was not in."""
    contest = after.contest
    for decision in (d for d in decisions if d.verb == "resolve"):
        appeal = next(a for a in after.appeals if a.number == decision.args["appeal"])
        context = {"appeal": appeal, "ruling": decision.reason}
        language = contest.language_for(appeal.station)
        post.send("ruling", f"ruling:{decision.id}", appeal.sender, contest, language, context)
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
