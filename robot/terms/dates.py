"""Dates and times of day, as loggers and people write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

DAY = 24 * 60  # minutes; a moment is held as the minutes since 1970, UTC
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTH_NAMES = "JAN FEB MAR APR MAY|MAJ JUN JUL AUG|AVG SEP OCT|OKT NOV DEC"
_MONTHS = {
    name: str(number)
    for number, names in enumerate(_MONTH_NAMES.split(), 1)
    for name in names.split("|")
}
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2}|[A-Z]{3,9})[-./](\d{1,4})\.?", re.ASCII)
_TIME = re.compile(r"(\d{1,2})[:.,H-]?(\d\d)(?:[:.]?[0-5]\d)?(?:Z|H|UTC|GMT)?", re.ASCII)


def first_minute(day: date) -> int:
    """The day's midnight, in minutes since 1970."""
    return (day - _EPOCH.date()).days * DAY


def moment(minute: int) -> datetime:
    """The date and time of a minute since 1970."""
    return _EPOCH + timedelta(minutes=minute)


def read_date(word: str, near: date | None) -> list[int]:
    """The first minute of each day that `word` may mean, the likeliest first.

    The contest's own date, `near`, settles a form like 01/05/15.
    """
    if found := _DATE.fullmatch(word):
        a, mark, b, c = found.groups()
        named = not b.isdigit()
        b = _MONTHS.get(b[:3], "0") if named else b
        orders = [(a, b, c)] if len(a) == 4 else [(c, b, a)]
        if len(a) < 4 and len(c) == 2 and (mark != "." or near):
            orders.append((a, b, c))
        if len(a) < 4 and mark != "." and not named:
            orders.append((c, a, b))
    elif re.fullmatch(r"\d{6}|\d{8}", word, re.ASCII):
        orders = [(word[:-4], word[-4:-2], word[-2:]), (word[4:], word[2:4], word[:2])]
    else:
        return []
    days = list(dict.fromkeys(day for order in orders if (day := _day(*order))))
    if near and days:
        days = [min(days, key=lambda day: abs(day - near))]
    return [first_minute(day) for day in days]


def read_time(word: str) -> int | None:
    """Reads a time of day as minutes since midnight, or gives None if the word is no time."""
    found = _TIME.fullmatch(word)
    if not found or int(found[1]) > 23 or int(found[2]) > 59:
        return None
    return int(found[1]) * 60 + int(found[2])


def _day(year: str, month: str, day: str) -> date | None:
    full_year = int(year) + (0 if len(year) > 2 else 1900 if int(year) >= 80 else 2000)
    with suppress(ValueError):
        if 1971 <= full_year < 2100:
            return date(full_year, int(month), int(day))
    return None
