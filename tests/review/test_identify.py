import pytest

from tests.harness.logs import cabrillo, check, contest, edi, mail

SUMADIJA, JUBILEJ, BEOGRAD = "sumadija-kup-2015", "yu70hfg-jubilej-2020", "beogradski-pobednik-2018"


def answer(name, subject="", header="", extra="", call="YU1AAA", qsos=None, file="x.log"):
    rules = contest(name)
    code = " NS" if name == BEOGRAD else ""
    qsos = qsos or [f"1701 599 001{code} YU7BBB 599 004{code}"]
    text = cabrillo(call, header, qsos, str(rules.rules.date), extra)
    return check(file, text.encode(), rules, subject)[0]


def codes(found):
    return [problem.code for problem in found.problems]


@pytest.mark.parametrize(
    ("name", "subject", "category"),
    [
        *((SUMADIJA, subject, "B") for subject in (
            "YU1AAA B", "b yu1aaa", "Re: Fwd: YU1AAA - kat. B", "YU1AAA_B", "YU1AAA/B", "yu1aaa,b.",
            "Дневник ЈУ1ААА категорија Б", "YU1AAA В", "a log from YU1AAA, cat.B", "YU1AAA CW",
            "Šumadija kup 2015 YU1AAA (B) a evo i dnevnika", "YU1AAA B CW", "YU1AAA KATB",
        )),
        (SUMADIJA, "YU1AAA А", "A"),
        (SUMADIJA, "YU1AAA CW+SSB", "A"),
        (SUMADIJA, "YU1AAA С", "C"),
        (SUMADIJA, "YU1AAA dnevnik za kontrolu", "CHECKLOG"),
        (SUMADIJA, "please check my log YU1AAA A", "A"),
        (JUBILEJ, "YU7ØHFG Jubilej YU1AAA mixed", "MIX"),
        (JUBILEJ, "YU1AAA ССБ", "SSB"),
        (BEOGRAD, "YU1AAA cw lp", "LP CW"),
        (BEOGRAD, "YU1AAA HPMIX", "HP MIX"),
        (BEOGRAD, "YU1AAA low power CW/SSB", "LP MIX"),
        ("scwc-2013-1", "YU1AAA НМ", "NM"),
        ("scwc-2013-1", "YU1AAA non-member", "NM"),
    ],
)  # fmt: skip
def test_subjects(name, subject, category):
    found = answer(name, subject)
    assert (found.call, found.category) == ("YU1AAA", category)
    assert "subject_call_differs" not in codes(found)


@pytest.mark.parametrize(
    ("name", "header", "extra", "category"),
    [
        *((SUMADIJA, header, "", "C") for header in ("C.", "CAT.C", "C-SSB", "c: samo ssb")),
        (SUMADIJA, "A MIXT", "", "A"),
        (SUMADIJA, "А", "", "A"),
        (SUMADIJA, "", "CATEGORY-MODE: MIXED\nCATEGORY-OPERATOR: SINGLE-OP", "A"),
        (SUMADIJA, "", "CATEGORY-OPERATOR: B\nCATEGORY-MODE: MIXED", "B"),
        (SUMADIJA, "A", "CATEGORY-OPERATOR: CHECKLOG", "CHECKLOG"),
        (BEOGRAD, "SINGLE-OP ALL HIGH CW", "", "HP CW"),
        (BEOGRAD, "", "CATEGORY-MODE: SSB\nCATEGORY-POWER: 100W", "LP SSB"),
    ],
)
def test_headers(name, header, extra, category):
    assert answer(name, "my log", header, extra).category == category


@pytest.mark.parametrize("header", ["NON-YU", "no yu", "NONYU", "NON YU CW"])
def test_foreign_category(header):
    found = answer(JUBILEJ, header=header, call="S51AAA")
    assert (found.category, codes(found)) == ("NON YU", [])


def test_the_subject_wins_and_says_so():
    found = answer(SUMADIJA, "YU1AAA B", "A")
    assert (found.category, codes(found)) == ("B", ["category_differs"])


def test_half_a_category_takes_the_power_from_the_header_or_asks():
    assert answer(BEOGRAD, "YU1AAA MIX", extra="CATEGORY-POWER: QRP").category == "LP MIX"
    assert answer(BEOGRAD, "YU1AAA MIX", "HP CW").category == "HP MIX"
    asked = answer(BEOGRAD, "YU1AAA MIX")
    assert (asked.outcome, asked.choices) == ("needs_answer", ["HP MIX", "LP MIX"])


def test_a_station_that_may_not_enter_a_category():
    moved = answer(JUBILEJ, "S51AAA MIX", call="S51AAA")
    assert (moved.outcome, moved.category, codes(moved)) == (
        "accepted",
        "NON YU",
        ["category_moved"],
    )
    asked = answer(JUBILEJ, "YU1AAA NON YU")
    assert (asked.outcome, asked.choices) == ("needs_answer", ["MIX", "CW", "SSB"])


