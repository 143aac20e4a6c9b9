"""What all the logs together show, what a contest makes of it, and whom the reports blame."""

import random

import pytest

from robot.demo.simulate import log_text, simulate
from robot.publish.reports import WordedReport
from robot.publish.words import Words
from robot.review.folder import log_files, read_folder
from robot.scoring.adjudicate import adjudicate
from robot.scoring.findings import call_by_call, findings
from robot.scoring.report import reports
from tests.harness.logs import cabrillo, contest, edi, results_of, verdicts
from tests.harness.planted import DECIDING, IN_ORDER, Running, checking, count_over

BEOGRAD, DAY, ABSENT = "beogradski-pobednik-2018", "2018-10-26", "YT5XYZ"
CALLS = [f"YU7{letter * 3}" for letter in "ABCDEFGHJK"]
WORDS = Words()


def text_of(results, call):
    ((report, _),) = reports(results, findings(results), call)
    return " ".join(WordedReport(WORDS, results.contest, report).file("en")[1].decode().split())


def heard(*copies, **keys):
    """Each log has one QSO, three minutes after the one before: a call, a serial and a code."""
    logs = [
        cabrillo(CALLS[n], "LP CW", [f"17{3 * n:02} 599 001 KG {c.replace(' ', ' 599 ', 1)}"], DAY)
        for n, c in enumerate(copies)
    ]
    return results_of(checking(contest(BEOGRAD), **keys), *logs)


def void_among(codes="", serials="", calls=""):
    size = len((codes or serials or calls).split())
    columns = (
        calls.split() or [ABSENT] * size,
        serials.split() or range(1, 2 * size, 2),
        codes.split() or ["NS"] * size,
    )
    results = heard(
        *(f"{a} {b} {c}" for a, b, c in zip(*columns, strict=True)), contradicted="void"
    )
    return [n for n in range(size) if verdicts(results, CALLS[n]) != ["no_log"]]


@pytest.mark.parametrize(
    ("codes", "void"),
    [
        ("NS NS NI NS NS", [2]),
        ("NI NS NS NS NS", [0]),
        ("NS NI NS KG NS", [1, 3]),
        ("NS NI NS NS", []),  # too few logs
        ("NS NI NS NI NS", []),  # no clear majority
        ("NS NS NS NS NS NS NS NS NI NI", []),  # it moved
        ("NS NS NS NS NI NI NS NS NS NS", []),  # and came back
        ("NS NS NS NS NS NS NS NS NI KG", []),
    ],
)
def test_a_steady_value_goes_by_agreement(codes, void):
    assert void_among(codes) == void


def test_a_mobile_station_may_have_been_elsewhere_only_at_its_ends():
    mobile = " ".join([f"{ABSENT}/M"] * 6)
    assert void_among("NS NS NS NS NS NI", calls=mobile) == []
    assert void_among("NS NS NI NS NS NS", calls=mobile) == [2]


@pytest.mark.parametrize(
    ("serials", "void"),
    [
        ("11 13 75 17 19 21 23", [2]),
        ("11 13 15 17 2 21 23", [4]),
        ("11 13 15 17 19 21 923", [6]),
        ("11 13 15 17 19 13 23", [5]),
        ("11 13 16 17 19 21 23", []),  # still in order
        ("51 53 55 57 1 3 5 7", []),  # it began anew
        ("11 13 15 17 119 121 123", []),  # it leapt
        ("11 75 15 17", []),
        ("1 2 3 4 1 2 3 4 5 6", []),
        ("10 11 12 13 14 10 11 12 13 14", []),
        ("11 13 15 17 19 21 1", []),
    ],
)
def test_a_serial_goes_by_its_order_in_time(serials, void):
    assert void_among(serials=serials) == void


