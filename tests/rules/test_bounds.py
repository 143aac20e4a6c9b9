"""A contest file is refused in words, or else it is said back and scores, and promptly."""

import copy
import os
import random
import re
import signal
import tomllib
from datetime import date
from pathlib import Path

import msgspec
import pytest
import tomlkit
from msgspec import inspect

from robot.basics.errors import RobotError
from robot.basics.tomlfile import DEEPEST
from robot.cli import main
from robot.formats.log.exchange import pattern, plain
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.rules import bounds
from robot.rules.editing import next_edition, with_values
from robot.rules.loader import load_contest, parse_contest, read_rules
from robot.rules.schema import Rules
from robot.rules.timetable import timetable
from robot.scoring.examples import example_score
from robot.scoring.findings import findings
from robot.scoring.report import reports
from robot.settings import load_settings
from tests.harness.logs import COUNTRIES, cabrillo, results_of

PATH = Path(__file__).with_name("every-key.toml")
TEXT = PATH.read_text().replace("../contests/made-up-countries.dat", COUNTRIES.as_posix())
FILES = {"cty.dat": COUNTRIES.read_bytes()}
LAST_RULE = "{ points = 1 }"
# every-key.toml, with the numbers that it leaves to real contests' files.
FULL = tomllib.loads(TEXT)
FULL["exchange"].append({"name": "locator", "type": "locator", "optional": True})
FULL["periods"][0] |= {"end_day": 1, "bands": ["80m", "40m"]}
FULL["segments"] = [{"from": 3500, "to": 3600}]
FULL["categories"][0] |= {"periods": [1], "min_qsos": 1}
FULL["points"][0] |= {"periods": [1], "min_km": 1, "max_km": 900, "per_km": 1, "per_ring": 1}
FULL["points"][1] |= {"cq_zone": [14]}
FULL["multipliers"][0] |= {"first_characters": 2}
FULL["checking"] |= {"tolerance_minutes": 3, "min_logs": 1, "min_logs_percent": 1}
FULL["checking"] |= {"max_watts": 100, "low_power_watts": 100}
FULL["checking"] |= {"credit": {"no_log": 1}, "penalty": {"not_in_log": 1, "busted_call": "9999%"}}
FULL["limits"] += [
    {"max_hours": 0.5, "min_break_minutes": 60, "max_spells": 2},
    {"minutes_on_band": 10, "first_is_free": True},
    {"minutes_on_mode": 10},
    {"max_bands": 1},
    {"min_qsos": 1},
]
FULL["tables"][0] |= {"best": 2, "max_members": 3, "scale_to": 100, "diplomas_to_place": 1}
FULL["tables"][0] |= {"band_factors": {"80m": 2}, "times_active": 0}
FULL["calendar"] |= {"claimed": "deadline", "appeal_days": 1, "appeal_days_after_official": 1}
FULL["calendar"] |= {"deadline": "contest + 3 hours"}
FULL["awards"] = [{"prize": "medal", "from_place": 1, "to_place": 3, "min_ranked": 1}]
FULL["diplomas"] |= {"with_place": [{"to_place": 3}]}
FULL["draw"] = {"prizes": 1}
FULL["examples"] = [{"name": "Sum", "score": 6, "totals": [[2, 3]]}]
EXTREMES = [-(2**63), 0, 9_999, 99_999, 10**6, 2**31 - 1, 10**18 - 1, 2**64]
EXTREMES += [float("inf"), float("nan"), 1e-300]
LOGS = [
    cabrillo(
        call,
        "A",
        [
            f"1701 599 {own} {other} 599 {theirs}",
            f"7020 CW 1705 599 {own} {other} 599 {theirs}",
            f"3720 PH 1741 59 {own} DL{call[2]}ZZZ 59 IVO JO62QM",
            f"1750 599 {own} {other} 599 {theirs}",
        ][:lines],
        "2024-03-22",
        "TEAM: One",
    )
    for call, own, other, theirs, lines in (
        ("YU1XYZ", "ANA KN04FS", "YU7XYZ", "EVA JN95WG", 4),
        ("YU7XYZ", "EVA JN95WG", "YU1XYZ", "ANA KN04FS", 3),
    )
]
WORDS = Words()


