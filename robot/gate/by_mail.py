"""Deals with the committee's mail: a plain one is carried out, and any other is asked about."""

import re
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

from msgspec import structs

from robot.committee.answer import opens_with_no
from robot.committee.carry_out import Guessed, Overtaken, Reply, carry_out, reply_context
from robot.committee.commands import Command
from robot.committee.order import Guess
from robot.committee.rehearsal import Rehearsal
from robot.committee.restored import hold_in_doubt
from robot.formats.files.contents import Contents
from robot.gate.matter import answers_another_matter
from robot.gate.rehearse import Sandbox
from robot.intake.commands import answer_of, reading_of
from robot.intake.incoming import Incoming
from robot.intake.process import record
from robot.intake.rows.outcome import Outcome
from robot.opening.opener import Opener
from robot.store import carried_over, deeds, letters, mails
from robot.store.deeds import Deed, Question, Said

_ERRANDS = ("resend", "retry", "new-keys")  # never done again after a restore
# Their effect depends on the moment, so one that changed nothing is not recorded for a restore.
_BY_THE_MOMENT = ("release", "resume", "undo", "admit", "appeal", "resolve", "reply")
_CODE = re.compile(r"\bQ-[0-9A-F]{8}\b")


def obey_mail(mail: Incoming) -> None:
    """Carries out a member's mail or asks about it, and answers it.

    The router has already checked the address and the key.
    """
    exchange = _Exchange(mail)
    if deed := carried_over.deed_of(mail.store, mail.stored):
        exchange.repeat(deed)
    elif carried_over.may_have_been_obeyed(mail.store, mail.stored):
        exchange.repeat_what_is_sure()
    elif (answer := answer_of(mail)) is not None:
        exchange.hear_the_answer(answer)
    else:
        exchange.hear_commands()


