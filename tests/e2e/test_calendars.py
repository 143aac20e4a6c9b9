"""Each contest from the first log to the last diploma, over real mail servers."""

import io
import random
from collections import Counter

import pytest
from pypdf import PdfReader

from robot.demo.simulate import log_text, simulate
from robot.store import facts
from robot.text.scripts import to_latin
from tests.harness.club import address, only
from tests.harness.logs import CHAIR, mail

# For each: the stages, and by place the prize and whether the diploma names the place.
CONTESTS = {
    "sumadija-kup-2015": ("A", ["claimed", "unofficial", "official"], ["trophy"] * 3, 10),
    "yu70hfg-jubilej-2020": ("MIX", ["claimed", "unofficial", "official"], ["prize"], 99),
    "beogradski-pobednik-2018": (
        "LP MIX",
        ["claimed", "unofficial", "official"],
        ["plaque", "medal", "medal"],
        99,
    ),
    "scwc-2013-1": ("NM", ["claimed", "official"], ["plaque"], 5),
    "smederevo-75-2025": ("B", ["claimed", "official"], ["trophy"] * 3, 3),
}
PRIZES = {
    "trophy": ": pehar.",
    "prize": "Osvojili ste",
    "plaque": ": plaketa.",
    "medal": ": medalja.",
}


def pdf_text(letter):
    (pdf,) = [data for name, data in letter.own_files.items() if name.endswith(".pdf")]
    return " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())


@pytest.mark.parametrize("name", CONTESTS)
def test_the_whole_calendar(open_club, name):
    club, (category, stages, prizes, with_place) = open_club(name), CONTESTS[name]
    *operators, late = simulate(club.contest, 19, 0.7, random.Random(3))
    for operator in [*operators, late]:
        operator.category, operator.name = category, "Đorđe Øster"
        if operator is late:
            club.run_until("summary")
        club.deliver(
            mail(address(operator.call), operator.call, [log_text(club.contest, operator)])
        )
    club.run_until("official")
    club.restart()
    assert club.wait(days=60) == []

    letters = club.smtp.letters
    for operator in [*operators, late]:
        own = [letter.kind for letter in letters if letter.to == address(operator.call)]
        missed = (
            operator is late
            and club.dossier.published("claimed").at == club.dossier.timetable.closes
        )
        assert own == ["checklog" if operator is late else "accepted", *stages[missed:]]
    committee = Counter(letter.kind for letter in letters if letter.to == CHAIR)
    assert committee == {"opening": 1, "summary": 1, "preview": len(stages) - 1, "awards": 1}

    rows = facts.rows(club.robot.store, club.dossier.published("official").id)
    field = [row for row in rows if row.category == category and club.contest.is_home(row.call)]
    assert len(field) > 5
    for row in field:
        letter = only(letters, "official", address(row.call))
        text, diploma = to_latin(letter.text), to_latin(pdf_text(letter))
        prize = [PRIZES[prize] for prize in prizes[row.place - 1 : row.place]]
        assert [words for words in PRIZES.values() if words in text] == prize
        assert (
            f"za osvojeno {row.place}. mesto" if row.place <= with_place else "za učešće"
        ) in diploma
        assert "Đorđe Øster" in diploma
    assert "kontrolu" in to_latin(pdf_text(only(letters, "official", address(late.call))))
    drawn = sum("Dobili ste nagradu" in x.text or "won a prize" in x.text for x in letters)
    assert drawn == (3 if club.contest.rules.draw else 0)
