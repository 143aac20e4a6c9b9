"""The one guard that stands before every page that needs a session."""

import hmac
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Generic, TypeVar
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from robot.mail.limits import MAIL_BYTES
from robot.text.outside import one_line
from robot.web.desk.form import Fields
from robot.web.desk.passes import LIFETIMES, Pass, Sessions
from robot.web.desk.receiving import receive
from robot.web.desk.visit import BareVisit, NotFound
from robot.web.headers import HEADERS

log = logging.getLogger(__name__)

V = TypeVar("V", bound=BareVisit)
_COOKIE, _LANGUAGE_COOKIE = "desk", "desk-language"
_LANGUAGES = ("en", "sr-Latn", "sr-Cyrl")


class Guard(ABC, Generic[V]):
    """Serves a set of pages: none without a session, and no change without its form's token.

    `pages` has the handlers for GET, and `changes` those for POST. They lie in the `folder` under
    `base`. `start_path` is the path of the server that `logrobot start` runs, if they are part of
    that: one sign-in holds for all that is on it.
    """

    folder = "desk"
    is_private = False  # then not even a link on another site's page leads in
    room_for_files = MAIL_BYTES
    pages: Mapping[str, Callable[[V], Response]]
    changes: Mapping[str, Callable[[V], Response]]

    def __init__(self, sessions: Sessions, base: str, start_path: str) -> None:
        self.sessions, self._base, self._start_path = sessions, base, start_path
        self._root = urlsplit(base).path

    def routes(self) -> list[Route]:
        paths = (f"/{self.folder}{ending}" for ending in ("", "/", "/{page}"))
        return [Route(path, self._serve, methods=["GET", "POST"]) for path in paths]

    @abstractmethod
    def _new_visit(self, request: Request, page: str, language: str, query: Fields) -> V:
        """Makes the visit for a request. `language` is empty unless the visitor has chosen one."""

    @abstractmethod
    def _without_a_session(self, request: Request, visit: V, trouble: str) -> Response: ...

    @abstractmethod
    def _used_link(self, visit: V) -> Response: ...

    @abstractmethod
    def _first_page(self, found: Pass) -> str:
        """The address that signing in leads to."""

    def _is_a_members(self, visit: V, form: Fields) -> bool:
        """Whether the form comes from a member, and so may be large."""
        return visit.session is not None

    def _with_another_token(self, visit: V) -> Response:
        """Answers a form that does not have this session's token."""
        return visit.show("missing", 403, said="token")

    def _after_a_change(self) -> None:
        """Is called after each form that was sent. By default it does nothing."""

    async def _serve(self, request: Request) -> Response:
        visit = await run_in_threadpool(self._visit, request)
        is_post, trouble = request.method == "POST", ""
        # A browser says so when another site has made it send the request.
        is_foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if is_foreign and (is_post or self.is_private):
            trouble = "foreign"
        elif is_post:
            trouble = await self._read_form(request, visit)
        response = await self._respond(request, visit, trouble)
        if visit.query["lang"] in _LANGUAGES:
            self._set_cookie(request, response, _LANGUAGE_COOKIE, visit.language, timedelta(365))
        response.headers.update(HEADERS | {"Cache-Control": "no-store", "X-Robots-Tag": "noindex"})
        return response

    def _visit(self, request: Request) -> V:
        page, query = request.path_params.get("page", ""), Fields(request.query_params)
        asked = query["lang"] or request.cookies.get(_LANGUAGE_COOKIE, "")
        visit = self._new_visit(request, page, asked if asked in _LANGUAGES else "", query)
        visit.session = self.sessions.find("session", request.cookies.get(_COOKIE, ""))
        return visit

    async def _read_form(self, request: Request, visit: V) -> str:
        """Fills in the visit's form and uploads. Returns what was wrong, if anything."""
        received = await receive(
            request, lambda form: self._is_a_members(visit, form), self.room_for_files
        )
        visit.password = received.form.pop("password", "")  # so that no page can show it
        visit.form, visit.uploads, visit.dropped = received.form, received.uploads, received.dropped
        visit.files = received.files
        return received.trouble

    async def _respond(self, request: Request, visit: V, trouble: str) -> Response:
        return await run_in_threadpool(self._answer, request, visit, trouble)

    def _answer(self, request: Request, visit: V, trouble: str) -> Response:
        is_post = request.method == "POST"
        if visit.page == "enter":
            return self._enter(request, visit, is_post)
        if visit.session is None:
            return self._without_a_session(request, visit, trouble)
        try:
            if trouble:
                return visit.show("missing", 413 if trouble == "too_big" else 403, said=trouble)
            if is_post and not _has_its_token(visit):
                return self._with_another_token(visit)
            if not (handler := (self.changes if is_post else self.pages).get(visit.page)):
                raise NotFound
            try:
                return handler(visit)
            finally:
                if is_post:
                    self._after_a_change()
        except NotFound:
            return visit.show("missing", 404, said="")
        except Exception:  # whatever it was, the member must learn of it and keep their text
            log.exception("the desk's page %s failed", one_line(visit.page, 20))
            return visit.show("missing", 500, said="failed")

    def _enter(self, request: Request, visit: V, is_post: bool) -> Response:
        """Signs in by a link. Mail scanners open links, so only the page's button uses one up."""
        visit.session, token = None, visit.form["token"] if is_post else visit.query["token"]
        found = self.sessions.sign_in(token) if is_post else self.sessions.find("link", token)
        if not found:
            visit.page, visit.query, visit.form = "", Fields(), Fields()
            return self._used_link(visit)
        if not is_post:
            return visit.show("enter", token=token)
        response = RedirectResponse(self._first_page(found), 303)
        self._set_cookie(request, response, _COOKIE, found.token, LIFETIMES["session"])
        log.info("%s has signed in to the desk", found.who)
        return response

    def _set_cookie(
        self, request: Request, response: Response, name: str, value: str, lifetime: timedelta
    ) -> None:
        secure = self._base.startswith("https:") or request.url.scheme == "https"
        seconds, path = (
            int(lifetime.total_seconds()),
            self._start_path or f"{self._root}/{self.folder}",
        )
        response.set_cookie(name, value, seconds, path=path, secure=secure, httponly=True)


def _has_its_token(visit: BareVisit) -> bool:
    wanted = visit.session.csrf if visit.session else "none"
    return hmac.compare_digest(visit.form["csrf"].encode(errors="replace"), wanted.encode())
