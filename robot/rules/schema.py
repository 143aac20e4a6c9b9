"""The keys of a contest file. docs/contest-file.md explains each."""

import datetime
import re
from collections import Counter
from typing import Annotated, Literal

from msgspec import Meta, field

from robot.basics.tomlfile import Section
from robot.formats.log.exchange import Kind, Synonyms
from robot.rules.keys import TRAITS, Count, Fault, Partner, Place, Scope, Station, check_channels
from robot.rules.limits import Limit
from robot.rules.tables import ExtraTable

Language = Literal["en", "sr-Latn", "sr-Cyrl"]
ONCE_PER = ("period", "band", "mode", "digital mode")
OF_THE_CALL = ("prefix", "call", "area_call", *TRAITS)  # multipliers that are in no field


def _check_synonyms(same_as: dict[str, str]) -> None:
    signs = {form: Counter(Synonyms.signs(form)) for form in same_as}
    if sum(map(bool, signs.values())) > 100 or any(own.total() > 4 for own in signs.values()):
        raise ValueError('"same_as" may have 100 values with #, ? or *, and each 4 such signs.')
    for form, meant in same_as.items():
        if not (form.strip() and meant.strip()) or Counter(Synonyms.signs(meant)) - signs[form]:
            raise ValueError(
                f'in "same_as", "{form}" cannot mean "{meant}". Give a value on each side, and on '
                "the right only such #, ? and * as stand on the left."
            )


class Period(Section, frozen=True):
    """A stretch of the contest's time, with its modes and bands."""

    start: str
    end: str  # the last minute that counts
    modes: Annotated[list[str], Meta(min_length=1)]
    bands: list[str] = []
    day: Count = 0
    end_day: Count | None = None

    def __post_init__(self) -> None:
        check_channels(self.modes, self.bands)
        for time in (self.start, self.end):
            if not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d( local)?", time):
                raise ValueError(f'"{time}" is no time of day. Write it like "17:29".')


class Segment(Section, frozen=True):
    """A range of frequencies, in kHz, in which QSOs are to be made."""

    low: int = field(name="from")
    high: int = field(name="to")
    modes: list[str] = []

    def __post_init__(self) -> None:
        check_channels(self.modes, [])
        if self.low >= self.high:
            raise ValueError('"from" must be below "to"; both are in kHz.')


class ExchangeField(Section, frozen=True):
    """One of the things that the stations send each other."""

    name: str
    type: Kind
    values: list[str] = []
    optional: bool = False
    sent_by: Station | None = None
    judged: bool = True
    same_as: dict[str, str] = {}

    @property
    def may_be_empty(self) -> bool:
        """Whether some stations may send nothing in this field.

        Those outside `sent_by` send a plain value of the field's type, unless the whole field is
        only for those of `sent_by`.
        """
        return self.optional or bool(self.sent_by and (self.type == "code" or not self.values))

    def __post_init__(self) -> None:
        if self.type == "code" and not self.values:
            raise ValueError('a field of type "code" needs "values".')
        _check_synonyms(self.same_as)


class Category(Section, frozen=True):
    """A class of entries that are ranked together: who may enter it, and which QSOs it scores."""

    code: str
    name: str = ""
    aliases: list[str] = []
    periods: list[Place] = []
    modes: list[str] = []
    bands: list[str] = []
    open_to: list[Station] = []
    closed_to: list[Station] = []
    separate_log: bool = False
    min_qsos: Count = 0
    min_qsos_with: Station = Station()

    def __post_init__(self) -> None:
        check_channels(self.modes, self.bands)


class Points(Partner, frozen=True):
    """A rule of points: which QSOs it is about, and what each is worth."""

    modes: list[str] = []
    bands: list[str] = []
    periods: list[Place] = []
    same: str = ""  # a field in which the partner sends what the entrant sends
    min_km: Count = 0
    max_km: Place | None = None
    points: Count | None = None
    per_km: Count = 0
    per_ring: Count = 0

    def __post_init__(self) -> None:
        check_channels(self.modes, self.bands)
        if self.points is None and not (self.per_km or self.per_ring):
            raise ValueError('give "points", "per_km" or "per_ring".')
        if self.max_km and self.max_km < self.min_km:
            raise ValueError('"min_km" must not be above "max_km".')

    @property
    def needs_km(self) -> bool:
        return bool(self.per_km or self.min_km or self.max_km)


class Bonus(Points, frozen=True):
    """Points that come on top, either of a QSO's own or of the final score."""

    to: Literal["qso", "score"] = "qso"
    once_per: list[Scope] | None = None  # or for every QSO

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.once_per is not None and self.to != "score":
            raise ValueError('"once_per" goes only with to = "score".')


class Factor(Station, frozen=True, kw_only=True):
    """A number by which the score of the entrants that it describes is multiplied."""

    times: Annotated[float, Meta(gt=0, le=1000)]


class Multiplier(Partner, frozen=True, kw_only=True):
    """A rule of multipliers: what is counted, from which stations, and where it counts anew."""

    count: str  # a field of the exchange, or one of OF_THE_CALL
    per: list[Scope] = []
    only: list[str] = []
    first_characters: Place | None = None
    own: bool | Literal["always"] = True
    weight: Place = 1
    at_most: Place | None = None
    same_as: dict[str, str] = {}

    def __post_init__(self) -> None:
        _check_synonyms(self.same_as)


