"""TLS, passwords and OAuth2, against real local servers."""

import base64
import hashlib
import ssl
import subprocess
import sys
import urllib.request
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from robot.club import Club as Robot
from robot.daemon import Daemon
from robot.machine.clock import SetClock
from tests.harness.imap import PASSWORD, Dovecot, dovecot_account
from tests.harness.logs import cabrillo, contest, mail
from tests.harness.smtp import SmtpServer

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")
END = contest("scwc-2013-1").end
AUTHORITY = trustme.CA()
CERTIFICATE = AUTHORITY.issue_cert("127.0.0.1")
TRUSTING = 'ca_file = "ca.pem"\n'
BY_PASSWORD = 'password_file = "password"\n'


class SecureSmtp(SmtpServer):
    def __init__(self, security):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        CERTIFICATE.configure_cert(context)
        super().__init__(
            authenticator=lambda *args: AuthResult(
                success=args[-1].password == PASSWORD.encode(), handled=False
            ),
            auth_required=True,
            auth_require_tls=security == "starttls",
            **{"ssl_context" if security == "tls" else "tls_context": context},
        )

    async def auth_XOAUTH2(self, server, args):
        right = f"auth=Bearer {PASSWORD}\1".encode() in base64.b64decode(args[1])
        return AuthResult(success=right, handled=False)


@pytest.fixture(scope="module")
def secure_dovecot(dovecot):
    with Dovecot(CERTIFICATE) as server:
        yield server


@pytest.fixture
def connect(tmp_path, secure_dovecot, security):
    """Gives a daemon with one log waiting, and the SMTP server."""
    with dovecot_account(secure_dovecot) as account, SecureSmtp(security) as smtp:
        account.deliver(bytes(mail(files=[cabrillo()])), END)
        AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
        port = secure_dovecot.tls_port if security == "tls" else secure_dovecot.port
        daemons = []

        def connect(for_imap, for_smtp, password=PASSWORD, tail=""):
            (tmp_path / "password").write_text(password)
            both = f'host = "127.0.0.1"\nsecurity = "{security}"\nuser = "{account.user}"\n'
            (tmp_path / "robot.toml").write_text(
                'address = "logs@example.org"\ncommittee = ["chair@example.org"]\n'
                f'contests = ["scwc-2013-1"]\n[imap]\nport = {port}\n{both}{for_imap}'
                f"[smtp]\nport = {smtp.port}\n{both}{for_smtp}{tail}"
            )
            daemons.append(Daemon(Robot(tmp_path / "robot.toml", SetClock(END))))
            return daemons[-1], smtp

        yield connect
        for daemon in daemons:
            daemon.mailbox.close()


either = pytest.mark.parametrize("security", ["tls", "starttls"])


@either
def test_a_trusted_certificate(connect):
    daemon, smtp = connect(TRUSTING + BY_PASSWORD, TRUSTING + BY_PASSWORD)
    assert (daemon.once(), [letter.kind for letter in smtp.letters]) == (
        [],
        ["accepted", "opening"],
    )


@either
def test_a_bad_certificate(connect):
    daemon, smtp = connect(BY_PASSWORD, BY_PASSWORD)
    assert "certificate is not trusted" in daemon.once()[0]
    daemon, smtp = connect(TRUSTING + BY_PASSWORD, BY_PASSWORD)
    assert "certificate is not trusted" in daemon.once()[0]
    assert smtp.letters == []


@either
def test_a_wrong_password_is_named_and_never_written_down(connect, tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO", "robot")
    daemon, _ = connect(TRUSTING + BY_PASSWORD, TRUSTING + BY_PASSWORD, "wrong-pony")
    trouble = daemon.once()[0]
    assert "IMAP server 127.0.0.1 refused the login" in trouble
    assert ": [AUTHENTICATIONFAILED] Authentication failed. Check" in trouble
    monkeypatch.setenv("RIGHT", PASSWORD)
    daemon, _ = connect(TRUSTING + 'password_env = "RIGHT"\n', TRUSTING + BY_PASSWORD, "wrong-pony")
    assert "SMTP server 127.0.0.1 refused the login" in daemon.once()[0]
    written = (
        b"".join(p.read_bytes() for p in (tmp_path / "data").glob("robot.*")) + caplog.text.encode()
    )
    assert b"wrong-pony" not in written
    assert PASSWORD.encode() not in written


@pytest.mark.parametrize("security", ["tls"])
@pytest.mark.parametrize("pasted", [False, True])
def test_oauth2_from_the_first_consent_to_a_revoked_token(connect, token_server, tmp_path, pasted):
    by_token = TRUSTING + "oauth2 = true\n"
    daemon, smtp = connect(by_token, by_token, tail=token_server.section)
    assert "logrobot authorise" in daemon.once()[0]

    token_server.answers = [{"access_token": PASSWORD, "refresh_token": "first"}]
    command = [sys.executable, "-m", "robot", "authorise", "--config", tmp_path / "robot.toml"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        url = next(line for line in process.stdout if line.startswith("http"))
        query = dict(parse_qsl(urlsplit(url.strip()).query))
        landing = f"{query['redirect_uri']}?code=granted&state={query['state']}"
        if pasted:
            print(landing, file=process.stdin, flush=True)
        else:
            urllib.request.urlopen(landing).close()
        assert process.wait(30) == 0
    proof = hashlib.sha256(token_server.requests[0]["code_verifier"].encode()).digest()
    assert base64.urlsafe_b64encode(proof).decode().rstrip("=") == query["code_challenge"]
    assert (tmp_path / "data" / "oauth2-token").stat().st_mode & 0o777 == 0o600

    # The servers refuse a token that should still be good: the robot gets another.
    token_server.answers = [
        {"access_token": "expired", "refresh_token": "second"},
        {"access_token": PASSWORD},
    ]
    assert (daemon.once(), len(smtp.letters)) == ([], 2)
    assert [request["refresh_token"] for request in token_server.requests[1:]] == [
        "first",
        "second",
    ]

    daemon.club.clock.now += timedelta(hours=1)
    token_server.answers = [{"access_token": "expired"}, {"access_token": PASSWORD}]
    daemon.outbox.send_test("logs@example.org", b"Subject: a test\r\n\r\n")
    assert token_server.answers == []

    daemon.club.clock.now += timedelta(hours=1)
    daemon.mailbox.close()
    token_server.answers = [{"error": "invalid_grant"}]
    assert "(invalid_grant). Authorise the robot" in daemon.once()[0]
