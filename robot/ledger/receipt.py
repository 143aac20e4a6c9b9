"""The answer to a stored log: what its review found, and what the roster makes of it."""

from dataclasses import replace
from datetime import datetime, timedelta

from msgspec import structs

from robot.formats.files.contents import File
from robot.ledger.corrections import corrected
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.ledger.for_scoring import entry_of
from robot.ledger.left_behind import left_behind
from robot.ledger.other_call import under_another_call
from robot.ledger.roster import Roster
from robot.ledger.versions import review_stored
from robot.review.answer import Answer, review
from robot.review.find import Found
from robot.review.subject import NO_SUBJECT
from robot.scoring.adjudicate import claim
from robot.store.db import Store
from robot.store.facts import Version


def receipt(
    store: Store,
    reviewed: Answer,
    version: Version,
    dossier: Dossier,
    replaces: Version | None,
    now: datetime,
) -> Answer:
    """Completes a log's review with where the log stands in its contest.

    `replaces` is the entry as the sender last heard of it.
    """
    roster = dossier.roster
    answer = _with_the_outcome(reviewed, version, dossier, now)
    if roster.entry_with(version):
        answer.left = left_behind(store, dossier, version)
        if reviewed.entry:
            answer.left.twin = under_another_call(store, dossier, version, reviewed.entry.log)
    if answer.reason in ("unlike", "alike") and (rivals := roster.in_doubt_beside(version)):
        return replace(answer, stands=rivals[-1])
    entry = roster.entry_for(version)
    if entry is None and not version.has_log:  # which of the station's logs was meant is open
        entry = next(iter(roster.entries_of(version.station)), None)
    if entry is None or entry.version.id != version.id:
        return replace(answer, stands=entry.version if entry else None)
    answer.category, answer.lacks = entry.listed_category, entry.lacks
    if entry.decisions and answer.entry:
        answer.entry = entry_of(dossier.contest, entry, corrected(store, dossier.contest, entry))
        claim(dossier.contest, [answer.entry])
    if replaces:
        _say_what_it_replaces(answer, roster, version, entry, replaces)
    return answer


def _with_the_outcome(
    reviewed: Answer, version: Version, dossier: Dossier, now: datetime
) -> Answer:
    """A copy of the review, with the roster's verdict, the receipt code and the deadline."""
    roster, times = dossier.roster, dossier.timetable
    kind, reason = roster.outcome(version)
    return replace(
        reviewed,
        kind=kind,
        reason=reason or (reviewed.reason if kind == "rejected" else ""),
        problems=[
            problem
            for problem in ([] if reason == "closed" else reviewed.problems)
            if problem.code != "category_unknown" or reason in ("category", "sent")
        ],
        code=version.code if roster.is_let_in(version) else "",
        arrived=version.arrived,
        deadline=times.deadline,
        time_left=max(times.closes - now, timedelta()),
        also=list(version.also.values()),
        entries=[entry.listed_category for entry in roster.entries_of(version.station)],
    )


def _say_what_it_replaces(
    answer: Answer, roster: Roster, version: Version, entry: Entry, replaces: Version
) -> None:
    """Adds to the answer which earlier log has given way, or that this one counts again."""
    if roster.state(replaces) == "corrected" and replaces.arrived > version.arrived:
        answer.is_back = True
    elif replaces.told and not _was_anothers_slip(roster, version, replaces):
        files = roster.logs_of(replaces)
        answer.earlier_category = replaces.told.category if replaces.slot == version.slot else ""
        if dropped := [file for file in files if file not in entry.logs]:
            answer.replaces = structs.replace(dropped[-1], qsos=sum(file.qsos for file in files))
            answer.is_a_slip = dropped[-1].id in (*version.same_as, *version.alike)


def _was_anothers_slip(roster: Roster, version: Version, earlier: Version) -> bool:
    """Whether somebody else had sent the earlier log under this call, and has put that right."""
    return roster.as_corrected(earlier).station != version.station


def review_again(store: Store, dossier: Dossier, version: Version) -> Answer:
    """A stored log's review, with the committee's corrections if it is the entry."""
    contest = dossier.contest
    entry = dossier.roster.entries.get((version.station, version.slot))
    if not entry or entry.version.id != version.id or entry.is_as_sent:
        return review_stored(store, contest, version, lambda station, slot: version.category)
    log, category = corrected(store, contest, entry).log, entry.category
    subject = NO_SUBJECT._replace(words=category)
    if not category and log.files:  # their headers disagree
        log.category, log.category_tags = "", []
    answer = review(Found(contest, log, File(version.file, b""), version.part), subject)
    answer.problems = [p for p in answer.problems if p.code != "category_differs"]
    return answer
