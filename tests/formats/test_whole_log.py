"""What only the whole log shows, and ordinary files with spellings of their own."""

import pytest

from robot.rules.loader import load_contest
from tests.harness.logs import cabrillo, check, contest, edi, variant

SCWC, BEOGRAD, VHF = "scwc-2013-1", "beogradski-pobednik-2018", "smederevo-75-2025"
RECORD = "250921;0801;YU7BBB;1;59;001;59;004;;KN05LV;140;;;;"
OTHER = "250921;0805;YU7CCC;2;599;002;599;009;;KN05LV;140;;;;"


def answer(text, name=SCWC, encoding="utf-8"):
    return check("x", text.encode(encoding), contest(name) if isinstance(name, str) else name)[0]


def of_lines(form, name=SCWC, category="NM", count=4, **more):
    lines = [form.format(n=n, m=7 * n + 3, call=f"DL2BB{chr(65 + n)}") for n in range(1, count + 1)]
    day = str(contest(name).rules.date)
    return answer(cabrillo("YU1AAA", category, lines, day, **more), name)


def codes(found):
    return {problem.code for problem in found.problems}


def first(found):
    qso = found.entry.log.qsos[0]
    return " ".join([*qso.sent, qso.call, *qso.received])


@pytest.mark.parametrize(
    ("name", "form", "reading"),
    [
        (SCWC, "170{n} 599 599 00{n} {call} 599 {m}", "59 1 DL2BBB 59 10"),
        (SCWC, "170{n} 599 00{n} {call} 5{n}9 5{n}9 {m}", "59 1 DL2BBB 51 10"),
        (SCWC, "170{n} 599 000 M5 {call} 599 {m} 000", "59 M5 DL2BBB 59 10"),
        (SCWC, "170{n} 599 00{n} 00 {call} 599 {m} 1", "59 1 DL2BBB 59 10"),
        (SCWC, "170{n} 599 NR 00{n} {call} 599 {m}", "59 1 DL2BBB 59 10"),
        (BEOGRAD, "3520 CW 170{n} NS 599 00{n} {call} KG 599 {m}", "59 1 NS DL2BBB 59 10 KG"),
        (BEOGRAD, "170{n} 599 NS 00{n} {call} 599 {m} ČA", "59 1 NS DL2BBB 59 10 CA"),
        (BEOGRAD, "170{n} 599 00{n} KŠ {call} 599 {m} ЧА", "59 1 KS DL2BBB 59 10 CA"),
        (SCWC, "170{n} 5NN TT{n} {call}* ENN ATN", "59 1 DL2BBB 59 109"),
        (SCWC, "170{n} 599 00{n} `{call} 599 MT{n}", "59 1 DL2BBB 59 M1"),
    ],
)
def test_columns_and_spellings(name, form, reading):
    found = of_lines(form, name, "M" if "M5" in form else "NM" if name == SCWC else "LP CW")
    assert (found.outcome, first(found), found.has_errors) == ("accepted", reading, False)


def test_two_columns_that_may_both_be_the_serial_are_not_guessed():
    assert "extra_field" in codes(of_lines("170{n} 599 00{n} {call} 599 {m} 1{m}"))


def test_a_miscopied_letter_is_no_cut_number():
    assert "illegal_value" in codes(of_lines("170{n} 599 00{n} {call} 599 N1{n}"))


@pytest.mark.parametrize("transmitter", "01")
def test_a_transmitters_number_is_no_serial(transmitter):
    assert of_lines("170{n} 599 00{n} {call} 599 " + transmitter).reason == "missing_column"
    lines = [f"170{n} 599 00{n} DL2BB{c} 599 0{n}7 {transmitter}" for n, c in enumerate("ABCD", 1)]
    found = answer(cabrillo(qsos=[*lines, f"1709 599 005 OK3CCC 599 {transmitter}"]))
    assert [(p.code, p.line) for p in found.problems] == [("missing_field", 9)]


def test_a_qtc_is_no_qso():
    found = answer(cabrillo(extra="QTC: 3520 CW 2013-03-15 1740 DL1AAA 1/1 DL2BBB 1701 OK3CCC 7"))
    assert (len(found.entry.log.qsos), codes(found)) == (3, {"qtc_line"})


@pytest.mark.parametrize("mode", ["CW-U", "CW-R", "CWR", "cw_l", "CW-N"])
def test_a_rigs_mode(mode):
    assert answer(cabrillo().replace(" CW ", f" {mode} ")).entry.claimed.qsos == 3


