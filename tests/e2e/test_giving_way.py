"""While mail waits, the calendar and the site rest. A member's command ends their rest."""

import threading

import pytest

from robot.daemon import parts
from robot.store import mails
from tests.harness.club import address
from tests.harness.logs import CHAIR, cabrillo, mail


@pytest.fixture
def after_each_mail(club, monkeypatch):
    """What the daemon would tell a resting part, each time that it has dealt with a mail."""
    said, process_mail = [], parts.process_mail

    def watched(ledger, post, stop, done):
        def look():
            said.append(club.daemon._parts.has_only_mail_to_answer())

        return process_mail(ledger, post, stop, look)

    monkeypatch.setattr(parts, "process_mail", watched)
    return said


def deliver_log(club, call):
    club.deliver(mail(address(call), f"{call} NM", [cabrillo(call)]))


def test_they_rest_until_the_last_mail_is_answered(club, after_each_mail):
    for call in ("DL1AAA", "DL2BBB", "DL3CCC"):
        deliver_log(club, call)
    club.run()
    assert after_each_mail == [True, True, False]


def test_a_hold_among_the_waiting_logs_ends_the_rest(club, after_each_mail):
    deliver_log(club, "DL1AAA")
    club.deliver(mail(CHAIR, f"Re: {club.openings[0].message['Subject']}", body="hold"))
    for call in ("DL2BBB", "DL3CCC"):
        deliver_log(club, call)
    club.run()
    assert after_each_mail == [True, False, False, False]
    assert club.dossier.held


def test_mail_that_waits_for_the_calendar_does_not_make_it_rest(club):
    """Mail is not read while new rules are being weighed, and the calendar does that."""
    now, raw = club.clock.now, bytes(mail(files=[cabrillo()]))
    mails.keep(club.robot.store, "INBOX", now, len(raw), raw, now)
    resting = threading.Thread(target=club.daemon._give_way_to_mail, args=[60], daemon=True)
    resting.start()
    resting.join(10)
    assert not resting.is_alive()
