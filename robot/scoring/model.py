"""What goes into the adjudication and what comes out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec import Struct

from robot.formats.model import Exchange, Log, Qso
from robot.rules.contest import CHECKLOG

Status = Literal["ranked", "unranked", "checklog", "disqualified"]
Where = tuple[int, str, str]  # period, band and mode, each blank if it does not matter

NOT_INVALID = frozenset({"ok", "no_log", "dupe", "not_in_category"})


class Line(Struct):
    """One row of the table of QSOs as an object, for what goes line by line."""

    qso: Qso
    vouched: Exchange  # what was sent, without the values that we doubt
    log: Log
    owner: str  # the station whose log has it
    period: int
    fault: str  # the verdict that the line earns by itself, if any
    verdict: str
    points: int
    scores: bool
    repeats: int  # for a dupe, the line that scored before
    disputed: bool  # most partners disagree with what it says was sent
    appearances: int  # in how many logs of the period its station is, and must be
    needed: int
    partner: "Line | None" = None


class Part(Struct):
    """One row of the score's arithmetic: a period, or a band."""

    name: str
    qsos: int = 0
    points: int = 0
    multipliers: int = 0


class Tally(Struct):
    parts: list[Part] = []
    multipliers: int = 0
    qsos: int = 0
    points: int = 0
    score: int = 0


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
    rulings: dict[int, Literal["credit", "void"]] = field(default_factory=dict)
    # The adjudication fills in the rest.
    claimed: Tally = field(default_factory=Tally)
    final: Tally = field(default_factory=Tally)
    invalid: int = 0
    short: int | None = None  # its QSOs that count towards the category's minimum, if too few
    refused: bool = True  # not one of its lines can be scored
    swapped: bool = False  # its sent and received columns have changed places
    stuck_serial: str = ""
    usual: dict[int, str] = field(default_factory=dict)  # the values that it sends every time
    contradicted: "list[Finding]" = field(default_factory=list)  # by its partners
    lost_multipliers: list[tuple[Where, str]] = field(default_factory=list)
    make_lines: Callable[[], list[Line]] = list

    @property
    def is_witness(self) -> bool:
        """Otherwise its log is so damaged that it may only confirm."""
        return not (self.refused or self.swapped)

    @property
    def lines(self) -> list[Line]:
        """In the order of time."""
        return self.make_lines()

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
    diploma: Literal["", "place", "participation"] = ""
    station: str = ""
    slot: str = ""
    parts: list[tuple[str, int, int]] = []  # each period's or band's points and multipliers


class Finding(Struct):
    """Something for the committee to look at."""

    code: str
    call: str
    args: dict[str, Any] = {}
