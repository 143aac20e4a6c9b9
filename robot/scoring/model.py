"""What goes into the adjudication and what comes out."""

from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec import Struct

from robot.formats.model import Exchange, Log, Qso
from robot.rules.contest import CHECKLOG

Status = Literal["ranked", "unranked", "checklog", "disqualified"]
Mult = tuple["Channel", str]  # where it counts, and its value

NOT_INVALID = frozenset({"ok", "no_log", "dupe", "not_in_category"})


class Channel(Struct, eq=False):
    """A period, band and mode. Each exists once, so it is a cheap key."""

    period: int
    band: str
    mode: str


class Line(Struct, gc=False):
    """A QSO line and what became of it."""

    qso: Qso
    owner: str  # the station whose log has it
    log: Log
    channel: Channel
    fault: str  # the verdict that the line earns by itself, if any
    vouched: Exchange  # what was sent, without the values that we doubt
    is_witness: bool = True  # or its log is so damaged that it may only confirm
    disputed: bool = False  # most partners disagree with what it says was sent
    partner: "Line | None" = None
    agreed: bool = False  # both logs say the same of this QSO
    ahead: int = 0  # minutes after the partner's time
    far_apart: bool = False
    verdict: str = ""
    points: int = 0
    scores: bool = False
    repeats: int = 0  # for a dupe, the line that scored before

    @property
    def period(self) -> int:
        return self.channel.period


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
    lines: list[Line] = field(default_factory=list)
    claimed: Tally = field(default_factory=Tally)
    final: Tally = field(default_factory=Tally)
    invalid: int = 0
    refused: bool = False  # not one of its lines can be scored
    contradicted: "list[Finding]" = field(default_factory=list)  # by its partners
    lost_multipliers: list[Mult] = field(default_factory=list)

    @property
    def listed_category(self) -> str:
        return CHECKLOG if self.checklog else self.category

    def __del__(self) -> None:
        # Paired lines point at each other, and for speed the garbage collector ignores them.
        for line in self.lines:
            line.partner = None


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
