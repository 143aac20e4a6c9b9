"""Made-up contests with every fault that only all the logs together can show."""

import random
import string
from collections import Counter
from dataclasses import dataclass, field

from msgspec import structs

from robot.demo.simulate import Contact, log_text, simulate
from robot.rules.contest import Contest
from robot.scoring.consensus.model import CALL
from tests.harness.logs import contest, results_of

CONTESTS = (
    "beogradski-pobednik-2018",
    "scwc-2013-1",
    "smederevo-75-2025",
    "sumadija-kup-2015",
    "yu70hfg-jubilej-2020",
    "tesla-memorial-2023",
)
ABSENT, MISCOPIED, UNIQUES = 0.3, 0.03, 0.01  # of the stations, and of the lines
MOVERS, RECOUNTS, SLIPS, CLOCKS = 0.1, 0.15, 0.15, 0.1  # of the stations
WITNESSES = 5
IN_ORDER = "miscopied serial that is still in order"
DECIDING = {"contradicted": "void", "senders_slips": "forgive", "clocks": "correct"}


def checking(rules, **keys):
    """The contest with other keys in [checking]."""
    changed = structs.replace(rules.rules, checking=structs.replace(rules.rules.checking, **keys))
    return Contest(rules.id, changed, rules.path, rules.text, rules.files)


@dataclass
class Count:
    planted: Counter = field(default_factory=Counter)  # by kind, where enough logs bear witness
    found: Counter = field(default_factory=Counter)
    good: int = 0
    wrongly_voided: int = 0
    false_clocks: int = 0


