"""What happens to each mail. The whole policy is the table `_CHECKS`, tried in order."""

import hashlib
from collections.abc import Callable
from typing import NamedTuple

from robot.committee.understand import is_command
from robot.intake import appeals, old_mail, replies
from robot.intake.asking import ask_about, is_for_the_committee, mails_asked_about
from robot.intake.attempts import failed_attempt, is_more_of_a_message, may_be_an_attempt
from robot.intake.bounces import note_bounce
from robot.intake.commands import answer_of, appeal_answered, reading_of
from robot.intake.enter import turn_away
from robot.intake.incoming import Incoming
from robot.intake.logs import enter_logs, has_a_contest
from robot.intake.meaning import language_asked
from robot.intake.passing import (
    has_a_remark,
    keep_the_answers,
    keep_the_remark,
    needs_no_answer,
    take_the_message,
)
from robot.intake.topic import topic_of
from robot.ledger.keys import KEY, change_key_of, without_keys
from robot.prose.vocabulary import phrases
from robot.publish.post import Post
from robot.publish.receipts import Prompt, say_again
from robot.rules.contest import Contest
from robot.store import letters, messages, recall
from robot.text.outside import on_the_wire
from robot.text.scripts import fold


class Outcome(NamedTuple):
    text: str
    contest: str = ""
    state: str = "done"


Check = Callable[[Incoming], Outcome | None]
_ANSWERS = phrases("answer.yes", "answer.no", "answer.replace", "answer.both", "answer.polite")
_ANSWERS |= phrases("answer.about_it", "answer.assent")
_ASKED = "perhaps about a contest: its sender is asked"


def route(mail: Incoming) -> Outcome:
    """Mail that was dealt with is only searched for logs again: nothing is done twice."""
    stored = mail.stored
    dealt_with = stored.state == "noted" or (stored.state != "new" and not stored.judged)
    for check in _FOR_LOGS_ONLY if dealt_with else _CHECKS:
        if outcome := check(mail):
            return outcome
    if stored.state == "noted":
        return Outcome(stored.outcome, stored.contest, stored.state)
    return _unanswered(mail, "no attempt to enter")


def is_for_the_calendar(mail: Incoming) -> bool:
    """A member's commands are carried out even if the attachments cannot be opened."""
    return mail.stored.state == "new" and _command(mail) is not None


def hear_the_words(mail: Incoming) -> bool:
    """Does what cannot wait, for a mail that is set aside. Returns whether it is an appeal."""
    if mail.stored.state != "new" or _own_mail(mail) or _stamped_anew(mail):
        return False
    _key_seen_by_others(mail)
    return not _no_contest(mail) and _numbered_appeal(mail) is not None


def _own_mail(mail: Incoming) -> Outcome | None:
    address, envelope = mail.post.address, mail.envelope
    to_us = on_the_wire(address) in map(on_the_wire, envelope.recipients)
    delivered = to_us and (bool(envelope.received) or mail.stored.folder == "INBOX")
    if envelope.draft and not envelope.received:
        return Outcome("ignored: a draft", state="other")
    if envelope.own_letter or (mail.sender == address and not delivered):
        return Outcome("ignored: a robot's letter, or the club's own outgoing mail", state="other")
    return None


def _stamped_anew(mail: Incoming) -> Outcome | None:
    if old_mail.was_found_a_copy(mail):
        return Outcome(mail.stored.outcome, state="other")
    return _unanswered(mail, "old mail with a new stamp") if old_mail.is_old(mail) else None


def _bounce(mail: Incoming) -> Outcome | None:
    if not mail.bounce:
        return None
    if letter := note_bounce(mail, mail.bounce):
        return Outcome(f"bounce of letter {letter.id}", letter.contest)
    return Outcome("bounce", state="other")


def _command(mail: Incoming) -> Outcome | None:
    if mail.envelope.automatic or not (contest := _commanded(mail)):
        return None
    if _is_own_appeal(mail):
        return None
    may_extend = answer_of(mail) or any(c.verb == "extend" for c in reading_of(mail).commands)
    return Outcome("a command", contest, "extension" if may_extend else "command")


def _commanded(mail: Incoming) -> str:
    """The contest whose key the mail has. After a restore, the key may be one of those lost."""
    if deed := recall.deed_of(mail.store, mail.stored):
        return deed.contest if deed.contest in mail.dossiers else ""
    if mail.keyed_contest:
        return mail.keyed_contest.id
    is_members = mail.sender in mail.post.committee and not mail.envelope.forged
    had_a_key = is_members and KEY.search(mail.all_text) and mail.contests
    was_obeyed = had_a_key and recall.may_have_been_obeyed(mail.store, mail.stored)
    return mail.contests[0].id if was_obeyed else ""


