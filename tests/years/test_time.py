"""Order is by time; old mail is not news; clocks go wrong."""

from datetime import timedelta
from email.utils import format_datetime

import pytest

from tests.harness.club import address, kinds, only, receipt_code, to_entrants
from tests.harness.cup import CALLS, DAY, cup_log, evening
from tests.harness.logs import CHAIR, mail

ANA, LAST_YEAR = address(CALLS[0]), DAY.replace(year=2016)
RESULTS = {"claimed", "unofficial", "official", "correction"}


@pytest.mark.parametrize("held_before", [False, True])
def test_an_old_release_does_not_lift_the_hold_of_a_restore(cup, held_before):
    preview = only(cup.run_until("preview of unofficial"), "preview")
    if held_before:
        cup.reply(preview, "hold")
    backup = cup.backup()
    assert only(cup.reply(preview, "release"), "unofficial", ANA)
    cup.restore(backup)
    letters = cup.wait(days=9)
    assert "stay held" in only(letters, "command").first_line
    assert (to_entrants(letters), cup.status["held"]) == ([], True)
    assert only(cup.reply(preview, "release"), "unofficial", ANA)


VOIDED = {"minute": 24832382, "call": "HA3CCC", "repeat": 0}


def test_commands_that_are_read_again_keep_their_numbers(cup):
    summary = only(cup.run_until("summary"), "summary")
    backup = cup.backup()
    for command in ("void DL1AAA 5", "void DL1AAA 6", "undo 1", "name DL1AAA Anna", "undo"):
        cup.reply(summary, command)
    cup.restore(backup)
    cup.run()
    assert [(d.verb, d.args) for d in cup.dossier.decisions] == [
        ("void", {"version": 1, "line": 6, "logs": [1], "qso": VOIDED}),
        ("hold", {}),
    ]


def test_a_restore_tells_only_the_difference_and_codes_still_work(open_cup):
    club = open_cup()
    club.mail_logs(CALLS[:2])
    backup = club.backup()
    (receipt,) = club.mail_logs(CALLS[2:3])
    club.reply(club.openings[0], "category DL1AAA B")
    club.decide("withdraw OK2BBB")  # typed at the machine, and so lost
    club.run()
    club.restore(backup)
    letters = club.run()
    assert to_entrants(letters) == []
    alert = only(letters, "alert")
    assert to_entrants(club.reply(alert, "resume")) == [("accepted", address("OK2BBB"))]
    letters = club.send("new@example.org", "HA3CCC", [cup_log("HA3CCC")], receipt_code(receipt))
    assert kinds(letters) == [("accepted", "new@example.org")]


def test_a_hold_stops_results_that_are_queued_already(cup):
    summary = only(cup.run_until("summary"), "summary")
    cup.smtp.refuse_data = lambda: "421 Later"
    cup.run(cup.next_step.due, troubles=1)
    cup.smtp.refuse_data = lambda: None
    assert to_entrants(cup.reply(summary, "hold")) == []
    assert len(to_entrants(cup.reply(summary, "release"))) == 5


def test_the_earlier_log_owns_the_entry_whichever_is_found_first(cup):
    earlier = mail("first@example.org", "DL1AAA", [cup_log("DL1AAA", qsos=2)])
    cup.deliver(earlier, evening() - timedelta(hours=1), folder="Archive")
    assert to_entrants(cup.run()) == [
        ("accepted", "first@example.org"),
        ("consent", "first@example.org"),
        ("held", ANA),
    ]


def written(day, by_server=True):
    stamp = format_datetime(evening(day))
    return {"Date": stamp, **({"Received": f"by mx.example.org; {stamp}"} if by_server else {})}


@pytest.mark.parametrize("by_server", [True, False])
def test_old_mail_with_a_new_stamp_gets_no_answer(cup, by_server):
    headers = written(LAST_YEAR, by_server)
    cup.deliver(mail(ANA, "DL1AAA A", [cup_log("DL1AAA", LAST_YEAR)], **headers))
    cup.deliver(mail("dl9zzz@example.org", "DL9ZZZ A", **headers))
    cup.deliver(mail(ANA, "Appeal", **headers))
    assert (cup.run(), len(cup.dossier.versions)) == ([], 5)


def test_a_stored_mail_that_the_new_provider_encoded_anew_is_not_entered_again(open_cup):
    club = open_cup()
    message = mail(ANA, "DL1AAA", [cup_log("DL1AAA", qsos=2)])
    club.deliver(message)
    club.mail_logs(CALLS[:1])
    message.set_boundary("another")
    club.deliver(message, evening() + timedelta(days=1))
    assert (club.wait(days=1), club.entries[0][3]) == ([], 9)


def test_a_dead_clock_in_the_senders_computer_loses_no_log(open_cup):
    club = open_cup()
    dead = written(DAY.replace(year=2001), by_server=False)
    assert only(club.send(ANA, "DL1AAA", [cup_log("DL1AAA")], **dead), "accepted")
    headers = {**written(DAY), **dead}
    log = cup_log("OK2BBB", DAY.replace(year=2001))
    assert only(club.send(address("OK2BBB"), "OK2BBB", [log], **headers), "rejected")


def test_no_header_makes_a_late_log_punctual(open_cup):
    club = open_cup()
    club.run_until("claimed")
    assert only(club.send(ANA, "DL1AAA", [cup_log("DL1AAA")], **written(DAY)), "checklog")


@pytest.mark.parametrize("stage", ["claimed", "official"])
def test_a_clock_that_ran_ahead_and_came_back(open_cup, stage):
    club = open_cup()
    club.mail_logs(CALLS[:3])
    true_time = club.clock.now + timedelta(hours=2)
    club.wait(days=365)
    club.run_until(stage)
    (alert,) = club.run(true_time)
    assert "had run ahead" in alert.first_line
    assert (club.status["stage"], club.health) == ("open", [])
    assert {letter.kind for letter in club.mail_logs(CALLS[3:])} == {"accepted"}
    letters = club.run_until("official")
    assert club.clock.now == club.dossier.timetable.official
    assert len([letter for letter in letters if letter.kind == "unofficial"]) == 5
    assert {x.to for x in club.smtp.letters if x.kind == "official"} == set(map(address, CALLS))


def test_a_clock_that_is_behind_changes_nothing(cup):
    cup.run_until("unofficial")
    true_time, before = cup.clock.now, cup.dossier.all_publications
    assert kinds(cup.run(true_time.replace(year=2001))) == [("alert", CHAIR)]
    assert "behind the mail server" in cup.health[0]
    assert (cup.run(true_time), cup.dossier.all_publications) == ([], before)
