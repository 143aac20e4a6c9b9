"""What a reader knows of the contest. Without one, only the format is read."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from robot.formats.log.exchange import Layout


class NamedCalls(NamedTuple):
    """The calls that a mail's subject and a file's name give.

    They tell whose log is meant, since a logbook may have the QSOs of several stations.
    """

    in_subject: tuple[str, ...] = ()
    in_file_name: tuple[str, ...] = ()


NOBODY = NamedCalls()


class ContestProfile(NamedTuple):
    """The few facts about a contest that reading a log needs. All of them may be left out."""

    layout: Layout | None = None
    day: date | None = None
    bands: tuple[str, ...] = ()
    periods: tuple[tuple[int, int], ...] = ()  # the first and last minute of each
    # For a minute, the mode of a QSO that names none, or "" where it matters which.
    mode_at: Callable[[int], str] = lambda minute: ""
    name: str = ""
    converts: bool = True  # whether ADIF, tables and documents are read
    # For a field and a call, whether that station sends a listed value, if the rules tell.
    sends_listed: Callable[[int, str], bool | None] = lambda index, call: None
    utc_offset: int = 0  # of the contest's local time, in minutes

    @property
    def only_band(self) -> str:
        """The contest's band if it has just one, or else ""."""
        return self.bands[0] if len(self.bands) == 1 else ""
