"""Writes the sample database of a new schema: pytest tests/store/write_sample.py"""

from pathlib import Path

from tests.harness.club import only


def test_write_the_sample(open_club):
    club = open_club("beogradski-pobednik-2018")
    qsos = ["1701 599 001 NY YU7BBB 599 001 NS", "1705 599 002 NY YU1CCC 599 009 KG"]
    club.enter("DL1AAA", "LP CW", qsos=qsos, day="2018-10-26")
    club.decide("void DL1AAA 6")
    club.reply(only(club.run_until("unofficial"), "unofficial"), "I appeal.")
    store = club.robot.store
    # The bytes of letters already sent would make the file twenty times as long.
    store.execute("UPDATE letters SET raw = x'', text = substr(text, 1, 80)")
    store.execute("UPDATE rules SET path = '/srv/logrobot/beogradski-pobednik-2018.toml'")
    store.execute("DELETE FROM state WHERE key LIKE 'place of %'")
    version = store.value("PRAGMA user_version")
    path = Path(__file__).parent / "written" / f"{version:03}.sql"
    assert not path.exists(), "a released schema's sample is never written again"
    path.write_text(
        "\n".join([*store.connection.iterdump(), f"PRAGMA user_version = {version};\n"])
    )
