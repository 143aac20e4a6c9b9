"""The contest file changes, before and after results are out."""

from datetime import timedelta

import pytest

from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS, DAY, NEXT_YEAR, cup_log, evening, write_cup
from tests.harness.logs import CHAIR, DEPUTY, mail

ANA = address(CALLS[0])


def each(kind, calls=CALLS):
    return sorted((kind, address(call)) for call in calls)


def test_each_member_gets_the_rules_and_a_key_once(open_cup):
    club = open_cup(settings={"top": f'committee = ["{CHAIR}", "{DEPUTY}"]'})
    assert kinds(club.openings) == [("opening", CHAIR), ("opening", DEPUTY)]
    opening = only(club.openings, "opening", DEPUTY)
    assert "until 22 March 2017, 23:59 UTC" in opening.first_line
    assert "17:00–17:59 CW" in opening.text
    club.restart()
    assert [letter.first_line for letter in club.reply(opening, "hold")] == ["Done."]
    assert only(club.reply(opening, "new-keys"), "opening", CHAIR)


def test_logs_that_came_before_their_file_are_entered_when_it_comes(cup, file):
    cup.run_until("official")
    cup.clock.now = evening(NEXT_YEAR)
    cup.deliver(mail(ANA, CALLS[0], [cup_log(CALLS[0], NEXT_YEAR, qsos=2)]))
    (alert,) = cup.mail_logs(day=NEXT_YEAR)
    assert "fit no contest" in alert.first_line
    assert "fits no contest: 6" in cup.health[0]

    cup.clock.now += timedelta(days=35)
    cup.run()
    write_cup(file.with_name("next.toml"), NEXT_YEAR)
    letters = cup.run()
    receipts = [letter for letter in letters if letter.kind != "claimed"]
    assert to_entrants(receipts) == each("accepted")
    assert all(x.message["In-Reply-To"] for x in receipts if x.kind == "accepted")
    assert ", ".join(sorted(CALLS)) in only(letters, "opening").text
    cup.contest_id = "next"
    assert (cup.entries[0], cup.health) == (("DL1AAA", "A", "accepted", 9), [])


def test_logs_rejected_by_another_contest_move_to_their_own(cup, file):
    later = DAY + timedelta(days=7)
    cup.run(evening(later))
    letters = cup.mail_logs(CALLS[:2], later)
    assert to_entrants(letters) == each("rejected", CALLS[:2])
    assert "fits no contest" in only(letters, "alert").first_line
    write_cup(file.with_name("other.toml"), later, name="Other")
    letters = cup.run()
    assert to_entrants(letters) == each("accepted", CALLS[:2])
    assert "Other 2017" in only(letters, "accepted", ANA).first_line
    assert (len(cup.entries), cup.status["waiting"]) == (5, [])


def test_mending_local_hours_answers_those_whom_it_moves_and_nobody_else(open_cup, file):
    club = open_cup(hour=18)
    letters = club.mail_logs(CALLS[:3])
    assert to_entrants(letters) == each("rejected", CALLS[:3])
    assert "same fault" in only(letters, "alert").first_line
    assert "3 of 3 logs" in club.health[0]
    club.mail_logs(CALLS[:1], hour=18)  # who does as the robot says
    club.mail_logs(CALLS[3:4], DAY.replace(year=2010))  # wrong under both

    write_cup(file)
    letters = club.run(evening() + timedelta(days=1))
    assert to_entrants(letters) == each("accepted", CALLS[:3])
    assert "replaces our earlier one" in only(letters, "accepted", ANA).text
    said = " ".join(only(letters, "changes").text.split())
    assert "OK2BBB – → A – → 2. – → 8" in said
    assert 'Now: periods = [{ start = "17:00"' in said
    assert (len(club.entries), club.health, club.run()) == (3, [], [])


def test_other_points_and_comments_write_to_no_entrant(cup, file):
    write_cup(file, tail="# a note")
    assert cup.run() == []
    write_cup(file, points=2)
    assert kinds(cup.run()) == [("changes", CHAIR)]
    assert cup.status["entries"][0]["claimed_score"] == 18
    assert len(cup.dossier.edition.history) == 3


def test_a_category_that_is_dropped_is_asked_for(open_cup, file):
    club = open_cup()
    club.mail_logs(CALLS[:1], category="B")
    club.mail_logs(CALLS[1:2])
    club.decide("category OK2BBB B")
    club.run()
    write_cup(file, second="C")
    (asked,) = club.run()
    letters = club.reply(asked, "release")
    assert to_entrants(letters) == [("accepted", address("OK2BBB")), ("needs-answer", ANA)]
    assert to_entrants(club.reply(only(letters, "needs-answer"), "C")) == [("accepted", ANA)]


