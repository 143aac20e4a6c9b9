"""The geometry of the plots on an entrant's page. The templates draw it as SVG."""

import math
from functools import lru_cache
from typing import NamedTuple

from robot.basics.memo import Memo
from robot.rules.contest import Contest
from robot.scoring.report import Report
from robot.terms.dates import moment

WIDTH, HEIGHT, RADIUS = 400, 120, 150


class Activity(NamedTuple):
    """A bar chart of an entrant's scored and lost QSOs over the contest's hours."""

    scored: str  # an SVG path
    lost: str
    top: int
    ticks: list[tuple[float, str]]


class Compass(NamedTuple):
    """A map of the worked stations, by their direction and distance from the entrant."""

    rings: list[tuple[float, int]]  # radius, km
    stations: list[tuple[float, float, str, int]]  # x, y, call, km


def activity(contest: Contest, report: Report) -> Activity:
    bins = report.activity
    top = max(1, *(scored + lost for scored, lost in bins))
    corners, width, ticks = _time_axis(contest.first_minute, report.bin_minutes, len(bins))
    heights: Memo[int, str] = Memo(lambda count: f"{count * HEIGHT / top:.1f}")

    def bar(corner: str, base: int, count: int) -> str:
        height = heights[count]
        return f"M{corner} {heights[top - base]}v-{height}h{width}v{height}z" if count else ""

    placed = list(zip(corners, bins, strict=True))
    return Activity(
        "".join([bar(corner, 0, scored) for corner, (scored, _) in placed]),
        "".join([bar(corner, scored, lost) for corner, (scored, lost) in placed]),
        top,
        ticks,
    )


@lru_cache(8)
def _time_axis(
    first: int, minutes: int, bins: int
) -> tuple[list[str], str, list[tuple[float, str]]]:
    """Where each bar begins, the bars' width, and the ticks. A contest's plots all share them."""
    step = WIDTH / bins
    every = next(n for n in (1, 2, 3, 6, 12, bins) if bins <= 6 * n)
    ticks = [
        (round(i * step, 1), f"{moment(first + i * minutes):%H:%M}")
        for i in range(0, bins + 1, every)
    ]
    return [f"{i * step + 0.5:.1f}" for i in range(bins)], f"{step - 1:.1f}", ticks


def compass(report: Report) -> Compass | None:
    if not report.bearings:
        return None
    farthest = max(km for _, km, _ in report.bearings)
    step = next(s for s in (10, 25, 50, 100, 200, 500, 1000, 2500, 5500) if farthest <= 4 * s)
    count = -(-farthest // step)
    scale = RADIUS / (count * step)
    return Compass(
        [(round(n * step * scale, 1), n * step) for n in range(1, count + 1)],
        [
            (
                round(km * scale * math.sin(math.radians(degrees)), 1),
                round(-km * scale * math.cos(math.radians(degrees)), 1),
                call,
                km,
            )
            for degrees, km, call in report.bearings
        ],
    )
