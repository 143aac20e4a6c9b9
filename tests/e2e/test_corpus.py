"""Against the corpus: simulated runnings with their true results, and real logs."""

import csv
import re
from collections import Counter
from pathlib import Path

import pytest

from robot.api import check_file, score_folder
from robot.cli import main
from robot.review.folder import log_files, read_folder
from robot.rules import loader
from robot.scoring.adjudicate import adjudicate
from robot.scoring.findings import findings
from tests.harness.club import address
from tests.harness.logs import COUNTRIES, check, mail
from tests.harness.planted import checking

EXAMPLES = [
    "sumadija-kup-2015",
    "yu70hfg-jubilej-2020",
    "beogradski-pobednik-2018",
    "scwc-2013-1",
    "smederevo-75-2025",
]


def table(path, *key):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {tuple(row[k] for k in key): row for row in csv.DictReader(file)}


def assert_as_expected(ours, expected, *key):
    ours, expected = table(ours, *key), table(expected, *key)
    assert {k: {name: ours[k][name] for name in row} for k, row in expected.items()} == expected


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_verdict_and_place(corpus, tmp_path, name):
    folder = corpus / "examples" / name
    assert main(["score", name, str(folder / "logs"), "--out", str(tmp_path)]) == 0
    assert_as_expected(tmp_path / "qsos.csv", folder / "expected-qsos.csv", "file", "line")
    assert_as_expected(
        tmp_path / "results.csv", folder / "expected-results.csv", "category", "call"
    )


def test_points_agree_with_a_real_committees(corpus, tmp_path):
    folder = corpus / "logs" / "nrau-baltic-2022-cw"
    main(["score", folder.name, str(folder / "logs"), "--out", str(tmp_path), "--no-site"])
    ours, official = (
        table(tmp_path / "qsos.csv", "file", "line"),
        table(folder / "official-qsos.csv", "file", "line"),
    )
    differing = Counter(
        (row["verdict"], ours[key]["verdict"])
        for key, row in official.items()
        if row["points"] != ours[key]["points"]
    )
    print(f"{differing.total()} of {len(official)} differ: {differing}")
    assert differing.total() <= 0.004 * len(official)


@pytest.mark.parametrize("folder", ["rro-2024", "napoca-2016", "nrau-baltic-2022-cw/logs"])
def test_every_real_log_is_read(corpus, folder):
    lines = read = 0
    for path in (corpus / "logs" / folder).iterdir():
        found = check_file(path)
        count = len(re.findall(rb"(?im)^\s*(?:QSO:|\d{6,8};\d+ *;(?!ERROR))", path.read_bytes()))
        named = {p["line"] for p in found["problems"] if p["severity"] == "error"}
        assert (found["outcome"], found["qsos"] + len(named)) == ("accepted", count), path.name
        lines, read = lines + count, read + found["qsos"]
    print(f"{read} of {lines} lines read")
    assert read >= 0.995 * lines


def mail_in(club, folder):
    files = sorted(folder.iterdir())
    for path in files:
        club.deliver(mail(address(path.stem), path.stem, [(path.name, path.read_bytes())]))
    answers = club.run()
    assert sorted(letter.to for letter in answers) == sorted(address(path.stem) for path in files)
    return answers


def test_a_running_through_the_mailbox(corpus, club):
    folder = corpus / "examples" / "scwc-2013-1"
    answers = mail_in(club, folder / "logs")
    assert {letter.kind for letter in answers} == {"accepted", "checklog"}
    official = [letter for letter in club.run_until("official") if letter.kind == "official"]
    assert sorted(x.to for x in official) == sorted(x.to for x in answers)
    assert all(f"diploma-{x.to.partition('@')[0].upper()}.pdf" in x.files for x in official)
    published = club.robot.settings.site / "scwc-2013-1" / "official.csv"
    assert_as_expected(published, folder / "expected-results.csv", "category", "call")
    club.restart()
    assert club.wait(days=1) == []


def test_real_logs_through_the_mailbox(corpus, open_club):
    club = open_club(Path(__file__).parent / "romanian-contest.toml")
    answers = mail_in(club, corpus / "logs" / "rro-2024")
    rejected = [letter for letter in answers if letter.kind == "rejected"]
    assert all(re.search("dated|column|not one", letter.first_line) for letter in rejected)
    assert len(rejected) <= 8
    official = [letter for letter in club.run_until("official") if letter.kind == "official"]
    assert len(official) == len(answers) - len(rejected)


@pytest.mark.parametrize(
    ("name", "file"), [("cq-wpx-cw-2025", "cq-wpx-cw-kb4dx"), ("cq-ww-cw-2024", "cq-ww-cw-w3lpl")]
)
def test_dx_logs_come_close_to_their_loggers_claims(corpus, name, file):
    if loader.DEBIANS_COUNTRY_FILE == COUNTRIES:
        pytest.skip("needs a real country file: apt-get install hamradio-files")
    data = (corpus / f"logs/dx/{file}.log").read_bytes()
    (answer,) = check(file, data, loader.load_contest(name))
    print(f"{name}: {answer.entry.claimed.score}, and the logger {answer.entry.log.claimed}")
    assert answer.entry.claimed.score == pytest.approx(answer.entry.log.claimed, rel=0.005)


def test_a_real_contest_of_several_bands_loses_no_file(corpus):
    folder = corpus / "logs/napoca-2016"
    rows = score_folder(Path(__file__).parent / "napoca-contest.toml", folder)
    assert len(rows) == len(list(folder.iterdir()))
    single = [
        p for p in folder.iterdir() if re.search(rb"(?i)PSect= ?(SINGLE|SO|A)", p.read_bytes())
    ]
    assert sum(row["category"].startswith("SO") for row in rows) == len(single)


def test_what_the_real_logs_show_together(corpus):
    def scored(name, folder, **keys):
        rules, folder = loader.load_contest(Path(__file__).parent / name), corpus / "logs" / folder
        rules = checking(rules, **keys)
        return adjudicate(rules, read_folder(rules, folder, log_files(folder))[0])

    napoca = [
        scored("napoca-contest.toml", "napoca-2016", contradicted=x) for x in ("flag", "void")
    ]
    flagged, voided = (next(row for row in r.rows if row.call == "YO7LDT") for r in napoca)
    assert flagged.odx[0] != "9A4V" and flagged.score - voided.score >= 1188
    plain, forgiven = (
        scored("romanian-contest.toml", "rro-2024", senders_slips=x) for x in ("flag", "forgive")
    )
    first = {finding.call: finding.code for finding in reversed(findings(plain))}
    assert (first["YO9HP"], first["YO8WHT"]) == ("sent_exchange", "clock_offset")
    assert sum(r.valid_qsos for r in forgiven.rows) - sum(r.valid_qsos for r in plain.rows) > 120
