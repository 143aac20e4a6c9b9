"""A wrong own call, `withdraw`, and erasing one person."""

import pytest

from robot.cli import main
from tests.harness.club import address, kinds, only, receipt_code, to_entrants
from tests.harness.cup import CALLS, cup_log
from tests.harness.logs import mail

ANA = address("DL1AAA")


def send(club, own_call, sender=ANA, body="73", **log):
    return club.send(sender, own_call, [cup_log("DL1AAA", own_call=own_call, **log)], body)


def calls(club):
    return [entry[0] for entry in club.entries]


def test_a_corrected_call_replaces_the_log_and_says_so(open_cup):
    club = open_cup()
    send(club, "DL1AAB", qsos=8)
    (receipt,) = send(club, "DL1AAA")
    assert "same QSOs as your log under the call DL1AAB, and replaces" in receipt.first_line
    assert (calls(club), club.status["waiting"]) == (["DL1AAA"], [])
    assert "under the call DL1AAA" in send(club, "DL1AAB")[0].first_line
    assert calls(club) == ["DL1AAB"]


def test_the_station_whose_call_was_taken_gets_its_entry(open_cup):
    club = open_cup()
    send(club, "OK2BBB")
    assert only(club.mail_logs(["OK2BBB"]), "held")
    letters = send(club, "DL1AAA")
    assert to_entrants(letters) == [("accepted", ANA), ("accepted", address("OK2BBB"))]
    assert "It replaces" not in only(letters, "accepted", address("OK2BBB")).text
    assert [(entry[0], entry[3]) for entry in club.entries] == [("DL1AAA", 9), ("OK2BBB", 8)]


def test_the_receipt_code_proves_it_from_another_address(open_cup):
    club = open_cup()
    code = receipt_code(send(club, "DL1AAB")[0])
    send(club, "DL1AAA", "new@example.org", body=code)
    assert calls(club) == ["DL1AAA"]


def test_one_sender_may_have_several_stations(open_cup):
    club = open_cup()
    for call in CALLS:
        club.send(ANA, call, [cup_log(call)])
    assert calls(club) == sorted(CALLS)


def test_a_late_correction_of_the_call_is_for_the_committee(open_cup):
    club = open_cup()
    send(club, "DL1AAB")
    club.run_until("summary")
    letters = send(club, "DL1AAA")
    assert (kinds(letters), calls(club)) == ([("checklog", ANA)], ["DL1AAB"])
    assert to_entrants(club.reply(club.digest(), "admit DL1AAA")) == [("accepted", ANA)]
    assert calls(club) == ["DL1AAA"]


def test_the_same_log_from_another_sender_is_a_finding(cup):
    send(cup, "DL9ZZZ", "other@example.org")
    preview = only(cup.run_until("preview of unofficial"), "preview")
    assert "DL1AAA and DL9ZZZ have nearly the same QSOs" in preview.text


def test_withdraw_undo_and_a_new_log(cup):
    send(cup, "DL1AAA")
    letters = cup.reply(cup.openings[0], "withdraw DL1AAA because she asked")
    assert to_entrants(letters) == [("withdrawn", ANA)]
    assert "committee has withdrawn it" in only(letters, "withdrawn").first_line
    assert ("DL1AAA" in calls(cup), cup.status["waiting"]) == (False, [])
    assert cup.decide("withdraw DL1AAA").repeated
    assert to_entrants(cup.reply(cup.openings[0], "undo")) == [("accepted", ANA)]
    cup.decide("povuci DL1AAA")
    letters = send(cup, "DL1AAA")
    assert [letter.kind for letter in letters if letter.to == ANA] == ["withdrawn", "accepted"]
    assert "A new one has come" in cup.digest().text


def test_erasing_one_person_keeps_everybodys_score(open_cup):
    club = open_cup()
    private = {"name": "Zvezdana", "extra": "ADDRESS: Tajna 7\nSOAPBOX: secret"}
    receipt = club.send("zvezda@example.org", "DL1AAA", [cup_log("DL1AAA", **private)])[0]
    club.reply(receipt, "Call me, Zvezdana")
    club.mail_logs(CALLS[1:])
    club.reply(club.openings[0], "name DL1AAA Zvezdana Z\nvoid DL1AAA 6")
    club.run_until("official")
    data, erase = club.robot.settings.data, ["erase", "--config", str(club.config), "--call"]
    results = (data / "site/cup/official.csv").read_bytes()
    assert (main([*erase, "DL1AAA"]), main([*erase, "DL9ZZZ", "--yes"])) == (2, 2)
    assert main([*erase, "dl1aaa", "--yes"]) == 0
    left = b"".join(path.read_bytes() for path in data.rglob("*") if path.is_file())
    assert [word for word in (b"Zvezdana", b"Tajna", b"zvezda@", b"secret\n") if word in left] == []
    assert [path.stem for path in data.glob("site/cup/diplomas/[DH]*")] == ["HA3CCC"]
    assert club.run() == []
    club.decide("name OK2BBB Bob")
    assert to_entrants(club.run()) == [("correction", address("OK2BBB"))]
    assert (data / "site/cup/official.csv").read_bytes() == results


