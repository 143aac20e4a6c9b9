"""The cross-check and the vocabulary of the rules, on contests small enough to count by hand."""

import pytest

from robot.rules.loader import load_contest
from robot.scoring.findings import findings
from robot.scoring.rank import draw_order, draw_seed
from tests.harness.logs import cabrillo, contest, edi, results_of, verdicts

BASE = """
name = "Test"
date = 2013-03-15
home_prefixes = ["YU"]
bands = ["80m", "40m"]
segments = [{ from = 3510, to = 3560 }]
periods = [
    { start = "17:00", end = "17:29", modes = ["CW"] },
    { start = "17:30", end = "17:59", modes = ["CW"] },
]
categories = [{ code = "A" }, { code = "B", periods = [1] }]
calendar = { timezone = "UTC", deadline = "contest + 1 day", official = "deadline + 1 day" }
"""
SERIAL = 'exchange = [{ name = "report", type = "report" }, { name = "serial", type = "serial" }]'
A, B = "YU1AAA", "YU7BBB"


@pytest.fixture
def rules(tmp_path):
    def rules(*more, exchange=SERIAL, points="{ points = 4 }", scoring='once_per = ["period"]'):
        own = [exchange, f"points = [{points}]", f"scoring = {{ {scoring} }}", *more]
        (tmp_path / "test.toml").write_text("\n".join([BASE, *own]))
        return load_contest(tmp_path / "test.toml")

    return rules


def duel(rules, ours, theirs, category="A"):
    return results_of(rules, cabrillo(A, "A", ours), cabrillo(B, category, theirs))


def scores(results):
    return {row.call: row.score for row in results.rows}


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ("1701 599 1 YU7BBB/P 59 007", "1704 599 7 YU1AAA 599 001", ("ok", "ok")),
        ("1701 599 1 YU7BBB 599 7", "1705 599 7 YU1AAA 599 1", ("time_mismatch",) * 2),
        ("1701 599 1 YU7BBB 599 7", "1741 599 7 YU1AAA 599 1", ("time_mismatch",) * 2),
        ("1701 599 1 YU7BBB 599 7", "1741 599 9 YU1AAA 599 5", ("not_in_log",) * 2),
        ("1701 599 1 YU7BBB 599 8", "1701 599 7 YU1AAA 599 1", ("busted_exchange", "ok")),
        ("1701 599 1 YU7BBB 579 7", "1701 599 7 YU1AAA 599 1", ("busted_exchange", "ok")),
        ("1701 599 1 YU7BBB 579 7", "1701 007 YU1AAA 599 1", ("ok", "ok")),
        ("1701 599 1 YU7BDB 599 7", "1701 599 7 YU1AAA 599 1", ("busted_call", "ok")),
        ("1701 599 1 YU7BDB 599 8", "1701 599 7 YU1AAA 599 1", ("busted_call", "ok")),
        ("1701 599 1 YU7BDB 599 7", "1701 599 7 YU1ANA 599 1", ("busted_call",) * 2),
        ("1701 599 1 YU7BDB 599 8", "1701 599 7 YU1AAA 599 2", ("no_log", "not_in_log")),
        ("1701 599 1 YU7DDD 599 7", "1701 599 7 YU1AAA 599 1", ("no_log", "not_in_log")),
        ("7020 CW 1701 599 1 YU7BBB 599 7", "1701 599 7 YU1AAA 599 1", ("not_in_log",) * 2),
        ("1659 599 1 YU7BBB 599 7", "1701 599 7 YU1AAA 599 1", ("out_of_period", "ok")),
        ("1701 599 1 YU7BBB 599", "1701 599 7 YU1AAA 599 1", ("unreadable", "ok")),
        ("1701 599 1 YU1AAA 599 1", "1701 599 7 YU7XYZ 599 X", ("busted_call", "busted_exchange")),
    ],
)
def test_verdicts(rules, ours, theirs, expected):
    results = duel(rules(), [ours, "1750 599 2 S51ZZZ 599 3"], [theirs])
    assert (verdicts(results, A)[0], verdicts(results, B)[0]) == expected


def test_one_line_confirms_only_one_and_agreement_goes_before_time(rules):
    ours = ["1701 599 1 YU7BBB 599 6", "1703 599 2 YU7BBB 599 7"]
    assert verdicts(duel(rules(), ours, ["1701 599 7 YU1AAA 599 2"]), A) == ["not_in_log", "ok"]


