import pytest

from robot.publish.document import as_text
from robot.publish.words import Words
from tests.harness.logs import QSOS, cabrillo, check, contest

SCWC = contest("scwc-2013-1")
CALLS = ("DL2BBB", "OK3CCC", "HA4DDD", "S55EEE", "LZ6FFF", "YO7GGG")


def answer(text, rules=SCWC):
    return check("x.log", text.encode(), rules)[0]


def spread(times, sent=range(1, 7), received=(9, 2, 14, 3, 30, 8)):
    return [
        f"{t} 599 {s:03} {c} 599 {r:03}"
        for t, s, c, r in zip(times, sent, CALLS, received, strict=True)
    ]


ON_TIME = ("1701", "1720", "1740", "1801", "1820", "1850")


@pytest.mark.parametrize(
    ("log", "outcome", "code"),
    [
        (cabrillo(qsos=spread([int(t) + 100 for t in ON_TIME])), "accepted", "local_time"),
        (cabrillo(qsos=spread([int(t) + 200 for t in ON_TIME])), "rejected", "local_time"),
        (cabrillo(day="2013-03-16"), "rejected", "wrong_date"),
        (cabrillo(day="2012-03-16"), "rejected", "wrong_year"),
        (
            cabrillo(qsos=["0701 599 001 DL2BBB 599 004"], day="2013-01-06"),
            "rejected",
            "other_contest",
        ),
        (
            cabrillo(qsos=spread(ON_TIME, (9, 2, 14, 3, 30, 8), range(1, 7))),
            "accepted",
            "sides_swapped",
        ),
        (cabrillo(qsos=spread(ON_TIME, [1] * 6)), "accepted", "serial_stuck"),
        (cabrillo(qsos=[qso.rsplit(" ", 1)[0] for qso in QSOS]), "rejected", "missing_column"),
        (cabrillo(qsos=[]), "rejected", "no_qsos"),
        (cabrillo(call=""), "rejected", "no_call"),
        (cabrillo(qsos=["7020 CW 1701 599 001 DL2BBB 599 004"]), "rejected", "no_scoring_line"),
        (cabrillo(extra="CLAIMED-SCORE: 99"), "accepted", "claimed_differs"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_faults_of_a_whole_log(log, outcome, code):
    found = answer(log)
    assert (found.outcome, [p.code for p in found.problems if not p.line]) == (outcome, [code])


@pytest.mark.parametrize(
    ("qso", "code", "score"),
    [
        ("1900 599 004 HA4DDD 599 001", "out_of_period", 15),
        ("7020 CW 1740 599 004 HA4DDD 599 001", "out_of_band", 15),
        ("3520 PH 1740 59 004 HA4DDD 59 001", "wrong_mode", 15),
        ("1740 599 004 HA4DDD 599 X1", "illegal_value", 15),
        ("1740 599 004 DL2BBB 599 012", "dupe", 15),
        ("3590 CW 1740 599 004 HA4DDD 599 001", "outside_segment", 18),
        ("1740 599 004 HADDD 599 001", "odd_call", 18),
        ("1740 599 0X4 HA4DDD 599 001", "illegal_sent", 18),
    ],
)
def test_a_bad_line_costs_that_line_only(qso, code, score):
    found = answer(cabrillo(qsos=[*QSOS, qso]))
    assert [(p.code, p.line) for p in found.problems] == [(code, 8)]
    assert (found.outcome, found.entry.claimed.score) == ("accepted", score)


def test_a_member_number_that_changes():
    qsos = [f"17{n}0 599 {sent} {CALLS[n]} 599 001" for n, sent in enumerate(("M24", "M42", "M24"))]
    assert [(p.code, p.line) for p in answer(cabrillo(category="M", qsos=qsos)).problems] == [
        ("sent_varies", 6)
    ]


def test_a_category_in_which_nothing_counts():
    text = cabrillo("YU1AAA", "C", QSOS[:1], "2015-05-01")
    found = answer(text, contest("sumadija-kup-2015"))
    assert [p.code for p in found.problems] == ["not_in_category", "nothing_in_category"]


def test_a_repeated_problem_is_listed_once_with_a_count():
    found = answer(cabrillo(qsos=[*QSOS, *["1740 599 004 HA4DDD 599"] * 9]))
    text = as_text(Words().document("check.j2", "en", answer=found, contest=SCWC))
    assert text.count("is missing") == 1
    assert "(9 lines)\n  » line 8: QSO: 3520 CW 2013-03-15 1740 DL1AAA 599 004 HA4DDD 599\n" in text
    assert "also lines: 13, 14, 15, 16" in text
