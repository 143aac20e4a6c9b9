"""An entry's files: several bands, a wrong band, and the order in which they are found."""

from datetime import timedelta
from itertools import permutations

import pytest

from robot.api import score_folder
from robot.cli import main
from tests.harness.club import address, kinds, only, receipt_code, to_entrants
from tests.harness.league import VHF_DAY, band_log, entries_of, logbook, night, write_vhf
from tests.harness.logs import mail

ANA, OTHER = address("DL1AAA"), "other@example.org"
TWO, SEVENTY = band_log("DL1AAA", "2m", without=["F3XA"]), band_log("DL1AAA", "70cm")
SAYS_TWO = band_log("DL1AAA", "70cm", says="2m")
BOTH = {("DL1AAA", "B"): 8, ("DL1AAA", "D"): 9}


@pytest.fixture
def vhf(open_club, tmp_path):
    def vhf(**rules):
        club = open_club(write_vhf(tmp_path / "contests", **rules), now=night(VHF_DAY))
        club.mail = lambda *files, sender=ANA: club.send(sender, "DL1AAA", files)
        return club

    return vhf


def test_a_file_with_the_wrong_band_takes_nothing_out_and_is_put_right(vhf):
    club = vhf()
    club.mail(TWO)
    (question,) = club.mail(SAYS_TWO)
    assert "NOT entered" in question.first_line and "PBand=" in question.text
    assert entries_of(club, "vhf") == {("DL1AAA", "B"): 8}
    assert kinds(club.mail(SEVENTY)) == [("accepted", ANA)]
    assert (entries_of(club, "vhf"), club.status["waiting"]) == (BOTH, [])


@pytest.mark.parametrize(("separate", "whole"), [(True, BOTH), (False, {("DL1AAA", "ALL"): 17})])
def test_the_log_that_a_wrong_band_displaced_comes_back(vhf, separate, whole):
    club = vhf(separate=separate)
    club.mail(TWO)
    assert only(club.reply(club.mail(SAYS_TWO)[0], "Replace"), "accepted")
    assert list(entries_of(club, "vhf").values()) == [9]
    receipts = club.mail(SEVENTY)
    assert "that one no longer counts" in receipts[0].first_line
    assert (entries_of(club, "vhf"), len(receipts), club.health) == (whole, len(whole), [])


@pytest.mark.parametrize("separate", [True, False])
@pytest.mark.parametrize("found", list(permutations(range(3))))
def test_the_order_in_which_mail_is_found_changes_nothing(vhf, separate, found):
    club, files = vhf(separate=separate), (SAYS_TWO, TWO, SEVENTY)
    start = club.clock.now
    club.wait(hours=1)
    for n in found:
        club.deliver(mail(ANA, "DL1AAA", [files[n]]), start + timedelta(minutes=n))
        letters = club.run()
    assert entries_of(club, "vhf") == (BOTH if separate else {("DL1AAA", "ALL"): 17})
    assert (club.health, club.status["waiting"]) == ([], [])
    assert found[-1] == 0 or {letter.kind for letter in letters} == {"accepted"}


@pytest.mark.parametrize(("word", "categories"), [("BOTH", "BD"), ("zameni", "D"), ("yes", "B")])
def test_a_few_qsos_that_are_on_two_bands_are_asked_about(vhf, word, categories):
    club, strangers = vhf(), [f"F4X{letter}" for letter in "ABCDEF"]
    club.mail(band_log("DL1AAA", "70cm", says="2m", without=strangers))
    (question,) = club.mail(band_log("DL1AAA", "70cm", without=strangers))
    club.reply(question, word)
    assert entries_of(club, "vhf") == {("DL1AAA", code): 3 for code in categories}


def test_a_wrong_band_does_not_hand_the_station_to_a_stranger(vhf):
    club = vhf()
    club.mail(SAYS_TWO)
    club.mail(band_log("OK2BBB", "70cm", own_call="DL1AAA"), sender=OTHER)
    club.mail(SEVENTY)
    assert [(e["category"], e["address"]) for e in club.status["entries"]] == [("D", ANA)]


