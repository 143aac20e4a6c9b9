"""Databases that each release wrote, with decisions on lines and, since it could, joined files.

DL1AAA sent a file for each period, and has void lines. A void of OK2BBB had lapsed with a
correction. HA3CCC is shifted, and the second entry of SP4DDD is a check log.
"""

import gzip
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from robot.ledger.moves import checked
from robot.store.db import DATABASE
from tests.harness.club import address, to_entrants
from tests.harness.logs import cabrillo

WRITTEN = Path(__file__).parent / "written" / "decided"
TABLES = ("mails", "versions", "decisions", "sheets", "letters")


@pytest.fixture
def upgrade(tmp_path, open_club):
    def upgrade(schema, stage):
        (tmp_path / "data").mkdir()
        script = gzip.decompress((WRITTEN / f"{schema:03}-{stage}.sql.gz").read_bytes()).decode()
        with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
            old.executescript(script)
            counts = [old.execute(f"SELECT count(*) FROM {t}").fetchone()[0] for t in TABLES]
            (now,) = old.execute("SELECT value FROM state WHERE key = 'fetched until'").fetchone()
        (tmp_path / "cup.toml").write_text((WRITTEN / "cup.toml").read_text())
        now = datetime.fromisoformat(now) + timedelta(hours=1)
        club = open_club("cup.toml", now=now, run=False)
        assert [club.robot.store.value(f"SELECT count(*) FROM {t}") for t in TABLES] == counts
        return club

    return upgrade


@pytest.mark.parametrize("stage", ["open", "unofficial", "official"])
@pytest.mark.parametrize(("schema", "is_edited"), [(1, False), (7, False), (7, True)])
def test_it_writes_to_no_entrant_and_ends_the_same(upgrade, tmp_path, schema, stage, is_edited):
    club = upgrade(schema, stage)
    letters = club.run()
    lapsed = [x for x in letters if "Line 7 of OK2BBB is void" in x.text and x.kind == "alert"]
    assert len(lapsed) == (stage != "official")
    if is_edited:  # which has every log judged again
        rules = tmp_path / "cup.toml"
        rules.write_text(rules.read_text().replace('"A", ', '"A", name = "All", '))
        letters += club.run()
    assert (to_entrants(letters), club.health) == ([], [])
    club.run_until("official")
    assert to_entrants(club.wait(days=60)) == []
    results = (club.robot.settings.site / "cup/official.csv").read_bytes()
    assert results == (WRITTEN / f"{schema:03}-results.csv").read_bytes()


@pytest.mark.parametrize(("schema", "voided"), [(1, [1802]), (7, [1702, 1802])])
def test_its_decisions_follow_their_qsos_from_then_on(upgrade, schema, voided):
    club = upgrade(schema, "open")
    club.run()
    qsos = [f"{time} 599 0{time // 100 - 16}2 HA3CCC 599 0{time // 100 - 16}0" for time in voided]
    club.send(address("DL1AAA"), "DL1AAA A", [cabrillo("DL1AAA", "A", qsos, "2019-05-04")])
    entries = checked(club.robot.ledger.read_logs(), club.dossier).entries
    (entry,) = [entry for entry in entries if entry.station == "DL1AAA"]
    assert [line.verdict for line in entry.lines] == ["void"] * len(voided)
