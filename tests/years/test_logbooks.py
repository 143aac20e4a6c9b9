"""One file with the QSOs of several contests."""

import re
from datetime import timedelta
from itertools import permutations

import pytest

from robot.web.upload import Form, upload
from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.league import (
    ROUNDS,
    entries_of,
    logbook,
    night,
    round_log,
    write_round,
    write_vhf,
)
from tests.harness.logs import CHAIR, mail

ANA, ENTERED = address("DL1AAA"), {("DL1AAA", "A"): 9}
BOOK = logbook("DL1AAA", rounds=(1, 2))


@pytest.fixture
def league(open_club, tmp_path):
    def league(rounds=(1, 2), days=3):
        for number in rounds:
            write_round(tmp_path / "contests", number, days)
        return open_club("contests", now=night(ROUNDS[2]))

    return league


def both(club):
    return entries_of(club, "round1"), entries_of(club, "round2")


@pytest.mark.parametrize("edit", [{"tail": "# A comment."}, {"codes": "BA"}, {"start": "16:59"}])
@pytest.mark.parametrize("edited", [1, 2])
def test_it_enters_the_open_round_and_no_edit_moves_it(league, tmp_path, edit, edited):
    club = league()
    book = logbook("DL1AAA", rounds=(1, 2), more=[("1758", "G1AAA"), ("1759", "G2BBB")])
    (receipt,) = club.send(ANA, "DL1AAA A", [book])
    assert "accepted for League round 2" in receipt.first_line
    assert "also has QSOs of: League round 1. This file is not used there" in receipt.text
    write_round(tmp_path / "contests", edited, **edit)
    assert (to_entrants(club.run()), both(club), club.health) == ([], ({}, ENTERED), [])


@pytest.mark.parametrize(
    ("subject", "entered"),
    [
        ("DL1AAA A round 1", (ENTERED, {})),
        ("League round 2, DL1AAA A", ({}, ENTERED)),
        ("DL1AAA A, 2. kolo, 1.3.2024", ({}, ENTERED)),
        ("DL1AAA A league 1 and 2", (ENTERED, ENTERED)),
        ("DL1AAA A drugo kolo i pozdrav", ({}, ENTERED)),
        ("DL1AAA A rounds 1+2", (ENTERED, ENTERED)),
        ("DL1AAA A round 1 v2", (ENTERED, {})),
        ("DL1AAA A round 2 (1), period 1 and 2", ({}, ENTERED)),
        ("DL1AAA A 2. kolo (ne 1. kolo)", ({}, {})),
        ("DL1AAA A league", ({}, {})),
    ],
)
def test_of_two_open_rounds_it_enters_those_that_the_subject_names(league, subject, entered):
    club = league(days=10)
    club.send(ANA, subject, [BOOK])
    assert both(club) == entered


def test_it_is_for_the_round_that_still_lacks_a_log(league):
    club = league(days=10)
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=["OK2BBB"])])
    club.send(ANA, "DL1AAA A", [BOOK])
    assert both(club) == ({("DL1AAA", "A"): 8}, ENTERED)


def test_the_sender_is_asked_when_nothing_tells_and_keeps_his_time_of_arrival(league):
    club = league(days=10)
    questions = club.send(ANA, "DL1AAA A", [BOOK])
    first, second = sorted(questions, key=lambda letter: letter.first_line)
    assert "NOT entered in League round 1 yet" in first.first_line
    assert kinds(club.reply(second, "No, thanks")) == [("rejected", ANA)]
    assert to_entrants(club.wait(days=2, hours=12)) == [("reminder", ANA)]
    club.wait(days=1)
    assert "accepted for League round 1" in only(club.reply(first, "Da"), "accepted").first_line
    assert both(club) == (ENTERED, {})


def test_a_reply_to_an_old_letter_does_not_choose_the_closed_round(open_club, tmp_path):
    paths = [write_round(tmp_path / "contests", number) for number in ROUNDS]
    club = open_club(*paths, now=night(ROUNDS[1]))
    (receipt,) = club.send(ANA, "DL1AAA A round 1", [round_log("DL1AAA", 1)])
    club.run(night(ROUNDS[2]))
    assert kinds(club.reply(receipt, "", files=[BOOK])) == [("accepted", ANA)]
    assert both(club) == (ENTERED, ENTERED)


