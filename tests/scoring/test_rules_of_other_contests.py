"""Bonuses, factors, values that mean the same, rovers, reserves and limits for each transmitter."""

import pytest

from robot.basics.errors import RobotError
from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.rules.categories import header_categories
from robot.rules.loader import load_contest
from robot.scoring.findings import findings
from robot.scoring.report import reports
from tests.harness.logs import cabrillo, check, contest, edi, results_of, variant, verdicts

DAY = "2024-04-20"
PARTY = """name = "Party"
date = 2024-04-20
bands = ["80m", "40m"]
periods = [{{ start = "17:00", end = "18:59", modes = ["CW", "SSB"] }}]
exchange = [{{ name = "report", type = "report" }}, {{ name = "county", {county} }}]
categories = [{{ code = "A" }}]
points = [{{ points = 2 }}]
multipliers = [{{ count = "county" {multiplier} }}]
{top}
calendar = {{ timezone = "UTC", deadline = "contest + 7 days", official = "deadline + 7 days" }}
[scoring]
formula = "points x multipliers"
once_per = ["band", "mode" {once_per}]
{scoring}
"""


@pytest.fixture
def party(tmp_path):
    def load(**given):
        keys = dict.fromkeys(("multiplier", "top", "once_per", "scoring"), "")
        path = tmp_path / "party.toml"
        path.write_text(PARTY.format(**keys | {"county": 'type = "text"'} | given))
        return load_contest(path)

    return load


def log(*qsos, call="K1XYZ", extra=""):
    return cabrillo(call, "A", qsos, DAY, extra)


def report_of(results, call="K1XYZ"):
    ((report, _),) = reports(results, findings(results), call)
    return " ".join(WordedReport(Words(), results.contest, report).file("en")[1].decode().split())


THREE = (
    "1701 599 ONE W1XYZ 599 TWO",
    "7020 CW 1702 599 ONE W1XYZ 599 TWO",
    "1703 599 ONE W2XYZ 599 SIX",
)


@pytest.mark.parametrize(
    ("bonus", "arithmetic"),
    [
        ("", "26 × 2 = 52"),
        (', to = "score"', "6 × 2 + 20 (bonus) = 32"),
        (', to = "score", once_per = ["mode"]', "6 × 2 + 10 (bonus) = 22"),
        (', to = "score", once_per = ["band"]', "6 × 2 + 20 (bonus) = 32"),
        (', to = "score", once_per = []', "6 × 2 + 10 (bonus) = 22"),
    ],
)
def test_a_bonus_goes_to_the_qso_or_to_the_score(party, bonus, arithmetic):
    rules = party(top=f'bonuses = [{{ calls = ["W1XYZ"], points = 10 {bonus} }}]')
    assert f"Score after checking: {arithmetic}" in report_of(results_of(rules, log(*THREE)))


def test_a_lost_qso_brings_no_bonus(party):
    rules = party(top='bonuses = [{ calls = ["W1XYZ"], points = 10, to = "score" }]')
    results = results_of(rules, log(*THREE), log("1750 599 TWO W9XYZ 599 SIX", call="W1XYZ"))
    assert {row.call: (row.claimed_score, row.score) for row in results.rows}["K1XYZ"] == (32, 2)


@pytest.mark.parametrize(
    ("power", "arithmetic"),
    [
        ("QRP", "6 × 2 × 3 + 2 (bonus) = 38"),
        ("LOW", "6 × 2 × 1.125 + 2 (bonus) = 16"),
        ("HIGH", "6 × 2 + 2 (bonus) = 14"),
    ],
)
def test_a_factor_comes_before_the_bonus_and_is_rounded(party, power, arithmetic):
    rules = party(
        top='bonuses = [{ calls = ["W1XYZ"], points = 1, to = "score" }]',
        scoring='factors = [{power = "QRP", times = 3}, {power = ["QRP", "LP"], times = 1.125}]',
    )
    results = results_of(rules, log(*THREE, extra=f"CATEGORY-POWER: {power}"))
    assert f"Score after checking: {arithmetic}" in report_of(results)


