from datetime import timedelta

from robot.committee.health import troubles
from tests.harness.club import Club, kinds
from tests.harness.imap import Dovecot, dovecot_account
from tests.harness.logs import CHAIR, cabrillo, mail

ANA = "dl1aaa@example.org"


def test_the_mailbox_is_left_as_it_was(club):
    club.enter()
    client = club.account.client
    assert client.select_folder("INBOX", readonly=True)[b"EXISTS"] == 1
    assert [set(flags) - {b"\\Recent"} for flags in client.get_flags(client.search()).values()] == [
        set()
    ]


def test_a_log_in_the_spam_folder_or_filed_away_is_found(club):
    club.deliver(mail(files=[cabrillo()]), folder="Nepozeljno")
    club.deliver(mail("dl9zzz@example.org", "DL9ZZZ NM", [cabrillo("DL9ZZZ")]), folder="Archive")
    club.deliver(mail("dl8yyy@example.org", "DL8YYY NM", [cabrillo("DL8YYY")]), folder="Sent")
    assert kinds(club.run()) == [("accepted", ANA), ("accepted", "dl9zzz@example.org")]


def test_moving_a_mail_or_renumbering_a_folder_causes_no_second_answer(club):
    message, client = bytes(mail(files=[cabrillo()])), club.account.client
    club.deliver(message)
    assert len(club.run()) == 1
    club.deliver(b"X-Moved-By: a mail program\r\n" + message, folder="Logs")
    assert club.run() == []
    validity = client.folder_status("Logs")[b"UIDVALIDITY"]
    client.delete_folder("Logs")
    club.deliver(mail("dl9zzz@example.org", "DL9ZZZ NM", [cabrillo("DL9ZZZ")]), folder="Logs")
    club.deliver(message, folder="Logs")
    assert client.folder_status("Logs")[b"UIDVALIDITY"] != validity
    club.restart()
    assert kinds(club.run()) == [("accepted", "dl9zzz@example.org")]


def test_old_mail_and_oversized_mail_are_not_downloaded(club):
    for _ in range(5):
        club.deliver(mail(files=[cabrillo()]), club.contest.start - timedelta(days=30))
    (letter,) = club.send(files=[cabrillo(), bytes(19 << 20)])
    assert "the mail is larger than" in letter.first_line
    assert club.robot.store.value("SELECT count(*) = 1 AND max(length(raw)) < 1000 FROM mails")


def test_an_outage_over_the_deadline_delays_the_summary(dovecot, tmp_path, smtp):
    with Dovecot() as server, dovecot_account(server) as account:
        club = Club(tmp_path, account, smtp, ["scwc-2013-1"])
        closes = club.dossier.timetable.closes
        club.run()
        club.deliver(mail(files=[cabrillo()]), closes - timedelta(minutes=1))
        server.stop()
        assert club.run(closes, troubles=1) == []
        assert kinds(club.run(closes + timedelta(minutes=15), troubles=1)) == [("alert", CHAIR)]
        assert club.run(closes + timedelta(minutes=30), troubles=1) == []
        assert (
            "The IMAP server 127.0.0.1 failed"
            in troubles(club.robot.ledger, club.robot.settings, club.robot.clock())[0]
        )
        server.start()
        receipt, summary = club.run()
        assert (
            receipt.kind,
            "1 log is in" in summary.first_line,
            troubles(club.robot.ledger, club.robot.settings, club.robot.clock()),
        ) == (
            "accepted",
            True,
            [],
        )
        club.close()
