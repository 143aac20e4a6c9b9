"""Looks for what no decision explains, and puts it before the committee."""

import hashlib
from dataclasses import replace

from robot.calendar.changes import Foresee
from robot.ledger import difference
from robot.ledger.difference import Difference
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.edition import may_rule
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.ledger import Ledger
from robot.ledger.moves import Move, moves, table, under
from robot.ledger.new_rules import are_results_out
from robot.ledger.told import what_to_tell
from robot.publish.post import Post
from robot.store import facts
from robot.store.db import Store
from robot.store.facts import Publication


def look_for_a_difference(
    ledger: Ledger, post: Post, dossier: Dossier, foresee: Foresee | None
) -> bool:
    """Compares today's entries and results with what was told and published.

    A new difference is shown to the committee. Returns whether one waits for the committee.
    """
    store, contest = ledger.store, dossier.contest
    exits = difference.unexplained_exits(store, dossier)
    mark, moved = _unexplained_moves(ledger, dossier)
    found = Difference(difference.basis(store, dossier), mark, [version.id for version in exits])
    known = difference.last_found(store, contest.id)
    is_known = known.acceptance == found.acceptance
    found.shown = known.shown if is_known else post.clock()
    if not difference.waits(dossier, found) or is_known:
        difference.note(store, contest.id, found)
        return difference.waits(dossier, found)

    def show(where: Ledger) -> None:
        difference.note(where.store, contest.id, found)

    context = {
        "what": "difference",
        "moves": moved,
        "exits": [(version, what_to_tell(dossier, version)) for version in exits],
        "rehearsal": foresee(dossier, show) if foresee else None,
    }
    with store.transaction():
        show(ledger)
        post.tell_committee(
            "changes",
            f"difference:{contest.id}:{found.shown}:{mark}:{found.logs[:9]}",
            contest,
            context,
        )
    return True


def _unexplained_moves(ledger: Ledger, dossier: Dossier) -> tuple[str, list[Move]]:
    """The moves in the published results that no later decision explains, after a mark of them.

    Those are the rows that differ both with and without the later decisions.
    """
    store, last = ledger.store, dossier.published(*CHECKED)
    if not last or not are_results_out(store, dossier):
        return "", []
    if not (then := _as_published(ledger, dossier, last)):
        return "", []
    logs = ledger.read_logs()
    anyway = _differing(store, logs, then, last)
    really = _differing(store, logs, dossier, last) if anyway else {}
    if not (both := [really[key] for key in really if key in anyway]):
        return "", []
    outcomes = [(key, [row and row.outcome for row in anyway[key]]) for key in sorted(anyway)]
    return hashlib.sha256(repr((last.id, outcomes)).encode()).hexdigest()[:16], both


def _as_published(ledger: Ledger, dossier: Dossier, last: Publication) -> Dossier | None:
    """Today's logs, with the decisions, rules and other rounds of that day, if those are known."""
    edition, then = dossier.edition, dossier.as_last_checked
    rounds = (facts.last_checked(ledger.store, id, last.id) for id in edition.other_rounds)
    then = replace(then, rounds=[one for found in rounds for one in found])
    if then.released_rules == dossier.released_rules:
        return None if edition.is_unproven else then
    rules = next((v for v in edition.history if v.id == last.rules), edition.history[0])
    is_known = may_rule(rules, then.released_rules) and rules.source != "stand-in"
    return under(ledger, then, rules) if is_known else None


def _differing(
    store: Store, logs: ReadLogs, dossier: Dossier, last: Publication
) -> dict[tuple[str, str], Move]:
    """The rows that differ from the published ones, by station and slot.

    An entry with the same result from another log counts too, since that log may be somebody
    else's.
    """
    published, rows = facts.rows(store, last.id), table(logs, dossier)
    found = {
        (row.station, row.slot): move for move in moves(published, rows) for row in move if row
    }
    sql = "SELECT station, slot, version FROM sheets WHERE publication = ?"
    was = {(station, slot): log for station, slot, log in store.execute(sql, last.id)}
    for row in rows:
        key = row.station, row.slot
        if key in was and was[key] != dossier.roster.entries[key].version.id:
            found.setdefault(key, (row, row))
    return found