@pytest.mark.parametrize(
    ("sent", "copied"), [("NT", "NWT"), ("NTC085", "85"), ("4A", "4a"), ("100", "100")]
)
def test_values_that_mean_the_same_confirm_each_other(party, sent, copied):
    rules = party(county='type = "text", same_as = { NWT = "NT", "NTC#" = "#" }')
    theirs = log(f"1701 599 {sent} K1XYZ 599 ONE", call="W1XYZ")
    results = results_of(
        rules, log(f"1701 599 ONE W1XYZ 599 {copied}", f"1702 599 ONE W2XYZ 599 {sent}"), theirs
    )
    assert verdicts(results, "K1XYZ") == ["ok", "no_log"] and results.rows[0].multipliers == 1


def test_a_transmitters_number_is_no_optional_text(party):
    rules = party(county='type = "text", optional = true')
    lines = ["1701 599 ONE W1XYZ 599 0", "1702 599 ONE W2XYZ 599 TWO 1", "1703 599 ONE W3XYZ 599 0"]
    (read,) = rules.reader().read(log(*lines).encode())
    assert [qso.received[1] for qso in read.qsos] == ["", "TWO", ""]


def test_a_part_of_a_value_can_be_the_multiplier(party):
    rules = party(multiplier=', same_as = { "?*" = "?", "#?*" = "?" }')
    doks = ("A01", "A22", "70ABC", "B05")
    lines = [f"170{n} 599 ONE W{n}XYZ 599 {dok}" for n, dok in enumerate(doks)]
    assert results_of(rules, log(*lines)).rows[0].multipliers == 2


def test_a_field_that_is_not_judged_costs_nothing(party):
    rules = party(county='type = "code", values = ["ONE", "TWO"], judged = false')
    theirs = log("1701 599 TWO K1XYZ 599 TWO", call="W1XYZ")
    results = results_of(rules, log("1701 599 ONE W1XYZ 599 XX"), theirs)
    assert verdicts(results, "K1XYZ") + verdicts(results, "W1XYZ") == ["ok", "ok"]


def test_a_mobile_counts_anew_in_each_county_and_may_work_everybody_again(party):
    counties = ("ONE", "TWO", "TWO", "SIX")
    ours = [f"17{n}0 599 TEN W1XYZ/M 599 {county}" for n, county in enumerate(counties)]
    theirs = log(
        *(f"17{n}0 599 {county} K1XYZ 599 TEN" for n, county in enumerate(counties)), call="W1XYZ/M"
    )
    rules = party(once_per=', "county"')
    results = results_of(rules, log(*ours), theirs)
    assert verdicts(results, "K1XYZ") == verdicts(results, "W1XYZ") == ["ok", "ok", "dupe", "ok"]
    assert "sent_varies" not in [p.code for p in check("a.log", theirs.encode(), rules)[0].problems]


@pytest.mark.parametrize(("each", "void"), [("true", []), ("false", [3, 4, 5])])
def test_a_limit_for_each_transmitter(party, each, void):
    rules = party(
        top=f'limits = [{{ band_changes_per_hour = 2, per_transmitter = {each}, then = "void" }}]'
    )
    lines = [f"{(3520, 7020)[n % 2]} CW 170{n} 599 ONE W{n}XYZ 599 TWO {n % 2}" for n in range(6)]
    found = verdicts(results_of(rules, log(*lines)), "K1XYZ")
    assert [n for n, verdict in enumerate(found) if verdict == "over_limit"] == void


