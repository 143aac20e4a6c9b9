"""The first page, and the history."""

from starlette.responses import RedirectResponse, Response

from robot.committee.status import contest_status, mail_status
from robot.ledger.dossier import Dossier
from robot.ledger.keys import without_keys
from robot.ledger.ledger import Ledger
from robot.publish.links import desk_url
from robot.store import messages
from robot.store.messages import Message
from robot.web.desk.visit import Visit


def first_page(visit: Visit) -> Response:
    club, dossier, now = visit.club, visit.dossier, visit.club.clock()
    status = contest_status(club.ledger, dossier, now)
    others = [other for other in club.ledger.dossiers() if other.contest.id != dossier.contest.id]
    return visit.show(
        "first",
        status=status,
        without_keys=without_keys,
        mail=mail_status(club.ledger, club.settings, now, dossier.contest),
        appeals=dossier.open_appeals,
        messages=unread_messages(club.ledger, dossier),
        stations={version.id: version.station for version in dossier.versions},
        uncategorised=[
            s.version for s in dossier.roster.entries.values() if s.status == "needs_answer"
        ],
        others=[(other.contest, _waits_for_a_person(visit, other)) for other in others],
    )


def history(visit: Visit) -> Response:
    dossier = visit.dossier
    standing = {decision.id for decision in dossier.decisions}
    return visit.show("history", decisions=dossier.all_decisions[::-1], standing=standing)


def style(visit: Visit) -> Response:
    return Response(visit.club.words.file("desk/style.css").read_bytes(), media_type="text/css")


def put_aside(visit: Visit) -> Response:
    messages.put_aside(visit.club.store, visit.contest.id, visit.form.number("mail"))
    return visit.go_to()


def sign_out(visit: Visit) -> Response:
    visit.passes.end(visit.session.token if visit.session else "")
    return RedirectResponse(desk_url(visit.root), 303)


def unread_messages(ledger: Ledger, dossier: Dossier) -> list[Message]:
    """Neither put aside nor made an appeal."""
    done = messages.dealt_with(ledger.store, dossier.contest.id)
    appealed = {(appeal.station, appeal.arrived) for appeal in dossier.appeals}
    written = messages.of_contest(ledger.store, dossier.contest.id)
    return [m for m in written if m.mail not in done and (m.station, m.arrived) not in appealed]


def _waits_for_a_person(visit: Visit, dossier: Dossier) -> bool:
    ledger = visit.club.ledger
    steps = ledger.schedule(dossier, visit.club.clock()).steps()
    held = any(dossier.roster.state(version) == "held" for version in dossier.roster.waiting())
    return bool(
        dossier.open_appeals
        or dossier.edition.proposed
        or any(step.waits_for in ("hold", "approval", "difference") for step in steps)
        or (steps and (held or unread_messages(ledger, dossier)))
    )