@pytest.mark.parametrize(
    ("copy", "verdict", "said"),
    [
        ("YT5XYA 5 NS", "busted_call", "an error of yours. YT5XYA is a miscopy"),
        ("YT5XYA 40 NS", "no_log", "YT5XYA (like YT5XYZ)"),
        ("YT5XYA 5 NI", "no_log", "YT5XYA (like YT5XYZ)"),
        ("YT5QQQ 5 NS", "no_log", "Calls that only you worked (1)"),
    ],
)
def test_a_call_is_never_void_by_likeness_alone(copy, verdict, said):
    others = [f"{ABSENT} {serial} NS" for serial in (1, 3, 7, 9)]
    results = heard(*others[:2], copy, *others[2:], contradicted="void")
    assert verdicts(results, CALLS[2]) == [verdict] and said in text_of(results, CALLS[2])


@pytest.mark.parametrize("copy", ["YT5XYA 5 NS", "YT5XYA 40 NS"])
def test_no_report_says_that_nobody_erred_of_a_likely_miscopy(copy):
    others = [f"{ABSENT} {serial} NS" for serial in (1, 3, 7, 9)]
    results = heard(*others[:2], copy, *others[2:], min_logs=3)
    text = text_of(results, CALLS[2])
    assert verdicts(results, CALLS[2]) == ["too_few_logs"]
    assert "Nobody's error" not in text and f"miscopy of {ABSENT}" in text


def test_a_contradicted_locator_is_no_odx_even_where_it_scores():
    def log(n, locator):
        far = f"250921;08{n}0;9A4XYZ;1;59;001;59;00{n + 1};;{locator};0;;;;"
        return edi(far, f"250921;0900;YU{n}QQQ;1;59;002;59;001;;KN04AA;0;;;;", call=CALLS[n])

    logs = [log(n, "KN95KI" if n == 2 else "JN95KI") for n in range(5)]
    results = results_of(contest("smederevo-75-2025"), *logs)
    (found,) = [finding for finding in findings(results) if finding.code == "contradicted"]
    assert (results.rows[0].call, results.rows[0].odx[0]) == (CALLS[2], "YU2QQQ")
    assert (found.call, found.places, found.remedies[0].words) == (
        CALLS[2],
        5,
        {"call": CALLS[2], "line": "9"},
    )
    assert "9A4XYZ sent JN95KI, not KN95KI" in text_of(results, CALLS[2])


def running(name, change, seed=1, **keys):
    """An error-free contest of one category, in which the first station's log is changed."""
    rules = checking(contest(name), **keys)
    operators = simulate(rules, 14, 0.9, random.Random(seed))
    operators.sort(key=lambda operator: 1 in operator.fixed)  # one that sends serials
    for operator in operators:
        operator.category = operator.category.replace("CW", "MIX").replace("SSB", "MIX")
    change(operators[0])
    return results_of(rules, *(log_text(rules, o) for o in operators)), operators[0].call


def scores(results):
    return {row.call: row.score for row in results.rows}


def clock(minutes):
    def change(operator):
        for contact in operator.contacts:
            contact.minute += minutes

    return change


def sent(index, value, lines=slice(None)):
    def change(operator):
        for contact in operator.contacts[lines]:
            contact.sent[index] = value(contact.sent[index])

    return change


def own_call(operator):
    operator.call = operator.call[:-1] + ("Q" if operator.call[-1] != "Q" else "X")


