"""Counts the tries of each mail, and sets aside one that cannot be read.

Its sender and the committee are then told.
"""

import logging
import sqlite3
from collections.abc import Callable
from contextlib import suppress

from robot.formats.log.model import Problem
from robot.intake import copies
from robot.intake.incoming import Incoming
from robot.intake.router import hear_the_words
from robot.ledger.keys import without_keys
from robot.ledger.ledger import Ledger
from robot.mail.message import Envelope, read_envelope
from robot.opening import worker
from robot.opening.opener import Opener
from robot.publish.post import Post
from robot.publish.receipts import may_answer
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.store import carried_over, mails
from robot.store.db import Store
from robot.store.facts import Version
from robot.store.mails import StoredMail
from robot.text.outside import one_line

log = logging.getLogger(__name__)

FIRST_SECONDS = 3.0  # a new mail that needs more waits until the others have been answered
MOST_TRIES = 5  # only a mail under which the robot itself dies gets so many


def guarded(
    ledger: Ledger, post: Post, stored: StoredMail, work: Callable[[Incoming], None]
) -> None:
    """Tries `work` on the mail once. Whatever the mail does, the next one gets its turn."""
    store = ledger.store
    is_new = stored.state == "new" and not store.is_scratch
    if is_new:
        copies.catch_up(store, post)
        if mails.by_id(store, stored.id) != stored:  # it was a copy, or has its old stamp back
            return
    post = post.muted() if carried_over.was_answered(store, stored.id) else post
    worker.stand_by()
    tries = mails.count_try(store, stored.id)  # first, so that a crash counts too
    if tries > MOST_TRIES:
        _set_aside(ledger, post, stored, Problem("reader_stopped", "error"), None)
        return
    is_quick_try = tries == 1 and is_new
    mail, opener = None, Opener(FIRST_SECONDS if is_quick_try else None)
    try:
        if is_new and copies.drop_if_a_copy(store, post, stored, opener, is_quick_try):
            return
        mail = Incoming(ledger, post, stored, opener)
        work(mail)
    except worker.OverBudget as error:
        if not is_quick_try:
            _set_aside(ledger, post, stored, error.problem, mail)
    except (sqlite3.OperationalError, OSError, worker.NoWorker):
        mails.count_try(store, stored.id, -1)  # a full disk, say, is not this mail's fault
        raise
    except Exception as error:
        log.exception("mail %d broke the work", stored.id)
        said = one_line(f"{type(error).__name__}: {error}")
        fault = Problem("robot_fault", "error", text=said)
        _set_aside(ledger, post, stored, fault, None)


def envelope_of(store: Store, stored: StoredMail) -> Envelope:
    """What the mail's header says, or an empty envelope if even that cannot be read."""
    with suppress(Exception):  # the header may be what breaks the work
        return read_envelope(mails.raw(store, stored.id))
    return Envelope()


def _set_aside(
    ledger: Ledger, post: Post, stored: StoredMail, cause: Problem, mail: Incoming | None
) -> None:
    """Gives a mail up, and tells of it. `mail` is None if not even its text is safe to read."""
    store, envelope = ledger.store, envelope_of(ledger.store, stored)
    subject = without_keys(envelope.subject)
    contest = _contest_to_answer(ledger, post, stored, envelope)
    files = [file.name for file in mail.contents.files if file.name][:10] if mail else []
    is_about_a_contest = mail is not None and bool(mail.earlier_logs or mail.replied_to)
    log.warning("mail %d was set aside: %s", stored.id, cause.text or cause.code)
    with store.transaction():
        is_appeal = mail is not None and hear_the_words(mail)
        mails.set_aside(store, stored.id, envelope.sender, subject, cause.text or cause.code)
        is_told = contest is not None and may_answer(store, post, envelope.sender)
        if contest and is_told:
            about = {"cause": cause, "files": files, "is_appeal": is_appeal}
            _tell_the_sender(ledger, post, contest, stored, envelope, about)
        post.alert_once(
            "set_aside",
            f"{stored.id}:{post.clock():%FT%T}",  # a `retry` that fails is reported too
            contest,
            address=envelope.sender,
            subject=subject,
            arrived=stored.arrived,
            cause=cause,
            files=files,
            words=mail.prose[:2000] if mail and is_about_a_contest else "",
            is_wholly_unread=not (mail and mail.contents.bodies),
            is_told=is_told,
            entries=_entries_of(ledger, contest, envelope.sender) if contest else [],
        )


def _contest_to_answer(
    ledger: Ledger, post: Post, stored: StoredMail, envelope: Envelope
) -> Contest | None:
    """The contest in whose name the sender is told.

    None for mail that gets no answer: a machine's, the club's own, or out of season.
    """
    is_ours = (
        envelope.own_letter or envelope.draft or envelope.sender in (post.address, *post.committee)
    )
    if envelope.automatic or is_ours or stored.state != "new":
        return None
    live = (ledger.dossier(e.contest, "") for e in ledger.editions if e.is_live and not e.is_silent)
    running = [dossier.contest for dossier in live if dossier.is_running(stored.arrived)]

    def unlikeliness(contest: Contest) -> tuple[bool, object]:
        is_named = read_subject(envelope.subject, contest).names_contest
        return not is_named, stored.arrived - contest.start

    return min(running, key=unlikeliness, default=None)


def _entries_of(ledger: Ledger, contest: Contest, sender: str) -> list[Version]:
    entries = ledger.dossier(contest).roster.entries.values()
    return [entry.version for entry in entries if entry.version.sender == sender]


def _tell_the_sender(
    ledger: Ledger,
    post: Post,
    contest: Contest,
    stored: StoredMail,
    envelope: Envelope,
    about: dict[str, object],
) -> None:
    sender, dossier = envelope.sender, ledger.dossier(contest, "")
    theirs = _entries_of(ledger, contest, sender)
    calls = [*read_subject(envelope.subject, contest).calls, *(version.call for version in theirs)]
    context = about | {
        "entries": theirs,
        "deadline": dossier.timetable.deadline,
        "is_late": post.clock() >= dossier.timetable.closes,
    }
    language = post.language_for(contest, calls[0] if calls else "", sender)
    key = f"set-aside:{stored.id}"
    post.send("set-aside", key, sender, contest, language, context, thread=envelope.thread)
