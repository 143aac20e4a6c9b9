"""Real contests' files: their examples, what is refused in them, and how they are said back."""

import re
from pathlib import Path

import msgspec
import pytest

from robot.basics.errors import RobotError
from robot.cli import main
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.rules import loader
from robot.rules.contest import Contest
from robot.rules.keys import Station
from robot.rules.loader import load_contest, shipped_contests
from robot.rules.timetable import timetable
from robot.rules.unmeant import unmeant
from robot.scoring.examples import example_score
from robot.terms import calls
from robot.terms.countries import read_countries
from tests.harness.logs import COUNTRIES, OTHER_CONTESTS, variant

TWO_BANDS_IN_ONE_LOG = '{ code = "X", bands = ["2m"] }, { code = "Y", bands = ["3cm"] }'
ALL = [*shipped_contests(), *sorted(OTHER_CONTESTS.glob("*.toml"))]


@pytest.mark.parametrize("name", ALL, ids=lambda name: Path(name).stem)
def test_its_examples_hold_and_it_is_said_back_with_no_warning(name, capsys):
    contest = load_contest(name)
    assert contest.rules.examples
    assert all(example_score(contest, x) == x.score for x in contest.rules.examples)
    assert unmeant(contest) == []
    assert main(["rules", str(name), "--language", "sr-Cyrl"]) == 0
    assert "Упозорења" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("call", "dxcc", "wae"),
    [
        ("YT1XYZ/P", "YU EU 15 28", ""),
        ("4O0XYZ", "YU EU 15 28", ""),
        ("9A/YU1XYZ", "9A EU 15 28", ""),
        ("YU1XYZ/9A", "9A EU 15 28", ""),
        ("YU1XYZ/YOTA", "YU EU 15 28", ""),
        ("UA1XYZ/9", "UA9 AS 17 30", ""),
        ("UA0XYZ", "UA9 AS 19 33", ""),
        ("UA9XYZ", "UA9 EU 17 30", ""),
        ("KH6XYZ/6", "K NA 3 6", ""),
        ("KG4XY", "KG4 NA 8 11", ""),
        ("KG4XYZ", "K NA 5 8", ""),
        ("IT9XYZ", "I EU 15 28", "IT9 EU 15 28"),
        ("GB0XYZ", "GM EU 14 27", "GM/S EU 14 27"),
        ("MM/DL1XYZ", "GM EU 14 27", ""),
        ("DL1XYZ/MM", "", ""),
        ("Q1XYZ", "", ""),
    ],
)
def test_where_a_call_is(call, dxcc, wae):
    found = [read_countries(COUNTRIES.read_bytes(), on).locate[call] for on in (False, True)]
    assert [" ".join(location).strip() for location in found] == [dxcc, wae or dxcc]


@pytest.mark.parametrize(
    ("call", "prefix", "country"),
    [
        ("S51XYZ/3", "S53", "S5"),
        ("C6XYZ/3", "C63", "C6"),
        ("R9XYZ/3", "R3", "UA"),
        ("W9XYZ/R", "W9", "K"),
        ("W9XYZ/YOTA", "W9", "K"),
        ("W9XYZ/F", "F0", "F"),
        ("R/W9XYZ", "R0", "UA"),
        ("AA7X/VP2V", "VP2", "VP2V"),
        ("K1X/VP2V", "VP2", "VP2V"),
        ("VP2V/K1X", "VP2", "VP2V"),
    ],
)
def test_what_is_added_to_a_call_says_where_it_is_only_if_it_can(call, prefix, country):
    prefixes = {"S5": "S5", "S2": "S2,S3", "C6": "C6", "C3": "C3", "UA": "R", "K": "K,W,AA"}
    prefixes |= {"F": "F", "VP2V": "VP2V", "YO": "YO"}
    text = "".join(f"X: 1: 1: EU: 0: 0: 0: {main}: {own};" for main, own in prefixes.items())
    located = read_countries(text.encode(), False).locate[call]
    assert (calls.prefix(call), located.country) == (prefix, country)


