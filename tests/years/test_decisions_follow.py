"""A decision follows its QSO or its entry, and the committee is told when that is gone."""

from datetime import timedelta

import pytest

from robot.ledger.keys import committee_key
from robot.ledger.moves import checked
from robot.web.upload import Form, upload
from tests.harness.club import address, kinds, only, receipt_code, to_entrants
from tests.harness.league import (
    ROUNDS,
    VHF_DAY,
    band_log,
    entries_of,
    logbook,
    night,
    round_log,
    write_round,
    write_vhf,
)
from tests.harness.logs import CHAIR, mail

ANA = address("DL1AAA")


@pytest.fixture
def round_one(open_club, tmp_path):
    return open_club(write_round(tmp_path / "contests", 1), now=night(ROUNDS[1]))


def voided(club):
    entries = checked(club.robot.ledger.read_logs(), club.dossier).entries
    lines = (line for entry in entries for line in entry.lines if line.verdict == "void")
    return [(line.qso.band, line.qso.call) for line in lines]


def alerts(letters):
    return [letter.text for letter in letters if letter.kind == "alert"]


@pytest.mark.parametrize(
    ("corrected", "now"),
    [
        (round_log("DL1AAA", 1, without=["OK2BBB"]), "HA3CCC"),
        (round_log("DL1AAA", 1, late_by=1), "HA3CCC"),
        (round_log("DL1AAA", 1).replace("HA3CCC", "HA3CCD"), "HA3CCD"),
        (round_log("DL1AAA", 1).replace("HA3CCC 599 010", "HA3CCC 579 011"), "HA3CCC"),
        (round_log("DL1AAA", 1).replace(" 1703 ", " 1750 "), "HA3CCC"),
        (round_log("DL1AAA", 1, own_call="DL1AAB"), "HA3CCC"),
        (round_log("DL1AAA", 1, own_call="DL1AAB", late_by=20), "HA3CCC"),
        (logbook("DL1AAA", [1], more=[("1700", "G1AAA")]), "HA3CCC"),
    ],
)
def test_a_void_follows_its_qso_into_a_corrected_log(round_one, corrected, now):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    club.decide("void DL1AAA 6")
    assert kinds(club.send(ANA, "A", [corrected])) == [("accepted", ANA)]
    assert (voided(club), club.status["lapsed"]) == ([("80m", now)], [])


def test_the_committee_is_told_once_when_the_qso_is_gone(round_one):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    club.decide("void DL1AAA 6")
    (alert,) = alerts(club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=["HA3CCC"])]))
    assert "The QSO of DL1AAA with HA3CCC at 17:03 UTC is void." in alert
    assert (voided(club), club.status["lapsed"], club.wait(days=1)) == ([], [1], [])
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    assert (voided(club), club.status["lapsed"]) == ([("80m", "HA3CCC")], [])
    assert len(alerts(club.send(ANA, "A", [round_log("DL1AAA", 1, without=["HA3CCC"])]))) == 1


def test_a_void_stays_on_its_qso_when_the_contests_hours_are_mended(round_one, tmp_path):
    club = round_one
    club.send(ANA, "DL1AAA A", [logbook("DL1AAA", [1], more=[("1631", "G1AAA")])])
    club.decide("void DL1AAA 17:03")
    write_round(tmp_path / "contests", 1, start="16:30")
    club.run()
    assert (club.entries[0][3], voided(club)) == (10, [("80m", "HA3CCC")])


def test_a_void_stays_on_its_band_when_others_are_added_and_corrected(open_club, tmp_path):
    club = open_club(write_vhf(tmp_path / "contests", separate=False), now=night(VHF_DAY))
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "2m")])
    club.decide("void DL1AAA 10")
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm")])
    assert voided(club) == [("2m", "HA3CCC")]
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "2m", without=["OK2BBB"])])
    assert voided(club) == [("2m", "HA3CCC")]
    assert club.decide("void DL1AAA 15:05").repeated
    report = only(club.run_until("unofficial"), "unofficial").files["DL1AAA.txt"].decode()
    assert "The QSO of DL1AAA with HA3CCC at 15:05 UTC is void." in report


def test_a_command_means_the_log_that_was_in_when_it_was_written(round_one):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    key = committee_key(club.robot.store, "round1", CHAIR)
    club.deliver(mail(CHAIR, f"Re: [{key}]", body="void DL1AAA 6"))
    club.clock.now += timedelta(minutes=5)
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=["OK2BBB"])])
    assert voided(club) == [("80m", "HA3CCC")]