class Scoring(Section, frozen=True):
    """How the score is made up, how often a station counts, and who is ranked."""

    formula: Literal[
        "points",
        "points x multipliers",
        "points x multipliers per period",
        "points x multipliers per band",
    ] = "points"
    once_per: list[str] = []  # of ONCE_PER, or fields of the exchange
    again_after_minutes: Place | None = None
    tie_breaks: list[Literal["fewer invalid", "more valid", "more multipliers"]] = []
    unranked: list[str] = []
    ranked: Station = Station()
    factors: list[Factor] = []
    repeat_voids_first: bool = False
    band_factors: dict[str, Count] = {}
    home_and_abroad_apart: bool = False

    def __post_init__(self) -> None:
        check_channels([], list(self.band_factors))


class Checking(Section, frozen=True):
    """How strictly the logs are checked against each other, and what an error costs."""

    tolerance_minutes: Count = 3
    miscopied_call_costs: Literal["receiver", "both"] = "receiver"
    miscopied_exchange_costs: Literal["receiver", "both"] = "receiver"
    min_logs: Count = 0
    min_logs_percent: Annotated[int, Meta(ge=0, le=100)] = 0
    min_logs_for: Literal["all", "stations without a log"] = "all"
    outside_segments: Literal["flag", "void"] = "flag"
    contradicted: Literal["flag", "void"] = "flag"
    senders_slips: Literal["flag", "forgive"] = "flag"
    clocks: Literal["flag", "correct"] = "flag"
    cross_mode: bool = False
    by_home_call: bool = False
    max_watts: Place | None = None
    low_power_watts: Place = 100
    credit: dict[Literal["no_log", "busted_exchange", "partner_error"], Count | str] = {}
    penalty: dict[Fault, Count | str] = {}

    def __post_init__(self) -> None:
        for amount in (*self.credit.values(), *self.penalty.values()):
            if isinstance(amount, str) and not re.fullmatch(r"\d{1,4}%", amount):
                raise ValueError(f'"{amount}" must be points, like 1, or a share, like "50%".')


class Listed(Section, frozen=True):
    """Who is expected to send a value. Anyone else who does is shown to the committee."""

    field: str
    values: list[str]
    calls: list[str] = []
    sent_by: Station | None = None  # in place of `calls`
    no_other_value: bool = False  # one of them that sends something else is shown too

    def __post_init__(self) -> None:
        if self.calls and self.sent_by:
            raise ValueError('give "calls" or "sent_by", but not both.')
        if self.no_other_value and not self.sent_by:
            raise ValueError('"no_other_value" needs "sent_by".')


class Calendar(Section, frozen=True):
    """When logs are due and results come out, in words such as "contest + 7 days"."""

    timezone: str
    deadline: str
    official: str
    claimed: str = ""
    unofficial: str = ""
    official_by: str = ""
    appeal_days: Count | Literal["until official"] = 0
    appeal_days_after_official: Count = 0
    late_logs_until: Literal["deadline", "claimed", "checked"] = "checked"
    approval: bool = False


class Award(Section, frozen=True):
    """A prize for a range of places."""

    prize: str
    to_place: Place = 1
    from_place: Place = 1
    categories: list[str] = []
    min_ranked: Count = 0


class PlaceDiploma(Section, frozen=True):
    """Which places, in which categories, get a diploma that names the place."""

    to_place: Place | Literal["all", "prize winners"] = "all"
    categories: list[str] = []


class Signatory(Section, frozen=True):
    name: str
    title: str = ""
    signature: str = ""  # a picture


class Diplomas(Section, frozen=True):
    with_place: list[PlaceDiploma] = field(default_factory=lambda: [PlaceDiploma()])
    for_taking_part: bool = True
    for_check_logs: bool = True
    logo: str = ""
    signatories: list[Signatory] = []


class Draw(Section, frozen=True):
    """A draw of prizes among the entrants."""

    prizes: Place
    without: list[str] = []


class Site(Section, frozen=True):
    """Whether the public site shows the logs and the reports."""

    logs: bool = True
    reports: bool = True


class Example(Section, frozen=True):
    """A worked example: QSOs or totals, and the score that the rules must give them."""

    name: str
    score: int
    call: str = ""
    category: str = ""
    qsos: str = ""
    totals: list[tuple[int, int]] = []  # points and multipliers of each period or band

    def __post_init__(self) -> None:
        if bool(self.qsos) == bool(self.totals):
            raise ValueError('an example needs either "qsos" or "totals".')


class Rules(Section, frozen=True):
    """The whole contest file."""

    name: Annotated[str, Meta(min_length=1)]
    date: datetime.date
    bands: Annotated[list[str], Meta(min_length=1)]
    periods: Annotated[list[Period], Meta(min_length=1)]
    exchange: Annotated[list[ExchangeField], Meta(min_length=1, max_length=8)]
    categories: Annotated[list[Category], Meta(min_length=1)]
    points: Annotated[list[Points], Meta(min_length=1)]
    calendar: Calendar
    organiser: str = ""
    language: Language = "en"
    format: Literal["cabrillo", "edi"] = "cabrillo"
    convert: bool = True
    home_prefixes: list[str] = []
    neighbour_prefixes: list[str] = []
    country_file: str = ""
    country_list: Literal["DXCC", "WAE"] = "DXCC"
    segments: list[Segment] = []
    may_work: list[Partner] = []
    limits: list[Limit] = []
    tables: list[ExtraTable] = []
    multipliers: list[Multiplier] = []
    bonuses: list[Bonus] = []
    scoring: Scoring = Scoring()
    checking: Checking = Checking()
    listed: list[Listed] = []
    lists: dict[str, str | list[str]] = {}
    awards: list[Award] = []
    to_announce: list[str] = []  # what the rules promise to tell with the official results
    diplomas: Diplomas = field(default_factory=Diplomas)
    draw: Draw | None = None
    site: Site = Site()
    examples: list[Example] = []

    def __post_init__(self) -> None:
        check_channels([], self.bands)