def test_where_the_country_file_is_looked_for(tmp_path, monkeypatch):
    def used(path, **settings):
        return load_contest(path, **settings).files["cty.dat"].count(b"\n\n")

    monkeypatch.setattr(loader, "DEBIANS_COUNTRY_FILE", tmp_path / "debian")
    path = variant(tmp_path, "yu-dx-2024")
    with pytest.raises(RobotError, match=r"country_file.*country-files\.com.*hamradio-files"):
        load_contest(path)
    assert load_contest("tesla-memorial-2023").files == {}
    for mark, name in enumerate(["debian", "cty.dat", "settings", "own"]):
        (tmp_path / name).write_bytes(COUNTRIES.read_bytes() + b"\n\n" * mark)
        assert used(path) == min(mark, 1)
    assert used(path, country_file=str(tmp_path / "settings")) == 2
    named = variant(tmp_path, "yu-dx-2024", ("language", 'country_file = "own"\nlanguage'))
    assert used(named, country_file=str(tmp_path / "settings")) == 3
    for damaged in (COUNTRIES.read_bytes()[:-9], b"<html>;</html>", b""):
        (tmp_path / "own").write_bytes(damaged)
        with pytest.raises(RobotError, match=r"country_file: the file is no cty\.dat"):
            load_contest(named)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("yu-dx-2024", '"YU", points', '"Srbia", points', 'points: the country "Srbia" is not'),
        ("yu-dx-2024", '"YU", points', '"YT", points', 'Did you mean "YU"?'),
        ("yu-dx-2024", '"other"', '"Europe"', 'the continent "Europe" is not known'),
        ("yu-dx-2024", 'but_not = { country = "YU"', 'country = "same", but_not = {', "compare"),
        ("yu-dx-2024", "sent_by = { country", "sent_by = { overlay", '"overlay" cannot stand'),
        ("yu-dx-2024", 'country = "same"', 'category = "Z"', 'points: the category "Z"'),
        ("yu-dx-2024", 'home_prefixes = ["YT", "YU"]', "", "home_prefixes: to rank"),
        ("yu-dx-2024", "points = 1 }", "per_ring = 1 }", 'of type "locator"'),
        ("kt-kup-srbije-2009", '"3%", then = "flag"', '"3%", then = "void"', "void already"),
        ("kt-kup-srbije-2009", '"3%"', '"3%", max_hours = 2', "limits (no. 1): each limit needs"),
        ("kt-kup-srbije-2009", "min_qsos = 20", "max_hours = 2", '"per" goes only with "min_qsos"'),
        ("kt-kup-srbije-2009", 'add_up = "team"', 'add_up = "station"', '"max_members" needs'),
        ("yu-dx-2024", "[scoring]", "[scoring]\nlimits = []", "Move it above the first [section]"),
        ("yu-dx-2024", '["80m", "40m"', '["145 MHz", "40m"', 'Did you mean "2m"?'),
        ("cq-ww-cw-2024", 'table = "Classic"', 'table = "Clasic"', 'Did you mean "Classic"?'),
    ],
    ids=lambda value: value[:16],
)
def test_a_rule_that_cannot_work_is_refused(tmp_path, name, old, new, message):
    with pytest.raises(RobotError, match=re.escape(message)):
        load_contest(variant(tmp_path, name, (old, new)))


