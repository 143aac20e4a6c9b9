"""The unit and the Caddyfile at work. `make deploy-test` prepares the system, and runs this."""

import http.client
import os
import ssl
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from robot.rules.loader import load_contest
from tests.deploy import guide
from tests.deploy.machine import Machine
from tests.deploy.tree import PROJECT
from tests.harness.club import address, only, receipt_code
from tests.harness.desk import Member, link_in
from tests.harness.imap import HOST, Account, Dovecot, dovecot_account, wait_until
from tests.harness.logs import CHAIR, MAILBOX, cabrillo, mail
from tests.harness.process import recent_contest
from tests.harness.smtp import SmtpServer

HOME = "/var/lib/logrobot"
AS_ROBOT = f"cd {HOME} && runuser -u logrobot -- /opt/logrobot/bin/logrobot"
CADDYS_AUTHORITY = "/var/lib/caddy/.local/share/caddy/pki/authorities/local/root.crt"
OPEN, OVER = "your-contest", "earlier"  # one takes logs, and the other's results are due
DAYS_AGO = {OPEN: 2, OVER: 50}


class Browser(Member):
    """Comes through Caddy, and trusts only Caddy's own authority."""

    def __init__(self, authority):
        super().__init__(443)
        self._trust = ssl.create_default_context(cafile=authority)

    def connect(self):
        return http.client.HTTPSConnection(guide.SITE, self.port, timeout=60, context=self._trust)

    def is_served(self):
        with suppress(OSError):  # Caddy makes the certificate after it has started
            return self.request("/").status == 200
        return False


class Server:
    """The club's machine with its mail provider."""

    def __init__(self, machine, account, smtp):
        self.machine, self.account, self.smtp = machine, account, smtp
        project = machine.file(PROJECT)
        self._files = {
            name: recent_contest(project, days, name=name) for name, days in DAYS_AGO.items()
        }

    def follow_the_guide(self):
        mail_servers = f"{HOST}:{self.account.port}", f"{HOST}:{self.smtp.port}"
        login = self.account.user, self.account.password
        # The guide copies one contest, so the second is named where it lies.
        self.machine.shell(f"install -D -m 644 {OVER}.toml /srv/{OVER}.toml")
        contests = f"{OPEN}.toml /srv/{OVER}.toml"
        answers = MAILBOX, CHAIR, contests, "other", *mail_servers, *login, "en", ""
        self.machine.shell(*guide.other_steps("systemd"), answers="\n".join(answers))
        self.machine.shell(*guide.other_steps("The web"))

    def log_of(self, call, contest=OPEN):
        return cabrillo(call, day=str(load_contest(self._files[contest]).rules.date))

    def mail_log(self, call, contest=OPEN, arrived=None):
        message = mail(address(call), f"{call} NM", [self.log_of(call, contest)])
        self.account.deliver(bytes(message), arrived)

    def letter(self, kind, to):
        self.smtp.wait_for(lambda letters: (kind, to) in [(x.kind, x.to) for x in letters])
        return only(self.smtp.letters, kind, to)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    tree = Path(os.environ["LOGROBOT_TREE"])
    with ExitStack() as stack:
        account = stack.enter_context(dovecot_account(stack.enter_context(Dovecot())))
        smtp = stack.enter_context(SmtpServer())
        postman = Account(account.port, account.user, account.password)
        stack.callback(postman.close)
        smtp.mailboxes[MAILBOX] = postman.deliver  # `doctor` writes to the club itself
        machine = stack.enter_context(Machine(tree, tmp_path_factory.mktemp("machine")))
        server = Server(machine, account, smtp)
        server.mail_log("DL9ZZZ", OVER, datetime.now(UTC) - timedelta(days=DAYS_AGO[OVER] - 1))
        try:
            server.follow_the_guide()
        finally:
            print(machine.journal())
        yield server


@pytest.fixture
def server(running):
    yield running
    print(running.machine.journal())  # pytest shows it if the test has failed


@pytest.fixture
def machine(server):
    return server.machine


@pytest.fixture
def browser(machine):
    wait_until(machine.file(CADDYS_AUTHORITY).exists)
    browser = Browser(machine.file(CADDYS_AUTHORITY))
    wait_until(browser.is_served)
    return browser


def test_the_unit_becomes_ready_through_notify(machine):
    unit = machine.unit()
    assert (unit["Type"], unit["SubState"], unit["NRestarts"]) == ("notify", "running", "0")
    assert unit["UnitFileState"] == "enabled"


