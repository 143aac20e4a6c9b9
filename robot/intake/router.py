"""What happens to each mail. The whole policy is the table `_CHECKS`, tried in order."""

import logging
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from robot.committee.commands import commands_in, is_command
from robot.intake import appeals, replies
from robot.intake.attempts import failed_attempt
from robot.intake.bounces import note_bounce
from robot.intake.enter import enter, turn_away
from robot.intake.incoming import Incoming
from robot.intake.passing import pass_on
from robot.ledger.keys import KEY, committee_key, without_keys
from robot.ledger.ledger import Ledger
from robot.mail.message import Envelope, read_envelope
from robot.publish.post import Post
from robot.review.find import Found, lines_inside
from robot.rules.categories import named_categories
from robot.rules.contest import Contest
from robot.store import mails
from robot.store.db import Store
from robot.store.mails import StoredMail
from robot.text import one_line

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    text: str
    contest: str = ""
    state: str = "done"


def process_new(
    ledger: Ledger, post: Post, stop: threading.Event, done: Callable[[], None] = lambda: None
) -> None:
    while not stop.is_set() and (batch := mails.in_state(ledger.store, "new", limit=100)):
        for stored in batch:
            # Whether a later log is late depends on it, so that one command must go first.
            if stop.is_set() or mails.in_state(ledger.store, "extension", limit=1):
                return
            guarded(ledger, post, stored, _process)
            done()


def guarded(
    ledger: Ledger, post: Post, stored: StoredMail, work: Callable[[Incoming], None]
) -> None:
    """A mail that breaks the work is set aside and reported, and the next one gets its turn."""
    try:
        work(Incoming(ledger, post, stored))
    except (sqlite3.OperationalError, OSError):
        raise  # a full disk or a locked database is not this mail's fault: try it again later
    except Exception as error:
        log.exception("mail %d was set aside", stored.id)
        envelope = Envelope()
        with suppress(Exception):
            envelope = read_envelope(mails.raw(ledger.store, stored.id))
        with ledger.store.transaction():
            said = one_line(f"{type(error).__name__}: {error}")
            record(ledger.store, stored, envelope, Outcome(f"set aside ({said})", state="failed"))
            about = {"address": envelope.sender, "subject": without_keys(envelope.subject)}
            post.alert(
                "set_aside", str(stored.id), None, arrived=stored.arrived, error=said, **about
            )


def record(store: Store, stored: StoredMail, envelope: Envelope, outcome: Outcome) -> None:
    subject = without_keys(envelope.subject)
    store.update(
        "mails",
        stored.id,
        state=outcome.state,
        contest=outcome.contest,
        sender=envelope.sender,
        subject=subject,
        outcome=outcome.text,
    )
    if outcome.state not in mails.COMMANDS:
        log.info('mail %d from %s, "%s": %s', stored.id, envelope.sender, subject, outcome.text)


def keyed_contest(mail: Incoming) -> Contest | None:
    """The contest whose key the mail shows, if it comes from the member whom that key was for."""
    if mail.sender not in mail.post.committee or mail.envelope.forged:
        return None
    keys = {committee_key(mail.store, c.id, mail.sender): c for c in mail.ledger.contests}
    return next((keys[k.upper()] for k in KEY.findall(mail.all_text) if k.upper() in keys), None)


def _process(mail: Incoming) -> None:
    _ = mail.finds  # the slow part, before the database is locked
    with mail.store.transaction():
        outcome = next(outcome for check in _CHECKS if (outcome := check(mail)))
        record(mail.store, mail.stored, mail.envelope, outcome)


def _own_mail(mail: Incoming) -> Outcome | None:
    address, envelope = mail.post.address, mail.envelope
    if envelope.own_letter or (mail.sender == address and address not in envelope.recipients):
        return Outcome("ignored: a robot's letter, or the club's own outgoing mail")
    return None if mail.contests else Outcome("ignored: no contest is running")


def _bounce(mail: Incoming) -> Outcome | None:
    if not mail.envelope.bounce:
        return None
    letter = note_bounce(mail)
    return Outcome(f"bounce of letter {letter.id}", letter.contest) if letter else Outcome("bounce")


