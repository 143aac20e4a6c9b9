"""The desk without mail."""

import csv
import io
import re
import shutil
import zipfile
from datetime import timedelta

import pytest

from robot.api import score_folder
from robot.web.desk.decision_form import FORMS
from robot.web.setup import old_logs
from tests.harness.cup import CALLS, DAY, NEXT_YEAR, cup_log
from tests.harness.logs import cabrillo, mail

LOGS = [
    (f"{call}.log", cup_log(call).replace("002 OK2BBB 599 001", "002 OK2BBB 599 077"))
    for call in CALLS
]


@pytest.fixture
def trial(secretary):
    secretary.choose("old")
    return secretary


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return file.getvalue()


def scores(secretary, contest=""):
    data = secretary.old(f"download?what=csv&contest={contest}").data
    return {
        r["call"]: int(r["score"]) for r in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    }


def declare(secretary):
    return secretary.press(secretary.old("declare"), "Confirm")


def credit(secretary):
    preview = secretary.press(secretary.old("entry?call=DL1AAA"), "Credit")
    assert "Letters" not in preview.text
    return secretary.press(preview, "Confirm")


@pytest.mark.parametrize("packing", ["files", "an archive", "archives in one", "saved mails"])
def test_the_results_are_those_of_score(trial, tmp_path, packing):
    (tmp_path / "logs").mkdir()
    for name, text in LOGS:
        (tmp_path / "logs" / name).write_text(text)
    files = {
        "files": LOGS,
        "an archive": [("all.zip", zipped((f"2017/{name}", text) for name, text in LOGS))],
        "archives in one": [("all.zip", zipped([("a.zip", zipped(LOGS[:3])), *LOGS[3:]]))],
        "saved mails": [(f"{n}.eml", bytes(mail(subject="log", files=[x]))) for n, x in LOGS],
    }[packing]
    assert "New logs: 5." in trial.drop(*files).text
    wanted = score_folder(tmp_path / "ours/cup.toml", tmp_path / "logs")
    assert scores(trial) == {row["call"]: row["score"] for row in wanted}


def test_an_archive_may_have_more_logs_than_a_mail(trial):
    qsos = ["1701 599 001 DL1AAA 599 001"]
    logs = [(f"{n}.log", cabrillo(f"DL{n}ZZ", "A", qsos, str(DAY))) for n in range(210)]
    assert "New logs: 210." in trial.drop(("all.zip", zipped(logs))).text


def test_nothing_that_was_dropped_in_goes_unmentioned(trial):
    at_once = trial.drop(
        *LOGS,
        ("short.log", cup_log("DL1AAA", qsos=2)),
        ("last-year.log", cabrillo("YU1ZZZ", "A")),
        ("no-call.log", "START-OF-LOG: 3.0\nEND-OF-LOG:\n"),
        ("scan.pdf", b"%PDF-1.4 scanned"),
        ("empty.log", b""),
        ("broken.zip", zipped(LOGS)[:200]),
    )
    for page in (at_once, trial.start() and trial.old()):
        for name in (
            "short.log",
            "last-year.log",
            "no-call.log",
            "scan.pdf",
            "empty.log",
            "broken.zip",
        ):
            assert name in page.text
        assert "another log, which counts: DL1AAA.log" in page.text
        assert "2013-03-15" in page.text


def test_the_same_folder_again_changes_nothing_and_a_later_log_replaces(trial):
    trial.drop(*LOGS)
    before = scores(trial)
    credit(trial)
    assert "New logs: 0. Logs that were here already: 5." in trial.drop(*LOGS).text
    assert scores(trial) == before | {"DL1AAA": before["DL1AAA"] + 1}
    trial.drop(("mended.log", cup_log("OM5EEE", qsos=4)))
    assert scores(trial)["OM5EEE"] == before["OM5EEE"] - 1


