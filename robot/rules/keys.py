"""What several parts of a contest file share, above all the description of a station."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from msgspec import Meta

from robot.basics.tomlfile import Section, nearest
from robot.terms.bands import BANDS, MODES, read_frequency, read_mode
from robot.terms.countries import Location

Scope = Literal["period", "band", "mode"]
Count = Annotated[int, Meta(ge=0)]
Place = Annotated[int, Meta(ge=1)]
Power = Literal["QRP", "LP", "HP"]
Relation = Literal["same", "other"]
Fault = Literal[
    "unreadable",
    "out_of_period",
    "out_of_band",
    "wrong_mode",
    "off_frequency",
    "not_allowed",
    "over_limit",
    "busted_call",
    "time_mismatch",
    "not_in_log",
    "busted_exchange",
    "partner_error",
    "too_few_logs",
    "dupe",
]

RELATIONS = ("same", "other")
UNKNOWN = "unknown"
TRAITS = Location._fields  # what the country file says of a call


def check_channels(modes: list[str], bands: list[str]) -> None:
    """Raises a `ValueError` for a mode or a band that is not known."""
    for mode in modes:
        if not read_mode(mode):
            raise ValueError(f'the mode "{mode}" is not known. {nearest(mode, list(MODES))}')
    for band in bands:
        if band not in BANDS:
            meant = (read_frequency(band) or (0, ""))[1] or band
            raise ValueError(f'the band "{band}" is not known. {nearest(meant, list(BANDS))}')


class Station(Section, frozen=True):
    """A description of stations. All that it says must hold."""

    calls: list[str] = []
    prefixes: list[str] = []
    suffix: list[str] | str = []
    where: Literal["home", "abroad"] | None = None
    country: list[str] | str = []
    continent: list[str] | str = []
    cq_zone: list[int] | Relation = []
    itu_zone: list[int] | Relation = []
    sends: dict[str, list[str] | Relation] = {}
    category: list[str] | str = []
    overlay: list[str] | str = []
    power: list[Power] | Power = []
    but_not: "Station | None" = None

    @property
    def is_anybody(self) -> bool:
        return not any(getattr(self, key) for key in Station.__struct_fields__)

    @property
    def traits(self) -> dict[str, list[str]]:
        """What it asks of the country file, without "same" and "other"."""
        said = {trait: getattr(self, trait) for trait in TRAITS}
        return {trait: listed(v) for trait, v in said.items() if v and v not in RELATIONS}

    @property
    def relations(self) -> dict[str, str]:
        """The traits that must be the "same" as the entrant's, or "other"."""
        return {
            trait: getattr(self, trait) for trait in TRAITS if getattr(self, trait) in RELATIONS
        }

    @property
    def sent_values(self) -> dict[str, list[str]]:
        return {name: said for name, said in self.sends.items() if isinstance(said, list)}

    @property
    def sent_relations(self) -> dict[str, str]:
        return {name: said for name, said in self.sends.items() if isinstance(said, str)}

    def with_exceptions(self) -> Iterator["Station"]:
        """This description, its "but_not", and so on inwards."""
        yield self
        yield from self.but_not.with_exceptions() if self.but_not else ()


class Partner(Station, frozen=True):
    """A description of the station worked, and of the entrants for whom the rule holds."""

    entrant: Station = Station()


def listed(value: Sequence[str] | Sequence[int] | str) -> list[str]:
    """The value as a list of texts. In the file, one value may stand without brackets."""
    return [value] if isinstance(value, str) else list(map(str, value))