@pytest.mark.parametrize(
    "who", [("--call", "DL1AAA"), ("--address", ANA), ("--address", "other@example.org")]
)
@pytest.mark.parametrize("readdressed", [False, True])
def test_erasing_lets_no_held_log_in(cup, who, readdressed):
    if readdressed:
        cup.decide(f"address DL1AAA {ANA.replace('@', '.new@')}")
    cup.send("other@example.org", "DL1AAA", [cup_log("DL1AAA", qsos=2, name="Stranac")])
    cup.run_until("official")
    before = cup.entries, cup.dossier.checksum
    assert main(["erase", *who, "--yes", "--config", str(cup.config)]) == 0
    assert (cup.run(), (cup.entries, cup.dossier.checksum)) == ([], before)
    assert b"Stranac" not in cup.backup().read_bytes()
    is_reachable = bool(cup.status["entries"][0]["address"])
    assert is_reachable == (who[1] == "other@example.org")


def test_other_mail_is_not_listed_and_is_dropped(cup):
    def traces(path):
        files = [path] if path.is_file() else [p for p in path.rglob("*") if p.is_file()]
        stored = b"".join(file.read_bytes() for file in files)
        return [word for word in (b"Statement", b"Balance", b"bank@", b"Picnic") if word in stored]

    cup.deliver(mail("bank@example.org", "Statement 42", [("s.pdf", b"%PDF")], "Balance " * 3000))
    cup.deliver(mail("member@example.org", "Picnic at YU1XYZ's place on Friday"))
    summary = only(cup.run_until("summary"), "summary")
    assert ("Statement" in summary.text, "Picnic" in summary.text) == (False, False)
    data = cup.robot.settings.data
    assert (len(traces(data)), traces(cup.backup())) == (4, [])
    cup.wait(days=26)
    assert traces(data) == []
    cup.robot.store.execute("DELETE FROM cursors")
    cup.run()
    assert traces(data) == []


def test_a_call_and_the_hours_may_be_put_right_at_once(open_cup, file):
    club = open_cup()
    file.write_text(file.read_text().replace("17:59", "18:59"))
    club.run()
    send(club, "DL1AAB", hour=18)
    send(club, "DL1AAA")
    assert calls(club) == ["DL1AAA"]


def test_erasing_a_call_follows_its_correction_and_names_an_address_that_stays(cup, capsys):
    send(cup, "DL1AAX")
    erase = ["erase", "--config", str(cup.config), "--call"]
    cup.send(address("OK2BBB"), "OK9ZZZ", [cup_log("OM5EEE", own_call="OK9ZZZ")])
    assert main([*erase, "OK2BBB"]) == 2
    assert "ok2bbb@example.org also sent a log under another call" in capsys.readouterr().err
    assert main([*erase, "DL1AAA", "--yes"]) == 0
    assert ANA not in [letter.to for letter in cup.run_until("official")]


@pytest.mark.parametrize("slip", ["DL1AAB", "DK1AAA", "DL1AA", "DLA1AA", "DL11AAA"])
def test_a_call_that_is_corrected_from_another_address_is_told(open_cup, slip):
    club = open_cup()
    code = receipt_code(only(send(club, slip), "accepted"))
    club.decide(f"disqualify {slip} because of splatter")
    letters = send(club, "DL1AAA", "work@example.org")
    assert f"also stand under the call {slip}" in only(letters, "accepted").first_line
    told = club.digest().text
    assert f"withdraw {slip}" in told and f"{slip} is disqualified" in told
    (receipt,) = send(club, "DL1AAA", "work@example.org", body=code)
    assert "also stand" not in receipt.text
    assert club.entries == [("DL1AAA", club.entries[0][1], "disqualified", 9)]
