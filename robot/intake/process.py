"""Takes stored mail through the policy: new mail, and old mail whose rules have changed."""

import logging
import threading
from collections.abc import Callable

from robot.committee.health import trouble_with
from robot.intake.incoming import Incoming
from robot.intake.router import is_a_new_command, route
from robot.intake.rows.outcome import Outcome
from robot.intake.tries import envelope_of, guarded
from robot.ledger.keys import without_keys
from robot.ledger.ledger import Ledger
from robot.ledger.rejudge import judge_logs_again
from robot.mail.message import Envelope
from robot.opening.worker import OverBudget
from robot.publish.post import Post
from robot.publish.receipts import tell_all_changes
from robot.store import mails, passes
from robot.store.db import Store
from robot.store.mails import StoredMail

log = logging.getLogger(__name__)


def process_mail(
    ledger: Ledger, post: Post, stop: threading.Event, done: Callable[[], None] = lambda: None
) -> bool:
    """Deals with the mail that waits, and returns whether to be called again at once.

    The caller looks for newer mail before that. A mail that needs another try gets it only when no
    other waits, and then alone.
    """
    store, has_worked = ledger.store, False
    while not stop.is_set():
        if not ledger.is_up_to_date():
            _catch_up(ledger, post, stop)
            continue
        if rules_are_being_weighed(ledger) or _an_extension_waits(store):
            return False
        worked_now = False
        for stored in mails.untried(store, limit=100):
            if stop.is_set() or _an_extension_waits(store):
                return False
            if not _is_behind_its_senders_earlier(store, stored):
                guarded(ledger, post, stored, _process)
                has_worked = worked_now = True
                done()
        if not worked_now:
            again = mails.to_try_again(store)
            if again and not has_worked:
                guarded(ledger, post, again[0], _process)
                done()
            return bool(again)
    return False


def _an_extension_waits(store: Store) -> bool:
    """Whether a command waits that may extend a deadline. It decides if later logs are late."""
    return bool(mails.in_state(store, "extension", limit=1))


def _is_behind_its_senders_earlier(store: Store, stored: StoredMail) -> bool:
    """Whether an earlier mail of its sender awaits another try. Their order must be kept."""
    earlier = [mail for mail in mails.to_try_again(store) if mail.arrived <= stored.arrived]
    sender = envelope_of(store, stored).sender if earlier else ""
    return bool(sender) and any(envelope_of(store, mail).sender == sender for mail in earlier)


def rules_are_being_weighed(ledger: Ledger) -> bool:
    """Whether mail must wait while the calendar looks at a changed contest file.

    An answer given now might be overturned in a moment. If the weighing fails, mail goes on.
    """
    unweighed = any(edition.is_unweighed for edition in ledger.editions)
    return unweighed and not trouble_with(ledger.store, "calendar")


def _catch_up(ledger: Ledger, post: Post, stop: threading.Event) -> None:
    """Judges again the logs and mails that were judged under other rules, and tells the changes."""
    judge_logs_again(ledger)
    for stored in mails.judged_otherwise(ledger.store, ledger.rules_in_force()):
        if stop.is_set():
            return
        guarded(ledger, post, stored, _process)
    tell_all_changes(ledger, post)


def record(
    store: Store, stored: StoredMail, envelope: Envelope, outcome: Outcome, judged: str = ""
) -> None:
    """Stores what became of a mail, and writes it to the journal. `judged` names the rules."""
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
        tries=0,
    )
    if outcome.state in mails.COMMANDS or outcome.state == stored.state or store.is_scratch:
        return
    if outcome.state in ("unrelated", "other"):  # the journal outlives the 30 days
        log.info("mail %d: %s", stored.id, outcome.text)
    else:
        log.info('mail %d from %s, "%s": %s', stored.id, envelope.sender, subject, outcome.text)


def _process(mail: Incoming) -> None:
    if (overrun := mail.open()) and not is_a_new_command(mail):
        raise OverBudget(overrun.code)
    with mail.store.transaction():
        if mails.by_id(mail.store, mail.stored.id) == mail.stored:  # else dropped or erased since
            record(mail.store, mail.stored, mail.envelope, route(mail), mail.judged)
            _keep_no_link(mail)


def _keep_no_link(mail: Incoming) -> None:
    """Ends each unused sign-in link that the mail quotes, so that the store has none that works.

    A machine's answer must not cost the member that link, so such a mail is dropped instead.
    """
    store = mail.store
    whole = mail.raw[:200_000].decode("latin-1") if mail.envelope.automatic else ""
    for link in passes.unused_links_in(store, f"{mail.all_text} {whole}"):
        if mail.envelope.automatic and not mail.finds.logs:
            store.execute(f"{mails.DROP} WHERE id = ?", mail.stored.id)
        else:
            passes.end(store, link)
