import re
from datetime import timedelta

import pytest

from robot.basics.errors import RobotError
from robot.machine.resources import shipped
from robot.rules.loader import load_contest, shipped_contests
from robot.rules.timetable import timetable
from robot.scoring.examples import example_score
from tests.harness.logs import contest, variant


@pytest.mark.parametrize("name", shipped_contests())
def test_worked_examples_hold(name):
    examples = contest(name).rules.examples
    assert examples
    assert [example_score(contest(name), x) for x in examples] == [x.score for x in examples]


@pytest.mark.parametrize(
    ("name", "moments", "appeal_days"),
    [
        ("sumadija-kup-2015", ("05-04 22:00", "05-09 10:00", "05-15 10:00", "05-22 10:00"), 7),
        ("yu70hfg-jubilej-2020", ("07-20 22:00", "07-25 10:00", "07-29 10:00", "08-01 10:00"), 3),
        (
            "beogradski-pobednik-2018",
            ("10-29 23:00", "10-29 23:00", "11-14 11:00", "11-21 11:00"),
            7,
        ),
        ("scwc-2013-1", ("03-22 23:00", "03-29 11:00", None, "04-26 10:00"), 0),
        ("scwc-2013-2", ("07-26 22:00", "08-02 10:00", None, "08-30 10:00"), 0),
        ("smederevo-75-2025", ("09-28 22:00", "10-08 10:00", None, "10-13 10:00"), 5),
    ],
)
def test_calendars_in_utc(name, moments, appeal_days):
    table = timetable(contest(name))
    assert tuple(at and f"{at:%m-%d %H:%M}" for at in table[:4]) == moments
    assert table.appeal_window == timedelta(days=appeal_days)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "tolerance_minutes",
            "tolerence_minutes",
            'checking: unknown key "tolerence_minutes". Did you mean "tolerance_minutes"?',
        ),
        (
            'code = "B",',
            'code = "B", period = [1],',
            'categories (no. 2): unknown key "period". Did you mean "periods"?',
        ),
        (
            "tolerance_minutes = 3",
            'tolerance_minutes = "3"',
            "checking.tolerance_minutes: expected a whole number",
        ),
        ("date = 2015-05-01", 'date = "1.5.2015"', "date: expected a date"),
        ('bands = ["80m"]', "", 'the key "bands" is missing'),
        ('end = "17:29"', 'end = "17:30"', "periods 1 and 2 overlap"),
        ('end = "17:29"', 'end = "16:29"', "period 1 ends before it starts"),
        ('end = "17:29"', 'end = "1729"', '"1729" is no time of day'),
        ('["A", "B", "C"]', '["A", "E"]', 'awards: the category "E" is not known'),
        ("periods = [3]", "periods = [4]", "there is no period 4"),
        (
            'once_per = ["period"]',
            'once_per = ["periods"]',
            '"periods" is not known. Did you mean "period"?',
        ),
        (
            "[checking]",
            "[checking]\npenalty = { dupes = 1 }",
            'checking.penalty: "dupes" is not known. Did you mean "dupe"?',
        ),
        (
            "[checking]",
            "[checking]\ncredit = { nolog = 0 }",
            'checking.credit: "nolog" is not known. Did you mean "no_log"?',
        ),
        ('count = "prefix"', 'count = "county"', 'multipliers: the exchange has no "county"'),
        ("unranked = []", 'unranked = ["@club"]', 'there is no list "@club"'),
        ("points x multipliers per period", "points", "scoring.formula"),
        ("Europe/Belgrade", "Belgrade", 'calendar.timezone: "Belgrade" is not known'),
        ("deadline + 5 days", "5 days later", 'calendar.claimed: "5 days later" is not understood'),
        ("contest + 14 days", "contest + 4 days", "calendar.unofficial: it comes before"),
        ('name = "Шумадија куп 2015"', "name = Kup", "line 4"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_file_names_itself_the_key_and_the_remedy(tmp_path, old, new, message):
    path = variant(tmp_path, "sumadija-kup-2015", (old, new))
    with pytest.raises(RobotError) as raised:
        load_contest(path)
    assert str(raised.value).startswith(f"{path}: ")
    assert message in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad(tmp_path, encoding):
    path = variant(tmp_path, "sumadija-kup-2015")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_contest(path).rules == contest("sumadija-kup-2015").rules


def test_no_contest_is_named_in_the_code():
    names = re.compile(r"(?i)scwc|[sš]umadij|smederev|pobednik|jubilej|nrau|YU1ANO|YU70HFG")
    sources = (shipped("config").parent / "robot").rglob("*.py")
    assert [p.name for p in sources for _ in names.findall(p.read_text())] == ["play.py"]
