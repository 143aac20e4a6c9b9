"""Replies and second mails, as people and their mail programs really write them."""

from datetime import timedelta

import pytest

from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, QSOS, cabrillo

ANA, SECRETARY = "dl1aaa@example.org", "secretary@example.org"
SUMADIJA = {"qsos": QSOS[:1], "day": "2015-05-01"}


@pytest.mark.parametrize("prefix", ["Odp: ", "R: ", "[EXTERNAL] Re: ", "Ответ: ", "Unheard of: "])
def test_thanks_under_any_prefix_is_no_forgotten_attachment(club, prefix):
    thread = club.enter()[0].message["Message-ID"]
    letters = club.send(subject=f"{prefix}DL1AAA NM", body="Thanks", In_Reply_To=thread)
    assert [letter.kind for letter in letters] == ["passed-on"] * prefix.startswith("Unheard")


def test_an_entrants_question_is_passed_on(club):
    club.enter()
    assert kinds(club.send(subject="DL1AAA NM - is my name right?")) == [("passed-on", ANA)]


def test_lines_cited_in_a_reply_do_not_replace_the_log(club):
    (receipt,) = club.enter()
    lines = "\n".join(cabrillo(qsos=QSOS * 2).splitlines()[4:-1])
    assert kinds(club.reply(receipt, f"These should read:\n{lines}")) == [("passed-on", ANA)]


def test_a_correction_that_cannot_be_opened_is_answered(club):
    (letter,) = club.reply(club.enter()[0], "Corrected", files=[("my.rar", b"Rar!\x1a\x07")])
    assert "RAR" in letter.first_line
    assert "stays in the contest" in letter.first_line


@pytest.mark.parametrize(
    ("text", "category"),
    [
        ("Please put me in category A, thank you.\n\nB. Jovanović", "A"),
        ("Kategorija je C hvala", "C"),
        ("DL1AAA b, 73", "B"),
        ("I will ask the club.\nB. Jovanović", None),
    ],
)
def test_a_signature_is_no_category(open_club, text, category):
    club = open_club("sumadija-kup-2015")
    club.reply(club.enter(category="", **SUMADIJA)[0], text)
    assert club.entries[0][1] == category


def test_the_category_may_come_with_the_log_again_after_the_deadline(club):
    (question,) = club.enter(category="")
    club.run_until("summary")
    club.reply(question, "NM", files=[cabrillo(qsos=QSOS[:1])])
    assert club.entries == [("DL1AAA", "NM", "accepted", 3)]


def test_a_committee_member_can_be_an_entrant(club):
    club.reply(club.enter(category="", sender=CHAIR)[0], "Category NM")
    assert club.entries == [("DL1AAA", "NM", "accepted", 3)]


def test_an_entrant_can_withdraw_after_the_committee_set_the_category(club):
    club.enter(category="")
    club.decide("category DL1AAA NM")
    assert only(club.reply(club.enter(category="CHECKLOG")[0], "CHECKLOG"), "checklog")


@pytest.mark.parametrize(("subject", "category"), [("DL1AAA D", "D"), ("DL1AA A", "A")])
def test_who_came_back_is_not_reminded(open_club, subject, category):
    club = open_club("sumadija-kup-2015")
    assert only(club.send(subject=subject), "rejected")
    club.enter(category=category, **SUMADIJA)
    assert club.run(club.dossier.timetable.closes - timedelta(hours=5)) == []


def test_a_secretary_sends_many_logs(club):
    files = [cabrillo(f"DL1A{letter}A") for letter in "ABCDEFGHIJKLMNOPQRSTU"]
    files += [cabrillo("DL3CCC", "CHECKLOG"), cabrillo("DL7XYZ", day="2013-03-14")]
    letters = club.send(SECRETARY, "DL1AAA NM, DL3CCC checklog", files)
    assert sorted(x.kind for x in letters) == ["accepted"] * 21 + ["checklog", "rejected"]


def test_a_finished_contests_log_is_the_wrong_file_while_another_runs(open_club):
    club = open_club("scwc-2013-1", "scwc-2013-2")
    club.run_until("official")
    club.clock.now = club.robot.ledger.contests[1].end
    assert "KTSCWC-2 2013: this seems to be the log of another" in club.enter()[0].first_line
