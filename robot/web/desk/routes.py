"""The desk's routes, signing in by mail, and what becomes of a form whose session has ended."""

import asyncio
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from robot.club import Club
from robot.machine.clock import Clock
from robot.publish.links import desk_url
from robot.web.desk import (
    contest_file,
    deciding,
    entry,
    form_pages,
    overview,
    results,
    rules_in_words,
)
from robot.web.desk.drafts import Drafts
from robot.web.desk.form import Fields
from robot.web.desk.guard import Guard
from robot.web.desk.passes import Pass, Passes
from robot.web.desk.visit import NotFound, Visit
from robot.web.desk.workbench import Workbench

Handler = Callable[[Visit], Response]
PAGES: dict[str, Handler] = {
    "": overview.first_page,
    "history": overview.history,
    "messages": overview.messages_page,
    "style.css": overview.style,
    "entry": entry.entry_page,
    "log": entry.log_page,
    "decide": deciding.DECIDE.get,
    "results": results.results_page,
    "letter": results.letter_page,
    "diploma": results.diploma_file,
    "download": results.download,
    "rules": rules_in_words.rules_page,
    "specimen": contest_file.specimen_picture,
    "edit": contest_file.DETAILS.get,
    "text": contest_file.TEXT.get,
    "new": contest_file.NEW.get,
}
CHANGES: dict[str, Handler] = {
    "decide": deciding.DECIDE.post,
    "keep": form_pages.keep_and_return,
    "put-aside": overview.put_aside,
    "edit": contest_file.DETAILS.post,
    "text": contest_file.TEXT.post,
    "new": contest_file.NEW.post,
    "remove": contest_file.remove_edition,
    "sign-out": overview.sign_out,
}
SAME_SECONDS = 0.3  # so long a sign-in takes, for a member and for a stranger
_OWN_PAGE = re.compile(r"[a-z]*(\?[\w=&%.+-]{0,300})?", re.ASCII)


class Desk(Guard[Visit]):
    """One club's desk, served under the address `base`. `queued` is called after each change."""

    pages: Mapping[str, Handler] = PAGES
    changes: Mapping[str, Handler] = CHANGES
    is_often_off = False  # the robot runs only while somebody has started it

    def __init__(
        self, club: Club, base: str, queued: Callable[[], None], clock: Clock, start_path: str = ""
    ) -> None:
        self.club, self._queued = club, queued
        self.passes, self.bench = Passes(club, base, clock), Workbench(club.store)
        super().__init__(self.passes, base, start_path)
        self.passes.end_those_of_former_members()
        self.drafts = Drafts()

    def _new_visit(self, request: Request, page: str, language: str, query: Fields) -> Visit:
        club = self.club
        language = language or club.post.committee_language(club.ledger.contests[0])
        about = club.words, self.sessions, self._root, self._start_path, page, language, query
        visit = Visit(*about, club=club, passes=self.passes, bench=self.bench, drafts=self.drafts)
        visit.is_often_off = self.is_often_off
        return visit

    def _visit(self, request: Request) -> Visit:
        visit = super()._visit(request)
        if visit.session:
            self.drafts.note_session(visit.session.csrf, visit.who)
        return visit

    def _is_a_members(self, visit: Visit, form: Fields) -> bool:
        return bool(visit.session or self.drafts.member_with(form["csrf"]))

    async def _respond(self, request: Request, visit: Visit, trouble: str) -> Response:
        if request.method == "POST" and not (visit.page or trouble or self.is_private):
            return await self._ask_for_a_link(visit)
        return await super()._respond(request, visit, trouble)

    def _after_a_change(self) -> None:
        self._queued()

    def _without_a_session(self, request: Request, visit: Visit, trouble: str) -> Response:
        if request.method == "POST":
            return self._ended(visit, trouble)
        wanted = _own_page(f"{visit.page}?{request.url.query}".rstrip("?"))
        return visit.show("sign-in", 403 if visit.page else 200, said="", wanted=wanted)

    def _ended(self, visit: Visit, trouble: str) -> Response:
        """Answers a form whose session has ended.

        Nothing is carried out, but the member finds the form again after signing in.
        """
        draft = None
        if not trouble and (who := self.drafts.member_with(visit.form["csrf"])):
            with suppress(NotFound):
                draft = form_pages.rescue(visit, who)
        if draft:
            draft.is_rescued = True
        return visit.show("sign-in", 403, said="ended", wanted="", is_kept=draft is not None)

    def _with_another_token(self, visit: Visit) -> Response:
        """Only shows again a form that was open while its member signed in anew."""
        is_their_own = self.drafts.member_with(visit.form["csrf"]) == visit.who
        if draft := form_pages.rescue(visit, visit.who) if is_their_own else None:
            return RedirectResponse(form_pages.address_of(self._root, draft), 303)
        return super()._with_another_token(visit)

    async def _ask_for_a_link(self, visit: Visit) -> Response:
        visit.session, wanted = None, _own_page(visit.form["wanted"])
        address = visit.form.pop("email", "").strip().lower()
        mailing = run_in_threadpool(self.passes.mail_a_link, address, visit.language, wanted)
        await asyncio.gather(mailing, asyncio.sleep(SAME_SECONDS))
        self._queued()
        return visit.show("sign-in", said="sent", wanted=wanted)

    def _used_link(self, visit: Visit) -> Response:
        return visit.show("sign-in", 403, said="used", wanted="")

    def _first_page(self, found: Pass) -> str:
        if rescued := self.drafts.take_rescued(found.who):
            return form_pages.address_of(self._root, rescued)
        page, _, query = found.page.partition("?")
        return f"{desk_url(self._root, page)}?{query}".rstrip("?")


def _own_page(wanted: str) -> str:
    """The page to go to after signing in, if it is one of the desk's. Otherwise it is empty."""
    is_ours = _OWN_PAGE.fullmatch(wanted) and wanted.partition("?")[0] in PAGES
    return wanted if is_ours else ""