class Running:
    """Most stations' clocks differ by a minute, as real ones do."""

    def __init__(self, name, seed):
        self.rules, self.rng = contest(name), random.Random(f"{name} {seed}")
        rng, fields = self.rng, self.rules.rules.exchange
        self.serial = self.rules.field_of("serial")
        self.steady = [n for n, f in enumerate(fields) if f.type not in ("report", "serial")]
        self.steady = self.steady or [n for n, f in enumerate(fields) if f.values]
        self.all = simulate(self.rules, rng.randint(12, 45), rng.uniform(0.3, 0.9), rng)
        self.senders = [operator for operator in self.all if rng.random() > ABSENT]
        self.absent = [operator for operator in self.all if operator not in self.senders]
        self.copies = {operator.call: [] for operator in self.all}  # who logged it, and the line
        for operator in self.senders:
            for contact in operator.contacts:
                self.copies[contact.call].append((operator, contact))
        self.miscopies, self.slips, self.clocks, self.spoilt = [], [], {}, set()
        self.recounted = set()
        moved = [o.call for o in self.all if rng.random() < MOVERS and self._move(o)]
        for operator in (o for o in self.absent if rng.random() < RECOUNTS):
            self._recount(operator)
        for operator in self.senders:
            self._miscopy(operator, moved)
        for operator in self.senders:
            if rng.random() < SLIPS and len(operator.contacts) > WITNESSES:
                self._slip(operator, operator.call in moved)
            self._add_uniques(operator)
            self._set_the_clock(operator)

    def _other(self, index, value):
        """A legal value, and for a locator or a number one that differs in a single character."""
        rng, legal = self.rng, self.rules.layout().fields[index]
        for _ in range(200):
            place = rng.randrange(len(value))
            letters = string.digits if value[place].isdigit() else string.ascii_uppercase
            other = value[:place] + rng.choice(letters) + value[place + 1 :]
            if legal.values[other] not in (None, "0", legal.values[value]):
                return other
        return None

    def _fixed_field(self, operator):
        return next((index for index in self.steady if index in operator.fixed), None)

    def _move(self, operator):
        index = self._fixed_field(operator)
        if (
            index is None
            or not operator.contacts
            or not (new := self._other(index, operator.fixed[index]))
        ):
            return False
        since = self.rng.choice(operator.contacts).minute
        for contact in operator.contacts:
            contact.sent[index] = new if contact.minute > since else contact.sent[index]
        for _, contact in self.copies[operator.call]:
            contact.received[index] = new if contact.minute > since else contact.received[index]
        return True

    def _recount(self, operator):
        """It begins anew in each period or at some time, or its count falls back."""
        if self.serial in operator.fixed or not operator.contacts:
            return
        rng, sent, number = self.rng, {}, 0
        how, when = rng.choice(("period", "anew", "back")), rng.choice(operator.contacts)
        for before, contact in zip([None, *operator.contacts], operator.contacts, strict=False):
            periods = {self.rules.period_at(own.minute) for own in (before or contact, contact)}
            if how == "period":
                number = 0 if len(periods) > 1 else number
            elif contact is when:
                number = 0 if how == "anew" else max(0, number - rng.randint(2, 10))
            sent[contact.sent[self.serial]] = number = number + 1
        for _, contact in self.copies[operator.call]:
            contact.received[self.serial] = f"{sent[contact.received[self.serial]]:03}"
        self.recounted.add(operator.call)

    def _miscopy(self, operator, moved):
        rng, absent = self.rng, {other.call: other for other in self.absent}
        for contact in (contact for contact in operator.contacts if rng.random() < MISCOPIED):
            call, index = contact.call, rng.choice([CALL, *range(1, len(contact.received))])
            if index == CALL:
                place = rng.randrange(3, len(call))
                letter = rng.choice(string.ascii_uppercase.replace(call[place], ""))
                contact.call, kind = call[:place] + letter + call[place + 1 :], "call"
            elif other := self._other(index, contact.received[index]):
                kind = "serial" if contact.received[index].isdigit() else "steady value"
                contact.received[index] = other
            else:
                continue
            self.spoilt.add(id(contact))
            if call in absent and call not in (self.recounted if kind == "serial" else moved):
                self.miscopies.append((f"miscopied {kind}", operator, contact, call))

    def _slip(self, operator, has_moved):
        rng, index, contacts = self.rng, self._fixed_field(operator), operator.contacts
        is_counted = self.serial is not None and self.serial not in operator.fixed
        kinds = ["call", *["shift", "serial"] * is_counted]
        if index is not None and not has_moved:  # EDI has the own locator only once
            kinds += ["value"] if self.rules.rules.format == "edi" else ["value", "late value"]
        kind = rng.choice(kinds)
        lines = contacts if kind in ("call", "value") else contacts[rng.randrange(len(contacts)) :]
        lines = lines[:1] if kind == "serial" else lines
        if kind == "call":
            operator.call = operator.call[:-1] + ("Q" if operator.call[-1] != "Q" else "X")
        elif kind == "serial":
            lines[0].sent[self.serial] = self._other(self.serial, lines[0].sent[self.serial])
        elif kind == "shift":
            by = rng.choice((1, 2, 10))
            for contact in lines:
                contact.sent[self.serial] = f"{int(contact.sent[self.serial]) + by:03}"
        elif wrong := self._other(index, operator.fixed[index]):
            operator.fixed[index] = wrong
            for contact in lines:
                contact.sent[index] = wrong
        else:
            return
        self.spoilt |= set(map(id, lines))
        self.slips.append((f"sender's {kind}", operator, lines))

    def _add_uniques(self, operator):
        """Real stations with one QSO. Half of them have a call much like a busy station's."""
        rng = self.rng
        for model in [contact for contact in operator.contacts if rng.random() < UNIQUES]:
            suffix = "".join(rng.choices(string.ascii_uppercase, k=rng.choice((1, 3))))
            like, received = rng.choice(self.all), [*model.received]
            call = like.call[: -len(suffix)] + suffix
            for index in range(1, len(received)):
                # It may well be from the same county, but hardly in the same small square.
                own, kind = like.fixed.get(index), self.rules.rules.exchange[index].type
                own = self._other(index, own) if own and kind == "locator" else own
                received[index] = f"{rng.randint(1, 9):03}" if index == self.serial else own
            if all(call != other.call for other in self.all) and call not in self.copies:
                unique = Contact(model.minute, model.khz, model.mode, [*model.sent], call, received)
                operator.contacts.insert(operator.contacts.index(model), unique)

    def _set_the_clock(self, operator):
        rng = self.rng
        fast, noise = rng.choice((-1, 0, 0, 0, 1)), (0, 0, 0, 1)
        if rng.random() < CLOCKS:
            fast = rng.choice((-1, 1)) * rng.choice((4, 5, 7, 10, 15, 30, 60, 60, 60, 120))
            self.clocks[operator.call] = fast
        for contact in operator.contacts:
            contact.minute += fast + rng.choice(noise)

    def _is_out_of_order(self, operator, contact, call):
        """Whether two other logs speak against its serial, by more than the clocks' own scatter."""

        def seen(who, line):
            return line.minute - self.clocks.get(who.call, 0), int(line.received[self.serial])

        minute, serial = seen(operator, contact)
        others = [(who, *seen(who, line)) for who, line in self.copies[call] if who is not operator]
        against = {
            who.call
            for who, at, n in others
            if abs(at - minute) > 2 and (at - minute) * (n - serial) < 0
        }
        return len(against) >= 2

    def count(self, count):
        texts = [log_text(self.rules, operator) for operator in self.senders]
        plain, decided = (
            results_of(checking(self.rules, **keys), *texts).checked
            for keys in (dict.fromkeys(DECIDING, "flag"), DECIDING)
        )
        q, consensus = decided.qsos, decided.consensus
        numbers = {entry.station: number for number, entry in enumerate(q.entries)}
        row = {}
        for operator in self.senders:
            own = q.rows_of(numbers[operator.call])
            rows = (own.start + q.line[own].argsort()).tolist()
            row |= dict(zip(map(id, operator.contacts), rows, strict=True))
        able = {entry.station for entry in q.entries if not (entry.refused or entry.swapped)}

        def note(kind, witnesses, is_found):
            if len(witnesses & able) >= WITNESSES:
                count.planted[kind] += 1
                count.found[kind] += bool(is_found)

        for kind, operator, contact, call in self.miscopies:
            witnesses = {other.call for other, _ in self.copies[call]}
            if kind == "miscopied serial" and not self._is_out_of_order(operator, contact, call):
                kind = IN_ORDER
            if operator.call in able:
                note(kind, witnesses, row[id(contact)] in consensus.contradicted)
        for kind, operator, lines in self.slips:
            is_found = any(slip.entry == numbers[operator.call] for slip in consensus.slips)
            # One mistyped serial is shown by the partner's log, and by the series around it.
            around = operator.contacts if kind == "sender's serial" else lines
            if operator.call in able and {contact.call for contact in lines} & able:
                note(kind, {contact.call for contact in around}, is_found)
        for operator in self.senders:
            clock, fast = (
                consensus.clocks.get(numbers[operator.call]),
                self.clocks.get(operator.call),
            )
            count.false_clocks += bool(clock and not fast and abs(clock.minutes) > 2)
            if fast:
                kind = "clock off by hours" if abs(fast) >= 60 else "clock off by minutes"
                witnesses = {contact.call for contact in operator.contacts}
                note(kind, witnesses, clock and abs(clock.minutes - fast) <= 1)
        good = [own for contact, own in row.items() if contact not in self.spoilt]
        lost = plain.counted.scores & ~decided.counted.scores & (decided.counted.repeats == 0)
        lost &= decided.counted.verdict != q.word("too_few_logs")  # which true times may show
        count.good += len(good)
        count.wrongly_voided += sum(own in consensus.contradicted or lost[own] for own in good)


def count_over(seeds, names=CONTESTS):
    count = Count()
    for name in names:
        for seed in seeds:
            Running(name, seed).count(count)
    return count
