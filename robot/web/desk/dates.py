"""The date pickers of a contest's calendar, and the calendar that is shown beside them."""

from datetime import datetime
from typing import NamedTuple

from babel.dates import format_date
from msgspec import structs

from robot.rules.contest import Contest
from robot.rules.picking import STAGES, Misplaced, Pick, picks_of, with_rules, written_anew
from robot.rules.timetable import Timetable, timetable, usual_time
from robot.web.desk.form import Fault, Faults, Faulty, Fields

_NEEDED = ("deadline", "official")
_PICKED = "picked"


class Step(NamedTuple):
    """A row of the calendar, in the contest's local time."""

    name: str
    at: datetime
    weekday: str
    was: datetime | None  # if it moves


def steps(
    contest: Contest,
    language: str,
    times: Timetable | None = None,
    before: list[Step] | None = None,
) -> list[Step]:
    """The rows of a contest's calendar, by its own plan unless other `times` are given.

    A row that differs from its namesake in `before` says when it was.
    """
    times, earlier = times or timetable(contest), {step.name: step.at for step in before or ()}
    opens = getattr(times, times.appeals_after) if times.appeals_after else None
    moments = {
        "start": contest.start,
        "deadline": times.deadline,
        "claimed": times.claimed,
        "unofficial": times.unofficial,
        "appeals": opens and opens + times.appeal_window,
        "official": times.official,
        "official_by": times.official_by,
    }
    local = {name: at.astimezone(contest.zone) for name, at in moments.items() if at}
    locale = language.replace("-", "_")
    return [
        Step(name, at, format_date(at.date(), "EEEE", locale), _unless(earlier.get(name), at))
        for name, at in local.items()
    ]


def _unless(was: datetime | None, at: datetime) -> datetime | None:
    return None if was == at else was


def pickers(contest: Contest, form: Fields) -> Fields:
    """The fields that set each picker which the member has not touched to this contest's calendar.

    A hidden field notes what each was set to, by which a touch is told. One that was touched stays
    so.
    """
    picks, fields = picks_of(contest), Fields()
    for stage in STAGES:
        if _is_touched(form, stage):
            fields[f"{stage}-was"] = _PICKED
            continue
        pick = picks.get(stage)
        day, time = (str(pick.day), f"{pick.time:%H:%M}") if pick else ("", "")
        fields |= {f"{stage}-day": day, f"{stage}-time": time, f"{stage}-was": f"{day} {time}"}
    return fields


def _is_touched(form: Fields, stage: str) -> bool:
    day, time = form[f"{stage}-day"], form[f"{stage}-time"]
    return f"{stage}-day" in form and f"{day} {time}".strip() != form[f"{stage}-was"].strip()


def calendar_changes(contest: Contest, form: Fields) -> dict[str, str]:
    """The new text in the file for each stage that the pickers change. Raises `Faulty`."""
    touched = [stage for stage in STAGES if _is_touched(form, stage)]
    faults: Faults = {}
    for stage in touched:
        faults |= _faults_of(form, stage)
    if faults:
        raise Faulty(faults)
    try:
        return written_anew(contest, {stage: _pick(form, stage) for stage in touched})
    except Misplaced as misplaced:
        fault = Fault("misplaced", why=misplaced.why)
        raise Faulty({f"{misplaced.stage}-day": fault}) from None


def with_calendar(contest: Contest, changes: dict[str, str]) -> Contest:
    return with_rules(contest, calendar=structs.replace(contest.rules.calendar, **changes))


def _faults_of(form: Fields, stage: str) -> Faults:
    day, time = f"{stage}-day", f"{stage}-time"
    if (form[day].strip() or stage in _NEEDED) and not form.day(day):
        return {day: Fault("day")}
    return {time: Fault("time")} if form[time].strip() and not form.clock(time) else {}


def _pick(form: Fields, stage: str) -> Pick | None:
    day = form.day(f"{stage}-day")
    return Pick(day, form.clock(f"{stage}-time") or usual_time(stage)) if day else None