@pytest.mark.parametrize("number", ["", "2"])
def test_admitting_a_held_band_keeps_the_bands_that_came_after_it(vhf, number):
    club = vhf(separate=False)
    club.mail(TWO)
    club.mail(SEVENTY, sender=OTHER)
    club.mail(band_log("DL1AAA", "23cm"))
    assert [log["state"] for log in club.status["waiting"]] == ["held"]
    club.decide(f"admit DL1AAA {number}")
    assert entries_of(club, "vhf") == {("DL1AAA", "ALL"): 26}


@pytest.mark.parametrize("by", ["admit", "code"])
def test_bands_that_are_held_together_come_in_together(vhf, by):
    club = vhf(separate=False)
    code = receipt_code(club.mail(TWO)[0])
    held = only(club.mail(SEVENTY, band_log("DL1AAA", "23cm"), sender=OTHER), "held")
    club.decide("admit DL1AAA") if by == "admit" else club.reply(held, code)
    assert (entries_of(club, "vhf"), club.status["waiting"]) == ({("DL1AAA", "ALL"): 26}, [])


def test_a_band_that_is_taken_out_of_an_entry_is_told(vhf):
    club = vhf(separate=False)
    club.mail(TWO)
    club.mail(SEVENTY, sender=OTHER)
    (admitted,) = club.decide("admit DL1AAA").decisions
    club.mail(band_log("DL1AAA", "23cm"))
    club.decide(f"undo {admitted.id}")
    assert "files: 2, QSOs: 17" in only(club.run(), "accepted", ANA).first_line


def test_withdrawing_an_entry_does_not_bring_back_its_slip(vhf):
    club = vhf()
    club.mail(SAYS_TWO)
    club.mail(SEVENTY)
    club.decide("withdraw DL1AAA_D")
    assert (to_entrants(club.run()), entries_of(club, "vhf")) == ([("withdrawn", ANA)], {})


def test_a_logbook_of_three_bands_is_three_entries_in_a_folder_too(tmp_path):
    rules, logs = write_vhf(tmp_path / "contests", codes="BDE"), tmp_path / "logs"
    logs.mkdir()
    (logs / "book.adi").write_bytes(logbook("DL1AAA", bands=["2m", "70cm", "23cm"])[1])
    rows = [(row["category"], row["qsos"]) for row in score_folder(rules, logs)]
    assert rows == [("B", 9), ("D", 9), ("E", 9)]
    made = tmp_path / "made.log"
    convert = ["convert", str(logs / "book.adi"), "--contest", str(rules), "--out", str(made)]
    assert (main(convert), made.read_text().count("QSO:")) == (0, 27)


def test_a_band_that_is_put_right_after_the_deadline_is_for_the_committee(vhf):
    club = vhf()
    club.mail(SAYS_TWO)
    club.run_until("summary")
    club.mail(SEVENTY)
    digest = club.digest()
    assert entries_of(club, "vhf") == {("DL1AAA", "B"): 9}
    assert to_entrants(club.reply(digest, "admit DL1AAA 2")) == [("accepted", ANA)]
    assert entries_of(club, "vhf") == {("DL1AAA", "D"): 9}


def test_a_later_file_replaces_only_its_band_of_a_logbook(vhf):
    club = vhf(separate=False)
    (receipt,) = club.mail(logbook("DL1AAA", bands=["2m", "70cm"]))
    assert "joined" not in receipt.text
    club.mail(TWO)
    assert entries_of(club, "vhf") == {("DL1AAA", "ALL"): 17}


