"""Serbian as a Serbian writes it: sentences, dates, numbers and capitals."""

import logging
import re

import pytest

from robot.cli import main
from robot.publish.document import as_text
from robot.publish.journal import Journal
from robot.publish.words import Words
from robot.rules.loader import find_contest, load_contest, shipped_contests
from robot.text.scripts import to_latin
from robot.text.sentences import first_sentence
from robot.text.translation import translated_message
from tests.harness.logs import cabrillo, check, contest

SERBIAN = [name for name in shipped_contests() if '= "sr-' in find_contest(name).read_text()]
JUBILEJ = "yu70hfg-jubilej-2020"


def receipt(log, name, language="sr-Latn"):
    answer = check("my.log", log.encode(), contest(name))[0]
    context = {"answer": answer, "contest": contest(name)}
    return as_text(Words().document("check.j2", language, **context))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("smederevo-75-2025", "samo veze sa stanicama iz Srbije (YT, YU)."),
        ("scwc-2013-1", "Množitelji su brojevi Mxx"),
        (JUBILEJ, "stanice koje umesto rednog broja daju LE"),
        (JUBILEJ, "3 dana od objave nezvaničnih rezultata"),
        ("sumadija-kup-2015", "u najmanje 25% dnevnika tog perioda"),
        ("sumadija-kup-2015", "Tačno: Sopstveni prefiks nije množitelj"),
        ("beogradski-pobednik-2018", "YT1WA (takmičarska komisija) i Karlo"),
    ],
)
def test_the_rules_said_back(capsys, name, said):
    assert main(["rules", name, "--language", "sr"]) == 0
    out = capsys.readouterr().out
    assert said in out and ("Mala snaga" in out) == name.startswith("beograd")


def test_a_wrong_date_is_a_serbian_date_and_the_cause_is_whole():
    text = receipt(cabrillo(day="2013-03-16"), "scwc-2013-1")
    assert "datum 16. mart 2013, a takmičenje je održano 15. marta 2013.\n" in text


def test_the_hours_of_a_contest():
    said = Words().phrase("periods", "sr-Latn", contest(JUBILEJ))
    assert said == "17. jula 2020, CW od 17:00 do 17:29, SSB od 17:30 do 17:59 (UTC)"


def test_several_lines_are_not_called_this_qso():
    phone = [f"3720 PH 17{31 + n} 59 {n + 2} YU7BB{c} 59 2{n}" for n, c in enumerate("ABCDE")]
    log = cabrillo("YU1AAA", "CW", ["1701 599 1 YU7BBB 599 1", *phone], "2020-07-17")
    assert "Ovih 5 veza se ne boduje" in receipt(log, JUBILEJ)


def test_half_an_hour_is_not_called_an_hour():
    def said(*times):
        qsos = [f"{time} 599 {n + 1} YU7BB{'ABCDEF'[n]} 599 1" for n, time in enumerate(times)]
        return receipt(cabrillo(qsos=qsos), "scwc-2013-1", "en")

    half = said(1631, 1640, 1650, 1710, 1730, 1750)
    assert "seem to be too early" in half and "-1 h" not in half
    assert "-1 h" in said(1601, 1610, 1620, 1710, 1730, 1750)


@pytest.mark.parametrize(("has_form", "mentions"), [(True, 1), (False, 0)])
def test_a_receipt_mentions_the_form_only_where_there_is_one(has_form, mentions):
    rules = contest("scwc-2013-1")
    answer = check("my.log", cabrillo().encode(), rules)[0]
    context = {"answer": answer, "contest": rules, "has_form": has_form}
    assert Words().render("letters/held.j2", "en", **context).count("web form") == mentions


def test_capitals_and_sentences():
    assert to_latin("ПОЉЕ, Љубав, КОЊ, ЏЕП, Њ") == "POLJE, Ljubav, KONJ, DŽEP, Nj"
    assert first_sentence("Bilo je 17. jula 2020. Pošaljite ga.") == "Bilo je 17. jula 2020"


def test_a_moment_in_a_message_but_not_one_to_type():
    text = '2018-10-27 09:30 UTC, "2018-10-27 09:30 UTC"'
    assert translated_message(text, "sr-Latn") == '27.10.2018. 09:30 UTC, "2018-10-27 09:30 UTC"'


@pytest.mark.parametrize("name", SERBIAN)
def test_new_writes_every_comment_and_example_in_serbian(tmp_path, name):
    path = tmp_path / "next.toml"
    assert main(["new", name, "2031-05-02", "--out", str(path), "--language", "sr-Cyrl"]) == 0
    comments = re.findall(r"(?m)(?:^|  )# (.*)", path.read_text())
    texts = [*comments, *(example.name for example in load_contest(path).rules.examples)]
    assert comments and [text for text in texts if not re.search("[а-я]", text)] == []
    assert "logrobot rules next.toml\n" in path.read_text()


def test_the_journal():
    def printed(language, line, *args):
        record = logging.LogRecord("robot", logging.INFO, "", 0, line, args, None)
        return Journal(language).format(record).split(" ", 2)[2]

    mail = 'mail %d from %s, "%s": %s', 7, "ana@example.org", "held 100%", "accepted YU1AAA B"
    assert printed("en", *mail) == 'mail 7 from ana@example.org, "held 100%": accepted YU1AAA B'
    assert printed("sr-Latn", *mail).endswith('ana@example.org, "held 100%": YU1AAA, prihvaćen')
    assert printed("sr-Latn", "%s at the desk: %s", "ana", "xyz") == "ana at the desk: xyz"


def test_the_demo_of_a_serbian_contest_writes_to_its_committee_in_serbian(tmp_path):
    assert main(["demo", "--contest", "scwc-2013-1", "--out", str(tmp_path)]) == 0
    assert "dnevnik" in next(tmp_path.glob("letters/*-opening-*.txt")).read_text()


def test_score_counts_one_log_in_the_singular(tmp_path, capsys):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.log").write_text(cabrillo())
    main(["score", "scwc-2013-1", str(tmp_path / "logs"), "--out", str(tmp_path / "out")])
    assert "1 log, 3 QSO lines." in capsys.readouterr().out
    assert Words().phrase("findings_counted", "en", 1) == "1 finding"