def test_too_much_at_once_takes_nothing_and_says_so(secretary, monkeypatch):
    monkeypatch.setattr(old_logs.DeskWithoutMail, "room_for_files", 2000)
    secretary.choose("old")
    page = secretary.drop(*LOGS)
    assert (page.status, page.invalid, scores(secretary)) == (422, ["logs"], {})
    assert secretary.drop().invalid == ["logs"]


def test_a_wrong_date_is_pointed_out_and_can_be_changed(secretary):
    secretary.choose("old", NEXT_YEAR)
    assert "Change the date" in secretary.drop(*LOGS).text
    secretary.save(secretary.old("edit"), date=str(DAY))
    assert (len(scores(secretary)), "do not count" in secretary.old().text) == (5, False)


def test_results_are_declared_corrected_and_declared_again(trial):
    trial.drop(*LOGS)
    assert "Download the site" not in trial.old("site").text
    declared = declare(trial)
    assert "You have declared" in declared.text
    before = scores(trial)["DL1AAA"]
    credit(trial)
    text = trial.old("text")
    trial.save(text, text=text["text"].replace("points = 1", "points = 2"))
    page = trial.old("results")
    assert ("Something has changed" in page.text, scores(trial)["DL1AAA"]) == (True, 2 * before + 2)
    declare(trial)
    site = zipfile.ZipFile(io.BytesIO(trial.old("site").data))
    assert re.search(rf"DL1AAA.*,{2 * before + 2},", site.read("cup/official.csv").decode())
    assert [name for name in site.namelist() if b"example.invalid" in site.read(name)] == []
    names = zipfile.ZipFile(io.BytesIO(trial.old("download?what=reports").data)).namelist()
    assert {"DL1AAA.txt", "diploma-DL1AAA.pdf"} <= set(names)


def test_no_letter_comes_of_it_and_a_live_contest_is_not_touched(secretary):
    secretary.first_run()
    secretary.choose("old")
    secretary.drop(
        *[(name, text.replace("NAME", "EMAIL: ana@example.org\nNAME")) for name, text in LOGS]
    )
    credit(secretary)
    declare(secretary)
    for verb in FORMS:
        page = secretary.old(f"decide?verb={verb}&call=OK2BBB&number=2&line=6")
        if page.status != 404:
            typed = {"reason": "so", "text": "so", "name": "Ana", "address": "bob@example.org"}
            preview = secretary.press(page, "Show what would happen", **typed)
            done = (
                secretary.press(preview, "Confirm") if "If you confirm" in preview.text else preview
            )
            assert done.status != 500, verb
    assert secretary.run() == []
    assert secretary.home.old_logs.store.value("SELECT count(*) FROM letters") == 0
    assert secretary.home.club.store.value("SELECT count(*) FROM versions") == 0


def test_every_link_of_it_leads_somewhere(trial):
    trial.drop(*LOGS)
    credit(trial)
    seen, waiting = set(), [f"{trial.base}/old-logs/desk"]
    while waiting:
        page = trial.request(waiting.pop())
        assert page.status == 200, page.text
        assert "example.invalid" not in page.html
        new = {link.partition("#")[0] for link in page.links} - seen
        own = (x for x in new if "/old-logs/" in x and "lang=" not in x)
        waiting += [x for x in own if not re.search(r"call=(?!DL1AAA)", x)]
        seen |= new
    assert len(seen) > 30


def test_a_deleted_contest_leaves_nothing_and_can_be_begun_again(trial):
    trial.drop(("a.log", cup_log("DL1AAA", name="Zvezdana")))
    declare(trial)
    trial.old("site")
    trial.choose("old", NEXT_YEAR)
    (other,) = [c.id for c in trial.home.old_logs.ledger.contests if c.id != "cup"]
    trial.drop(("b.log", cup_log("OK2BBB", NEXT_YEAR)), page=trial.old(f"?contest={other}"))
    assert "are deleted" in trial.press(trial.old("delete?contest=cup"), "Delete for good").text
    files = [path for path in (trial.folder / "data").rglob("*") if path.is_file()]
    assert [path for path in files if b"Zvezdana" in path.read_bytes()] == []
    assert list(scores(trial)) == ["OK2BBB"]
    trial.press(trial.old("delete"), "Delete for good")
    assert "Welcome" in trial.old().text
    assert "Logs received (0)" in trial.choose("old").text