@pytest.mark.parametrize(
    ("name", "old", "new", "code"),
    [
        ("yu-dx-2024", '"CW QRP", modes = ["CW"]', '"QRP", modes = ["FM"]', "scores_nothing"),
        ("kt-kup-srbije-2009", '"abroad" }]', '"abroad" }], closed_to = [{}]', "nobody_may_enter"),
        ("cq-ww-cw-2024", '"SO ALL QRP"', '"SO ALL LOW"', "same_name"),
        ("yu-dx-2024", '{ continent = "same", points', "{ points", "never_reached"),
        ("tesla-memorial-2023", "max_km = 1200", "max_km = 120", "never_reached"),
        ("kt-kup-srbije-2009", '["SSB"], points', '["FM"], points', "never_fits no_points"),
        ("yu-dx-2024", 'only = ["@counties"]', 'only = ["BG"]', "never_sent"),
        ("yu-dx-2024", 'only = ["@counties"]', 'only = ["M#"]', "never_sent"),
        ("yu-dx-2024", "[scoring]", "[scoring]\nband_factors = { 2m = 2 }", "other_band"),
        ("kt-kup-srbije-2009", 'once_per = ["period"]', "", "once_only"),
        ("kt-kup-srbije-2009", 'per = ["period"], own', "own", "not_per_part"),
        ("yu-dx-2024", '"06:59"', '"07:00"', "minute_too_long"),
        ("sumadija-kup-2015", "to_place = 3", "from_place = 3", "no_place"),
        ("cq-wpx-cw-2025", "max_hours = 36", "max_hours = 360", "limit_too_long"),
        ("cq-ww-cw-2024", 'only = ["@zones"], ', "", "unused_list"),
        ("ukt-kup-srs-2011", "categories = [", f"categories = [{TWO_BANDS_IN_ONE_LOG},", "one_log"),
    ],
    ids=lambda value: value[:16],
)
def test_what_is_surely_unmeant_is_a_warning(tmp_path, name, old, new, code):
    contest = load_contest(variant(tmp_path, name, (old, new)))
    assert " ".join(found for found, _ in unmeant(contest)) == code
    assert "Warnings" in said(contest)


def said(contest, words=Words()):  # noqa: B008 - one for all, since templates are slow to load
    context = {"contest": contest, "times": timetable(contest), "examples": []}
    return as_text(words.document("rules.j2", "en", **context))


def without_one_key(value):
    """Each way to put one key that is set back to its default, with the key."""
    if isinstance(value, list):
        for place, item in enumerate(value):
            for key, other in without_one_key(item):
                yield key, [*value[:place], other, *value[place + 1 :]]
    for field in msgspec.structs.fields(value) if isinstance(value, msgspec.Struct) else ():
        own = getattr(value, field.name)
        default = field.default if field.default is not msgspec.NODEFAULT else own
        default = field.default_factory() if callable(field.default_factory) else default
        changes = [(field.name, default)] * (own != default) + list(without_one_key(own))
        for key, other in changes if field.name not in ("examples", "lists") else ():
            twin = value.__copy__()
            msgspec.structs.force_setattr(twin, field.name, other)
            yield key, twin


def test_every_key_changes_what_is_said_back():
    seen, unsaid = set(), set()
    for contest in map(load_contest, [OTHER_CONTESTS.parent / "rules/every-key.toml", *ALL]):
        before = said(contest)
        for key, rules in without_one_key(contest.rules):
            if key in seen:
                continue
            try:
                after = said(Contest("", rules, contest.path, contest.text, contest.files))
            except (ValueError, RuntimeError):  # the rest of the file cannot do without it
                after = ""
            (unsaid if after == before else seen).add(key)
    assert unsaid - seen == set()
    assert seen >= set(Station.__struct_fields__)


def test_a_wrong_example_shows_its_working(tmp_path, capsys):
    slips = ("3520 CW 1803", "3520 CW 1603"), ("YU7ZYX 59  009 NS", "YU7ZYX")
    assert main(["rules", str(variant(tmp_path, "kt-kup-srbije-2009", *slips))]) == 1
    out = capsys.readouterr().out
    assert re.search(r"2 +YU7XYZ +0 +out_of_period", out) and "6 × 1 + 1 × 1 = 7" in out
    assert "Line 6. " in out and "(UTC; 18:00–18:59 local time)" in out
