"""Runs the web server in a thread beside the mail."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn

from robot.club import Club
from robot.errors import RobotError
from robot.web.app import Pages


@contextmanager
def serving(club: Club, queued: Callable[[], None]) -> Iterator[None]:
    web = club.settings.web
    assert web is not None
    try:
        family = socket.AF_INET6 if ":" in web.address[0] else socket.AF_INET
        listener = socket.create_server(web.address, family=family)
    except OSError as error:
        raise RobotError(
            f"{club.config}: web.listen: cannot listen on {web.listen} ({error.strerror}). "
            "Stop what is using the port, or choose another."
        ) from None
    club.website.refresh_front()
    config = uvicorn.Config(
        Pages(club, queued).app(),
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=list(web.proxies),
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
