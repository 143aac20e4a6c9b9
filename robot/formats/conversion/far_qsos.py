"""Passes over the QSOs of a whole logbook whose dates are far from the contest."""

from robot.basics.memo import Memo
from robot.formats.contest_profile import ContestProfile
from robot.terms.dates import DAY, read_date

# The first far QSOs are read like any other. So a log with a wrong date is still read whole, and
# what is left of a logbook still shows that it is one.
SPARED = 2000


class Sieve:
    """Drops far QSOs by their date alone, before any work is spent on them, and counts them."""

    def __init__(self, profile: ContestProfile) -> None:
        self._profile, self._spared = profile, 0
        self._is_far = Memo(self._lies_far)
        self.dropped = 0

    def drops(self, day: str) -> bool:
        """Whether to drop a QSO with this date, as the file has it. Ask once for each QSO."""
        if not self._is_far[day]:
            return False
        if self._spared < SPARED:
            self._spared += 1
            return False
        self.dropped += 1
        return True

    def put_back(self) -> None:
        """Takes one QSO off the count of the dropped, since it is read after all."""
        self.dropped -= 1

    def _lies_far(self, day: str) -> bool:
        days, periods = read_date(day.upper(), self._profile.day), self._profile.periods
        if not days or not periods:
            return False
        start, end = min(period[0] for period in periods), max(period[1] for period in periods)
        return not start - 2 * DAY <= days[0] <= end + DAY