@pytest.mark.parametrize("rounds", [(1, 2), (2,)])
def test_one_that_came_before_its_rounds_file_is_entered_then(league, tmp_path, rounds):
    club = league(rounds=[1])
    club.send(ANA, "DL1AAA A", [logbook("DL1AAA", rounds)])
    before = entries_of(club, "round1")
    club.wait(days=1)
    write_round(tmp_path / "contests", 2)
    letters = club.run()
    assert "accepted for League round 2" in only(letters, "accepted", ANA).first_line
    assert both(club) == (before, ENTERED)
    stays = [
        x for x in club.wait(days=1) if x.to == CHAIR and "also stays in League round 1" in x.text
    ]
    assert len(stays) == len(before)
    write_round(tmp_path / "contests", 2, codes="BA")
    assert to_entrants(club.run()) == []


def test_one_logbook_feeds_a_round_and_each_band_of_another_contest(open_club, tmp_path):
    folder = tmp_path / "contests"
    club = open_club(write_round(folder, 2), write_vhf(folder), now=night(ROUNDS[2]))
    book = logbook("DL1AAA", rounds=[2], bands=["2m", "70cm", "23cm"])
    letters = club.send(ANA, "DL1AAA League and VHF: B D", [book])
    assert len(to_entrants(letters)) == 4
    assert entries_of(club, "vhf") == {("DL1AAA", code): 9 for code in "BDE"}
    assert list(entries_of(club, "round2").values()) == [9]


def test_the_form_enters_only_its_own_contest_and_names_the_other(league):
    club = league(days=10)
    robot, form = club.robot, Form("A", ANA, "", *BOOK)
    (answer,) = upload(robot.ledger, robot.post, club.contest, form, "en", club.clock())
    assert (answer.also, both(club)) == (["League round 2"], (ENTERED, {}))


def test_a_no_can_be_taken_back(league):
    club = league(days=10)
    question = min(club.send(ANA, "DL1AAA A", [BOOK]), key=lambda letter: letter.first_line)
    (declined,) = club.reply(question, "NO")
    assert only(club.reply(declined, "Yes"), "accepted") and both(club) == (ENTERED, {})


MISDATED = round_log("DL1AAA", 2).replace(str(ROUNDS[2]), str(ROUNDS[1]))


def test_a_subject_that_names_a_later_round_than_the_date_is_asked_about(league):
    club = league(days=10)
    (question,) = club.send(ANA, "DL1AAA A round 2", [MISDATED])
    assert "have the date of League round 1" in question.first_line
    club.send(ANA, "DL1AAA A round 1", [round_log("DL1AAA", 2)])  # an old subject does no harm
    assert (both(club), club.status["waiting"]) == (({}, ENTERED), [])


def test_the_log_that_a_wrong_date_displaced_comes_back(league):
    club = league(days=10)
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=["OK2BBB"])])
    club.reply(club.send(ANA, "DL1AAA A", [MISDATED])[0], "REPLACE")
    letters = club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 2)])
    assert ["It counts again" in letter.first_line for letter in letters] == [False, True]
    assert both(club) == ({("DL1AAA", "A"): 8}, ENTERED)


def test_the_same_qsos_on_two_dates_are_told_and_both_stay(league):
    club = league(days=10)
    club.send(ANA, "DL1AAA A", [MISDATED])
    letters = club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 2)])
    assert "the same QSOs with another date" in only(letters, "accepted").text
    assert "withdraw DL1AAA" in club.digest().text and both(club) == (ENTERED, ENTERED)


