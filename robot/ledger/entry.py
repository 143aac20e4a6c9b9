"""An entry: what one station has in a contest for one place in the results."""

from dataclasses import dataclass, field

from robot.review.sent import COUNTED, EMPTY, NUMBERS
from robot.rules.contest import CHECKLOG
from robot.store.facts import Decision, Version

_UNANSWERED = {EMPTY: (None, NUMBERS), COUNTED: (None,)}


@dataclass
class Entry:
    """The logs that take part together, and the committee's decisions about them."""

    logs: list[Version]  # more than one if it came in parts
    category: str
    late: bool
    name: str
    recipient: str  # the mail address that its letters go to
    address: str  # the postal one
    disqualified: bool = False
    unranked: bool = False
    decisions: list[Decision] = field(default_factory=list)
    # For each of its logs, the sent values that its entrant has given, by the fields' names.
    given: dict[int, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, logs: list[Version], category: str, late: bool) -> "Entry":
        """An entry of these logs, with the latest name and postal address that they give."""
        name = next((v.name for v in reversed(logs) if v.name), "")
        address = next((v.address for v in reversed(logs) if v.address), "")
        return cls(logs, category, late, name, logs[-1].sender, address)

    @property
    def version(self) -> Version:
        """Its last log, under which its receipt goes."""
        return self.logs[-1]

    @property
    def checklog(self) -> bool:
        return self.late or self.category == CHECKLOG

    @property
    def is_as_sent(self) -> bool:
        """Whether it is one log, with no decision about it and nothing added to it."""
        return len(self.logs) == 1 and not self.decisions and not self.is_completed

    @property
    def is_completed(self) -> bool:
        """Whether a reply, or another log's subject, has added to what its own files say."""
        return any(self.given.get(v.id, {}).items() - v.sent.items() for v in self.logs)

    @property
    def set_by_the_committee(self) -> set[str]:
        """The sent fields that the committee has corrected in every line."""
        decided = (decision.args for decision in self.decisions if decision.verb == "sent")
        return {args["field"] for args in decided if not args.get("line")}

    @property
    def lacks(self) -> dict[str, str]:
        """The sent fields that its entrant must still tell us."""
        return {
            name: mark
            for version in ([] if self.checklog else self.logs)
            for name, mark in version.sent.items()
            # It may have been only the category that made us doubt the logger's counter.
            if mark == EMPTY or (mark == COUNTED and version.category == self.category)
            if name not in self.set_by_the_committee
            if self.given.get(version.id, {}).get(name) in _UNANSWERED[mark]
        }

    @property
    def qsos(self) -> int:
        return sum(version.qsos for version in self.logs)

    @property
    def listed_category(self) -> str:
        """The category under which the results list it."""
        return CHECKLOG if self.checklog else self.category

    @property
    def label(self) -> str:
        """What tells it from its station's other entries in a letter."""
        return self.version.slot if self.category in ("", CHECKLOG) else self.category

    @property
    def status(self) -> str:
        if self.disqualified:
            return "disqualified"
        if self.checklog:
            return "checklog"
        return "accepted" if self.category and not self.lacks else "needs_answer"

    def take(self, decisions: list[Decision]) -> None:
        """Applies all the decisions that are about it, in the order of time."""
        self.decisions = decisions
        for decision in decisions:
            args = decision.args
            match decision.verb:
                case "category":
                    self.category = args["category"]
                case "checklog":
                    self.category = CHECKLOG
                case "answer" if args.get("category") == CHECKLOG:
                    self.category = CHECKLOG
                case "disqualify":
                    self.disqualified = True
                case "unrank":
                    self.unranked = True
                case "name":
                    self.name = args["name"]
                case "address" if "mail" in args:
                    self.recipient = args["mail"]
                case "address":
                    self.address = args["postal"]


def category_of(logs: list[Version]) -> str:
    """The category of the last log, or "" if another that came with it names a different one."""
    together = filter(logs[-1].came_with, logs)
    named = {version.category for version in together} - {""}
    return named.pop() if len(named) == 1 else ""
