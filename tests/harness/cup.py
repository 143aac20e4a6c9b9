"""A small made-up contest whose file a club keeps editing, year after year."""

from datetime import UTC, date, datetime, time

from tests.harness.logs import cabrillo

DAY, NEXT_YEAR = date(2017, 3, 19), date(2018, 3, 17)
CALLS = ("DL1AAA", "OK2BBB", "HA3CCC", "SP4DDD", "OM5EEE")
_FILE = """
name = "{name} {day.year}"
date = {day}
bands = ["80m"]
periods = [{{ start = "{hour}:00", end = "{hour}:59", modes = ["CW"] }}]
exchange = [{{ name = "report", type = "report" }}, {{ name = "serial", type = "serial" }}]
categories = [{{ code = "A" }}, {{ code = "{second}" }}]
points = [{{ points = {points} }}]

[calendar]
timezone = "UTC"
deadline = "contest + {days} days"
claimed = "deadline + 1 day"
unofficial = "deadline + 4 days"
appeal_days = 2
official = "after appeals"
"""


def write_cup(path, day=DAY, hour=17, points=1, days=3, second="B", name="Cup", tail=""):
    path.parent.mkdir(exist_ok=True)
    keys = {"day": day, "hour": hour, "points": points, "days": days, "second": second}
    path.write_text(_FILE.format(name=name, **keys) + tail)
    return path


def evening(day=DAY):
    return datetime.combine(day, time(20), UTC)


def cup_log(call, day=DAY, category="A", own_call=None, qsos=None, hour=17, **more):
    """Everybody works everybody, and each a different number of stations that send no log."""
    me = CALLS.index(call)
    lines = [
        f"{hour}{5 * min(me, n) + max(me, n):02} 599 {n + 1:03} {other} 599 {me + 1:03}"
        for n, other in enumerate(CALLS)
        if other != call
    ]
    lines += [f"{hour}{40 + n} 599 {10 + n:03} F{n}XYZ 599 {me + 1:03}" for n in range(1, 6 - me)]
    return cabrillo(own_call or call, category, lines[:qsos], str(day), **more)
