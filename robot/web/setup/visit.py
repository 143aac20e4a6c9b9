"""One request to the pages of the first run or the settings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from starlette.responses import RedirectResponse, Response

from robot.club import Club
from robot.publish.links import desk_url
from robot.setup.mailbox_test import MailboxTest
from robot.web.desk.form import Fault, Faulty, Fields, mark_of
from robot.web.desk.visit import BareVisit, NotFound
from robot.web.setup.answers import Answers, forget_answers, load_answers, save_answers
from robot.web.setup.consent import Consent
from robot.web.setup.home import Home

OLD_LOGS = "/old-logs"  # the path of the desk without mail, under that of the server
# Each series of pages, with its pages in their order.
SERIES = {
    "first": ("contest", "details", "address", "mailbox", "members", "check"),
    "old": ("contest", "details"),
    "add": ("contest", "details", "check"),
    "mailbox": ("address", "mailbox"),
    "members": ("members", "check"),
}


@dataclass(kw_only=True)
class SetupVisit(BareVisit):
    """One request to a page under /setup, with the answers of the series that it is part of."""

    home: Home
    mailbox_test: MailboxTest
    consent: Consent

    @property
    def club(self) -> Club:
        if self.home.club is None:
            raise NotFound
        return self.home.club

    @property
    def series(self) -> str:
        """The name of the series that the query asks for. Raises `Finished` if it is not open.

        The first run is open only until there is a club, and the settings only from then on.
        """
        name = self.query["for"]
        is_in_its_time = (name == "first") == (self.home.club is None)
        is_open = not self.home.old_logs_fault if name == "old" else is_in_its_time
        if name not in SERIES or not is_open:
            raise Finished
        return name

    @cached_property
    def pages(self) -> tuple[str, ...]:
        """The series' pages. A first run on a restored database asks for no contest."""
        has_its_contests = self.series == "first" and self.home.restored_contests
        return SERIES[self.series][2 if has_its_contests else 0 :]

    @cached_property
    def answers(self) -> Answers:
        return load_answers(self.home.store.folder, self.series)

    def save_answers(self) -> None:
        save_answers(self.home.store.folder, self.series, self.answers)

    def forget_answers(self) -> None:
        forget_answers(self.home.store.folder, self.query["for"])

    def url(self, page: str = "", **query: object) -> str:
        """The address of a page in the same series."""
        return self.setup_url(page, **{"for": self.query["for"], **query})

    def desk_url(self, page: str = "", is_old: bool = False, **query: object) -> str:
        return desk_url(self.start_path + OLD_LOGS * is_old, page, **query)

    def in_language(self, code: str) -> str:
        return self.setup_url(self.page, **{**self.query, "lang": code})

    def show(self, template: str, status: int = 200, /, **context: object) -> Response:
        return super().show("setup/enter" if template == "enter" else template, status, **context)

    def go_to(self, address: str) -> Response:
        return RedirectResponse(address, 303)

    def go_on(self) -> Response:
        """Leads to the next page, or back to the check if the visitor came from there."""
        is_a_correction = self.query["then"] == "check" and self.page not in ("contest", "address")
        page = "check" if is_a_correction else self.pages[self.pages.index(self.page) + 1]
        return self.go_to(self.url(page, then="" if page == "check" else self.query["then"]))

    def _for_a_session(self) -> dict[str, object]:
        return {"url": self.url}


class Finished(Exception):
    """A page of a series that is over, such as the first run's after the robot has started."""


class Unanswered(Exception):
    """An earlier page of the series must be put right first."""

    def __init__(self, page: str) -> None:
        super().__init__(page)
        self.page = page


class Question(NamedTuple):
    """A page of a series. Whatever is sent is kept first, and only then looked at."""

    blank: Callable[[SetupVisit], Fields]
    context: Callable[[SetupVisit], dict[str, object]]
    take: Callable[[SetupVisit], Response]  # raises `Faulty`
    before_keeping: Callable[[SetupVisit], None] = lambda visit: None
    basis: Callable[[SetupVisit], object] = lambda visit: ""  # the answer before, if it rests on it

    def get(self, visit: SetupVisit) -> Response:
        if visit.page not in visit.pages:
            raise NotFound
        if visit.query["afresh"]:
            visit.forget_answers()
            return visit.go_to(visit.url(visit.page))
        visit.form = Fields(self.blank(visit) | visit.answers.form(visit.page))
        return self._show(visit, 200)

    def post(self, visit: SetupVisit) -> Response:
        if visit.page not in visit.pages:
            raise NotFound
        shown_for = visit.form.pop("shown_for", "")
        if shown_for != self._mark_of_its_basis(visit):  # another tab changed it
            raise Unanswered(visit.pages[max(0, visit.pages.index(visit.page) - 1)])
        self._keep(visit)
        if wanted := visit.query["to"]:  # Back, or another language
            is_ours = wanted in visit.pages
            return visit.go_to(
                visit.url(wanted, then=visit.query["then"]) if is_ours else visit.setup_url()
            )
        try:
            if visit.dropped:
                raise Faulty({name: Fault("too_big") for name in visit.dropped})
            return self.take(visit)
        except Faulty as faulty:
            visit.faults = faulty.faults
            return self._show(visit, 422)

    def _keep(self, visit: SetupVisit) -> None:
        answers, page = visit.answers, visit.page
        del visit.form["csrf"]
        self.before_keeping(visit)
        answers.forms[page] = dict(visit.form)
        answers.uploads[page] = answers.uploads.get(page, {}) | visit.uploads
        visit.save_answers()

    def _show(self, visit: SetupVisit, status: int) -> Response:
        visit.uploads = visit.answers.uploads.get(visit.page, {})
        context = self.context(visit) | {"shown_for": self._mark_of_its_basis(visit)}
        return visit.show(f"setup/{visit.page}", status, **context)

    def _mark_of_its_basis(self, visit: SetupVisit) -> str:
        return mark_of(self.basis(visit))[:16]
