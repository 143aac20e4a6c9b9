"""Which log or entry each decision is about."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from robot.rules.contest import CHECKLOG
from robot.store.facts import Decision, Version


def not_undone(decisions: Sequence[Decision]) -> list[Decision]:
    """The decisions that still stand, without the `undo` decisions themselves."""
    undone = {decision.args["number"] for decision in decisions if decision.verb == "undo"}
    return [d for d in decisions if d.id not in undone and d.verb != "undo"]


def address_in(decision: Decision) -> str:
    """The mail address that an `address` decision gives, or its alias once that is erased."""
    return str(decision.args.get("mail") or decision.args.get("alias", ""))


class OnLogs:
    """The decisions that let a log in or take it out, and the sender's answers about it."""

    def __init__(self, decisions: Iterable[Decision], versions: Sequence[Version]) -> None:
        self._by_log: dict[int, list[Decision]] = defaultdict(list)
        for decision in decisions:
            for id in _logs_of(decision, versions):
                self._by_log[id].insert(0, decision)

    def last(self, version: Version, *verbs: str) -> Decision | None:
        """The latest decision about this log with one of these verbs."""
        return next((d for d in self._by_log.get(version.id, ()) if d.verb in verbs), None)

    def said(self, version: Version) -> set[str]:
        """The words, such as "yes" or "replace", with which the sender has answered a question."""
        said = [d.args["says"] for d in self._by_log.get(version.id, ()) if "says" in d.args]
        return {*said[:1], *(word for word in said if word != "no")}  # a no can be taken back

    def with_sent_values(self, version: Version) -> list[Decision]:
        """The replies in which its sender has said what was sent."""
        return [d for d in self._by_log.get(version.id, ()) if "sent" in d.args]

    def category(self, version: Version) -> str:
        """The category that the log's sender has named in a reply, or ""."""
        named = (d.args.get("category") for d in self._by_log.get(version.id, ()))
        return next(filter(None, named), "")


class OnEntries:
    """The decisions about entries, by the station that each is about today.

    Such a decision names the entry's logs, and follows them when they are corrected. `follow` gives
    the logs that now have the QSOs of the named ones.
    """

    def __init__(
        self,
        decisions: Iterable[Decision],
        versions: Sequence[Version],
        slots: Mapping[str, str],
        follow: Callable[[list[int]], list[Version]],
    ) -> None:
        self._slots, self._follow = slots, follow
        self.by_station: dict[str, list[Decision]] = defaultdict(list)
        for decision in decisions:
            stations = {decision.station}
            if "logs" in decision.args and not self._stays_with_the_call(decision, versions):
                stations = {version.station for version in follow(decision.args["logs"])}
            for station in stations:
                self.by_station[station].append(decision)

    def about(self, last: Version) -> list[Decision]:
        """The decisions about the entry that has this as its last log."""
        return [d for d in self.by_station.get(last.station, ()) if self._is_about(d, last)]

    def _stays_with_the_call(self, decision: Decision, versions: Sequence[Version]) -> bool:
        """Whether a decision gives a call to an address that has its own log under that call.

        Such a decision does not follow the logs that it names. They were somebody else's, who may
        put the call right and move away, while the address remains this station's.
        """
        if not (address := address_in(decision)):
            return False
        own = [v.id for v in versions if (v.station, v.owner) == (decision.station, address)]
        return any(version.station == decision.station for version in self._follow(own))

    def _is_about(self, decision: Decision, last: Version) -> bool:
        args, slot = decision.args, last.slot
        if decision.verb == "withdraw":
            return False
        if "logs" not in args:
            return (args.get("slot", slot), args.get("version", last.id)) == (slot, last.id)
        if decision.verb == "category" and self._slots.get(args["category"], slot) != slot:
            return False
        is_about_the_station = args.keys().isdisjoint(("slot", "version"))
        followed = {(v.station, v.slot) for v in self._follow(args["logs"])}
        return is_about_the_station or (last.station, slot) in followed


def under_these_categories(decisions: Iterable[Decision], codes: Iterable[str]) -> list[Decision]:
    """The decisions, without those that name a category which the rules no longer have."""
    known = {*codes, CHECKLOG}
    return [d for d in decisions if d.args.get("category", CHECKLOG) in known]


def _logs_of(decision: Decision, versions: Sequence[Version]) -> list[int]:
    """The logs that a decision lets in, takes out or answers for.

    A withdrawal also covers a log that had arrived before it, and was found only later.
    """
    args = decision.args
    if decision.verb in ("admit", "refuse", "add", "agree", "answer"):
        return [args["version"]]
    if decision.verb != "withdraw":
        return []
    slots = {version.slot for version in versions if version.id in args["versions"]}
    found_later = [
        v.id
        for v in versions
        if v.id > args.get("after_log", v.id) and v.arrived < decision.at.replace(microsecond=0)
        if v.station == decision.station and ("slot" not in args or v.slot in slots)
    ]
    return [*args["versions"], *found_later]
