import gc
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from robot.basics.errors import RobotError
from robot.cli import main
from robot.committee.status import contest_status
from robot.store import db, facts
from robot.store.db import DATABASE, Store
from robot.store.lock import only_robot
from tests.harness.club import kinds, only
from tests.harness.logs import QSOS, cabrillo

WRITTEN = Path(__file__).parent / "written"
SAMPLES_END = datetime(2018, 11, 14, 12, tzinfo=UTC)  # just after their unofficial results


def command(club, *args):
    return main([*map(str, args), "--config", str(club.config)])


def test_the_data_folder_is_private(club):
    club.enter()
    data = club.robot.settings.data
    assert (data.stat().st_mode & 0o777, (data / DATABASE).stat().st_mode & 0o777) == (0o700, 0o600)


def test_a_restored_backup_goes_on_where_it_was_made(club, tmp_path):
    club.enter()
    data = club.robot.settings.data
    with only_robot(data):
        assert command(club, "backup", tmp_path / "backup") == 0
        assert command(club, "restore", tmp_path / "backup") == 2
    club.enter("DL9ZZZ")
    club.close()
    gc.collect()  # closes the commands' connections, whose journal would hide the damage
    (data / DATABASE).write_bytes(b"ruined" * 1000)
    assert (command(club, "status"), command(club, "restore", club.config)) == (2, 2)
    assert command(club, "restore", tmp_path / "backup") == 0
    club.restart()
    assert kinds(club.run()) == [("accepted", "dl9zzz@example.org")]
    assert len(club.entries) == 2


def test_a_restore_replays_appeals_and_rulings_and_publishes_nothing_unasked(open_club, tmp_path):
    club = open_club("beogradski-pobednik-2018")
    club.enter("DL1AAA", "LP CW", qsos=["1701 599 001 NY YU7BBB 599 001 NS"], day="2018-10-26")
    command(club, "backup", tmp_path / "backup")
    appeal = club.reply(only(club.run_until("unofficial"), "unofficial"), "I appeal.")
    club.reply(only(appeal, "appeal", "chair@example.org"), "void DL1AAA 5\nresolve 1 No.")
    club.close()
    command(club, "restore", tmp_path / "backup")
    club.restart()
    assert not {"claimed", "unofficial", "official"} & {
        letter.kind for letter in club.wait(days=30)
    }
    assert [decision.verb for decision in club.dossier.decisions] == ["void", "resolve", "hold"]


def test_export_gives_every_version_as_it_came(club, tmp_path):
    club.enter()
    club.enter(qsos=QSOS[:1])
    command(club, "export", tmp_path / "all")
    folder = tmp_path / "all/scwc-2013-1"
    assert (folder / "other/DL1AAA-1.log").read_text() == cabrillo()
    assert (folder / "current/DL1AAA-2.log").read_text() == cabrillo(qsos=QSOS[:1])


def test_erasing_keeps_only_the_results(club):
    club.enter(name="Zvezdana", extra="ADDRESS: Tajna 7")
    club.send("shop@example.org", "Half price")
    assert command(club, "erase", "scwc-2013-1", "--yes") == 2
    club.run_until("official")
    assert command(club, "erase", "scwc-2013-1") == 2
    assert command(club, "erase", "scwc-2013-1", "--yes") == 0
    club.robot.store.execute("DELETE FROM cursors")
    assert club.wait(days=1) == []
    data = club.robot.settings.data
    left = b"".join(path.read_bytes() for path in data.rglob("*") if path.is_file())
    assert [x for x in (b"Zvezdana", b"Tajna", b"dl1aaa@", b"shop@") if x in left] == []
    printed = [
        path.name for path in data.rglob("*") if path.is_file() and b"%PDF" in path.read_bytes()
    ]
    assert set(printed) == {"claimed.pdf", "official.pdf"}
    assert "DL1AAA" in (data / "site/scwc-2013-1/en/official.html").read_text()
    assert (club.entries, club.status["next"]) == ([("DL1AAA", "NM", "ranked", 3)], [])


def test_a_database_from_a_newer_version_is_refused_untouched(tmp_path):
    store = Store(tmp_path)
    store.execute("PRAGMA user_version = 999")
    store.close()
    before = (tmp_path / DATABASE).read_bytes()
    with pytest.raises(RobotError, match="newer logrobot"):
        Store(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == before


def test_a_migration_is_all_or_nothing(tmp_path, monkeypatch):
    Store(tmp_path / "data").set("kept", "yes")
    scripts = shutil.copytree(db.MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(db, "MIGRATIONS", scripts)
    (scripts / "999_next.sql").write_text("CREATE TABLE more (x);\nNONSENSE;\n")
    with pytest.raises(RobotError):
        Store(tmp_path / "data")
    (scripts / "999_next.sql").write_text("CREATE TABLE more (x);\nINSERT INTO more VALUES (7);\n")
    store = Store(tmp_path / "data")
    assert (store.value("SELECT x FROM more"), store.get("kept")) == (7, "yes")


@pytest.mark.parametrize("version", range(1, len(list(db.MIGRATIONS.glob("*.sql"))) + 1))
def test_a_contest_stored_under_each_schema_runs_to_its_end(tmp_path, open_club, version):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
        old.executescript((WRITTEN / f"{version:03}.sql").read_text())
    club = open_club("beogradski-pobednik-2018", now=SAMPLES_END, run=False)
    status = contest_status(club.robot.ledger, club.dossier, club.robot.clock())
    assert (status["stage"], status["appeals"]) == (
        "unofficial",
        [{"number": 1, "call": "DL1AAA", "open": True}],
    )
    (sheet,) = facts.sheets_of(club.robot.store, club.dossier.published("unofficial").id, "DL1AAA")
    assert [loss.verdict for loss in sheet.report.losses] == ["void"]
    club.decide("resolve 1 Rejected.")
    assert "with a score of 3." in only(club.run_until("official"), "official").first_line


def test_a_dossier_is_read_again_exactly_when_its_facts_have_changed(club):
    ledger = club.robot.ledger
    club.enter()
    (first,) = ledger.dossiers()
    assert ledger.dossiers()[0] is first
    with pytest.raises(KeyError), ledger.store.transaction():
        ledger.store.execute("DELETE FROM letters")
        ledger.store.execute("DELETE FROM versions")
        assert ledger.dossiers()[0].versions == []
        raise KeyError
    assert ledger.dossiers() == [first]
    for change in (lambda: club.decide("hold"), lambda: club.enter("DL9ZZZ")):
        change()
        assert ledger.dossiers() == [ledger.dossier(first.contest)] != [first]
