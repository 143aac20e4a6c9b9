"""The committee's commands for a folder of logs. With no ledger, they act on the entries."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from robot.basics.errors import RobotError
from robot.committee.commands import command
from robot.committee.order import Arguments, Refused
from robot.committee.verbs.entry import take_category, take_group
from robot.committee.verbs.lines import take_minutes, take_sent
from robot.formats.files.decode import decode
from robot.formats.log.model import NO_TIME
from robot.ledger.corrections import correct_sent
from robot.publish.words import Words
from robot.rules.contest import CHECKLOG, Contest
from robot.scoring.model import Entry
from robot.terms import calls
from robot.text.outside import one_line

# The first kind holds for all the entries of a station, and the second needs one entry named.
_OF_A_STATION = ("admit", "withdraw", "unrank", "disqualify", "assign", "name")
_OF_AN_ENTRY = ("category", "checklog", "credit", "void", "shift", "sent", "forgive")
_UNTOLD = ("admit", "withdraw", "name")  # the entrant's report names every other decision


class CommandFile:
    """A file with one command in each line. All of them are carried out, or none."""

    def __init__(self, path: Path, contest: Contest, words: Words, language: str) -> None:
        self._path, self._contest, self._words, self._language = path, contest, words, language
        try:
            self._lines = decode(path.read_bytes()).split("\n")
        except OSError as error:
            raise RobotError(f"{path} cannot be read: {error.strerror}.") from None
        self._entries: list[Entry] = []
        self._withdrawn: set[Entry] = set()
        self.decisions: dict[Entry, list[dict[str, Any]]] = defaultdict(list)  # for the reports

    def carry_out(self, entries: list[Entry]) -> list[Entry]:
        """Applies the commands to the entries, and returns those that are not withdrawn."""
        self._entries, refusals = entries, []
        for number, line in enumerate(map(str.strip, self._lines), 1):
            try:
                if line and not line.startswith("#"):
                    given = command([line])
                    self._obey(Arguments(given.verb, given.words, given.reason))
            except Refused as refused:
                about = refused.code, refused.details, self._contest
                why = self._words.phrase("refusal", self._language, *about)
                refusals.append(f"{number}: {one_line(line, 80)}: {why}")
        if refusals:
            lines = "".join(f"\n{refusal}" for refusal in refusals)
            raise RobotError(f"Correct these lines of {self._path} and score again:{lines}")
        # Last, since a QSO is named by its time as it was sent.
        for entry in (entry for entry in entries if entry.shifted):
            for qso in entry.log.qsos:
                qso.minute += 0 if qso.minute == NO_TIME else entry.shifted
        return [entry for entry in entries if entry not in self._withdrawn]

    def _obey(self, order: Arguments) -> None:
        if order.verb not in (*_OF_A_STATION, *_OF_AN_ENTRY):
            raise Refused("not_in_a_folder", known=[*_OF_A_STATION, *_OF_AN_ENTRY])
        station, slot = order.entry_named(self._contest, {e.station for e in self._entries})
        own = [e for e in self._entries if e.station == station and slot in (None, e.slot)]
        own = sorted((e for e in own if e not in self._withdrawn), key=lambda entry: entry.slot)
        if not own:
            raise Refused("no_entry", call=station)
        if order.verb in _OF_A_STATION:
            args = self._about_a_station(order, own)
        else:
            own, args = self._about_an_entry(order, own)
        order.end()
        for entry in own if order.verb not in _UNTOLD else ():
            told = {"verb": order.verb, "station": station, "reason": order.reason, "args": args}
            self.decisions[entry].append(told)

    def _about_a_station(self, order: Arguments, entries: list[Entry]) -> dict[str, Any]:
        kind, name = take_group(order) if order.verb == "assign" else ("", "")
        name = order.rest()[:120] if order.verb == "name" else name
        for entry in entries:
            match order.verb:
                case "admit":
                    entry.is_admitted = True
                case "withdraw":
                    self._withdrawn.add(entry)
                case "unrank":
                    entry.unranked = True
                case "disqualify":
                    order.need_reason()
                    entry.disqualified = True
                case "assign":
                    entry.assigned[kind] = name
                case "name":
                    entry.log.name = name
        return {"kind": kind, "to": name}

    def _about_an_entry(
        self, order: Arguments, entries: list[Entry]
    ) -> tuple[list[Entry], dict[str, Any]]:
        contest, args = self._contest, dict[str, Any]()
        if order.verb == "category":
            args["category"] = code = take_category(order, contest)
            entries = [e for e in entries if code == CHECKLOG or e.slot == contest.slot(code)]
            if not entries:
                raise Refused("other_log", category=code)
        entry = _one_of(entries)
        match order.verb:
            case "category" | "checklog":
                _put_into(entry, args.get("category", CHECKLOG))
            case "credit" | "void":
                args["line"] = line = order.line(entry.log)
                entry.rulings[line] = "credit" if order.verb == "credit" else "void"
            case "shift":
                args["minutes"] = entry.shifted = take_minutes(order)
            case "sent":
                field, value, only_line = take_sent(order, contest, self._words, entry.log)
                correct_sent(contest, entry.log, contest.field_index(field.name), value, only_line)
                args = {"field": field.name, "value": value, "line": only_line}
            case "forgive":
                entry.forgiven = True
        return [entry], args


def _one_of(entries: list[Entry]) -> Entry:
    """The entry that is meant. The main one needs no naming, but one of several bands does."""
    if entries[1:] and entries[0].slot:
        names = [calls.entry_name(e.station, e.category or e.slot) for e in entries]
        raise Refused("which_entry", call=entries[0].station, names=names)
    return entries[0]


def _put_into(entry: Entry, category: str) -> None:
    entry.checklog, entry.category = category == CHECKLOG, "" if category == CHECKLOG else category
    entry.log.problems = [p for p in entry.log.problems if not p.code.startswith("category_")]
