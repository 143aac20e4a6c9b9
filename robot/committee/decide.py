"""Turns a command into a decision, or says why it cannot be one. Nothing is stored here."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from robot.committee.commands import Command
from robot.formats import calls
from robot.formats.model import moment
from robot.formats.when import read_date, read_time
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.entries import read_version
from robot.ledger.ledger import Ledger
from robot.ledger.roster import Standing
from robot.ledger.schedule import PREVIEW
from robot.rules.categories import named_categories
from robot.rules.contest import CHECKLOG
from robot.store import facts
from robot.store.facts import Decision
from robot.text import fold, is_address

Args = dict[str, Any]


class Refused(Exception):
    """`templates/phrases/decisions.j2` has the words for each code."""

    def __init__(self, code: str, **args: object) -> None:
        super().__init__(code)
        self.code, self.details = code, args


class Decider:
    """Reads one command's words from left to right."""

    def __init__(self, ledger: Ledger, dossier: Dossier, command: Command, at: datetime) -> None:
        self._ledger, self._dossier, self._contest = ledger, dossier, dossier.contest
        self._verb, self._words, self._reason = command.verb, list(command.words), command.reason
        self._station, self._at = "", at

    def decision(self, who: str) -> Decision | None:
        """None when the same decision is in force already."""
        read: Callable[[], Args | None] = getattr(self, f"_{self._verb}")
        args = read()
        if self._words and (not self._station or self._verb in ("shift", "sent")):
            raise Refused("form")  # "release it later" must not release
        if args is None or self._repeats(args):
            return None
        return Decision(
            contest=self._contest.id,
            verb=self._verb,
            station=self._station,
            args=args,
            who=who,
            at=self._at,
            reason=" ".join([*self._words, self._reason]).strip(" :-"),
        )

    def _hold(self) -> Args | None:
        return None if self._dossier.held else {}

    def _release(self) -> Args | None:
        dossier, last = self._dossier, self._dossier.last("hold", "release")
        stage = self._ledger.schedule(dossier, self._at).next_checked()
        if now := [fold(word) for word in self._words] in (["NOW"], ["ODMAH"]):
            self._take()
        if dossier.edition("official"):
            return {"stage": ""} if dossier.held else None
        # Results that nobody has previewed go out only if that is plainly meant: after a hold,
        # a release just lifts it, and so does a second member's release.
        just_lifted = (
            last and not last.args.get("stage") and all(e.at <= last.at for e in dossier.editions)
        )
        after_hold = dossier.held or just_lifted
        if after_hold and not now and not dossier.edition(PREVIEW + stage):
            return {"stage": ""} if dossier.held else None
        if self._at < dossier.timetable.closes:
            raise Refused("before_deadline")
        if last and last.args.get("stage") == stage:
            return None
        # A second member answering the same preview must not release the next stage unseen.
        if dossier.edition("unofficial") and not now and not dossier.edition(PREVIEW + stage):
            raise Refused("no_preview_yet")
        return {"stage": stage}

    def _extend(self) -> Args | None:
        if self._dossier.edition(*CHECKED):
            raise Refused("results_out")
        days = read_date(self._take(), None)
        clock = read_time(self._take()) if self._words else 23 * 60 + 59
        if len(days) != 1 or clock is None:
            raise Refused("form")
        day: date = moment(days[0]).date()
        last_minute = datetime.combine(day, time(*divmod(clock, 60)), self._contest.zone)
        closes = last_minute.astimezone(UTC) + timedelta(minutes=1)
        if closes < self._dossier.timetable.closes:
            raise Refused("earlier_deadline")
        return None if closes == self._dossier.timetable.closes else {"closes": closes.isoformat()}

    def _category(self) -> Args | None:
        standing = self._standing()
        for count in range(1, min(3, len(self._words)) + 1):
            named = named_categories(self._contest, " ".join(self._words[:count]))
            if len(named) == 1:
                del self._words[:count]
                break
        else:
            raise Refused("unknown_category", known=list(self._contest.categories))
        if named[0] != CHECKLOG and self._contest.slot(named[0]) != standing.version.slot:
            raise Refused("other_log", category=named[0])
        if standing.late:
            raise Refused("late_log", call=standing.version.call)
        same = standing.category == named[0]
        return None if same else {"slot": standing.version.slot, "category": named[0]}

    def _checklog(self) -> Args | None:
        standing = self._standing()
        return None if standing.category == CHECKLOG else {"slot": standing.version.slot}

    def _admit(self) -> Args | None:
        roster, slot = self._dossier.roster, self._call()
        own = [
            version
            for version in self._dossier.versions
            if version.station == self._station
            and slot in (None, version.slot)
            and "no_qsos" not in version.problems
            and facts.log_data(self._ledger.store, version.id)
        ]
        if self._words and self._words[0].isdecimal():
            number = self._number()
            own = [version for version in own if version.id == number]
        if not own:
            raise Refused("nothing_to_admit", call=self._station)
        entered = {s.version.id for s in roster.entries.values() if not s.late}
        own.sort(key=lambda version: (version.arrived, version.id))
        usable = [version for version in own if version.state != "rejected"] or own
        latest = {(version.slot, version.sender): version for version in usable}
        last_in = {v.slot: v.arrived for v in own if v.id in entered}
        waiting = [
            version
            for version in latest.values()
            if version.id not in entered
            and version.arrived >= last_in.get(version.slot, version.arrived)
        ]
        # A rejected log takes an entry's place only if it is named by its number.
        if len(waiting) > 1 or (
            not waiting and own[-1].id not in entered and own[-1].state == "rejected"
        ):
            raise Refused(
                "which_log", call=self._station, numbers=[v.id for v in waiting or own[-1:]]
            )
        return {"version": waiting[0].id} if waiting else None

    def _disqualify(self) -> Args | None:
        one_log = "_" in "".join(self._words[:1])
        standing = self._standing()
        if standing.disqualified:
            return None
        if not self._words and not self._reason:
            raise Refused("form")
        return {"slot": standing.version.slot} if one_log else {}

    def _credit(self) -> Args:
        standing = self._standing()
        return {"version": standing.version.id, "line": self._line(standing)}

    _void = _credit

    def _shift(self) -> Args:
        standing, word = self._standing(), self._take().replace("−", "-").replace("–", "-")
        if not re.fullmatch(r"[+-]?[0-9]{1,7}", word):
            raise Refused("form")
        if self._words and fold(self._words[0]).startswith("MIN"):
            self._take()
        return {"version": standing.version.id, "minutes": int(word)}

    def _sent(self) -> Args:
        standing, name = self._standing(), fold(self._take())
        field = next((f for f in self._contest.layout().fields if fold(f.name) == name), None)
        if field is None:
            raise Refused("unknown_field", known=self._contest.field_names)
        if not (value := field.mend(self._take().upper())):
            raise Refused("illegal_value", field=field.name)
        line = self._line(standing) if self._words else None
        if line is None and field.kind == "serial" and value.isdigit():
            raise Refused("form")  # one serial for every line cannot be meant
        return {"version": standing.version.id, "field": field.name, "value": value, "line": line}

    def _name(self) -> Args | None:
        standing, name = self._standing(), self._rest()[:120]
        return None if standing.name == name else {"name": name}

    def _address(self) -> Args | None:
        standing = self._standing()
        if not self._words or "@" not in self._words[0]:
            postal = self._rest()
            return None if standing.address == postal else {"postal": postal}
        mail = typed_address(self._take())
        self._words = [word for word in self._words if not word.startswith("<mailto:")]
        only = standing.recipient == mail and self._dossier.roster.owners[self._station] == {mail}
        return None if only else {"mail": mail}

    def _resolve(self) -> Args | None:
        number = self._number()
        appeal = next((a for a in self._dossier.appeals if a.number == number), None)
        if appeal is None:
            raise Refused("unknown_appeal", known=[a.number for a in self._dossier.open_appeals])
        if not self._words and not self._reason:
            raise Refused("form")
        self._station = appeal.station
        return {"appeal": number} if appeal in self._dossier.open_appeals else None

    def _undo(self) -> Args | None:
        every = self._dossier.all_decisions
        # What an entrant settled by a reply is undone only by its number.
        last = next((d.id for d in reversed(every) if d.verb not in ("answer", "agree")), 0)
        number = self._number() if self._words else last
        decision = next((d for d in every if d.id == number), None)
        if decision is None:
            raise Refused("unknown_decision")
        if decision not in self._dossier.decisions:
            return None
        published = self._dossier.edition(*CHECKED)
        if decision.verb in ("extend", "release") and published and published.at >= decision.at:
            raise Refused("results_out")
        return {"number": number}

    def _repeats(self, args: Args) -> bool:
        """For the verbs whose effect cannot be read off the roster."""
        if self._verb not in ("credit", "void", "shift", "sent"):
            return False
        kin = ("credit", "void") if self._verb in ("credit", "void") else (self._verb,)
        about = [(key, args.get(key)) for key in ("version", "line", "field")]
        for earlier in reversed(self._dossier.decisions):
            if earlier.verb in kin and all(earlier.args.get(key) == value for key, value in about):
                return (earlier.verb, earlier.args) == (self._verb, args)
        return False

    def _take(self) -> str:
        if not self._words:
            raise Refused("form")
        return self._words.pop(0).rstrip(",:;")

    def _rest(self) -> str:
        text, self._words = " ".join([self._take(), *self._words]).strip('"'), []
        return text

    def _number(self) -> int:
        word = self._take().lstrip("#").rstrip(".")
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise Refused("form")
        return int(word)

    def _call(self) -> str | None:
        """Takes CALL, or CALL_D for a separate log. Returns the slot, if one was named."""
        call, _, slot = calls.spell(self._take().rstrip(".")).partition("_")
        self._station = calls.station(call)
        if not any(version.station == self._station for version in self._dossier.versions):
            known = sorted({version.station for version in self._dossier.versions})
            raise Refused("unknown_call", call=call, near=_nearest(self._station, known))
        codes = {fold(code).replace(" ", "-"): code for code in self._contest.categories}
        if slot and slot not in codes:
            raise Refused("unknown_category", known=list(self._contest.categories))
        return self._contest.slot(codes[slot]) if slot else None

    def _standing(self) -> Standing:
        slot = self._call()
        own = {k[1]: s for k, s in self._dossier.roster.entries.items() if k[0] == self._station}
        if slot is None:
            slot = min(own, default="")
        if slot not in own:
            raise Refused("no_entry", call=self._station)
        return own[slot]

    def _line(self, standing: Standing) -> int:
        number = self._number()
        log = read_version(self._ledger.store, self._contest.reader(), standing.version)
        if all(qso.line != number for qso in log.qsos):
            first, last = log.qsos[0].line, log.qsos[-1].line
            raise Refused("unknown_line", call=log.call, line=number, first=first, last=last)
        return number


def typed_address(word: str) -> str:
    """Outlook turns a typed address into name@example.org<mailto:name@example.org>."""
    address = word.lstrip("<").partition("<")[0].rstrip(">.,").lower()
    if not is_address(address):
        raise Refused("form")
    return address


def _nearest(call: str, known: list[str]) -> str:
    import difflib

    return next(iter(difflib.get_close_matches(call, known, 1)), "")