def _logs(mail: Incoming) -> Outcome | None:
    logs = [found for found in mail.finds.logs if has_a_contest(mail, found)]
    if mail.stored.state != "new" and not mail.stored.judged:  # an upgrade enters no new format
        logs = [found for found in logs if not found.log.made_from]
    if not logs or not (contest := logs[-1].contest):
        return None
    said = [
        " ".join(filter(None, (answer.kind, answer.call, answer.category, answer.reason)))
        for answer in enter_logs(mail, logs, _post_for(mail, contest))
    ]
    if mail.stored.state == "new" and (appealed := _numbered_appeal(mail)):
        said.append(appealed.text)
    else:
        keep_the_remark(mail, contest, logs[-1].log.call)
    state = "done" if len(logs) == len(mail.finds.logs) else "stray"
    return Outcome("; ".join(said) or mail.stored.outcome, contest.id, state)


def _stray_logs(mail: Incoming) -> Outcome | None:
    """They wait for their contest's file, and the committee is told."""
    if any(found.log.qsos and not has_a_contest(mail, found) for found in mail.finds.logs):
        return Outcome("a log that fits no contest: kept", state="stray")
    return None


def _automatic(mail: Incoming) -> Outcome | None:
    if not mail.envelope.automatic:
        return None
    if mail.replied_to:
        return Outcome("automatic mail: not answered", mail.replied_to.contest)
    return _unanswered(mail, "automatic mail")


def _key_seen_by_others(mail: Incoming) -> None:
    """Such a key is replaced at once. The mail itself goes on: it may be an appeal, or a log."""
    post, is_member = mail.post, mail.sender in mail.post.committee
    _ = mail.keyed_contest  # judged by the keys as they were
    seen_by = mail.outsiders if is_member else [mail.sender]
    members = {member for member, _ in mail.keys_shown} if seen_by else set()
    for member in members:
        change_key_of(mail.store, member, hashlib.sha256(mail.raw).hexdigest())
    if members:
        key, contest = str(mail.stored.id), mail.keys_shown[0][1]
        post.alert_once("key_changed", key, contest, members=sorted(members), seen_by=seen_by)


def _language(mail: Incoming) -> Outcome | None:
    """The wish is noted first, so that the answer to whatever else the mail has is in it."""
    asked = next(filter(None, map(language_asked, mail.prose.split("\n")[:8])), None)
    contest = next((c for c in mail.contests if not mail.is_silent(c)), None)
    if not (asked and contest) or mail.envelope.automatic or mail.envelope.forged:
        return None
    own = [version for version in mail.earlier_logs if version.contest == contest.id]
    contest = next((found.contest for found in mail.finds.logs if found.contest), contest)
    if own or mail.finds.logs:
        messages.set_language(mail.store, contest.id, mail.sender, asked)
    if not own or mail.finds.logs or mail.substance(contest):
        return None
    dossier = mail.ledger.dossier(contest, own[-1].station)
    prompt = Prompt(own[-1], mail.sender, mail.envelope.thread)
    say_again(mail.ledger, mail.post, dossier, prompt)
    return Outcome(f"asks for letters in {asked}", contest.id)


def _is_own_appeal(mail: Incoming) -> bool:
    """A member may be an entrant too."""
    if not appeals.is_an_appeal(mail) or appeal_answered(mail) or not appeals.appellant(mail):
        return False
    lines = without_keys(mail.own_words).split("\n")
    return not _names_a_letter(mail) and not any(
        is_command(line) and not fold(line).lstrip().startswith(("APPEAL", "ZALBA"))
        for line in lines[:400]
    )


def _names_a_letter(mail: Incoming) -> bool:
    """Whether its "appeal" is the command that makes an entrant's letter one."""
    found = reading_of(mail)
    is_the_command = any(command.verb == "appeal" for command in found.commands)
    is_plain = found.is_plain and bool(mail.keyed_contest)
    return is_the_command and (is_plain or mail.about_mail is not None)


def _command_without_key(mail: Incoming) -> Outcome | None:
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


def _no_contest(mail: Incoming) -> Outcome | None:
    if all(map(mail.is_silent, mail.contests)):
        return Outcome("no contest is running: not answered", state="other")
    return None


