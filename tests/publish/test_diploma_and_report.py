import io

import pytest
from pypdf import PdfReader

from robot.publish.diploma import diploma
from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.scoring.findings import findings
from robot.scoring.model import Row
from robot.scoring.report import reports
from tests.harness.logs import cabrillo, contest, results_of, variant
from tests.harness.writers import png

ROW = Row("A", 2, "YU1AAA", "ranked", 0, 0, 0, 0, 0, 1201, "", "place")


def page_of(name, language="en", words=None):
    pdf = diploma(words or Words(), contest("sumadija-kup-2015"), ROW, name, language)
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    return page


@pytest.mark.parametrize(
    "name", ["Ђорђе Чичић", "Đorđe Ø", '#panic("x") *a* $b$ \\', "Very long " * 12]
)
def test_any_name_is_text_on_one_a4_landscape_page(name):
    page = page_of(name)
    assert (round(page.mediabox.width), round(page.mediabox.height)) == (842, 595)
    assert name.replace(" ", "") in "".join(page.extract_text().split())


@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("en", ["Šumadija kup 2015", "for 2nd place", "with 1,201 points"]),
        ("sr-Cyrl", ["Шумадија куп 2015", "за освојено 2. место", "са 1.201 поеном"]),
    ],
)
def test_the_words_of_a_diploma(language, said):
    text = " ".join(page_of("Ana", language).extract_text().split())
    assert [phrase for phrase in said if phrase not in text] == []


def test_a_clubs_own_layout_and_logo(tmp_path):
    (tmp_path / "logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    )
    (tmp_path / "diploma.typ").write_text(
        "#let d = json(bytes(sys.inputs.data))\n#image(d.logo) Ours: #d.call"
    )
    assert page_of("Ana", words=Words(tmp_path)).extract_text().strip() == "Ours: YU1AAA"


def test_the_report_explains_each_loss():
    rules, day = contest("beogradski-pobednik-2018"), "2018-10-26"
    ours = [
        "1701 599 1 NS YU1BBB 599 8 KG",
        "1702 599 2 NS S51ZZZ 599 1 NY",
        "1801 599 3 NS YU1BBB 599 9 KG",
    ]
    theirs = ["1701 599 7 KG YU7AAA 599 1 NS", "1801 599 9 KG YU7AAN 599 3 NS"]
    results = results_of(
        rules, cabrillo("YU7AAA", "LP CW", ours, day), cabrillo("YU1BBB", "LP CW", theirs, day)
    )
    report = next(report for report, _ in reports(results, findings(results)))
    name, data = WordedReport(Words(), rules, report).file("en")
    text = " ".join(data.decode("utf-8-sig").split())
    assert name == "YU7AAA.txt"
    for said in (
        "Claimed score: 6 × 2 + 3 × 1 = 15 Score after checking: 3 × 1 + 3 × 1 = 6",
        (
            "Line 5. Your error: what you received differs from what YU1BBB sent "
            "(serial number logged as 008, sent as 007)."
        ),
        "» YU1BBB: QSO: 3520 CW 2018-10-26 1701 YU1BBB 599 7 KG YU7AAA 599 1 NS",
        "* Period 1: KG",
        "YU1BBB logged your call as YU7AAN.",
    ):
        assert said in text


@pytest.mark.parametrize("where", ["contest", "templates"])
def test_a_png_is_printed(tmp_path, where):
    (tmp_path / "logo.png").write_bytes(png())
    logo = 'logo = "logo.png"' * (where == "contest")
    rules = load_contest(
        variant(tmp_path, "sumadija-kup-2015", ("[diplomas]", f"[diplomas]\n{logo}"))
    )
    words, row = (
        Words(tmp_path if not logo else None),
        Row("A", 1, "YU1AAA", "ranked", 0, 0, 0, 0, 0, 0),
    )
    (page,) = PdfReader(io.BytesIO(diploma(words, rules, row, "Ana", "en"))).pages
    assert page["/Resources"]["/XObject"] and not words.faults
