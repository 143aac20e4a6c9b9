"""Late and held logs, findings and messages, from the first page to their decision."""

from robot.web.desk import top_findings
from tests.harness.club import address, only
from tests.harness.cup import cup_log
from tests.harness.logs import CHAIR
from tests.web.test_desk_decisions import ADDED, ANA


def test_a_late_log_is_shown_as_late_until_it_is_admitted(chair):
    club = chair.club
    club.run_until("summary")
    club.send(address("YU1ZZZ"), "YU1ZZZ", [ADDED[1]])
    club.send(ANA, "DL1AAA", [cup_log("DL1AAA")])
    page = chair.sign_in().get()
    assert "came after the deadline" in page.text and "its earlier log stands" in page.text
    assert page.text.count("late check log") == 1
    assert "This log came after the deadline" in chair.get("entry?call=YU1ZZZ").text
    assert "Only in this log (1)" in chair.get("entry?call=DL1AAA").text
    for _ in range(2):
        chair.press(chair.press(chair.get(), "Admit this log"), "Confirm")
    assert "after the deadline" not in chair.get().text
    assert ("YU1ZZZ", "A", "accepted", 1) in club.entries


def test_a_held_log_stands_beside_the_entry_and_can_be_refused_and_admitted(chair):
    club = chair.club
    log = cup_log("OK2BBB", category="B", name="Bob", qsos=6).replace("F2XYZ", "F2XYY")
    club.send("other@example.org", "OK2BBB", [log])
    page = chair.get("entry?call=OK2BBB")
    for said in (
        "Sender ok2bbb@example.org other@example.org",
        "Category A B Name Ana Bob QSOs 8 6 Claimed score 8 6",
        "Only in the entry (3)",
        "Only in this log (1)",
    ):
        assert said in page.text
    assert "The address of OK2BBB will change" in chair.press(page, "Admit this log").text
    done = chair.press(chair.press(page, "Refuse this log"), "Confirm")
    assert "refused by the committee" in done.text and "is held" not in chair.get().text
    assert ("OK2BBB", "A", "accepted", 8) in club.entries
    chair.press(chair.press(done, "Admit this log"), "Confirm")
    assert ("OK2BBB", "B", "accepted", 6) in club.entries


def test_a_finding_that_matters_is_on_the_first_page_after_the_deadline(chair, monkeypatch):
    club = chair.club
    club.decide("shift HA3CCC 20")
    assert "Findings" not in chair.get().text
    club.run_until("summary")
    page = chair.sign_in().get()
    assert "The clock of HA3CCC" in page.text
    chair.press(chair.press(page, "Shift by +0 min"), "Confirm")
    assert "HA3CCC was" not in chair.get().text

    monkeypatch.setattr(top_findings, "_QUICKLY_SCORED", 10)
    club.decide("shift HA3CCC 20")
    assert "in a contest of this size" in chair.get().text.lower()
    chair.get("results")
    assert "The clock of HA3CCC" in chair.get().text


def test_an_entrys_page_has_its_findings_and_actions_before_its_lists(chair):
    chair.club.decide("shift HA3CCC 20")
    text = chair.get("entry?call=HA3CCC").text
    order = ["The clock of", "Disqualify", "QSOs that did not score", "Logs sent"]
    assert sorted(order, key=text.index) == order


def test_a_message_is_answered_in_the_clubs_name_and_its_thread_is_kept(chair):
    club, answer = chair.club, "YU1ZZZ asked too, because of <b>.\n\nIt is Anna now."
    club.send(ANA, "DL1AAA", body="Please spell my name as Anna.")
    club.send(address("OK2BBB"), "OK2BBB", body="Please look at my line 6.")
    boxes = {"box__answer__6": answer, "box__answer__7": "Not finished"}
    preview = chair.press(chair.get(), "Send the answer", **boxes)
    assert "spell my name" in preview.text and not [x for x in club.run() if x.kind == "reply"]
    page = chair.press(preview, "Confirm")
    letter = only(club.run(), "reply", ANA)
    assert "YU1ZZZ asked too, because of <b>." in letter.text and CHAIR not in letter.text
    waiting, answered = page.text.split("The other messages")
    assert "line 6" in waiting and f"The committee's answer {CHAIR}" in answered
    assert (page["box-answer-6"], page["box-answer-7"]) == ("", "Not finished")
    assert "Anna" not in chair.get().text
    assert "Waiting for an answer" not in chair.press(page, "Dealt with").text


def test_a_stranger_is_answered_too_but_can_make_no_appeal(chair):
    club, sponsor = chair.club, "shop@example.org"
    club.send(sponsor, "Cup 2017 <i>prizes</i>", body="We would like to give the contest a prize.")
    page = chair.get()
    assert "<i>prizes</i>" in page.text and "Make it an appeal" not in page.text
    chair.press(chair.press(page, "Send the answer", box__answer__6="Gladly."), "Confirm")
    assert "Gladly." in only(club.run(), "reply", sponsor).text
