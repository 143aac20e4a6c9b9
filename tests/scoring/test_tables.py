"""The tables beyond the categories, with their sums worked out by hand."""

import csv
import io

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from robot.cli import main
from robot.scoring.findings import findings
from tests.harness.meet import logs_of, play, write_rules

# Valid QSOs: YU1AAA 5, YU2BBB 3, DL3CCC 2, and YU4DDD 1, with one more outside its category.
MEETINGS = ["1000 YU1AAA YU2BBB", "1001 YU1AAA DL3CCC", "1002 YU1AAA YU4DDD", "1003 YU2BBB DL3CCC"]
MEETINGS += ["1004 YU1AAA OK1XYZ 7020 CW", "1200 YU1AAA OK2XYZ", "1700 YU2BBB YU4DDD"]
HEADERS = {
    "YU1AAA": "A\nCLUB: RK Čačak\nCATEGORY-OVERLAY: CLASSIC",
    "YU2BBB": "A\nCLUB: Радио клуб ЧАЧАК",
    "DL3CCC": "A\nCLUB: =Beta\nCATEGORY-OVERLAY: CLASSIC",
    "YU4DDD": "B\nCLUB: none",
}


def shown(results):
    return [
        " ".join(
            [
                *(v for _, v in table.title.section),
                *(f"{x.place}:{x.name}:{x.score}" for x in table.lines),
            ]
        )
        for table in results.standings
    ]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('by = ["where"]', ["home 1:YU1AAA:5 2:YU2BBB:3 3:YU4DDD:1", "abroad 1:DL3CCC:2"]),
        (
            'by = ["country"], categories = ["A"]',
            ["Germany 1:DL3CCC:2", "Serbia 1:YU1AAA:5 2:YU2BBB:3"],
        ),
        ('add_up = "club"', ["1:RK Čačak:8 2:=Beta:2"]),
        ('add_up = "club", best = 1', ["1:RK Čačak:5 2:=Beta:2"]),
        ('add_up = "club", min_members = 2', ["1:RK Čačak:8 None:=Beta:2"]),
        ('add_up = "club", own_qsos = false', ["1:RK Čačak:6 2:=Beta:2"]),
        ('add_up = "club", times_active = "60%"', ["1:RK Čačak:16 2:=Beta:0"]),
        ('add_up = "club", scale_to = 100', ["1:RK Čačak:160 2:=Beta:40"]),
        ('add_up = "team", members = { T = ["YU4DDD", "DL3CCC"] }', ["1:T:3"]),
        ('add_up = "team", members = { T = ["YU4DDD"] }, whole_log = true', ["1:T:2"]),
        (
            'name = "X", entrant = { overlay = "classic" }, band_factors = { 40m = 3 }',
            ["1:YU1AAA:7 2:DL3CCC:2"],
        ),
    ],
)
def test_a_table(tmp_path, table, expected):
    results = play(tmp_path, MEETINGS, HEADERS, tables=f"[{{ {table} }}]")
    assert shown(results) == expected
    assert [row.score for row in results.rows] == [5, 3, 2, 1]


@pytest.mark.parametrize(
    ("then", "expected"), [("void", "1:YU1AAA:4 2:DL3CCC:2"), ("unrank", "1:DL3CCC:2")]
)
def test_an_overlays_limit_leaves_the_category_alone(tmp_path, then, expected):
    tables = '[{ name = "Classic", entrant = { overlay = "CLASSIC" } }]'
    limits = f'[{{ table = "Classic", max_hours = 1, then = "{then}" }}]'
    results = play(tmp_path, MEETINGS, HEADERS, tables=tables, limits=limits)
    assert (shown(results), results.rows[0].place, results.rows[0].score) == ([expected], 1, 5)


def test_home_and_abroad_have_their_own_places_and_prizes(tmp_path):
    keys = {"scoring": "{ home_and_abroad_apart = true }", "awards": '[{ prize = "trophy" }]'}
    rows = play(tmp_path, MEETINGS, HEADERS, **keys).rows
    assert [(r.group, r.place, r.award) for r in rows[:3]] == [
        ("home", 1, "trophy"),
        ("home", 2, ""),
        ("abroad", 1, "trophy"),
    ]


def test_names_that_are_nearly_alike_are_shown_and_not_merged(tmp_path):
    headers = HEADERS | {"YU4DDD": "B\nCLUB: RK Cacakk"}
    results = play(tmp_path, MEETINGS, headers, tables='[{ add_up = "club", max_members = 1 }]')
    found = [(f.code, f.call) for f in findings(results) if "name" in f.args]
    assert found == [("too_many_members", "YU1AAA"), ("similar_name", "YU4DDD")]


def score(folder, name, day, meetings, *flags):
    season = '{ season = "Winter", add_up = "station", diplomas_to_place = 1 }'
    tables = f'[{season}, {{ add_up = "club" }}]'
    path = write_rules(folder, name, date=day, tables=tables, language='"sr-Cyrl"')
    (folder / name).mkdir(exist_ok=True)
    active = {call: head for call, head in HEADERS.items() if call in " ".join(meetings)}
    for call, text in logs_of(meetings, active, day).items():
        (folder / name / f"{call}.log").write_text(text)
    out = folder / f"{name}-out"
    return main(["score", *map(str, (path, folder / name, "--out", out, *flags))]), out


def test_a_season_from_folders_and_its_downloads(tmp_path):
    _, first = score(tmp_path, "one", "2024-01-21", MEETINGS)
    later = ["1000 YU2BBB DL3CCC", "1001 YU2BBB OK1XYZ", "1002 YU2BBB OK2XYZ"]
    _, out = score(tmp_path, "two", "2024-02-21", later, "--earlier", first, "--diplomas")
    rows = list(csv.reader((out / "tables.csv").read_text("utf-8-sig").splitlines()))
    assert [row[1:4] for row in rows[1:3]] == [["1", "YU2BBB", "6"], ["2", "YU1AAA", "5"]]
    book = CalamineWorkbook.from_path(str(out / "results.xlsx"))
    assert book.sheet_names == ["Резултати", "Winter", "Клубови"]
    assert [1, "YU2BBB", 3, 3, 6, "A"] in book.get_sheet_by_name("Winter").to_python()
    assert [2, "=Beta", 1, "DL3CCC"] in book.get_sheet_by_name("Клубови").to_python()

    def text(path):
        return " ".join(
            page.extract_text() for page in PdfReader(io.BytesIO(path.read_bytes())).pages
        )

    assert all(word in text(out / "results.pdf") for word in ("Пласман", "YU1AAA", "=Beta"))
    assert "Clubs" in text(out / "site/two/en/checked.pdf")
    assert "1. место: Winter" in text(out / "diplomas/YU2BBB.pdf")
    assert "Winter" not in text(out / "diplomas/DL3CCC.pdf")
    assert score(tmp_path, "two", "2024-02-21", later, "--earlier", tmp_path)[0] == 2
    assert score(tmp_path, "two", "2024-02-21", later, "--earlier", out)[0] == 2