def test_changes_of_band_and_mode_count_together(party):
    rules = party(top='limits = [{ changes_per_hour = 2, then = "void" }]')
    channels = ("3520 CW", "3720 PH", "7020 CW", "7020 CW", "7120 PH")
    lines = [f"{channel} 170{n} 599 ONE W{n}XYZ 599 TWO" for n, channel in enumerate(channels)]
    assert verdicts(results_of(rules, log(*lines)), "K1XYZ") == [*["no_log"] * 4, "over_limit"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"once_per": ', "count"'}, 'once_per: "count" is not known.*county'),
        ({"county": 'type = "text", same_as = { NT = "#" }'}, '"NT" cannot mean "#"'),
        ({"county": 'type = "code", values = ["A"], same_as = { B = "C" }'}, '"C" is no valid'),
        ({"top": "bonuses = [{ points = 1, once_per = [] }]"}, "goes only with"),
        ({"top": "limits = [{ min_qsos = 1, per_transmitter = true }]"}, "does not go with"),
        ({"top": 'tables = [{ add_up = "team", reserves = ["K1XYZ"] }]'}, 'needs "best"'),
        ({"scoring": 'factors = [{ category = "B", times = 2 }]'}, '"B" is not known'),
    ],
)
def test_a_wrong_key_is_refused_with_its_remedy(party, given, message):
    with pytest.raises(RobotError, match=message):
        party(**given)


def test_only_serbian_stations_are_ranked_in_the_vhf_cup():
    rules, line = contest("ukt-kup-srs-2011"), "110507;1401;S51XYZ;1;59;001;59;001;;JN76AA;0;;;;"
    logs = edi(line, call="HA8XYZ", locator="KN17LP"), edi(line.replace("S51", "S52"))
    results = results_of(rules, *logs)
    assert [(row.call, row.place) for row in results.rows] == [("HA8XYZ", None), ("YU1AAA", 1)]
    assert "Only these get a place" in report_of(results, "HA8XYZ")
    assert "never_ranked" in [p.code for p in check("a.edi", logs[0].encode(), rules)[0].problems]


@pytest.mark.parametrize(("absent", "score"), [(0, 2 * 5), (1, 2 * 4 + 8)])
def test_a_reserve_counts_only_for_an_absent_member(tmp_path, absent, score):
    def member(call, qsos):
        lines = [f"160{n} 599 00{n + 1} BG YT{n}{call[-3:]} 599 001 NS" for n in range(qsos)]
        return cabrillo(call, "C", lines, "2009-09-19", "TEAM: Primer")

    logs = [member("YU1RRR", 4), *(member(f"YU1{c * 3}", 1) for c in "ABCDE"[absent:])]
    named = variant(tmp_path, "kt-kup-srbije-2009", ('reserves = ""', 'reserves = "YU1RRR"'))
    assert results_of(load_contest(named), *logs).standings[-1].lines[0].score == score
    codes = [finding.code for finding in findings(results_of(contest("kt-kup-srbije-2009"), *logs))]
    assert ("no_reserve" in codes) == (not absent)


@pytest.mark.parametrize(
    ("tags", "code"),
    [
        ("SINGLE-OP NON-ASSISTED ALL LOW", "SO ALL LP"),
        ("SINGLE-OP ASSISTED ALL LOW", "SO-ASSISTED ALL LP"),
        ("SINGLE-OP ASSISTED 20M HIGH", "SO-ASSISTED 20M"),
        ("SINGLE-OP NON-ASSISTED 20M HIGH", "SO 20M"),
    ],
)
def test_assisted_entries_are_ranked_apart(tags, code):
    rules, names = contest("cq-ww-cw-2024"), ("OPERATOR", "ASSISTED", "BAND", "POWER")
    header = "\n".join(f"CATEGORY-{n}: {v}" for n, v in zip(names, tags.split(), strict=True))
    for category, extra in (("", header), (tags, "")):
        text = cabrillo("K1XYZ", category, ["14020 CW 1701 599 5 W1XYZ 599 5"], "2024-11-23", extra)
        assert header_categories(rules, rules.reader().read(text.encode())[0]) == [code]
