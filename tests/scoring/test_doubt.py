"""Our doubt about what a station sent costs its partners nothing."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot.demo.simulate import log_text, plant_error, simulate
from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.scoring.findings import findings
from robot.scoring.report import reports
from tests.harness.cup import write_cup
from tests.harness.logs import (
    cabrillo,
    contest,
    contests_of_one_file,
    results_of,
    variant,
    verdicts,
)

DAY, SENDER = "2018-10-26", "YU1AAA"
PARTNERS = [f"YU7BB{letter}" for letter in "ABCDE"]


def played(sent, rules=None, day=DAY, header=SENDER, received="599 009 KG"):
    """Five partners copy 599, the right serial and NS. `sent` is what the sender logged."""
    own = [f"170{n} {sent(n)} {call} {received}" for n, call in enumerate(PARTNERS, 1)]
    logs = [cabrillo(header, "LP CW", own, day)]
    logs += [
        cabrillo(call, "LP CW", [f"170{n} 599 009 KG {SENDER} 599 00{n} NS"], DAY)
        for n, call in enumerate(PARTNERS, 1)
    ]
    results = results_of(rules or contest("beogradski-pobednik-2018"), *logs)
    return [verdicts(results, call)[0] for call in PARTNERS], results


DOUBTS = {
    "illegal": lambda n: f"599 00{n} {'XX' if n == 1 else 'NS'}",
    "mended wrongly": lambda n: f"599 {'1O' if n == 1 else n} NS",
    "beside a word too many": lambda n: f"599 00{n} {'NI TNX' if n == 1 else 'NS'}",
    "unlike its other lines": lambda n: f"599 00{n} {'NI' if n == 1 else 'NS'}",
    "a stuck serial": lambda n: "599 001 NS",
}


@pytest.mark.parametrize("costs", ["receiver", "both"])
@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubtful_value_is_not_held_against_a_partner(tmp_path, doubt, costs):
    change = ("[checking]", f'[checking]\nmiscopied_exchange_costs = "{costs}"')
    rules = load_contest(variant(tmp_path, "beogradski-pobednik-2018", change))
    theirs, results = played(DOUBTS[doubt], rules)
    assert theirs + verdicts(results, SENDER) == ["ok"] * 10


def test_a_plain_miscopy_still_costs():
    assert played(lambda n: f"599 {8 if n == 1 else n} NS")[0] == ["busted_exchange", *["ok"] * 4]


@pytest.mark.parametrize(
    ("form", "header", "finding"),
    [
        ("599 00{n} NI", SENDER, "sent_exchange"),
        ("599 1{n} NS", SENDER, "serial_shift"),
        ("599 00{n} NS", "YU1AAB", "own_call"),
    ],
)
def test_no_report_blames_a_partner_where_a_finding_blames_the_sender(form, header, finding):
    theirs, results = played(lambda n: form.format(n=n), header=header)
    assert "ok" not in theirs and finding in [f.code for f in findings(results)]
    for report, _ in reports(results, findings(results)):
        text = WordedReport(Words(), results.contest, report).file("en")[1].decode()
        assert "Your error" not in text and "miscopied" not in text
        assert "probably the sender's" in " ".join(text.split()) or report.row.call == header


def test_a_log_that_would_be_refused_only_confirms():
    assert played(lambda n: "599 777 NI", received="599")[0] == ["ok"] * 5
    assert played(lambda n: f"599 00{n} NS", day="2018-10-27")[0] == ["no_log"] * 5


def test_a_word_after_a_name_is_not_part_of_it(tmp_path):
    path = write_cup(tmp_path / "cup.toml")
    text = path.read_text().replace(
        '{ name = "serial"', '{ name = "name", type = "text" }, { name = "serial"'
    )
    path.write_text(text.partition("[[examples]]")[0])
    rules = load_contest(path)
    line = "1701 599 ANA CLUB 001 DL2BBB 599 IVO 004"
    (qso,) = rules.reader().read(cabrillo(qsos=[line], day=str(rules.rules.date)).encode())[0].qsos
    assert (qso.sent, qso.mark) == (("59", "ANA", "1"), "")


def test_a_power_class_against_the_header_is_a_finding():
    def found(category, power):
        log = cabrillo(SENDER, category, ["1701 599 001 NS YU7BBB 599 004 KG"], DAY, power)
        results = results_of(contest("beogradski-pobednik-2018"), log)
        return "power_class" in [finding.code for finding in findings(results)]

    assert found("LP CW", "CATEGORY-POWER: HIGH") and found("LP CW", "POWER: 500 W")
    assert not (
        found("LP CW", "CATEGORY-POWER: QRP") or found("HP CW", "") or found("LP CW", "POWER: 100")
    )


@settings(max_examples=60)
@given(st.sampled_from(contests_of_one_file()), st.integers(0, 10**6), st.floats(0.1, 1))
def test_illegal_sent_columns_cost_no_partner_a_point(name, seed, share):
    rules, rng = contest(name), random.Random(seed)
    operators = simulate(rules, 8, 0.9, rng)
    for operator in rng.choices(operators, k=12):
        plant_error(operator, rng)

    def scores():
        results = results_of(rules, *(log_text(rules, operator) for operator in operators))
        return {row.call: row.score for row in results.rows if row.call != operators[0].call}

    before = scores()
    for contact in operators[0].contacts:
        for index in range(len(contact.sent)):
            if rng.random() < share:
                contact.sent = [*contact.sent]
                contact.sent[index] = rng.choice(["XQZ", "?", "7X7X", "ZZ99ZZ"])
    assert all(score >= before[call] for call, score in scores().items())