def test_a_separate_log_never_takes_the_main_logs_category():
    digital = ["3585 DG 1805 599 001 YU7BBB 599 004"]
    assert answer(SUMADIJA, "YU1AAA A", qsos=digital).category == "D"
    assert answer(SUMADIJA, "YU1AAA A i D", "A").category == "A"
    assert answer(SUMADIJA, "YU1AAA D", "B").category == "B"


def test_the_log_wins_on_the_call_and_says_so():
    found = answer(SUMADIJA, "YU1AAB A")
    assert (found.call, codes(found)) == ("YU1AAA", ["subject_call_differs"])


def test_a_log_with_no_possible_call_takes_the_subjects():
    found = answer(SUMADIJA, "YU1AAA A", call="YUAAA")
    assert (found.call, codes(found)) == ("YU1AAA", ["call_from_subject"])
    assert codes(answer(SUMADIJA, "A", call="YUAAA")) == ["own_call_odd"]


def test_header_and_lines_disagree_on_the_call():
    text = cabrillo("DL1AAA").replace("CALLSIGN: DL1AAA", "CALLSIGN: DL1AAB").encode()
    for subject, call in (("DL1AAA", "DL1AAA"), ("", "DL1AAB")):
        found = check("x", text, contest("scwc-2013-1"), subject)[0]
        assert (found.call, codes(found)) == (call, ["own_call_differs"])


VHF = "smederevo-75-2025"


def on_vhf(subject, section="B"):
    text = edi("250921;0801;YU7BBB;1;59;001;59;004;;KN05LV;;;;;", section=section)
    return check("x.edi", text.encode(), contest(VHF), subject)[0]


@pytest.mark.parametrize(
    ("subject", "category"),
    [
        *((subject, "B") for subject in (
            "YU1AAA SSB, FM", "YU1AAA 2m CW-SSB-FM", "Anniversary of the Radio Club, YU1AAA",
            "YU1AAA, pozdrav za ceo klub", "Re: YU1ZZZ FM", "YU1AAA YU1ZZZ A",
            "YU1AAA please check log", "check log pls YU1AAA", "YU1AAA molim kontrolu",
            "YU1AAA bilo je malo FM veza",
        )),
        ("YU1AAA klub", "A"),
        ("YU1AAA 144 MHz samo FM", "C"),
        ("YU1AAA evo ga, kategorija klubovi, hvala", "A"),
        ("Pera Peric YU1AAA A", "A"),
        ("YU1AAA check log", "CHECKLOG"),
        ("YU1AAA please take it as a check log", "CHECKLOG"),
    ],
)  # fmt: skip
def test_a_subject_overrides_the_header_only_when_it_is_plain(subject, category):
    assert on_vhf(subject).category == category


def test_a_word_in_passing_is_pointed_out_or_asked_about():
    assert "category_in_passing" in codes(on_vhf("YU1AAA bilo je malo FM veza"))
    for subject in ("YU1AAA, pozdrav za ceo klub", "YU1ZZZ FM", "YU1AAA CW/FM"):
        assert on_vhf(subject, section="").outcome == "needs_answer"
    assert on_vhf("", section="SINGLE FM, SSB").category == "B"


def test_a_subject_about_several_logs_overrides_none():
    logs = [
        cabrillo(call, code, day="2015-05-01") for call, code in (("YU1AAA", "B"), ("YU1BBB", "C"))
    ]
    found = check("x.eml", bytes(mail(subject="Dnevnici: CW i SSB", files=logs)), contest(SUMADIJA))
    assert [answer.category for answer in found] == ["B", "C"]


def test_the_only_possible_category_is_taken_and_said():
    found = answer("scwc-2013-1", header="SINGLE-OP ALL LOW")
    assert (found.outcome, found.category, codes(found)) == ("accepted", "NM", ["category_only"])


@pytest.mark.parametrize(
    ("subject", "header"),
    [
        ("YU1AAA B (nije za kontrolu)", "B"),
        ("YU1AAA B not a checklog", "B"),
        ("YU1AAA no checklog", "B"),
        ("YU1AAA ovo nije kontrolni dnevnik", "B"),
        ("YU1AAA za kontrolu?", "B"),
        ("YU1AAA, ako kasni, onda kao kontrolni", "B"),
        ("YU1AAA prošle godine sam slao za kontrolu", "B"),
        ("YU1AAA nije kategorija A", "B"),
        ("YU1AAA", "B (nije za kontrolu)"),
    ],
)
def test_words_that_are_not_plain_leave_the_headers_category(subject, header):
    log = cabrillo("YU1AAA", header, ["1701 599 001 YU7BBB 599 004"], "2015-05-01")
    assert check("x.log", log.encode(), contest(SUMADIJA), subject)[0].category == "B"
