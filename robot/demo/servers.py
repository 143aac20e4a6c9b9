"""An IMAP server (pymap) and an SMTP server (aiosmtpd) in a thread of this process."""

import asyncio
import logging
import secrets
import socket
import threading
from argparse import Namespace
from collections.abc import Coroutine
from datetime import datetime
from typing import Any, Self, TypeVar

from aiosmtpd.smtp import SMTP
from imapclient import IMAPClient
from proxyprotocol.sock import SocketInfoLocal
from pymap.backend.dict import DictBackend
from pymap.imap import IMAPServer
from pysasl.hashing import Cleartext

T = TypeVar("T")
HOST, USER = "127.0.0.1", "logs"


class Servers:
    """Both servers, on free ports of this machine. They run inside a `with` block."""

    def __init__(self) -> None:
        self.password = secrets.token_hex(12)
        self.letters: list[tuple[str, bytes]] = []  # recipient and content, as they came
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self) -> Self:
        logging.getLogger("pymap").setLevel(logging.CRITICAL)
        self._thread.start()
        self._servers = self._run(self._start())
        self.imap_port, self.smtp_port = (s.sockets[0].getsockname()[1] for s in self._servers)
        self._postman = IMAPClient(HOST, self.imap_port, ssl=False, timeout=30)
        self._postman.normalise_times = False
        self._postman.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._postman.login(USER, self.password)
        return self

    def __exit__(self, *_: object) -> None:
        self._postman.logout()
        self._run(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def deliver(self, raw: bytes, arrived: datetime) -> None:
        """Puts a mail into the mailbox, as if it had arrived at that time."""
        self._postman.append("INBOX", raw, msg_time=arrived)

    async def handle_DATA(self, server: object, session: object, envelope: Any) -> str:
        self.letters += [(recipient, envelope.content) for recipient in envelope.rcpt_tos]
        return "250 OK"

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _start(self) -> list[asyncio.Server]:
        options = Namespace(host=HOST, port=0, debug=False, cert=None, key=None, tls=False)
        options.demo_data, options.demo_user, options.demo_password = False, USER, self.password
        options.proxy_protocol = options.passlib_cfg = None
        backend, config = await DictBackend.init(
            options, hash_context=Cleartext(), reject_dnsbl=False
        )
        imap = IMAPServer(backend.login, config)

        async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            await imap(reader, writer, SocketInfoLocal(writer))

        return [
            await asyncio.start_server(serve, HOST, 0),
            await self._loop.create_server(lambda: SMTP(self, hostname="localhost"), HOST, 0),
        ]

    async def _stop(self) -> None:
        for server in self._servers:
            server.close()
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=1)
