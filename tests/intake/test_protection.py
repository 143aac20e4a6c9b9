"""Nobody can replace another's entry."""

import pytest

from tests.harness.club import kinds, only, receipt_code
from tests.harness.logs import CHAIR, QSOS, cabrillo

ANA, OTHER = "dl1aaa@example.org", "other@example.org"
FIRST, SECOND = [("DL1AAA", "NM", "accepted", 3)], [("DL1AAA", "NM", "accepted", 1)]
SHORT = [cabrillo(qsos=QSOS[:1])]


@pytest.fixture
def receipt(club):
    return club.enter()[0]


def test_another_address_is_held(club, receipt):
    letters = club.send(OTHER, files=SHORT)
    assert kinds(letters) == [("consent", ANA), ("held", OTHER)]
    held = only(letters, "held")
    assert receipt_code(receipt) not in held.text
    assert ANA not in held.text
    assert "still NOT entered" in only(club.reply(held, "YES"), "passed-on").first_line
    assert club.entries == FIRST


def test_the_receipt_code_lets_it_in(club, receipt):
    letters = club.send(OTHER, files=SHORT, body=f"code {receipt_code(receipt).lower()}")
    assert (kinds(letters), club.entries) == ([("accepted", OTHER)], SECOND)


def test_the_receipt_code_may_follow(club, receipt):
    held = only(club.send(OTHER, files=SHORT), "held")
    assert kinds(club.reply(held, receipt_code(receipt))) == [("accepted", OTHER)]
    assert club.entries == SECOND


def test_another_stations_code_is_no_proof(club, receipt):
    code = receipt_code(club.enter("DL9ZZZ", sender=OTHER)[0])
    assert only(club.send(OTHER, files=SHORT, body=code), "held")
    assert club.entries[:1] == FIRST


def test_the_first_sender_may_agree(club, receipt):
    consent = only(club.send(OTHER, files=SHORT), "consent")
    club.reply(consent, "No! Da li je to greška?")
    club.send(ANA, "Re: DL1AAA", body="YES")  # anyone can write that From line
    assert club.entries == FIRST
    assert kinds(club.reply(consent, "Da, to sam bio ja.")) == [
        ("accepted", ANA),
        ("accepted", OTHER),
    ]
    assert club.entries == SECOND


def test_the_committee_may_agree(club, receipt):
    club.send(OTHER, files=SHORT)
    digest = club.digest()
    assert "admit DL1AAA 2" in digest.text and "refuse DL1AAA 2" in digest.text
    assert kinds(club.reply(digest, "admit DL1AAA")) == [("accepted", OTHER), ("command", CHAIR)]
    assert club.entries == SECOND


def test_the_committee_can_shut_out_whoever_took_the_call(club, receipt):
    club.send(OTHER, files=SHORT)
    club.decide("admit DL1AAA")
    club.decide(f"address DL1AAA {OTHER}")
    assert only(club.send(files=[cabrillo()], body=receipt_code(receipt)), "held")
    assert club.entries == SECOND


def test_forged_mail_is_another_address(club, receipt):
    letters = club.send(files=SHORT, Authentication_Results="mx.example.org; dmarc=fail")
    assert only(letters, "held")
    assert club.entries == FIRST


def test_a_check_log_does_not_wipe_out_an_entry_unasked(club, receipt):
    (question,) = club.enter(category="CHECKLOG")
    assert (question.kind, club.entries) == ("needs-answer", FIRST)
    assert kinds(club.reply(question, "checklog")) == [("checklog", ANA)]
    assert club.entries == [("DL1AAA", "CHECKLOG", "checklog", 3)]
