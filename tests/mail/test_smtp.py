import sqlite3

from robot.committee.status import mail_status
from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.logs import CHAIR, cabrillo, mail

ANA = "dl1aaa@example.org"
CALLS = ("DL1AAA", "DL5EEE", "DL6FFF")


def deliver_logs(club):
    for call in CALLS:
        club.deliver(mail(address(call), f"{call} NM", [cabrillo(call)]))


def test_a_batch_takes_one_connection(club):
    deliver_logs(club)
    club.smtp.connections = 0
    assert (len(club.run()), club.smtp.connections) == (3, 1)


def test_a_refusal_for_now_is_tried_again_later(club):
    club.smtp.refuse_recipient = lambda to: "452 4.2.2 Mailbox over quota" if to == ANA else None
    deliver_logs(club)
    assert len(to_entrants(club.run())) == 2
    club.smtp.refuse_recipient = lambda to: None
    club.daemon.outbox.send(club.daemon.stop)
    assert ANA not in [letter.to for letter in club.smtp.letters]  # backing off
    assert kinds(club.wait(minutes=1)) == [("accepted", ANA)]


def test_the_quota_error_is_retried_although_it_is_a_5xx(club):
    club.smtp.refuse_data = lambda: "550 5.4.5 Daily user sending limit exceeded"
    deliver_logs(club)
    assert club.run(troubles=1) == []
    club.smtp.refuse_data = lambda: None
    assert len(club.run()) == 3


def test_one_bad_address_holds_up_nobody_and_can_be_mended(club):
    club.smtp.refuse_recipient = lambda to: "550 5.1.1 No such user" if to == ANA else None
    deliver_logs(club)
    alert = only(club.run(), "alert")
    assert "dl1aaa@example.org (accepted): 550 5.1.1 No such user" in alert.text
    assert (
        only(club.reply(alert, "resend 2 ana@example.org"), "accepted").message["To"]
        == "ana@example.org"
    )
    assert sum(letter.kind == "official" for letter in club.run_until("official")) == 2


def test_receipts_go_ahead_of_bulk_within_the_daily_limit(open_club):
    club = open_club(smtp_extra="daily_limit = 10")
    club.wait(days=1, seconds=1)
    _, receipts = club.enter_field(12)
    assert (len(receipts), len(club.wait(days=1, seconds=1))) == (10, 2)
    club.run_until("summary")
    assert [letter.kind for letter in club.run_until("claimed")] == ["claimed"] * 9
    assert kinds(club.enter()) == [("checklog", ANA)]
    assert len(club.wait(days=1, seconds=1)) == 3


def test_a_bounce_is_matched_to_its_letter(club):
    (receipt,) = club.enter()
    report = (
        "From: MAILER-DAEMON@example.org\r\nSubject: Undelivered\r\nMessage-ID: "
        "<{0}@example.org>\r\n"
        'Content-Type: multipart/report; report-type=delivery-status; boundary="b"\r\n\r\n'
        "--b\r\nContent-Type: message/delivery-status\r\n\r\nAction: {0}\r\n"
        "Diagnostic-Code: smtp; 550 5.1.1 gone\r\n\r\n--b\r\nContent-Type: message/rfc822\r\n\r\n"
    )
    club.deliver(report.format("delayed").encode() + receipt.raw + b"\r\n--b--\r\n")
    assert club.run() == []
    club.deliver(report.format("failed").encode() + receipt.raw + b"\r\n--b--\r\n")
    assert kinds(club.run()) == [("alert", CHAIR)]
    assert mail_status(club.robot.ledger, club.robot.settings, club.robot.clock())[
        "undelivered"
    ] == [
        {
            "number": 2,
            "kind": "accepted",
            "address": ANA,
            "error": "550 5.1.1 gone",
            "still_tried": False,
        }
    ]
    club.decide("resend 2")
    club.decide("resend 2")
    assert kinds(club.run()) == [("accepted", ANA)]


def test_a_letter_that_went_but_could_not_be_recorded_is_not_sent_again(club, monkeypatch):
    update = club.robot.store.update

    def full(table, id, **columns):
        if columns.get("state") == "sent":
            raise sqlite3.OperationalError("database or disk is full")
        update(table, id, **columns)

    monkeypatch.setattr(club.robot.store, "update", full)
    deliver_logs(club)
    assert (len(club.run(troubles=1)), club.run(troubles=1)) == (1, [])
    monkeypatch.undo()
    assert len(club.run()) == 2
