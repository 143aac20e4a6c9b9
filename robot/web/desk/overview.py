"""The first page, the messages, and the history."""

from starlette.responses import RedirectResponse, Response

from robot.calendar.next_need import needs_of
from robot.committee.health import trouble_with
from robot.committee.status import contest_status, mail_status
from robot.committee.threads import threads, unanswered
from robot.ledger.dossier import Dossier
from robot.ledger.keys import without_keys
from robot.publish.links import desk_url
from robot.store import messages
from robot.web.desk.form_pages import fill_boxes
from robot.web.desk.top_findings import top_findings
from robot.web.desk.visit import BareVisit, Visit
from robot.web.desk.waiting_logs import late_logs, uncategorised_logs

_MOST_THREADS = 30


def first_page(visit: Visit) -> Response:
    """Shows how the contest stands, and all that waits for the committee."""
    club, dossier, now = visit.club, visit.dossier, visit.club.clock()
    status = contest_status(club.ledger, dossier, now)
    others = [other for other in club.ledger.dossiers() if other.contest.id != dossier.contest.id]
    is_undecided = dossier.edition.is_live and not dossier.finished
    is_being_checked = is_undecided and now >= dossier.timetable.closes
    return visit.show(
        "first",
        findings=top_findings(visit.bench, dossier) if is_being_checked else [],
        late=late_logs(dossier.roster) if is_undecided else [],
        late_entries={entry.version.id for entry in dossier.roster.entries.values() if entry.late},
        status=status,
        computer=needs_of(club.ledger, now) if visit.is_often_off else None,
        now=now,
        has_a_failing_server=any(trouble_with(club.store, part) for part in ("imap", "smtp")),
        without_keys=without_keys,
        mail=mail_status(club.ledger, club.settings, now, dossier.contest),
        appeals=dossier.open_appeals,
        messages=unanswered(club.store, dossier),
        stations={version.id: version.station for version in dossier.versions},
        uncategorised=uncategorised_logs(dossier),
        others=[(other.contest, _waits_for_a_person(visit, other)) for other in others],
    )


def messages_page(visit: Visit) -> Response:
    """Shows the messages that wait for an answer, and then the others from the latest on."""
    store, dossier = visit.club.store, visit.dossier
    waiting = {message.mail for message in unanswered(store, dossier)}
    everything = threads(store, dossier.contest.id)
    others = [thread for thread in reversed(everything) if thread.message.mail not in waiting]
    return visit.show(
        "messages",
        waiting=[thread.message for thread in everything if thread.message.mail in waiting],
        others=others if visit.query["all"] else others[:_MOST_THREADS],
        count=len(others),
    )


def history(visit: Visit) -> Response:
    dossier = visit.dossier
    standing = {decision.id for decision in dossier.decisions}
    return visit.show("history", decisions=dossier.all_decisions[::-1], standing=standing)


def style(visit: BareVisit) -> Response:
    return Response(visit.words.file("desk/style.css").read_bytes(), media_type="text/css")


def put_aside(visit: Visit) -> Response:
    """Marks a message as one that needs no answer."""
    fill_boxes(visit, visit.who)
    messages.put_aside(visit.club.store, visit.contest.id, visit.form.number("mail"))
    return visit.go_to("messages" if visit.form["back_to"] == "messages" else "")


def sign_out(visit: Visit) -> Response:
    visit.sessions.end(visit.session.token if visit.session else "")
    return RedirectResponse(desk_url(visit.root), 303)


def _waits_for_a_person(visit: Visit, dossier: Dossier) -> bool:
    ledger = visit.club.ledger
    steps = ledger.schedule(dossier, visit.club.clock()).steps()
    held = any(dossier.roster.state(version) == "held" for version in dossier.roster.waiting())
    return bool(
        dossier.open_appeals
        or dossier.edition.proposed
        or any(step.waits_for in ("hold", "approval", "difference") for step in steps)
        or (steps and (held or unanswered(ledger.store, dossier)))
    )
