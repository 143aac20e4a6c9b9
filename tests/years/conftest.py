import pytest

from tests.harness.club import address
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.logs import mail


@pytest.fixture
def file(tmp_path):
    return tmp_path / "contests" / "cup.toml"


@pytest.fixture
def open_cup(open_club, file):
    def open_cup(now=None, run=True, top="", **rules):
        write_cup(file, **rules)
        club = open_club("contests", now=now or evening(), run=run, top=top)

        def mail_logs(calls=CALLS, day=DAY, **log):
            for call in calls:
                club.deliver(mail(address(call), call, [cup_log(call, day, **log)]))
            return club.run()

        club.mail_logs = mail_logs
        return club

    return open_cup


@pytest.fixture
def cup(open_cup):
    """With all five logs in."""
    club = open_cup()
    club.receipts = club.mail_logs()
    return club
