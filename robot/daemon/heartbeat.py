"""Tells an outside service that all is well, so that it can raise the alarm when the calls stop."""

import sqlite3
import time
from contextlib import suppress

from robot.club import Club
from robot.committee.health import troubles
from robot.machine.watchdog import call_heartbeat

_BETWEEN_BEATS = 55  # seconds


class Heartbeat:
    """Calls the settings' `heartbeat_url`, if there is one and the robot has no trouble."""

    def __init__(self, club: Club) -> None:
        self._club = club
        self._last_beat: float | None = None

    def beat(self) -> None:
        club, url = self._club, self._club.settings.heartbeat_url
        if not url:
            return
        with suppress(sqlite3.Error, OSError):
            if not troubles(club.ledger, club.settings, club.clock()):
                self._last_beat = time.monotonic()
                call_heartbeat(url)

    def beat_if_due(self) -> None:
        """Beats at most about once a minute, however often it is called."""
        if self._last_beat is None or time.monotonic() - self._last_beat >= _BETWEEN_BEATS:
            self.beat()
