"""The desk's forms: pickers, faults beside their fields, and the diploma's preview."""

from datetime import date, time

import pytest

from robot.rules.loader import load_contest, shipped_contests
from robot.rules.picking import Pick, picks_of, with_rules, written_anew
from robot.web.desk.dates import with_calendar
from tests.harness.writers import png
from tests.web.test_desk_access import everything

PREVIEW = "Show what would happen"


def calendar_in(file):
    calendar = load_contest(file).rules.calendar
    return calendar.deadline, calendar.claimed, calendar.unofficial, calendar.official


def test_a_picked_day_is_counted_from_the_contest_and_the_rest_follows_as_written(chair, file):
    form = chair.get("edit")
    assert "contest +" not in form.text
    assert (form["deadline-day"], form["deadline-time"]) == ("2017-03-22", "23:59")
    shown = chair.press(form, "Show the calendar", deadline__day="2017-03-24")
    assert "Unofficial results Tuesday, 28 March 2017, 12:00 Before: 26 March" in shown.text
    assert shown["unofficial-day"] == "2017-03-28"
    chair.save(shown, claimed__time="18:30")
    assert calendar_in(file) == (
        "contest + 5 days",
        "deadline + 1 day 18:30",
        "deadline + 4 days",
        "after appeals",
    )
    next_year = chair.press(chair.get("new"), PREVIEW, date="2018-03-18")
    assert "Deadline for logs Friday, 23 March 2018, 23:59" in next_year.text


def test_the_calendar_moves_with_the_contests_date_and_with_the_deadline(chair, file):
    before = calendar_in(file)
    moved = chair.press(chair.get("edit"), PREVIEW, date="2017-03-20")
    assert "Deadline for logs Thursday, 23 March 2017, 23:59 Before: 22 March" in moved.text
    chair.press(moved, "Confirm")
    assert (calendar_in(file), load_contest(file).rules.date.day) == (before, 20)
    extended = chair.propose("extend", day="2017-04-01")
    assert "Claimed results Sunday, 2 April 2017, 12:00 Before: 24 March" in extended.text


@pytest.mark.parametrize("name", shipped_contests())
def test_each_shipped_calendar_can_be_picked_anew(name):
    contest = load_contest(name)
    picks = picks_of(contest)
    assert written_anew(contest, picks) == {}
    later = picks_of(with_rules(contest, date=date.fromordinal(contest.rules.date.toordinal() + 2)))
    assert picks_of(with_calendar(contest, written_anew(contest, later))) == later


def test_a_zone_stays_and_a_stage_outlives_the_one_that_it_counted_from():
    tesla, beograd = load_contest("tesla-memorial-2023"), load_contest("beogradski-pobednik-2018")
    pick = Pick(picks_of(tesla)["deadline"].day, time(18))
    assert written_anew(tesla, {"deadline": pick}) == {"deadline": "contest + 6 days 18:00 UTC"}
    without = with_calendar(beograd, written_anew(beograd, {"claimed": None}))
    assert picks_of(without) == {k: v for k, v in picks_of(beograd).items() if k != "claimed"}


@pytest.mark.parametrize(
    ("typed", "field", "said"),
    [
        ({"name": " "}, "name", "This must be filled in."),
        ({"date": ""}, "date", "Choose a date."),
        ({"date": "2018-03-18"}, "date", "Logs are in for the old date"),
        ({"deadline-day": ""}, "deadline-day", "Choose a date."),
        ({"deadline-day": "2017-03-18"}, "deadline-day", "Choose a time after the end of"),
        ({"deadline-day": "2117-03-18"}, "deadline-day", "That is too long after"),
        ({"claimed-time": "25:00"}, "claimed-time", "Choose a time of day"),
        ({"claimed-day": "2017-03-27"}, "unofficial-day", "Choose a time after the claimed"),
        ({"official-day": "2017-03-27"}, "official-day", "Choose a later time"),
        ({"claimed-day": "", "unofficial-day": ""}, "unofficial-day", "Choose a date. Without"),
        ({"unranked": "@theirs"}, "unranked", "This contest has no list “theirs”."),
        ({"file": {"logo": ("a.png", b"text")}}, "logo", "Choose a PNG or JPEG"),
        ({"file": {"signature-0": ("a.png", png())}}, "signatory-0", "This must be filled in."),
    ],
)
def test_a_fault_of_the_details_stands_beside_its_field(chair, typed, field, said):
    before = everything(chair.club)
    page = chair.press(chair.get("edit"), PREVIEW, organiser="Us", **typed)
    assert (page.status, page.invalid, page["organiser"]) == (422, [field], "Us")
    assert page.text.count(said) == 2 and f"#{field}" in page.links
    assert everything(chair.club) == before


@pytest.mark.parametrize(
    ("verb", "typed", "fields"),
    [
        ("extend", {"day": "2017-03-20"}, ["day"]),
        ("extend", {"day": "", "time": "noon"}, ["day", "time"]),
        ("shift", {"minutes": "an hour"}, ["minutes"]),
        ("sent", {"field": "serial", "value": "?!"}, ["value"]),
        ("sent", {"field": "serial", "value": "7", "line": "99"}, ["line"]),
        ("disqualify", {}, ["reason"]),
        ("address", {"address": "a@b@"}, ["address"]),
        ("add", {}, ["file"]),
        ("add", {"file": ("a.log", b"Hello")}, ["file"]),
        ("announce", {}, ["text"]),
    ],
)
def test_a_refusal_stands_beside_its_field(chair, verb, typed, fields):
    page = chair.propose(verb, call="DL1AAA", **typed)
    assert (page.status, page.invalid) == (422, fields)
    assert "command" not in page.text and all(f"#{field}" in page.links for field in fields)


def test_the_specimen_shows_what_is_not_saved_and_a_signature_goes_with_its_name(chair, file):
    def picture(page):
        return chair.request(next(link for link in page.links if "specimen" in link)).data

    blank = chair.get("edit")
    named = chair.press(blank, "Show the diploma", signatory__0="Ana")
    signed = chair.press(named, "Show the diploma", {"signature-0": ("ana.png", png())})
    pictures = [picture(page) for page in (blank, named, signed)]
    assert len(set(pictures)) == 3 and pictures[0].startswith(b"\x89PNG")
    assert "Ana" not in file.read_text()
    chair.save(signed)
    assert list(load_contest(file).files.values()) == [png()]
    assert picture(chair.get("edit")) == pictures[2]
    chair.save(chair.get("edit"), title__0="manager")
    assert list(load_contest(file).files.values()) == [png()]
    chair.save(chair.get("edit"), signatory__0="Bob")
    assert load_contest(file).files == {}


def test_a_title_is_typed_in_the_members_language_and_stays_translatable(chair, file):
    chair.save(chair.get("edit"), signatory__0="Ana", title__0="predsednik")
    assert load_contest(file).rules.diplomas.signatories[0].title == "president"
    assert chair.get("edit?lang=sr-Cyrl")["title-0"] == "Председник"
    assert "already so" in chair.save(chair.get("edit?lang=en")).text


def test_the_specimen_outlasts_a_form_that_is_at_fault(chair):
    torn = {"logo": ("torn.png", png()[:45])}
    for typed in ({"name": "", "date": ""}, {"file": torn}):
        page = chair.press(chair.get("edit"), PREVIEW, **typed)
        link = next(link for link in page.links if "specimen" in link)
        assert page.status == 422 and chair.request(link).data.startswith(b"\x89PNG")
    assert page.invalid == ["logo"] and chair.club.health == []
