"""What a command would do, found by doing it and keeping none of it."""

from dataclasses import dataclass, field, replace

from robot.committee.carry_out import Reply, consider, enact, may_move_scores, under_released_rules
from robot.committee.commands import Command
from robot.formats.contents import Contents
from robot.ledger.dossier import PUBLIC, Dossier
from robot.ledger.entries import ReadLogs
from robot.ledger.ledger import Ledger
from robot.ledger.moves import moves, table
from robot.ledger.schedule import Step
from robot.publish.post import Post
from robot.scoring.model import Row
from robot.store import facts, letters
from robot.store.db import Store


@dataclass
class Rehearsal:
    reply: Reply
    at_once: list[tuple[str, str]] = field(default_factory=list)  # each letter's address and kind
    results: Step | None = None  # that would then go out, or wait to
    are_due: bool = False
    unreachable: str = ""  # the call of an added log for which there is no address
    with_results: list[tuple[str, str]] = field(default_factory=list)  # calls and addresses


def rehearse(
    ledger: Ledger,
    post: Post,
    before: Dossier,
    command: Command,
    who: str,
    attached: Contents,
    logs: ReadLogs,
    rows: list[Row],
) -> Rehearsal:
    """`rows` are the checked results `before`, and `logs` have been read for them."""
    store, now = ledger.store, post.clock()
    with store.rehearsal():
        last = store.value("SELECT coalesce(max(id), 0) FROM letters")
        undelivered = {letter.id for letter in letters.undelivered(store)}
        reply, errands = consider(ledger, post, before, [command], who, attached, now)
        if reply.refused or reply.repeated:
            return Rehearsal(reply)
        enact(ledger, post, before.contest, reply, errands)
        again = undelivered - {letter.id for letter in letters.undelivered(store)}
        condition = "state = 'waiting' AND (id > ? OR id IN (SELECT value FROM json_each(?)))"
        queued = letters.where(store, condition, last, sorted(again))
        stored = ledger.dossier(before.contest)
        step = next((s for s in ledger.schedule(stored, now).steps() if s.stage in PUBLIC), None)
        after = replace(before.with_decisions(reply.decisions), versions=stored.versions)
        logs.entries(after)  # an added log is about to vanish again
    # The scoring takes too long for the database to stay locked.
    after = under_released_rules(ledger, after)
    if may_move_scores(reply.decisions):
        rows, earlier = table(logs, after), rows
        reply.moves = moves(earlier, rows)
    found = Rehearsal(reply, [(letter.recipient, letter.kind) for letter in queued])
    added = {decision.args["version"] for decision in reply.decisions if decision.verb == "add"}
    unaddressed = (s.version for s in after.roster.entries.values() if not s.recipient)
    found.unreachable = next((version.call for version in unaddressed if version.id in added), "")
    if step and reply.decisions:
        found.results, found.are_due = step, step.due <= now and not step.waits_for
        found.with_results = _told_with_the_results(store, after, rows)
    return found


def _told_with_the_results(store: Store, after: Dossier, rows: list[Row]) -> list[tuple[str, str]]:
    """Everybody; but of a correction, only those whom it concerns."""
    entries, official = after.roster.entries, after.published("official")
    stations = {station for station, _ in entries}
    if official:
        stations = {
            row.station
            for move in moves(facts.rows(store, official.id), rows)
            for row in move
            if row
        }
        since = (d for d in after.all_decisions if d.at >= official.at)
        undone = {d.args["number"] for d in since if d.verb == "undo"}
        changed = (d for d in after.all_decisions if d.at >= official.at or d.id in undone)
        for station in {decision.station for decision in changed} - stations:
            was = {
                (s.recipient, s.report.name) for s in facts.sheets_of(store, official.id, station)
            }
            now = {(s.recipient, s.name) for key, s in entries.items() if key[0] == station}
            stations |= {station} if was != now else set()
    told = {(s.version.call, s.recipient) for key, s in entries.items() if key[0] in stations}
    return sorted(pair for pair in told if pair[1])
