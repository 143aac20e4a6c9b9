"""Takes stored mail through the policy: new mail, and old mail whose rules have changed."""

import logging
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress

from robot.committee.health import trouble_with
from robot.intake.incoming import Incoming
from robot.intake.router import Outcome, route
from robot.ledger.keys import without_keys
from robot.ledger.ledger import Ledger
from robot.ledger.rejudge import judge_logs_again
from robot.mail.message import Envelope, read_envelope
from robot.publish.post import Post
from robot.publish.receipts import tell_all_changes
from robot.store import mails, passes, recall
from robot.store.db import Store
from robot.store.mails import StoredMail
from robot.text import one_line

log = logging.getLogger(__name__)


def process_mail(
    ledger: Ledger, post: Post, stop: threading.Event, done: Callable[[], None] = lambda: None
) -> None:
    store = ledger.store
    while not stop.is_set():
        if not ledger.is_up_to_date():
            _catch_up(ledger, post, stop)
            continue
        if rules_are_being_weighed(ledger):
            return
        if not (batch := mails.in_state(store, "new", limit=100)):
            return
        for stored in batch:
            # Whether a later log is late depends on it, so that one command must go first.
            if stop.is_set() or mails.in_state(store, "extension", limit=1):
                return
            guarded(ledger, post, stored, _process)
            done()


def rules_are_being_weighed(ledger: Ledger) -> bool:
    """An answer given now might be overturned in a moment. If the weighing fails, mail goes on."""
    unweighed = any(edition.is_unweighed for edition in ledger.editions)
    return unweighed and not trouble_with(ledger.store, "calendar")


def _catch_up(ledger: Ledger, post: Post, stop: threading.Event) -> None:
    judge_logs_again(ledger)
    for stored in mails.judged_otherwise(ledger.store, ledger.rules_in_force()):
        if stop.is_set():
            return
        guarded(ledger, post, stored, _process)
    tell_all_changes(ledger, post)


def guarded(
    ledger: Ledger, post: Post, stored: StoredMail, work: Callable[[Incoming], None]
) -> None:
    """A mail that breaks the work is set aside and reported, and the next one gets its turn."""
    try:
        answered = recall.was_answered(ledger.store, stored.id)
        work(Incoming(ledger, post.muted() if answered else post, stored))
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


def record(
    store: Store, stored: StoredMail, envelope: Envelope, outcome: Outcome, judged: str = ""
) -> None:
    subject = without_keys(envelope.subject)
    store.update(
        "mails",
        stored.id,
        state=outcome.state,
        contest=outcome.contest,
        sender=envelope.sender,
        subject=subject,
        outcome=outcome.text,
        judged=judged,
    )
    if outcome.state in mails.COMMANDS or outcome.state == stored.state or store.is_scratch:
        return
    if outcome.state in ("unrelated", "other"):  # the journal outlives the 30 days
        log.info("mail %d: %s", stored.id, outcome.text)
    else:
        log.info('mail %d from %s, "%s": %s', stored.id, envelope.sender, subject, outcome.text)


def _process(mail: Incoming) -> None:
    _ = mail.finds  # the slow part, before the database is locked
    with mail.store.transaction():
        if mails.by_id(mail.store, mail.stored.id) == mail.stored:  # else dropped or erased since
            record(mail.store, mail.stored, mail.envelope, route(mail), mail.judged)
            _keep_no_link(mail)


def _keep_no_link(mail: Incoming) -> None:
    """A mail may quote a sign-in link. A machine's answer must not cost the member that link."""
    store = mail.store
    whole = mail.raw[:200_000].decode("latin-1") if mail.envelope.automatic else ""
    for link in passes.unused_links_in(store, f"{mail.all_text} {whole}"):
        if mail.envelope.automatic and not mail.finds.logs:
            store.execute(f"{mails.DROP} WHERE id = ?", mail.stored.id)
        else:
            passes.end(store, link)