@pytest.mark.parametrize(("late_by", "told"), [(9, 0), (0, 1)])
def test_a_shift_ends_when_the_entrant_mends_the_times_himself(round_one, late_by, told):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, late_by=9)])
    club.decide("shift DL1AAA -9")
    letters = club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, None, ["F1XA"], late_by)])
    (entry,) = club.robot.ledger.read_logs().entries(club.dossier)
    assert (entry.log.qsos[0].minute % 60, len(alerts(letters))) == (2, told)


def test_a_corrected_call_keeps_its_disqualification_and_frees_the_other_station(round_one):
    club = round_one
    club.send(ANA, "OK2BBB A", [round_log("DL1AAA", 1, own_call="OK2BBB")])
    club.decide("disqualify OK2BBB because of splatter")
    club.decide("name OK2BBB Ana Anić")
    club.send(address("OK2BBB"), "OK2BBB A", [round_log("OK2BBB", 1)])
    told = alerts(club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)]))
    assert ["about OK2BBB now applies to DL1AAA" in text for text in told] == [True, True]
    entries = club.dossier.roster.entries.values()
    assert {s.version.call: (s.status, s.name) for s in entries} == {
        "DL1AAA": ("disqualified", "Ana Anić"),
        "OK2BBB": ("accepted", "Ana"),
    }


@pytest.mark.parametrize("edit", [{"codes": "ZABCDE", "more": {"Z": "2m"}}, {"codes": "EDCBA"}])
def test_a_decision_outlives_a_new_list_of_categories(open_club, tmp_path, edit):
    club = open_club(write_vhf(tmp_path / "contests"), now=night(VHF_DAY))
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "2m"), band_log("DL1AAA", "70cm")])
    assert club.decide("checklog DL1AAA").refused[0][1].details["names"] == ["DL1AAA_B", "DL1AAA_D"]
    club.decide("checklog DL1AAA_B")
    club.decide("category DL1AAA C")
    club.run_until("official")
    write_vhf(tmp_path / "contests", **edit)
    letters = club.run()
    assert "No score or place moved" in only(letters, "changes").text
    assert (to_entrants(letters), club.health, club.next_step) == ([], [], None)
    assert entries_of(club, "vhf") == {("DL1AAA", "CHECKLOG"): 9, ("DL1AAA", "C"): 9}


def test_a_category_does_not_follow_its_log_to_another_band(open_club, tmp_path):
    club = open_club(write_vhf(tmp_path / "contests"), now=night(VHF_DAY))
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm", says="2m")])
    club.decide("category DL1AAA A")
    club.decide("void DL1AAA 10")
    (alert,) = alerts(club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm")]))
    assert "DL1AAA is in category A." in alert
    assert (entries_of(club, "vhf"), voided(club)) == ({("DL1AAA", "D"): 9}, [("70cm", "HA3CCC")])


def test_a_withdrawal_covers_a_mail_that_had_come_and_was_found_later(round_one):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    club.wait(hours=1)
    club.decide("withdraw DL1AAA")
    earlier = club.clock.now - timedelta(minutes=5)
    club.deliver(mail(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=["F1XA"])]), earlier)
    assert (alerts(club.run()), club.entries) == ([], [])


def test_a_decision_goes_back_when_the_correction_that_it_names_is_put_in_doubt(
    open_club, tmp_path
):
    club = open_club(write_vhf(tmp_path / "contests"), now=night(VHF_DAY))
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm")])
    club.wait(hours=1)
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm", says="2m")])
    club.decide("void DL1AAA 10")
    club.decide("checklog DL1AAA")
    earlier = club.clock.now - timedelta(minutes=5)
    club.deliver(mail(ANA, "DL1AAA", [band_log("DL1AAA", "2m")]), earlier)
    club.run()
    assert entries_of(club, "vhf") == {("DL1AAA", "B"): 9, ("DL1AAA", "CHECKLOG"): 9}
    assert (voided(club), club.status["lapsed"]) == ([("70cm", "HA3CCC")], [])


def test_a_decision_goes_back_when_the_admission_of_a_correction_is_undone(round_one):
    club = round_one
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    club.run_until("unofficial")
    club.reply(club.openings[0], "add " + ANA, files=[round_log("DL1AAA", 1, own_call="DL1AAB")])
    club.decide("void DL1AAB 6")
    club.decide("undo 1")
    assert [entry[0] for entry in club.entries] == ["DL1AAA"]
    assert (voided(club), club.status["lapsed"]) == ([("80m", "HA3CCC")], [])


def test_the_committee_is_told_what_its_withdrawal_takes_with_it(round_one):
    club = round_one
    club.send(ANA, "DL1AAB A", [round_log("DL1AAA", 1, own_call="DL1AAB")])
    club.decide("disqualify DL1AAB because of splatter")
    club.decide("void DL1AAB 6")
    club.send("work@example.org", "DL1AAA A", [round_log("DL1AAA", 1)])
    club.decide("withdraw DL1AAB")
    (alert,) = alerts(club.run())
    assert "DL1AAB is disqualified" in alert and "at 17:03 UTC is void" in alert
    club.decide("undo 1")
    assert (alerts(club.run()), club.status["lapsed"]) == ([], [2])


