"""Which stage comes next, when, and what it waits for. The calendar is state, not timers."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from robot.ledger import difference
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.edition import LONG_OVER
from robot.store import letters
from robot.store.db import Store
from robot.store.facts import Publication

Obstacle = Literal[
    "", "letters", "hold", "approval", "appeals", "rounds", "rules", "difference", "long over"
]
PREVIEW = "preview of "
LAST_HOURS = timedelta(hours=3)  # before the deadline or results, when a day is too long to wait


class Step(NamedTuple):
    """A stage that is still to come: when it is due, and what it waits for."""

    stage: str
    due: datetime
    waits_for: Obstacle = ""
    rounds: tuple[dict[str, object], ...] = ()  # the id, name and day of each that it waits for


class Schedule:
    """Where one edition stands at the moment `now`, and which stages are still to come."""

    def __init__(self, store: Store, dossier: Dossier, preview_hours: float, now: datetime) -> None:
        self._store, self._dossier, self._now = store, dossier, now
        self._times, self._preview_time = dossier.timetable, timedelta(hours=preview_hours)

    def stage(self) -> str:
        """The last stage whose letters have gone, or else "upcoming", "open" or "closed"."""
        if gone := next(filter(self.has_gone, reversed(self._dossier.publications)), None):
            last = gone.stage
            return "preview" if last.startswith(PREVIEW) else last
        if self._now < self._dossier.contest.start:
            return "upcoming"
        return "open" if self._now < self._times.closes else "closed"

    def next_checked(self) -> str:
        """Whether the next checked results are the "unofficial" or the "official" ones."""
        first = self._times.unofficial and not self._dossier.published(*CHECKED)
        return "unofficial" if first else "official"

    def appeals_end(self) -> datetime | None:
        """When the time for appeals ends, or None if it has not begun.

        It counts from when the letters really went.
        """
        opened = self._dossier.published(self._times.appeals_after)
        return (self._went(opened) or self._now) + self._times.appeal_window if opened else None

    def last_appeal(self) -> datetime | None:
        """Until when appeals are taken, those after the official results included."""
        if not (late := self._times.late_appeal_window):
            return self.appeals_end()
        if officials := [p for p in self._dossier.publications if p.stage == "official"]:
            # Those whose first letter was dropped heard of the results only with a correction.
            whole = (p for p in officials if not letters.any_dropped(self._store, p.id))
            first = next(whole, officials[-1])
            return (self._went(first) or self._now) + late
        planned = next((step.due for step in self.steps() if step.stage == "official"), None)
        return max(planned or self._now, self._now) + late

    def takes_appeals(self, arrived: datetime) -> bool:
        """Whether an appeal that arrived at this moment is in time."""
        dossier, times = self._dossier, self._times
        if dossier.finished and dossier.finished <= arrived:
            return bool(times.late_appeal_window) and arrived < (self.last_appeal() or arrived)
        if not times.appeals_after:
            return False
        if not (opened := dossier.published(times.appeals_after)):
            # A restored backup has forgotten the results that this appeal was about.
            return times.closes <= arrived < (self._store.get_time("restored") or times.closes)
        until_official = dossier.contest.rules.calendar.appeal_days == "until official"
        open_ended = until_official or bool(times.late_appeal_window)
        return opened.at <= arrived and (open_ended or arrived < (self.appeals_end() or arrived))

    def results_are_near(self) -> bool:
        """Whether checked results go out by themselves within the last hours."""
        coming = (s for s in self.steps() if s.stage in CHECKED and s.waits_for in ("", "letters"))
        return not self._dossier.finished and any(s.due - LAST_HOURS <= self._now for s in coming)

    def next_step(self) -> Step | None:
        return next(iter(self.steps()), None)

    def steps(self) -> list[Step]:
        """All that is still to come, with the times as they look now."""
        dossier, times = self._dossier, self._times
        hold: Obstacle = "hold" if dossier.held else ""
        if not (dossier.edition.is_live and dossier.edition.has_mail):
            return []
        if official := dossier.published("official"):
            since = max([official.at, *(decision.at for decision in dossier.all_decisions)])
            step = Step("official", since, hold or self.correction_waits_for())
            return [self._after_earlier_rounds(step)] if dossier.is_outdated(official) else []
        steps: list[Step] = []
        if not dossier.published("summary", *CHECKED):
            steps.append(Step("summary", times.closes))
        if times.claimed and not dossier.published("claimed", *CHECKED):
            early = self._released(self.next_checked())
            due = self._after(steps, times.claimed, early)
            steps.append(Step("claimed", due, hold or self._change_that_waits()))
        for stage, planned in (("unofficial", times.unofficial), ("official", times.official)):
            if planned and not dossier.published(stage):
                steps += self._checked_steps(stage, planned, steps)
        earlier = dossier.published(*PUBLIC)
        if steps and not steps[0].waits_for and earlier and not self.has_gone(earlier):
            steps[0] = steps[0]._replace(waits_for="letters")
        if dossier.edition.is_silent:
            return [step._replace(waits_for="long over") for step in steps]
        return steps

    def correction_waits_for(self) -> Obstacle:
        """What a correction of the official results waits for.

        It goes at once, unless a person should see it first.
        """
        dossier, official = self._dossier, self._dossier.published("official")
        if official is None or dossier.finished is None:
            return ""
        if dossier.edition.is_unproven:
            return "rules"
        if difference.waiting(self._store, dossier):
            return "difference"
        # What is read again after a restore may have been sent, or taken back, since the backup.
        restored = self._store.get_time("restored") or official.at
        replayed = any(official.at < d.at < restored for d in dossier.all_decisions)
        # A file that is taken away may come back, and the season's diplomas cannot.
        is_plain = not (replayed or dossier.has_become_the_last_round)
        if is_plain and self._now <= dossier.finished + LONG_OVER:
            return ""
        last = dossier.all_decisions[-1] if dossier.all_decisions else None
        approved = last and last.args.get("corrects") == official.id and last.at >= restored
        return "" if approved else "approval"

    def _checked_steps(self, stage: str, planned: datetime, before: list[Step]) -> list[Step]:
        """The step of unofficial or official results, after its preview if that is to come."""
        released = self._released(stage)
        step = Step(stage, self._after(before, planned, released))
        if stage == "official" and self._times.appeal_window:
            step = self._after_the_appeal_window(step, before)
        *preview, timed = [step] if released else self._with_its_preview(step, before)
        results = Step(stage, timed.due, self._waits_for_people(stage, released) or timed.waits_for)
        return [*preview, self._after_earlier_rounds(results) if stage == "official" else results]

    def _after_the_appeal_window(self, step: Step, before: list[Step]) -> Step:
        """Puts a step off until the time for appeals is over.

        Entrants were promised this window, so not even a release shortens it.
        """
        times = self._times
        opened = self._dossier.published(times.appeals_after)
        opens = next((s.due for s in before if s.stage == times.appeals_after), step.due)
        end = self.appeals_end() or max(opens, self._now) + times.appeal_window
        waits: Obstacle = "letters" if opened and not self._went(opened) else ""
        return Step(step.stage, max(step.due, end), waits)

    def _with_its_preview(self, step: Step, before: list[Step]) -> list[Step]:
        """Puts a step off until the committee has had time to read its preview.

        A preview that has not been made yet comes first in the list.
        """
        if preview := self._dossier.published(PREVIEW + step.stage):
            went = self._went(preview)
            due = max(step.due, (went or self._now) + self._preview_time)
            return [Step(step.stage, due, step.waits_for if went else "letters")]
        in_doubt = difference.waiting(self._store, self._dossier)
        shown = self._after(before, step.due - self._preview_time)
        return [
            Step(PREVIEW + step.stage, shown, "difference" if in_doubt else step.waits_for),
            step._replace(due=max(step.due, max(shown, self._now) + self._preview_time)),
        ]

    def _waits_for_people(self, stage: str, released: datetime | None) -> Obstacle:
        """The first thing that the committee must settle before these results go, if any."""
        dossier = self._dossier
        if dossier.held:
            return "hold"
        if change := self._change_that_waits():
            return change
        if stage == "official" and dossier.open_appeals:
            return "appeals"
        return "approval" if dossier.contest.rules.calendar.approval and not released else ""

    def _after_earlier_rounds(self, step: Step) -> Step:
        """Makes results that end a season wait for its other rounds. No release gets round that."""
        awaited = self._dossier.awaited_rounds
        if step.waits_for or not awaited:
            return step
        rounds = [{"id": one.id, "name": one.name, "day": one.day} for one in awaited]
        return step._replace(waits_for="rounds", rounds=tuple(rounds))

    def _change_that_waits(self) -> Obstacle:
        if self._dossier.edition.proposed:
            return "rules"
        return "difference" if difference.waiting(self._store, self._dossier) else ""

    def _after(
        self, before: list[Step], planned: datetime, early: datetime | None = None
    ) -> datetime:
        """When a step is due: as planned or released, but after the deadline and earlier steps."""
        own = min(planned, early or planned)
        return max(own, self._times.closes, *(step.due for step in before))

    def _released(self, stage: str) -> datetime | None:
        """When the committee released this stage, unless a hold or another release came after."""
        last = self._dossier.last("hold", "release")
        return last.at if last and last.args.get("stage") == stage else None

    def has_gone(self, publication: Publication) -> bool:
        return self._went(publication) is not None

    def _went(self, publication: Publication) -> datetime | None:
        """When the publication's letters had gone, or None while they have not."""
        if not publication.queued:
            return None
        # If the committee cannot be reached, or says so itself, the contest goes on.
        last = self._dossier.last("release")
        released = last is not None and last.at > publication.at and bool(last.args.get("stage"))
        lenient = released or publication.stage not in PUBLIC
        return letters.went(self._store, publication.id, publication.at, lenient)
