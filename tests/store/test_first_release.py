"""Databases that the first release wrote, one for each stage of one contest."""

import gzip
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from robot.cli import main
from robot.ledger.keys import KEY
from robot.store.db import DATABASE
from tests.harness.club import kinds, only, to_entrants
from tests.harness.logs import CHAIR, cabrillo, mail

WRITTEN = Path(__file__).parent / "written" / "001-stages"
STAGES = ("open", "claimed", "preview", "unofficial", "official")
QSOS = ["1701 599 001 NY DL2BBB 599 001 NY"]


@pytest.fixture
def upgrade(tmp_path, open_club):
    def upgrade(stage, *changes, name="cup.toml", later=timedelta(hours=1)):
        (tmp_path / "data").mkdir()
        with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
            old.executescript(gzip.decompress((WRITTEN / f"{stage}.sql.gz").read_bytes()).decode())
            tables = ("mails", "versions", "decisions", "appeals", "sheets", "letters")
            before = {t: old.execute(f"SELECT count(*) FROM {t}").fetchone()[0] for t in tables}
            (now,) = old.execute("SELECT value FROM state WHERE key = 'fetched until'").fetchone()
            (subject,) = old.execute("SELECT subject FROM letters WHERE kind = 'alert'").fetchone()
            (code,) = old.execute("SELECT code FROM versions WHERE id = 1").fetchone()
        text = (WRITTEN / "cup.toml").read_text()
        for was, becomes in changes:
            assert was in text
            text = text.replace(was, becomes)
        (tmp_path / name).write_text(text)
        club = open_club(name, now=datetime.fromisoformat(now) + later, run=False)
        store = club.robot.store
        before["decisions"] += store.value("SELECT count(*) FROM decisions WHERE who = 'logrobot'")
        assert {t: store.value(f"SELECT count(*) FROM {t}") for t in tables} == before
        club.subject, club.code = f"Re: [{KEY.search(subject)[0]}]", code
        return club

    return upgrade


@pytest.mark.parametrize("name", ["cup.toml", "renamed.toml"])
@pytest.mark.parametrize("stage", STAGES)
def test_the_contest_goes_on_to_the_same_results(upgrade, stage, name):
    club = upgrade(stage, name=name)
    assert kinds(club.run()) == ([] if stage == "official" else [("opening", CHAIR)])
    assert (club.status["stage"], club.health) == (stage, [])
    assert [(log["call"], log["state"]) for log in club.status["waiting"]] == [
        ("DL1AAA", "held"),
        ("DL2BBB", "asking"),
        ("DL3CCC", "rejected"),
        ("DL4DDD", "rejected"),
        ("DL5EEE", "held"),
    ]
    (answer,) = club.send(CHAIR, club.subject, body="status")
    assert (answer.kind, "Statement" in answer.text) == ("command", False)
    if stage == "open":
        club.run_until("claimed")
        club.enter("DL6FFF", "LP CW", qsos=["1717 599 001 NY YU7ZZZ 599 013 NS"], day="2018-10-26")
    if stage == "unofficial":
        club.decide("resolve 1 Rejected.")
    club.run_until("official")
    club.wait(days=60)
    results = (club.robot.settings.site / "cup/official.csv").read_bytes()
    assert results == (WRITTEN / "results.csv").read_bytes()
    assert b"Balance 1234" in club.backup().read_bytes()  # until it is erased


def test_old_receipt_codes_work(upgrade):
    club = upgrade("open")
    club.run()
    log = cabrillo("DL1AAA", "LP CW", QSOS, "2018-10-26")
    letters = club.send("new@example.org", "DL1AAA", [log], club.code)
    assert to_entrants(letters) == [("accepted", "new@example.org")]
    assert "Decision 2 about DL1AAA no longer has any effect" in only(letters, "alert").text


def test_a_file_that_no_longer_gives_the_published_results_corrects_nothing_unasked(upgrade):
    club = upgrade("official", ("points = 3", "points = 4"))
    assert "does not give the results" in only(club.run(), "changes").first_line
    assert to_entrants(club.send(CHAIR, club.subject, body="name DL2BBB Bob")) == []
    assert len(to_entrants(club.send(CHAIR, club.subject, body="release"))) == 3


def test_a_file_that_was_reused_for_the_next_year(upgrade):
    club = upgrade(
        "official", ("date = 2018-10-26", "date = 2019-10-25"), later=timedelta(days=340)
    )
    club.deliver(
        mail(subject="DL1AAA", files=[cabrillo("DL1AAA", "LP CW", QSOS, "2019-10-25")]),
        club.contest.end,
    )
    assert ("accepted", "dl1aaa@example.org") in kinds(club.run(club.contest.end))
    assert [contest.id for contest in club.robot.ledger.contests] == ["cup-2019", "cup"]
    site = club.robot.settings.site
    assert "Beogradski" in (site / "index.html").read_text().partition('"cup/')[2]
    assert main(["erase", "cup", "--yes", "--config", str(club.config)]) == 0
    assert "DL2BBB" in (site / "cup/en/official.html").read_text()


def test_a_log_that_was_accepted_stays_on_time_under_an_earlier_deadline(upgrade):
    club = upgrade("open", ("contest + 3 days 23:59", "contest + 1 minute"))
    assert {kind for kind, _ in to_entrants(club.run())} == {"claimed"}
    entries = club.dossier.roster.entries.values()
    assert all(s.version.arrived > club.dossier.timetable.closes for s in entries)
    assert [standing.status for standing in entries] == ["accepted", "accepted"]