def test_after_a_void_first_try_the_repeat_counts(rules):
    ours = [f"17{n}0 599 {n + 1} YU7BBB 599 {r}" for n, r in enumerate((9, 2, 3, 4))]
    theirs = [f"17{n}0 599 {n + 1} YU1AAA 599 {n + 1}" for n in range(4)]
    results = duel(rules(), ours, theirs)
    assert verdicts(results, A) == ["busted_exchange", "ok", "dupe", "ok"]
    assert verdicts(results, B) == ["ok", "dupe", "dupe", "ok"]


def test_a_log_speaks_only_for_its_periods(rules):
    ours, other = ["1740 599 1 YU7BBB 599 7"], "599 1 S51ZZZ 599 3"
    assert verdicts(duel(rules(), ours, [f"1701 {other}"], "B"), A) == ["no_log"]
    assert verdicts(duel(rules(), ours, [f"1741 {other}"], "B"), A) == ["not_in_log"]
    results = duel(rules(), ours, ["1740 599 7 YU1AAA 599 1"], "B")
    assert (verdicts(results, A), verdicts(results, B)) == (["ok"], ["not_in_category"])


def test_both_sides_may_lose(rules):
    both = rules('checking = { miscopied_exchange_costs = "both" }')
    results = duel(both, ["1701 599 1 YU7BBB 599 8"], ["1701 599 7 YU1AAA 599 1"])
    assert verdicts(results, B) == ["partner_error"]


@pytest.mark.parametrize(
    ("checking", "last"),
    [
        ("min_logs = 2", "too_few_logs"),
        ("min_logs_percent = 51", "too_few_logs"),
        ("min_logs_percent = 50", "no_log"),
    ],
)
def test_thresholds(rules, checking, last):
    ours = ["1701 599 1 S51ZZZ 599 1", "1702 599 2 S52YYY 599 1"]
    results = duel(rules(f"checking = {{ {checking} }}"), ours, ["1705 599 1 S51ZZZ 599 2"])
    assert verdicts(results, A) == ["no_log", last]


def test_credit_and_penalty(rules):
    own = rules(
        'checking = { credit = { busted_exchange = "50%", no_log = 3 }, penalty '
        '= { not_in_log = "25%" } }'
    )
    ours = ["1701 599 1 YU7BBB 599 8", "1702 599 2 S51ZZZ 599 1", "1740 599 3 YU7BBB 599 9"]
    (entry,) = [e for e in duel(own, ours, ["1701 599 7 YU1AAA 599 1"]).entries if e.station == A]
    assert ([line.points for line in entry.lines], entry.final.qsos, entry.final.score) == (
        [2, 3, -1],
        2,
        4,
    )


def test_void_segments_spare_the_band_edge(rules):
    qsos = [f"{khz} CW 1701 599 1 S5{n}ZZZ 599 1" for n, khz in enumerate((3500, 3505, 3560, 7150))]
    results = results_of(rules('checking = { outside_segments = "void" }'), cabrillo(A, "A", qsos))
    assert verdicts(results, A) == ["no_log", "off_frequency", "no_log", "no_log"]


def test_again_after_minutes(rules):
    qsos = [f"17{minute:02} 599 1 S51ZZZ 599 1" for minute in (0, 9, 10, 19, 45)]
    results = results_of(rules(scoring="again_after_minutes = 10"), cabrillo(A, "A", qsos))
    assert verdicts(results, A) == ["no_log", "dupe", "no_log", "dupe", "no_log"]


def test_points_and_multipliers_by_band_with_an_optional_field(rules):
    own = rules(
        (
            'multipliers = [{ count = "zone", per = ["band"] }, { count = "club" }, '
            '{ count = "prefix" }]'
        ),
        exchange='exchange = [{ name = "report", type = "report" },'
        '{ name = "zone", type = "number" },'
        '{ name = "club", type = "code", values = ["C#"], optional = true }]',
        points='{ same = "zone", points = 1 }, { where = "home", points = 2 },'
        '{ bands = ["40m"], points = 5 }, { points = 3 }',
        scoring='formula = "points x multipliers per band", once_per = ["band"]',
    )
    qsos = [
        "1701 599 15 S51ZZZ 599 15",
        "1702 599 15 YU2ZZZ 599 20 C7",
        "1703 599 15 S51YYY 599 20",
    ]
    results = results_of(own, cabrillo(A, "A", [*qsos, "7020 CW 1740 599 15 S51ZZZ 599 20 C07"]))
    assert scores(results) == {A: (1 + 2 + 3) * (2 + 1 + 2) + 5 * 1}