SLIPS = {
    "local time": ("scwc-2013-1", clock(60), "clock_offset"),
    "local time, with two modes": (BEOGRAD, clock(60), "clock_offset"),
    "a slow clock": (BEOGRAD, clock(-7), "clock_offset"),
    "a wrong code": (BEOGRAD, sent(2, lambda _: "NI"), "sent_exchange"),
    "shifted serials": (
        BEOGRAD,
        sent(1, lambda n: str(int(n) + 1), slice(-8, None)),
        "serial_shift",
    ),
    "one serial": (BEOGRAD, sent(1, lambda _: "077", slice(9, 10)), "sent_serial"),
    "a wrong call": (BEOGRAD, own_call, "own_call"),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("slip", SLIPS)
def test_nobody_else_is_blamed_and_with_the_keys_nobody_else_loses(slip, seed):
    name, change, code = SLIPS[slip]
    true = scores(running(name, lambda operator: None, seed)[0])
    results, culprit = running(name, change, seed)
    first = next(finding for finding in findings(results) if finding.code != "unlisted")
    assert (first.code, first.call) == (code, culprit) and first.remedies
    lost = sum(true[call] - score for call, score in scores(results).items() if call in true)
    assert 0 < lost == pytest.approx(first.points, rel=0.1)
    for row in (row for row in results.rows if row.call != culprit):
        text = text_of(results, row.call)
        assert row.errors == 0 and "Your error" not in text and "miscopied" not in text
    decided = scores(running(name, change, seed, **DECIDING)[0])
    assert {call: decided[call] for call in true if call in decided}.items() <= true.items()


@pytest.mark.parametrize("name", ["scwc-2013-1", "yu70hfg-jubilej-2020"])
@pytest.mark.parametrize("is_member", [True, False])
def test_a_log_with_serials_for_a_members_number_or_the_reverse(name, is_member):
    def played(has_the_slip, **keys):
        rules = checking(contest(name), **keys)
        operators = simulate(rules, 12, 0.9, random.Random(1))
        culprit = next(operator for operator in operators if (1 in operator.fixed) == is_member)
        for n, contact in enumerate(culprit.contacts if has_the_slip else (), 1):
            contact.sent[1] = f"{n:03}" if is_member else operators[0].fixed[1]
        results = results_of(rules, *(log_text(rules, operator) for operator in operators))
        return results, [row for row in results.rows if row.call != culprit.call]

    results, partners = played(True)
    assert findings(results)[0].code == "sent_exchange" and "#" not in text_of(
        results, findings(results)[0].call
    )
    assert any(row.invalid for row in partners) and not any(row.errors for row in partners)
    forgiven, true = played(True, senders_slips="forgive")[1], played(False)[1]
    assert {row.call: row.score for row in forgiven} == {row.call: row.score for row in true}


def test_the_one_line_with_the_right_time_is_not_lost_by_putting_the_others_right():
    def change(operator):
        for contact in operator.contacts[1:]:
            contact.minute += 20

    true = scores(running(BEOGRAD, lambda operator: None)[0])
    assert scores(running(BEOGRAD, change, **DECIDING)[0]) == true
    remedies = findings(running(BEOGRAD, change)[0])[0].remedies
    assert [remedy.verb for remedy in remedies] == ["shift", "credit", "credit"]


def test_a_partner_who_has_the_senders_wrong_value_is_contradicted():
    own = [f"170{n} 599 00{n + 1} NI {call} 599 001 KG" for n, call in enumerate(CALLS[:6])]
    logs = [cabrillo(ABSENT, "LP CW", own, DAY)]
    for n, call in enumerate(CALLS[:6]):
        copy = f"170{n} 599 001 KG {ABSENT} 599 00{n + 1} {'NI' if n == 3 else 'NS'}"
        logs.append(cabrillo(call, "LP CW", [copy], DAY))
    results = results_of(checking(contest(BEOGRAD), **DECIDING), *logs)
    assert [call for call in CALLS[:6] if verdicts(results, call) != ["ok"]] == [CALLS[3]]
    assert "YT5XYZ sent NS, not NI" in text_of(results, CALLS[3])


@pytest.mark.parametrize(
    ("call", "band", "verdict"),
    [
        ("9A4XYZ", "144 MHz", "busted_exchange"),
        ("9A4XYZ/P", "144 MHz", "no_log"),
        ("9A4XYZ", "432 MHz", "no_log"),
    ],
)
def test_a_station_may_have_another_site_for_a_band_or_as_a_portable(call, band, verdict):
    def log(n, call="9A4XYZ", locator="JN95KI", band="144 MHz"):
        record = f"110507;15{n}0;{call};1;59;001;59;00{n + 1};;{locator};0;;;;"
        return edi(record, call=CALLS[n], band=band, section="SINGLE")

    logs = [log(2, call, "JN95LI", band), *map(log, (0, 1, 3, 4))]
    assert verdicts(results_of(contest("ukt-kup-srs-2011"), *logs), CALLS[2]) == [verdict]


def test_a_forgiven_locator_gives_its_sender_the_true_distances():
    def change(operator):
        operator.fixed[2] = "JN45AA"

    true, _ = running("smederevo-75-2025", lambda operator: None)
    results, culprit = running("smederevo-75-2025", change)
    gained = scores(results)[culprit] - scores(true)[culprit]
    lost = sum(scores(true).values()) - sum(scores(results).values()) + gained
    assert gained > 0 and findings(results)[0].points == gained + lost
    forgiven, _ = running("smederevo-75-2025", change, senders_slips="forgive")
    assert [(r.call, r.score, r.locator, r.odx) for r in forgiven.rows] == [
        (r.call, r.score, r.locator, r.odx) for r in true.rows
    ]


def test_a_slip_that_is_forgiven_still_costs_its_sender_where_both_lose():
    change = sent(2, lambda _: "NI")
    results, culprit = running(BEOGRAD, change, miscopied_exchange_costs="both", **DECIDING)
    assert set(verdicts(results, culprit)) == {"partner_error"}
    assert "your log has a slip" in text_of(results, culprit)
    assert all(row.invalid == 0 for row in results.rows if row.call != culprit)


@pytest.mark.parametrize("right", [5, 25])
def test_a_clock_that_was_right_for_a_while_is_named_but_not_put_right(right):
    def change(operator):
        for contact in operator.contacts[right:]:
            contact.minute -= 9

    results, culprit = running(BEOGRAD, change, **DECIDING)
    first = next(finding for finding in findings(results) if finding.call == culprit)
    assert (first.code, first.args["steady"], first.remedies) == ("clock_offset", False, [])
    assert verdicts(results, culprit)[:5] == ["ok"] * 5
    assert all(row.errors == 0 for row in results.rows if row.call != culprit)


def test_the_clock_of_one_file_says_nothing_of_another(tmp_path):
    def log(call, band, *records):
        lines = (f"110507;{time};{other};1;59;001;59;001;;KN04LP;0;;;;" for time, other in records)
        (tmp_path / f"{call} {band}.edi").write_text(edi(*lines, call=call, section="H", band=band))

    log(ABSENT, "2,3 GHz", *((f"170{n}", call) for n, call in enumerate(CALLS[:5])))
    log(ABSENT, "10 GHz", ("1430", "YU1QQQ"))
    for n, call in enumerate(CALLS[:5]):
        log(call, "2,3 GHz", (f"150{n}", ABSENT))
    rules = checking(contest("ukt-kup-srs-2011"), **DECIDING)
    results = adjudicate(rules, read_folder(rules, tmp_path, log_files(tmp_path))[0])
    assert verdicts(results, ABSENT).count("no_log") == 1
    assert "In a part of the log of YT5XYZ the times are 120 min too late" in text_of(
        results, CALLS[0]
    )


@pytest.mark.parametrize("local", [5, 8, 12])
def test_where_many_logs_are_in_local_time_the_others_are_not_named(local):
    rules = contest("scwc-2013-1")
    operators = simulate(rules, 15, 0.9, random.Random(1))
    for operator in operators[:local]:
        clock(60)(operator)
    results = results_of(rules, *(log_text(rules, operator) for operator in operators))
    named = {f.call: f.args["minutes"] for f in findings(results) if f.code == "clock_offset"}
    assert named == {operator.call: 60 for operator in operators[:local]}


def test_a_report_has_real_errors_first_and_repeats_in_one_line():
    qsos = [f"170{n} 599 00{n} KG {CALLS[1]} 599 001 NS" for n in (1, 2, 3)]
    qsos += [f"1705 599 004 KG {CALLS[0]} 599 001 NS", "1706 599 005 KG S51XYZ 599 001 NY"]
    theirs = cabrillo(CALLS[1], "LP CW", [f"1701 599 001 NS {CALLS[0]} 599 001 KG"], DAY)
    results = results_of(
        contest(BEOGRAD),
        cabrillo(CALLS[0], "LP CW", qsos[:1] + qsos[3:] + [qsos[4]] * 2, DAY),
        theirs,
    )
    text = text_of(results, CALLS[0])
    parts = ["33.3% (1 QSO); half of all logs have 16.7% or less", "Calls that you miscopied (1)"]
    parts += ["you logged your own call", "in these lines: 8, 9.", "only you worked (1)"]
    assert [text.index(part) for part in parts] == sorted(text.index(part) for part in parts)


def with_the_own_call(line, *others, **keys):
    """The first log has this line, and the second has its QSO with the first at 17:05."""
    ours = cabrillo(CALLS[0], "LP CW", [line.replace("CALL", CALLS[0])], DAY)
    theirs = [
        cabrillo(call, "LP CW", [f"1705 599 007 NS {CALLS[0]} 599 001 KG"], DAY)
        for call in (CALLS[1], *others)
    ]
    results = results_of(checking(contest(BEOGRAD), **keys), ours, *theirs)
    return results, [f for f in findings(results) if f.code == "own_call_worked"]


def test_the_committee_hears_of_a_partner_who_loses_by_an_entrants_own_call():
    results, (found,) = with_the_own_call("1706 599 001 KG CALL 599 007 NS")
    (remedy,) = found.remedies
    assert (found.call, remedy.verb) == (CALLS[0], "credit")
    assert remedy.words == {"call": CALLS[1], "line": "5"}
    assert found.points > 0
    assert verdicts(results, CALLS[1]) == ["not_in_log"]
    assert "own call in place of yours. The committee can credit" in text_of(results, CALLS[1])


def test_an_own_call_is_no_finding_where_a_miscopied_call_costs_both_sides():
    results, found = with_the_own_call(
        "1706 599 001 KG CALL 599 007 NS", miscopied_call_costs="both"
    )
    assert not found
    assert "in place of yours. In this contest both sides lose" in text_of(results, CALLS[1])


@pytest.mark.parametrize(
    ("line", "others"),
    [
        ("1720 599 001 KG CALL 599 007 NS", []),
        ("1706 599 001 KG CALL 599 008 NS", []),
        ("1706 599 002 KG CALL 599 007 NS", []),
        ("1706 599 001 KG CALL 599 007 NS", [CALLS[2]]),  # either may have been the partner
    ],
)
def test_an_own_call_stands_for_no_partner_unless_everything_fits(line, others):
    results, found = with_the_own_call(line, *others)
    assert not found
    assert "The logs do not show whose error" in text_of(results, CALLS[1])


def test_findings_are_summed_up_by_entrant_and_programs_still_get_each_call():
    qsos = [f"170{n} 599 00{n} KG S5{n}XYZ 599 001 NY" for n in range(1, 8)]
    found = findings(results_of(contest(BEOGRAD), cabrillo(CALLS[0], "LP CW", qsos, DAY)))
    assert [finding.code for finding in found] == ["unique_call"]
    assert [f.args for f in call_by_call(found)][1] == {"worked": "S52XYZ", "like": ""}


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_files_and_lines_changes_no_finding(seed):
    planted, rng = Running(BEOGRAD, seed), random.Random(seed)

    def outcome():
        rules = checking(planted.rules, **DECIDING)
        results = results_of(rules, *(log_text(rules, operator) for operator in planted.senders))
        return results.rows, sorted((f.call, f.code, f.points) for f in findings(results))

    before = outcome()
    for items in (planted.senders, *(operator.contacts for operator in planted.senders)):
        rng.shuffle(items)
    assert outcome() == before


def test_nearly_all_that_was_planted_is_found_and_hardly_a_good_line_is_voided():
    count = count_over(range(5))
    assert len(count.planted) == 11
    found, planted = (own.total() - own[IN_ORDER] for own in (count.found, count.planted))
    assert found >= 0.93 * planted  # the benchmark has twenty times as many
    assert count.wrongly_voided < count.good / 1000
