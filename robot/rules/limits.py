"""The keys of [[limits]]."""

import re
from typing import Annotated, Literal

from msgspec import Meta

from robot.basics.tomlfile import Section
from robot.rules.keys import Count, Fault, Place, Scope, Station

# Each measure, with the keys that go only with it.
MEASURES = {
    "max_hours": ("min_break_minutes", "max_spells"),
    "minutes_on_band": ("first_is_free",),
    "minutes_on_mode": ("first_is_free",),
    "band_changes_per_hour": (),
    "mode_changes_per_hour": (),
    "changes_per_hour": (),
    "max_bands": (),
    "min_qsos": ("per", "worked", "unless_worked"),
    "max_bad": ("counting",),
}
OWN_ERRORS = (
    "unreadable",
    "out_of_period",
    "out_of_band",
    "wrong_mode",
    "off_frequency",
    "busted_call",
    "time_mismatch",
    "not_in_log",
    "busted_exchange",
)


class Limit(Section, frozen=True):
    """One limit on a log, such as on its operating time, and what follows if it is broken."""

    then: Literal["flag", "void", "unrank"] = "flag"
    categories: list[str] = []
    entrant: Station = Station()
    table: str = ""
    per_transmitter: bool = False

    max_hours: Annotated[float, Meta(gt=0, le=10_000)] | None = None
    min_break_minutes: Place | None = None
    max_spells: Place | None = None
    minutes_on_band: Place | None = None
    minutes_on_mode: Place | None = None
    first_is_free: bool = False
    band_changes_per_hour: Count | None = None
    mode_changes_per_hour: Count | None = None
    changes_per_hour: Count | None = None
    max_bands: Place | None = None
    min_qsos: Place | None = None
    per: list[Scope] = []
    worked: Station | None = None
    unless_worked: Station | None = None
    max_bad: Count | str | None = None
    counting: list[Fault] = []

    def __post_init__(self) -> None:
        if sum(getattr(self, key) is not None for key in MEASURES) != 1:
            known = ", ".join(MEASURES)
            raise ValueError(f"each limit needs exactly one of these keys: {known}.")
        for measure, keys in MEASURES.items():
            for key in keys:
                if getattr(self, key) and key not in MEASURES[self.measure]:
                    raise ValueError(f'"{key}" goes only with "{measure}". Take it out.')
        if self.per_transmitter and self.measure in ("min_qsos", "max_bad"):
            raise ValueError(f'"per_transmitter" does not go with "{self.measure}". Take it out.')
        if self.max_spells and not self.min_break_minutes:
            raise ValueError('"max_spells" needs "min_break_minutes", which parts the spells.')
        if isinstance(self.max_bad, str) and not re.fullmatch(r"\d\d?(\.\d+)?%", self.max_bad):
            raise ValueError('"max_bad" must be a number, like 5, or a share, like "3%".')
        if self.max_bad is not None and self.then == "void":
            raise ValueError('bad QSOs are void already. Write then = "unrank" or "flag".')

    @property
    def measure(self) -> str:
        """The one key of `MEASURES` that this limit sets."""
        return next(key for key in MEASURES if getattr(self, key) is not None)

    @property
    def bad_verdicts(self) -> list[str]:
        return [*(self.counting or OWN_ERRORS)]

    @property
    def max_minutes(self) -> int:
        return round(60 * (self.max_hours or 0))