def test_lines_without_header_or_reports_are_told_what_they_lack():
    lines = (f"QSO: 3520 CW 2013-03-15 170{n} DL1AAA 00{n} DL2BBB 01{n}" for n in range(3))
    assert answer("\n".join(lines)).cause.args["field"] == "report"


@pytest.mark.parametrize("tag", ["GRID-LOCATOR: kn04lp", "LOCATION: KN04LP", "LOCATOR: KNO4LP12"])
def test_the_own_locator_may_be_in_the_header(tag):
    found = of_lines("144 PH 080{n} 59 00{n} {call} 59 {m} KN05LV", VHF, "B", extra=tag)
    assert (found.entry.claimed.score, "locator_from_header" in codes(found)) == (560, True)


@pytest.mark.parametrize("separator", [",", "\t", "|", " ", ":"])
def test_an_edi_record_with_other_separators(separator):
    found = answer(edi(RECORD, OTHER.replace(";", separator)), VHF)
    assert (found.entry.claimed.score, codes(found)) == (280, set())


def test_an_edi_record_that_cannot_be_read_is_named():
    found = answer(edi(RECORD, "at 0805 YU7CCC 59 002 59 009", "73 de YU1AAA") + "[END]", VHF)
    assert [(p.code, p.line) for p in found.problems] == [("unreadable_line", 10)]


@pytest.mark.parametrize("typed", ["KN04LP55", "KNO4LP", "kn04 lp"])
def test_the_own_locator_in_edi(typed):
    assert answer(edi(RECORD, locator=typed).replace("=", ": "), VHF).entry.claimed.score == 140


def test_edi_is_told_where_its_own_locator_belongs():
    found = answer(edi(RECORD, OTHER, locator=""), VHF)
    assert ([p.code for p in found.problems], found.cause.args["key"]) == (
        ["missing_column"],
        "PWWLo=",
    )
    assert answer(edi(RECORD, locator="BEOGRAD"), VHF).grave.code == "own_locator_odd"


def test_a_missing_mode_matters_only_where_modes_differ(tmp_path):
    records = RECORD.replace("B;1;", "B;0;"), OTHER.replace("C;2;", "C;;")
    found = answer(edi(*records), VHF)
    assert (found.entry.claimed.score, codes(found)) == (280, {"mode_assumed"})
    assert answer(edi(*records, section="C"), VHF).grave.code == "mode_missing"
    by_mode = ("points = [", 'points = [{ modes = ["AM"], points = 1 }, ')
    assert (
        answer(edi(*records), load_contest(variant(tmp_path, VHF, by_mode))).reason
        == "mode_missing"
    )


@pytest.mark.parametrize("page", ["cp866", "koi8-r", "cp1251"])
@pytest.mark.parametrize("name", ["Пётр Выдуманов", "ОЛЕГ ПРИМЕРОВ"])
def test_russian_names(page, name):
    assert answer(cabrillo("RA3AAA", name=name), encoding=page).entry.log.name == name
    given, family = name.split()
    ermak = f"OPERATORS: {family}, {given}, Иванович, 1960, 1, RA3AAA, 2"
    assert answer(cabrillo("RA3AAA", name="", extra=ermak), encoding=page).entry.log.name == name


@pytest.mark.parametrize(
    ("day", "tag", "reason"),
    [
        ("2013-01-26", "CONTEST: WINTER-SPRINT", "other_contest"),
        ("2012-10-06", "", "other_contest"),
        ("2013-03-17", "CONTEST: DX", "wrong_date"),
        ("2013-08-15", "CONTEST: SCWC", "wrong_date"),
        ("2012-03-16", "CONTEST: WINTER-SPRINT", "wrong_year"),
    ],
)
def test_another_contests_log_is_not_told_to_change_its_dates(day, tag, reason):
    assert answer(cabrillo(day=day, extra=tag)).reason == reason


def test_a_number_may_vary(tmp_path):
    rules = load_contest(variant(tmp_path, SCWC, ('type = "serial"', 'type = "number"')))
    assert codes(answer(cabrillo(), rules)) == set()


@pytest.mark.parametrize(
    ("call", "warned"), [("YU1AN0", 1), ("YU1ANQ", 1), ("YU1ANO", 0), ("YU1BNQ", 0)]
)
def test_a_near_miss_of_a_bonus_call(call, warned):
    found = of_lines("1701 599 001 NS " + call + " 599 004 KG", BEOGRAD, "LP CW", 1)
    assert ("near_bonus_call" in codes(found)) == warned
