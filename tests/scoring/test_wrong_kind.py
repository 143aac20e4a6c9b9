"""In Beograd only foreigners send NY, and they send nothing else."""

import pytest

from robot.basics.errors import RobotError
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.scoring.findings import findings
from tests.harness.logs import cabrillo, contest, results_of, variant

BEOGRAD = "beogradski-pobednik-2018"
BOTH_WAYS = ", no_other_value = true"


def two_logs(rules, home, abroad):
    """YU1AAA also works two stations that send no log, and copies the same codes from them."""
    own = [f"1701 599 1 {home} DL2BBB 599 1 {abroad}", f"1705 599 2 {home} OK3CCC 599 7 {abroad}"]
    own.append(f"1709 599 3 {home} YT7DDD 599 9 {home}")
    other = [f"1701 599 1 {abroad} YU1AAA 599 1 {home}"]
    logs = [("YU1AAA", own), ("DL2BBB", other)]
    return results_of(rules, *(cabrillo(c, "LP CW", qsos, "2018-10-26") for c, qsos in logs))


def flagged(results):
    found = [finding for finding in findings(results) if finding.code == "wrong_kind"]
    return {finding.call: Words().phrase("finding", "en", finding) for finding in found}


def test_the_right_codes_are_not_flagged():
    assert flagged(two_logs(contest(BEOGRAD), "NS", "NY")) == {}


def test_both_ways_with_a_log_and_without():
    said = flagged(two_logs(contest(BEOGRAD), "NY", "NS"))
    assert said["YU1AAA"] == "YU1AAA sent NY, which the rules keep for other stations."
    assert said["DL2BBB"] == "DL2BBB sent NS, but by the rules such a station sends NY."
    assert "miscopied" in said["OK3CCC"] and "miscopied" in said["YT7DDD"]


def test_one_way_only(tmp_path):
    rules = load_contest(variant(tmp_path, BEOGRAD, (BOTH_WAYS, "")))
    assert set(flagged(two_logs(rules, "NY", "NS"))) == {"YU1AAA", "YT7DDD"}


def test_it_changes_no_score(tmp_path):
    without = load_contest(variant(tmp_path, BEOGRAD, ("listed = ", "# listed = ")))
    rows = two_logs(contest(BEOGRAD), "NY", "NS").rows
    assert rows == two_logs(without, "NY", "NS").rows and all(row.score for row in rows)


def test_the_stations_are_named_in_one_way(tmp_path):
    with pytest.raises(RobotError, match="but not both"):
        load_contest(variant(tmp_path, BEOGRAD, (BOTH_WAYS, ', calls = ["DL2BBB"]')))
