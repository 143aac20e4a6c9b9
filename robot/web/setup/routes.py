"""The routes of the first run and the settings. Only the link of `logrobot start` opens them."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import Response

from robot.basics.errors import RobotError
from robot.publish.links import desk_url, page_url
from robot.setup.mailbox_test import MailboxTest
from robot.web.desk import overview
from robot.web.desk.form import Fault, Fields
from robot.web.desk.guard import Guard
from robot.web.desk.passes import Pass, Sessions
from robot.web.setup import check_answers, erasing, settings_page
from robot.web.setup.address import ADDRESS
from robot.web.setup.choosing_contest import CONTEST
from robot.web.setup.consent import Consent
from robot.web.setup.contest_details import DETAILS, specimen_picture
from robot.web.setup.home import Home
from robot.web.setup.mailbox import MAILBOX
from robot.web.setup.members import MEMBERS
from robot.web.setup.visit import Finished, SetupVisit, Unanswered

Handler = Callable[[SetupVisit], Response]
_QUESTIONS = {
    "contest": CONTEST,
    "details": DETAILS,
    "address": ADDRESS,
    "mailbox": MAILBOX,
    "members": MEMBERS,
}
_READS_SERBIAN = re.compile(r"(sr|hr|bs|cnr|sh)\b(-Cyrl)?", re.IGNORECASE)


def _in_turn(handler: Handler) -> Handler:
    """Wraps a handler so that only one runs at a time, and its refusals become pages.

    Each reads and writes the answers and the settings file.
    """

    def handle(visit: SetupVisit) -> Response:
        with visit.home.lock:
            try:
                return handler(visit)
            except Finished:
                return visit.go_to(visit.setup_url())
            except Unanswered as unanswered:
                return visit.go_to(visit.url(unanswered.page))
            except check_answers.Refused as refused:
                visit.faults = {"": refused.fault}
            except RobotError as error:  # the settings file has been edited, and has a fault
                visit.faults = {"": Fault("said", text=str(error))}
            return visit.show("setup/refused", 422)

    return handle


PAGES: dict[str, Handler] = {
    "": settings_page.first_page,
    "style.css": overview.style,
    "erase": erasing.erase_page,
    "specimen": _in_turn(specimen_picture),
    "check": _in_turn(check_answers.check_page),
    **{name: _in_turn(question.get) for name, question in _QUESTIONS.items()},
}
CHANGES: dict[str, Handler] = {
    "download": _in_turn(settings_page.download),
    "erase": _in_turn(erasing.erase),
    "stop": settings_page.stop,
    "check": _in_turn(check_answers.check_page),
    **{name: _in_turn(question.post) for name, question in _QUESTIONS.items()},
}


class Setup(Guard[SetupVisit]):
    """The guard of the pages under /setup."""

    folder, is_private = "setup", True
    pages, changes = PAGES, CHANGES

    def __init__(self, home: Home, base: str) -> None:
        super().__init__(Sessions(home.store, home.clock), base, urlsplit(base).path)
        self._home, self._mailbox_test = home, MailboxTest(home.store, home.clock)
        self.consent = Consent(home.store.folder, urlsplit(base).port or 80, home.clock)

    def usual_language(self, request: Request) -> str:
        """The language of the command or the settings, and else the browser's."""
        if self._home.language:
            return self._home.language
        if club := self._home.club:
            return club.post.committee_language(club.ledger.contests[0])
        found = _READS_SERBIAN.match(request.headers.get("accept-language", ""))
        return "en" if not found else "sr-Cyrl" if found[2] else "sr-Latn"

    def _new_visit(self, request: Request, page: str, language: str, query: Fields) -> SetupVisit:
        home, language = self._home, language or self.usual_language(request)
        about = home.words, self.sessions, self._root, self._start_path, page, language, query
        return SetupVisit(*about, home=home, mailbox_test=self._mailbox_test, consent=self.consent)

    def _without_a_session(self, request: Request, visit: SetupVisit, trouble: str) -> Response:
        return visit.show("setup/locked", 403, is_used=False)

    def _used_link(self, visit: SetupVisit) -> Response:
        return visit.show("setup/locked", 403, is_used=True)

    def _first_page(self, found: Pass) -> str:
        return desk_url(self._root) if self._home.club else page_url(f"{self._root}/setup")

    def _after_a_change(self) -> None:
        self._home.hurry()
