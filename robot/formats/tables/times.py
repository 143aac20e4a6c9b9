"""What the contest's hours tell about a table's missing dates and local times."""

from robot.formats.contest_profile import ContestProfile
from robot.formats.conversion.convert import Draft
from robot.formats.conversion.logbook import is_inside
from robot.formats.conversion.records import Record, minute_of
from robot.formats.log.model import NO_TIME, Problem
from robot.formats.tables.headings import named_offset
from robot.terms.dates import DAY, moment, read_time


def only_day(profile: ContestProfile) -> str:
    """The contest's date if it lies within one day, or else ""."""
    days = {minute // DAY for period in profile.periods for minute in period}
    return f"{moment(min(days) * DAY):%Y-%m-%d}" if len(days) == 1 else ""


def day_by_the_time(time: str, profile: ContestProfile) -> str:
    """The date on which this time of day is in the contest's hours, or "" unless just one is.

    In a contest of 24 hours or less, each time of day comes only once.
    """
    minute, midnights = (
        read_time(time.upper()),
        {e // DAY * DAY for p in profile.periods for e in p},
    )
    days = [day for day in midnights if minute is not None and is_inside(day + minute, profile)]
    return f"{moment(days[0]):%Y-%m-%d}" if len(days) == 1 else ""


def in_utc(
    draft: Draft, records: list[Record], heading: str, profile: ContestProfile, has_days: bool
) -> list[Record]:
    """Moves records from local time to UTC, and adds a warning to the draft.

    It tries the zone that `heading` names, the contest's, none, and the nearest to the east, and
    takes the one that brings most QSOs into the contest's hours.
    """

    def moved(record: Record, offset: int) -> int:
        minute = minute_of(record, profile)
        utc = minute - offset
        return utc if has_days or is_inside(utc, profile) else minute // DAY * DAY + utc % DAY

    timed = [record for record in records if minute_of(record, profile) != NO_TIME]
    offsets = [*filter(None, [named_offset(heading)]), profile.utc_offset, 0, 60, 120, 180]
    offset = max(offsets, key=lambda o: sum(is_inside(moved(r, o), profile) for r in timed))
    for record in timed:
        record.day, record.time = f"{moment(moved(record, offset)):%Y-%m-%d %H%M}".split()
    said = Problem("times_were_local", "warning", args={"minutes": offset})
    draft.remarks += [said] if timed and said not in draft.remarks else []
    return records
