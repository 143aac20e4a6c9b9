import csv
import io
import json
import zipfile
from datetime import date

import pytest

from robot.api import RobotError, score_folder
from robot.cli import main
from robot.rules.loader import load_contest, shipped_contests
from robot.settings import load_settings
from tests.harness.club import write_settings
from tests.harness.imap import free_port
from tests.harness.logs import QSOS, cabrillo, mail, variant


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def cli(*args, answers=()):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{a}\n" for a in answers)))
        code = main([str(arg) for arg in args])
        return code, "".join(capsys.readouterr())

    return cli


def test_check(cli, tmp_path):
    (tmp_path / "a.eml").write_bytes(
        bytes(mail(files=[cabrillo(category="", qsos=[*QSOS, "1740 599 004"])]))
    )
    code, out = cli("check", "a.eml", "--contest", "scwc-2013-1", "--json")
    found = json.loads(out)
    (problem,) = found.pop("problems")
    assert (code, problem["code"], problem["severity"], problem["line"]) == (
        0,
        "unreadable_line",
        "error",
        8,
    )
    assert found == {
        "outcome": "accepted", "format": "cabrillo", "call": "DL1AAA", "category": "NM",
        "name": "Ana", "qsos": 3, "claimed_score": 15, "other_logs": [],
    }  # fmt: skip
    assert cli("check", "a.eml", "--contest", "scwc-2013-1", "--subject", "log")[0] == 0
    assert cli("check", "a.eml", "--contest", "scwc-2013-2")[0] == 1
    assert "DL1AAA,unreadable_line,error,8" in cli("check", "a.eml", "--csv")[1]
    assert cli("check", "missing.log")[0] == 2
    code, out = cli("check", "a.eml", "--contest", "scwc-2031-1")
    assert (code, 'Did you mean "scwc-2013-1"' in out) == (2, True)


def test_score_names_what_it_skips_and_chooses(cli, tmp_path):
    logs = tmp_path / "logs"
    logs.mkdir()
    files = {
        "z.log": cabrillo(qsos=QSOS[:1]),
        "=a.log": cabrillo(),
        "b.log": cabrillo("YU1DX", ""),
        "notes.txt": "Hi",
    }
    for name, text in files.items():
        (logs / name).write_text(text)
    for _ in range(2):  # the second run must not read the first one's output
        code, out = cli("score", "scwc-2013-1", logs, "--out", logs / "out", "--diplomas")
        assert (code, out.count("warning:")) == (0, 3)
    for said in (
        "notes.txt: Skipped.",
        "z.log: Not used: DL1AAA has another log",
        "YU1DX has no clear category",
    ):
        assert said in out
    with (logs / "out/results.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["call"], r["status"], r["place"], r["qsos"]) for r in csv.DictReader(file)]
    assert rows == [("DL1AAA", "ranked", "1", "3"), ("YU1DX", "unranked", "", "3")]
    assert "'=a.log,5,DL2BBB,too_few_logs,0" in (logs / "out/qsos.csv").read_text()
    for name in (
        "reports/DL1AAA.txt",
        "diplomas/DL1AAA.pdf",
        "site/scwc-2013-1/en/entry-DL1AAA.html",
    ):
        assert (logs / "out" / name).is_file()


def test_the_python_surface(tmp_path):
    with pytest.raises(RobotError, match="no folder"):
        score_folder("scwc-2013-1", tmp_path / "none")
    (tmp_path / "a.log").write_text(cabrillo())
    assert [
        (row["call"], row["claimed_score"]) for row in score_folder("scwc-2013-1", tmp_path)
    ] == [("DL1AAA", 15)]


@pytest.mark.parametrize("name", shipped_contests())
def test_a_new_edition_keeps_its_examples_and_reads_in_every_language(cli, name):
    assert cli("new", name, "2027-03-19", "--out", "next.toml")[0] == 0
    assert load_contest("next.toml").rules.date == date(2027, 3, 19)
    for language, word in (("en", "Right:"), ("sr-Cyrl", "Тачно:")):
        code, out = cli("rules", "next.toml", "--language", language)
        assert (code, word in out, "2027" in out) == (0, True, True)
    assert cli("new", name, "2027-03-19", "--out", "next.toml")[0] == 2


def test_a_wrong_example_fails_the_check(cli, tmp_path):
    code, out = cli("rules", variant(tmp_path, "scwc-2013-1", ("points = 9", "points = 8")))
    assert (code, "The example says 90, but the rules give 81" in out) == (1, True)


def test_init_knows_gmail_and_keeps_the_password_apart(cli, tmp_path):
    answers = [
        "not an address",
        "logs@example.org",
        "chair@example.org",
        "scwc-2013-1",
        "gmail",
        "abcd efgh",
    ]
    assert cli("init", answers=answers)[0] == 0
    settings = load_settings(tmp_path / "robot.toml")
    assert (settings.imap.host, settings.smtp.port, settings.smtp.password()) == (
        "imap.gmail.com",
        465,
        "abcdefgh",
    )
    assert (tmp_path / "robot.password").stat().st_mode & 0o777 == 0o600
    assert cli("init", answers=answers)[0] == 2


def test_init_then_doctor(cli, tmp_path, account, smtp):
    servers = [
        f"127.0.0.1:{account.port}",
        f"127.0.0.1:{smtp.port}",
        account.user,
        account.password,
    ]
    cli("init", answers=["logs@example.org", "chair@example.org", "scwc-2013-1", "", *servers])
    code, out = cli("doctor", "--wait", "0")
    assert (code, "FAILED" in out, smtp.letters[0].to) == (0, False, "logs@example.org")
    (tmp_path / "robot.password").write_text("wrong")
    config = tmp_path / "robot.toml"
    config.write_text(config.read_text().replace(str(smtp.port), str(free_port())))
    code, out = cli("doctor", "--wait", "0")
    assert (code, "FAILED  imap" in out, 'Check the network, and "host", "port"' in out) == (
        1,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("committee =", "comittee =", 'unknown key "comittee". Did you mean "committee"?'),
        ('"127.0.0.1"', '"mail.example.org"', 'imap: security = "none" would send'),
        ('"none"', '"ssl"', 'imap.security: "ssl" is not known'),
        ("chair@example.org", "chair", 'committee: "chair" is not like'),
        ("scwc-2013-1", "nothing", 'contests: There is no contest file "nothing"'),
        ('password_file = "password"', "", '"user" goes with exactly one of'),
    ],
)
def test_wrong_settings_stop_the_start(cli, tmp_path, account, smtp, old, new, said):
    config = write_settings(tmp_path, account, smtp, ["scwc-2013-1"])
    config.write_text(config.read_text().replace(old, new, 1))
    code, out = cli("run", "--once")
    assert (code, out.startswith("logrobot: robot.toml: "), said in out) == (2, True, True), out