def test_a_band_that_stays_under_a_wrong_call_is_told(vhf):
    club = vhf()
    club.mail(*(band_log("DL1AAA", band, own_call="DL1AAB") for band in ("2m", "70cm")))
    letters = club.mail(TWO)
    assert "still stands under the call DL1AAB" in only(letters, "accepted").first_line
    assert "still stands under DL1AAB" in club.digest().text
    assert kinds(club.mail(SEVENTY)) == [("accepted", ANA)] and entries_of(club, "vhf") == BOTH


@pytest.mark.parametrize("address_given", ["", ANA])
@pytest.mark.parametrize("slip", [SAYS_TWO, band_log("DL1AAA", "70cm", own_call="DL1AAB")])
def test_a_slip_that_the_committee_mends_keeps_its_address_and_decisions(vhf, slip, address_given):
    club = vhf()
    club.mail(slip)
    club.decide(f"disqualify {club.entries[0][0]} because of splatter")
    club.reply(club.openings[0], f"add {address_given}", files=[SEVENTY])
    assert club.entries == [("DL1AAA", "D", "disqualified", 9)]
    assert club.status["entries"][0]["address"] == ANA


def test_withdrawing_one_band_says_which_and_what_stays(vhf):
    club = vhf()
    club.mail(TWO, SEVENTY)
    letters = club.reply(club.openings[0], "withdraw DL1AAA_D")
    assert "The log of DL1AAA (D) is withdrawn." in only(letters, "command").text
    said = only(letters, "withdrawn").first_line
    assert "DL1AAA (D) is NO LONGER" in said and said.endswith("stay in the contest: B.")


def test_swapped_bands_of_which_one_is_put_right_are_told(vhf):
    club = vhf()
    club.mail(SAYS_TWO, band_log("DL1AAA", "2m", says="70cm"))
    letters = club.reply(club.mail(TWO)[0], "REPLACE")
    assert "You now have no log in category D" in only(letters, "accepted").first_line
    assert "may have swapped the bands" in club.digest().text
    club.mail(SEVENTY)
    assert entries_of(club, "vhf") == BOTH


def test_the_committee_hears_when_a_withdrawn_entry_is_back(vhf):
    club = vhf()
    club.mail(TWO, SEVENTY)
    club.decide("withdraw DL1AAA_D")
    club.mail(TWO)
    club.mail(SEVENTY)
    told = club.digest().text
    assert told.count("You had withdrawn") == 1 and "withdraw DL1AAA_D" in told


@pytest.mark.parametrize("slip", [SAYS_TWO, band_log("DL1AAA", "70cm", own_call="DL1AAB")])
def test_the_committee_hears_when_a_withdrawn_log_is_back_under_another_name(vhf, slip):
    club = vhf()
    club.mail(slip)
    call = club.entries[0][0]
    club.decide(f"withdraw {call}")
    club.mail(SEVENTY)
    told = club.digest().text
    assert f"withdrawn a log of {call}" in told and "withdraw DL1AAA_D" in told


def test_each_band_that_is_held_is_named_to_the_committee(vhf):
    club = vhf()
    club.mail(TWO)
    club.mail(SEVENTY, band_log("DL1AAA", "23cm"), sender=OTHER)
    told = club.digest().text
    assert "admit DL1AAA 2" in told and "admit DL1AAA 3" in told


def test_a_band_that_is_mended_along_with_the_serials_is_asked_about(vhf):
    club = vhf()
    club.mail((SAYS_TWO[0], SAYS_TWO[1].replace(";599;", ";599;7")))
    club.reply(only(club.mail(SEVENTY), "needs-answer"), "Da, zamenite, pogrešan opseg.")
    assert entries_of(club, "vhf") == {("DL1AAA", "D"): 9}


def test_undoing_an_added_correction_says_which_entry_stays(vhf):
    club = vhf()
    club.mail(SAYS_TWO)
    club.reply(club.openings[0], "add", files=[SEVENTY])
    said = only(club.reply(club.openings[0], "undo"), "withdrawn").first_line
    assert "DL1AAA (D) is NO LONGER" in said and said.endswith("stay in the contest: B.")