@pytest.fixture(autouse=True)
def _no_hang():
    """By the processor's time, so that a busy machine fails nothing."""

    def hung(*_):
        pytest.fail("it hangs")

    before = signal.signal(signal.SIGVTALRM, hung)
    signal.setitimer(signal.ITIMER_VIRTUAL, 20)
    yield
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)


def loaded(text):
    """As the desk does it."""
    read_rules(text, PATH)
    return parse_contest("test", text, PATH, FILES)


def used(contest):
    examples = [(example, example_score(contest, example)) for example in contest.rules.examples]
    context = {"contest": contest, "times": timetable(contest), "examples": examples}
    assert as_text(WORDS.document("rules.j2", "en", **context))
    results = results_of(contest, *LOGS)
    assert all(len(r.activity) <= 1_001 for r, _ in reports(results, findings(results)))
    msgspec.json.encode(results.rows)
    return results


def changed(old, new):
    assert old in TEXT
    return TEXT.replace(old, new, 1)


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    return tomlkit.item(value).as_string()


def written(table):
    return "".join(f"{key} = {inline(value)}\n" for key, value in table.items())


def numbers(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from numbers(value[key], (*path, key))
    elif type(value) in (int, float):
        yield path


def chain(depth):
    return "{ points = 1, " + "but_not = { " * depth + 'calls = ["YU1A"]' + " }" * (depth + 1)


def test_the_walk_knows_every_numeric_key():
    seen, wanted = set(), set()

    def visit(info, key):
        if isinstance(info, inspect.IntType | inspect.FloatType):
            wanted.add(key)
        elif isinstance(info, inspect.StructType) and info.cls not in seen:
            seen.add(info.cls)
            for field in info.fields:
                visit(field.type, field.encode_name)
        inner = [getattr(info, name, None) for name in ("item_type", "value_type")]
        for part in (*inner, *getattr(info, "types", ()), *getattr(info, "item_types", ())):
            if part:
                visit(part, key)

    visit(inspect.type_info(Rules), "")
    assert wanted <= {key for path in numbers(FULL) for key in path}
    assert all(row.score > 0 for row in used(loaded(written(FULL))).rows)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("path", list(numbers(FULL)), ids=lambda p: ".".join(map(str, p)))
def test_an_extreme_number_is_refused_in_words_or_scores(path):
    for number in EXTREMES:
        place = table = copy.deepcopy(FULL)
        for key in path[:-1]:
            place = place[key]
        place[path[-1]] = number
        try:
            contest = loaded(written(table))
        except RobotError as error:
            assert str(error).startswith(f"{PATH}: "), number
            assert re.match(rf"{path[0]}|checking.penalty", str(error).removeprefix(f"{PATH}: "))
        else:
            rows = used(contest).rows
            assert all(row.claimed_score >= 0 and row.multipliers >= 0 for row in rows), number


MANY = ", ".join(f'"V{n}"' for n in range(60_000))
PERIODS = ", ".join(
    f'{{ start = "17:00", end = "17:59", day = {day}, modes = ["CW", "SSB"] }}'
    for day in range(1, 500)
)
RULES = ", ".join([LAST_RULE] * 300)
REFUSED = {
    "tolerance": (
        changed("cross_mode = true", f"tolerance_minutes = {10**20}"),
        "checking.tolerance_minutes: the number is too large",
    ),
    "run": (changed("optional = true", f'values = ["{"#" * 60}X"]'), "exchange: a value has more"),
    "digits": (changed("weight = 2", f"weight = {'9' * 5000}"), "line 15 has too long a number"),
    "hex": (changed("at_most = 3", f"at_most = 0x{'f' * 5000}"), "at_most: the number is too"),
    "points": (changed(LAST_RULE, "{ points = 3000000000 }"), "points (no. 3): one QSO could"),
    "factor": (changed("40m = 2", "40m = 1000000000"), "scoring.band_factors.40m: one QSO"),
    "day": (changed("day = 1", "day = 99999999"), "periods (no. 1).day: the number is too large"),
    "late": (changed("2024-03-21", "9999-12-31"), "date: the year must be"),
    "early": (changed("2024-03-21", "0001-01-01"), "date: the year must be"),
    "moment": (changed("+ 3 days", "+ 99999999 days"), "calendar.deadline: "),
    "offset": (changed("+ 3 days", "+ 3 days 12:00 UTC+99"), "calendar.deadline: "),
    "zone": (changed('"UTC"', f'"{"a/" * 900}b"'), "calendar.timezone: "),
    "module": (changed('"UTC"', '"__init__/b"'), "calendar.timezone: "),
    "arrays": (f"awards = {'[' * 5000}{']' * 5000}\n{TEXT}", "awards: it is nested"),
    "dots": (f"draw{'.a' * 30_000} = 1\n{TEXT}", "draw: it is nested"),
    "quoted dots": (TEXT + "[draw" + '."a"' * 30_000 + "]", "draw: it is nested"),
    "both": (
        f"draw = {('{ a' + '.a' * 40 + ' = ') * 40}1{' }' * 40}\n{TEXT}",
        "draw: it is nested",
    ),
    "but_not": (changed(LAST_RULE, chain(300)), "points: it is nested"),
    "name": (changed("Every key", "x" * 3000), "name: the text is too long"),
    "key": (f"{'x' * 3000} = 1\n{TEXT}", "…: the text is too long"),
    "odd key": (f'"a - at `$.b" = 1\n{TEXT}', "unknown"),
    "share": (changed("max_bad = 5", f'max_bad = "1.{"1" * 5000}%"'), "max_bad: the text is"),
    "rules": (changed(LAST_RULE, ", ".join([RULES] * 4)), "points: the list has 1202 items"),
    "values": (changed("optional = true", f"values = [{MANY}]"), "exchange: the values of"),
    "lists": (
        f'lists = {{ a = "{"YU1A " * 10_000}" }}\n'
        + changed('["YU1XYZ"]', "[" + '"@a", ' * 1000 + "]"),
        "with its lists written out",
    ),
    "descriptions": (
        changed(LAST_RULE, ", ".join([chain(40)] * 150)),
        "points: the file has more than 5000 descriptions",
    ),
    "work": (
        changed(LAST_RULE, RULES).replace("periods = [", f"periods = [{PERIODS}, "),
        "periods: 1998 combinations",
    ),
    "tables": (
        changed(LAST_RULE, RULES) + "".join(f'[[tables]]\nname = "{n}"\n' for n in range(99)),
        "tables: its 100 tables and examples are too many",
    ),
    "file": (TEXT + "#" * bounds.MOST_CHARACTERS, "the file has more than"),
}
SOME = ", ".join(f'"V{n}"' for n in range(5_000))
EXAMPLE = 'examples = [{{ name = "A", score = 1, call = "YU1A", qsos = "{}" }}]\n' + TEXT.replace(
    "{", "{{"
).replace("}", "}}")
HARMLESS = {
    "tolerance": changed("cross_mode = true", f"tolerance_minutes = {10**9 - 1}"),
    "but_not": changed(LAST_RULE, chain(DEEPEST - 3)),
    "years": changed("day = 1", "day = 1, end_day = 9999").replace("3 days", "3 hours"),
    "last year": changed("2024-03-21", "2999-12-31").replace("+ 3 days", "+ 9999 days"),
    "first year": changed("2024-03-21", "1900-01-01"),
    "marks in text": changed('"Every key"', f"'''{'[{.' * 99}''' # {'[{.' * 99}"),
    "lists of lists": 'lists = { a = "@b", b = ["@a"] }\n' + changed('"YU1XYZ"', '"@a"'),
    "run": changed("optional = true", f'values = ["{"#" * 20}X", "{"#" * 20}"]'),
    "values": changed("optional = true", f"values = [{SOME}]").replace('"other"', f"[{SOME}]"),
    "logs": changed(
        '{ code = "A" }',
        ", ".join(f'{{ code = "A{n or ""}", separate_log = true }}' for n in range(500)),
    ),
    "example's day": EXAMPLE.format(f"3520 CW 1701+{'9' * 5000} 599 A YU2A 599 B"),
    "example's words": EXAMPLE.format(f"3520 CW 1701+1 599 {'A ' * 5000} YU2A 599 {'B ' * 5000}"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_too_much_is_refused_with_its_key(name):
    text, message = REFUSED[name]
    with pytest.raises(RobotError, match=re.escape(message)):
        loaded(text)


@pytest.mark.parametrize("name", HARMLESS)
def test_much_is_harmless(name):
    contest = loaded(HARMLESS[name])
    used(contest)
    assert loaded(next_edition(contest, date(2025, 3, 20))[1]).rules.date.year == 2025


@pytest.mark.parametrize("command", ["rules", "score", "check"])
def test_the_commands_say_so(tmp_path, capsys, command):
    path, log = tmp_path / "deep.toml", tmp_path / "a.log"
    path.write_text(REFUSED["arrays"][0])
    log.write_text(LOGS[0])
    arguments = {
        "rules": [path],
        "score": [path, tmp_path, "--out", tmp_path / "out"],
        "check": [log, "--contest", path],
    }
    assert main([command, *map(str, arguments[command])]) != 0
    assert "awards: it is nested" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["tolerance", "points", "name", "rules", "but_not"])
def test_stored_rules_open_beyond_the_bounds(name):
    text = changed(LAST_RULE, chain(120)) if name == "but_not" else REFUSED[name][0]
    assert parse_contest("old", text, PATH, FILES).rules.date == date(2024, 3, 21)


def test_a_stored_tolerance_of_any_size_scores():
    results = used(parse_contest("old", REFUSED["tolerance"][0], PATH, FILES))
    assert results.rows == used(loaded(TEXT)).rows


def test_stored_rules_too_deep_to_edit_say_so():
    with pytest.raises(RobotError, match="Change it as text"):
        with_values(changed(LAST_RULE, chain(300)), {("name",): "New"})


@pytest.mark.parametrize("name", ["arrays", "dots", "both", "digits"])
def test_the_settings_are_held_to_it_too(tmp_path, name):
    (tmp_path / "robot.toml").write_text(REFUSED[name][0])
    with pytest.raises(RobotError, match=REFUSED[name][1]):
        load_settings(tmp_path / "robot.toml")


def test_a_named_file_must_end(tmp_path, monkeypatch):
    path, logo = tmp_path / "c.toml", tmp_path / "logo.png"
    path.write_text(changed("for_check_logs = false", 'logo = "logo.png"'))
    os.mkfifo(logo)
    with pytest.raises(RobotError, match=r'diplomas\.logo: there is no "logo\.png"'):
        load_contest(path)
    logo.unlink()
    logo.write_bytes(bytes(101))
    monkeypatch.setattr(bounds, "MOST_BYTES", 100)
    with pytest.raises(RobotError, match="Choose a smaller file"):
        load_contest(path)


def test_a_share_of_many_points_is_exact():
    text = changed("cross_mode = true", 'credit = { no_log = "150%" }')
    text = text.replace(LAST_RULE, "{ points = 100_000_000 }")
    log = cabrillo("YU1XYZ", "A", ["1701 599 ANA DL1ZZZ 599 IVO"], "2024-03-22")
    assert results_of(loaded(text), log).rows[0].points == 150_000_000


@pytest.mark.parametrize("form", ["#" * 40 + "X", "#1" * 40 + "X", "##11" * 20 + "#?"])
def test_a_pattern_does_not_backtrack(form):
    assert not re.fullmatch(pattern([form]), "1" * 500)


def test_a_pattern_means_what_it_says():
    rng, wild = random.Random(1), {"#": r"\d+", "?": "[A-Z]"}
    for _ in range(3_000):
        form = "".join(rng.choices("###?12A0\\", k=rng.randrange(8)))
        simple = re.compile("".join(wild.get(c, re.escape(c)) for c in plain(form)))
        ours = re.compile(pattern([form]))
        for _ in range(10):
            parts = {"#": ["", "1", "2", "12", "121"], "?": ["A", "B", "1"]}
            word = "".join(rng.choice(parts.get(c, [c])) for c in form)
            assert bool(ours.fullmatch(word)) == bool(simple.fullmatch(word)), (form, word)