def test_declaring_first_shows_what_is_open_and_counts_only_for_what_it_showed(secretary):
    secretary.choose("old", tail='[lists]\nours = ""\n[draw]\nprizes = 1\nwithout = ["@ours"]\n')
    secretary.drop(*LOGS[:4], ("last-year.log", cabrillo("YU1ZZZ", "A")))
    page = secretary.old("declare")
    for said in ("not made again", "do not count (1)", "left out of the draw"):
        assert said in page.text
    secretary.drop(LOGS[4])
    page = secretary.press(page, "Confirm")
    assert page.status == 409
    assert "Winners of the draw" in secretary.press(page, "Confirm").text


def test_a_season_names_the_round_that_is_not_declared(secretary):
    season = '[[tables]]\nname = "League"\nadd_up = "station"\nseason = "2017"\n'
    later = DAY + timedelta(days=30)
    for day in (DAY, later):
        logs = [(f"{call}.log", cup_log(call, day)) for call in CALLS]
        secretary.drop(*logs, page=secretary.choose("old", day, tail=season))
    first, second = sorted((c.id for c in secretary.home.old_logs.ledger.contests), key=len)
    for page in ("results", "declare"):
        assert "round is not declared" in secretary.old(f"{page}?contest={second}").text
    secretary.press(secretary.old(f"declare?contest={first}"), "Confirm")
    page = secretary.old(f"results?contest={second}")
    assert "not declared" not in page.text
    assert re.search(r"League.*DL1AAA[^A-Z]* 18\b", page.text)
    secretary.press(secretary.old(f"declare?contest={second}"), "Confirm")
    withdrawal = secretary.press(
        secretary.old(f"entry?contest={first}&call=OM5EEE"), "Withdraw the log"
    )
    secretary.press(withdrawal, "Confirm")
    assert "round is not declared" in secretary.old(f"results?contest={second}").text
    form = secretary.old(f"delete?contest={second}").form("Delete for good")
    refused = secretary.request(f"{form.action.partition('?')[0]}?contest={first}", form.fields)
    assert (refused.status, len(secretary.home.old_logs.ledger.contests)) == (409, 2)


def test_a_log_with_no_call_counts_once_its_file_is_named_after_the_station(trial):
    table = "Date,Time,Call,Sent RST,Sent No,Received RST,Received No\n"
    table += f"{DAY},1701,DL1AAA,599,001,599,001\n"
    trial.drop(("table.csv", table))
    assert "Name the file after" in trial.drop(("table.csv", table)).text
    assert "do not count" not in trial.drop(("YU1ZZZ.csv", table)).text
    assert list(scores(trial)) == ["YU1ZZZ"]


def test_damaged_old_logs_get_their_own_remedy_and_stop_no_contest(trial):
    trial.first_run()
    folder = trial.home.old_logs_folder
    trial.close()
    shutil.rmtree(folder / "data")
    (folder / "data").mkdir()
    (folder / "data/robot.sqlite3").write_bytes(b"ruined" * 1000)
    assert "What needs you" in trial.start().text
    page = trial.setup("contest?for=old")
    assert (f"move the folder {folder} away" in page.text, "restore" in page.text) == (True, False)
    folder.rename(folder.with_name("away"))
    trial.start()
    assert "Add the logs" in trial.choose("old").text


def test_two_tabs_make_no_hybrid_of_two_contests(secretary):
    first = secretary.setup("contest?for=old")
    details = secretary.press(first, "Continue", contest="sumadija-kup-2015", date="2015-05-01")
    secretary.press(first, "Continue", contest="smederevo-75-2025", date="2025-06-01")
    page = secretary.press(details, "Continue")
    assert (page["contest"], secretary.home.old_logs) == ("smederevo-75-2025", None)
