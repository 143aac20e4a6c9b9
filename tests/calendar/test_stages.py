from datetime import timedelta

import pytest

from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, QSOS, cabrillo, mail, variant

ANA, SUMADIJA = "dl1aaa@example.org", "sumadija-kup-2015"
SECOND = timedelta(seconds=1)


def test_the_summary_comes_once_at_the_deadline(club):
    for call in ("DL1AAA", "DL5EEE", "DL6FFF"):
        club.enter(
            call, qsos=[*QSOS, "1900 599 004 HA4DDD 599 001"][: 4 if call == "DL5EEE" else 3]
        )
    club.enter("DL7GGG", day="2012-03-15")
    club.enter("DL8HHH", day="2012-03-15")
    club.enter("DL8HHH")
    club.send("shop@example.org", "Half price")
    club.send("dl9zzz@example.org", "Greetings from DL9ZZZ")
    closes = club.dossier.timetable.closes
    assert kinds(club.run(closes - SECOND)) == [("reminder", "dl7ggg@example.org")]
    (summary,) = club.run(closes)
    text = " ".join(summary.text.split())
    assert summary.first_line == "The deadline of KTSCWC-1 2013 has passed, and 4 logs are in."
    for fact in (
        "DL7GGG rejected",
        "DL2BBB 4",
        "DL5EEE QSOs outside the hours",
        "1. DL1AAA 3 15",
        "Greetings from DL9ZZZ",
    ):
        assert fact in text
    assert "DL8HHH rejected" not in text
    assert "Half price" not in text
    assert b"NM,1,DL1AAA,ranked,15" in summary.files["scwc-2013-1-summary.csv"]
    assert club.wait(hours=1) == []


def test_the_reminder_can_be_turned_off(open_club):
    club = open_club(top="reminder_hours = 0")
    club.enter(category="")
    assert club.run(club.dossier.timetable.closes - SECOND) == []


def test_a_robot_that_wakes_a_month_late_shortens_nothing(open_club):
    club = open_club(SUMADIJA)
    club.deliver(mail(subject="DL1AAA A", files=[cabrillo(qsos=QSOS[:1], day="2015-05-01")]))
    letters = club.run(club.dossier.timetable.official + timedelta(days=30))
    assert [x.kind for x in letters] == ["accepted", "summary", "claimed", "preview"]
    assert club.wait(hours=24, seconds=-1) == []
    assert kinds(club.wait(seconds=1)) == [("unofficial", ANA)]
    assert club.wait(days=6, seconds=-1) == []
    assert kinds(club.wait(seconds=1)) == [("preview", CHAIR)]
    assert club.wait(hours=24, seconds=-1) == []
    assert kinds(club.wait(seconds=1)) == [("awards", CHAIR), ("official", ANA)]


def test_windows_count_from_when_the_letters_really_went(open_club):
    club = open_club(SUMADIJA)
    club.enter(category="A", qsos=QSOS[:1], day="2015-05-01")
    club.run_until("claimed")
    for stage, window in (("preview", timedelta(days=1)), ("unofficial", timedelta(days=6))):
        club.smtp.refuse_data = lambda: "550 5.4.5 Daily user sending quota exceeded"
        assert club.run(club.next_step.due, troubles=1) == []
        assert club.run(club.clock.now + timedelta(days=9), troubles=1) == []
        club.smtp.refuse_data = lambda: None
        assert {letter.kind for letter in club.run()} == {"alert", stage}
        assert club.next_step.due == club.clock.now + window


@pytest.mark.parametrize("fault", ["refuse_data", "refuse_recipient"])
def test_a_preview_that_nobody_has_got_starts_no_clock(club, fault):
    club.enter()
    club.run_until("claimed")
    setattr(club.smtp, fault, lambda *_: "451 4.3.0 Try again later")
    club.run(club.next_step.due, troubles=1)
    assert club.run(club.clock.now + timedelta(days=2), troubles=1) == []
    setattr(club.smtp, fault, lambda *_: None)
    assert kinds(club.run()) == [("alert", CHAIR), ("preview", CHAIR)]
    assert club.next_step.due == club.clock.now + timedelta(days=1)


def test_hold_and_release(club):
    club.enter()
    preview = only(club.run_until("preview of official"), "preview")
    assert "go out on 26 April 2013, 10:00 UTC" in preview.first_line
    club.reply(preview, "hold")
    assert kinds(club.wait(days=2)) == [("waiting", CHAIR)]
    assert only(club.reply(preview, "release"), "official")


def test_a_hold_that_arrived_in_time_is_heard_first(club):
    club.enter()
    preview = only(club.run_until("preview of official"), "preview")
    club.deliver(mail(CHAIR, f"Re: {preview.message['Subject']}", body="hold"))
    assert [letter.kind for letter in club.wait(days=1, hours=1)] == ["command", "waiting"]


def test_an_early_release_keeps_the_order_and_the_appeal_window(open_club):
    club = open_club(SUMADIJA)
    club.enter(category="A", qsos=QSOS[:1], day="2015-05-01")
    assert club.decide("release").refused
    club.run_until("summary")
    club.decide("release")
    assert [letter.kind for letter in club.run()] == ["claimed", "unofficial"]
    assert club.decide("release").refused
    club.run_until("preview of official")
    assert club.decide("release").decisions
    assert club.next_step.due >= club.dossier.published("unofficial").at + timedelta(days=7)


def test_a_contest_can_demand_approval(tmp_path, open_club):
    club = open_club(
        variant(tmp_path, "scwc-2013-1", ("[calendar]", "[calendar]\napproval = true"))
    )
    club.enter()
    preview = only(club.run_until("preview of official"), "preview")
    assert "wait for the committee" in preview.first_line
    assert kinds(club.wait(days=30)) == [("waiting", CHAIR)]
    assert only(club.reply(preview, "objavi"), "official")


def test_an_extension_makes_late_logs_entries_and_brings_a_new_summary(club):
    club.run_until("summary")
    assert club.enter()[0].kind == "checklog"
    club.decide("extend 2013-03-25")
    assert kinds(club.run()) == [("accepted", ANA)]
    assert (club.status["stage"], club.entries) == ("open", [("DL1AAA", "NM", "accepted", 3)])
    assert kinds(club.run_until("summary")) == [("summary", CHAIR)]
    assert f"{club.clock.now:%m-%d %H:%M}" == "03-25 23:00"


def test_a_correction_reaches_only_those_whom_it_affects(club):
    operators, _ = club.enter_field()
    club.run_until("official")
    club.decide(f"name {operators[2].call} Pravo Ime")
    letters = club.wait(minutes=1)
    assert kinds(letters) == [
        ("awards", CHAIR),
        ("correction", f"{operators[2].call.lower()}@example.org"),
    ]
    assert any(name.endswith(".pdf") for name in only(letters, "correction").files)
    assert club.wait(days=1) == []
