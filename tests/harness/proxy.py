"""An IMAP proxy on loopback that stands before Dovecot and can answer in its place."""

import re
import socket
import threading
from contextlib import suppress

from tests.harness.imap import HOST


class ImapProxy:
    def __init__(self, port):
        self._upstream, self._listener = port, socket.create_server((HOST, 0))
        self.port = self._listener.getsockname()[1]
        # Each gets the command and the open folder, and gives the rest of a tagged answer,
        # "BYE" to hang up, or None.
        self.answers = []
        self.commands, self.replies = [], []  # each gets a line and gives a line
        self.heard, self._sockets = [], []

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        for open_socket in (self._listener, *self._sockets):
            _close(open_socket)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client):
        with suppress(OSError), client, socket.create_connection((HOST, self._upstream)) as server:
            self._sockets += [client, server]
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._relay, args=(server, client), daemon=True).start()
            try:
                self._listen(client, server)
            finally:
                _close(server)

    def _listen(self, client, server):
        folder = ""
        for line in client.makefile("rb"):
            tag, _, command = line.decode().strip().partition(" ")
            self.heard.append(command)
            if opened := re.match(r'EXAMINE "?([^"]*)', command):
                folder = opened[1]
            answer = next(filter(None, (rule(command, folder) for rule in self.answers)), None)
            if answer == "BYE":
                return
            if answer:
                client.sendall(f"{tag} {answer}\r\n".encode())
                continue
            for change in self.commands:
                line = change(line)
            server.sendall(line)

    def _relay(self, server, client):
        with suppress(OSError, ValueError):
            for line in server.makefile("rb"):
                for change in self.replies:
                    line = change(line)
                client.sendall(line)
        _close(client)


def _close(open_socket):
    with suppress(OSError):
        open_socket.shutdown(socket.SHUT_RDWR)
    open_socket.close()


def uids_in(command):
    found = re.match(r"UID FETCH ([\d,]+)", command)
    return [int(uid) for uid in found[1].split(",")] if found else []
