"""Moves the years in a name on to another date: 2015, or a span such as 2015/16."""

import re
from collections.abc import Mapping
from datetime import date

_SPAN = r"(?<!\d)(?P<first>(?:19|20)\d\d)(?P<dash> ?[/–_-] ?)(?P<last>\d{4}|\d\d)(?!\d)"
_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"
_YEAR_DAYS = 365.25
_ABOUT_THE_SAME_DAY = 45  # days
_SPANS_BEGIN_IN = 7  # July


def next_season(name: str, old: date, new: date) -> str:
    """The season of a round on `new`, if the round on `old` is of the season `name`."""
    if _spans(name):
        return moved_on(name, old, new, {})
    years = [int(year) for year in re.findall(_YEAR, name)]
    if old.year in years:
        return name.replace(str(old.year), str(new.year))
    # "Winter 2016" with a round in November 2015 is a span that is named by one of its years.
    for year in (year for year in years if abs(year - old.year) == 1):
        passed = _seasons_passed(min(year, old.year), old, new)
        return name.replace(str(year), str(year + passed))
    return name


def moved_on(text: str, old: date, new: date, seasons: Mapping[str, str]) -> str:
    """The text with its years moved from the date `old` to the date `new`.

    A span moves by whole seasons. The year of `old`, standing alone, becomes that of `new`.

    A year that names one of the `seasons`, each given with its next name, moves as that does.
    """
    years = {str(old.year): str(new.year)}
    for was, becomes in seasons.items():
        if not _spans(was):
            years |= zip(re.findall(_YEAR, was), re.findall(_YEAR, becomes), strict=False)

    def with_new_years(piece: str) -> str:
        return re.sub("|".join(years), lambda year: years[year[0]], piece)

    pieces, end = [], 0
    for span in _spans(text):
        pieces += [with_new_years(text[end : span.start()]), _moved_span(span, old, new)]
        end = span.end()
    return "".join([*pieces, with_new_years(text[end:])])


def has_a_year(text: str, day: date) -> bool:
    return str(day.year) in text or bool(_spans(text))


def _spans(text: str) -> list[re.Match[str]]:
    """The spans of years in a text.

    Only two years that follow each other make one. So "2015-03" is a month, or a number.
    """
    found = re.finditer(_SPAN, text)
    return [span for span in found if str(int(span["first"]) + 1).endswith(span["last"])]


def _moved_span(span: re.Match[str], old: date, new: date) -> str:
    first = int(span["first"])
    first += _seasons_passed(first, old, new)
    last = str(first + 1)[-len(span["last"]) :]
    return f"{first}{span['dash']}{last}"


def _seasons_passed(first_year: int, old: date, new: date) -> int:
    """How many seasons lie between two dates, for one that runs from `first_year` into the next."""
    days = (new - old).days
    years = round(days / _YEAR_DAYS)
    if abs(days - years * _YEAR_DAYS) <= _ABOUT_THE_SAME_DAY:
        return years
    begins = new.year if new.month >= _SPANS_BEGIN_IN else new.year - 1
    passed = begins - first_year
    return max(passed, 0) if new > old else min(passed, 0)
