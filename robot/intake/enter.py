"""Enters one log: protects the entry that is there, stores the version, and answers."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from robot.formats import calls
from robot.formats.contents import File
from robot.ledger.dossier import Dossier
from robot.ledger.entries import corrected_log, entry_of, read_version
from robot.ledger.keys import new_receipt_code
from robot.ledger.ledger import Ledger
from robot.ledger.roster import Roster, Standing
from robot.mail.compose import Thread
from robot.publish.post import Post
from robot.review.answer import Answer, review
from robot.review.find import Found
from robot.review.subject import NO_SUBJECT, Subject
from robot.rules.contest import Contest
from robot.scoring.adjudicate import claim
from robot.store import letters
from robot.store.db import Store
from robot.store.facts import Door, Version, VersionState

# Answers to one address in a day. A club's secretary may send the logs of many stations.
STATION_CAP, ADDRESS_CAP, WEB_CAP = 20, 200, 10


@dataclass
class Origin:
    """Where a log came from, and what its sender can prove."""

    door: Door
    sender: str
    arrived: datetime
    mail: int | None = None
    thread: Thread | None = None
    codes: list[str] = field(default_factory=list)
    proven: bool = False  # the address is the sender's own, as far as can be told
    automatic: bool = False
    language: str = ""

    def speaks_for(self, station: str, roster: Roster) -> bool:
        """By an address that has a log in for the station, or by a receipt code."""
        known = self.proven and self.sender in roster.owners[station]
        return known or roster.has_code(station, self.codes)


def enter(
    ledger: Ledger, post: Post, origin: Origin, found: Found, subject: Subject, alone: bool
) -> Answer:
    """Must run in a transaction, so that the version and its answer stand or fall together."""
    contest = found.contest
    assert contest is not None

    def earlier_category(station: str, slot: str) -> str:
        standing = ledger.dossier(contest, station).roster.entries.get((station, slot))
        return standing.category if standing else ""

    answer = review(found, subject, alone, earlier_category)
    assert answer.entry is not None
    station, slot = answer.entry.station, answer.entry.slot
    before = ledger.dossier(contest, station)
    version = store_version(ledger.store, origin, answer, _state(before, origin, answer), found)
    after = ledger.dossier(contest, station)
    earlier = before.roster.entries.get((station, slot))
    _conclude(ledger, post, answer, version, earlier, after)
    if answer.kind == "held":
        _ask_consent(ledger, post, contest, version, earlier or _any_entry(before), origin)
    send_answer(ledger, post, origin, answer, version)
    return answer


def turn_away(ledger: Ledger, post: Post, origin: Origin, answer: Answer) -> None:
    """Records and answers an attempt that brought no log, so that the committee sees it."""
    assert answer.contest is not None
    version = store_version(ledger.store, origin, answer, "rejected", None)
    dossier = ledger.dossier(answer.contest, version.station)
    _conclude(ledger, post, answer, version, _any_entry(dossier), dossier)
    send_answer(ledger, post, origin, answer, version)


def answer_again(
    ledger: Ledger, post: Post, contest: Contest, version: Version, earlier: Standing | None
) -> Answer:
    """The answer that a stored log deserves now, after a reply or a decision."""
    dossier = ledger.dossier(contest, version.station)
    standing = dossier.roster.entries.get((version.station, version.slot))
    if standing and standing.version.id == version.id:
        log, category = (
            corrected_log(ledger.store, contest, contest.reader(), standing),
            standing.category,
        )
    else:
        log, category = read_version(ledger.store, contest.reader(), version), version.category
    subject = NO_SUBJECT._replace(words=category)
    answer = review(Found(contest, log, File(version.file, b""), version.part), subject)
    answer.problems = [p for p in answer.problems if p.code != "category_differs"]
    _conclude(ledger, post, answer, version, earlier, dossier)
    return answer


def store_version(
    store: Store, origin: Origin, answer: Answer, state: VersionState, found: Found | None
) -> Version:
    assert answer.contest is not None
    version = Version(
        contest=answer.contest.id,
        mail=origin.mail,
        door=origin.door,
        arrived=origin.arrived,
        sender=origin.sender,
        state=state,
        station=calls.station(answer.call),
        call=answer.call,
        category=answer.category,
        choices=answer.choices,
        code=new_receipt_code(),
        problems=[group[0].code for group in answer.grouped() if group[0].severity != "note"],
    )
    if found and (entry := answer.entry):
        log = entry.log
        version.slot, version.name, version.address = entry.slot, log.name, log.address
        version.qsos, version.claimed = log.read, entry.claimed.score
        version.file, version.charset, version.part = (
            found.file.name,
            found.file.charset,
            found.part,
        )
    version.id = store.insert("versions", version, data=found.file.data if found else b"")
    return version


def send_answer(
    ledger: Ledger,
    post: Post,
    origin: Origin,
    answer: Answer,
    version: Version,
    occasion: str = "",
) -> None:
    contest = answer.contest
    if origin.automatic or contest is None:
        return
    if origin.door == "web":
        allowed = may_answer(ledger, post, origin.sender, WEB_CAP)
    else:
        allowed = may_answer(ledger, post, origin.sender, ADDRESS_CAP)
        allowed = allowed and may_answer(ledger, post, origin.sender, STATION_CAP, version.station)
    if allowed:
        post.send(
            answer.kind,
            f"answer:{version.id}{occasion}",
            origin.sender,
            contest,
            origin.language or contest.language_for(answer.call),
            {"answer": answer},
            thread=origin.thread,
            version=version.id,
        )


def may_answer(
    ledger: Ledger, post: Post, address: str, cap: int = STATION_CAP, station: str | None = None
) -> bool:
    """Ends any loop between two robots. The logs are entered all the same."""
    if letters.answers_today(ledger.store, address, post.clock(), station) < cap:
        return True
    post.alert("capped", address, address=address)
    return False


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


def _conclude(
    ledger: Ledger,
    post: Post,
    answer: Answer,
    version: Version,
    earlier: Standing | None,
    dossier: Dossier,
) -> None:
    """Makes the answer say what the roster now says, so that the two cannot disagree."""
    roster, table = dossier.roster, dossier.timetable
    now = roster.entries.get((version.station, version.slot))
    counts = now is not None and now.version.id == version.id
    late = roster.is_late(version)
    answer.arrived, answer.deadline = version.arrived, table.deadline
    answer.time_left = max(table.closes - post.clock(), timedelta())
    answer.stands = now.version if now and not counts else None
    answer.code = version.code if roster.is_let_in(version) else ""
    if roster.is_refused(version):
        answer.kind, answer.reason, answer.problems = "rejected", "closed", []
    elif now and counts:
        _as_it_stands(answer, now, earlier)
    elif version.state == "rejected":
        answer.kind = "rejected"
    elif late and now and not now.late:
        answer.kind, answer.reason = "checklog", "late"
    elif roster.is_let_in(version):
        answer.kind, answer.reason = "checklog", "superseded"
    elif version.state == "asking":
        answer.kind, answer.reason = "needs-answer", "withdraw"
    else:
        answer.kind, answer.reason = "held", ""
    if answer.reason != "category":
        answer.problems = [p for p in answer.problems if p.code != "category_unknown"]


def _as_it_stands(answer: Answer, standing: Standing, earlier: Standing | None) -> None:
    assert answer.contest is not None and answer.entry is not None
    if standing.decisions:
        answer.entry = entry_of(answer.contest, standing, answer.entry.log)
        claim(answer.contest, [answer.entry])
    answer.category = standing.listed_category
    if earlier and earlier.version.id != standing.version.id:
        answer.replaces = earlier.version
        answer.earlier_category = earlier.listed_category
    if standing.checklog:
        answer.kind, answer.reason = "checklog", "late" if standing.late else "asked"
    elif standing.category:
        answer.kind, answer.reason = "accepted", ""
    else:
        answer.kind, answer.reason = "needs-answer", "category"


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