def _reply(mail: Incoming) -> Outcome | None:
    for settle in replies.WAYS_TO_SETTLE:
        if version := settle(mail):
            contest = mail.dossiers[version.contest].contest
            named = (name for c in contest.rules.categories for name in (c.code, *c.aliases))
            entry = mail.ledger.dossier(contest, version.station).roster.entry_with(version)
            sent = entry.given.get(version.id, {}).values() if entry else ()
            harmless = " ".join([*_ANSWERS, *named, *sent, *mail.origin.codes])
            keep_the_remark(mail, contest, version.call, harmless)
            return Outcome(f"settled log {version.id} of {version.call}", version.contest)
    return None


def _numbered_appeal(mail: Incoming) -> Outcome | None:
    is_one = not mail.envelope.automatic and appeals.is_an_appeal(mail)
    if is_one and (appeal := appeals.take_appeal(mail)):
        return Outcome(f"appeal {appeal.number} of {appeal.station}", appeal.contest)
    return None


def _attempt_without_log(mail: Incoming) -> Outcome | None:
    contest = next(filter(mail.is_running, mail.contests), None)
    if not contest or mail.is_silent(contest) or appeals.is_an_appeal(mail):
        return None
    if not (refused := failed_attempt(mail, contest)):
        return None
    if is_more_of_a_message(mail, contest, refused):
        topic = topic_of(mail)
        return _as_a_message(mail, topic.contest if topic else contest, refused.call)
    turn_away(mail.ledger, _post_for(mail, contest), mail.origin, refused)
    keep_the_remark(mail, contest, refused.call)
    return Outcome(f"rejected {refused.call} {refused.reason}", contest.id, "noted")


def _post_for(mail: Incoming, contest: Contest) -> Post:
    return mail.post.noting_a_remark_of(mail.sender) if has_a_remark(mail, contest) else mail.post


def _message(mail: Incoming) -> Outcome | None:
    topic = topic_of(mail)
    return _as_a_message(mail, topic.contest) if topic and topic.is_sure else None


def _perhaps_a_message(mail: Incoming) -> Outcome | None:
    topic = topic_of(mail)
    if not topic or needs_no_answer(mail, topic.contest):
        return None
    ask_about(mail, topic.contest)
    return _unanswered(mail, "")._replace(text=_ASKED)


def _answer_about_a_mail(mail: Incoming) -> Outcome | None:
    """Its sender says whether a mail about which we had asked is for the committee."""
    asked, letter = mails_asked_about(mail), mail.replied_to
    if not (asked and letter and letter.contest in mail.dossiers) or asked[0].state == "noted":
        return None
    contest, is_for_it = mail.dossiers[letter.contest].contest, is_for_the_committee(mail)
    if is_for_it is None:
        ask_about(mail, contest, asked[0])
        return Outcome(_ASKED, state="other")
    if not is_for_it:
        return Outcome("not about a contest: not answered", state="other")
    if asked[0].state == "dropped":  # as the club's own mail is, in time or from a backup
        return _as_a_message(mail, contest)
    first, *answers = (Incoming(mail.ledger, mail.post, stored) for stored in asked)
    outcome = _as_a_message(first, contest)
    keep_the_answers([*answers, mail], contest, " ".join(_ANSWERS))
    for stored in asked:
        mail.store.update(
            "mails", stored.id, state="noted", contest=contest.id, outcome=outcome.text
        )
    return outcome


def _as_a_message(mail: Incoming, contest: Contest, call: str = "") -> Outcome:
    is_thanks = take_the_message(mail, contest, call) == "thanks"
    said = "thanks: not answered" if is_thanks else "passed on to the committee"
    return Outcome(said, contest.id, "noted")


def _unanswered(mail: Incoming, why: str) -> Outcome:
    """It is listed for the committee only if it may be meant for a contest."""
    running = filter(mail.is_running, mail.contests)
    meant = next((contest for contest in running if may_be_an_attempt(mail, contest)), None)
    return Outcome(f"{why}: not answered", *(meant.id, "unrelated") if meant else ("", "other"))


_CHECKS: tuple[Check, ...] = (
    _own_mail,
    _stamped_anew,
    _bounce,
    _key_seen_by_others,
    _command,
    _language,
    _logs,
    _stray_logs,
    _automatic,
    _command_without_key,
    _no_contest,
    _answer_about_a_mail,
    _reply,
    _numbered_appeal,
    _attempt_without_log,
    _message,
    _perhaps_a_message,
)
_FOR_LOGS_ONLY: tuple[Check, ...] = (_own_mail, _stamped_anew, _logs, _stray_logs)
