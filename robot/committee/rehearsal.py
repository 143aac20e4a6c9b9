"""All that would follow from a change without further action, as `robot.gate` finds it."""

import hashlib
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from robot.committee.carry_out import Reply
from robot.ledger.moves import Move
from robot.ledger.schedule import Step
from robot.store.facts import Decision, Version
from robot.store.letters import RESULTS


class Foreseen(NamedTuple):
    """A letter that would go."""

    kind: str
    recipient: str
    call: str
    to_committee: bool


@dataclass
class Rehearsal:
    """What a change would bring about: its decisions, letters, stages and moved places."""

    mark: str  # of the facts that it began with
    reply: Reply = field(default_factory=Reply)
    letters: list[Foreseen] = field(default_factory=list)
    anyway: list[Foreseen] = field(default_factory=list)  # waiting already, and going as they are
    dropped: int = 0  # of those that were waiting
    stages: list[str] = field(default_factory=list)  # that would be published at once
    taken_out: list[str] = field(default_factory=list)  # calls whose logs would stand worse
    moves: list[Move] = field(default_factory=list)
    later: list[Step] = field(default_factory=list)
    is_finished: bool = False  # so that a later step is a correction
    has_mail: bool = True  # else there are no letters to speak of
    undone: list[Decision] = field(default_factory=list)
    replaced: list[Version] = field(default_factory=list)  # by a log that is added or admitted
    readdressed: list[tuple[str, str, str]] = field(default_factory=list)  # call, from, to
    unreachable: str = ""  # the call of an added log for which there is no address

    @property
    def by_kind(self) -> list[tuple[str, list[Foreseen]]]:
        """The letters in groups of one kind: results first, and the committee's own last."""
        ordered = sorted(self.letters, key=lambda x: (x.to_committee, x.kind not in RESULTS))
        kinds = list(dict.fromkeys(letter.kind for letter in ordered))
        ordered.sort(key=lambda letter: (kinds.index(letter.kind), letter.call))
        return [(kind, list(own)) for kind, own in groupby(ordered, lambda letter: letter.kind)]

    @property
    def gist(self) -> str:
        """A hash of what a member agrees to. With the same facts, time alone can change it."""
        said = (
            [(d.verb, d.station, d.args) for d in self.reply.decisions],
            [errand.verb for errand in self.reply.errands],
            [(one.message.name, one.text, one.answered_by) for one in self.reply.replies],
            sorted(letter for letter in self.letters if not letter.to_committee),
            self.stages,
            [[row and (row.call, row.outcome) for row in move] for move in self.moves],
        )
        return hashlib.sha256(repr((self.mark, said)).encode()).hexdigest()[:24]
