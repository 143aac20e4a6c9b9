import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from robot.rules import loader
from tests.harness import machine
from tests.harness.club import Club, address
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.imap import Dovecot, dovecot_account, fallback_account
from tests.harness.logs import COUNTRIES, mail
from tests.harness.proxy import ImapProxy
from tests.harness.smtp import SmtpServer
from tests.harness.tokens import serving_tokens

machine.keep_bytecode()
machine.keep_scratch_files_in_memory()

if not loader.DEBIANS_COUNTRY_FILE.exists():  # the shipped contests need some country file
    loader.DEBIANS_COUNTRY_FILE = COUNTRIES

# No command in a test may find the settings of a robot that the developer really runs.
os.environ["XDG_DATA_HOME"] = str(Path(__file__).parent / "no-user-data")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    machine.collect_garbage_seldom()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"CI allows no skip: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def corpus():
    folder = Path(os.environ.get("LOGROBOT_CORPUS", Path(__file__).parents[2] / "shared"))
    if not (folder / "examples").is_dir():
        pytest.skip("needs the corpus of logs: set LOGROBOT_CORPUS to its folder")
    return folder


@pytest.fixture(scope="session")
def dovecot():
    if not Dovecot.is_installed():
        pytest.skip("needs Dovecot 2.3: apt-get install dovecot-imapd")
    with Dovecot() as server:
        yield server


@pytest.fixture
def account(request):
    if Dovecot.is_installed() or os.environ.get("CI") == "true":
        opened = dovecot_account(request.getfixturevalue("dovecot"))
    else:
        opened = fallback_account()
    with opened as mailbox:
        yield mailbox


@pytest.fixture
def smtp():
    with SmtpServer() as server:
        yield server


@pytest.fixture
def token_server():
    with serving_tokens() as server:
        yield server


@pytest.fixture
def open_club(tmp_path, account, smtp):
    clubs = []

    def open_club(*contests, **options):
        clubs.append(Club(tmp_path, account, smtp, list(contests or ["scwc-2013-1"]), **options))
        return clubs[-1]

    yield open_club
    for club in clubs:
        club.close()


@pytest.fixture
def club(open_club):
    return open_club()


@pytest.fixture
def proxy(dovecot):
    with ImapProxy(dovecot.port) as running:
        yield running


@pytest.fixture
def file(tmp_path):
    return tmp_path / "contests" / "cup.toml"


@pytest.fixture
def open_cup(open_club, file):
    def open_cup(now=None, run=True, settings=(), **rules):
        write_cup(file, **rules)
        club = open_club("contests", now=now or evening(), run=run, **dict(settings))

        def mail_logs(calls=CALLS, day=DAY, troubles=0, **log):
            for call in calls:
                club.deliver(mail(address(call), call, [cup_log(call, day, **log)]))
            return club.run(troubles=troubles)

        club.mail_logs = mail_logs
        return club

    return open_cup


@pytest.fixture
def cup(open_cup):
    """With all five logs in."""
    club = open_cup()
    club.receipts = club.mail_logs()
    return club