def test_places_are_shared_unless_a_tie_break_parts_them(rules):
    good, bad = "1701 599 1 S51ZZZ 599 1", "1900 599 2 S52ZZZ 599 1"
    logs = [
        cabrillo("YU1AAA", "A", [good, bad]),
        cabrillo("YU2BBB", "A", [good]),
        cabrillo("YU3CCC", "A", [bad]),
    ]
    shared = results_of(rules(), *logs).rows
    assert [(r.call, r.place) for r in shared] == [("YU1AAA", 1), ("YU2BBB", 1), ("YU3CCC", 3)]
    parted = results_of(rules(scoring='tie_breaks = ["fewer invalid"]'), *logs).rows
    assert [(r.call, r.place) for r in parted] == [("YU2BBB", 1), ("YU1AAA", 2), ("YU3CCC", 3)]


@pytest.mark.parametrize(("ranked", "winners"), [(5, 1), (6, 3)])
def test_trophies_depend_on_the_size_of_the_field(ranked, winners):
    record = "250921;0726;YU7ZZZ;1;59;001;59;011;;KN0{}LV;;;;;"
    logs = [edi(record.format(4 + n), call=f"YU{n}AAA") for n in range(ranked)]
    rows = results_of(contest("smederevo-75-2025"), *logs).rows
    expected = [
        ("trophy" * (n < winners), "place" if n < 3 else "participation") for n in range(ranked)
    ]
    assert [(row.award, row.diploma) for row in rows] == expected


def test_the_draw_leaves_out_the_organiser_and_follows_its_seed():
    rules, qsos = contest("beogradski-pobednik-2018"), ["1701 599 1 NS S51ZZZ 599 1 NY"]
    calls = ("YU1ANO", "YU1AAA", "YU2BBB", "YU3CCC")
    rows = results_of(rules, *(cabrillo(call, "LP CW", qsos, "2018-10-26") for call in calls)).rows
    assert draw_seed(rows) == draw_seed(rows[::-1]) != draw_seed(rows[1:])
    assert draw_order(rules, rows, "abc") == ["YU1AAA", "YU2BBB", "YU3CCC"]  # by sha256sum


def field(rules, ours, sent="{n}", copied="{n}", call=A, minutes=0):
    """Five stations that each worked A once."""
    others = [f"S5{n}{'KLMNP'[n] * 3}" for n in range(5)]
    own = [
        f"17{n * 2 + minutes + 10} 599 {sent.format(n=n + 1)} {c} 599 1"
        for n, c in enumerate(others)
    ]
    logs = [
        cabrillo(c, "A", [f"17{n * 2 + 10} 599 1 {call} 599 {copied.format(n=n + 1)}"])
        for n, c in enumerate(others)
    ]
    beside = (
        "shifted",
        "logs",
        "decided",
        "steady",
        "throughout",
        "lost",
        "partners_lost",
        "calls",
    )
    return [
        (f.code, f.call, {name: value for name, value in f.args.items() if name not in beside})
        for f in findings(results_of(rules, cabrillo(A, "A", ours(own)), *logs))
    ]


def test_findings(rules):
    plain = rules()
    assert field(plain, list) == []
    assert field(plain, list, minutes=5) == [("clock_offset", A, {"minutes": 5})]
    wrong = {"field": "serial", "logged": "24", "copied": "42", "count": 5}
    assert field(plain, list, "24", "42")[0] == ("sent_exchange", A, wrong)
    assert field(plain, list, "1{n}") == [("serial_shift", A, {"shift": -10, "count": 5})]
    assert field(plain, list, call="YU1AAB") == [("own_call", A, {"copied": "YU1AAB", "count": 5})]
    assert field(plain, lambda own: own[:2]) == [("cut_short", A, {"time": "17:12", "count": 3})]
    outside = field(plain, lambda own: [f"3590 CW {own[0]}", *own[1:]])
    assert outside == [("outside_segment", A, {"count": 1, "khz": "3590"})]
    unique = field(plain, lambda own: [*own, "1750 599 6 YU1AAN 599 9"])
    assert unique == [("unique_call", A, {"worked": "YU1AAN", "like": ""})]  # not itself
    errors = field(plain, lambda own: own + ["1900 599 6 S50KKK 599 9"] * 5)
    assert errors == [("error_rate", A, {"invalid": 5, "lines": 10})]


def test_high_power_and_unlisted_members_are_flagged():
    log = cabrillo(A, "A", ["1701 599 1 S51ZZZ 599 1"], "2015-05-01", "CATEGORY-POWER: HIGH")
    assert findings(results_of(contest("sumadija-kup-2015"), log))[0].code == "high_power"
    logs = [cabrillo(call, "M", ["1701 599 M07 S51ZZZ 599 1"]) for call in (A, "YT4A")]
    assert [(f.code, f.call) for f in findings(results_of(contest("scwc-2013-1"), *logs))] == [
        ("same_log", "YT4A"),
        ("unlisted", A),
    ]
