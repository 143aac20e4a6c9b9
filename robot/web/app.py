"""The public routes: the upload form, the practice form, and the site's files."""

import asyncio
import logging
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from tempfile import SpooledTemporaryFile
from typing import IO

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route
from starlette.types import Message

from robot.club import Club
from robot.mail.limits import MAIL_BYTES
from robot.publish.site import languages
from robot.review.answer import Answer
from robot.rules.contest import Contest
from robot.text.outside import one_line
from robot.web.headers import HEADERS, TYPES
from robot.web.limits import RateLimit
from robot.web.upload import Form, FormError, practise, upload

log = logging.getLogger(__name__)

UPLOADS_PER_VISITOR = 30  # in ten minutes
_UPLOAD_SECONDS = 120
_CHUNK = 256 * 1024
_DISCARD_BYTES = 100 * 1024 * 1024


class Pages:
    """The public pages of one club. `queued` is called when an upload has queued letters."""

    def __init__(self, club: Club, queued: Callable[[], None]) -> None:
        self._club, self._website, self._queued = club, club.website, queued
        self._rate = RateLimit(UPLOADS_PER_VISITOR, timedelta(minutes=10))
        self._checking = asyncio.Semaphore(2)  # leaves threads, and the processor, for pages

    def app(self, desk: Sequence[Route], with_forms: bool) -> Starlette:
        """The whole application, with the `desk`'s routes before the site's files."""
        paths = ("/upload", "/practice") if with_forms else ()
        forms = [Route(path, self._form, methods=["GET", "POST"]) for path in paths]
        return Starlette(routes=[*forms, *desk, Route("/{path:path}", self._file)])

    def _file(self, request: Request) -> Response:
        site, parts = self._club.settings.site.resolve(), request.path_params["path"].split("/")
        if any("\\" in part or ":" in part for part in parts):  # Windows would look on another host
            return self._not_found(len(parts) - 1)
        with suppress(OSError, ValueError):
            path = site.joinpath(*parts).resolve()
            path = path / "index.html" if path.is_dir() else path
            hidden = any(part.startswith(".") for part in parts)
            if not hidden and path.is_relative_to(site) and path.suffix in TYPES and path.is_file():
                # A browser shows a PDF with a plug-in, which the policy would block.
                headers = {} if path.suffix == ".pdf" else HEADERS
                return FileResponse(path, media_type=TYPES[path.suffix], headers=headers)
        return self._not_found(max(0, len(parts) - 1))

    def _not_found(self, depth: int = 0) -> Response:
        language = self._club.ledger.contests[0].rules.language
        page = self._club.words.render("site/missing.html", language, root="../" * depth or "./")
        return HTMLResponse(page, 404, HEADERS)

    async def _form(self, request: Request) -> Response:
        club, query = self._club, request.query_params
        contests = await run_in_threadpool(club.ledger.live_contests, club.clock())
        contest = next((c for c in contests if c.id == query.get("contest", c.id)), None)
        if contest is None:
            return self._not_found()
        language = query.get("lang", "")
        language = language if language in languages(contest) else contest.rules.language
        practice = request.url.path.endswith("/practice")
        form, answers, error = Form(), list[Answer](), None
        if request.method == "POST":
            try:
                # On the disk until its turn comes, so that many uploads at once fill no memory.
                with SpooledTemporaryFile(_CHUNK) as body:
                    refusal = await self._receive(request, body)
                    now = club.clock()  # the arrival, however long the queue for checking is
                    async with self._checking:
                        await _fill_in(form, request, body, refusal)
                        answers = await run_in_threadpool(
                            self._judge, contest, form, language, practice, now
                        )
            except FormError as refused:
                error = refused
        return await run_in_threadpool(
            self._page, contest, language, practice, form, answers, error
        )

    async def _receive(self, request: Request, body: IO[bytes]) -> FormError | None:
        """Writes the request into `body`, and returns why the upload is refused, if it is.

        Of one that is too large, the middle is dropped.
        """
        allowed = self._rate.allows(
            request.client.host if request.client else "", self._club.clock()
        )
        room = MAIL_BYTES + 64 * 1024 if allowed else 64 * 1024
        size, tail, refusal = 0, b"", None
        try:
            async with asyncio.timeout(_UPLOAD_SECONDS):
                async for chunk in request.stream():
                    free = max(0, room - size)
                    size += len(chunk)
                    body.write(chunk[:free])
                    tail = (tail + chunk[free:])[-8192:]  # fields may follow the file
                    if size > _DISCARD_BYTES:
                        break
            body.write(tail)
        except (TimeoutError, ClientDisconnect):
            refusal = FormError("broken")
        except OSError:
            return FormError("failed", 503)
        if not allowed:
            return FormError("too_often", 429)
        return FormError("too_big", 413) if size > room else refusal

    def _judge(
        self, contest: Contest, form: Form, language: str, practice: bool, now: datetime
    ) -> list[Answer]:
        """Checks the log and, unless it is for practice, enters it."""
        club = self._club
        if practice:
            return practise(contest, form, now)
        try:
            answers = upload(club.ledger, club.post, contest, form, language, now)
        except FormError:
            raise
        except Exception:  # whatever it was, the page must say that the log is not in
            log.exception("an upload could not be stored")
            raise FormError("failed", 503) from None
        for answer in answers:
            log.info(
                "upload from %s: %s %s %s", form.email, answer.kind, answer.call, answer.reason
            )
        self._queued()
        with suppress(OSError):  # the log is in; the list catches up by itself
            self._website.refresh_front()
        return answers

    def _page(
        self,
        contest: Contest,
        language: str,
        practice: bool,
        form: Form,
        answers: list[Answer],
        error: FormError | None,
    ) -> Response:
        club = self._club
        dossier, early = club.ledger.dossier(contest, ""), club.clock() < contest.start
        practice = practice or early
        verdicts = [
            club.words.document(
                "check.j2" if practice else f"letters/{answer.kind}.j2",
                language,
                answer=answer,
                contest=contest,
                key="",
                site="",
                on_page=True,
                has_form=True,
            )
            for answer in answers
        ]
        page = club.words.render(
            "site/upload.html",
            language,
            contest=contest,
            page="practice" if practice else "upload",
            root="./",
            stages=self._website.stages(dossier),
            languages=languages(contest),
            form_url="",
            form=form,
            verdicts=list(zip(answers, verdicts, strict=True)),
            error=error and error.code,
            early=early,
            deadline=dossier.timetable.deadline,
            late=club.clock() >= dossier.timetable.closes,
            closed=dossier.refused_from is not None and club.clock() >= dossier.refused_from,
            address=club.post.address,
            limit=MAIL_BYTES >> 20,
        )
        refused = any(answer.kind == "rejected" for answer in answers)
        status = error.status if error else 422 if refused else 200
        return HTMLResponse(page, status, {**HEADERS, "Cache-Control": "no-store"})


async def _fill_in(
    form: Form, request: Request, body: IO[bytes], refusal: FormError | None
) -> None:
    """Parses the received `body` into the form, and then raises the `refusal`, if there is one.

    A refused upload is parsed too, so that the page keeps what was typed.
    """

    async def replay() -> Message:
        chunk = body.read(_CHUNK)
        return {"type": "http.request", "body": chunk, "more_body": bool(chunk)}

    body.seek(0)
    try:
        async with Request(request.scope, replay).form(max_files=1, max_fields=20) as fields:
            for name in ("category", "email", "code"):
                setattr(form, name, one_line(str(fields.get(name, ""))).strip())
            for name, value in fields.items():
                if place := re.fullmatch(r"sent(\d)", name, re.ASCII):
                    form.sent[int(place[1])] = "".join(one_line(str(value), 20).split())
            if isinstance(file := fields.get("file"), UploadFile):
                form.file_name, form.data = one_line(file.filename or "", 100), await file.read()
    except (HTTPException, ValueError):
        raise refusal or FormError("broken") from None
    if refusal or len(form.data) > MAIL_BYTES:
        raise refusal or FormError("too_big", 413)
