"""What a reader knows of the contest. Without one, only the format is read."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from robot.formats.log.exchange import Layout


class Frame(NamedTuple):
    layout: Layout | None = None
    day: date | None = None
    bands: tuple[str, ...] = ()
    periods: tuple[tuple[int, int], ...] = ()  # the first and last minute of each
    # For a minute, the mode of a QSO that names none, or "" where it matters which.
    mode_at: Callable[[int], str] = lambda minute: ""
    name: str = ""
    converts: bool = True  # whether ADIF, tables and documents are read

    @property
    def only_band(self) -> str:
        return self.bands[0] if len(self.bands) == 1 else ""
