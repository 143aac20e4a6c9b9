"""What the front page, the tables of results and their downloads say."""

import io
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from robot.publish import countries
from robot.publish.blank import blank_table
from robot.publish.downloads import StageResults, downloads
from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.scoring.report import reports
from tests.harness.logs import COUNTRIES, cabrillo, contest, results_of, variant

SUMADIJA, DAY = "sumadija-kup-2015", "2015-05-01"
CW_AND_SSB = ["1701 599 1 YU7BBB 599 1", "3700 PH 1731 59 2 YU7BBB 59 2"]


def front(club):
    page = club.robot.settings.site / club.contest.id / "en" / "index.html"
    return " ".join(re.sub("<[^>]+>", " ", page.read_text()).split())


def two_categories(rules):
    header = "CLUB: Klub Primer, ana@example.org"
    own = cabrillo("YU1AAA", "B", CW_AND_SSB, DAY, header)
    return results_of(rules, own, cabrillo("DL2BBB", "A", CW_AND_SSB, DAY))


def test_the_front_page_from_the_opening_to_the_end(open_club):
    club = open_club(SUMADIJA)
    club.enter("DL1AAA", "A", qsos=CW_AND_SSB, day=DAY)
    page = front(club)
    assert "CW 3510–3550 kHz SSB 3690–3750 kHz" in page and "Mail your log" in page
    assert "Deadline for appeals 22 May 2015, 10:00 UTC (planned) Official results" in page
    assert "D (BPSK63) QSOs that count: period 3. Send these QSOs in a file of their own." in page
    club.run_until("claimed")
    assert "can only be a check log" in front(club)
    club.run_until("official")
    assert "Logs are no longer taken" in front(club) and "Mail your log" not in front(club)


def test_rules_without_appeals_show_no_deadline_for_them(open_club):
    club = open_club("scwc-2013-1")
    club.enter()
    assert "appeals" not in front(club) and "Mxx in place of a serial number" in front(club)


def test_the_workbook_is_one_table_with_a_frozen_heading_and_a_filter(tmp_path):
    (tmp_path / "cty.dat").write_bytes(COUNTRIES.read_bytes())
    rules = load_contest(variant(tmp_path, SUMADIJA))
    table = StageResults("official", None, two_categories(rules).rows)
    data = downloads(Words(), rules, table, "en")["xlsx"]
    sheet = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml").decode()
    assert 'ySplit="3"' in sheet and re.search(r'<autoFilter ref="A3:\w5"', sheet)
    cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    row = dict(zip(cells[2], cells[4], strict=True))
    assert (row["Category"], row["Country"]) == ("Category B", "Serbia")
    assert row["Club"] == "Klub Primer, …"
    # Its QSO on SSB is outside its category, and no error.
    assert (row["Valid QSOs"], row["Invalid QSOs"], row["Errors, %"]) == (1, 0, 0)


def test_with_no_country_file_the_country_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(countries, "country_files", lambda beside: [beside / "cty.dat"])
    assert countries.country_of("YU1AAA", load_contest(variant(tmp_path, SUMADIJA)), "en") == ""


@pytest.mark.parametrize(
    ("name", "serbian"),
    [("Serbia", "Srbija"), ("Fed. Rep. of Germany", "Nemačka"), ("Sicily", "Sicily")],
)
def test_countries_in_serbian(name, serbian):
    assert countries.country_name(name, "sr-Latn") == serbian


def test_a_report_calls_nothing_final_and_lists_no_empty_period():
    results = two_categories(contest(SUMADIJA))
    ((report, _),) = reports(results, [], "YU1AAA")
    text = WordedReport(Words(), results.contest, report).file("sr-Latn")[1].decode()
    assert "1. period" in text and "2. period" not in text and "konačn" not in text.lower()
    assert "1 od 1; još 1 veza je van vaše kategorije" in text


def test_the_blank_logs_sheet_has_a_name():
    data = blank_table(Words(), contest(SUMADIJA), "sr-Cyrl")
    assert CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names == ["Дневник"]