class _Exchange:
    """One mail, and the one letter that answers it."""

    def __init__(self, mail: Incoming) -> None:
        self._mail, self._ledger, self._post, self._store = mail, mail.ledger, mail.post, mail.store
        self._contest = mail.ledger.edition(mail.stored.contest).contest
        self._deed = Deed(self._contest.id, mail.stored.fingerprint)

    def hear_commands(self) -> None:
        """Carries out a plain mail. Of any other it does what is safe, and asks about the rest."""
        mail, reading = self._mail, reading_of(self._mail)
        safe = [command for command in reading.commands if self._is_safe(command)]
        rest = [command for command in reading.commands if not self._is_safe(command)]
        doubt = self._doubt_about(rest, reading.is_plain)
        if not doubt and self._carry_out_unless_guessed(reading.commands, safe):
            return
        asked = self._question_answered()
        if not reading.commands and asked and asked.question and asked.question.is_open:
            if opens_with_no(mail.own_words):
                self.hear_the_answer(False, reading.passed_over)
                return
            # Neither a yes nor a no, so the same question is asked again.
            self._deed.source, rest = asked.source, _commands(asked.question.commands)
        done = self._carry_out(safe) if safe else Reply()
        why = "outsiders" if mail.outsiders else doubt or "guess"
        self._ask(done, rest, why, reading.passed_over)

    def _doubt_about(self, unsafe: list[Command], is_plain: bool) -> str:
        """The reason to ask before these commands are carried out, or "" if there is none."""
        mail = self._mail
        if unsafe and mail.envelope.forged:
            return "forged"
        # A mail that goes to others too is a conversation, whatever its lines begin with.
        if unsafe and mail.outsiders:
            return "outsiders"
        if not is_plain:
            return "prose"
        if any(command.verb == "release" for command in unsafe) and answers_another_matter(mail):
            return "matter"
        return ""

    def _carry_out_unless_guessed(self, commands: list[Command], safe: list[Command]) -> bool:
        """Returns False, with nothing done, if the commands can be read only by a guess."""

        def conclude(reply: Reply) -> None:
            if reply.refused and any(command.verb == "hold" for command in safe):
                raise Guessed  # a slip in another line must not let the results go
            self._conclude(reply)

        try:
            self._carry_out(commands, conclude, no_guess_at=get_args(Guess))
        except Guessed:
            return False
        return True

    def hear_the_answer(self, is_yes: bool, passed_over: Sequence[str] = ()) -> None:
        """Takes a yes or a no to the robot's question.

        After a yes the commands are rehearsed again. They are carried out if the outcome is the one
        that was shown, and otherwise the member is asked anew.
        """
        asked = self._question_answered()
        deed = asked or self._last_open_question() or self._deed
        if not (question := deed.question) or not question.is_open:
            self._conclude(Reply(), note="answered" if question else "no_question")
            return
        self._deed.source, commands = deed.source, _commands(question.commands)

        def close(reply: Reply, note: str = "") -> None:
            deeds.close_questions(self._store, self._mail.sender, deed)
            self._conclude(reply, note=note, passed_over=passed_over)

        # Only who got the question knows its code, so a reply to it may look as forged as it likes.
        if not is_yes and (asked or not self._mail.envelope.forged):
            with self._store.transaction():
                close(Reply(), "declined")
            return
        doubt = self._doubt_about_a_yes(names_its_question=asked is not None)
        found = self._rehearse(commands)
        if not doubt and found.gist == question.gist:
            try:
                self._carry_out(
                    commands, lambda reply: close(replace(reply, moves=found.moves)), found.mark
                )
            except Overtaken:
                found = self._rehearse(commands)
            else:
                return
        self._ask(Reply(), commands, doubt or "moved", [], found)

    def _doubt_about_a_yes(self, names_its_question: bool) -> str:
        """The reason why this answer cannot be taken as it is, or "" if there is none."""
        if self._mail.outsiders:
            return "outsiders"
        if names_its_question:
            return ""
        return "forged" if self._mail.envelope.forged else "which"

    def repeat(self, deed: Deed) -> None:
        """Does again, after a restore, just what the record says that the mail did."""
        self._deed = structs.replace(deed)
        commands = [command for command in _commands(deed.done) if command.verb not in _ERRANDS]
        if commands:
            self._carry_out_again(commands, [])
        else:
            self._record("read again")

    def repeat_what_is_sure(self) -> None:
        """Does again, after a restore with no record, the commands that surely mean the same.

        Numbers in a command may now name other things.
        """
        mail, reading = self._mail, reading_of(self._mail)
        if answer_of(mail):
            self._carry_out_again([], [Command("yes", [], typed=mail.own_words_to_quote[:40])])
        elif mail.keyed_contest and (mail.envelope.forged or not reading.is_plain):
            self.hear_commands()
        else:
            trusted = mail.keyed_contest is not None and not mail.outsiders
            given = [c for c in reading.commands if c.verb not in (*_ERRANDS, "reply")]
            sure = [c for c in given if self._is_safe(c) or (trusted and self._is_sure(c))]
            unsure = [c for c in given if c not in sure]
            self._carry_out_again(sure, unsure)

    def _is_safe(self, command: Command) -> bool:
        """Whether a command is carried out even when the robot must ask about the rest."""
        verbs = ("status", "help") if self._mail.envelope.forged else ("hold", "status", "help")
        return command.verb in verbs and not command.words

    def _is_sure(self, command: Command) -> bool:
        """Whether a command means the same after a restore, which may have changed the numbers."""
        if command.verb == "resolve":
            appeals = self._ledger.dossier(self._contest, "").appeals
            subject, number = self._mail.envelope.subject, "".join(command.words).strip("#.:,)")
            return any(str(a.number) == number and a.station in subject for a in appeals)
        by_number = command.verb in ("admit", "refuse") and len(command.words) > 1
        return not by_number and command.verb != "undo"

    def _carry_out_again(self, commands: list[Command], unsure: list[Command]) -> None:
        """Repeats commands after a restore, and holds the results if any cannot be repeated."""

        def conclude(reply: Reply) -> None:
            # The restore's own hold has overtaken any release.
            failed = [command for command, _ in reply.refused if command.verb != "release"]
            if not_repeated := unsure + failed:
                hold_in_doubt(self._ledger, self._contest)
            note = "not_repeated" if not_repeated else ""
            self._conclude(replace(reply, refused=[]), note=note, not_repeated=not_repeated)

        self._carry_out(commands, conclude, each_alone=True)

    def _ask(
        self,
        done: Reply,
        commands: list[Command],
        why: str,
        passed_over: list[str],
        found: Rehearsal | None = None,
    ) -> None:
        """Rehearses the commands, and asks the member whether to carry them out.

        `done` is what the mail has done at once, and `found` the rehearsal if there is one already.
        """
        if commands:
            found = found or self._rehearse(commands)
            done.refused += found.reply.refused
            done.repeated += found.reply.repeated
        if not found or not found.reply.done:
            self._conclude(done, passed_over=passed_over)
            return
        code = f"Q-{secrets.token_hex(4).upper()}"
        self._deed.question = Question(code, [Said(*command) for command in commands], found.gist)
        self._conclude(done, rehearsal=found, why=why, passed_over=passed_over, code=code)

    def _question_answered(self) -> Deed | None:
        """The record with the question that this mail answers.

        It is found by the letter that the mail replies to, or else by the first code that the mail
        quotes.
        """
        mail = self._mail
        asked = deeds.questions_to(self._store, mail.sender, self._contest.id)
        if parent := letters.by_message_id(self._store, mail.envelope.references[-1:]):
            by_key = {f"command:{number}:{mail.sender}": deed for number, deed in asked.items()}
            return by_key.get(letters.original(self._store, parent).key)
        quoted = _CODE.findall(mail.all_text)[:1]
        return next((d for d in asked.values() if d.question and d.question.code in quoted), None)

    def _last_open_question(self) -> Deed | None:
        """The record with the last question to this member, if that is still open."""
        asked = deeds.questions_to(self._store, self._mail.sender, self._contest.id)
        last = next(iter(asked.values()), None)
        return last if last and last.question and last.question.is_open else None

    def _attached(self) -> Contents:
        """The attachments of the mail that had the commands, which may be an earlier one."""
        source = mails.by_fingerprint(self._store, self._deed.source)
        if source is None or source.id == self._mail.stored.id:
            return self._mail.contents
        return Opener().mail(mails.raw(self._store, source.id), source.size)

    def _rehearse(self, commands: Sequence[Command]) -> Rehearsal:
        who, at = self._mail.sender, self._mail.stored.arrived
        with Sandbox(self._ledger, self._post) as sandbox:
            return sandbox.obey(self._contest, commands, who, self._attached(), at)

    def _carry_out(
        self,
        commands: Sequence[Command],
        conclude: Callable[[Reply], None] = lambda reply: None,
        as_rehearsed: str = "",
        **how: Any,
    ) -> Reply:
        about = self._contest, commands, self._mail.sender, self._attached()
        at = self._mail.stored.arrived
        return carry_out(self._ledger, self._post, *about, at, conclude, as_rehearsed, **how)

    def _conclude(self, reply: Reply, **more: object) -> None:
        """Queues the answer to the member and records the mail, in one transaction."""
        mail, contest = self._mail, self._contest
        # What was already so may rest on a decision at the desk, which a restore loses.
        already = [command for command in reply.repeated if command.verb not in _BY_THE_MOMENT]
        self._deed.done = self._deed.done or [Said(*one) for one in (*already, *reply.done)]
        said = "; ".join(command.verb for command in reply.done) or "nothing done"
        with self._store.transaction():
            context = reply_context(self._ledger, self._post, contest, reply) | more
            key, thread = f"command:{mail.stored.id}", mail.envelope.thread
            self._post.tell_committee(
                "command", key, contest, context, only=mail.sender, thread=thread
            )
            self._record(said + ": refused" * bool(reply.refused) + ": asked" * ("code" in more))

    def _record(self, outcome: str) -> None:
        """Stores what the mail did, and marks it as dealt with."""
        mail = self._mail
        with self._store.transaction():
            deeds.keep(self._store, mail.stored.id, self._deed)
            record(self._store, mail.stored, mail.envelope, Outcome(outcome, self._contest.id))


def _commands(said: list[Said]) -> list[Command]:
    return [Command(*structs.astuple(one)) for one in said]
