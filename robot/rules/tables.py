"""The keys of [[tables]]."""

import re
from typing import Literal

from robot.basics.tomlfile import Section
from robot.rules.keys import Count, Place, Station, check_channels

GROUPS = ("club", "team")
_FOR_GROUPS = ("members", "min_members", "max_members", "reserves", "times_active")


class ExtraTable(Section, frozen=True):
    """A table of results beyond the categories, such as of clubs, countries or a season."""

    name: str = ""
    categories: list[str] = []
    entrant: Station = Station()
    by: list[Literal["category", "where", "country", "continent"]] = []
    add_up: Literal["station", "club", "team"] | None = None
    best: Place | None = None
    members: dict[str, list[str]] = {}
    reserves: list[str] = []
    min_members: Place | None = None
    max_members: Place | None = None
    times_active: str | int = ""
    own_qsos: bool = True
    whole_log: bool = False
    band_factors: dict[str, Count] = {}
    scale_to: Place | None = None
    season: str = ""
    rounds: Place | None = None
    best_rounds: Place | None = None
    diplomas_to_place: Count | Literal["all"] = 0

    def __post_init__(self) -> None:
        check_channels([], list(self.band_factors))
        given = [key for key in _FOR_GROUPS if getattr(self, key)]
        if not self.own_qsos:
            given.append("own_qsos")
        if given and self.add_up not in GROUPS:
            raise ValueError(f'"{given[0]}" needs add_up = "club" or "team".')
        if (self.best or self.season) and not self.add_up:
            raise ValueError('"best" and "season" need add_up = "station", "club" or "team".')
        if self.reserves and not self.best:
            raise ValueError('"reserves" needs "best", the number of members who count.')
        if self.best_rounds and not self.season:
            raise ValueError('"best_rounds" needs "season", the name that its rounds share.')
        if self.rounds and not self.season:
            raise ValueError('"rounds" needs "season".')
        if self.times_active and not re.fullmatch(r"\d{1,3}%", str(self.times_active)):
            raise ValueError('"times_active" must be a share of the winner\'s QSOs, like "20%".')
        if not (self.name or self.by or self.add_up):
            raise ValueError('give the table a "name".')

    @property
    def active_percent(self) -> int:
        return int(str(self.times_active).rstrip("%") or 0)

    @property
    def key(self) -> str:
        """What identifies the table. It is the same in each round of a season."""
        return "|".join([self.season, self.name, self.add_up or "", *self.by])