@pytest.mark.parametrize(
    ("subject", "text"),
    [("", "I appeal against my result in round 1."), ("Žalba, prvo kolo", "Žalim se.")],
)
def test_an_appeal_names_its_round_by_the_number(open_club, tmp_path, subject, text):
    paths = [write_round(tmp_path / "contests", n, days) for n, days in ((1, 10), (2, 3))]
    club = open_club(*paths, now=night(ROUNDS[2]))
    club.send(ANA, "DL1AAA A, rounds 1 and 2", [BOOK])
    (letter,) = [
        x for x in club.run_until("unofficial") if x.to == ANA and "round 2" in x.first_line
    ]
    letters = club.send(ANA, subject, body=text) if subject else club.reply(letter, text)
    assert "round 1" in only(letters, "appeal", ANA).first_line


MENDED = round_log("DL1AAA", 1, without=["OK2BBB"])


@pytest.mark.parametrize(
    ("text", "second"), [("Round 2 is attached.", ENTERED), ("", {}), ("Rounds 1 and 2", ENTERED)]
)
def test_a_logbook_in_a_reply_replaces_no_log_unasked(league, text, second):
    club = league(days=10)
    club.reply(club.send(ANA, "DL1AAA A", [MENDED])[0], text, files=[BOOK])
    assert both(club) == ({("DL1AAA", "A"): 8}, second)


def test_a_logbook_for_a_round_that_has_no_file_yet_replaces_no_log(league, tmp_path):
    club = league(rounds=[1], days=10)
    club.send(ANA, "DL1AAA A", [MENDED])
    assert only(club.send(ANA, "DL1AAA A round 2", [BOOK]), "needs-answer")
    write_round(tmp_path / "contests", 2)
    club.run()
    assert both(club) == ({("DL1AAA", "A"): 8}, ENTERED)


def test_a_yes_about_the_other_round_enters_nothing(league):
    club = league(days=10)
    question = min(club.send(ANA, "DL1AAA A", [BOOK]), key=lambda letter: letter.first_line)
    assert only(club.reply(question, "Da, drugo kolo."), "passed-on") and both(club) == ({}, {})


def test_a_call_that_stays_wrong_in_the_other_round_is_told(league):
    club = league(days=10)
    club.send(ANA, "A, rounds 1 and 2", [(BOOK[0], BOOK[1].replace(b"DL1AAA", b"DL1AAB"))])
    letters = club.send(ANA, "DL1AAA A round 2", [BOOK])
    assert "still stands under the call DL1AAB" in only(letters, "accepted").first_line
    assert "round1" in club.digest().text


def test_last_rounds_subject_replaces_no_log_unasked(league):
    club = league(days=10)
    club.send(ANA, "DL1AAA A round 1", [MENDED])
    assert kinds(club.send(ANA, "DL1AAA A round 1", [BOOK])) == [("needs-answer", ANA)] * 2
    assert both(club) == ({("DL1AAA", "A"): 8}, {})


def find_in_this_order(club, files, order):
    start, letters = club.clock.now, []
    club.wait(hours=1)
    for n in order:
        club.deliver(mail(ANA, "DL1AAA A", [files[n]]), start + timedelta(minutes=n))
        letters += club.run()
    return letters


@pytest.mark.parametrize("order", list(permutations(range(2))))
def test_the_round_that_lacks_a_log_goes_by_the_order_of_arrival(league, order):
    club = league(days=10)
    letters = find_in_this_order(club, [MENDED, BOOK], order)
    assert (both(club), club.health) == (({("DL1AAA", "A"): 8}, ENTERED), [])
    assert kinds(x for x in letters if "accepted for League round 2" in x.first_line) == [
        ("accepted", ANA)
    ]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_logbook_replaces_no_log_that_came_before_it_and_is_found_later(league, order):
    club = league(days=10)
    second = round_log("DL1AAA", 2, without=["OK2BBB"])
    find_in_this_order(club, [MENDED, second, BOOK], order)
    assert (both(club), club.health) == (({("DL1AAA", "A"): 8},) * 2, [])


@pytest.mark.parametrize("order", list(permutations(range(2))))
def test_a_wrong_date_is_told_whichever_log_is_found_first(league, order):
    club = league(days=10)
    find_in_this_order(club, [MISDATED, round_log("DL1AAA", 2)], order)
    assert "withdraw DL1AAA" in club.digest().text


