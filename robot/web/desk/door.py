"""The desk's routes, and the one guard that stands before all of them."""

import asyncio
import hmac
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from robot.clock import Clock
from robot.club import Club
from robot.publish.links import desk_url
from robot.text import one_line
from robot.web.desk import contest_file, deciding, entry, keeping, overview, results, rules_in_words
from robot.web.desk.drafts import Draft, Drafts
from robot.web.desk.form import Fields
from robot.web.desk.passes import LIFETIMES, Passes
from robot.web.desk.receiving import receive
from robot.web.desk.visit import NotFound, Visit
from robot.web.desk.workbench import Workbench
from robot.web.headers import HEADERS

log = logging.getLogger(__name__)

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
    "keep": keeping.keep_and_return,
    "put-aside": overview.put_aside,
    "edit": contest_file.DETAILS.post,
    "text": contest_file.TEXT.post,
    "new": contest_file.NEW.post,
    "remove": contest_file.remove_edition,
    "sign-out": overview.sign_out,
}
SAME_SECONDS = 0.3  # so long a sign-in takes, for a member and for a stranger
_COOKIE, _LANGUAGE_COOKIE = "desk", "desk-language"
_LANGUAGES = ("en", "sr-Latn", "sr-Cyrl")
_OWN_PAGE = re.compile(r"[a-z]*(\?[\w=&%.+-]{0,300})?", re.ASCII)


