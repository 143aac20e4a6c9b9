"""The committee is asked for what the rules leave to it."""

from tests.harness.club import only
from tests.harness.logs import cabrillo, edi, variant

BARRED, PLACE = "bar from the draw", "the place and date of the prize-giving"


def test_the_members_who_are_barred_from_the_draw(open_club):
    club = open_club("beogradski-pobednik-2018")
    log = cabrillo("DL1AAA", "LP CW", ["1701 599 1 NY YU7BBB 599 1 NS"], "2018-10-26")
    club.send("dl1aaa@example.org", "DL1AAA LP CW", [log])
    preview = only(club.run_until("preview of unofficial"), "preview")
    assert BARRED in preview.text and PLACE not in preview.text


def test_they_are_not_asked_for_once_they_are_listed(open_club, tmp_path):
    path = variant(tmp_path, "beogradski-pobednik-2018", ('members = ""', 'members = "YU1XYZ"'))
    assert BARRED not in open_club(path).openings[0].text


def test_the_prize_giving(open_club):
    club = open_club("smederevo-75-2025")
    assert PLACE in club.openings[0].text and "announce TEXT" in club.openings[0].text
    club.send("ana@example.org", "YU1AAA B", [edi("250921;0701;YU7BBB;1;59;1;59;1;;KN05LV;140")])
    club.decide("announce In the town hall, on 1 November.")
    preview = only(club.run_until("preview of official"), "preview").text
    assert f"{PLACE}. If your announcement below says this, do nothing." in preview
    assert "» In the town hall, on 1 November." in preview
