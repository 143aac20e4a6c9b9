"""What each kind of mail gets, over real servers."""

from datetime import timedelta

import pytest

from robot.committee.status import mail_status
from robot.intake import logs
from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, QSOS, cabrillo, mail

ANA = "dl1aaa@example.org"


def test_a_receipt(club):
    message = mail(files=[cabrillo()], Reply_To="other@example.org")
    club.deliver(message)
    (letter,) = club.run()
    assert (letter.kind, letter.to) == ("accepted", ANA)
    assert letter.first_line == "The log of DL1AAA is accepted for KTSCWC-1 2013."
    assert letter.message["In-Reply-To"] == letter.message["References"] == message["Message-ID"]
    assert (letter.message["Subject"], letter.message["Auto-Submitted"]) == (
        "Re: DL1AAA NM",
        "auto-replied",
    )
    for fact in (
        "15 March 2013, 20:00 UTC",
        "15 × 1 = 15",
        "Period 2",
        "Time left: 7 days 2 hours",
    ):
        assert fact in letter.text
        assert fact in letter.html
    assert club.run() == []


def test_a_fault_of_the_whole_log_is_in_the_first_line(club):
    late = [f"{time} 599 00{n} DL{n}BBB 599 009" for n, time in enumerate((1810, 1910, 1950), 1)]
    assert "please mend it: the times look like local time" in club.enter(qsos=late)[0].first_line


def test_stations_at_home_are_answered_in_the_contests_language(club):
    assert club.enter("YU1AAA")[0].first_line.startswith("Dnevnik stanice YU1AAA je prihvaćen")


def test_the_last_log_counts_and_all_are_kept(club):
    club.enter()
    (letter,) = club.enter(qsos=QSOS[:2])
    assert "fewer QSOs than the log that it replaces: 2 instead of 3" in letter.first_line
    (letter,) = club.enter(day="2013-03-16")
    assert letter.kind == "rejected"
    assert "stays in the contest" in letter.text
    assert (club.entries, len(club.dossier.versions)) == ([("DL1AAA", "NM", "accepted", 2)], 3)


def test_an_older_log_found_later_does_not_replace_a_newer(club):
    club.enter(qsos=QSOS[:2])
    club.deliver(mail(files=[cabrillo()]), club.contest.end, folder="Nepozeljno")
    assert "a later one has already arrived" in club.run()[0].first_line
    assert club.entries == [("DL1AAA", "NM", "accepted", 2)]


def test_the_deadline_goes_by_arrival_however_long_the_robot_was_off(club):
    closes = club.dossier.timetable.closes
    club.deliver(mail(files=[cabrillo()]), closes - timedelta(seconds=1))
    club.deliver(mail(files=[cabrillo(qsos=QSOS[:1])]), closes)
    club.deliver(mail("dl9zzz@example.org", "DL9ZZZ NM", [cabrillo("DL9ZZZ")]), closes)
    letters = club.run(closes + timedelta(days=2))
    assert [letter.kind for letter in letters] == ["accepted", "checklog", "checklog", "summary"]
    assert "does not replace the entry" in letters[1].first_line
    assert club.entries == [("DL1AAA", "NM", "accepted", 3), ("DL9ZZZ", "CHECKLOG", "checklog", 3)]


@pytest.mark.parametrize(
    ("name", "stage"), [("scwc-2013-1", "official"), ("yu70hfg-jubilej-2020", "claimed")]
)
def test_a_log_that_is_too_late_is_refused(open_club, name, stage):
    club = open_club(name)
    club.run_until(stage)
    (letter,) = club.enter(qsos=QSOS[:1], day=str(club.contest.rules.date))
    assert (letter.kind, club.entries) == ("rejected", [])
    assert "too late even for a check log" in letter.first_line


@pytest.mark.parametrize(
    "headers",
    [
        {"Auto_Submitted": "auto-replied"},
        {"Precedence": "bulk"},
        {"List_Id": "<news.example.org>"},
        {"Return_Path": "<>"},
        {"From": "MAILER-DAEMON@example.org"},
        {"X_Logrobot_Kind": "accepted"},
    ],
    ids=str,
)
def test_automatic_mail_is_never_answered(club, headers):
    assert club.send(**headers) == []


def test_a_log_in_automatic_mail_is_held_for_the_committee(club):
    assert kinds(club.send(files=[cabrillo()], Precedence="list")) == []
    assert "admit DL1AAA 1" in club.digest().text
    club.decide("admit DL1AAA")
    assert club.entries == [("DL1AAA", "NM", "accepted", 3)]


def test_mail_from_before_the_contest_is_never_answered(club):
    club.deliver(mail(files=[cabrillo()]), club.contest.start - timedelta(seconds=1))
    assert (club.run(), club.entries) == ([], [])


@pytest.mark.parametrize(
    ("subject", "files"),
    [
        ("Antennas at half price", [("offer.pdf", b"%PDF")]),
        ("Meeting of YU1XYZ on Friday", [("agenda.doc", b"{\\rtf")]),
        ("QSL card for YU1XYZ", []),
    ],
)
def test_other_mail_is_neither_answered_nor_listed(club, subject, files):
    assert club.send("shop@example.org", subject, files) == []
    assert [
        m["subject"]
        for m in mail_status(club.robot.ledger, club.robot.settings, club.robot.clock())[
            "unrelated"
        ]
    ] == []


@pytest.mark.parametrize(
    ("subject", "files", "cause"),
    [
        ("DL1AAA NM", [], "forgotten the attachment"),
        ("DL1AAA", [("log.docx", b"PK\3\4word/document")], "damaged"),
        ("hello", [("export.txt", b"<CALL:6>DL2BBB<EOR>")], "nijedna veza"),
        ("my log", [("dl1aaa.pdf", b"%PDF")], "PDF"),
    ],
)
def test_an_attempt_without_a_log_is_told_why(club, subject, files, cause):
    (letter,) = club.send(subject=subject, files=files)
    assert letter.kind == "rejected"
    assert cause in letter.first_line