def test_adding_too_many_logs_at_once_is_refused_in_words(cli, tmp_path, club):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        for number in range(51):
            archive.writestr(f"{number}.log", cabrillo(f"DL{number}AAA"))
    code, out = cli("committee", "add", "logs.zip")
    assert (code, "more than 50 files or logs" in " ".join(out.split())) == (1, True), out
    assert club.dossier.versions == []


def test_committee_and_status(cli, tmp_path, open_club):
    club = open_club("scwc-2013-1", "scwc-2013-2")
    club.enter()
    assert "Add --contest" in cli("committee", "hold")[1]
    assert cli("committee", "disqualify", "DL1AAA")[0] == 1
    code, out = cli("committee", "disqualify", "DL1AAA", "--reason", "splatter")
    assert (code, "DL1AAA is disqualified" in out, "KEY-" in out) == (0, True, False)
    assert cli("committee", "shift", "DL1AAA", "-3")[0] == 0
    (tmp_path / "paper log.txt").write_text(cabrillo("DL9ZZZ"))
    assert "no mail address for DL9ZZZ" in cli("committee", "add", "paper log.txt")[1]
    assert "already so" in cli("committee", "add", "paper log.txt")[1]
    first = json.loads(cli("status", "--json")[1])["contests"][0]
    assert [(e["call"], e["status"]) for e in first["entries"]] == [
        ("DL1AAA", "disqualified"),
        ("DL9ZZZ", "accepted"),
    ]
    assert "splatter" in cli("status", "--language", "sr-Latn")[1]
    assert "scwc-2013-1,DL9ZZZ,NM,accepted,3,15" in cli("status", "--csv")[1]


def test_the_demo(cli, tmp_path):
    code, out = cli("demo", "--out", "show")
    assert (code, "NOT accepted" in out, "only as a check log" in out) == (0, True, True)
    assert len(list(tmp_path.glob("show/diplomas/*.pdf"))) == 14
    assert "diplomas/diploma-" in (tmp_path / "show/index.html").read_text()

    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.log").write_text(cabrillo(extra="EMAIL: real@example.org"))
    own = variant(tmp_path, "scwc-2013-1", ("[calendar]", "[calendar]\napproval = true"))
    code, out = cli("demo", "--out", "show", "--contest", own, "--logs", "logs")
    assert (code, "real@" in out) == (0, False)
    assert [path.name for path in tmp_path.glob("show/diplomas/*")] == ["diploma-DL1AAA.pdf"]