def test_the_sandbox_is_in_force(machine):
    """In a container systemd goes on without what it cannot set up, and that would prove little."""
    process = f"/proc/{machine.unit()['MainPID']}"
    lines = machine.shell(f"cat {process}/status").splitlines()
    status = {name: value.strip() for name, _, value in (x.partition(":") for x in lines)}
    assert (status["NoNewPrivs"], int(status["CapBnd"], 16)) == ("1", 0)
    # nspawn has filters of its own, which every process here carries.
    inherited = machine.shell("grep Seccomp_filters /proc/1/status").split()[1]
    assert int(status["Seccomp_filters"]) > int(inherited)
    assert machine.shell(f"cat {process}/uid_map") != machine.shell("cat /proc/1/uid_map")
    mounts = [line.split() for line in machine.shell(f"cat {process}/mountinfo").splitlines()]
    access = {mount[4]: mount[5].split(",")[0] for mount in mounts}
    assert (access["/"], access[HOME]) == ("ro", "rw")


def test_a_mailed_log_gets_its_receipt(server):
    server.mail_log("DL1AAA")
    assert "DL1AAA" in server.letter("accepted", address("DL1AAA")).first_line


def test_a_log_uploaded_through_caddy_gets_its_verdict(server, browser):
    fields = {"category": "NM", "email": address("DL5EEE")}
    file = "my.log", server.log_of("DL5EEE").encode()
    page = browser.request(f"/upload?contest={OPEN}&lang=en", fields, file)
    assert page.status == 200, page.text
    receipt = server.letter("accepted", address("DL5EEE"))
    assert receipt.first_line in page.text
    assert receipt_code(receipt) in page.text
    assert "max-age" in page.headers["Strict-Transport-Security"]


def test_signing_in_through_caddy_sets_a_secure_cookie(server, browser):
    history = "/desk/history?lang=en"
    assert "Sign out" not in browser.request(history).text
    browser.request("/desk?lang=en", {"email": CHAIR})
    link = link_in(server.letter("sign-in", CHAIR))
    assert link.startswith(f"https://{guide.SITE}/desk")
    form = browser.request(link).form("Open the desk")
    answer = browser.request(form.action, form.fields, follow=False)
    (cookie,) = [x for x in answer.headers.get_all("Set-Cookie") if x.startswith("desk=")]
    assert {"Secure", "HttpOnly"} <= set(cookie.split("; "))
    assert "Sign out" in browser.request(history).text


def test_the_scoring_process_makes_results_and_a_diploma(server, browser):
    """The daemon scores in a child process, which inherits the sandbox."""
    preview = server.letter("preview", CHAIR)
    server.account.deliver(bytes(mail(CHAIR, f"Re: {preview.message['Subject']}", body="release")))
    files = server.letter("official", address("DL9ZZZ")).files
    (diploma,) = [data for name, data in files.items() if name.endswith(".pdf")]
    assert diploma.startswith(b"%PDF")
    on_the_site = f"/{OVER}/diplomas/DL9ZZZ.pdf"
    wait_until(lambda: browser.request(on_the_site).data.startswith(b"%PDF"))


def test_health_passes(machine):
    machine.shell(f"{AS_ROBOT} health")


def test_the_watchdog_is_fed(machine):
    before = machine.unit()
    assert before["WatchdogUSec"] not in ("0", "infinity")
    fed = "WatchdogTimestampMonotonic"
    wait_until(lambda: machine.unit()[fed] != before[fed], seconds=120)
    after = machine.unit()  # a restart would move the time too
    assert (after["MainPID"], after["SubState"]) == (before["MainPID"], "running")


def test_a_killed_robot_is_restarted(server, machine):
    before = machine.unit()
    machine.shell("systemctl kill --kill-whom=main --signal=KILL logrobot")
    server.mail_log("DL7GGG")
    server.letter("accepted", address("DL7GGG"))
    wait_until(lambda: machine.unit()["SubState"] == "running")
    assert int(machine.unit()["NRestarts"]) == int(before["NRestarts"]) + 1


def test_stop_ends_it_cleanly(machine):
    machine.shell("systemctl stop logrobot")
    unit = machine.unit()
    assert (unit["SubState"], unit["Result"]) == ("dead", "success")
    exited = str(os.CLD_EXITED)  # systemd would call death by SIGTERM a success too
    assert (unit["ExecMainCode"], unit["ExecMainStatus"]) == (exited, "0")
    assert "has stopped" in machine.shell(f"! {{ {AS_ROBOT} health; }}")
    assert "Traceback" not in machine.journal()