def test_thanks_under_our_letter_is_passed_on_and_is_no_log(club):
    (receipt,) = club.enter(qsos=[*QSOS, *["1900 599 004 HA4DDD 599 001"] * 6])
    assert club.reply(receipt, "Thank you, dear robot") == []
    assert kinds(club.send(subject="Fwd: hi", body=receipt.text)) == [("passed-on", ANA)]
    assert "DL1AAA: Thank you, dear robot" in club.digest().text
    assert len(club.dossier.versions) == 1


def test_one_word_settles_the_category_even_after_the_deadline(club):
    (question,) = club.enter("VA2AN", "", ANA)  # a member who sends serials may be either
    assert (question.kind, club.entries) == ("needs-answer", [("VA2AN", None, "needs_answer", 3)])
    assert kinds(club.reply(question, "Am I M or NM?")) == [("passed-on", ANA)]
    club.send("eve@example.org", "Re: VA2AN", body="NM")
    assert club.entries == [("VA2AN", None, "needs_answer", 3)]
    club.run_until("summary")
    assert kinds(club.reply(question, "Hello,\nnm\n73 Ana")) == [("accepted", ANA)]
    assert club.entries == [("VA2AN", "NM", "accepted", 3)]


def test_half_a_category_is_completed_by_the_reply(open_club):
    club = open_club("beogradski-pobednik-2018")
    log = cabrillo(category="", qsos=["1701 599 001 NY YU7BBB 599 004 NS"], day="2018-10-26")
    (question,) = club.send(subject="DL1AAA MIX", files=[log])
    club.reply(question, "low")
    assert club.entries == [("DL1AAA", "LP MIX", "accepted", 1)]


def test_a_correction_keeps_the_category_unless_it_names_another(open_club):
    club = open_club("sumadija-kup-2015")
    log = {"qsos": QSOS[:1], "day": "2015-05-01"}
    club.enter(category="A", **log)
    assert "keeps that of your earlier log, A" in club.enter(category="", **log)[0].text
    assert "changes from A to B" in club.enter(category="B", **log)[0].first_line


def test_two_logs_of_one_station_in_one_mail(open_club):
    club = open_club("sumadija-kup-2015")
    main = cabrillo(category="", qsos=QSOS[:1], day="2015-05-01")
    digital = cabrillo(category="", qsos=["3585 DG 1805 599 001 YU7BBB 599 004"], day="2015-05-01")
    assert len(club.send(subject="DL1AAA B", files=[main, ("DL1AAA_D.log", digital)])) == 2
    assert club.entries == [("DL1AAA", "B", "accepted", 1), ("DL1AAA", "D", "accepted", 1)]
    official = only(club.run_until("official"), "official")
    assert [name for name in official.own_files if name.endswith("pdf")] == [
        "diploma-DL1AAA.pdf",
        "diploma-DL1AAA_D.pdf",
    ]


def test_contests_on_one_mailbox_are_told_apart_by_date(open_club):
    club = open_club("scwc-2013-1", "scwc-2013-2")
    club.deliver(mail(files=[cabrillo()]))
    club.deliver(mail(files=[cabrillo(day="2013-07-19")]))  # before that contest began
    july = club.robot.ledger.contests[1].end
    club.deliver(mail(files=[cabrillo(qsos=QSOS[:2], day="2013-07-19")]), july)
    receipts = [x.first_line for x in club.run(july) if x.kind == "accepted"]
    assert [line.split(" for ")[1] for line in receipts] == ["KTSCWC-1 2013.", "KTSCWC-2 2013."]
    assert [
        v.qsos for c in club.robot.ledger.contests for v in club.robot.ledger.dossier(c).versions
    ] == [3, 3, 2]


def test_a_loop_ends_and_no_log_is_lost(club):
    for count in range(25):
        club.deliver(mail(files=[cabrillo(name=f"Ana {count}")]))
    letters = club.run()
    assert kinds(letters) == [("accepted", ANA)] * 20
    assert f"So much mail came from or for {ANA}" in club.digest().text
    assert club.dossier.roster.entries["DL1AAA", ""].name == "Ana 24"


def test_text_from_a_mail_stays_text(club):
    subject = "=?utf-8?q?DL1AAA_NM=0D=0ABcc:_eve@example.org_=3D=3Futf-8=3Fq=3F=3D0AX:_y=3F=3D?="
    raw = bytes(mail(subject="SUBJECT", files=[cabrillo(name="<b>{{ 7*7 }}\x1b[2J</b>")]))
    club.deliver(raw.replace(b"SUBJECT", subject.encode()))
    (letter,) = club.run()
    assert (letter.message["Bcc"], letter.message["X"]) == (None, None)
    assert "&lt;b&gt;{{ 7*7 }} [2J&lt;/b&gt;" in letter.html


def test_a_mail_that_breaks_the_work_is_kept_and_reported(club, monkeypatch):
    enter = logs.enter

    def failing(ledger, post, origin, *rest, **more):
        answer = enter(ledger, post, origin, *rest, **more)
        assert origin.sender != ANA, "a fault"
        return answer

    monkeypatch.setattr(logs, "enter", failing)
    club.deliver(mail(files=[cabrillo()]))
    told = [("accepted", "dl9zzz@example.org"), ("alert", CHAIR), ("set-aside", ANA)]
    assert kinds(club.enter("DL9ZZZ")) == told
    monkeypatch.undo()
    club.decide("retry")
    assert kinds(club.run()) == [("accepted", ANA)]