def test_the_same_qsos_in_two_entries_of_a_station_are_a_finding(vhf):
    club = vhf()
    club.reply(only(club.mail(SAYS_TWO, SEVENTY), "needs-answer"), "BOTH")
    preview = only(club.run_until("preview of unofficial"), "preview")
    assert "DL1AAA has nearly the same QSOs on 2m and on 70cm" in preview.text


def test_a_log_that_an_earlier_one_puts_in_doubt_is_asked_about(vhf):
    club = vhf()
    club.wait(hours=1)
    club.mail(SAYS_TWO)
    club.deliver(mail(ANA, "DL1AAA", [TWO]), club.clock.now - timedelta(minutes=5))
    letters = club.run()
    assert "It replaces" not in only(letters, "accepted").text
    club.reply(only(letters, "needs-answer"), "REPLACE")
    assert entries_of(club, "vhf") == {("DL1AAA", "B"): 9}


@pytest.mark.parametrize("doubted", [["2m"], ["70cm"], ["2m", "70cm"]])
@pytest.mark.parametrize("as_logbook", [True, False])
def test_each_band_of_a_mail_that_is_in_doubt_is_asked_about(vhf, doubted, as_logbook):
    club, bands = vhf(separate=False), ["2m", "70cm", "23cm"]
    for band in doubted:
        club.mail(band_log("HA3CCC", band, own_call="DL1AAA", late_by=7))
    files = (
        [logbook("DL1AAA", bands=bands)] if as_logbook else [band_log("DL1AAA", b) for b in bands]
    )
    questions = [letter for letter in club.mail(*files) if letter.kind == "needs-answer"]
    named = [b for letter in questions for b in bands if f" {b}." in letter.text]
    assert sorted(named) == doubted
    for letter in questions:
        club.reply(letter, "REPLACE")
    assert (entries_of(club, "vhf"), club.status["waiting"]) == ({("DL1AAA", "ALL"): 27}, [])


def with_the_records_of(file, other):
    return file[0], file[1] + "".join(other[1].splitlines(keepends=True)[8:])


@pytest.mark.parametrize(("separate", "whole"), [(True, BOTH), (False, {("DL1AAA", "ALL"): 17})])
@pytest.mark.parametrize("is_mixed_first", [True, False])
def test_a_file_with_the_qsos_of_two_bands_takes_neither_out(vhf, separate, whole, is_mixed_first):
    club, mixed = vhf(separate=separate), with_the_records_of(TWO, SEVENTY)
    first, second = (mixed, SEVENTY) if is_mixed_first else (SEVENTY, mixed)
    club.mail(first)
    before = entries_of(club, "vhf")
    question = only(club.mail(second), "needs-answer")
    assert "QSOs of two bands" in question.text and entries_of(club, "vhf") == before
    assert ("(17 against 9), and REPLACE would take out" in question.text) == is_mixed_first
    club.mail(mixed)
    assert len(club.status["waiting"]) == 1 and entries_of(club, "vhf") == before
    club.mail(TWO)
    club.reply(question, "BOTH")
    assert (entries_of(club, "vhf"), club.status["waiting"]) == (whole, [])


@pytest.mark.parametrize(("separate", "whole"), [(True, BOTH), (False, {("DL1AAA", "ALL"): 17})])
@pytest.mark.parametrize("in_one_mail", [True, False])
def test_swapped_bands_that_both_come_again_need_no_answer(vhf, separate, whole, in_one_mail):
    club = vhf(separate=separate)
    club.mail(SAYS_TWO, band_log("DL1AAA", "2m", says="70cm"))
    for files in [(TWO, SEVENTY)] if in_one_mail else [(TWO,), (SEVENTY,)]:
        letters = club.mail(*files)
    assert {letter.kind for letter in letters} == {"accepted"}
    assert (entries_of(club, "vhf"), club.status["waiting"], club.health) == (whole, [], [])
