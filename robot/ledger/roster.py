"""Which version of each log counts, and as what. A pure function of the facts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from robot.review.answer import Kind
from robot.rules.contest import CHECKLOG
from robot.scoring.pair import edits
from robot.store.facts import Decision, Version

State = Literal["let in", "asking", "held", "rejected", "refused", "withdrawn", "wrong call"]
_NOT_IN: dict[State, tuple[Kind, str]] = {
    "asking": ("needs-answer", "withdraw"),
    "held": ("held", ""),
    "rejected": ("rejected", ""),
    "refused": ("rejected", "closed"),
    "withdrawn": ("rejected", "withdrawn"),
    "wrong call": ("checklog", "superseded"),
}


@dataclass
class Standing:
    """A version that takes part, or did until a later one came."""

    version: Version
    category: str
    late: bool
    name: str
    recipient: str
    address: str
    files: list[Version]  # the earlier versions that it completes, and itself
    disqualified: bool = False
    unranked: bool = False
    decisions: list[Decision] = field(default_factory=list)

    @property
    def checklog(self) -> bool:
        return self.late or self.category == CHECKLOG

    @property
    def is_as_sent(self) -> bool:
        """One file, with no decision about it."""
        return len(self.files) == 1 and not self.decisions

    @property
    def qsos(self) -> int:
        return sum(version.qsos for version in self.files)

    @property
    def listed_category(self) -> str:
        return CHECKLOG if self.checklog else self.category

    @property
    def status(self) -> str:
        if self.disqualified:
            return "disqualified"
        return "checklog" if self.checklog else "accepted" if self.category else "needs_answer"


def not_undone(decisions: Sequence[Decision]) -> list[Decision]:
    undone = {decision.args["number"] for decision in decisions if decision.verb == "undo"}
    return [d for d in decisions if d.id not in undone and d.verb != "undo"]


class Roster:
    """Plays the logs in the order of their arrival, whatever the order in which they were found."""

    def __init__(
        self,
        versions: Iterable[Version],
        decisions: Sequence[Decision],
        categories: Iterable[str],
        closes: datetime,
        refused_from: datetime | None,
    ) -> None:
        self._closes, self._refused_from = closes, refused_from
        self._about: dict[str, list[Decision]] = defaultdict(list)
        known = {*categories, CHECKLOG}
        for decision in decisions:
            if decision.args.get("category", CHECKLOG) in known:  # else the rules have dropped it
                self._about[decision.station].append(decision)
        self.versions = sorted(versions, key=self._turn)
        self._by_id = {version.id: version for version in self.versions}
        self._under_wrong_call: set[int] = set()
        self._play()
        if self._under_wrong_call:  # again, as if those had never come: they may have held others
            self._play()

    def state(self, version: Version) -> State:
        return self._states[version.id]

    def is_let_in(self, version: Version) -> bool:
        return self._states[version.id] == "let in"

    def has_code(self, station: str, shown: Iterable[str]) -> bool:
        """Whether one of these is a receipt code of the station's logs."""
        return not self.codes[station].isdisjoint(shown)

    def files_of(self, version: Version) -> list[Version]:
        """The versions that made one log with this one when it was let in, itself the last."""
        return self._files.get(version.id, [version])

    def is_late(self, version: Version) -> bool:
        return version.arrived >= self._closes and not self._decided(version, "admit", "add")

    def entry_for(self, version: Version) -> Standing | None:
        """The entry that this version is, or would replace."""
        twins = [self._by_id[id] for id in version.same_as if id in self._by_id]
        standings = (self.entries.get((v.station, v.slot)) for v in (version, *twins))
        ours = (
            s
            for s in standings
            if s and (s.version.station == version.station or s.version in twins)
        )
        return next(ours, None)

    def outcome(self, version: Version) -> tuple[Kind, str]:
        """The kind of answer that a version deserves, and why."""
        if (state := self.state(version)) != "let in":
            return _NOT_IN[state]
        standing = self.entry_for(version)
        if standing and standing.version.id == version.id:
            if standing.checklog:
                return "checklog", "late" if standing.late else "asked"
            return ("accepted", "") if standing.category else ("needs-answer", "category")
        too_late = standing and self.is_late(version) and not standing.late
        return "checklog", "late" if too_late else "superseded"

    def waiting(self) -> list[Version]:
        """For each log, its last version if that is held, unanswered, rejected or refused."""
        last = {(v.station or v.owner, v.slot): v for v in self.versions if v.door != "committee"}
        let_in: dict[str, list[Version]] = defaultdict(list)
        for version in filter(self.is_let_in, self.versions):
            let_in[version.owner].append(version)
        return [
            version
            for version in last.values()
            if self.state(version) in ("held", "asking", "rejected", "refused")
            and not any(_makes_good(later, version) for later in let_in[version.owner])
        ]

    def _play(self) -> None:
        self.entries: dict[tuple[str, str], Standing] = {}
        self.owners: dict[str, set[str]] = defaultdict(set)
        self.codes: dict[str, set[str]] = defaultdict(set)
        self._states: dict[int, State] = {}
        self._files: dict[int, list[Version]] = {}
        new_addresses = {
            station: [d for d in about if d.verb == "address" and "mail" in d.args]
            for station, about in self._about.items()
        }
        for version in self.versions:
            pending = new_addresses.get(version.station, [])
            while pending and self._comes_before(pending[0], version):
                self._shut_out_others(pending.pop(0))
            self._states[version.id] = self._judge(version)
            if self.is_let_in(version):
                self._let_in(version)
        for decision in (decision for pending in new_addresses.values() for decision in pending):
            self._shut_out_others(decision)

    def _judge(self, version: Version) -> State:
        """The first that applies."""
        if self._is_withdrawn(version):
            return "withdrawn"
        if version.id in self._under_wrong_call:
            return "wrong call"
        if self._decided(version, "admit", "add"):
            return "let in"
        if self._refused_from is not None and version.arrived >= self._refused_from:
            return "refused"
        if version.state == "rejected":
            return "rejected"
        if version.trust == "settled" or self._decided(version, "agree"):
            return "let in"
        if not self._is_entitled(version):
            return "held"
        earlier = self.entry_for(version)
        gives_up_a_place = version.category == CHECKLOG and earlier and not earlier.checklog
        if gives_up_a_place and not self.is_late(version) and not self._decided(version, "answer"):
            return "asking"
        return "let in"

    def _is_entitled(self, version: Version) -> bool:
        owners = self.owners[version.station]
        known = version.owner in owners and version.trust in ("address", "first")
        proof = not owners or known or self.has_code(version.station, version.shown)
        return proof and version.trust != "withheld"

    def _is_withdrawn(self, version: Version) -> bool:
        for decision in reversed(self._about.get(version.station, ())):
            if decision.verb == "withdraw" and version.id in decision.args["versions"]:
                return True
            if decision.verb in ("admit", "add") and decision.args["version"] == version.id:
                return False
        return False

    def _let_in(self, version: Version) -> None:
        station, late = version.station, self.is_late(version)
        twins = [self._by_id[id] for id in version.same_as if id in self._states]
        self.codes[station].update(v.code for v in (version, *twins))
        self.owners[station].add(version.owner)
        earlier = self.entry_for(version)
        if earlier and late and not earlier.late:
            return
        self._under_wrong_call.update(twin.id for twin in twins)
        answer = self._decided(version, "answer")
        kept = [v for v in earlier.files if v.id in version.adds_to] if earlier else []
        files = self._files[version.id] = [*kept, version]
        category = answer.args["category"] if answer else _category(files)
        name = next((v.name for v in reversed(files) if v.name), "")
        address = next((v.address for v in reversed(files) if v.address), "")
        standing = Standing(version, category, late, name, version.sender, address, files)
        for decision in self._about.get(station, ()):
            _apply(decision, standing)
        self.entries[station, version.slot] = standing

    def _shut_out_others(self, new_address: Decision) -> None:
        """Whoever else had sent a log for this call has no say any more, code and all."""
        station = new_address.station
        if own := [s.version for (call, _), s in self.entries.items() if call == station]:
            self.owners[station] = {new_address.args["mail"] or new_address.args.get("alias", "")}
            self.codes[station] = {version.code for version in own}

    def _comes_before(self, decision: Decision, version: Version) -> bool:
        # A mail's arrival is known only to the second, so the decision names what it had seen.
        moment, unseen = self._turn(version)[0], version.id > decision.args.get("after_log", 0)
        return decision.at < moment or (unseen and decision.at.replace(microsecond=0) <= moment)

    def _decided(self, version: Version, *verbs: str) -> Decision | None:
        about = reversed(self._about.get(version.station, ()))
        return next((d for d in about if d.verb in verbs and d.args["version"] == version.id), None)

    def _turn(self, version: Version) -> tuple[datetime, int]:
        """A log that the committee admits takes the place of whatever came before that."""
        admitted = self._decided(version, "admit", "add")
        return max(admitted.at, version.arrived) if admitted else version.arrived, version.id


