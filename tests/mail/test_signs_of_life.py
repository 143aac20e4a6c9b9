"""`doctor`'s letter, the heartbeat, and systemd's watchdog."""

import socket
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from robot.cli import main
from tests.harness.club import write_settings
from tests.harness.imap import HOST, Account
from tests.harness.logs import MAILBOX
from tests.harness.process import Running, recent_contest
from tests.harness.providers import SENDER_REFUSED, Provider


@pytest.fixture
def doctor(tmp_path, account, smtp, capsys):
    config = write_settings(tmp_path, account, smtp, [recent_contest(tmp_path, 2)])

    def doctor(wait):
        code = main(["doctor", "--wait", str(wait), "--config", str(config)])
        return code, capsys.readouterr().out

    doctor.config = config
    return doctor


def test_doctor_reads_its_letter_back_and_the_robot_ignores_it(doctor, account, smtp):
    postman = Account(account.port, account.user, account.password)
    smtp.mailboxes[MAILBOX] = postman.deliver
    Provider(account, None, smtp, None).outlook_replaces_the_message_id()
    code, said = doctor(10)
    postman.close()
    assert (code, "came back in INBOX" in said, "replaces the Message-ID" in said) == (
        0,
        True,
        True,
    )
    assert said.splitlines()[-1].startswith("All is well")
    assert main(["run", "--once", "--config", str(doctor.config)]) == 0
    assert [letter.kind for letter in smtp.letters] == ["opening"]


def test_a_slow_letter_is_a_warning_and_a_refused_one_a_failure(doctor, smtp):
    code, said = doctor(0)
    assert (code, "warning letter: it has not come back" in said) == (0, True)
    assert said.splitlines()[-1].startswith("The test letter did not come back")
    assert "well" not in said
    smtp.refuse_recipient = lambda _: SENDER_REFUSED
    code, said = doctor(0)
    assert (code, "does not let this login send as" in said) == (1, True)


@pytest.fixture
def monitor():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.calls.append(self.path)
            self.send_response(200)
            self.end_headers()
            server.called.set()

        def log_message(self, *args):
            pass

    with HTTPServer((HOST, 0), Handler) as server:
        server.calls, server.called = [], threading.Event()
        server.setting = f'heartbeat_url = "http://{HOST}:{server.server_port}/ping/abc"'
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_the_heartbeat_is_called_only_while_all_is_well(open_cup, monitor):
    club = open_cup(settings={"top": monitor.setting})
    assert monitor.calls == ["/ping/abc"]
    club.smtp.refuse_recipient = lambda _: SENDER_REFUSED
    club.mail_logs(troubles=1)
    assert len(monitor.calls) == 1
    club.smtp.refuse_recipient = lambda _: None
    club.run(club.clock.now + timedelta(minutes=1))
    assert len(monitor.calls) == 2


def test_the_daemon_beats_and_feeds_the_watchdog(tmp_path, account, smtp, monitor, monkeypatch):
    contests, fast = [recent_contest(tmp_path, 2)], "poll_seconds = 0.2"
    config = write_settings(tmp_path, account, smtp, contests, monitor.setting, fast)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(30)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "notify"))
        monkeypatch.setenv("WATCHDOG_USEC", "900000")
        with Running(config):
            assert {systemd.recv(99) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
            assert monitor.called.wait(30)
