"""Several files of one station, converted files, and quoted logs, by mail and in a folder."""

import csv

from robot.api import score_folder
from robot.cli import main
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.moves import table
from robot.store import facts
from robot.web.upload import Form, upload
from tests.harness.club import only
from tests.harness.logs import CHAIR, cabrillo
from tests.harness.writers import adi, packed, xlsx

FIRST = ["1701 599 001 DL2BBB 599 004", "1712 599 002 OK3CCC 599 M07"]
SECOND = ["1735 599 003 DL2BBB 599 011", "1740 599 004 OK3CCC 599 M07"]
TABLE = [
    ["Vreme", "Znak", "Poslato", "Primljeno"],
    [1701, "DL2BBB", "599 001", "599 004"],
    [1712, "OK3CCC", "599 002", "599 XX"],
]
RECORD = {"CALL": "DL2BBB", "QSO_DATE": "20130315", "TIME_ON": "1701", "BAND": "80m", "MODE": "CW"}
RECORD |= {"RST_SENT": 599, "STX": 1, "RST_RCVD": 599, "SRX": 4}


def attached(letter):
    (part,) = letter.message.iter_attachments()
    return part.get_payload(decode=True).decode().splitlines()


def qsos(club):
    return [entry["qsos"] for entry in club.status["entries"]]


def test_two_files_in_one_mail_are_one_entry_with_one_receipt(club):
    files = [("1.log", cabrillo(qsos=FIRST)), ("2.log", cabrillo(qsos=SECOND))]
    (receipt,) = club.send(files=files)
    assert (receipt.kind, qsos(club)) == ("accepted", [4])
    assert "We joined your files" in receipt.text and "replaces" not in receipt.text
    line = next(n for n, text in enumerate(attached(receipt), 1) if " 1740 " in text)
    club.decide(f"void DL1AAA {line}")
    club.run_until("official")
    store, publication = club.robot.store, club.dossier.published("official")
    (sheet,) = facts.sheets_of(store, publication.id, "DL1AAA")
    assert [x.text for x in sheet.report.losses if x.verdict == "void"] == [
        attached(receipt)[line - 1]
    ]
    assert (club.robot.settings.site / club.contest.id / "logs/DL1AAA.txt").read_text().count(
        "QSO:"
    ) == 4


def test_a_later_file_adds_a_period_or_replaces_its_own(club):
    club.enter(qsos=FIRST)
    club.enter(qsos=SECOND)
    assert qsos(club) == [4]
    club.enter(qsos=[*FIRST, "1720 599 009 S51DDD 599 001"])
    assert qsos(club) == [5]
    club.enter(qsos=[FIRST[0], SECOND[0]])
    assert qsos(club) == [2]


def test_the_same_qsos_an_hour_earlier_are_a_correction(club):
    club.enter(qsos=[line.replace("17", "18", 1) for line in FIRST])
    club.enter(qsos=FIRST)
    assert qsos(club) == [2]


def test_a_strangers_file_is_not_joined_and_sees_nothing(club):
    club.enter(qsos=FIRST)
    held = only(club.send("other@example.org", files=[cabrillo(qsos=SECOND)]), "held")
    assert (qsos(club), list(held.message.iter_attachments())) == ([2], [])


def test_files_that_name_different_categories_are_asked_about(open_club):
    club = open_club("sumadija-kup-2015")
    phone = [f"3700 PH {line}" for line in SECOND[:1]]
    files = [
        cabrillo("DL1AAA", c, lines, "2015-05-01") for c, lines in (("B", FIRST[:1]), ("C", phone))
    ]
    (question,) = club.send(subject="DL1AAA", files=files)
    assert question.kind == "needs-answer" and "* A" in question.text
    assert only(club.reply(question, "A"), "accepted") and qsos(club) == [2]


def test_a_table_by_mail_gets_its_cabrillo_back(club):
    (receipt,) = club.send(files=[("dnevnik.xlsx", xlsx(TABLE))])
    line = next(n for n, text in enumerate(attached(receipt), 1) if "XX" in text)
    assert receipt.kind == "accepted" and f"line {line}" in receipt.text
    assert "CALLSIGN: DL1AAA" in attached(receipt)
    assert (club.robot.settings.site / club.contest.id / "en/log.xlsx").exists()


def test_the_rest_of_a_logbook_is_never_shown(club):
    book = adi(RECORD | {"CALL": "G1SECRET", "QSO_DATE": "20130101"}, RECORD)
    sent = club.send(files=[("book.adi", book)]) + club.run_until("official")
    pages = [path.read_bytes() for path in club.robot.settings.site.rglob("*.*")]
    assert qsos(club) == [1] and any(b"DL1AAA        599 001" in page for page in pages)
    assert not any(b"SECRET" in text for text in [*pages, *(x.text.encode() for x in sent)])