def _category(files: list[Version]) -> str:
    """That of the last file, unless another that came with it says otherwise."""
    last = files[-1]
    together = (v for v in files if (v.mail, v.arrived) == (last.mail, last.arrived))
    named = {version.category for version in together} - {""}
    return named.pop() if len(named) == 1 else ""


def _apply(decision: Decision, standing: Standing) -> None:
    args, version = decision.args, standing.version
    about_another = (args.get("slot", version.slot), args.get("version", version.id))
    if about_another != (version.slot, version.id) or decision.verb == "withdraw":
        return
    standing.decisions.append(decision)
    match decision.verb:
        case "category":
            standing.category = args["category"]
        case "checklog" | "answer" if args.get("category", CHECKLOG) == CHECKLOG:
            standing.category = CHECKLOG
        case "disqualify":
            standing.disqualified = True
        case "unrank":
            standing.unranked = True
        case "name":
            standing.name = args["name"]
        case "address" if "mail" in args:
            standing.recipient = args["mail"]
        case "address":
            standing.address = args["postal"]


def _makes_good(later: Version, failed: Version) -> bool:
    """A failed attempt may have had a mistyped call, or no log to tell which one was meant."""
    same_station = not failed.station or edits(failed.station, later.station) <= 2
    same_log = later.slot == failed.slot or not failed.qsos
    return (
        failed.state == "rejected" and later.arrived > failed.arrived and same_station and same_log
    )
