"""A contest with a few rules added, and logs in which both sides agree."""

from collections import defaultdict

from robot.rules.loader import load_contest
from tests.harness.logs import COUNTRIES, cabrillo, results_of

DAY = "2024-03-21"
_KEYS = {
    "name": '"Cup"',
    "date": DAY,
    "home_prefixes": '["YU", "YT"]',
    "country_file": f'"{COUNTRIES}"',
    "bands": '["80m", "40m", "20m"]',
    "periods": """[{ start = "10:00", end = "15:59", modes = ["CW", "SSB"] },
        { start = "16:00", end = "23:59", modes = ["CW", "SSB"] }]""",
    "exchange": '[{ name = "report", type = "report" }, { name = "serial", type = "serial" }]',
    "categories": '[{ code = "A" }, { code = "B", periods = [1] }]',
    "points": "[{ points = 1 }]",
    "scoring": '{ once_per = ["band", "period"] }',
    "calendar": '{ timezone = "UTC", deadline = "contest + 2 days", official = "deadline" }',
}


def write_rules(folder, file="cup", **keys):
    path = folder / f"{file}.toml"
    path.write_text("".join(f"{key} = {value}\n" for key, value in (_KEYS | keys).items()))
    return path


def logs_of(meetings, headers, day=DAY):
    """A meeting is "TIME CALL CALL [KHZ MODE]". Only the calls in `headers` send a log.

    A header is the category, and then any further lines.
    """
    lines = defaultdict(list)
    for meeting in meetings:
        time, a, b, khz, mode = [*meeting.split(), "3520", "CW"][:5]
        serials = {call: f"{len(lines[call]) + 1:03}" for call in (a, b)}
        for own, other in ((a, b), (b, a)):
            lines[own].append(
                f"{khz} {mode} {time} 599 {serials[own]} {other} 599 {serials[other]}"
            )
    parts = {call: header.partition("\n") for call, header in headers.items()}
    return {c: cabrillo(c, code, lines[c], day, extra) for c, (code, _, extra) in parts.items()}


def play(folder, meetings, headers, **keys):
    return results_of(
        load_contest(write_rules(folder, **keys)), *logs_of(meetings, headers).values()
    )
