import pytest

from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.scoring.adjudicate import adjudicate
from robot.scoring.findings import findings
from robot.scoring.report import reports
from tests.harness.logs import check, results_of, verdicts
from tests.harness.meet import logs_of, play, write_rules

ME = "YU1AAA"
WORDS = Words()


def meetings(*qsos):
    """Each is a time, and maybe a frequency and a mode. The first partner sends a log."""
    return [f"{qso[:4]} {ME} DL{n}AAA {qso[5:]}" for n, qso in enumerate(qsos)]


def own_row(results):
    return next(row for row in results.rows if row.call == ME)


def report_text(results, language="en"):
    report = next(r for r, _ in reports(results, findings(results)) if r.row.call == ME)
    return WordedReport(WORDS, results.contest, report).file(language)[1].decode()


CASES = [
    ("max_hours = 1", ["1000", "1059", "1100"], [7], "after 1 h of operating"),
    (
        "max_hours = 1, min_break_minutes = 60",
        ["1000", "1030", "1130", "1300", "1329", "1330"],
        [10],
        "allow less than 1 h",
    ),
    (
        "max_hours = 1, min_break_minutes = 60, max_spells = 2",
        ["1000", "1030", "1130", "1300"],
        [8],
        "after 2 h of operating",
    ),
    (
        "minutes_on_band = 10",
        ["1000", "1009 7020 CW", "1010 7020 CW", "1019", "1020"],
        [6, 8],
        "for 9 min",
    ),
    ("minutes_on_band = 10, first_is_free = true", ["1000", "1001 7020 CW", "1004"], [7], "3 min"),
    ("minutes_on_mode = 10", ["1000", "1001 7020 CW", "1002 3700 PH"], [7], "mode before it"),
    (
        "band_changes_per_hour = 1",
        ["1050", "1051 7020 CW", "1052", "1059", "1100 7020 CW"],
        [7, 8],
        "in one hour: 2",
    ),
    ("mode_changes_per_hour = 0", ["1000", "1001 3700 PH", "1100 3700 PH"], [6], "in one hour: 1"),
    ("max_bands = 1", ["1000 7020 CW", "1001", "1002"], [5], "Bands used: 2"),
    ('min_qsos = 2, per = ["period"]', ["1000", "1001", "1700"], [7], "Period 2: QSOs that count"),
]


@pytest.mark.parametrize("then", ["flag", "void", "unrank"])
@pytest.mark.parametrize(("limit", "qsos", "lines", "said"), CASES, ids=[c[0] for c in CASES])
def test_each_limit_flags_voids_or_unranks(tmp_path, limit, qsos, lines, said, then):
    limits = f'[{{ {limit}, then = "{then}", categories = ["A"] }}]'
    headers = {ME: "A", f"DL{lines[0] - 5}AAA": "CHECKLOG"}
    results = play(tmp_path, meetings(*qsos), headers, limits=limits)
    void = [n for n, verdict in enumerate(verdicts(results, ME), 5) if verdict == "over_limit"]
    assert void == (lines if then == "void" else [])
    row = own_row(results)
    assert (row.score, row.place) == (len(qsos) - len(void), None if then == "unrank" else 1)
    assert verdicts(results, list(headers)[1]) == ["ok"]
    assert [f.call for f in findings(results) if f.code == "limit"] == [ME]
    text = report_text(results)
    assert said in text and "Ograničenja iz pravila" in report_text(results, "sr-Latn")
    assert all(f"Line {n}" in text for n in lines) or ("min_qsos" in limit and then != "void")
    (answer,) = check("my.log", logs_of(meetings(*qsos), headers)[ME].encode(), results.contest)
    assert answer.kind == "accepted" and "over_limit" in [p.code for p in answer.problems]


