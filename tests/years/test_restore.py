"""Mail that is read again after a restore does no new harm."""

import pytest

from robot.cli import main
from robot.web.upload import Form, upload
from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import CHAIR

ANA = address(CALLS[0])
with_and_without_the_database = pytest.mark.parametrize("is_lost", [False, True])


def decided(club):
    return [(d.verb, d.station) for d in club.dossier.decisions if d.id > 0]


def restore(club, backup, is_lost):
    if is_lost:
        club.close()
        for path in club.robot.settings.data.glob("robot.sqlite3*"):
            path.unlink()
    club.restore(backup)
    return club.run()


@with_and_without_the_database
@pytest.mark.parametrize("by_mail", [False, True])
def test_a_hold_survives_a_change_of_keys_before_it(cup, is_lost, by_mail):
    backup = cup.backup()
    letters = (
        cup.reply(cup.openings[0], "new-keys") if by_mail else cup.decide("new-keys") and cup.run()
    )
    cup.reply(only(letters, "opening"), "hold")
    restore(cup, backup, is_lost)
    assert cup.dossier.held and to_entrants(cup.wait(days=20)) == []


def test_keys_that_were_changed_stay_changed(cup):
    backup = cup.backup()
    cup.decide("new-keys")
    opening = only(cup.run(), "opening")
    restore(cup, backup, False)
    assert kinds(cup.reply(cup.openings[0], "hold")) == [("refused", CHAIR)]
    assert cup.reply(opening, "hold")[0].first_line == "Done."


@with_and_without_the_database
@pytest.mark.parametrize("undo", ["undo", "undo 2"])
def test_an_undo_takes_back_no_other_decision(cup, is_lost, undo):
    cup.decide("disqualify DL1AAA because of splatter")
    backup = cup.backup()
    cup.decide("unrank OK2BBB")  # typed at the machine, and so lost
    cup.reply(cup.openings[0], undo)
    cup.reply(cup.openings[0], "name HA3CCC Bela")
    letters = restore(cup, backup, is_lost)
    assert decided(cup) == [("disqualify", "DL1AAA"), ("name", "HA3CCC")]
    assert to_entrants(letters) == [] and cup.dossier.held


def test_an_undo_follows_its_decision_to_another_number(cup):
    backup = cup.backup()
    cup.decide("unrank OK2BBB")
    for command in ("withdraw DL1AAA", "unrank HA3CCC", "undo 2"):
        cup.reply(cup.openings[0], command)
    assert to_entrants(restore(cup, backup, False)) == []
    assert decided(cup) == [("unrank", "HA3CCC")]


def test_what_could_not_be_repeated_tells_no_entrant_until_a_person_has_looked(cup):
    backup = cup.backup()
    for command in ("withdraw DL1AAA", "undo"):
        cup.reply(cup.openings[0], command)
    letters = restore(cup, backup, True)
    assert to_entrants(letters) == [] and "could not repeat" in letters[-1].first_line
    assert "could not bring everything back" in cup.health[0]
    assert to_entrants(cup.reply(letters[-1], "undo 1\nresume")) == []
    assert (len(cup.entries), cup.health) == (5, [])


@with_and_without_the_database
def test_only_what_had_its_yes_is_done_again(cup, is_lost):
    backup = cup.backup()
    cup.reply(cup.openings[0], "OK2BBB van plasmana")
    cup.reply(cup.reply(cup.openings[0], "DL1AAA van plasmana")[0], "da")
    restore(cup, backup, is_lost)
    assert (decided(cup), cup.dossier.held) == ([] if is_lost else [("unrank", "DL1AAA")], is_lost)


@with_and_without_the_database
@pytest.mark.parametrize("in_the_backup", [False, True])
def test_an_erased_person_stays_erased(open_cup, is_lost, in_the_backup):
    club = open_cup()
    club.mail_logs(CALLS[1:])
    backup = club.backup()
    (receipt,) = club.send(ANA, "DL1AAA", [cup_log("DL1AAA", name="Zvezdana")])
    backup = club.backup("later") if in_the_backup else backup
    club.reply(receipt, "I appeal, says Zvezdana")
    assert main(["erase", "--call", "DL1AAA", "--yes", "--config", str(club.config)]) == 0
    letters = restore(club, backup, is_lost) + club.run_until("official")
    assert ANA not in [letter.to for letter in letters] and len(club.entries) == 5
    left = club.backup("last").read_bytes()
    assert b"Zvezdana" not in left and ANA.encode() not in left


def test_a_decision_that_the_backup_lacks_is_named_and_moves_nothing(cup):
    cup.run_until("official")
    backup, page = cup.backup(), cup.robot.settings.site / cup.contest.id / "official.csv"
    cup.decide("disqualify DL1AAA because of splatter")
    cup.run()
    corrected = page.read_text()
    (alert,) = restore(cup, backup, False)
    assert "lacks some decisions" in alert.first_line and "disqualify DL1AAA" in alert.text
    assert page.read_text() == corrected and "is held" in cup.health[0]
    cup.reply(alert, "disqualify DL1AAA because of splatter\nresume")
    assert page.read_text() == corrected and cup.health == []


def test_a_withdrawal_that_the_backup_lacks_brings_no_receipt(cup):
    backup = cup.backup()
    cup.decide("withdraw DL1AAA")
    cup.run()
    assert kinds(restore(cup, backup, False)) == [("alert", CHAIR)]
    assert to_entrants(cup.wait(days=20)) == []


@with_and_without_the_database
def test_a_corrected_log_of_an_erased_person_stays_the_entry(cup, is_lost):
    cup.send(ANA, "DL1AAA", [cup_log("DL1AAA", qsos=2)])
    backup = cup.backup()
    cup.send(ANA, "DL1AAA", [cup_log("DL1AAA", qsos=4)])
    assert main(["erase", "--call", "DL1AAA", "--yes", "--config", str(cup.config)]) == 0
    assert restore(cup, backup, is_lost) == []
    assert cup.dossier.roster.entries["DL1AAA", ""].version.qsos == 4


def test_an_upload_that_the_backup_lacks_is_named_and_holds_the_results(cup):
    def uploads(call):
        form = Form(
            "", address(call), "", "my.log", cup_log(CALLS[0]).replace(CALLS[0], call).encode()
        )
        upload(cup.robot.ledger, cup.robot.post, cup.contest, form, "en", cup.clock())
        cup.run()

    uploads("G1KEPT")
    backup = cup.backup()
    uploads("G2LOST")
    alert = only(restore(cup, backup, False), "alert")
    assert "G2LOST: g2lost@example.org" in alert.text and "G1KEPT" not in alert.text
    assert to_entrants(cup.wait(days=20)) == [] and "is held" in cup.health[0]


def test_logs_and_appeals_that_have_left_the_mailbox_outlive_a_restore(open_cup, account):
    club = open_cup()
    club.mail_logs(CALLS[:2])
    backup = club.backup()
    club.mail_logs(CALLS[2:])
    club.reply(only(club.run_until("unofficial"), "unofficial", ANA), "I appeal: line 5 is right.")
    entries = club.entries
    account.client.select_folder("INBOX")
    account.client.delete_messages(account.client.search())
    account.client.expunge()
    assert to_entrants(restore(club, backup, False)) == []
    assert (club.entries, len(entries), len(club.dossier.open_appeals)) == (entries, 5, 1)
