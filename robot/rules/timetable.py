"""The planned moments of a contest, all hanging on its one date."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from robot.rules.contest import Contest

_WHEN = re.compile(
    r"(?P<anchor>[a-z]+)(?: *\+ *(?P<count>\d{1,4}) *(?P<unit>day|hour|minute)s?)?"
    r"(?:,? +(?:at )?(?P<time>([01]?\d|2[0-3]):[0-5]\d)"
    r"(?: +(?P<zone>UTC(?:[+-](?!2[4-9]|[3-9]\d)\d\d?)?|local))?)?"
)
_NOON, _LAST_MINUTE = time(12), time(23, 59)
AFTER_APPEALS = "after appeals"

Anchors = dict[str, tuple[date, datetime]]  # what a moment may count from: its day, and itself


class Timetable(NamedTuple):
    """When a contest's logs are due and its results are planned, and how long appeals are open."""

    closes: datetime  # the first moment that is too late
    claimed: datetime | None
    unofficial: datetime | None
    official: datetime
    official_by: datetime | None
    appeals_after: str  # the stage whose letters open the window for appeals
    appeal_window: timedelta
    late_appeal_window: timedelta  # after the official results

    @property
    def deadline(self) -> datetime:
        return self.closes - timedelta(seconds=1)


def timetable(contest: Contest, extended: datetime | None = None) -> Timetable:
    """Works out the planned moments from the contest file.

    With an `extended` deadline, whatever hangs on the deadline moves with it.
    """
    calendar, zone = contest.rules.calendar, contest.zone
    anchors: Anchors = {"contest": (contest.rules.date, contest.end)}

    def resolve(key: str, not_before: datetime) -> datetime:
        day, at = resolve_moment(key, getattr(calendar, key), anchors, zone)
        if at < not_before and not extended:
            raise ValueError(f"calendar.{key}: it comes before the step that it should follow.")
        anchors[key] = day, max(at, not_before)
        return anchors[key][1]

    closes = resolve("deadline", contest.end)
    if extended:
        closes = extended
        anchors["deadline"] = (closes - timedelta(seconds=1)).astimezone(zone).date(), closes
    claimed = resolve("claimed", closes) if calendar.claimed else None
    unofficial = resolve("unofficial", claimed or closes) if calendar.unofficial else None
    opens = unofficial or claimed
    if calendar.appeal_days and opens is None:
        raise ValueError('calendar.appeal_days: appeals need "claimed" or "unofficial" results.')
    previous = opens or closes
    window = timedelta(days=calendar.appeal_days if isinstance(calendar.appeal_days, int) else 0)
    if calendar.official != AFTER_APPEALS:
        official = max(resolve("official", previous), previous + window)
    elif window:
        official = previous + window
    else:
        raise ValueError(f'calendar.official: "{AFTER_APPEALS}" needs a number in "appeal_days".')
    if calendar.appeal_days == "until official":
        window = official - previous
    official_by = resolve("official_by", official) if calendar.official_by else None
    after = "" if not window else "unofficial" if unofficial else "claimed"
    late = timedelta(days=calendar.appeal_days_after_official)
    return Timetable(closes, claimed, unofficial, official, official_by, after, window, late)


def resolve_moment(key: str, text: str, anchors: Anchors, local: ZoneInfo) -> tuple[date, datetime]:
    """Reads a text such as "contest + 7 days". Returns the day that it names, and the moment."""
    found = _WHEN.fullmatch(text.strip())
    if not found or found["anchor"] not in anchors:
        raise ValueError(
            f'calendar.{key}: "{text}" is not understood. Write it like "contest + 7 days" or '
            f'"contest + 3 days 23:59 UTC+1", counting from: {", ".join(anchors)}.'
        )
    day, at = anchors[found["anchor"]]
    count = int(found["count"] or 0)
    if found["unit"] != "day" and not found["time"]:
        at += timedelta(hours=count) if found["unit"] == "hour" else timedelta(minutes=count)
        return at.astimezone(local).date(), at
    zone, clock = zone_named(found["zone"] or "", local), usual_time(key)
    if found["time"]:
        clock = time.fromisoformat(found["time"].zfill(5))
    day += timedelta(days=count)
    at = datetime.combine(day, clock, zone).astimezone(UTC)
    return day, at + timedelta(minutes=1 if key == "deadline" else 0)


def anchor_and_zone(text: str) -> tuple[str, str]:
    """What a written moment counts from, and its zone unless that is the local one."""
    found = _WHEN.fullmatch(text.strip())
    return (found["anchor"], (found["zone"] or "").removeprefix("local")) if found else ("", "")


def zone_named(name: str, local: ZoneInfo) -> tzinfo:
    return local if name in ("", "local") else timezone(timedelta(hours=int(name[3:] or 0)))


def usual_time(key: str) -> time:
    """The time of day of a moment that is written without one."""
    return _LAST_MINUTE if key == "deadline" else _NOON
