"""Which logs make each entry, and what becomes of the rest. A pure function of the facts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Literal

from robot.ledger.decided import OnEntries, OnLogs, address_in, under_these_categories
from robot.ledger.entry import Entry, category_of
from robot.ledger.sent_values import note_what_was_given
from robot.ledger.slips import Slips
from robot.review.answer import Kind
from robot.rules.contest import CHECKLOG
from robot.store.facts import Decision, Version
from robot.terms.calls import edits

# What has become of a log.
State = Literal[
    "let in",
    "asking",  # its sender must answer a question first
    "held",  # nothing proves that its sender may change the entry
    "rejected",  # by its review
    "refused",  # as too late
    "withdrawn",
    "corrected",  # it was a slip, and has been put right
    "declined",  # by its sender
    "turned down",  # by the committee
]
_SETTLED_AS_OUT = ("corrected", "declined", "turned down")
# What the sender of a log is asked.
#   contest   Whether it is meant for this contest.
#   unlike    Whether it replaces a log that has other QSOs.
#   alike     Whether it corrects the band of a log with the same QSOs, or both are real.
#   withdraw  Whether a check log is to take the entry out of the ranking.
Question = Literal["", "contest", "unlike", "alike", "withdraw"]
_NOT_IN: dict[State, tuple[Kind, str]] = {
    "held": ("held", ""),
    "rejected": ("rejected", ""),
    "refused": ("rejected", "closed"),
    "withdrawn": ("rejected", "withdrawn"),
    "corrected": ("checklog", "superseded"),
    "declined": ("rejected", "declined"),
    "turned down": ("rejected", "turned down"),
}


class Roster:
    """The entries of one edition, and the state of every log.

    It plays the logs in the order of their arrival, whatever the order in which they were found.

    `entries` has the entries by station and slot. For each station, `owners` has the addresses and
    `codes` the receipt codes that may change them. `slots` has the slot of each category.
    """

    def __init__(
        self,
        versions: Iterable[Version],
        decisions: Sequence[Decision],
        slots: Mapping[str, str],
        closes: datetime,
        refused_from: datetime | None,
    ) -> None:
        self._closes, self._refused_from, self._slots = closes, refused_from, slots
        self._by_id = {version.id: version for version in versions}
        self._decisions = under_these_categories(decisions, slots)
        self._on_logs = OnLogs(self._decisions, list(self._by_id.values()))
        self.versions = sorted(self._by_id.values(), key=self._turn)
        self._slips = Slips(self._by_id)
        while self._play() or self._find_stand_ins():
            pass  # again, as if the slips had never come: they may have displaced or held others

    def state(self, version: Version) -> State:
        return self._states[version.id]

    def question(self, version: Version) -> Question:
        """What the log's sender is being asked, or ""."""
        return self._questions.get(version.id, "")

    def is_let_in(self, version: Version) -> bool:
        return self._states[version.id] == "let in"

    def has_code(self, station: str, shown: Iterable[str]) -> bool:
        """Whether one of these is a receipt code of the station's logs."""
        return not self.codes[station].isdisjoint(shown)

    def logs_of(self, version: Version) -> list[Version]:
        """The logs that made one entry with this one when it was let in, itself the last."""
        return self._logs.get(version.id, [version])

    def is_late(self, version: Version) -> bool:
        """Whether the log came after the deadline, and the committee has not admitted it."""
        return version.arrived >= self._closes and not self._on_logs.last(version, "admit", "add")

    def entries_of(self, station: str) -> list[Entry]:
        """The station's entries: one for each slot that it has entered."""
        return [entry for (call, _), entry in self.entries.items() if call == station]

    def entry_for(self, version: Version) -> Entry | None:
        """The entry that this log is in, or would replace."""
        own = self.entries.get((version.station, version.slot))
        return own or next(iter(self._entries_with(self._slips_of(version))), None)

    def held_for(self, version: Version) -> str:
        """The station whose sender, or whose receipt code, lets a held log in."""
        entry = self.entry_for(version)
        return entry.version.station if entry else version.station

    def entry_with(self, version: Version) -> Entry | None:
        """The entry that this log is in."""
        return next(iter(self._entries_with([version])), None)

    def as_corrected(self, version: Version) -> Version:
        """The log itself, or the one that has put its call, its band or its hours right."""
        return self._slips.as_corrected(version)

    def in_doubt_beside(self, version: Version) -> list[Version]:
        """The entered logs that this one may replace, and about which its sender is asked."""
        others = self._known([*version.unlike, *version.alike])
        entered = (other for other in others if self.entry_with(other))
        return [other for other in entered if not self._undoes_a_swap(version, other)]

    def slips_put_right_by(self, version: Version) -> list[Version]:
        """The earlier logs that no longer count because this one has corrected them."""
        return [slip for slip in self._slips_of(version) if self.state(slip) == "corrected"]

    def outcome(self, version: Version) -> tuple[Kind, str]:
        """The kind of answer that a log deserves, and why."""
        if (state := self.state(version)) == "asking":
            return "needs-answer", self.question(version)
        if state != "let in":
            return _NOT_IN[state]
        entry = self.entry_for(version)
        if entry and entry.version.id == version.id:
            if entry.checklog:
                return "checklog", "late" if entry.late else "asked"
            if entry.lacks:
                return "needs-answer", "sent"
            return ("accepted", "") if entry.category else ("needs-answer", "category")
        too_late = entry and self.is_late(version) and not entry.late
        return "checklog", "late" if too_late else "superseded"

    def waiting(self) -> list[Version]:
        """The logs that are held, unanswered, rejected or refused, and that none has followed."""
        let_in: dict[str, list[Version]] = defaultdict(list)
        for version in filter(self.is_let_in, self.versions):
            let_in[version.owner].append(version)
        return [
            version
            for version in self._latest_attempts()
            if self.state(version) in ("held", "asking", "rejected", "refused")
            and not any(_makes_good(later, version) for later in let_in[version.owner])
        ]

    def _latest_attempts(self) -> list[Version]:
        """For each entry, the last log that was sent for it, and the parts that go with that."""
        by_entry: dict[tuple[str, str], list[Version]] = defaultdict(list)
        for version in self.versions:
            if version.door != "committee" and self.state(version) not in _SETTLED_AS_OUT:
                own = by_entry[version.station or version.owner, version.slot]
                not_followed = [v for v in own if version.is_part_with(v) or v.id in version.alike]
                own[:] = [*not_followed, version]
        return [version for own in by_entry.values() for version in own]

    def _play(self) -> bool:
        """Works out all states and entries from the start. Returns whether it found new slips."""
        self.entries: dict[tuple[str, str], Entry] = {}
        self.owners: dict[str, set[str]] = defaultdict(set)
        self.codes: dict[str, set[str]] = defaultdict(set)
        self._states: dict[int, State] = {}
        self._questions: dict[int, Question] = {}
        self._logs: dict[int, list[Version]] = {}
        self._on_entries = OnEntries(
            self._decisions, self.versions, self._slots, self._slips.followed
        )
        known_slips = len(self._slips.corrections)
        self._take_logs_and_addresses()
        note_what_was_given(self.entries, filter(self.is_let_in, self.versions), self._on_logs)
        return len(self._slips.corrections) > known_slips

    def _take_logs_and_addresses(self) -> None:
        """Takes each log in its turn, and between them the committee's changes of an address."""
        new_addresses = {
            station: [d for d in decisions if d.verb == "address" and "mail" in d.args]
            for station, decisions in self._on_entries.by_station.items()
        }
        for version in self.versions:
            pending = new_addresses.get(version.station, [])
            while pending and self._comes_before(pending[0], version):
                self._shut_out_others(version.station, pending.pop(0))
            self._take(version)
        for station, pending in new_addresses.items():
            for decision in pending:
                self._shut_out_others(station, decision)

    def _take(self, version: Version) -> None:
        """Gives one log its state, and lets it in if it may come in."""
        state = self._states[version.id] = self._judge(version)
        if state == "let in":
            self._let_in(version)
        elif state == "corrected" and self._is_under_the_right_call(version):
            self._note_owner(version)

    def _is_under_the_right_call(self, slip: Version) -> bool:
        """Whether a slip was only in the band or the hours, so its sender keeps the station."""
        is_right = self.as_corrected(slip).station == slip.station
        return is_right and slip.state == "usable" and self._is_entitled(slip)

    def _judge(self, version: Version) -> State:
        """The log's state: the first of these that applies."""
        if self._is_withdrawn(version):
            return "withdrawn"
        if self._is_turned_down(version):
            return "turned down"
        if version.id in self._slips.corrections or self._had_a_wrong_date(version):
            return "corrected"
        if self._on_logs.last(version, "admit", "add"):
            return "let in"
        if self._refused_from is not None and version.arrived >= self._refused_from:
            return "refused"
        if version.state == "rejected":
            return "rejected"
        if version.trust == "settled":
            return "let in"
        if "no" in self._on_logs.said(version):
            return "declined"
        return self._hold_ask_or_let_in(version)

    def _hold_ask_or_let_in(self, version: Version) -> State:
        """The state of a usable log that came in time to count, and that nobody has ruled on."""
        question = self._question(version)
        if question != "contest" and not self._is_entitled(version):
            return "held"
        if question and version.trust == "withheld" and not self._on_logs.last(version, "agree"):
            return "held"  # automatic mail is asked nothing
        self._questions[version.id] = question
        return "asking" if question else "let in"

    def _question(self, version: Version) -> Question:
        """What the sender must be asked before the log is let in, or ""."""
        said, earlier = self._on_logs.said(version), self.entry_for(version)
        if version.unsure and "yes" not in said:
            return "contest"
        is_late = self.is_late(version)
        stays_out = is_late and earlier and not earlier.late
        if not (stays_out or said & {"replace", "both"}) and self.in_doubt_beside(version):
            return "unlike" if self._entries_with(self._known(version.unlike)) else "alike"
        if version.category != CHECKLOG or not earlier or is_late:
            return ""
        is_settled = self._on_logs.category(version) or self._on_logs.last(version, "agree")
        return "" if earlier.checklog or is_settled else "withdraw"

    def _undoes_a_swap(self, version: Version, rival: Version) -> bool:
        """Whether a log displaces its rival only because the sender had swapped two bands.

        Both logs have then come again, each in the place of the other's slip, so nothing is asked.
        """
        corrections_of_the_rival = (other for other in self.versions if rival.id in other.same_as)
        return any(self._is_other_half(other, version) for other in corrections_of_the_rival)

    def _is_other_half(self, other: Version, version: Version) -> bool:
        """Whether `other` displaces only what `version` puts right, and both are trusted."""
        displaces_its_slips = bool(other.unlike) and set(other.unlike) <= set(version.same_as)
        one_proven_sender = (
            other.owner == version.owner and other.trust == version.trust == "address"
        )
        return (
            displaces_its_slips
            and one_proven_sender
            and not (self.is_late(other) or self.is_late(version))
            and not self._on_logs.last(other, "withdraw", "answer")
        )

    def _is_entitled(self, version: Version) -> bool:
        """Whether the log's sender may enter this station, or change its entry."""
        if version.trust == "settled" or self._on_logs.last(version, "agree", "admit", "add"):
            return True
        if version.door == "web" and not self._has_the_codes_of_its_slips(version):
            return False
        owners = self.owners[version.station]
        known = version.owner in owners and version.trust in ("address", "first")
        proof = not owners or known or self.has_code(version.station, version.shown)
        return proof and version.trust != "withheld"

    def _has_the_codes_of_its_slips(self, upload: Version) -> bool:
        """Whether an upload shows the receipt code of each other call's entry that it corrects.

        Under another call too, an upload replaces an entry only with its receipt code.
        """
        replaced = (entry.version.station for entry in self._entries_with(self._slips_of(upload)))
        others = set(replaced) - {upload.station}
        return all(self.has_code(station, upload.shown) for station in others)

    def _had_a_wrong_date(self, version: Version) -> bool:
        """Whether the sender has said that its date was wrong.

        Its correction is then in another contest.
        """
        return "date" in self._on_logs.said(version) and not self._on_logs.last(version, "admit")

    def _is_withdrawn(self, version: Version) -> bool:
        last = self._on_logs.last(version, "withdraw", "admit", "add")
        return last is not None and last.verb == "withdraw"

    def _is_turned_down(self, version: Version) -> bool:
        last = self._on_logs.last(version, "refuse", "admit")
        return last is not None and last.verb == "refuse"

    def _let_in(self, version: Version) -> None:
        """Makes the log its station's entry, unless it is late and would replace one on time."""
        late, slips = self.is_late(version), self._slips_of(version)
        self._note_owner(version)
        self.codes[version.station].update(slip.code for slip in slips if self._was_let_in(slip))
        earlier = self.entries.get((version.station, version.slot))
        if late and any(
            entry and not entry.late for entry in (earlier, *self._entries_with(slips))
        ):
            return
        self._slips.note(slips, version)
        self._make_entry(version, earlier, late)

    def _make_entry(self, version: Version, earlier: Entry | None, late: bool) -> None:
        """Puts a new entry in the earlier one's place, with those parts that the log leaves."""
        are_both = version.alike if "replace" not in self._on_logs.said(version) else []
        before = earlier.logs if earlier else []
        kept = [v for v in before if version.is_part_with(v) or v.id in are_both]
        logs = self._logs[version.id] = [*kept, version]
        category = self._on_logs.category(version) or category_of(logs)
        entry = self.entries[version.station, version.slot] = Entry.of(logs, category, late)
        entry.take(self._on_entries.about(version))

    def _note_owner(self, version: Version) -> None:
        self.codes[version.station].add(version.code)
        self.owners[version.station].add(version.owner)

    def _was_let_in(self, slip: Version) -> bool:
        return slip.state == "usable" and self._states[slip.id] != "held"

    def _slips_of(self, version: Version) -> list[Version]:
        """The logs before it that it puts right."""
        is_a_correction = "replace" in self._on_logs.said(version)
        slips = self._known([*version.same_as, *(version.alike if is_a_correction else ())])
        # One that was in doubt for another reason, and never counted, needs no second question.
        slips += [v for v in self._known(version.alike) if self.question(v) not in ("", "alike")]
        if self._on_logs.last(version, "admit"):  # it goes back on its own correction
            slips += [
                v for v in self.versions if version.id in v.same_as and v.station == version.station
            ]
        return [slip for slip in slips if self._turn(slip) < self._turn(version)]

    def _known(self, ids: Iterable[int]) -> list[Version]:
        return [self._by_id[id] for id in ids if id in self._by_id]

    def _entries_with(self, versions: Iterable[Version]) -> list[Entry]:
        """The entries that these logs are in."""
        found = ((v, self.entries.get((v.station, v.slot))) for v in versions)
        return [entry for v, entry in found if entry and any(log.id == v.id for log in entry.logs)]

    def _find_stand_ins(self) -> bool:
        """Where a decision names a correction that is out, the log before it counts again.

        Returns whether it has found further ones.
        """
        named = [id for decision in self._decisions for id in decision.args.get("logs", ())]
        return self._slips.find_stand_ins(named, self.is_let_in)

    def _shut_out_others(self, station: str, new_address: Decision) -> None:
        """Leaves a station to the address that the committee has given for it.

        Whoever else had sent a log for this call has no say any more, not even with a receipt code.
        """
        if own := [entry.version for entry in self.entries_of(station)]:
            self.owners[station] = {address_in(new_address)}
            self.codes[station] = {version.code for version in own}

    def _comes_before(self, decision: Decision, version: Version) -> bool:
        # A mail's arrival is known only to the second, so the decision names what it had seen.
        moment, unseen = self._turn(version)[0], version.id > decision.args.get("after_log", 0)
        return decision.at < moment or (unseen and decision.at.replace(microsecond=0) <= moment)

    def _turn(self, version: Version) -> tuple[datetime, int]:
        """The key by which the logs are put in order: as a rule, their arrival.

        A log that the committee admits takes the place of whatever came before that.
        """
        admitted = self._on_logs.last(version, "admit", "add")
        return max(admitted.at, version.arrived) if admitted else version.arrived, version.id


def _makes_good(later: Version, failed: Version) -> bool:
    """Whether a later log of the same sender is what a rejected attempt was meant to be.

    A failed attempt may have had a mistyped call, or no log to tell which one was meant.
    """
    same_station = not failed.station or edits(failed.station, later.station) <= 2
    same_log = later.slot == failed.slot or not failed.qsos
    return (
        failed.state == "rejected" and later.arrived > failed.arrived and same_station and same_log
    )
