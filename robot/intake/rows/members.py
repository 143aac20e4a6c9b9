"""The rules for the committee's commands, and the step that guards its keys."""

import hashlib

from robot.committee.understand import is_command
from robot.intake import appeals
from robot.intake.commands import answer_of, appeal_answered, reading_of
from robot.intake.incoming import Incoming
from robot.intake.rows.outcome import Outcome
from robot.ledger.keys import KEY, change_key_of, without_keys
from robot.prose.vocabulary import known
from robot.store import carried_over, letters
from robot.text.scripts import fold

_NO_COMMAND = known("appeal.no_command")


def replace_exposed_keys(mail: Incoming) -> None:
    """Replaces each key that the mail shows to somebody outside the committee, and says so."""
    post, is_member = mail.post, mail.sender in mail.post.committee
    _ = mail.keyed_contest  # judged by the keys as they were
    seen_by = mail.outsiders if is_member else [mail.sender]
    members = {member for member, _ in mail.keys_shown} if seen_by else set()
    for member in members:
        change_key_of(mail.store, member, hashlib.sha256(mail.raw).hexdigest())
    if members:
        key, contest = str(mail.stored.id), mail.keys_shown[0][1]
        post.alert_once("key_changed", key, contest, members=sorted(members), seen_by=seen_by)


def command(mail: Incoming) -> Outcome | None:
    """Only marks the mail, which `robot.gate` then carries out."""
    if mail.envelope.automatic or not (contest := _contest_commanded(mail)):
        return None
    if _is_own_appeal(mail):
        return None
    may_extend = answer_of(mail) or any(c.verb == "extend" for c in reading_of(mail).commands)
    return Outcome("a command", contest, "extension" if may_extend else "command")


def command_without_key(mail: Incoming) -> Outcome | None:
    post, letter = mail.post, mail.replied_to
    refusal = letter.id if letter and letter.kind == "refused" else ""
    as_entrant = letter is not None and letter.priority != letters.COMMITTEE and not refusal
    commands = not as_entrant and (is_command(mail.own_words) or is_command(mail.envelope.subject))
    if mail.sender not in post.committee or not (commands or KEY.search(mail.all_text)):
        return None
    if _is_own_appeal(mail):
        return None
    contest = (mail.contests or mail.ledger.contests)[0]
    key = f"refused:{mail.sender}:{mail.stored.arrived:%F %H}:{refusal}"
    language, thread = post.committee_language(contest), mail.envelope.thread
    post.send("committee/refused", key, mail.sender, contest, language, {}, thread=thread)
    return Outcome("a command without the right key: refused")


def _contest_commanded(mail: Incoming) -> str:
    """The id of the contest whose key the mail has. After a restore, it may be a lost key."""
    if deed := carried_over.deed_of(mail.store, mail.stored):
        return deed.contest if deed.contest in mail.dossiers else ""
    if mail.keyed_contest:
        return mail.keyed_contest.id
    is_members = mail.sender in mail.post.committee and not mail.envelope.forged
    had_a_key = is_members and KEY.search(mail.all_text) and mail.contests
    was_obeyed = had_a_key and carried_over.may_have_been_obeyed(mail.store, mail.stored)
    return mail.contests[0].id if was_obeyed else ""


def _is_own_appeal(mail: Incoming) -> bool:
    """Whether a member, who may be an entrant too, appeals and gives no command."""
    if not appeals.is_an_appeal(mail) or appeal_answered(mail) or not appeals.appellant(mail):
        return False
    lines = without_keys(mail.own_words).split("\n")
    return not _is_the_appeal_command(mail) and not any(
        is_command(line) and not _NO_COMMAND.match(fold(line).lstrip()) for line in lines[:400]
    )


def _is_the_appeal_command(mail: Incoming) -> bool:
    """Whether its "appeal" is the command that turns an entrant's message into an appeal."""
    found = reading_of(mail)
    is_the_command = any(command.verb == "appeal" for command in found.commands)
    is_plain = found.is_plain and bool(mail.keyed_contest)
    return is_the_command and (is_plain or mail.about_mail is not None)
