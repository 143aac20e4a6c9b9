"""Countries, several bands, clubs and a season, by mail."""

import shutil
from datetime import UTC, datetime

import pytest

from robot.rules.loader import load_contest
from tests.harness.club import address, only, to_entrants
from tests.harness.logs import CHAIR, COUNTRIES, cabrillo, check, contest, edi, mail, variant
from tests.harness.meet import logs_of, write_rules


def test_yu_dx_runs_its_calendar_on_the_country_file_that_it_stored(tmp_path, open_club):
    shutil.copy(COUNTRIES, tmp_path / "cty.dat")
    club = open_club(variant(tmp_path, "yu-dx-2024"))
    logs = {
        "YU1AAA": ["0701 599 BGD DL2BBB 599 001", "0703 599 BGD K3CCC 599 001"],
        "DL2BBB": ["0701 599 001 YU1AAA 599 BGD", "0705 599 002 K3CCC 599 002"],
        "K3CCC": ["0703 599 001 YU1AAA 599 BOR", "0705 599 002 DL2BBB 599 002"],
    }
    tags = "CATEGORY-OPERATOR: SINGLE-OP\nCATEGORY-MODE: CW\nCATEGORY-POWER: LOW"
    for call, qsos in logs.items():
        letters = club.send(address(call), call, [cabrillo(call, "", qsos, "2024-04-20", tags)])
        assert only(letters, "accepted")
    club.run_until("unofficial")
    (tmp_path / "cty.dat").write_text(COUNTRIES.read_text().replace("NA:", "EU:"))
    told = only(club.run(), "changes")
    assert "NOT in force" in told.first_line and "country file" in told.text
    shutil.copy(COUNTRIES, tmp_path / "cty.dat")
    club.run()
    letters = club.run_until("official")
    said = {call: only(letters, "official", address(call)).first_line for call in logs}
    assert all(part in said["YU1AAA"] for part in ("1. mest", "B, YT/YU stanice", "12"))
    assert said["DL2BBB"].endswith("place 1 in category B, stations abroad, with a score of 42.")
    assert said["K3CCC"].endswith("place 2 in category B, stations abroad, with a score of 4.")
    files = only(letters, "awards", CHAIR).files
    assert {"yu-dx-2024-official.xlsx", "yu-dx-2024-official.pdf"} <= set(files)


def vhf(band, section, serial=1, time=1405):
    record = f"110507;{time};YU7BBB;2;599;00{serial};599;001;;KN05LP;0;;;;"
    return edi(record, call="DL1AAA", section=section, band=band)


@pytest.mark.parametrize(
    ("band", "section", "subject", "category"),
    [
        ("144 MHz", "SINGLE", "", "B"),
        ("144 MHz", "MULTI", "", "A"),
        ("144 MHz", "", "DL1AAA B", "B"),
        ("144 MHz", "MULTI", "DL1AAA B", "B"),
        ("144 MHz", "", "", ""),
        ("432 MHz", "SO", "", "F"),
        ("432 MHz", "", "DL1AAA B F", "F"),
        ("432 MHz", "B", "", ""),
        ("1,3 GHz", "SINGLE", "", "G"),
        ("10 GHz", "B", "", "H"),
    ],
)
def test_the_band_and_the_operators_give_the_category(band, section, subject, category):
    (answer,) = check("my.edi", vhf(band, section).encode(), contest("ukt-kup-srs-2011"), subject)
    assert (answer.category, answer.kind) == (category, "accepted" if category else "needs-answer")


def test_each_band_is_one_entry_whatever_its_category_becomes(open_club, tmp_path):
    for_everybody = variant(tmp_path, "ukt-kup-srs-2011", ('ranked = { where = "home" }', ""))
    club, sender = open_club(for_everybody), address("DL1AAA")
    files = [("2.edi", vhf("144 MHz", "MULTI")), ("70.edi", vhf("432 MHz", ""))]
    asked = only(club.send(sender, "DL1AAA", files), "needs-answer")
    club.reply(asked, "single")
    later = [("144 MHz", "SINGLE", 1405), ("2,3 GHz", "H", 1410), ("10 GHz", "H", 1415)]
    for band, section, time in later:
        club.send(sender, "DL1AAA", [vhf(band, section, 2, time)])
    assert [entry[1::2] for entry in club.entries] == [("B", 1), ("F", 1), ("H", 2)]
    assert not club.decide("category DL1AAA_F E").refused
    letter = only(club.run_until("official"), "official", sender)
    assert "Overall: place 1, with a score of 448." in letter.text
    assert "diploma-DL1AAA_B.pdf" in letter.files
    page = (club.robot.settings.site / "ukt-kup-srs-2011/en/official.html").read_text()
    assert "YU7BBB, KN05LP, 112 km" in page


def test_a_season_and_its_clubs_follow_the_committees_corrections(tmp_path, open_club):
    days = {"one": "2024-03-01", "two": "2024-03-10"}
    tables = '[{ season = "Spring", add_up = "club" }]'
    paths = [
        write_rules(tmp_path, n, name=f'"{n}"', date=d, tables=tables) for n, d in days.items()
    ]
    club = open_club(*paths)
    headers = {"DL1AAA": "A\nCLUB: Alpha", "DL2BBB": "A\nCLUB: Beta", "DL3CCC": "A"}
    meetings = ["1000 DL1AAA DL2BBB", "1001 DL1AAA DL3CCC"]
    for club.contest_id, day in days.items():
        club.run(datetime.fromisoformat(f"{day}T23:59").replace(tzinfo=UTC))
        for call, text in logs_of(meetings, headers, day).items():
            club.deliver(mail(address(call), call, [text]))
        club.run()
        letters = club.run_until("official")
    beta = address("DL2BBB")
    assert "(Beta): place 2, with a score of 2." in only(letters, "official", beta).text
    club.contest_id = "one"
    assert [new.call for _, new in club.decide("assign DL3CCC club beta").moves] == [
        "DL2BBB",
        "DL3CCC",
    ]
    letters = [x for x in club.run() if x.message["Subject"].startswith("two")]
    assert to_entrants(letters) == [("correction", beta), ("correction", address("DL3CCC"))]
    assert "(Beta): place 2, with a score of 3." in only(letters, "correction", beta).text
    assert club.wait(days=1) == []


def test_a_main_category_is_not_lost_to_a_separate_one_that_scores_the_same(tmp_path):
    path = variant(tmp_path, "ukt-kup-srs-2011", ('["SINGLE"], separate_log = true', '["SINGLE"]'))
    (answer,) = check("my.edi", vhf("144 MHz", "").encode(), load_contest(path), "DL1AAA B")
    assert (answer.category, answer.entry.slot) == ("B", "")
