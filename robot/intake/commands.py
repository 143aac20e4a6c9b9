"""The committee's commands that come by mail."""

from robot.committee.carry_out import Reply, carry_out, reply_context
from robot.committee.commands import commands_in
from robot.intake.incoming import Incoming
from robot.intake.process import record
from robot.intake.router import Outcome
from robot.ledger.keys import KEY, without_keys
from robot.review.subject import read_subject


def obey_mail(mail: Incoming) -> None:
    """The router has checked the address and the key."""
    ledger, post = mail.ledger, mail.post
    contest = ledger.edition(mail.stored.contest).contest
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
