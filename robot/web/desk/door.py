"""The desk's routes, and the one guard that stands before all of them."""

import asyncio
import base64
import binascii
import hmac
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route
from starlette.types import Message

from robot.clock import Clock
from robot.club import Club
from robot.mail.limits import MAIL_BYTES
from robot.publish.links import desk_url
from robot.text import one_line
from robot.web.desk import contest_file, deciding, entry, overview, results
from robot.web.desk.form import Drafts, Fields, Upload
from robot.web.desk.passes import LIFETIMES, Passes
from robot.web.desk.visit import NotFound, Visit
from robot.web.desk.workbench import Workbench
from robot.web.headers import HEADERS

log = logging.getLogger(__name__)

Handler = Callable[[Visit], Response]
PAGES: dict[str, Handler] = {
    "": overview.first_page,
    "history": overview.history,
    "style.css": overview.style,
    "entry": entry.entry_page,
    "log": entry.log_page,
    "decide": deciding.form_or_preview,
    "results": results.results_page,
    "letter": results.letter_page,
    "diploma": results.diploma_file,
    "download": results.download,
    "rules": contest_file.rules_page,
    "edit": contest_file.details_form,
    "text": contest_file.text_form,
    "new": contest_file.new_form,
}
CHANGES: dict[str, Handler] = {
    "decide": deciding.decide,
    "put-aside": overview.put_aside,
    "edit": contest_file.save_details,
    "text": contest_file.save_text,
    "new": contest_file.start_edition,
    "remove": contest_file.remove_edition,
    "sign-out": overview.sign_out,
}
SAME_SECONDS = 0.3  # so long a sign-in takes, for a member and for a stranger
_COOKIE, _LANGUAGE_COOKIE = "desk", "desk-language"
_LANGUAGES = ("en", "sr-Latn", "sr-Cyrl")
_OWN_PAGE = re.compile(r"[a-z]*(\?[\w=&%.+-]{0,300})?", re.ASCII)
_ROOM, _STRANGERS_ROOM = MAIL_BYTES + 256 * 1024, 256 * 1024


class Desk:
    def __init__(self, club: Club, base: str, queued: Callable[[], None], clock: Clock) -> None:
        self._club, self._base, self._queued = club, base, queued
        self._root = urlsplit(base).path
        self.passes, self.bench = Passes(club, base, clock), Workbench(club.store)
        self.passes.end_those_of_former_members()
        self._drafts: Drafts = {}

    def routes(self) -> list[Route]:
        paths = ("/desk", "/desk/", "/desk/{page}")
        return [Route(path, self._serve, methods=["GET", "POST"]) for path in paths]

    async def _serve(self, request: Request) -> Response:
        visit = await run_in_threadpool(self._visit, request)
        is_post, trouble = request.method == "POST", ""
        # A browser says so when another site has made it send the form.
        is_foreign = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if is_post:
            trouble = "foreign" if is_foreign else await _read_form(request, visit)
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
        return Visit(
            club, self.passes, self.bench, self._drafts, self._root, page, language, query, session
        )

    def _answer(self, request: Request, visit: Visit, trouble: str) -> Response:
        is_post = request.method == "POST"
        if visit.page == "enter":
            return self._enter(request, visit, is_post)
        if visit.session is None:
            asked = "" if is_post else f"{visit.page}?{request.url.query}".rstrip("?")
            status, said = (403, "ended") if is_post else (403 if visit.page else 200, "")
            return visit.show("sign-in", status, said=said, wanted=_own_page(asked))
        try:
            if is_post and not trouble and not _has_its_token(visit):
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

    async def _ask_for_a_link(self, visit: Visit) -> Response:
        visit.session, wanted = None, _own_page(visit.form["wanted"])
        address = visit.form["email"].strip().lower()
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
        response = RedirectResponse(f"{desk_url(self._root, page)}?{query}".rstrip("?"), 303)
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


async def _read_form(request: Request, visit: Visit) -> str:
    """Fills in the visit's form and upload. Returns what was wrong, if anything."""
    body, room = bytearray(), _ROOM if visit.session else _STRANGERS_ROOM

    async def replay() -> Message:
        return {"type": "http.request", "body": bytes(body)}

    try:
        async with asyncio.timeout(120):
            async for chunk in request.stream():
                body += chunk
                if len(body) > room:
                    return "too_big"
        parsing = Request(request.scope, replay).form(
            max_files=1, max_fields=300, max_part_size=room
        )
        async with parsing as fields:
            for name, value in fields.items():
                if not isinstance(value, UploadFile):
                    visit.form[name] = re.sub(r"\r\n?", "\n", value)
                elif value.filename:
                    visit.upload = Upload(one_line(value.filename, 100), await value.read())
    except (TimeoutError, ClientDisconnect, HTTPException, ValueError):
        return "broken"
    if not visit.upload and visit.form["kept_name"]:
        with suppress(binascii.Error, ValueError):
            data = base64.b64decode(visit.form["kept_file"])
            visit.upload = Upload(one_line(visit.form["kept_name"], 100), data)
    return ""
