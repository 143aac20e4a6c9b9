"""Each letter to the committee begins with what to do."""

import re

import pytest

from robot.machine.resources import shipped
from tests.harness.club import only
from tests.harness.logs import CHAIR

FIVE = [
    "sumadija-kup-2015",
    "yu70hfg-jubilej-2020",
    "beogradski-pobednik-2018",
    "scwc-2013-1",
    "smederevo-75-2025",
]
SCREEN = 600  # characters of text that a phone shows at once


@pytest.mark.parametrize(("name", "language"), [*((n, "sr-Latn") for n in FIVE), (FIVE[2], "en")])
def test_through_a_whole_contest(open_club, name, language):
    club = open_club(name, top=f'committee_language = "{language}"')
    club.enter_field(5)
    club.send("somebody@example.org", "Takmičenje", body="Kada će rezultati?")
    club.wait(days=1)
    club.run_until("official")
    letters = [letter for letter in club.smtp.letters if letter.to == CHAIR]
    assert {"opening", "digest", "summary", "preview", "awards"} <= {x.kind for x in letters}
    for letter in letters:
        news, to_do, *_ = letter.text.split("\n\n")
        assert to_do.startswith("What to do:" if language == "en" else "Šta da uradite?")
        assert len(news + to_do) < SCREEN
        assert "novi-ključevi" not in letter.text and "new-keys" not in letter.text
    opening = only(letters, "opening")
    assert len(opening.text.split()) < 300
    assert "80m" in (rules := opening.files[f"{name}.txt"].decode()) or "2m" in rules
    assert f"{name}-summary.xlsx" in only(letters, "summary").files


def test_every_kind_of_alert_says_what_to_do():
    text = (shipped("templates") / "letters/committee/alert.j2").read_text()
    kinds = re.split(r"(?m)^\{% (?:el)?if what == .*|^\{% else %}\n\{% if what.*", text)[1:]
    assert len(kinds) > 15 and all("to_do(" in kind for kind in kinds)


def test_a_second_preview_says_that_nothing_has_changed(open_club):
    club = open_club(FIVE[2])
    club.enter_field(5)
    preview = [x for x in club.run_until("preview of official") if x.kind == "preview"][-1]
    assert "No score or place has changed" in preview.text.split("\n\n")[1]


def test_a_second_preview_lists_what_has_moved(open_club):
    club = open_club(FIVE[2])
    operators, _ = club.enter_field(5)
    club.run_until("unofficial")
    club.decide(f"disqualify {operators[0].call} because of splatter")
    preview = only(club.run_until("preview of official"), "preview").text
    assert "has changed" not in preview and re.search(rf"{operators[0].call} .*→ DQ", preview)
