"""No mail or upload can hold up the others, whatever is in it."""

import os
import subprocess
import sys

import psutil
import pytest

from robot.api import check_file
from robot.formats.reader import Reader
from robot.intake import logs, tries
from robot.ledger import stored
from robot.opening import opener, worker
from robot.store import log_files
from tests.harness.club import address, kinds, only, to_entrants
from tests.harness.cup import CALLS, DAY, cup_log
from tests.harness.hostile import archive_of_documents
from tests.harness.imap import wait_until
from tests.harness.logs import CHAIR, mail
from tests.harness.writers import adi, packed

ANA, BOB = map(address, CALLS[:2])


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr(tries, "FIRST_SECONDS", 0.3)
    monkeypatch.setattr(opener, "SECONDS", 1.5)


def slow_mail(sender=ANA, **headers):
    return mail(sender, "My log", [("logs.zip", archive_of_documents())], **headers)


def test_a_slow_mail_is_set_aside_after_the_next_has_its_receipt(open_cup, hurried):
    club = open_cup()
    club.mail_logs(CALLS[:1])
    club.deliver(slow_mail())
    receipt, *others = club.mail_logs(CALLS[1:2])
    assert (receipt.kind, receipt.to) == ("accepted", BOB)
    answer, alert = only(others, "set-aside", ANA), only(others, "alert", CHAIR)
    assert "NOT accepted" in answer.first_line
    assert "stays in the contest" in answer.text
    for letter in (answer, alert):
        assert ("takes too long" in letter.text, "0.docx" in letter.text) == (True, True)
    assert f"add {ANA}" in alert.text
    assert "set aside: 1" in club.health[0]
    assert (to_entrants(club.run()), club.run_until("summary")[0].kind) == ([], "summary")
    assert "My log" in club.smtp.letters[-1].text


def test_a_restore_does_not_tell_an_entrant_again_that_his_mail_was_set_aside(open_cup, hurried):
    club = open_cup()
    backup = club.backup()
    club.deliver(slow_mail())
    assert to_entrants(club.mail_logs(CALLS[:1])) == [("accepted", ANA), ("set-aside", ANA)]
    club.restore(backup)
    assert to_entrants(club.run() + club.wait(hours=1)) == []


def test_a_hold_is_obeyed_whatever_is_attached(cup, hurried):
    (answer,) = cup.reply(cup.openings[0], "hold", files=[archive_of_documents()])
    assert (answer.first_line, cup.status["held"]) == ("Done.", True)


def test_an_appeal_is_numbered_even_if_its_attachment_cannot_be_unpacked(cup, monkeypatch):
    results = only(cup.run_until("unofficial"), "unofficial", ANA)
    monkeypatch.setattr(opener, "MEMORY", 70 << 20)
    letters = cup.reply(results, "I appeal against line 5.", files=[packed({"x": bytes(90 << 20)})])
    assert cup.status["appeals"] == [{"number": 1, "call": CALLS[0], "open": True}]
    assert only(letters, "set-aside").first_line.startswith("Your appeal is received, but")
    assert "against line 5" in only(letters, "alert").text


def test_a_mail_that_needs_too_much_memory_is_set_aside(open_cup, monkeypatch):
    monkeypatch.setattr(opener, "MEMORY", 70 << 20)
    letters = open_cup().send(ANA, "My log", [("log.zip", packed({"log": bytes(90 << 20)}))])
    assert "more memory" in only(letters, "set-aside").text


def test_a_machines_mail_is_set_aside_unanswered(open_cup, hurried):
    club = open_cup()
    club.deliver(slow_mail(Auto_Submitted="auto-generated"))
    assert "The sender has had no answer" in only(letters := club.run(), "alert").text
    assert len(letters) == 1


def test_a_mail_that_only_misses_the_quick_try_is_entered_before_its_senders_next(
    open_cup, monkeypatch
):
    monkeypatch.setattr(tries, "FIRST_SECONDS", -1)
    club = open_cup()
    club.deliver(mail(ANA, CALLS[0], [cup_log(CALLS[0], category="A")]))
    letters = club.send(ANA, CALLS[0], [cup_log(CALLS[0], category="B")])
    assert ["It replaces" in letter.text for letter in letters] == [False, True]
    assert (club.entries[0][:2], club.health) == ((CALLS[0], "B"), [])


