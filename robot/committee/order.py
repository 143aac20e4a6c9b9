"""What a verb works with: one command, read from left to right, and what comes of it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from robot.formats.files.contents import Contents
from robot.formats.log.model import NO_TIME, Log
from robot.ledger.corrections import EntryLog
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.ledger.ledger import Ledger
from robot.mail.compose import Attachment
from robot.publish.post import Post
from robot.rules.contest import Contest
from robot.store.facts import Decision
from robot.store.messages import Message
from robot.terms import calls
from robot.terms.dates import DAY, read_time
from robot.text.outside import is_address
from robot.text.scripts import fold

#   reason  Words that were left over were taken for a reason.
#   calls   They may be more calls.
#   time    A QSO was found by its time.
#   change  A release that may only be meant to lift a hold accepts a change.
#   whose   The last decision, which a bare `undo` takes back, is somebody else's.
#   reply   It has files or another address in it, or another member has answered already.
Guess = Literal["reason", "calls", "time", "change", "whose", "reply"]


class Refused(Exception):
    """A command cannot be carried out. `templates/phrases/decisions.j2` words each code."""

    def __init__(self, code: str, **args: object) -> None:
        super().__init__(code)
        self.code, self.details = code, args


class Outgoing(NamedTuple):
    """A member's reply to a message, as a preview shows it."""

    message: Message
    text: str
    files: list[Attachment]
    answered_by: list[str]  # the other members who have answered it


class Verb(NamedTuple):
    """One of the committee's verbs: its documented form, its Serbian name and what it does."""

    form: str
    serbian: str
    carry: Callable[["Order"], None]  # one that asks for nothing means "already so"
    # What tells the command line which contest is meant.
    about: Literal["robot", "calendar", "station", "log", "appeal", "message", "decision"]
    moves_scores: bool = False


@dataclass
class Arguments:
    """The words after a verb, which are taken from left to right."""

    verb: str
    words: list[str]
    reason: str
    _: KW_ONLY
    # The QSO or the log that a number in the command stood for. After a restore the command is
    # read again, and goes by this, since numbers may have moved.
    names: str = ""
    guesses: set[Guess] = field(default_factory=set)
    qsos: list[str] = field(default_factory=list)  # the lines that it is about

    def end(self) -> None:
        """Refuses the command if a word is left: "release it later" must not release."""
        if self.words:
            raise Refused("form")

    def need_reason(self) -> None:
        """Refuses the command if neither a word nor a reason is left."""
        if not self.words and not self.reason:
            raise Refused("form")

    def word(self) -> str:
        """Takes the next word."""
        if not self.words:
            raise Refused("form")
        return self.words.pop(0).rstrip(",:;")

    def rest(self) -> str:
        """Takes all the words that are left, of which there must be one."""
        text, self.words = " ".join([self.word(), *self.words]).strip('"'), []
        return text

    def take_text(self) -> str:
        """Takes the words that are left and the reason, with their lines and paragraphs."""
        text = " ".join([*self.words, self.reason]).strip().lstrip(":- \n")
        self.words, self.reason = [], ""
        return text

    def whole_number(self) -> int:
        word = self.word().lstrip("#").rstrip(".")
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise Refused("form")
        return int(word)

    def entry_named(self, contest: Contest, known: set[str]) -> tuple[str, str | None]:
        """Takes CALL or CALL_D. Returns one of the known stations, and the slot if one is named."""
        call, _, slot = calls.spell(self.word().rstrip(".")).partition("_")
        if (station := calls.station(call)) not in known:
            raise Refused("unknown_call", call=call, near=_nearest(station, sorted(known)))
        codes = {fold(code).replace(" ", "-"): code for code in contest.categories}
        if slot and slot not in codes:
            raise Refused("unknown_category", known=list(contest.categories))
        return station, contest.slot(codes[slot]) if slot else None

    def line(self, log: Log) -> int:
        """Takes a QSO's line number, or else its time."""
        if self.names:
            number = self._line_named(log, self.word())
        elif ":" in "".join(self.words[:1]).rstrip(":"):
            number = self._line_at(log, self.word())
        else:
            may_be_a_time = "".join(self.words[:1])
            number = self.whole_number()
            if all(qso.line != number for qso in log.qsos):
                if len(may_be_a_time) != 4 or not _lines_at(log, may_be_a_time):
                    span = {"first": log.qsos[0].line, "last": log.qsos[-1].line}
                    raise Refused("unknown_line", call=log.call, line=number, **span)
                number = self._line_at(log, may_be_a_time)
        self.qsos.append(log.text(number))
        self.names = _qso_names(log)[number]
        return number

    def _line_named(self, log: Log, word: str) -> int:
        """The line of the QSO that the command named when it was first carried out.

        After a restore the entry may lack an upload, and so have other lines.
        """
        for line, name in _qso_names(log).items():
            if name == self.names:
                return line
        raise Refused("no_qso", call=log.call, time=word, lines=[])

    def _line_at(self, log: Log, time: str) -> int:
        found = _lines_at(log, time)
        if len(found) != 1:
            raise Refused("which_qso" if found else "no_qso", call=log.call, time=time, lines=found)
        self.guesses.add("time")
        return found[0]


