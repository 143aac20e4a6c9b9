"""ADIF as loggers really write it: where each value is taken from, and which QSOs are taken."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot.demo.simulate import log_text, simulate
from robot.publish.words import Words
from robot.review.identify import identify
from robot.review.sent_words import answer_in
from robot.review.subject import read_subject
from robot.rules.loader import load_contest
from robot.scoring.adjudicate import adjudicate
from robot.scoring.findings import findings
from tests.harness.loggers import DIALECTS, exported
from tests.harness.logs import cabrillo, check, contest, contests_of_one_file, variant, verdicts
from tests.harness.writers import adi, adx

SCWC, WW, YUDX, UKT = "scwc-2013-1", "cq-ww-cw-2024", "yu-dx-2024", "ukt-kup-srs-2011"
HEADS = {
    SCWC: ("20130315", 17, "3.520", "NM"),
    WW: ("20241123", 8, "14.020", "SO ALL LP"),
    YUDX: ("20240420", 8, "14.020", "F"),
    UKT: ("20110507", 15, "144.300", "B"),
}
PARTNERS = ("DL2BBB", "OK3CCC", "HA4DDD", "SP5EEE")


def records(name, own="YU1ZAA", **columns):
    """Four QSOs. A column is one value for all of them, or a list with one for each."""
    day, hour, frequency, _ = HEADS[name]
    return [
        {"CALL": call, "QSO_DATE": day, "TIME_ON": f"{hour:02}{n:02}", "FREQ": frequency}
        | {"MODE": "CW", "STATION_CALLSIGN": own, "RST_SENT": "599", "RST_RCVD": "599"}
        | {key: v[n] if isinstance(v, list) else v for key, v in columns.items()}
        for n, call in enumerate(PARTNERS)
    ]


def answer(name, found, subject=None, file="log.adi"):
    (said,) = check(file, adi(*found), contest(name), subject or HEADS[name][3])
    return said


def column(said, side, index=1):
    return [getattr(qso, side)[index] for qso in said.entry.log.qsos]


def codes(said):
    return {problem.code for problem in said.problems}


def worded(said, code):
    problem = next(problem for problem in said.problems if problem.code == code)
    return Words().phrase("problem", "en", problem, said.contest)


COUNTER, ZONES = [1, 2, 3, 4], ["14", "15", "15", "16"]


@pytest.mark.parametrize(
    ("columns", "sent"),
    [
        ({"STX": COUNTER, "MY_CQ_ZONE": 20}, "20"),
        ({"STX": [17, 18, 20, 25], "MY_CQ_ZONE": 20}, "20"),
        ({"STX": 1, "MY_CQ_ZONE": 20}, "20"),
        ({"STX_STRING": ["001", "002", "003", "004"], "MY_CQ_ZONE": 20}, "20"),
        ({"STX": COUNTER, "STX_STRING": "599 15", "MY_CQ_ZONE": 20}, "15"),
        ({"STX": COUNTER, "STX_STRING": ["15", "", "Error making the exchange", ""]}, "15"),
        ({"STX": 15}, "15"),
        ({"RST_SENT": "599 15"}, "15"),
        ({"RST_SENT": "59915"}, "15"),
    ],
)
def test_a_zone_that_counts_up_is_no_zone(columns, sent):
    said = answer(WW, records(WW, CQZ=ZONES, **columns))
    assert (said.kind, column(said, "sent")) == ("accepted", [sent] * 4)


@pytest.mark.parametrize(
    "columns",
    [
        {"SRX_STRING": ZONES, "CQZ": 33},
        {"SRX": ZONES, "CQZ": 33},
        {"APP_N1MM_EXCHANGE1": ZONES, "CQZ": 33},
        {"APP_DXLOG_RCVD": ZONES, "CQZ": 33},
        {"COMMENT": [f"CQWW {zone}" for zone in ZONES], "CQZ": 33},
        {"SRX": COUNTER, "CQZ": ZONES, "ITUZ": 28, "COMMENT": "thanks for the QSO"},
    ],
)
def test_what_was_copied_goes_before_what_was_looked_up(columns):
    assert column(answer(WW, records(WW, STX_STRING=15, **columns)), "received") == ZONES


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        (WW, {"STX_STRING": 15, "SRX_STRING": ["14", "", "15", "16"], "CQZ": 33}),
        (SCWC, {"STX": COUNTER, "SRX_STRING": ["004", "", "M7", "012"], "QTH": "34000"}),
    ],
)
def test_a_look_up_fills_no_gap_among_copied_values(name, columns):
    said = answer(name, records(name, **columns))
    assert [qso.mark for qso in said.entry.log.qsos] == ["", "unreadable", "", ""]
    assert "in the field SRX" in worded(said, "missing_field")


@pytest.mark.parametrize(
    ("own", "sent"), [("YU1ZAA", ["KMO"] * 4), ("OK1ZAA", ["1", "2", "3", "4"])]
)
def test_only_a_home_station_sends_its_county(own, sent):
    said = answer(YUDX, records(YUDX, own, STX=COUNTER, SRX=[7, 3, 9, 2], MY_CNTY="KMO"), "F")
    assert column(said, "sent") == sent
    assert ("sent_inferred" in codes(said)) == (own == "YU1ZAA")


def test_a_comment_may_have_both_exchanges():
    comments = ["Sent: 001 Rcvd: 017", "002, 004", "003 M7", "004 012"]
    said = answer(SCWC, records(SCWC, COMMENT=comments))
    assert column(said, "sent") == ["1", "2", "3", "4"]
    assert column(said, "received") == ["17", "4", "M7", "12"]
    assert "COMMENT" in worded(said, "source_guessed")


def test_the_serial_stays_where_its_own_field_puts_it(tmp_path):
    year = '{ name = "zone", type = "serial" },\n{ name = "year", type = "number" },'
    rules = load_contest(
        variant(tmp_path, "cq-wpx-cw-2025", ('{ name = "serial", type = "serial" },', year))
    )
    record = records(WW, QSO_DATE=f"{rules.start:%Y%m%d}", STX=COUNTER, STX_STRING="3")
    record = [
        r | {"SRX": 40 + 7 * n, "SRX_STRING": f"57 {40 + 7 * n}"} for n, r in enumerate(record)
    ]
    (log,) = rules.reader().read(adi(*record))
    assert [(q.sent[1:], q.received[1:]) for q in log.qsos][2] == (("3", "3"), ("54", "57"))


def test_the_receipt_says_where_each_value_came_from():
    said = answer(WW, records(WW, STX=COUNTER, MY_CQ_ZONE=20, APP_N1MM_EXCHANGE1=ZONES))
    assert worded(said, "sources") == (
        "We read your first QSO so: 2024-11-23 08:00 UTC, 14020 kHz CW, DL2BBB, sent 599 20,"
        " received 599 14. What you sent comes from: report (RST_SENT); zone (MY_CQ_ZONE)."
        " What you received comes from: report (RST_RCVD); zone (APP_N1MM_EXCHANGE1)."
    )


@pytest.mark.parametrize(
    ("name", "columns", "subject", "sent"),
    [
        (WW, {"CQZ": ZONES}, "YU1ZAA SO ALL LP", None),
        (WW, {"CQZ": ZONES}, "YU1ZAA SO ALL LP 2024", None),
        (WW, {"CQZ": ZONES}, "YU1ZAA SO ALL LP, my 2 antennas", None),
        (WW, {"CQZ": ZONES}, "YU1ZAA SO ALL LP 15", "15"),
        (WW, {"CQZ": ZONES}, "Log of YU1ZAA, zone 15, SO ALL LP", "15"),
        (YUDX, {"SRX": COUNTER}, "YU1ZAA F", None),
        (YUDX, {"SRX": COUNTER}, "YU1ZAA F bgd", "BGD"),
        (SCWC, {"SRX": COUNTER}, "YU1ZAA M", None),
        (SCWC, {"SRX": COUNTER}, "YU1ZAA M24", "M24"),
        (UKT, {"SRX": COUNTER, "GRIDSQUARE": "KN05LP"}, "YU1ZAA B", None),
        (UKT, {"SRX": COUNTER, "GRIDSQUARE": "KN05LP", "MY_GRIDSQUARE": "KN04"}, "B", None),
        (UKT, {"SRX": COUNTER, "GRIDSQUARE": "KN05LP"}, "kn04lp YU1ZAA B", "KN04LP"),
    ],
)
def test_what_the_file_lacks_is_asked_for_unless_the_subject_says_it(name, columns, subject, sent):
    said = answer(name, records(name, STX=COUNTER, **columns), subject)
    assert (said.call, said.reason) == ("YU1ZAA", "" if sent else "sent")
    assert said.category == {SCWC: "M"}.get(name, HEADS[name][3])
    if sent:
        assert column(said, "sent", -1) == [sent] * 4
        assert said.entry.log.source.decode().count(f" {sent} ") == 4


@pytest.mark.parametrize("subject", ["YU1ZAA SO 20", "YU1ZAA 40", "YU1ZAA SO LP 15", "SO 20M 20"])
def test_a_band_in_the_subject_is_no_zone(subject):
    assert answer(WW, records(WW, STX=COUNTER, CQZ=ZONES), subject).lacks == {"zone": ""}


def test_two_values_may_look_like_a_greeting_or_a_report(tmp_path):
    age = (
        '{ name = "age", type = "number" },\n{ name = "district", type = "code", values = ["??"] },'
    )
    zone = '{ name = "zone", type = "number" },'
    rules = load_contest(variant(tmp_path, WW, (zone, f"{zone}\n{age}")))
    (said,) = check("log", adi(*records(WW, STX_STRING=15, SRX_STRING="14 80 NI")), rules, "")
    for text in ("73 NS", "59 KG"):
        found = answer_in(rules, said.entry.log, [text], said.lacks, wants_a_category=False)
        assert list(found.values()) == text.split()


def test_a_members_letter_may_stand_apart_from_the_number():
    said = answer(SCWC, records(SCWC, STX=COUNTER, SRX=[7, 24, 9, 2], SRX_STRING=["", "M", "", ""]))
    assert column(said, "received") == ["7", "M24", "9", "2"]


def test_serial_numbers_cannot_be_asked_for():
    said = answer(SCWC, records(SCWC, SRX=[7, 3, 9, 2]), "YU1ZAA NM")
    assert said.reason == "missing_column"
    assert "in the field STX" in worded(said, "missing_column")


def scored(name, own, copies):
    """With four partners, who have copied these values. The plain log must score the same."""
    day, hour, frequency, category = HEADS[name]
    rules, khz = contest(name), int(float(frequency) * 1000)
    logs = [
        cabrillo(call, category, [f"{khz} CW {hour:02}{n:02} 599 14 YU1ZAA 599 {copy}"], day)
        for n, (call, copy) in enumerate(zip(PARTNERS, copies, strict=True))
    ]
    found = []
    for data in (adi(*own), rules.reader().read(adi(*own))[0].source):
        files = [data, *(log.encode() for log in logs)]
        results = adjudicate(
            rules, [identify(rules, rules.reader().read(x)[0]).entry for x in files]
        )
        noticed = [f.args["copied"] for f in findings(results) if f.code == "sent_doubted"]
        found.append(([verdicts(results, call)[0] for call in PARTNERS], noticed))
    assert found[0] == found[1]
    return found[0]


def test_a_value_that_we_inferred_costs_no_partner_anything():
    own = records(WW, STX=COUNTER, CQZ=14, MY_CQ_ZONE=20)
    assert scored(WW, own, [15, 15, 15, 15]) == (["ok"] * 4, ["15"])
    assert scored(WW, own, [20, 20, 20, 21]) == (["ok"] * 4, [])


def test_the_counter_stands_only_if_most_partners_have_copied_it():
    own = records(SCWC, STX=COUNTER, SRX=14)
    rare = "too_few_logs"  # it comes after the exchange is compared
    assert scored(SCWC, own, ["M24"] * 4) == ([rare] * 4, ["M24"])
    assert scored(SCWC, own, [1, 2, 3, 9]) == ([rare, rare, rare, "busted_exchange"], [])


WHOLE = {"STX": COUNTER, "SRX": [7, 3, 9, 2]}


@pytest.mark.parametrize(
    ("subject", "file", "call", "count"),
    [
        ("NM", "log.adi", "YU1ZAA", 3),
        ("YU1ZBB NM", "log.adi", "YU1ZBB", 1),
        ("NM", "yu1zbb.adi", "YU1ZBB", 1),
    ],
)
def test_a_second_own_call_is_named_and_never_takes_the_first_ones_qsos(subject, file, call, count):
    own = ["YU1ZAA", "YU1ZAA/P", "YU1ZBB", ""]
    said = answer(
        SCWC, records(SCWC, STATION_CALLSIGN=own, **WHOLE)[: 4 if count > 1 else 3], subject, file
    )
    assert (said.call, said.entry.log.read) == (call, count)
    assert "YU1ZAA" in (words := worded(said, "other_own_call"))
    assert "YU1ZBB" in words


@pytest.mark.parametrize(
    ("operator", "subject", "call"),
    [
        ("Pera", "NM", "YU1ZAA"),
        ("YT7OP", "NM", "YT7OP"),
        ("YT7OP", "YU1ZAA NM", "YU1ZAA"),
        (["YT7OP", "YT7OP", "YT7OP", "YT8OP"], "NM", "YU1ZAA"),
    ],
)
def test_an_operator_need_not_be_the_station(operator, subject, call):
    said = answer(SCWC, records(SCWC, "", OPERATOR=operator, **WHOLE), subject, "YU1ZAA.adi")
    assert (said.call, said.entry.log.read) == (call, 4)


def test_a_changed_contest_id_loses_no_qso():
    said = answer(SCWC, records(SCWC, CONTEST_ID=["DX", "SCWC", "SCWC", "SCWC"], **WHOLE))
    assert said.entry.log.read == 4
    assert "DX (1), SCWC (3)" in worded(said, "several_ids")


def test_another_contest_in_the_same_hours_is_left_out_and_named():
    others = records(SCWC, CONTEST_ID="PARTY", CALL="G1SECRET", SRX_STRING="JOHN") * 2
    said = answer(SCWC, others + records(SCWC, CONTEST_ID="SCWC", **WHOLE))
    assert [qso.call for qso in said.entry.log.qsos] == list(PARTNERS)
    assert "8 (80m CW PARTY)" in worded(said, "left_out_in_hours")


@pytest.mark.parametrize("mark", [{"APP_N1MM_CLAIMEDQSO": "0"}, {"APP_DXLOG_XQSO": "Y"}])
def test_a_qso_that_is_not_claimed_only_confirms(mark):
    first, *rest = records(SCWC, **WHOLE)
    ((name, value),) = mark.items()
    _, program, field = name.split("_")
    app = f'<APP PROGRAMID="{program}" FIELDNAME="{field}">{value}</APP></RECORD>'.encode()
    for data in (adi(first | mark, *rest), adx(first, *rest).replace(b"</RECORD>", app, 1)):
        (said,) = check("log", data, contest(SCWC), "NM")
        assert [qso.mark for qso in said.entry.log.qsos] == ["excluded", "", "", ""]
        assert "not_claimed" in codes(said)


@pytest.mark.parametrize(
    ("frequency", "band", "taken", "is_named"),
    [
        ("144.200", "23cm", "23cm", True),
        ("28.200", "2m", "2m", True),
        ("432.200", "2m", "70cm", True),
        ("144200", "2M", "2m", False),
        ("144200000", "", "2m", False),
        ("0", "70cm", "70cm", False),
    ],
)
def test_a_frequency_against_its_band(frequency, band, taken, is_named):
    grids = {"GRIDSQUARE": "KN05LP", "MY_GRIDSQUARE": "KN04LP"}
    said = answer(UKT, records(UKT, FREQ=frequency, BAND=band, **WHOLE, **grids), "YU1ZAA")
    assert {qso.band for qso in said.entry.log.qsos} == {taken}
    assert ("band_conflict" in codes(said)) == is_named


@settings(max_examples=60)
@given(st.sampled_from(contests_of_one_file()), st.integers(0, 10**6))
def test_each_dialect_scores_as_its_cabrillo_or_is_asked_about(name, seed):
    rules, rng = contest(name), random.Random(seed)
    operators = [o for o in simulate(rules, 8, 0.9, rng) if len(o.contacts) > 2]
    for operator in operators:
        operator.groups.clear()
    files = {o.call: adi(*exported(rules, o, rng.choice(DIALECTS), rng)) for o in operators[::2]}

    def as_sent(operator, told=""):
        subject = f"{operator.call} {operator.category} {told}"
        if operator.call in files:
            return check("log.adi", files[operator.call], rules, subject)[0]
        return check("log", log_text(rules, operator).encode(), rules, subject)[0]

    def scores(entries):
        return {entry.station: entry.final.score for entry in adjudicate(rules, entries).entries}

    def plain(operator):
        log = rules.reader().read(log_text(rules, operator).encode())[0]
        return identify(rules, log, read_subject(f"{operator.call} {operator.category}")).entry

    wanted, answers = scores(list(map(plain, operators))), list(map(as_sent, operators))
    assert {said.reason for said in answers} <= {"", "sent"}
    in_doubt = {s.call for s in answers if s.lacks or {"sent_inferred", "counter_taken"} & codes(s)}
    found = scores([said.entry for said in answers])
    assert all(found[call] == wanted[call] for call in wanted.keys() - in_doubt)

    def told(operator):
        sent = zip(rules.field_names, operator.contacts[0].sent, strict=True)
        return " ".join(f"{field} {value}" for field, value in list(sent)[1:] if value)

    answered = [as_sent(o, told(o) if o.call in in_doubt else "") for o in operators]
    assert not any(said.lacks for said in answered)
    assert scores([said.entry for said in answered]) == wanted