def test_a_later_deadline_in_the_file_lets_a_late_log_in_and_repeats_no_results(open_cup, file):
    club = open_cup()
    club.mail_logs(CALLS[:3])
    club.run_until("claimed")
    club.mail_logs(CALLS[4:])
    write_cup(file, days=5)
    assert to_entrants(club.run()) == each("accepted", CALLS[4:])
    assert to_entrants(club.run_until("claimed")) == each("claimed", CALLS[4:])


@pytest.mark.parametrize("damage", ["name = ", 'name = "Cup"', ""])
def test_a_broken_file_leaves_the_last_good_rules(open_cup, file, damage):
    club = open_cup()
    file.write_text(damage)
    club.restart()
    letters = club.mail_logs(CALLS[:1])
    assert kinds(letters) == [("accepted", ANA), ("alert", CHAIR)]
    assert "cup.toml" in only(letters, "alert").text
    assert (club.wait(days=1), len(club.health)) == ([], 1)
    write_cup(file)
    assert (club.run(), club.health) == ([], [])


def test_a_preview_is_made_again_under_new_rules(cup, file):
    cup.run_until("preview of unofficial")
    write_cup(file, points=2)
    assert kinds(cup.wait(hours=23)) == [("changes", CHAIR), ("preview", CHAIR)]
    assert cup.wait(hours=23) == []


def test_official_results_stay_bound_to_their_rules_until_released(cup, file):
    cup.run_until("official")
    write_cup(file, points=2)
    (shown,) = cup.run()
    assert "NOT in force" in shown.first_line
    assert "DL1AAA A 1. 9 → 18" in " ".join(shown.text.split())
    cup.decide("name OK2BBB Bob")
    letters = cup.run()
    assert to_entrants(letters) == each("correction", ["OK2BBB"])
    assert "score of 8." in only(letters, "correction").first_line
    letters = cup.reply(shown, "release")
    assert to_entrants(letters) == each("correction")
    assert "score of 18." in only(letters, "correction", ANA).first_line
    assert cup.wait(days=1) == []


def test_a_change_after_the_unofficial_results_is_asked_about_and_can_be_taken_back(cup, file):
    cup.run_until("unofficial")
    write_cup(file, hour=18)
    shown = only(cup.run(), "changes")
    assert to_entrants(cup.wait(days=9) + cup.wait(days=2)) == []
    assert (cup.next_step.waits_for, len(cup.health)) == ("rules", 1)
    file.write_bytes(shown.files["cup.toml.txt"])
    assert to_entrants(cup.run()) == each("official")


def test_a_release_written_before_the_change_does_not_take_it_in(cup, file):
    cup.run_until("official")
    cup.deliver(mail(CHAIR, f"Re: {cup.openings[0].message['Subject']}", body="release"))
    write_cup(file, points=2)
    assert to_entrants(cup.wait(hours=1)) == []
    assert cup.status["rules_wait"]


def test_a_change_that_moves_nothing_does_not_wait(cup, file):
    cup.run_until("unofficial")
    write_cup(file, tail='[diplomas]\nsignatories = [{ name = "Ana" }]')
    assert "is in force" in only(cup.run(), "changes").first_line
    assert to_entrants(cup.run_until("official")) == each("official")


def test_a_correction_of_history_waits_for_release(cup):
    cup.run_until("official")
    cup.wait(days=31)
    letters = cup.reply(cup.openings[0], "withdraw DL1AAA")
    assert kinds(letters) == [("changes", CHAIR), ("command", CHAIR)]
    assert "held on 19 March 2017" in only(letters, "command").first_line
    assert to_entrants(cup.reply(cup.openings[0], "undo") + cup.wait(days=9)) == []
    cup.decide("name OK2BBB Bob")
    assert to_entrants(cup.run()) == []
    assert to_entrants(cup.reply(cup.openings[0], "release")) == each("correction", ["OK2BBB"])
    cup.decide("name OK2BBB Robert")
    assert to_entrants(cup.run()) == []


def test_results_that_listed_nobody_bind_nothing(open_cup, file):
    club = open_cup(hour=18)
    club.mail_logs(CALLS[:2])
    club.run_until("official")
    write_cup(file)
    assert to_entrants(club.run()) == each("accepted", CALLS[:2]) + each("claimed", CALLS[:2])
    assert to_entrants(club.run_until("unofficial")) == each("unofficial", CALLS[:2])