def _command(mail: Incoming) -> Outcome | None:
    post = mail.post
    if mail.envelope.automatic:
        return None
    if contest := keyed_contest(mail):
        extends = any(found.verb == "extend" for found in commands_in(mail.own_words))
        return Outcome("a command", contest.id, "extension" if extends else "command")
    member, shows_key = mail.sender in post.committee, KEY.search(mail.all_text)
    as_entrant = mail.replied_to is not None and mail.replied_to.version is not None
    if mail.finds.logs or not (shows_key or (member and not as_entrant)):
        return None
    if shows_key or is_command(mail.own_words) or is_command(mail.envelope.subject):
        if member:
            key = f"refused:{mail.sender}:{mail.stored.arrived:%F %H}"
            contest = mail.contests[0]
            language, thread = post.committee_language(contest), mail.envelope.thread
            post.send("committee/refused", key, mail.sender, contest, language, {}, thread=thread)
        else:
            post.alert("key_shown", mail.sender, address=mail.sender)
        return Outcome("a command without the right key or address: refused")
    return None


def _logs(mail: Incoming) -> Outcome | None:
    logs = [found for found in mail.finds.logs if _is_for_a_running_contest(mail, found)]
    if not logs:
        return None
    said, contest = [], logs[0].contest or mail.contests[0]
    late = mail.stored.arrived >= mail.ledger.dossier(contest, "").timetable.closes
    named = named_categories(contest, mail.subject_for(contest).words)
    # The answer to our question may come with the log attached again.
    if (late or not named) and not mail.envelope.automatic:
        replies.settle_category(mail)
    # Of two logs of one station in a mail, the fuller goes last and so becomes the entry.
    for found in sorted(logs, key=lambda found: found.log.read):
        contest = found.contest or contest
        answer = enter(
            mail.ledger, mail.post, mail.origin, found, mail.subject_for(contest), len(logs) == 1
        )
        said.append(
            " ".join(filter(None, (answer.kind, answer.call, answer.category, answer.reason)))
        )
    if appealed := _appeal(mail):
        said.append(appealed.text)
    return Outcome("; ".join(said), contest.id)


def _automatic(mail: Incoming) -> Outcome | None:
    if not mail.envelope.automatic:
        return None
    return Outcome("automatic mail: not answered", state="done" if mail.replied_to else "unrelated")


def _reply(mail: Incoming) -> Outcome | None:
    for settle in (replies.settle_consent, replies.settle_code, replies.settle_category):
        if version := settle(mail):
            return Outcome(f"settled log {version.id} of {version.call}", version.contest)
    return None


def _appeal(mail: Incoming) -> Outcome | None:
    if mail.envelope.automatic or not appeals.says_appeal(mail):
        return None
    if appeal := appeals.take_appeal(mail):
        return Outcome(f"appeal {appeal.number} of {appeal.station}", appeal.contest)
    return _human(mail, stranger_too=bool(mail.subject_for(mail.contests[0]).calls))


def _attempt_without_log(mail: Incoming) -> Outcome | None:
    contest = mail.contests[0]
    if (
        mail.finds.logs
        or not mail.is_running(contest)
        or not (answer := failed_attempt(mail, contest))
    ):
        return None
    turn_away(mail.ledger, mail.post, mail.origin, answer)
    return Outcome(f"rejected {answer.call} {answer.reason}", contest.id)


def _human(mail: Incoming, stranger_too: bool = False) -> Outcome | None:
    logs, letter = mail.earlier_logs, mail.replied_to
    if not (logs or letter or stranger_too):
        return None
    known = letter.contest if letter else logs[-1].contest if logs else ""
    contest = next((c for c in mail.contests if c.id == known), mail.contests[0])
    official = mail.ledger.dossier(contest, "").published("official")
    # A month after the results, mail from a former entrant is the club's own business again.
    if not letter and official and (mail.stored.arrived - official.at).days > 30:
        return None
    pass_on(mail, contest, logs[-1].call if logs else "")
    return Outcome("passed on to the committee", contest.id)


def _unrelated(mail: Incoming) -> Outcome:
    return Outcome("no attempt to enter: not answered", state="unrelated")


def _is_for_a_running_contest(mail: Incoming, found: Found) -> bool:
    contest = found.contest
    if contest is None or mail.stored.arrived < contest.start:
        return False
    return mail.is_running(contest) or lines_inside(contest, found.log) > 0


_CHECKS: tuple[Callable[[Incoming], Outcome | None], ...] = (
    _own_mail,
    _bounce,
    _command,
    _logs,
    _automatic,
    _reply,
    _appeal,
    _attempt_without_log,
    _human,
    _unrelated,
)
