"""A paper log, typed in at the desk."""

import random

import pytest

from robot.demo.simulate import log_text, simulate
from robot.formats.log.exchange import as_written
from robot.rules.loader import load_contest, shipped_contests
from robot.terms.dates import moment
from robot.web.desk.form import Fields
from robot.web.desk.paper import Paper
from tests.harness.club import only
from tests.harness.desk import Member
from tests.web.test_desk_access import everything

PREVIEW = "Show what would happen"
HEAD = {"call": "yu1zzz", "category": "A", "name": "Žika Žikić", "email": "zika@example.org"}


def cells(*rows):
    names = ("time", "call", "sent0", "sent1", "received0", "received1")
    typed = (zip(names, row.split("|"), strict=True) for row in rows)
    return {f"q{n}-{name}": cell for n, row in enumerate(typed, 1) for name, cell in row}


@pytest.fixture
def blank(chair):
    return chair.get("decide?verb=add&paper=yes")


def test_it_is_previewed_and_then_enters_like_any_log(chair, blank):
    club, before = chair.club, everything(chair.club)
    rows = cells("1720|f1xyz|599|1|599|9", "|||||", "17:21|F2XYZ||2||9", "1930|F3XYZ||3||9")
    preview = chair.press(blank, PREVIEW, **HEAD, **rows)
    assert "QSO 4: QSOs outside the hours" in preview.text and everything(club) == before
    assert "q14-time" in preview.html and "q14-time" not in blank.html
    edited = chair.press(preview, "Confirm", q4__time="1722")
    assert "you have edited the form" in edited.text and "outside the hours" not in edited.text
    assert "Žika Žikić" in chair.press(edited, "Confirm").text
    assert ("YU1ZZZ", "A", "accepted", 3) in club.entries
    assert "YU1ZZZ" in only(club.run(), "accepted", "zika@example.org").first_line


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ("noon|F2XYZ||2||9", "q2-time"),
        ("1721|||2||9", "q2-call"),
        ("1721|F2XYZ||||9", "q2-sent1"),
        ("1721|???||2||", "q2-call"),
    ],
)
def test_a_row_that_cannot_be_read_is_shown_and_nothing_is_lost(chair, blank, row, field):
    typed = HEAD | cells("1720|F1XYZ|599|1|599|9", row)
    page = chair.press(blank, PREVIEW, **typed)
    assert (page.status, page.invalid) == (422, [field])
    assert {name: page[name] for name in typed} == typed


def test_an_empty_form_names_what_it_needs(chair, blank):
    assert chair.press(blank, PREVIEW).invalid == ["call", "category", "q1-time"]
    assert chair.press(blank, "More rows", q10__time="1705")["q20-time"] == ""


@pytest.mark.parametrize("name", shipped_contests())
def test_the_grid_takes_the_exchange_of_each_shipped_contest(name):
    contest = load_contest(name)
    operator = simulate(contest, 6, 1.0, random.Random(1))[0]
    qsos = list(contest.reader().read(log_text(contest, operator).encode())[0].qsos)[:12]
    form = Fields(call=operator.call, category=operator.category)
    for n, qso in enumerate(qsos, 1):
        at = moment(qso.minute)
        row = {"day": str(at.date()), "time": f"{at:%H%M}", "band": qso.band, "mode": qso.mode}
        for side in ("sent", "received"):
            values = zip(contest.rules.exchange, getattr(qso, side), strict=True)
            for index, (field, value) in enumerate(values):
                row[f"{side}{index}"] = as_written(field.type, value, qso.mode)
        form |= {f"q{n}-{column}": cell for column, cell in (row | {"call": qso.call}).items()}
    paper = Paper(contest, form)
    typed = contest.reader().read(paper.as_upload().data)[0].qsos

    def facts(own):
        return [(q.minute, q.band, q.mode, q.call, q.sent, q.received) for q in own]

    assert qsos and facts(typed) == facts(qsos)
    assert paper.doubts().keys() <= {0}


@pytest.mark.parametrize(("category", "status"), [("", "accepted"), ("CHECKLOG", "checklog")])
def test_a_contest_that_asks_for_edi_takes_it_too(open_web, category, status):
    web = open_web("ukt-kup-srs-2011")
    chair, contest = Member(web.port, web.club).sign_in(), web.club.contest
    category = category or next(iter(contest.categories))
    first = {"day": str(contest.rules.date), "band": "2m", "mode": "SSB", "call": "YU7AAA"}
    first |= {"sent0": "59", "sent1": "1", "sent2": "kn04fr", "received0": "59"}
    first |= {"time": "1500", "received1": "7", "received2": "jn95wg"}
    second = {
        "time": "1505",
        "call": "YU7BBB",
        "sent1": "2",
        "received1": "3",
        "received2": "KN05AA",
    }
    rows = {
        f"q{n}-{name}": v for n, row in enumerate((first, second), 1) for name, v in row.items()
    }
    blank = chair.get("decide?verb=add&paper=yes")
    chair.press(chair.press(blank, PREVIEW, call="YU1ZZZ", category=category, **rows), "Confirm")
    assert web.club.entries == [("YU1ZZZ", category, status, 2)]
    assert web.club.status["entries"][0]["claimed_score"] > 100
