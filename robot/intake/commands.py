"""The committee's commands that come by mail."""

from robot.committee.carry_out import Reply, carry_out, reply_context
from robot.committee.commands import Command, commands_in
from robot.intake.incoming import Incoming
from robot.intake.process import record
from robot.intake.router import Outcome
from robot.ledger.keys import KEY, without_keys
from robot.review.subject import read_subject

_HARMLESS = ("hold", "status")


def obey_mail(mail: Incoming) -> None:
    """The router has checked the address and the key."""
    ledger, post, commands = mail.ledger, mail.post, _commands(mail)
    contest = ledger.edition(mail.stored.contest).contest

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


def _commands(mail: Incoming) -> list[Command]:
    commands = commands_in(without_keys(mail.own_words))
    if not commands and not read_subject(mail.envelope.subject).is_reply:
        commands = commands_in(KEY.sub("", without_keys(mail.envelope.subject)))
    # A mail that goes to others too is a conversation, whatever its lines begin with.
    if mail.outsiders and any(command.verb not in _HARMLESS for command in commands):
        commands = [command._replace(doubt="outsiders") for command in commands]
    return [command._replace(about_mail=mail.about_mail) for command in commands]