def test_a_credited_line_is_excused(tmp_path):
    limits = '[{ max_hours = 1, then = "unrank" }]'
    results = play(tmp_path, meetings("1000", "1100"), {ME: "A"}, limits=limits)
    entry = type(results.entries[0])(results.entries[0].log, ME, "A", rulings={6: "credit"})
    assert (own_row(results).place, adjudicate(results.contest, [entry]).rows[0].place) == (None, 1)


@pytest.mark.parametrize(
    ("category", "more", "place"), [("B", "", 1), ("A", "", None), ("A", ", unless_worked = {}", 1)]
)
def test_a_minimum_holds_only_where_the_category_scores(tmp_path, category, more, place):
    limits = f'[{{ min_qsos = 2, per = ["period"], then = "unrank"{more} }}]'
    results = play(tmp_path, meetings("1000", "1001", "1700"), {ME: category}, limits=limits)
    assert own_row(results).place == place


@pytest.mark.parametrize(("most", "place"), [('"25%"', 1), ('"24.9%"', None), (1, 1), (0, None)])
def test_a_place_is_lost_above_so_many_bad_qsos(tmp_path, most, place):
    rules = load_contest(write_rules(tmp_path, limits=f'[{{ max_bad = {most}, then = "unrank" }}]'))
    logs = logs_of(meetings("1000", "1001", "1002", "1003"), {ME: "A", "DL0AAA": "A"})
    results = results_of(
        rules, logs[ME].replace("DL0AAA 599 001", "DL0AAA 599 007"), logs["DL0AAA"]
    )
    assert own_row(results).place == place
    assert ("Bad QSOs: 1 of 4" in report_text(results)) == (place is None)


@pytest.mark.parametrize(
    ("rule", "count"),
    [
        ('count = "country"', 3),
        ('count = "country", only = ["Germany"]', 1),
        ('count = "country", own = "always"', 4),
        ('count = "country", weight = 3, at_most = 2', 6),
        ('count = "country", at_most = 1, per = ["band"]', 2),
        ('count = "continent", own = false', 1),
        ('count = "cq_zone"', 3),
        ('count = "call", continent = "same"', 3),
        ('count = "call", category = "B"', 1),
        ('count = "call", country = "unknown"', 2),
        ('count = "call", entrant = { where = "abroad" }', 0),
    ],
)
def test_multipliers_by_description(tmp_path, rule, count):
    calls = ["DL1AAA", "DL2AAA", "HA1AAA", "K1AAA 7020 CW", "Q1AAA", "DL3AAA/MM"]
    results = play(
        tmp_path,
        [f"100{n} {ME} {call}" for n, call in enumerate(calls)],
        {ME: "A", "HA1AAA": "B"},
        multipliers=f"[{{ {rule} }}]",
        scoring='{ formula = "points x multipliers", once_per = ["band"] }',
    )
    assert own_row(results).multipliers == count
    unknown = [f.args["worked"] for f in findings(results) if f.code == "unknown_country"]
    assert unknown == (["Q1AAA"] if results.contest.files else [])


def test_a_value_of_the_wrong_kind_counts_only_if_the_partner_confirms_it(tmp_path):
    field = '{ name = "x", type = "serial", values = ["BG"], sent_by = { country = "YU" } }'
    results = play(
        tmp_path,
        ["1000 DL1AAA YU1AAA", "1001 DL1AAA YU2BBB", "1002 DL1AAA OK1CCC"],
        {"DL1AAA": "A", ME: "A"},
        exchange=f'[{{ name = "report", type = "report" }}, {field}]',
    )
    assert verdicts(results, "DL1AAA") == ["ok", "busted_exchange", "no_log"]


def test_a_home_call_pairs_with_the_call_abroad(tmp_path):
    rules = load_contest(write_rules(tmp_path, checking="{ by_home_call = true }"))
    logs = logs_of([f"1000 {ME} DL/S50AAA"], {ME: "A", "DL/S50AAA": "A"})
    results = results_of(rules, logs[ME].replace("DL/", ""), logs["DL/S50AAA"])
    assert verdicts(results, ME) == verdicts(results, "DL/S50AAA") == ["ok"]
