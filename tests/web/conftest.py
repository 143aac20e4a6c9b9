import http.client
from contextlib import ExitStack

import pytest

from robot.web.server import serving
from tests.harness.imap import free_port


class Visitor:
    def __init__(self, club, port):
        self.club, self.port, self.url = club, port, f"http://127.0.0.1:{port}"

    def request(self, path, body=None, headers=()):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        connection.request("POST" if body else "GET", path, body, dict(headers))
        response = connection.getresponse()
        text = response.read().decode(errors="replace")
        connection.close()
        return response.status, text

    def upload(self, data, path="/upload", name="my.log", headers=(), **fields):
        data = data.encode() if isinstance(data, str) else data
        part = '--b0undary\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n'
        body = part.format("file", f'; filename="{name}"').encode() + data + b"\r\n"
        for key, value in {"category": "NM", "email": "ana@example.org", **fields}.items():
            body += f"{part.format(key, '')}{value}\r\n".encode()
        kind = {"Content-Type": "multipart/form-data; boundary=b0undary", **dict(headers)}
        return self.request(f"{path}?lang=en", body + b"--b0undary--\r\n", kind)


@pytest.fixture
def open_web(open_club):
    with ExitStack() as stack:

        def open_web(*contests):
            port = free_port()
            club = open_club(*contests, tail=f'[web]\nlisten = "127.0.0.1:{port}"')
            stack.enter_context(serving(club.robot, lambda: None))
            return Visitor(club, port)

        yield open_web


@pytest.fixture
def web(open_web):
    return open_web()
