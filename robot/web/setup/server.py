"""The server that `logrobot start` runs, for this machine alone."""

import secrets
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.types import Receive, Scope, Send

from robot.basics.errors import RobotError
from robot.machine.clock import Clock
from robot.publish.links import page_url
from robot.store.db import Store
from robot.web.app import Pages
from robot.web.desk.passes import Sessions
from robot.web.desk.routes import Desk
from robot.web.headers import HEADERS
from robot.web.server import running
from robot.web.setup.home import Home
from robot.web.setup.old_logs import DeskWithoutMail
from robot.web.setup.routes import Setup
from robot.web.setup.visit import OLD_LOGS

_ADDRESS = "own address"  # in the store. It stays from one start to the next, for a bookmark
_HOSTS = ("127.0.0.1", "localhost")


@contextmanager
def serving_home(home: Home) -> Iterator[str]:
    """Serves the home's pages inside a `with` block, and gives their address.

    Its path is random, so that no other server gets its cookie: a browser sends the cookies of
    127.0.0.1 to every port.
    """
    last = urlsplit(home.store.get(_ADDRESS))
    listener = _listener(last.port or 0)
    path = last.path or f"/{secrets.token_hex(8)}"
    base = f"http://127.0.0.1:{listener.getsockname()[1]}{path}"
    home.store.set(_ADDRESS, base)
    app = _App(home, base)
    try:
        with running(app, listener):
            yield base
    finally:
        app.close()


def address_in_use(store: Store) -> str:
    """The address of the server that another `logrobot start` runs. Empty while that is not up."""
    base = store.get(_ADDRESS)
    with suppress(OSError), socket.create_connection(("127.0.0.1", urlsplit(base).port or 0), 2):
        return base
    return ""


def link_that_signs_in(store: Store, clock: Clock, base: str, who: str) -> str:
    return page_url(f"{base}/setup", "enter", token=Sessions(store, clock).token_for(who))


def _listener(port: int) -> socket.socket:
    """A socket on that port if it is free, or else on any."""
    with suppress(OSError):
        return socket.create_server(("127.0.0.1", port))
    return socket.create_server(("127.0.0.1", 0))


class _App:
    """The server's application. It builds its routes anew when the home opens another club."""

    def __init__(self, home: Home, base: str) -> None:
        self._home, self._base, self._path = home, base, urlsplit(base).path
        self._setup = Setup(home, base)
        self._desk: Desk | None = None
        self._old_logs: Desk | None = None
        self._app = self._built()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Another site's name can be made to lead here, and its pages could then read ours.
        if Request(scope).headers.get("host", "").partition(":")[0] not in _HOSTS:
            refusal = PlainTextResponse("Open the link that logrobot start prints.", 403, HEADERS)
            await refusal(scope, receive, send)
            return
        served = [desk and desk.club for desk in (self._desk, self._old_logs)]
        if served != [self._home.club, self._home.old_logs]:
            self._app = self._built()
        await self._app(scope, receive, send)

    def close(self) -> None:
        for desk in filter(None, (self._desk, self._old_logs)):
            desk.bench.clear()

    def _built(self) -> Starlette:
        self._follow_the_clubs()
        styles = [Route(f"{root}/style.css", self._style) for root in ("", OLD_LOGS)]
        routes: list[BaseRoute] = [*styles, *self._setup.routes()]
        routes += [Mount(OLD_LOGS, routes=self._old_logs.routes())] if self._old_logs else []
        routes.append(Route(OLD_LOGS + "/{rest:path}", self._to_setup, methods=["GET", "POST"]))
        if self._desk:
            routes += Pages(self._desk.club, self._hurry).app(self._desk.routes(), False).routes
        else:
            routes.append(Route("/{rest:path}", self._to_setup, methods=["GET", "POST"]))
        outside = Route("/{rest:path}", self._outside)
        return Starlette(routes=[Mount(self._path, routes=routes), outside])

    def _follow_the_clubs(self) -> None:
        home, club, old_logs = self._home, self._home.club, self._home.old_logs
        if club and (not self._desk or self._desk.club is not club):
            desk = Desk(club, self._base, self._hurry, home.clock, self._path)
            desk.drafts = self._desk.drafts if self._desk else desk.drafts
            desk.is_often_off = home.runs_the_robot
            self._desk = desk
        if not old_logs:
            self._old_logs = None
        elif not self._old_logs or self._old_logs.club is not old_logs:
            about = self._base + OLD_LOGS, self._path, self._setup.sessions
            self._old_logs = DeskWithoutMail(home, old_logs, *about)

    def _hurry(self) -> None:
        self._home.hurry()

    def _style(self, request: Request) -> Response:
        style = self._home.words.file("site/style.css").read_bytes()
        return Response(style, 200, HEADERS, "text/css")

    def _to_setup(self, request: Request) -> Response:
        return RedirectResponse(f"{self._path}/setup", 303, HEADERS)

    def _outside(self, request: Request) -> Response:
        """Answers any address outside the server's path, and never tells that path.

        This is also where a provider sends the browser after a consent.
        """
        consent, said, error = self._setup.consent, "locked", ""
        if consent.is_awaited(request.query_params.get("state", "")):
            try:
                consent.take(str(request.url))
                said = "given"
            except RobotError as refusal:
                said, error = "refused", str(refusal).partition(". ")[0]
        language = self._setup.usual_language(request)
        page = self._home.words.render("setup/outside.html", language, said=said, error=error)
        return HTMLResponse(page, 200 if said == "given" else 403, HEADERS)
