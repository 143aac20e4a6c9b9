"""The one rehearsal: a change is made on a copy of the store, and the robot works on that."""

import threading
from collections.abc import Callable, Sequence
from datetime import datetime

from robot.calendar import agenda
from robot.committee.carry_out import Reply, carry_out
from robot.committee.commands import Command
from robot.committee.rehearsal import Foreseen, Rehearsal
from robot.committee.restored import finish_restore
from robot.formats.files.contents import Contents
from robot.intake.process import process_mail
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.ledger import Ledger
from robot.ledger.moves import Move, moves, table
from robot.ledger.told import stands_worse, what_to_tell
from robot.publish.leaving import Leaving
from robot.publish.post import Post
from robot.publish.truth import log_of
from robot.rules.contest import Contest
from robot.scoring.model import Row
from robot.store import facts, letters, mails
from robot.store.facts import Decision, Version
from robot.store.letters import Letter
from robot.store.scratch import Scratch

_MOST_ROUNDS = 20


class Sandbox:
    """A copy of the robot, on which a change is tried to see what follows.

    Make the change through its `ledger` and `post`, and then ask for the `outcome`. `logs` are
    those that the caller has read already.
    """

    def __init__(self, ledger: Ledger, post: Post, logs: ReadLogs | None = None) -> None:
        self.now = now = post.clock()
        self.store = Scratch(ledger.store)
        self.ledger = ledger.for_a_copy(self.store, logs or ledger.read_logs())
        self.post = Post(self.ledger, post.settings, post.words, lambda: now)
        self._before = {dossier.contest.id: dossier for dossier in self.ledger.dossiers()}
        self._as_if_all_mail_were_heard()
        self._last_letter = self.store.value("SELECT coalesce(max(id), 0) FROM letters")
        self._waiting = {
            letter.id: letter for letter in letters.where(self.store, "state = 'waiting'")
        }
        self._going_anyway = {letter.id for letter in letters.free_to_go(self.store)}
        self._went: list[Letter] = []

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *_: object) -> None:
        self.store.close()

    def obey(
        self,
        contest: Contest,
        commands: Sequence[Command],
        who: str,
        attached: Contents,
        at: datetime | None = None,
        rows: list[Row] | None = None,
    ) -> Rehearsal:
        """Carries out commands on the copy, and returns all that follows from them."""
        mark = self.ledger.dossier(contest).mark
        reply = carry_out(
            self.ledger, self.post, contest, commands, who, attached, at, as_rehearsed=mark
        )
        if not (reply.decisions or reply.errands):
            return Rehearsal(mark, reply)
        return self.outcome(contest.id, reply, rows)

    def outcome(
        self, id: str, reply: Reply | None = None, rows: list[Row] | None = None
    ) -> Rehearsal:
        """Lets the robot work on the copy, and returns all that has followed for the edition `id`.

        `rows` are its checked results before the change, if the caller has them.
        """
        self._work_until_nothing_follows()
        before, after = self._before.get(id), self.ledger.kept_dossier(self.ledger.edition(id))
        found = Rehearsal(before.mark if before else "", reply or Reply())
        decisions = found.reply.decisions
        self._list_letters(found)
        found.taken_out = self._taken_out()
        found.later = self.ledger.schedule(after, self.now).steps()
        found.has_mail = after.edition.has_mail
        found.is_finished = after.finished is not None
        found.stages = _new_stages(before, after)
        if before and after.edition.is_live:
            found.moves = self._moves(before, after, rows)
            found.readdressed = _readdressed(before, after)
            found.replaced = _replaced(before, after, decisions)
        found.undone = _undone(after, decisions)
        found.unreachable = _added_without_an_address(after, decisions)
        return found

    def _work_until_nothing_follows(self) -> None:
        for _ in range(_MOST_ROUNDS):
            changes_so_far = self.store.connection.total_changes
            self._one_round()
            if self.store.connection.total_changes == changes_so_far:
                break

    def _as_if_all_mail_were_heard(self) -> None:
        """Sets the copy's unread mail aside, and makes its untried letters due.

        A rehearsal shows only what follows without further action, which unread mail would be. A
        slow server only delays letters.
        """
        unread = ("new", *mails.COMMANDS)
        self.store.execute(f"UPDATE mails SET state = 'done' WHERE state IN {unread}")
        self.store.set("fetched until", self.now)
        sql = "UPDATE letters SET next_try = ? WHERE state = 'waiting' AND tried IS NULL"
        self.store.execute(sql, self.now)

    def _one_round(self) -> None:
        """Does each part of the daemon's work once, in the daemon's order."""
        ledger, post = self.ledger, self.post
        process_mail(ledger, post, threading.Event())
        self._send()
        finish_restore(ledger, post)
        agenda.keep_up(ledger, post)
        for id in [edition.id for edition in ledger.editions]:
            while job := agenda.next_job(ledger, post, ledger.kept_dossier(ledger.edition(id))):
                job()
        self._send()

    def _send(self) -> None:
        """Marks as sent each letter that the outbox would send, and remembers it."""
        store, leaving, kept_back = self.store, Leaving(self.ledger, self.post), set[int]()
        while letter := letters.next_due(
            store, self.now, letters.BULK, kept_back, 2**31, letters.ALL
        ):
            if not letter.tried and leaving.lets_through(letter):
                letters.note_sent(store, letter, self.now)
                self._went.append(letter)
            else:
                kept_back.add(letter.id)

    def _list_letters(self, found: Rehearsal) -> None:
        """Notes which letters went because of the change, which would go anyway, and which not."""
        for letter in self._went:
            version = log_of(self.store, letter)
            is_results = letter.kind in letters.RESULTS
            call = letters.station_of(self.store, letter) if is_results else ""
            foreseen = Foreseen(
                letter.kind,
                letter.recipient,
                version.call if version else call,
                letter.priority == letters.COMMITTEE,
            )
            was = self._waiting.get(letter.id)
            is_unchanged = was and letter.id in self._going_anyway and was.basis == letter.basis
            (found.anyway if is_unchanged else found.letters).append(foreseen)
        left = letters.where(self.store, "state != 'dropped' AND id <= ?", self._last_letter)
        found.dropped = len(self._waiting.keys() - {letter.id for letter in left})

    def _taken_out(self) -> list[str]:
        """The calls whose entries stand worse after the change.

        An entry may live on in another file of its station's, or in another contest.
        """
        after = {dossier.contest.id: dossier for dossier in self.ledger.dossiers()}
        now = {
            v.id: what_to_tell(dossier, v) for dossier in after.values() for v in dossier.versions
        }
        calls = []
        for id, before in self._before.items():
            entries = after[id].roster.entries if id in after else {}
            for key, entry in before.roster.entries.items():
                log = entries.get(key, entry).version.id
                if log in now and stands_worse(what_to_tell(before, entry.version), now[log]):
                    calls.append(entry.version.call)
        return sorted(calls)

    def _moves(self, before: Dossier, after: Dossier, rows: list[Row] | None) -> list[Move]:
        """What the change moves in the results.

        Where it leads to a correction, the two publications are compared. Otherwise the checked
        results are worked out before and after it.
        """
        was, is_now = before.published(*CHECKED), after.published(*CHECKED)
        if was and is_now and was.id != is_now.id and before.finished:
            return moves(facts.rows(self.store, was.id), facts.rows(self.store, is_now.id))
        unmoved = (before.basis, before.edition.rules.meaning, before.versions)
        if unmoved == (after.basis, after.edition.rules.meaning, after.versions):
            return []
        logs = self.ledger.read_logs()
        return moves(table(logs, before) if rows is None else rows, table(logs, after))


