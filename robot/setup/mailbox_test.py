"""Tests a mailbox before its settings are saved: it logs in, sends a letter and reads it back."""

import socket
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Literal

from msgspec import structs

from robot.machine.clock import Clock
from robot.mail.access import LetterRefused, LoginGuard, LoginRefused, MailError, causes_of
from robot.mail.connection import Connection, send_at_once
from robot.mail.imap import Mailbox, Unreadable
from robot.mail.oauth import Tokens
from robot.mail.probe import Probe
from robot.mail.providers import advice
from robot.settings import Server, Settings
from robot.store.db import Store
from robot.text.outside import one_line

WAIT_SECONDS = 20.0  # for the letter to come back
_TIMEOUT = 15  # a person is waiting, and a wrong port often answers nothing

Part = Literal["imap", "smtp"]
Cause = Literal[
    "login", "unknown_host", "certificate", "no_answer", "wrong_port", "turned_away", "no_letter"
]


class Failed(Exception):
    """The test has failed. `said` is the server's or the system's own words."""

    def __init__(self, part: Part, cause: Cause, said: str = "", advice: str = "") -> None:
        super().__init__(part, cause)
        self.part, self.cause, self.said, self.advice = part, cause, said, advice


class MailboxTest:
    """The test of a mailbox. When it is run again, a late letter of the last run counts too."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock
        self._sent: dict[str, Probe] = {}  # the last, by what it has tested

    def run(self, settings: Settings, tokens: Tokens | None, needs_its_letter: bool) -> list[str]:
        """Runs the test, or raises `Failed`. Returns remarks on what became of the letter.

        Unless it `needs_its_letter`, a letter that has not come back is only a remark.
        """
        imap = structs.replace(settings.imap, timeout_seconds=_TIMEOUT)
        smtp = structs.replace(settings.smtp, timeout_seconds=_TIMEOUT)
        address = settings.address.lower()
        tested = repr((address, imap.host_and_port, imap.user, smtp.host_and_port))
        earlier, probe = self._sent.get(tested), Probe(address, self._clock())
        with self._guard("imap", imap) as guard, closing(Mailbox(imap, tokens, guard)) as mailbox:
            with _failing_as("imap"):
                mailbox.open(mailbox.folders()[0])
            with self._guard("smtp", smtp) as sending, _failing_as("smtp"):
                probe.send(partial(send_at_once, Connection(smtp, address, sending, tokens)))
            self._sent = {tested: probe}
            with _failing_as("imap"):
                came_back = self._first_back(mailbox, earlier, probe, needs_its_letter)
        if came_back is not None:
            self._sent = {}  # a letter proves only one test
            return came_back
        if needs_its_letter:
            raise Failed("imap", "no_letter")
        return ["no-letter"]

    def _first_back(
        self, mailbox: Mailbox, earlier: Probe | None, probe: Probe, waits: bool
    ) -> list[str] | None:
        """The remarks on whichever test letter is found first. None if neither has come back."""
        if earlier and (found := earlier.wait(mailbox, 0)):
            return earlier.changes(found[1])
        found = probe.wait(mailbox, WAIT_SECONDS if waits else 0)
        return probe.changes(found[1]) if found else None

    @contextmanager
    def _guard(self, part: Part, server: Server) -> Iterator[LoginGuard]:
        """A login guard for this test alone.

        A person has asked, so a refused login is tried again at once, and is not held against the
        daemon.
        """
        guard = LoginGuard(f"test of {part}", server, self._store, self._clock)
        guard.forget()
        try:
            yield guard
        finally:
            guard.forget()


@contextmanager
def _failing_as(part: Part) -> Iterator[None]:
    """Turns an error of the mail into `Failed`, with its likeliest cause."""
    try:
        yield
    except LoginRefused as error:
        raise Failed(part, "login", error.said, advice(error.said)) from None
    except (LetterRefused, Unreadable) as error:
        raise Failed(part, "turned_away", str(error)) from None
    except MailError as error:
        causes = causes_of(error)
        if error.said or not causes[1:]:  # the connection itself has not failed
            raise Failed(part, "turned_away", error.said or str(error)) from None
        raise Failed(part, _cause_among(causes), one_line(str(causes[1]))) from None
    except UnicodeError as error:  # a name that no host can have
        raise Failed(part, "unknown_host", one_line(str(error))) from None


def _cause_among(causes: list[BaseException]) -> Cause:
    if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
        return "certificate"
    if any(isinstance(cause, socket.gaierror | UnicodeError) for cause in causes):
        return "unknown_host"
    is_silent = any(isinstance(c, OSError) and not isinstance(c, ssl.SSLError) for c in causes)
    return "no_answer" if is_silent else "wrong_port"
