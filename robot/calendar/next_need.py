"""When a computer that is often off must next be on."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.rules.contest import Contest
from robot.store import letters


class Need(NamedTuple):
    """One reason for the computer to be on.

    For "logs" and "appeals" it should be on every day until `at`, and otherwise from `at`.
    """

    what: Literal["first logs", "logs", "appeals", "stage"]
    at: datetime
    contest: Contest
    stage: str = ""


class Needs(NamedTuple):
    """All the reasons for the computer to be on: now, every day, and next."""

    letters: int  # that are free to go, so that it should stay on now
    daily: list[Need]
    next: Need | None


def needs_of(ledger: Ledger, now: datetime) -> Needs:
    running = [d for d in ledger.dossiers() if d.edition.is_live and not d.edition.is_silent]
    found = [need for dossier in running for need in _of_a_contest(ledger, dossier, now)]
    found.sort(key=lambda need: need.at)
    daily = [need for need in found if need.what in ("logs", "appeals")]
    once = (need for need in found if need not in daily)
    return Needs(len(letters.free_to_go(ledger.store)), daily, next(once, None))


def _of_a_contest(ledger: Ledger, dossier: Dossier, now: datetime) -> Iterator[Need]:
    contest, schedule = dossier.contest, ledger.schedule(dossier, now)
    if now < contest.end:
        yield Need("first logs", contest.end, contest)
    elif now < dossier.timetable.closes:
        yield Need("logs", dossier.timetable.deadline, contest)
    if schedule.takes_appeals(now) and (last := schedule.last_appeal()) and now < last:
        yield Need("appeals", last, contest)
    step = schedule.next_step()
    if step and step.waits_for in ("", "letters"):  # any other waits for a person
        yield Need("stage", max(step.due, now), contest, step.stage)
