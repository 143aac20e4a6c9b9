"""What goes into the adjudication and what comes out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec import Struct

from robot.formats.log.model import Exchange, Log, Qso
from robot.rules.contest import CHECKLOG
from robot.rules.limits import Limit

Status = Literal["ranked", "unranked", "checklog", "disqualified", "absent"]
Diploma = Literal["", "place", "participation"]
Where = tuple[int, str, str]  # period, band and mode, each blank if it does not matter

# The verdicts that do not count among an entry's invalid QSOs.
NOT_INVALID = frozenset({"ok", "no_log", "dupe", "not_in_category", "not_allowed", "over_limit"})


class Line(Struct):
    """One row of the table of QSOs as an object, for what goes line by line."""

    qso: Qso
    log: Log
    owner: str  # the station whose log has it
    fault: str  # the verdict that the line earns by itself, if any
    verdict: str
    period: int
    points: int
    scores: bool
    repeats: int  # for a dupe, the line that scored before
    wrong_kind: int  # from 1, the field in which that station cannot have sent this value
    vouched: Exchange = ()  # what was sent, without the values that we doubt
    appearances: int = 0  # in how many logs of the period its station is
    needed: int = 0  # and in how many it must be
    partner: "Line | None" = None


class Part(Struct):
    """One row of the score's arithmetic: a period, or a band."""

    name: str
    qsos: int = 0
    points: int = 0
    multipliers: int = 0
    bonus: int = 0  # that is added to the score, after multiplying
    factor: float = 1  # the entry's, for its power or its category


class Tally(Struct):
    """An entry's score, with the parts that it is added up from."""

    parts: list[Part] = []
    multipliers: int = 0
    qsos: int = 0
    points: int = 0
    score: int = 0


class Breach(Struct):
    """How a log breaks one of the contest's limits."""

    limit: Limit
    found: int  # minutes, QSOs or bands, as the limit measures
    lines: list[tuple[int, str, int]] = []  # each with the call worked, and its own figure
    where: Where = (0, "", "")
    out_of: int = 0  # for a share

    def excess(self, figure: int) -> dict[str, Any]:
        """The facts of one line that breaks the limit: what is allowed, and its own figure."""
        limit = self.limit
        allowed = limit.max_minutes if limit.max_hours else getattr(limit, limit.measure)
        return {"measure": limit.measure, "allowed": allowed, "figure": figure}

    def in_brief(self) -> dict[str, Any]:
        """The facts of the breach for a finding or a problem, which may be printed as JSON."""
        facts = {"where": self.where, "out_of": self.out_of, "count": len(self.lines)}
        return (
            self.excess(self.found) | facts | {"then": self.limit.then, "table": self.limit.table}
        )


class Share(Struct):
    """What an entry brings to one of the tables beyond its category."""

    table: str  # its key
    section: list[tuple[str, str]]  # such as its country
    name: str  # its call, or its club's or team's name
    score: int
    is_active: bool = True
    ties: list[int] = []
    is_reserve: bool = False


class Title(Struct):
    """What the heading of a table beyond the categories is made of."""

    name: str  # as the contest file gives it, if it does
    add_up: str
    season: str
    section: list[tuple[str, str]]


class Placing(Struct):
    """The place of an entry, or of its club, in one of the tables beyond the categories."""

    title: Title
    place: int
    name: str
    score: int
    on_diploma: bool = False


class TableLine(Struct):
    """One line of a table beyond the categories."""

    place: int | None
    name: str
    score: int
    members: list[str] = []  # the calls, or a station's categories, that count
    rounds: list[int | None] = []


class Standings(Struct):
    """One table of results beyond the categories, such as the clubs' or a season's."""

    title: Title
    lines: list[TableLine]
    rounds: list[str] = []  # their dates


