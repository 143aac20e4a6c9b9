"""What the five contests' own rules ask for."""

import io
from datetime import UTC, datetime

import pytest
from pypdf import PdfReader

from robot.publish.diploma import diploma
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.rules.timetable import timetable
from robot.scoring.model import Row
from tests.harness.club import only
from tests.harness.logs import CHAIR, cabrillo, check, contest, edi, results_of, variant

VHF, SUMADIJA, DAY = "smederevo-75-2025", "sumadija-kup-2015", "2015-05-01"
RECORD = "250921;0801;YU7BBB;1;59;001;59;004;;KN05LV;;;;;"
BOTH = ["1701 599 001 YU7BBB 599 004", "3700 PH 1731 59 002 YU7BBB 59 009"]


def test_smederevos_first_three_get_their_place_in_a_small_category():
    logs = [edi(RECORD, call=f"YU1AA{c}", locator=f"KN04L{c}") for c in "ABCD"]
    rows = results_of(contest(VHF), *logs).rows
    assert [(row.diploma, row.award) for row in rows] == [
        ("place", "trophy"),
        *[("place", "")] * 2,
        ("participation", ""),
    ]


def test_smederevos_appeals_run_on_and_end_in_a_correction(open_club):
    club = open_club(VHF)
    log = edi(RECORD, RECORD.replace("BBB;1", "CCC;3"), call="S51AAA", section="D")
    (receipt,) = club.send("s51aaa@example.org", "S51AAA D", [log])
    for said in (
        "needs at least 5 valid QSOs, and this log has 1",
        "stations in Serbia (YT, YU)",
        "cross-mode",
    ):
        assert said in receipt.text
    official = only(club.run_until("official"), "official")
    assert "stations in Serbia (YT, YU)" in official.text and "To appeal, reply" in official.text
    club.wait(days=6)
    appeal = only(club.reply(official, "I appeal."), "appeal", CHAIR)
    assert only(club.wait(days=2), "waiting")
    sent = club.reply(appeal, "priznaj S51AAA 10\nreši 1 Upheld.")
    assert {"ruling", "correction"} <= {letter.kind for letter in sent}
    club.reply(official, "I appeal again.")
    assert len(club.dossier.appeals) == 1


@pytest.mark.parametrize(
    ("section", "category"), [("MO", "A"), ("Više operatora", "A"), ("један оператор", "B")]
)
def test_smederevos_words_for_operators(section, category):
    assert check("x", edi(RECORD, section=section).encode(), contest(VHF))[0].category == category


def test_sumadijas_deadline_is_local_time():
    assert timetable(contest(SUMADIJA)).closes == datetime(2015, 5, 4, 22, tzinfo=UTC)


def test_sumadija_from_the_opening_to_the_site(open_club):
    club = open_club(SUMADIJA)
    assert "Lists that are still empty" in club.openings[0].text
    (receipt,) = club.enter("DL1AAA", "B", qsos=[*BOTH, "3585 DG 1801 599 1 YU7BBB 599 1"], day=DAY)
    assert "name it DL1AAA_D.log, and send it with the subject “DL1AAA D”" in receipt.text
    club.enter("DL2BBB", "A", qsos=BOTH, day=DAY)
    club.enter("DL3CCC", "A", qsos=BOTH[:1], day=DAY)
    preview = only(club.run_until("preview of unofficial"), "preview")
    assert "Lists that are still empty" in preview.text
    notice = "Prizes: 1 June, <b>18:00</b>.\n\nAll are welcome."
    club.reply(preview, f"ван пласмана DL2BBB јер је организатор\nсаопшти {notice}")
    results = {x.to[:6]: x.text for x in club.run_until("unofficial") if x.kind == "unofficial"}
    assert "DL2BBB has a score of 8 and is not ranked" in results["dl2bbb"]
    assert "DL3CCC is in place 1" in results["dl3ccc"] and "5×1 + 3×1" in results["dl3ccc"]
    assert "1 of 1; 2 more are outside your category" in results["dl1aaa"]
    assert all(notice in text for text in results.values())
    assert "Prizes:" not in only(club.run_until("official"), "official", "dl1aaa@example.org").text
    site = club.robot.settings.site / SUMADIJA / "en"
    assert "Prizes: 1 June, &lt;b&gt;18:00" in (site / "index.html").read_text()
    assert "5×1 + 3×1" in (site / "official.html").read_text()


def test_a_field_is_known_by_the_robots_own_word_for_it(open_club):
    club = open_club("beogradski-pobednik-2018")
    log = cabrillo("DL1AAA", "LP CW", ["1701 599 1 NS YU7BBB 599 1 KG"], "2018-10-26")
    club.send(subject="DL1AAA", files=[log])
    club.decide("предато DL1AAA ознака NI")
    club.decide("predato DL1AAA redni broj 7 5")
    assert [d.args["field"] for d in club.dossier.decisions] == ["code", "serial"]


def test_a_diploma_has_a_scanned_signature_and_a_date_that_stands_alone(tmp_path):
    (tmp_path / "pen.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 30">'
        '<path d="M5 25 Q20 0 30 20 T85 10" stroke="navy" fill="none"/></svg>'
    )
    signed = load_contest(
        variant(tmp_path, VHF, ('"president"', '"president", signature = "pen.svg"'))
    )
    row, words = Row("B", 1, "YU1AAA", "ranked", 0, 0, 0, 0, 0, 1, "", "place"), Words()
    with_it, without = (diploma(words, c, row, "Ana", "sr-Latn") for c in (signed, contest(VHF)))
    assert len(with_it) > len(without) and not words.faults
    assert "21. septembar 2025." in PdfReader(io.BytesIO(with_it)).pages[0].extract_text()
