"""Enters one log: protects the entry that is there, stores the version, and answers."""

from dataclasses import replace
from functools import cache, partial

from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.receipt import receipt
from robot.ledger.roster import Standing
from robot.ledger.versions import Origin, store_version
from robot.publish.post import Post
from robot.publish.receipts import WEB_CAP, may_answer, send_answer
from robot.review.answer import Answer, review
from robot.review.find import Found
from robot.review.subject import Subject
from robot.rules.contest import Contest
from robot.store.facts import Version, VersionState


def enter(
    ledger: Ledger, post: Post, origin: Origin, found: Found, subject: Subject, alone: bool
) -> Answer:
    """Must run in a transaction, so that the version and its answer stand or fall together."""
    contest = found.contest
    assert contest is not None

    dossier_of = cache(partial(ledger.dossier, contest))

    def earlier_category(station: str, slot: str) -> str:
        standing = dossier_of(station).roster.entries.get((station, slot))
        return standing.category if standing else ""

    answer = review(found, subject, alone, earlier_category)
    assert answer.entry is not None
    station, slot = answer.entry.station, answer.entry.slot
    before = dossier_of(station)
    version = store_version(ledger.store, origin, answer, _state(before, origin, answer), found)
    after = replace(before, versions=[*before.versions, version])
    earlier = before.roster.entries.get((station, slot))
    answer = receipt(answer, version, after, earlier, post.clock())
    if answer.kind == "held":
        _ask_consent(ledger, post, contest, version, earlier or _any_entry(before), origin)
    send_answer(ledger, post, origin, answer, version)
    return answer


def turn_away(ledger: Ledger, post: Post, origin: Origin, answer: Answer) -> None:
    """Records and answers an attempt that brought no log, so that the committee sees it."""
    assert answer.contest is not None
    version = store_version(ledger.store, origin, answer, "rejected", None)
    dossier = ledger.dossier(answer.contest, version.station)
    answer = receipt(answer, version, dossier, _any_entry(dossier), post.clock())
    send_answer(ledger, post, origin, answer, version)


def _state(before: Dossier, origin: Origin, answer: Answer) -> VersionState:
    assert answer.entry is not None
    roster, station = before.roster, answer.entry.station
    if answer.kind == "rejected":
        return "rejected"
    entitled = not roster.owners[station] or origin.speaks_for(station, roster)
    if origin.automatic or not entitled:
        return "held"
    earlier = roster.entries.get((station, answer.entry.slot))
    on_time = origin.arrived < before.timetable.closes
    if answer.kind == "checklog" and on_time and earlier and not earlier.checklog:
        return "asking"
    return "entered"


def _any_entry(dossier: Dossier) -> Standing | None:
    return next(iter(dossier.roster.entries.values()), None)


def _ask_consent(
    ledger: Ledger,
    post: Post,
    contest: Contest,
    held: Version,
    standing: Standing | None,
    origin: Origin,
) -> None:
    what = "automatic" if origin.automatic else "held"
    post.alert(
        what,
        f"{contest.id}:{held.station}",
        contest,
        call=held.call,
        address=held.sender,
        log=held.id,
    )
    if standing and not origin.automatic and may_answer(ledger, post, standing.recipient, WEB_CAP):
        language = contest.language_for(held.call)
        context: dict[str, object] = {"held": held, "entry": standing.version}
        post.send("consent", f"consent:{held.id}", standing.recipient, contest, language, context)