@dataclass
class Order(Arguments):
    """One command in the hands of its verb, with the contest that it is about.

    A verb stores nothing itself. It asks for decisions and errands, or refuses. An errand is
    something to be done that is no decision, such as sending a letter again.
    """

    who: str
    at: datetime
    attached: Contents
    dossier: Dossier
    ledger: Ledger
    post: Post
    number: int  # that the first decision will have
    about_mail: int | None = None  # the entrant's mail that the member is answering about
    station: str = ""
    decisions: list[Decision] = field(default_factory=list)
    errands: list[Callable[[], object]] = field(default_factory=list)
    replies: list[Outgoing] = field(default_factory=list)

    def decide(self, **args: Any) -> Decision:
        """Asks for a decision. The words that are left over become its reason."""
        if self.words:
            known = {version.station for version in self.dossier.versions}
            named = {calls.station(calls.spell(word.strip(",."))) for word in self.words[:2]}
            self.guesses.add("calls" if self.station and named & known else "reason")
        decision = Decision(
            id=self.number + len(self.decisions),
            contest=self.dossier.contest.id,
            verb=self.verb,
            station=self.station,
            args=args,
            who=self.who,
            at=self.at,
            reason=" ".join([*self.words, self.reason]).strip(" :-"),
        )
        self.decisions.append(decision)
        return decision

    def call(self) -> str | None:
        """Takes CALL, or CALL_D for a separate log. Returns the slot, if one was named."""
        known = {version.station for version in self.dossier.versions}
        self.station, slot = self.entry_named(self.dossier.contest, known)
        return slot

    def entries(self) -> list[Entry]:
        """Takes CALL, for all the station's entries, or CALL_D for one."""
        slot, entries = self.call(), self.dossier.roster.entries
        own = [s for key, s in entries.items() if key[0] == self.station and slot in (None, key[1])]
        if not own:
            raise Refused("no_entry", call=self.station)
        return sorted(own, key=lambda entry: entry.version.slot)

    def entry(self) -> Entry:
        """Takes a call, and returns the one entry that it names."""
        return self.one_of(self.entries())

    def one_of(self, entries: list[Entry]) -> Entry:
        """The entry that is meant. The main one needs no naming, but one of several bands does."""
        if entries[1:] and entries[0].version.slot:
            known = self.dossier.contest.categories
            codes = (s.category if s.category in known else s.version.slot for s in entries)
            names = [calls.entry_name(self.station, code) for code in codes]
            raise Refused("which_entry", call=self.station, names=names)
        return entries[0]

    def decide_about(self, entries: list[Entry], **args: Any) -> None:
        """Asks for a decision that names the entries' logs, and so follows any correction."""
        self.decide(**args, logs=[version.id for entry in entries for version in entry.logs])

    def read(self, entry: Entry) -> EntryLog:
        return EntryLog(self.ledger.store, self.dossier.contest, entry.logs)


def _qso_names(log: Log) -> dict[int, str]:
    """A lasting name for each line: its time and call, and how often those stood there before."""
    names, seen = {}, Counter[tuple[int, str]]()
    for qso in log.qsos:
        names[qso.line] = f"{qso.minute} {qso.call} {seen[qso.minute, qso.call]}"
        seen[qso.minute, qso.call] += 1
    return names


def _lines_at(log: Log, time: str) -> list[int]:
    minute = read_time(time)
    return [qso.line for qso in log.qsos if qso.minute != NO_TIME and qso.minute % DAY == minute]


def typed_address(word: str) -> str:
    """The mail address in a word. Outlook adds <mailto:name@example.org> to a typed one."""
    address = word.lstrip("<").partition("<")[0].rstrip(">.,").lower()
    if not is_address(address):
        raise Refused("form")
    return address


def _nearest(call: str, known: list[str]) -> str:
    import difflib

    return next(iter(difflib.get_close_matches(call, known, 1)), "")