class Desk:
    def __init__(self, club: Club, base: str, queued: Callable[[], None], clock: Clock) -> None:
        self._club, self._base, self._queued = club, base, queued
        self._root = urlsplit(base).path
        self.passes, self.bench = Passes(club, base, clock), Workbench(club.store)
        self.passes.end_those_of_former_members()
        self._drafts = Drafts()

    def routes(self) -> list[Route]:
        paths = ("/desk", "/desk/", "/desk/{page}")
        return [Route(path, self._serve, methods=["GET", "POST"]) for path in paths]

    async def _serve(self, request: Request) -> Response:
        visit = await run_in_threadpool(self._visit, request)
        is_post, trouble = request.method == "POST", ""
        # A browser says so when another site has made it send the form.
        is_foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if is_post:
            trouble = "foreign" if is_foreign else await self._read_form(request, visit)
        if is_post and not visit.page and not trouble:
            response = await self._ask_for_a_link(visit)
        else:
            response = await run_in_threadpool(self._answer, request, visit, trouble)
        if visit.query["lang"] in _LANGUAGES:
            self._set_cookie(request, response, _LANGUAGE_COOKIE, visit.language, timedelta(365))
        response.headers.update(HEADERS | {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"})
        return response

    def _visit(self, request: Request) -> Visit:
        club, query = self._club, Fields(request.query_params)
        asked = query["lang"] or request.cookies.get(_LANGUAGE_COOKIE, "")
        usual = club.post.committee_language(club.ledger.contests[0])
        page, language = (
            request.path_params.get("page", ""),
            asked if asked in _LANGUAGES else usual,
        )
        session = self.passes.find("session", request.cookies.get(_COOKIE, ""))
        if session:
            self._drafts.note_session(session.csrf, session.who)
        return Visit(
            club, self.passes, self.bench, self._drafts, self._root, page, language, query, session
        )

    async def _read_form(self, request: Request, visit: Visit) -> str:
        """Fills in the visit's form and uploads. Returns what was wrong, if anything."""

        def is_a_members(form: Fields) -> bool:
            return bool(visit.session or self._drafts.member_with(form["csrf"]))

        received = await receive(request, is_a_members)
        visit.form, visit.uploads, visit.dropped = received.form, received.uploads, received.dropped
        return received.trouble

    def _answer(self, request: Request, visit: Visit, trouble: str) -> Response:
        is_post = request.method == "POST"
        if visit.page == "enter":
            return self._enter(request, visit, is_post)
        if visit.session is None:
            if is_post:
                return self._ended(visit, trouble)
            wanted = _own_page(f"{visit.page}?{request.url.query}".rstrip("?"))
            return visit.show("sign-in", 403 if visit.page else 200, said="", wanted=wanted)
        try:
            if is_post and not trouble and not _has_its_token(visit):
                if draft := self._from_an_earlier_session(visit):
                    return RedirectResponse(keeping.address_of(self._root, draft), 303)
                trouble = "token"
            if trouble:
                return visit.show("missing", 413 if trouble == "too_big" else 403, said=trouble)
            if not (handler := (CHANGES if is_post else PAGES).get(visit.page)):
                raise NotFound
            return handler(visit)
        except NotFound:
            return visit.show("missing", 404, said="")
        except Exception:  # whatever it was, the member must learn of it and keep their text
            log.exception("the desk's page %s failed", one_line(visit.page, 20))
            return visit.show("missing", 500, said="failed")
        finally:
            if is_post:
                self._queued()

    def _ended(self, visit: Visit, trouble: str) -> Response:
        """Nothing is carried out, but the member finds the form again after signing in."""
        draft = None
        if not trouble and (who := self._drafts.member_with(visit.form["csrf"])):
            with suppress(NotFound):
                draft = keeping.rescue(visit, who)
        if draft:
            draft.is_rescued = True
        return visit.show("sign-in", 403, said="ended", wanted="", is_kept=draft is not None)

    def _from_an_earlier_session(self, visit: Visit) -> Draft | None:
        """The form of a page that was open while its member signed in again. It is only shown."""
        is_their_own = self._drafts.member_with(visit.form["csrf"]) == visit.who
        return keeping.rescue(visit, visit.who) if is_their_own else None

    async def _ask_for_a_link(self, visit: Visit) -> Response:
        visit.session, wanted = None, _own_page(visit.form["wanted"])
        address = visit.form.pop("email", "").strip().lower()
        mailing = run_in_threadpool(self.passes.mail_a_link, address, visit.language, wanted)
        await asyncio.gather(mailing, asyncio.sleep(SAME_SECONDS))
        self._queued()
        return visit.show("sign-in", said="sent", wanted=wanted)

    def _enter(self, request: Request, visit: Visit, is_post: bool) -> Response:
        """Mail scanners open links, so only the button uses one up."""
        visit.session, token = None, visit.form["token"] if is_post else visit.query["token"]
        found = self.passes.sign_in(token) if is_post else self.passes.find("link", token)
        if not found:
            visit.page, visit.query = "", Fields()
            return visit.show("sign-in", 403, said="used", wanted="")
        if not is_post:
            return visit.show("enter", token=token)
        page, _, query = found.page.partition("?")
        address = f"{desk_url(self._root, page)}?{query}".rstrip("?")
        if rescued := self._drafts.take_rescued(found.who):
            address = keeping.address_of(self._root, rescued)
        response = RedirectResponse(address, 303)
        self._set_cookie(request, response, _COOKIE, found.token, LIFETIMES["session"])
        log.info("%s has signed in to the desk", found.who)
        return response

    def _set_cookie(
        self, request: Request, response: Response, name: str, value: str, lifetime: timedelta
    ) -> None:
        secure = self._base.startswith("https:") or request.url.scheme == "https"
        seconds, path = int(lifetime.total_seconds()), desk_url(self._root)
        response.set_cookie(name, value, seconds, path=path, secure=secure, httponly=True)


def _has_its_token(visit: Visit) -> bool:
    wanted = visit.session.csrf if visit.session else "none"
    return hmac.compare_digest(visit.form["csrf"].encode(errors="replace"), wanted.encode())


def _own_page(wanted: str) -> str:
    is_ours = _OWN_PAGE.fullmatch(wanted) and wanted.partition("?")[0] in PAGES
    return wanted if is_ours else ""
