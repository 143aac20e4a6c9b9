"""Runs the web server in a thread beside the mail."""

import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp

from robot.basics.errors import RobotError
from robot.club import Club
from robot.machine.clock import Clock
from robot.settings import Web
from robot.web.app import Pages
from robot.web.desk.routes import Desk


@contextmanager
def serving(
    club: Club, queued: Callable[[], None], port: int = 0, clock: Clock | None = None
) -> Iterator[Desk]:
    """Serves the site, the forms and the desk inside a `with` block.

    Without [web] in the settings it serves only the desk and the site, on `port` of this machine.
    `queued` is called when letters have been queued. `clock` is for the desk's sessions, where the
    club's own jumps about.
    """
    web = club.settings.web or Web(listen=f"127.0.0.1:{port}")
    try:
        family = socket.AF_INET6 if ":" in web.address[0] else socket.AF_INET
        listener = socket.create_server(web.address, family=family)
    except OSError as error:
        raise RobotError(
            f"{club.config}: web.listen: cannot listen on {web.listen} ({error.strerror}). "
            "Stop what is using the port, or choose another."
        ) from None
    club.website.refresh_front()
    base = web.base if club.settings.web else f"http://127.0.0.1:{listener.getsockname()[1]}"
    desk = Desk(club, base, queued, clock or club.clock)
    app = Pages(club, queued).app(desk.routes(), club.settings.web is not None)
    try:
        with running(app, listener, web.proxies):
            yield desk
    finally:
        desk.bench.clear()


@contextmanager
def running(app: ASGIApp, listener: socket.socket, proxies: Sequence[str] = ()) -> Iterator[None]:
    """Serves the `app` in a thread inside a `with` block, and closes the `listener` at its end."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=list(proxies),
        limit_concurrency=200,
        timeout_graceful_shutdown=5,
        lifespan="off",
        ws="none",
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(10)
        listener.close()
