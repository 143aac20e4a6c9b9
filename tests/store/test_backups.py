"""The backups that the robot makes by itself."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from robot.basics.errors import RobotError
from robot.cli import main
from robot.store import backups, db, upkeep
from robot.store.db import DATABASE, Store, schema_version
from tests.harness.club import kinds, only
from tests.harness.logs import CHAIR, cabrillo, mail

WRITTEN = Path(__file__).parent / "written"


def names(data):
    return [path.name for path in backups.made_by_the_robot(data)]


def test_one_is_made_on_each_day_and_the_latest_are_kept(club):
    data = club.robot.settings.data
    (data / "backups" / "mine.sqlite3").write_text("a person's own")
    (data / "backups" / ".daily-2013-03-14.sqlite3.7.part").write_text("half")
    for _ in range(18):
        club.wait(hours=12)
    assert names(data) == [f"daily-2013-03-{n + 14}-no-{n}.sqlite3" for n in range(10, 3, -1)]
    assert len(list((data / "backups").iterdir())) == backups.KEPT_DAILY + 1


def test_the_latest_is_the_last_made_also_after_a_clock_that_was_ahead(tmp_path):
    store, days = Store(tmp_path), [date(2031, 1, 1), *(date(2013, 3, n) for n in range(1, 8))]
    for day in days:
        backups.make_daily(store.connection, tmp_path, day)
        assert str(day) in names(tmp_path)[0]
    assert "2031" not in " ".join(names(tmp_path))


def test_an_erased_contest_stays_erased_through_a_restore(club):
    club.enter(name="Zvezdana")
    club.run_until("official")
    backup, data = club.backup(), club.robot.settings.data
    assert main(["erase", "scwc-2013-1", "--yes", "--config", str(club.config)]) == 0
    club.restore(backup)
    assert club.wait(days=1) == []
    files = (path for path in data.rglob("*") if path.is_file())
    assert [path for path in files if b"Zvezdana" in path.read_bytes()] == []
    assert (club.entries, club.dossier.versions) == ([("DL1AAA", "NM", "ranked", 3)], [])


def test_a_daily_backup_can_be_restored_and_has_none_of_the_clubs_other_mail(club):
    club.enter()
    club.send("shop@example.org", "Half price")
    club.wait(days=1)
    latest = backups.made_by_the_robot(club.robot.settings.data)[0]
    assert b"Half price" not in latest.read_bytes()
    club.restore(latest)
    assert (kinds(club.run()), len(club.entries)) == ([], 1)


def test_erasing_a_person_leaves_nothing_in_them(club):
    club.enter(name="Zvezdana")
    club.wait(days=1)
    data = club.robot.settings.data
    assert b"Zvezdana" in backups.made_by_the_robot(data)[0].read_bytes()
    assert main(["erase", "--call", "DL1AAA", "--config", str(club.config)]) == 2
    assert len(names(data)) == 2  # a rehearsal removes none
    assert main(["erase", "--call", "DL1AAA", "--yes", "--config", str(club.config)]) == 0
    (fresh,) = backups.made_by_the_robot(data)
    assert b"Zvezdana" not in fresh.read_bytes()


def test_a_backup_that_fails_stops_no_receipt_and_reaches_the_committee(club):
    folder = club.robot.settings.data / "backups"
    shutil.rmtree(folder)
    folder.write_text("in the way")
    club.clock.now = club.clock.now.replace(day=17)
    club.account.deliver(bytes(mail(files=[cabrillo()])), club.clock.now)
    assert only(club.run(troubles=1), "accepted")
    club.clock.now = club.clock.now.replace(minute=30)
    assert "daily backup" in only(club.run(troubles=1), "alert", CHAIR).first_line
    folder.unlink()
    club.run()
    assert club.health == []


def test_none_is_made_that_would_fill_the_disk(club, monkeypatch):
    monkeypatch.setattr(backups, "_SPARE_BYTES", 2**60)
    club.run(club.clock.now.replace(day=17), troubles=1)
    assert "no room for today's backup" in club.troubles[0]


@pytest.mark.parametrize("schema", [1, 7])
def test_a_database_is_copied_as_it_is_before_it_is_migrated(tmp_path, schema):
    with closing(sqlite3.connect(tmp_path / DATABASE)) as old:
        old.executescript((WRITTEN / f"{schema:03}.sql").read_text())
        logs = old.execute("SELECT id, data FROM versions").fetchall()
    Store(tmp_path).close()
    Store(tmp_path).close()
    (copy,) = backups.made_by_the_robot(tmp_path)
    assert schema_version(copy) == schema
    with closing(sqlite3.connect(copy)) as kept:
        assert kept.execute("SELECT id, data FROM versions").fetchall() == logs != []


def test_without_that_copy_nothing_is_migrated(tmp_path, monkeypatch):
    Store(tmp_path / "data").close()
    schema = schema_version(tmp_path / "data" / DATABASE)
    monkeypatch.setattr(db, "MIGRATIONS", shutil.copytree(db.MIGRATIONS, tmp_path / "migrations"))
    (db.MIGRATIONS / "999_next.sql").write_text("CREATE TABLE more (x);\n")
    (tmp_path / "data" / "backups").write_text("in the way")
    with pytest.raises(RobotError, match="cannot be used"):
        Store(tmp_path / "data")
    assert schema_version(tmp_path / "data" / DATABASE) == schema


def test_a_wrong_path_does_not_send_the_club_to_an_older_backup(tmp_path):
    with pytest.raises(RobotError, match="Give the whole path") as raised:
        upkeep.restore(tmp_path / "robot.backup", tmp_path / "data", datetime.now(UTC))
    assert "another backup" not in str(raised.value)
