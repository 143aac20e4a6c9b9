"""Which version of each log counts, and as what. A pure function of the facts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from robot.review.answer import Kind
from robot.rules.contest import CHECKLOG
from robot.scoring.pair import edits
from robot.store.facts import Decision, Version


@dataclass
class Standing:
    """A version that takes part, or did until a later one came."""

    version: Version
    category: str
    late: bool
    name: str
    recipient: str
    address: str
    disqualified: bool = False
    decisions: list[Decision] = field(default_factory=list)

    @property
    def checklog(self) -> bool:
        return self.late or self.category == CHECKLOG

    @property
    def listed_category(self) -> str:
        return CHECKLOG if self.checklog else self.category

    @property
    def status(self) -> str:
        if self.disqualified:
            return "disqualified"
        return "checklog" if self.checklog else "accepted" if self.category else "needs_answer"


def in_force(decisions: Sequence[Decision]) -> list[Decision]:
    undone = {decision.args["number"] for decision in decisions if decision.verb == "undo"}
    return [d for d in decisions if d.id not in undone and d.verb != "undo"]


class Roster:
    def __init__(
        self,
        versions: Iterable[Version],
        decisions: Sequence[Decision],
        closes: datetime,
        refused_from: datetime | None,
    ) -> None:
        self._closes, self._refused_from = closes, refused_from
        self._about: dict[str, list[Decision]] = defaultdict(list)
        for decision in decisions:
            self._about[decision.station].append(decision)
        self.entries: dict[tuple[str, str], Standing] = {}
        self.owners: dict[str, set[str]] = defaultdict(set)
        self.codes: dict[str, set[str]] = defaultdict(set)
        self._let_in: set[int] = set()
        self.versions = sorted(versions, key=self._turn)
        for version in self.versions:
            self._consider(version)

    def is_let_in(self, version: Version) -> bool:
        return version.id in self._let_in

    def has_code(self, station: str, shown: Iterable[str]) -> bool:
        """Whether one of these is a receipt code of the station's logs."""
        return not self.codes[station].isdisjoint(shown)

    def is_refused(self, version: Version) -> bool:
        closed = self._refused_from is not None and version.arrived >= self._refused_from
        return closed and not self._decided(version, "admit", "add")

    def is_late(self, version: Version) -> bool:
        return version.arrived >= self._closes and not self._decided(version, "admit", "add")

    def outcome(self, version: Version) -> tuple[Kind, str]:
        """The kind of answer that a version deserves, and why."""
        standing = self.entries.get((version.station, version.slot))
        if self.is_refused(version):
            return "rejected", "closed"
        if standing and standing.version.id == version.id:
            if standing.checklog:
                return "checklog", "late" if standing.late else "asked"
            return ("accepted", "") if standing.category else ("needs-answer", "category")
        if version.state == "rejected":
            return "rejected", ""
        if standing and self.is_late(version) and not standing.late:
            return "checklog", "late"
        if self.is_let_in(version):
            return "checklog", "superseded"
        return ("needs-answer", "withdraw") if version.state == "asking" else ("held", "")

    def category_of(self, version: Version) -> str:
        answer = self._decided(version, "answer")
        return str(answer.args["category"]) if answer else version.category

    def waiting(self) -> list[Version]:
        """For each log, its last version if that is held, unanswered or rejected."""
        last = {(v.station or v.sender, v.slot): v for v in self.versions if v.door != "committee"}
        let_in: dict[str, list[Version]] = defaultdict(list)
        for version in filter(self.is_let_in, self.versions):
            let_in[version.sender].append(version)
        return [
            version
            for version in last.values()
            if not self.is_let_in(version)
            and not any(_makes_good(later, version) for later in let_in[version.sender])
        ]

    def _decided(self, version: Version, *verbs: str) -> Decision | None:
        about = reversed(self._about.get(version.station, ()))
        return next((d for d in about if d.verb in verbs and d.args["version"] == version.id), None)

    def _turn(self, version: Version) -> tuple[datetime, int]:
        """A log that the committee admits takes the place of whatever came before that."""
        admitted = self._decided(version, "admit", "add")
        return max(admitted.at, version.arrived) if admitted else version.arrived, version.id

    def _consider(self, version: Version) -> None:
        keys = {"held": ("agree",), "asking": ("answer",)}.get(version.state, ())
        if version.state != "entered" and not self._decided(version, "admit", "add", *keys):
            return
        if self.is_refused(version):
            return
        self._let_in.add(version.id)
        station, late = version.station, self.is_late(version)
        self.codes[station].add(version.code)
        self.owners[station].add(version.sender)
        earlier = self.entries.get((station, version.slot))
        if earlier and late and not earlier.late:
            return
        standing = Standing(
            version, self.category_of(version), late, version.name, version.sender, version.address
        )
        for decision in self._about.get(station, ()):
            self._apply(standing, decision)
        self.entries[station, version.slot] = standing

    def _apply(self, standing: Standing, decision: Decision) -> None:
        args, version = decision.args, standing.version
        if args.get("slot", version.slot) != version.slot:
            return
        if args.get("version", version.id) != version.id:
            return
        standing.decisions.append(decision)
        match decision.verb:
            case "category":
                standing.category = args["category"]
            case "checklog" | "answer" if args.get("category", CHECKLOG) == CHECKLOG:
                standing.category = CHECKLOG
            case "disqualify":
                standing.disqualified = True
            case "name":
                standing.name = args["name"]
            case "address" if "mail" in args:
                standing.recipient = args["mail"]
                # Whoever else had sent a log for this call is shut out, code and all.
                others = [
                    s.version
                    for (call, slot), s in self.entries.items()
                    if call == version.station and slot != version.slot
                ]
                self.owners[version.station] = {args["mail"]}
                self.codes[version.station] = {v.code for v in (version, *others)}
            case "address":
                standing.address = args["postal"]


def _makes_good(later: Version, failed: Version) -> bool:
    """A failed attempt may have had a mistyped call, or no log to tell which one was meant."""
    same_station = not failed.station or edits(failed.station, later.station) <= 2
    same_log = later.slot == failed.slot or not failed.qsos
    return (
        failed.state == "rejected" and later.arrived > failed.arrived and same_station and same_log
    )
