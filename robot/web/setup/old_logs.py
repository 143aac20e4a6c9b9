"""The desk of the club without mail: the committee's own, with pages to drop logs in."""

from functools import partial

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from robot.club import Club
from robot.committee.status import contest_status
from robot.housekeeping.archives import archive_site
from robot.web.desk import deciding
from robot.web.desk.form import Fault, Fields
from robot.web.desk.passes import Sessions
from robot.web.desk.routes import CHANGES, PAGES, Desk
from robot.web.desk.top_findings import top_findings
from robot.web.desk.visit import NotFound, Visit
from robot.web.desk.waiting_logs import uncategorised_logs
from robot.web.setup.home import Home
from robot.web.setup.settings_page import made_for_download
from robot.without_mail import club as without_mail
from robot.without_mail.dropping import drop_in, unread_files
from robot.without_mail.left_out import causes_of_rejections, is_on_another_day, passed_over

ROOM_FOR_FILES = 200 << 20
_MOST_EXPLAINED = 40  # each log is read again for it
_ABOUT_MAIL = ("enter", "messages", "put-aside", "new", "remove")
_VERBS_OF_THE_CALENDAR = {"hold", "resume", "release", "extend"}
_VERBS_OF_MAIL = {"reply", "appeal", "resolve", "resend", "retry", "new-keys"}


def first_page(visit: Visit, http_status: int = 200) -> Response:
    club, dossier = visit.club, visit.dossier
    entries, left_out = dossier.roster.entries.values(), passed_over(club.store, dossier)
    return visit.show(
        "setup/old-logs",
        http_status,
        status=contest_status(club.ledger, dossier, club.clock()),
        stations={version.id: version.station for version in dossier.versions},
        findings=top_findings(visit.bench, dossier) if entries else [],
        uncategorised=uncategorised_logs(dossier),
        passed_over=left_out,
        causes=causes_of_rejections(club.store, dossier, left_out[:_MOST_EXPLAINED]),
        other_day=is_on_another_day(dossier),
        unread=unread_files(club.store, dossier.contest),
        others=[other for other in club.ledger.contests if other.id != dossier.contest.id],
    )


def drop(visit: Visit) -> Response:
    """Enters the dropped files, or none if some were too large, so that no log is missed unseen."""
    files = [file for field in ("logs", "folder") for file in visit.files.get(field, ())]
    if visit.dropped or not files:
        fault = Fault("too_many_logs", megabytes=ROOM_FOR_FILES >> 20)
        visit.faults = {"logs": fault if visit.dropped else Fault("no_logs")}
        return first_page(visit, 422)
    dropped = drop_in(visit.club, visit.contest, files)
    return visit.go_to(
        done="dropped", entered=dropped.entered, known=dropped.known, unread=len(dropped.unread)
    )


def declare(visit: Visit) -> Response:
    """Asks whether to declare the results official, and does so if nothing has changed since."""
    dossier = visit.dossier
    if not dossier.roster.entries or without_mail.are_official(dossier):
        return visit.go_to("results")
    if visit.form["mark"] == dossier.mark:
        without_mail.declare_official(visit.club, dossier)
        return visit.go_to("results")
    return visit.show(
        "setup/declare",
        409 if visit.form["mark"] else 200,
        is_overtaken=bool(visit.form["mark"]),
        undeclared=without_mail.undeclared_rounds(visit.club, dossier),
        left_out=len(passed_over(visit.club.store, dossier)),
        uncategorised=uncategorised_logs(dossier),
    )


def site_archive(visit: Visit) -> Response:
    """The site as a download. It is refused while its pages would show outdated results."""
    if not without_mail.are_official(visit.dossier):
        return visit.go_to("results")
    make = partial(archive_site, visit.club, [visit.contest])
    return made_for_download(f"{visit.contest.id}-site", "zip", make)


def _decide(visit: Visit, is_post: bool) -> Response:
    if {visit.query["verb"], visit.form["verb"]} & (_VERBS_OF_THE_CALENDAR | _VERBS_OF_MAIL):
        raise NotFound
    return deciding.DECIDE.post(visit) if is_post else deciding.DECIDE.get(visit)


class DeskWithoutMail(Desk):
    """The desk less its pages about mail and the calendar, and with those for old logs."""

    is_private, room_for_files = True, ROOM_FOR_FILES

    def __init__(
        self, home: Home, club: Club, base: str, start_path: str, sessions: Sessions
    ) -> None:
        super().__init__(club, base, lambda: without_mail.settle(club), club.clock, start_path)
        self._home, self.sessions = home, sessions
        self.pages = {name: page for name, page in PAGES.items() if name not in _ABOUT_MAIL} | {
            "": first_page,
            "decide": partial(_decide, is_post=False),
            "site": site_archive,
            "declare": declare,
            "delete": lambda visit: visit.show("setup/delete"),
        }
        self.changes = {name: deed for name, deed in CHANGES.items() if name not in _ABOUT_MAIL} | {
            "decide": partial(_decide, is_post=True),
            "drop": drop,
            "declare": declare,
            "delete": self._delete,
        }

    def _delete(self, visit: Visit) -> Response:
        if not visit.query["contest"]:
            raise NotFound
        if visit.dossier.edition.rounds_after:  # their season's table rests on it
            return visit.show("setup/delete", 409)
        with self._home.lock:
            without_mail.delete(self.club, visit.dossier.edition)
            self._home.reopen_old_logs()
        return RedirectResponse(visit.setup_url(done="deleted"), 303)

    def _new_visit(self, request: Request, page: str, language: str, query: Fields) -> Visit:
        return super()._new_visit(request, page, language or self._home.language, query)

    def _without_a_session(self, request: Request, visit: Visit, trouble: str) -> Response:
        return visit.show("setup/locked", 403, is_used=False)

    def _used_link(self, visit: Visit) -> Response:
        return visit.show("setup/locked", 403, is_used=True)
