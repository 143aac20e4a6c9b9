"""The page that erases one person's or a finished contest's personal data, after a preview."""

from starlette.responses import Response

from robot.housekeeping.erasing import (
    ContestErasure,
    PersonErasure,
    Unknown,
    may_be_erased,
)
from robot.ledger.edition import Edition
from robot.text.outside import one_line
from robot.web.desk.form import Fault, Faulty, mark_of
from robot.web.setup.visit import SetupVisit


def erase_page(visit: SetupVisit) -> Response:
    return _show(visit, 200)


def erase(visit: SetupVisit) -> Response:
    """Shows the erasure's preview, or carries it out if the form confirms one that still holds."""
    if visit.query["to"]:  # another language
        return _show(visit, 200)
    try:
        erasure = _erasure(visit)
    except Faulty as faulty:
        visit.faults = faulty.faults
        return _show(visit, 422)
    typed = [visit.form[name] for name in ("person", "contest")]
    mark = mark_of((typed, erasure.named))
    if visit.form["mark"] == mark:
        erasure.carry_out()
        return visit.go_to(visit.setup_url(done="erased"))
    stations = erasure.stations if isinstance(erasure, PersonErasure) else None
    return _show(visit, 200, foreseen=erasure.rehearse(), stations=stations, mark=mark)


def _erasure(visit: SetupVisit) -> ContestErasure | PersonErasure:
    club, person = visit.club, one_line(visit.form["person"]).strip()
    edition = next((e for e in _finished(visit) if e.id == visit.form["contest"]), None)
    if bool(person) == bool(edition):
        raise Faulty({"person": Fault("one_of_two")})
    if edition:
        return ContestErasure(club, edition)
    call, address = ("", person) if "@" in person else (person, "")
    try:
        return PersonErasure(club, club.ledger.all_editions(), call, address)
    except Unknown:
        raise Faulty({"person": Fault("nobody", name=person)}) from None


def _finished(visit: SetupVisit) -> list[Edition]:
    club = visit.club
    return [e for e in club.ledger.editions if not e.erased and may_be_erased(club, e)]


def _show(visit: SetupVisit, status: int, **preview: object) -> Response:
    finished = [edition.contest for edition in _finished(visit)]
    shown = {"foreseen": None, "stations": None, "mark": ""} | preview
    return visit.show("setup/erase", status, finished=finished, **shown)