def test_an_address_stays_with_the_station_whose_call_was_taken(round_one):
    club, bob = round_one, address("OK2BBB")
    club.send(ANA, "OK2BBB A", [round_log("DL1AAA", 1, own_call="OK2BBB")])
    club.send(bob, "OK2BBB A", [round_log("OK2BBB", 1)])
    club.decide(f"address OK2BBB {bob}")
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    addresses = {entry["call"]: entry["address"] for entry in club.status["entries"]}
    assert addresses == {"DL1AAA": ANA, "OK2BBB": bob}


def uploads(club, own_call):
    club.clock.now += timedelta(minutes=1)
    form = Form("A", ANA, "", "my.log", round_log("DL1AAA", 1, own_call).encode())
    upload(club.robot.ledger, club.robot.post, club.contest, form, "en", club.clock())
    return club.run()


@pytest.mark.parametrize("by", ["code", "consent", "admit"])
def test_a_call_that_is_corrected_on_the_form_makes_no_second_entry(round_one, tmp_path, by):
    club = round_one
    code = receipt_code(only(uploads(club, "DL1AAB"), "accepted"))
    club.decide("unrank DL1AAB")
    letters = uploads(club, "DL1AAA")
    assert "same QSOs under the call DL1AAB" in only(letters, "held", ANA).first_line
    write_round(tmp_path / "contests", 1, codes="BA")  # which has every log judged again
    assert (to_entrants(club.run()), [entry[0] for entry in club.entries]) == ([], ["DL1AAB"])
    kind, text = {
        "code": ("held", code),
        "consent": ("consent", "YES"),
        "admit": ("digest", "admit DL1AAA"),
    }[by]
    letters += club.wait(days=1)
    assert only(club.reply(only(letters, kind), text), "accepted", ANA)
    (entry,) = club.dossier.roster.entries.values()
    assert (entry.version.call, entry.unranked) == ("DL1AAA", True)


def test_a_call_is_corrected_from_the_address_that_the_committee_gave(round_one, tmp_path):
    club = round_one
    club.send("secretary@example.org", "A", [round_log("DL1AAA", 1, own_call="DL1AAB")])
    club.decide(f"address DL1AAB {ANA}")
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    assert club.entries == [("DL1AAA", "A", "accepted", 9)]
    write_round(tmp_path / "contests", 1, codes="BA")
    assert (to_entrants(club.run()), len(club.entries), club.status["lapsed"]) == ([], 1, [])


@pytest.mark.parametrize(("lacking", "after"), [("OK2BBB", [("80m", "HA3CCC")]), ("HA3CCC", [])])
def test_a_void_that_is_read_again_after_a_restore_hits_no_other_qso(round_one, lacking, after):
    club, whole = round_one, round_log("DL1AAA", 1).encode()
    (receipt,) = club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=[lacking])])
    backup, form = club.backup(), Form("A", ANA, receipt_code(receipt), "my.log", whole)
    club.wait(minutes=1)
    upload(club.robot.ledger, club.robot.post, club.contest, form, "en", club.clock())
    club.reply(club.openings[0], "void DL1AAA 6")
    assert voided(club) == [("80m", "HA3CCC")]
    club.restore(backup)
    letters = club.run()
    assert voided(club) == after
    assert any("could not repeat" in letter.first_line for letter in letters) == (not after)


def test_a_lapsed_shift_names_its_band(open_club, tmp_path):
    club = open_club(write_vhf(tmp_path / "contests"), now=night(VHF_DAY))
    club.send(ANA, "DL1AAA", [band_log("DL1AAA", band, late_by=9) for band in ("2m", "70cm")])
    club.decide("shift DL1AAA_B -9")
    club.decide("shift DL1AAA_D -9")
    (alert,) = alerts(club.send(ANA, "DL1AAA", [band_log("DL1AAA", "70cm")]))
    assert "DL1AAA (D)" in alert and "(B)" not in alert


def test_a_few_forgotten_qsos_do_not_replace_the_log(round_one):
    club, forgotten = round_one, ["F1XA", "F1XB"]
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=forgotten)])
    rest = ["OK2BBB", "HA3CCC", "SP4DDD", "F1XC", "F1XD", "F1XE", "F1XF"]
    (question,) = club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1, without=rest)])
    assert "(7 against 2)" in question.text and "one file with all of them" in question.text
    assert club.entries[0][3] == 7
    club.send(ANA, "DL1AAA A", [round_log("DL1AAA", 1)])
    assert (club.entries[0][3], club.status["waiting"]) == (9, [])