def test_the_log_that_a_logbook_displaced_comes_back_with_the_next_rounds_file(league, tmp_path):
    club = league(rounds=[1], days=10)
    club.send(ANA, "DL1AAA A", [MENDED])
    club.send(ANA, "DL1AAA B", [BOOK])
    write_round(tmp_path / "contests", 2)
    letters = club.run()
    assert (both(club), club.health) == (({("DL1AAA", "A"): 8}, {("DL1AAA", "B"): 9}), [])
    assert not any("also stays" in letter.text for letter in letters)
    club.reply(only(letters, "needs-answer"), "YES")
    assert both(club) == ({("DL1AAA", "B"): 9},) * 2


@pytest.mark.parametrize(
    ("first", "entered"),
    [
        (("round 1", BOOK), (ENTERED, {})),
        (("round 2", BOOK), ({}, ENTERED)),
        (("", round_log("DL1AAA", 2)), ({}, ENTERED)),
    ],
)
def test_what_may_be_a_correction_enters_no_other_round_unasked(league, first, entered):
    club = league(days=10)
    club.send(ANA, f"DL1AAA A {first[0]}", [first[1]])
    letters = club.send(ANA, "DL1AAA A, corrected", [BOOK])
    assert (kinds(letters), both(club)) == ([("needs-answer", ANA)] * 2, entered)


def test_an_answer_after_the_checked_results_is_put_to_the_committee(league):
    club = league(days=10)
    club.send(address("OK2BBB"), "OK2BBB A", [round_log("OK2BBB", 1)])
    question = min(club.send(ANA, "DL1AAA A", [BOOK]), key=lambda letter: letter.first_line)
    club.send(ANA, "HA3CCC A", [round_log("HA3CCC", 1)])  # he mails a friend's log too
    club.run_until("unofficial")
    letters = club.reply(question, "YES")
    assert "still NOT entered" in only(letters, "passed-on", ANA).first_line
    forward = only(letters, "forward")
    assert "DL1AAA answered our question" in forward.first_line
    club.reply(forward, re.search(r"admit DL1AAA \d+", forward.text)[0])
    assert ("DL1AAA", "A") in both(club)[0]


@pytest.fixture
def after_round_one(open_club, tmp_path):
    folder = tmp_path / "contests"
    paths = write_round(folder, 1), write_round(folder, 2, days=30)
    club = open_club(*paths, now=night(ROUNDS[1]))
    club.send(ANA, "A", [round_log("DL1AAA", 1, own_call="DL1AAB")])
    club.results = only(club.run_until("official"), "official", ANA)
    return club


@pytest.mark.parametrize("as_reply", [True, False])
def test_a_log_for_a_round_that_has_ended_is_kept_for_that_round(after_round_one, as_reply):
    club, files = after_round_one, [round_log("DL1AAA", 1)]
    if as_reply:
        letters = club.reply(club.results, "", files=files)
    else:
        letters = club.send(ANA, "DL1AAA A round 1", files)
    assert "round 1, because it came too late" in only(letters, "rejected").first_line
    club.reply(club.digest(), "admit DL1AAA")
    assert both(club) == (ENTERED, {})


@pytest.mark.parametrize("subject", ["DL1AAA A", "DL1AAA A round 2"])
def test_last_rounds_file_is_otherwise_the_wrong_file(after_round_one, subject):
    (letter,) = after_round_one.send(ANA, subject, [round_log("DL1AAA", 1)])
    assert "NOT accepted for League round 2" in letter.first_line
    assert "another contest or round, send the right one" in letter.text


@pytest.mark.parametrize("file", [BOOK, round_log("DL1AAA", 2)])
def test_the_subject_of_a_round_that_has_ended_keeps_no_log_out(after_round_one, file):
    after_round_one.send(ANA, "DL1AAA A round 1", [file])
    assert both(after_round_one) == ({("DL1AAB", "A"): 9}, ENTERED)