def test_a_mail_under_which_the_robot_dies_is_tried_last_and_then_set_aside(open_cup, monkeypatch):
    def dying(ledger, post, origin, *rest):
        if origin.sender == ANA:
            raise SystemExit
        return enter(ledger, post, origin, *rest)

    club, enter, deaths = open_cup(), logs.enter, 0
    monkeypatch.setattr(logs, "enter", dying)
    for call in CALLS[:2]:
        club.deliver(mail(address(call), call, [cup_log(call)]))
    while deaths < 9:
        try:
            letters = club.run()
            break
        except SystemExit:
            deaths += 1
            club.restart()
    assert (deaths, letters[0].to) == (tries.MOST_TRIES, BOB)
    assert kinds(letters) == [("accepted", BOB), ("alert", CHAIR), ("set-aside", ANA)]
    monkeypatch.undo()
    club.decide("retry")
    assert kinds(club.run()) == [("accepted", ANA)]


@pytest.mark.parametrize("trouble", ["disk", "worker"])
def test_the_machines_trouble_costs_a_mail_no_try(open_cup, monkeypatch, trouble):
    def full(*_):
        raise OSError("No space left on device")

    club = open_cup()
    if trouble == "disk":
        monkeypatch.setattr(logs, "enter", full)
    else:
        monkeypatch.setattr(worker, "_idle", [])
        monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert club.mail_logs(CALLS[:1], troubles=1) == []
    for _ in range(tries.MOST_TRIES):
        club.run(troubles=1)
    monkeypatch.undo()
    assert kinds(club.run()) == [("accepted", ANA)]


def test_a_worker_that_dies_is_replaced():
    dying = opener.Opener()
    assert (dying.run(os.abort), dying.overrun.code) == (None, "reader_stopped")
    psutil.Process(first := opener.Opener().run(os.getpid)).kill()
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)  # until its last thread has ended
    assert opener.Opener().run(os.getpid) not in (None, first)


def test_a_worker_ends_with_its_parent():
    parent = "import os; from robot.opening.opener import Opener;"
    parent += "print(Opener().run(os.getpid), flush=True); os._exit(0)"
    pid = int(subprocess.check_output([sys.executable, "-c", parent]))

    def has_ended():
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_until(has_ended)


def test_check_keeps_to_the_budget_too(tmp_path, hurried):
    (tmp_path / "logs.zip").write_bytes(archive_of_documents())
    assert check_file(tmp_path / "logs.zip")["problems"][0]["code"] == "too_slow"


def logbook(others=0):
    def qso(day, call):
        times = {"QSO_DATE": f"{day:%Y%m%d}", "TIME_ON": "1701", "FREQ": "3.52", "MODE": "CW"}
        sides = {"RST_SENT": "599", "STX": 1, "RST_RCVD": "599", "SRX": 1, "NOTES": "n" * 500}
        return {"STATION_CALLSIGN": CALLS[0], "CALL": call, "MY_NAME": "Ana Secret"} | times | sides

    return adi(qso(DAY, CALLS[1]), *[qso(DAY.replace(year=2001), "G0AAA")] * others)


def test_a_whole_logbook_is_converted_once_and_kept_as_it_came(open_cup, monkeypatch):
    club, data = open_cup(), logbook(others=12_000)
    (receipt,) = club.send(ANA, f"{CALLS[0]} A", [("all.zip", packed({"all.adi": data}))])
    assert (receipt.kind, log_files.data_of(club.robot.store, 1)) == ("accepted", data)
    monkeypatch.setattr(stored, "_in_a_worker", None)
    monkeypatch.setattr(Reader, "read", None)
    assert only(club.run_until("official"), "official", ANA)


def test_a_conversion_follows_the_rules_and_is_erased_with_its_file(open_cup, file):
    club = open_cup()
    club.send(ANA, f"{CALLS[0]} A", [logbook()])
    store, (version,) = club.robot.store, club.dossier.versions
    file.write_text(f"convert = false\n{file.read_text()}")
    other = club.robot.read(club.robot.listed_files())[0].contest
    assert len(stored.read_version(store, club.contest, version).qsos) == 1
    assert len(stored.read_version(store, other, version).qsos) == 0
    log_files.replace(store, version.id, b"")
    assert store.value("SELECT count(*) FROM conversions") == 0
