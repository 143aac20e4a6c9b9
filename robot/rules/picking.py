"""Turns days that were picked from a calendar into moments that hang on the contest's date."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from msgspec import structs

from robot.rules.contest import Contest
from robot.rules.timetable import (
    AFTER_APPEALS,
    Anchors,
    anchor_and_zone,
    resolve_moment,
    timetable,
    usual_time,
    zone_named,
)

STAGES = ("deadline", "claimed", "unofficial", "official", "official_by")
_MOST_DAYS = 9999  # that a file can count


class Pick(NamedTuple):
    """A stage's day and time, in the zone in which the file gives that stage.

    For the deadline it is the last minute that is in time.
    """

    day: date
    time: time


class Misplaced(Exception):
    """A stage that cannot be where it would be.

    `why` is the step that it must follow, "appeals" if it must wait for their end, "needed" if
    they need it, or "far".
    """

    def __init__(self, stage: str, why: str) -> None:
        super().__init__(stage, why)
        self.stage, self.why = stage, why


def with_rules(contest: Contest, **changes: object) -> Contest:
    """A copy of the contest with other rules, for working things out. Its text stays as it was."""
    rules = structs.replace(contest.rules, **changes)
    return Contest(contest.id, rules, contest.path, contest.text, contest.files)


def zone_of(contest: Contest, stage: str) -> str:
    """The time zone in which the file gives a stage; empty for the contest's local time."""
    return anchor_and_zone(getattr(contest.rules.calendar, stage))[1]


def picks_of(contest: Contest) -> dict[str, Pick]:
    """The day and time of each stage that the contest has."""
    times, picks = timetable(contest), {}
    for stage in STAGES:
        if at := getattr(times, stage):
            shown = at.astimezone(zone_named(zone_of(contest, stage), contest.zone))
            picks[stage] = Pick(shown.date(), time(shown.hour, shown.minute))
    return picks


def written_anew(contest: Contest, picked: Mapping[str, Pick | None]) -> dict[str, str]:
    """The stages that the file must write otherwise, with "" for one that is taken out.

    A stage that is not picked follows the others as it is written. Raises `Misplaced`.
    """
    plan = _Plan(contest)
    texts = {stage: plan.place(stage, picked) for stage in STAGES}
    calendar = contest.rules.calendar
    return {stage: text for stage, text in texts.items() if text != getattr(calendar, stage)}


class _Plan:
    """The stages that are settled so far, from the first on."""

    def __init__(self, contest: Contest) -> None:
        self._contest, self._calendar = contest, contest.rules.calendar
        self._anchors: Anchors = {"contest": (contest.rules.date, contest.end)}
        self._last, self._last_at = "contest", contest.end

    def place(self, stage: str, picked: Mapping[str, Pick | None]) -> str:
        """Settles the next stage. Returns how it is to be written."""
        if stage == "official" and self._calendar.appeal_days and self._last == "deadline":
            raise Misplaced("unofficial" if self._calendar.unofficial else "claimed", "needed")
        text: str = getattr(self._calendar, stage)
        if stage in picked:
            text = self._text_for(stage, pick) if (pick := picked[stage]) else ""
        elif text and not self._can_be_counted(text):  # what it counted from is taken out
            text = self._text_for(stage, picks_of(self._contest)[stage])
        if text:
            self._settle(stage, text, is_picked=stage in picked)
        return text

    def _settle(self, stage: str, text: str, is_picked: bool) -> None:
        day, at = self._moment(stage, text)
        if at < self._last_at:
            raise Misplaced(stage, self._last)
        if stage == "official" and is_picked and at < self._end_of_appeals:
            raise Misplaced(stage, "appeals")
        if text != AFTER_APPEALS:
            self._anchors[stage] = day, at
        self._last_at = max(at, self._end_of_appeals) if stage == "official" else at
        self._last = stage

    def _text_for(self, stage: str, pick: Pick) -> str:
        """How the file is to write a picked moment.

        The text stays if it gives the same moment. Otherwise it keeps its anchor and its zone.
        """
        written = getattr(self._calendar, stage)
        anchor, zone = anchor_and_zone(written)
        usable = [name for name, (day, _) in self._anchors.items() if day <= pick.day]
        if not usable:
            raise Misplaced(stage, self._last)
        anchor = anchor if anchor in usable else usable[-1]
        days = (pick.day - self._anchors[anchor][0]).days
        if days > _MOST_DAYS:
            raise Misplaced(stage, "far")
        text = f"{anchor} + {days} day{'s' * (days != 1)}"
        if zone or pick.time != usual_time(stage):
            text = f"{text} {pick.time:%H:%M} {zone}".strip()
        is_the_same = self._can_be_counted(written) and (
            self._moment(stage, written)[1] == self._moment(stage, text)[1]
        )
        return written if is_the_same else text

    def _can_be_counted(self, text: str) -> bool:
        return text == AFTER_APPEALS or anchor_and_zone(text)[0] in self._anchors

    def _moment(self, stage: str, text: str) -> tuple[date, datetime]:
        if text == AFTER_APPEALS:
            return self._end_of_appeals.date(), self._end_of_appeals
        return resolve_moment(stage, text, self._anchors, self._contest.zone)

    @property
    def _end_of_appeals(self) -> datetime:
        days = self._calendar.appeal_days
        return self._last_at + timedelta(days=days if isinstance(days, int) else 0)
