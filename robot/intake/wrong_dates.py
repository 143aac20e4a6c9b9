"""Finds a slip in a log's date, which puts the log and its correction into two contests."""

from robot.formats.log.model import Log
from robot.intake.incoming import Incoming
from robot.ledger.dossier import CHECKED, Dossier
from robot.review.find import Found
from robot.review.join import ALIKE_BY_CHANCE
from robot.scoring.same_log import Contact, are_the_same, contacts
from robot.store import facts
from robot.store.facts import Decision, Version
from robot.terms.dates import DAY


def settle_wrong_dates(mail: Incoming, found: Found) -> None:
    """Deals with an earlier log that has this one's QSOs on the day of another contest.

    A log with last week's date goes into last week's round, and its correction into this one. The
    earlier one goes out only if more than its QSOs show the slip. Otherwise it stays, and the
    sender and the committee are told.
    """
    for dossier, twin in _on_another_day(mail, found):
        roster, contest = dossier.roster, dossier.contest
        if roster.state(twin) == "corrected":
            continue
        was_doubted = twin.unsure or _has_displaced_another(mail, dossier, twin, found.log)
        if was_doubted and not dossier.published(*CHECKED):
            _take_out(mail, twin)
        elif roster.entry_with(twin):
            found.log.report("same_on_another_day", "warning", contest=contest.rules.name)
            about = {"call": twin.call, "other": found.contest and found.contest.rules.name}
            mail.post.note("two_dates", f"{contest.id}:{twin.id}", contest, **about)


def _on_another_day(mail: Incoming, found: Found) -> list[tuple[Dossier, Version]]:
    """The sender's logs in other contests that have these QSOs at the same times of day."""
    own, twins = found.contest, []
    if own is None or not mail.origin.proven or found.log.read <= ALIKE_BY_CHANCE:
        return []
    usable = [v for v in mail.earlier_logs if v.state == "usable" and v.contest != own.id]
    since = [v for v in usable if own.start <= v.arrived <= mail.stored.arrived]
    for id in dict.fromkeys(v.contest for v in since):
        contest = mail.dossiers[id].contest
        theirs = [v for v in since if v.contest == id and v.mail != mail.stored.id]
        for version, log in mail.origin.earlier.latest(mail.store, contest, theirs):
            if _is_on_another_day(log, found.log):
                twins.append((mail.ledger.dossier(contest, version.station), version))
    return twins


def _is_on_another_day(a: Log, b: Log) -> bool:
    ours, theirs = contacts(a), contacts(b)
    return ours.isdisjoint(theirs) and are_the_same(_without_dates(ours), _without_dates(theirs))


def _without_dates(dated: frozenset[Contact]) -> frozenset[Contact]:
    return frozenset((contact[0] % DAY, *contact[1:]) for contact in dated)


def _has_displaced_another(mail: Incoming, dossier: Dossier, twin: Version, right: Log) -> bool:
    """Whether the twin has replaced a log with other QSOs, which shows that it is a slip."""
    before = [
        v
        for v in dossier.versions
        if (v.station, v.slot) == (twin.station, twin.slot) and v.arrived < twin.arrived
        if dossier.roster.is_let_in(v) and not v.is_part_with(twin)
    ]
    logs = mail.origin.earlier.latest(mail.store, dossier.contest, before)
    return any(not _is_on_another_day(log, right) for _, log in logs)


def _take_out(mail: Incoming, slip: Version) -> None:
    decision = Decision(
        id=facts.next_decision(mail.store),
        contest=slip.contest,
        verb="answer",
        station=slip.station,
        args={"version": slip.id, "says": "date"},
        who=mail.sender,
        at=mail.stored.arrived,
    )
    mail.store.insert("decisions", decision)
