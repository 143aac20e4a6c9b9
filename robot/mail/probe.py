"""A letter to the club's own address, sent and read back: it proves both directions."""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from robot.mail.compose import compose, new_message_id
from robot.mail.fetch import is_outgoing
from robot.mail.imap import Mailbox, Unreadable
from robot.mail.message import parse, read_envelope
from robot.text.outside import on_the_wire


class Probe:
    """One test letter."""

    def __init__(self, address: str, now: datetime) -> None:
        self._address, self._now = address, now
        self._token, self._id = secrets.token_hex(8), new_message_id(address)

    def send(self, send: Callable[[str, bytes], None]) -> None:
        text = "logrobot sent this to test the mailbox. You may delete it."
        raw = compose(
            sender=("logrobot", self._address),
            to=self._address,
            subject=f"logrobot doctor {self._token}",
            text=text,
            html=text,
            kind="doctor",
            language="en",
            message_id=self._id,
            date=self._now,
            thread=None,
            attachments=[],
        )
        send(self._address, raw)

    def wait(self, mailbox: Mailbox, seconds: float) -> tuple[str, bytes] | None:
        """Waits for the letter, and returns its folder and its header. None if it did not come."""
        give_up = time.monotonic() + seconds
        while True:
            for folder in mailbox.folders():
                with suppress(Unreadable):
                    if head := self._look(mailbox, folder):
                        return folder, head
            if time.monotonic() >= give_up:
                return None
            threading.Event().wait(0.5)

    def changes(self, head: bytes) -> list[str]:
        """Codes for what the provider did to the letter's header."""
        envelope, said = read_envelope(head), []
        if envelope.message_id != self._id:
            said.append("replaces-id")
        if on_the_wire(envelope.sender) != on_the_wire(self._address):
            said.append("replaces-sender")
        if not envelope.own_letter:
            said.append("drops-headers")
        if envelope.forged:
            said.append("forged")
        if "authentication-results" not in parse(head, headers_only=True):
            said.append("no-checks")
        return said

    def _look(self, mailbox: Mailbox, folder: str) -> bytes:
        mailbox.open(folder)
        uids = mailbox.ask(lambda client: client.search(["SUBJECT", self._token]))
        items = ["BODY.PEEK[HEADER]", "FLAGS", *(["X-GM-LABELS"] if mailbox.is_gmail else [])]
        found = mailbox.ask(lambda client: client.fetch(uids, items)) if uids else {}
        heads = (data.get(b"BODY[HEADER]") for data in found.values() if not is_outgoing(data))
        return next(filter(None, heads), b"")
