"""`logrobot authorise`: gets the OAuth2 consent that lets the robot into the mailbox."""

import os
import queue
import threading
from argparse import Namespace
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from robot.basics.errors import RobotError
from robot.club import Club
from robot.mail.oauth import Tokens
from robot.text.translation import screen

_WAIT_SECONDS = 900


def authorise(args: Namespace) -> int:
    club = Club(args.config)
    settings = club.settings
    if not settings.oauth2:
        raise RobotError(
            f"{args.config} has no [oauth2] section. See docs/guides/running/oauth2.md."
        )
    tokens, landed = Tokens(settings.oauth2, settings.data, club.clock), queue.Queue[str]()

    class Landing(BaseHTTPRequestHandler):
        """The page that the provider sends the browser to, with the consent's code."""

        def do_GET(self) -> None:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"Go back to the terminal.")
            if "state=" in self.path:
                landed.put(self.path)

        def log_message(self, format: str, *args: object) -> None:
            """Logs nothing, since the address holds the secret code."""

    def read_pasted() -> None:
        # Not sys.stdin: a thread that still holds its lock would crash the exit.
        with suppress(OSError):
            if line := os.read(0, 16384).decode(errors="replace").strip():
                landed.put(line)

    with ThreadingHTTPServer(("127.0.0.1", 0), Landing) as server:
        host = "localhost" if settings.oauth2.provider == "microsoft" else "127.0.0.1"
        redirect = f"http://{host}:{server.server_port}/"
        screen.say(f"Open this address in a browser, and sign in as {settings.imap.user}:\n")
        screen.say(tokens.consent_url(redirect, settings.imap.user))
        screen.say("\nIf the browser is on another machine, it ends on a page that does not load.")
        screen.say("Paste that page's address here, and press Enter.")
        for work in (server.serve_forever, read_pasted):
            threading.Thread(target=work, daemon=True).start()
        try:
            tokens.redeem(redirect, _first_of(landed))
        finally:
            server.shutdown()
    screen.say("The robot is authorised. Next: logrobot doctor")
    return 0


def _first_of(landed: queue.Queue[str]) -> str:
    """Waits for the address that the browser has landed on.

    It waits a second at a time, since on Windows Ctrl-C does not end a wait.
    """
    for _ in range(_WAIT_SECONDS):
        with suppress(queue.Empty):
            return landed.get(timeout=1)
    raise RobotError("No answer came from the browser. Run the command again.")
