"""The way into the facts: which contests there are, and the dossier of each."""

from datetime import datetime

from robot.errors import RobotError
from robot.ledger.dossier import Dossier
from robot.ledger.schedule import Schedule
from robot.rules.contest import Contest
from robot.store.db import Store
from robot.store.upkeep import is_erased
from robot.tomlfile import nearest


class Ledger:
    def __init__(self, store: Store, contests: list[Contest], preview_hours: float) -> None:
        self.store, self.contests, self._preview_hours = store, contests, preview_hours

    def contest(self, id: str) -> Contest:
        known = {contest.id: contest for contest in self.contests}
        if id not in known:
            raise RobotError(f'"{id}" is not among the robot\'s contests. {nearest(id, [*known])}')
        return known[id]

    def live_contests(self, now: datetime) -> list[Contest]:
        """Those that have not been erased: the latest to have begun first, future ones last."""
        live = [contest for contest in self.contests if not is_erased(self.store, contest.id)]
        return sorted(live, key=lambda contest: (contest.start > now, abs(now - contest.start)))

    def dossier(self, contest: Contest, station: str | None = None) -> Dossier:
        return Dossier.load(self.store, contest, station)

    def schedule(self, dossier: Dossier, now: datetime) -> Schedule:
        return Schedule(self.store, dossier, self._preview_hours, now)
