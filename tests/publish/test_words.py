import re
from datetime import UTC, datetime, timedelta

import pytest

from robot.publish.csvfiles import as_csv
from robot.publish.words import Words
from robot.text.scripts import to_latin
from tests.catalogue import read_catalogue, template_messages
from tests.harness.club import only
from tests.harness.logs import contest


def test_every_message_is_translated_with_the_same_names_in_it():
    catalogue, messages = read_catalogue(), template_messages()
    assert len(catalogue) == len(messages), "run: make messages"
    for message in messages:
        english = message if isinstance(message, str) else message[0]
        found = catalogue.get(english)
        assert found and not found.fuzzy, english
        for serbian in [found.string] if isinstance(message, str) else found.string:
            assert serbian, english
            assert set(re.findall(r"%\(\w+\)s", serbian)) == set(re.findall(r"%\(\w+\)s", english))
            assert "%(day)s," not in serbian, "a Serbian date ends in a dot"
            assert not re.search("[а-яђјљњћџ][a-z]|[a-z][а-яђјљњћџ]", serbian), serbian


@pytest.mark.parametrize(
    ("count", "said"), [(1, "1 veza"), (3, "3 veze"), (12, "12 veza"), (22, "22 veze")]
)
def test_plurals(count, said):
    assert Words().phrase("qsos", "sr-Latn", count) == said


def test_dates_and_lengths_of_time():
    words, at = Words(), datetime(2013, 7, 26, 21, 59, tzinfo=UTC)
    said = [
        words.phrase("when", language, at, contest("scwc-2013-2"))
        for language in ("en", "sr-Cyrl", "sr-Latn")
    ]
    assert said[:2] == ["26 July 2013, 21:59 UTC", "26. јула 2013. у 23:59 по локалном времену"]
    assert said[2] == to_latin(said[1])
    assert words.phrase("duration", "sr-Latn", timedelta(days=21, hours=5)) == "21 dan 5 sati"
    assert words.phrase("duration", "en", timedelta(minutes=61)) == "1 hour 1 minute"


def test_no_cell_can_become_a_formula():
    cells = ["=1+1", " @SUM(A1)", "-2", "a;+3", "Đ-1", -2]
    assert as_csv(["a"], [cells]).decode() == "\ufeffa\r\n'=1+1,' @SUM(A1),'-2,a;'+3,Đ-1,-2\r\n"


def test_a_club_restyles_a_letter_and_a_slip_costs_no_answer(tmp_path, open_club):
    own = tmp_path / "own"
    (own / "letters").mkdir(parents=True)
    (own / "letters/accepted.j2").write_text("Welcome, {{ answer.call }}!")
    (own / "letters/checklog.j2").write_text("{{ no_such_thing }}")
    (own / "diploma.typ").write_text("#no-such-function()")
    club = open_club(top='templates_dir = "own"')
    assert club.enter()[0].text == "Welcome, DL1AAA!\n"
    letters = club.enter("DL9ZZZ", "CHECKLOG")
    assert "as a check log" in only(letters, "checklog").first_line
    assert "no_such_thing" in only(letters, "alert").text
    assert (
        "diploma-DL1AAA.pdf"
        in only(club.run_until("official"), "official", "dl1aaa@example.org").files
    )