@dataclass(eq=False)
class Entry:
    """One log as it takes part, with the committee's decisions about it."""

    log: Log
    station: str
    category: str  # "" when it is not known
    slot: str = ""
    file: str = ""
    checklog: bool = False
    disqualified: bool = False
    unranked: bool = False
    is_admitted: bool = True  # false if nobody has looked at it yet, as in a folder
    forgiven: bool = False  # its slips cost its partners nothing
    shifted: int = 0  # the minutes by which its times have been moved
    lacks: list[str] = field(default_factory=list)  # the sent fields that it was asked for
    rulings: dict[int, Literal["credit", "void"]] = field(default_factory=dict)
    assigned: dict[str, str] = field(default_factory=dict)  # its club, team or overlay
    decided: dict[int, int | None] = field(default_factory=dict)  # decisions in force, and lines
    # The adjudication fills in the rest.
    claimed: Tally = field(default_factory=Tally)
    final: Tally = field(default_factory=Tally)
    invalid: int = 0
    errors: int = 0  # the invalid lines that the logs show to be its own errors
    may_be_ranked: bool = True  # by the contest's description of those who are
    short: int | None = None  # its QSOs that count towards the category's minimum, if too few
    breaches: list[Breach] = field(default_factory=list)
    wrongly_sent: list[tuple[int, int]] = field(default_factory=list)  # lines, each with its field
    refused: bool = True  # not one of its lines can be scored
    swapped: bool = False  # its sent and received columns have changed places
    stuck_serial: str = ""
    usual: dict[int, str] = field(default_factory=dict)  # the values that it sends every time
    lost_multipliers: list[tuple[Where, str]] = field(default_factory=list)
    make_lines: Callable[[], list[Line]] = list

    @property
    def is_turned_away(self) -> bool:
        """Whether it is a log from a folder that the mailbox would have refused."""
        return self.refused and not self.is_admitted

    @property
    def lines(self) -> list[Line]:
        """Its lines with their verdicts, in the order of time."""
        return self.make_lines()

    def named(self, kind: str) -> str:
        """The name of its club, team or overlay. The committee's word goes before the log's."""
        return self.assigned.get(kind, getattr(self.log, kind))

    @property
    def listed_category(self) -> str:
        return CHECKLOG if self.checklog else self.category


class Row(Struct):
    """One line of a results table."""

    category: str
    place: int | None
    call: str
    status: Status
    claimed_score: int
    qsos: int
    valid_qsos: int
    points: int
    multipliers: int
    score: int
    award: str = ""
    diploma: Diploma = ""
    station: str = ""
    slot: str = ""
    parts: list[tuple[str, int, int]] = []  # each period's or band's points and multipliers
    group: str = ""  # "home" or "abroad", where those are ranked apart
    invalid: int | None = None
    locator: str = ""
    odx: tuple[str, str, int] | None = None  # call, locator, km
    shares: list[Share] = []
    placings: list[Placing] = []
    # For a station that is absent from a season's last round: the round and slot of its last entry.
    last_seen: tuple[str, str] | None = None
    errors: int | None = None  # the invalid QSOs that the logs show to be its own errors
    factor: float = 1
    bonus: int = 0
    club: str = ""

    @property
    def ranking(self) -> tuple[str, str]:
        """The category and the group. Rows that share them are ranked together."""
        return self.category, self.group

    @property
    def outcome(self) -> tuple[object, ...]:
        """All that its entrant must be told of, if it changes."""
        won = self.award, self.diploma, self.placings
        return self.ranking, self.status, self.place, self.score, *won

    @property
    def error_percent(self) -> float | None:
        """The entrant's own errors as a share of its QSOs, if they have been checked."""
        counted = self.valid_qsos + (self.invalid or 0)
        errors = self.invalid if self.errors is None else self.errors  # of an earlier release
        return None if errors is None or not counted else 100 * errors / counted


class Remedy(Struct):
    """A command that would act on a finding."""

    verb: str
    words: dict[str, str]  # by the names of the desk's form, in the command's order


class Finding(Struct):
    """Something for the committee to look at."""

    code: str
    call: str
    args: dict[str, Any] = {}
    slot: str = ""
    remedies: list[Remedy] = []
    # What hangs on it, as an estimate: score, all entries together, and how many would move.
    points: int = 0
    places: int = 0
