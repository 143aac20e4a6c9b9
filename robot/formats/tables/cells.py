"""Dates, times and ditto marks, as they are typed into a table or as a spreadsheet keeps them."""

import re
from datetime import date, timedelta
from functools import lru_cache

from robot.terms.dates import DAY, read_date
from robot.text.scripts import fold

Row = list[str]

_DAY_ZERO = date(1899, 12, 30)  # of spreadsheets
_DITTO = re.compile(
    r"(?i)[-–—]* ?(?:[\"„“”〃=]|''?|,,|’’|\|\||//|II|ll) ?[-–—]*|isto|исто|ditto|do\.|same|[↓⇓]"
)
_DAY_AND_TIME = re.compile(r"(\S*\d[-./]\S+|\d{8})[ T]+(\d.*)")
_TIME_AFTER_DAY = re.compile(r"[ T]+\d\d?:\d\d.*")
_SERIAL = re.compile(r"(\d{5}|0)[.,](\d{3,}|[1-9]\d?)")  # days, and a part of one
_WITHOUT_YEAR = re.compile(r"(\d\d?|[A-Z]{3,9})(?:[-./]+(\d\d?|[A-Z]{3,9}))?\.?", re.ASCII)


@lru_cache(maxsize=4000)
def is_ditto(word: str) -> bool:
    # Without their dashes, II and LL may be a county or a period.
    return _DITTO.fullmatch(word) is not None and word.upper() not in ("II", "LL")


def is_blank(cell: str) -> bool:
    return not cell.strip("-–—/")


def repeated(cell: str, above: str) -> str:
    """The cell, with what its ditto marks stand for. One may stand for just the report."""
    if is_ditto(cell):
        return above
    if " " not in cell:
        return cell
    words, upper = cell.split(), above.split()
    if len(words) != len(upper) or not any(map(is_ditto, words)):
        return cell
    return " ".join(old if is_ditto(word) else word for word, old in zip(words, upper, strict=True))


def day_as_typed(day: str, time: str) -> str:
    """The date from its own cell, or else from that of the time."""
    if not day and (both := _DAY_AND_TIME.fullmatch(time)):
        day = both[1]
    elif not day and (serial := _SERIAL.fullmatch(time)):
        day = serial[1].strip("0") and serial[1]
    return _TIME_AFTER_DAY.sub("", day) if ":" in day else day


@lru_cache(maxsize=4000)
def plain_day(typed: str, near: date | None) -> str:
    """A typed date in a form that `read_date` knows.

    It has no spaces, has the contest's year if it had none, and is never a spreadsheet's number.
    """
    day = re.sub(r"(?<=\.) +", "", fold(typed)).replace(",", " " if " " in typed else ",")
    day = "-".join(day.split())
    if re.fullmatch(r"\d{5}([.,]\d+)?", day, re.ASCII):
        return str(_DAY_ZERO + timedelta(days=int(day[:5])))
    if month_first := re.fullmatch(r"([A-Z]{3,9})-(\d\d?)-(\d{4})", day):
        return f"{month_first[2]}-{month_first[1]}-{month_first[3]}"
    return _with_a_year(day.replace(",", "."), near) or day


def clock(time: str) -> str:
    """The time of day, from a cell that may have the date too."""
    if both := _DAY_AND_TIME.fullmatch(time):
        time = both[2]
    if serial := _SERIAL.fullmatch(time):
        minute = round(float(f"0.{serial[2]}") * DAY * 60) // 60
        time = f"{minute // 60:02}{minute % 60:02}"
    if half := re.fullmatch(r"(?i)(\d\d?):(\d\d)(?::\d\d)? ?([AP])M", time):
        time = f"{int(half[1]) % 12 + 12 * (half[3].upper() == 'P'):02}{half[2]}"
    # As numbers, 0005 has lost its zeros, and 17.10 its last.
    return time.zfill(4) if time.isdigit() else re.sub(r"^(\d\d?[.,]\d)$", r"\g<1>0", time)


def _with_a_year(day: str, near: date | None) -> str:
    """Reads 15.03., 3/15, 15-MAR, MAR-15 or just 15 as the date nearest to the contest."""
    if not near or not (found := _WITHOUT_YEAR.fullmatch(day)):
        return ""
    first, second = found.groups()
    if second is None:
        months = ((near + timedelta(days=days)).month for days in (0, -7, 7))
        pairs = [(first, str(month)) for month in months]
    else:  # as a number, 26.10 has lost its zero
        pairs = [(first, second), (second, first), (first, f"{second}0")]
    years = range(near.year - 1, near.year + 2)
    typed = (f"{day}.{month}.{year}" for day, month in pairs for year in years)
    days = (date(1970, 1, 1) + timedelta(minutes=m) for t in typed for m in read_date(t, near))
    return str(min(days, key=lambda day: abs(day - near), default=""))