def quoted(text):
    return "Here it is.\n\n" + "".join(f"> {line}\n" for line in text.splitlines())


def test_a_quoted_log_counts_only_from_somebody_who_has_none_in(club):
    club.send(CHAIR, "Re: DL1AAA NM", body=quoted(cabrillo()))
    assert qsos(club) == []
    wrong = cabrillo(day="2013-03-17")
    rejection = only(club.send(body=wrong), "rejected")
    why = "Why?\n" + quoted(wrong) + quoted(rejection.text)
    assert only(club.reply(rejection, why), "passed-on").first_line.startswith("NO log")
    assert only(club.send(subject="Re: DL1AAA NM", body=quoted(cabrillo())), "accepted")
    club.send(subject="Re: DL1AAA NM", body=quoted(cabrillo(qsos=FIRST)))
    assert qsos(club) == [3]


def test_a_folder_joins_converts_and_names_what_it_would_refuse(tmp_path, capsys):
    logs, out = tmp_path / "logs", tmp_path / "out"
    logs.mkdir()
    (logs / "a1.log").write_text(cabrillo(qsos=FIRST))
    (logs / "a2.log").write_text(cabrillo(qsos=SECOND))
    (logs / "DL3CCC.adi").write_bytes(adi(RECORD))
    (logs / "bad.log").write_text(cabrillo("DL2BBB", day="2013-03-16"))
    assert main(["score", "scwc-2013-1", str(logs), "--out", str(out), "--no-site"]) == 0
    assert "bad.log: The robot would not accept" in capsys.readouterr().err
    counts = {row["call"]: row["qsos"] for row in score_folder("scwc-2013-1", logs)}
    assert counts == {"DL1AAA": 4, "DL2BBB": 3, "DL3CCC": 1}
    with (out / "qsos.csv").open(encoding="utf-8-sig") as file:
        places = [(row["file"], row["line"]) for row in csv.DictReader(file)]
    assert {("a1.log", "5"), ("a1.log", "6"), ("a2.log", "5"), ("a2.log", "6")} <= set(places)
    assert sorted(path.name for path in (out / "converted").iterdir()) == [
        "DL1AAA.log",
        "DL3CCC.log",
    ]


def test_convert(tmp_path, capfd):
    table, made = tmp_path / "paper.xlsx", tmp_path / "made.log"
    table.write_bytes(xlsx(TABLE))
    command = ["convert", str(table), "--contest", "scwc-2013-1"]
    assert (main(command), "Add --call" in capfd.readouterr().err) == (2, True)
    assert main([*command, "--call", "dl1aaa", "--out", str(made)]) == 0
    assert "not a valid value" in capfd.readouterr().err
    line = "QSO: 3500 CW 2013-03-15 1701 DL1AAA 599 001 DL2BBB 599 004"
    assert line in [" ".join(text.split()) for text in made.read_text().splitlines()]


def test_the_form_takes_a_table_and_an_archive_of_two_periods(club):
    def uploaded(name, data, code=""):
        form, robot = Form("NM", "ana@example.org", code, name, data), club.robot
        return upload(robot.ledger, robot.post, club.contest, form, "en", club.clock())

    (answer,) = uploaded("paper.xlsx", xlsx([["Znak", "DL1AAA"], *TABLE]))
    assert (answer.kind, len(attached(only(club.run(), "accepted")))) == ("accepted", 6)
    both = packed({"1.log": cabrillo(qsos=FIRST), "2.log": cabrillo(qsos=SECOND)})
    (answer,) = uploaded("both.zip", both, answer.code)
    assert (answer.kind, qsos(club)) == ("accepted", [4])


def test_erasing_a_person_keeps_the_score_of_a_converted_log_and_drops_the_rest(club):
    book = adi(RECORD | {"CALL": "G1SECRET", "QSO_DATE": "20130101"}, RECORD)
    club.send(files=[("book.adi", book)], body="Ana's own remark about the weather.")
    before = table(ReadLogs(club.robot.store), club.dossier)
    assert main(["erase", "--call", "DL1AAA", "--yes", "--config", str(club.config)]) == 0
    dump = "".join(club.robot.store.connection.iterdump())
    assert table(ReadLogs(club.robot.store), club.dossier) == before
    assert "weather" not in dump and b"SECRET".hex().upper() not in dump
