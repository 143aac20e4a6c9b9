"""Enters one log, or records an attempt that brought none."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin, store_version
from robot.publish import receipts
from robot.publish.post import Post
from robot.review.answer import Answer, review
from robot.review.find import Found
from robot.review.subject import Subject
from robot.store import facts
from robot.terms import calls


def enter(
    ledger: Ledger,
    post: Post,
    origin: Origin,
    files: Sequence[Found],
    subject: Subject,
    at_once: bool = True,
) -> list[Answer]:
    """Enters the files that make one entry. They get one answer, and a refused one its own.

    Must run in a transaction, so that the versions and the answer stand or fall together. Logs
    that are read again are not answered `at_once`: each sender gets one answer after all.
    """
    answers = []
    for found in files:
        dossier, reviewed = _reviewed(ledger, origin, found, subject)
        more_follows = found is not files[-1] and reviewed.kind != "rejected"
        if at_once and not more_follows:
            answers.append(_store_and_answer(ledger, post, dossier, origin, reviewed, found))
        else:
            store_version(ledger.store, dossier, origin, reviewed, found)
            answers += [] if more_follows else [reviewed]
    return answers


def _reviewed(
    ledger: Ledger, origin: Origin, found: Found, subject: Subject
) -> tuple[Dossier, Answer]:
    assert found.contest is not None
    dossier_of = cache(partial(ledger.dossier, found.contest))

    def earlier_category(station: str, slot: str) -> str:
        then = dossier_of(station).with_logs_until(origin.arrived)
        entry = then.roster.entries.get((station, slot))
        return entry.category if entry else ""

    reviewed = review(found, subject, origin.alone, earlier_category)
    return dossier_of(calls.station(reviewed.call)), reviewed


def turn_away(ledger: Ledger, post: Post, origin: Origin, refusal: Answer) -> None:
    """Answers an attempt that brought no log, and records it so that the committee sees it."""
    assert refusal.contest is not None
    dossier = ledger.dossier(refusal.contest, calls.station(refusal.call))
    _store_and_answer(ledger, post, dossier, origin, refusal, None)


def _store_and_answer(
    ledger: Ledger,
    post: Post,
    dossier: Dossier,
    origin: Origin,
    reviewed: Answer,
    found: Found | None,
) -> Answer:
    version = store_version(ledger.store, dossier, origin, reviewed, found)
    versions = facts.versions(ledger.store, version.contest, version.station)
    dossier = replace(dossier, versions=versions)
    prompt = receipts.Prompt(version, origin.sender, origin.thread, reviewed)
    return receipts.answer(ledger, post, dossier, prompt)
