import http.client
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import sync_playwright

from robot.web.desk import routes
from robot.web.server import serving
from robot.web.setup import check_answers
from tests.harness.club import address
from tests.harness.cup import CALLS, cup_log, write_cup
from tests.harness.desk import Member
from tests.harness.imap import Account, free_port
from tests.harness.logs import CHAIR, DEPUTY, MAILBOX, mail
from tests.harness.secretary import Secretary
from tests.web import axe

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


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

        def open_web(*contests, url="", top=""):
            port = free_port()
            club = open_club(
                *contests, top=top, tail=f'[web]\nlisten = "127.0.0.1:{port}"\nurl = "{url}"'
            )
            stack.enter_context(serving(club.robot, lambda: None))
            return Visitor(club, port)

        yield open_web


@pytest.fixture
def open_desk(open_web, file, monkeypatch):
    """The cup, with DL1AAA's miscopy in line 5, and the chair signed in."""
    monkeypatch.setattr(routes, "SAME_SECONDS", 0)

    def open_desk(**options):
        write_cup(file, tail='# a remark\n[lists]\nours = "DL1AAA"  # kept\n')
        web = open_web("contests", top=f'committee = ["{CHAIR}", "{DEPUTY}"]', **options)
        for call in CALLS:
            log = cup_log(call).replace("002 OK2BBB 599 001", "002 OK2BBB 599 077")
            web.club.deliver(mail(address(call), call, [log]))
        web.club.run()
        return Member(web.port, web.club).sign_in()

    return open_desk


@pytest.fixture
def chair(open_desk):
    return open_desk()


@pytest.fixture
def postman(account, smtp):
    """Letters to the club's own address reach its mailbox."""
    postman = Account(account.port, account.user, account.password)
    smtp.mailboxes[MAILBOX] = postman.deliver
    yield postman
    postman.close()


@pytest.fixture
def secretary(tmp_path, account, smtp, postman, monkeypatch):
    """At the first page of a robot that has no settings yet."""
    monkeypatch.setattr(routes, "SAME_SECONDS", 0)
    monkeypatch.setattr(check_answers, "_FIRST_LOOK_SECONDS", 0)
    secretary = Secretary(tmp_path, account, smtp)
    secretary.start()
    yield secretary
    secretary.close()


@pytest.fixture
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium: apt-get install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def axe_script(tmp_path_factory):
    return axe.fetch(tmp_path_factory.mktemp("axe"))


@pytest.fixture
def web(open_web):
    return open_web()