def _new_stages(before: Dossier | None, after: Dossier) -> list[str]:
    """The stages of results that have been published in the rehearsal."""
    known = {publication.id for publication in before.all_publications} if before else set()
    return [p.stage for p in after.publications if p.stage in PUBLIC and p.id not in known]


def _undone(after: Dossier, decisions: list[Decision]) -> list[Decision]:
    """The earlier decisions that these take back."""
    numbers = {d.args["number"] for d in decisions if d.verb == "undo"}
    return [decision for decision in after.all_decisions if decision.id in numbers]


def _added_without_an_address(after: Dossier, decisions: list[Decision]) -> str:
    """The call of a log that these decisions add, and to which no letter could go."""
    added = {d.args["version"] for d in decisions if d.verb == "add"}
    unaddressed = (entry.version for entry in after.roster.entries.values() if not entry.recipient)
    return next((version.call for version in unaddressed if version.id in added), "")


def _replaced(before: Dossier, after: Dossier, decisions: list[Decision]) -> list[Version]:
    """The logs that an added or admitted log has put out of their entries."""
    stations = {d.station for d in decisions if d.verb in ("add", "admit")}
    entries = (entry for key, entry in before.roster.entries.items() if key[0] in stations)
    return [log for entry in entries for log in entry.logs if not after.roster.entry_with(log)]


def _readdressed(before: Dossier, after: Dossier) -> list[tuple[str, str, str]]:
    """Each entry whose results and diploma would go elsewhere, with both addresses."""
    earlier = {key: entry.recipient for key, entry in before.roster.entries.items()}
    return [
        (entry.version.call, earlier[key], entry.recipient)
        for key, entry in sorted(after.roster.entries.items())
        if earlier.get(key) and entry.recipient not in ("", earlier[key])
    ]


def foresee_release(
    ledger: Ledger, post: Post, dossier: Dossier, show: Callable[[Ledger], None]
) -> Rehearsal:
    """What `release` would do, once `show` has put a change before the committee."""
    with Sandbox(ledger, post) as sandbox:
        show(sandbox.ledger)
        return sandbox.obey(dossier.contest, [Command("release", [])], "", Contents())
