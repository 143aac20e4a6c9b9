"""aiosmtpd on loopback, with named faults."""

import email
import email.policy
import threading
import time
from email.headerregistry import HeaderRegistry
from functools import cached_property, lru_cache

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.harness.imap import HOST, free_port

# The library parses a header anew at every look.
_POLICY = email.policy.default.clone(header_factory=lru_cache(1024)(HeaderRegistry()))


class Letter:
    def __init__(self, to, raw):
        self.to, self.raw, self.at = to, raw, time.monotonic()

    @cached_property
    def message(self):
        return email.message_from_bytes(self.raw, policy=_POLICY)

    @property
    def kind(self):
        return self.message["X-Logrobot-Kind"]

    @property
    def text(self):
        return self.message.get_body(("plain",)).get_content().replace("\r\n", "\n")

    @property
    def html(self):
        return self.message.get_body(("html",)).get_content()

    @property
    def first_line(self):
        return self.text.split("\n")[0]

    @property
    def files(self):
        parts = self.message.iter_attachments()
        return {part.get_filename(): part.get_payload(decode=True) for part in parts}

    @property
    def own_files(self):
        """Without the whole table, which everybody gets."""
        tables = ("-claimed.pdf", "-unofficial.pdf", "-official.pdf")
        return {name: data for name, data in self.files.items() if not name.endswith(tables)}

    def __repr__(self):
        return f"<{self.kind} to {self.to}: {self.first_line}>"


class SmtpServer:
    def __init__(self, **options):
        self.port, self._options = free_port(), options
        self.letters, self.connections = [], 0
        self.refuse_recipient = lambda address: None  # each gives an SMTP answer, or None
        self.refuse_greeting = self.refuse_reset = lambda: None
        self.refuse_sender = lambda number: None  # of the letter, within its connection
        self.refuse_data = lambda: None
        self.refuse_login = lambda: None
        self.rewrite = lambda raw: raw  # gives None for a letter that is taken and thrown away
        self.before_answer = None  # awaited after the final dot, with the letter
        self.mailboxes = {}  # for an address, what delivers to it
        self._news = threading.Condition()

    def start(self):
        self._controller = Controller(
            self,
            hostname=HOST,
            port=self.port,
            server_hostname="localhost",
            **{"authenticator": self._log_in, "auth_require_tls": False, **self._options},
        )
        self._controller.start()

    def stop(self):
        self._controller.stop()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def wait_for(self, condition, seconds=60):
        with self._news:
            assert self._news.wait_for(lambda: condition(self.letters), seconds), self.letters[-5:]

    def _log_in(self, *_):
        refusal = self.refuse_login()
        return AuthResult(success=not refusal, handled=False, message=refusal)

    async def handle_EHLO(self, server, session, envelope, hostname, responses):
        if refusal := self.refuse_greeting():
            return [refusal]
        self.connections += session.host_name is None
        session.host_name = hostname
        return responses

    async def handle_RSET(self, server, session, envelope):
        return self.refuse_reset() or "250 OK"

    async def handle_MAIL(self, server, session, envelope, address, options):
        session.offered = getattr(session, "offered", 0) + 1
        if refusal := self.refuse_sender(session.offered):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if refusal := self.refuse_recipient(address):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if refusal := self.refuse_data():
            return refusal
        (to,), raw = envelope.rcpt_tos, self.rewrite(envelope.content)
        if raw and to in self.mailboxes:
            self.mailboxes[to](raw)
        elif raw:
            with self._news:
                self.letters.append(Letter(to, raw))
                self._news.notify_all()
            if self.before_answer:
                await self.before_answer(Letter(to, raw))
        return "250 OK"
