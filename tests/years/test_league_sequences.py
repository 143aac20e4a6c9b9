"""A league and a VHF contest at once, through seeded random events, against invariants.

`make faults` runs the long form.
"""

import os
import random
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest

from robot.committee.carry_out import carry_out
from robot.committee.commands import command
from robot.committee.verbs import VERBS
from robot.formats.files.contents import Contents, File
from robot.ledger.dossier import CHECKED
from robot.ledger.moves import checked
from robot.ledger.new_rules import are_results_out
from robot.ledger.roster import Roster
from robot.store import letters as outbox
from tests.harness import league
from tests.harness.club import Club, address, to_entrants
from tests.harness.imap import dovecot_account
from tests.harness.league import BANDS, CALLS, ROUNDS, band_log, logbook, round_log
from tests.harness.logs import CHAIR, mail
from tests.harness.smtp import SmtpServer

IN_FULL = os.environ.get("LOGROBOT_FAULTS") == "full"
SEEDS, STEPS = (range(100), 60) if IN_FULL else (range(6), 40)
PEOPLE = CALLS[:2]  # few, so that their events meet
COMMANDS = {
    "status": "status",
    "hold": "hold",
    "resume": "resume",
    "release": "release",
    "extend": "extend 2024-03-15",
    "category": "category {entry} {category}",
    "checklog": "checklog {entry}",
    "admit": "admit {entry}",
    "refuse": "refuse {entry}",
    "reply": "reply {address} We have read it.",
    "help": "help",
    "add": "add {address}",
    "withdraw": "withdraw {entry}",
    "unrank": "unrank {call}",
    "disqualify": "disqualify {call} because of splatter",
    "credit": "credit {entry} {line}",
    "void": "void {entry} {line}",
    "shift": "shift {entry} 0",
    "sent": "sent {entry} report 599 {line}",
    "forgive": "forgive {entry}",
    "assign": "assign {call} club Alpha",
    "name": "name {call} N{line}",
    "address": "address {call} Main Street {line}",
    "appeal": "appeal {call}",
    "resolve": "resolve 1 Rejected.",
    "announce": "announce Prizes in June.",
    "undo": "undo",
    "resend": "resend all",
    "retry": "retry",
    "new-keys": "new-keys",
}
OFTEN = ["void", "void", "credit", "disqualify", "checklog", "admit"]


@dataclass
class Sent:
    """The last file that somebody sent of one round or band."""

    arrived: datetime
    is_right: bool


class Season:
    """The club's side is kept apart from the robot's: what it mailed and decided."""

    def __init__(self, stack, dovecot, folder, seed):
        self.stack, self.dovecot, self.folder, self.dice = (
            stack,
            dovecot,
            folder,
            random.Random(seed),
        )
        self.rules = {
            "round1": {"days": self.dice.choice([3, 10])},
            "round2": {},
            "vhf": {"separate": seed % 2 == 0},
        }
        self.is_file_late = self.dice.random() < 0.25
        for name in ("round1", "vhf", *["round2"] * (not self.is_file_late)):
            self.write(name)
        self.club = self.open_club(folder)
        self.mailed, self.unfound, self.questions, self.heard = [], [], [], []
        self.last = {}  # by contest, person and band
        self.ruled = {}  # by decision: the QSO that the committee saw
        self.homes = {}  # by log, once it was accepted: its contest

    def open_club(self, folder):
        folder.mkdir(exist_ok=True)
        account = self.stack.enter_context(dovecot_account(self.dovecot))
        smtp = self.stack.enter_context(SmtpServer())
        club = Club(folder, account, smtp, [self.folder / "contests"], league.night(ROUNDS[2]))
        self.stack.callback(club.close)
        return club

    def play(self, steps):
        events = {
            self.mails_a_band: 9,
            self.mails_a_round: 4,
            self.mails_a_logbook: 3,
            self.answers: 3,
            self.finds_late_mail: 2,
            self.appeals: 1,
            self.decides: 9,
            self.edits_no_rule: 2,
            self.adds_the_missing_file: 1,
            self.time_passes: 2,
        }
        for _ in range(steps):
            (event,) = self.dice.choices(list(events), list(events.values()))
            self.club.clock.now += timedelta(minutes=1)
            print(self.club.clock.now, event.__name__, event())
            self.run()
            self.keeps_its_promises()
        self.finds_late_mail()
        self.adds_the_missing_file()
        self.run()
        self.the_order_of_finding_changed_nothing()
        self.finishes()

    # What entrants do.

    def mails_a_band(self):
        call, band = self.dice.choice(PEOPLE), self.dice.choice(list(BANDS))
        says = self.dice.choice([band, band, *BANDS])
        own_call, without = self.slips(call)
        self.mails(call, own_call, band_log(call, band, says, own_call, without))
        self.last["vhf", call, band] = Sent(self.club.clock.now, (says, own_call) == (band, call))
        return call, band, says, own_call

    def mails_a_round(self):
        call, number = self.dice.choice(PEOPLE), self.dice.choice(list(ROUNDS))
        own_call, without = self.slips(call)
        self.mails(call, own_call, round_log(call, number, own_call, without))
        self.last[f"round{number}", call, "80m"] = Sent(self.club.clock.now, own_call == call)
        return call, number, own_call

    def mails_a_logbook(self):
        call, name = self.dice.choice(PEOPLE), self.dice.choice(["", "round 1", "round 2", "VHF"])
        rounds = self.dice.choice([[1, 2], [2], []])
        bands = self.dice.sample(list(BANDS), self.dice.randint(int(not rounds), 3))
        self.mails(call, f"{call} {name} B D", logbook(call, rounds, bands))
        self.last = {key: sent for key, sent in self.last.items() if key[1] != call}
        return call, name, rounds, bands

    def slips(self, call):
        own_call = f"{call[:-1]}X" if self.dice.random() < 0.15 else call
        return own_call, self.dice.sample(CALLS, self.dice.randint(0, 1))

    def mails(self, call, subject, file):
        if any(dossier.published(*CHECKED) for dossier in self.dossiers() if dossier.finished):
            self.is_file_late = True  # a finished contest takes no more, so no twin can be compared
        self.mailed.append((mail(address(call), subject, [file]), self.club.clock.now))
        if self.dice.random() < 0.25:
            self.unfound.append(self.mailed[-1])
        else:
            self.club.deliver(*self.mailed[-1])

    def finds_late_mail(self):
        while self.unfound:
            self.club.deliver(*self.unfound.pop(self.dice.randrange(len(self.unfound))))
            self.run()

    def answers(self):
        if self.questions:
            letter = self.questions.pop(self.dice.randrange(len(self.questions)))
            word = next(w for w in ("REPLACE", "YES", "") if f"word {w}" in letter.text or not w)
            word = self.dice.choice([word, word, "NO"]) if word else "B"
            self.note(self.club.reply(letter, word))
            return letter, word
        return None

    def appeals(self):
        self.finds_late_mail()
        self.note(self.club.send(address(self.dice.choice(PEOPLE)), "Appeal", body="I appeal."))

    # What the committee and time do.

    def decides(self):
        verb = self.dice.choice(self.dice.choice([OFTEN, list(COMMANDS)]))
        dossier = self.dice.choice([*self.dossiers(), self.dossier("vhf")])
        entries = self.club.robot.ledger.read_logs().entries(dossier)
        if not entries:
            return None
        entry = self.dice.choice(entries)
        qso, standing = (
            self.dice.choice(entry.log.qsos),
            dossier.roster.entries[entry.station, entry.slot],
        )
        words = {"call": entry.station, "line": qso.line, "address": standing.recipient}
        words["entry"] = f"{entry.station}_{entry.slot}".rstrip("_")
        words["category"] = self.dice.choice(list(dossier.contest.categories))
        text, files = COMMANDS[verb].format(**words), []
        if verb == "add" and dossier.contest.id == "vhf" and entry.station in PEOPLE:
            name, log = band_log(entry.station, self.dice.choice(list(BANDS)))
            files = [File(name, log.encode())]
        robot = self.club.robot
        order = [command(text.split())]
        reply = carry_out(
            robot.ledger, robot.post, dossier.contest, order, CHAIR, Contents(files=files)
        )
        for decision in reply.decisions:
            self.ruled[decision.id] = standing.recipient, identity(qso)
        return dossier.contest.id, text, reply.refused

    def edits_no_rule(self):
        name = self.dice.choice([dossier.contest.id for dossier in self.dossiers()])
        rules, before = self.rules[name], self.outcome()
        dossier = self.dossier(name)
        # Results that list nobody give way to any other list of categories.
        are_empty = dossier.published(*CHECKED) and not are_results_out(
            self.club.robot.store, dossier
        )
        is_a_comment = self.dice.random() < 0.5 or are_empty
        if is_a_comment:
            rules["tail"] = f"# {self.dice.random()}"
        else:
            codes = "ABCDE" if name == "vhf" else "AB"
            rules["codes"] = "".join(self.dice.sample(codes, len(codes)))
        self.write(name)
        letters = self.run()
        assert (letters if is_a_comment else to_entrants(letters)) == []
        assert self.outcome() == before and not self.dossier(name).edition.proposed
        return name, rules

    def adds_the_missing_file(self):
        self.write("round2")

    def time_passes(self):
        self.club.clock.now += timedelta(hours=self.dice.choice([2, 20, 60]))
        self.run()

    # What must hold.

    def keeps_its_promises(self):
        for dossier in self.dossiers():
            entries = checked(self.club.robot.ledger.read_logs(), dossier).entries
            self.no_qso_counts_in_two_entries(dossier, entries)
            self.an_accepted_log_stays_in_its_contest(dossier)
            self.each_decision_holds_or_the_committee_knows(dossier, entries)
            self.each_open_question_was_put(dossier)
            if not self.unfound:
                self.a_right_log_is_in_or_its_sender_was_asked(dossier)

    def no_qso_counts_in_two_entries(self, dossier, entries):
        """Unless the committee has itself let the same QSOs in under a second call."""
        decided = {d.station for d in dossier.decisions if d.verb in ("admit", "add")}
        stations = {}
        for entry in entries:
            for qso in {identity(qso) for qso in entry.log.qsos}:
                other = stations.setdefault(qso, entry)
                is_decided = other.station != entry.station and decided & {
                    other.station,
                    entry.station,
                }
                assert other is entry or is_decided, (qso, entry.station, entry.slot)

    def an_accepted_log_stays_in_its_contest(self, dossier):
        for version in dossier.versions:
            assert self.homes.get(version.id, version.contest) == version.contest
            if dossier.roster.entry_with(version):
                self.homes[version.id] = version.contest

    def each_decision_holds_or_the_committee_knows(self, dossier, entries):
        rulings, lines = {}, {}
        for decision in dossier.decisions:
            if decision.verb in ("credit", "void"):
                rulings[self.ruled[decision.id]] = decision
        for entry in entries:
            sender = dossier.roster.entries[entry.station, entry.slot].recipient
            own = (qso for qso in entry.log.qsos if qso.line in entry.rulings)
            lines |= {(sender, identity(qso)): entry.rulings[qso.line] for qso in own}
        assert lines.keys() <= rulings.keys(), "a decision has hit another QSO"
        is_untouched = not any(d.verb in ("withdraw", "admit", "add") for d in dossier.decisions)
        present = {identity(qso) for entry in entries for qso in entry.log.qsos}
        for qso, decision in rulings.items():
            if qso[1] in present and is_untouched:
                assert lines.get(qso) == decision.verb, decision
            elif qso not in lines and is_untouched:
                assert any(f"Decision {decision.id} about" in x.text for x in self.heard), decision
        for decision in (d for d in dossier.decisions if d.verb == "disqualify" and is_untouched):
            theirs = [
                s
                for s in dossier.roster.entries.values()
                if s.recipient == self.ruled[decision.id][0]
            ]
            assert any(standing.disqualified for standing in theirs), decision

    def each_open_question_was_put(self, dossier):
        """Unless the committee is told that its sender has had all of a day's answers."""
        sql = "SELECT key FROM notices WHERE key LIKE 'alert:capped:%'"
        capped = [key for (key,) in self.club.robot.store.execute(sql)]
        questions = outbox.where(self.club.robot.store, "kind = 'needs-answer'")
        heard = {letter.message["Message-ID"] for letter in self.heard}
        asked = {letter.version for letter in questions if letter.message_id in heard}
        mails = {version.mail for version in dossier.versions if version.id in asked}
        for version in dossier.roster.waiting():
            question = dossier.roster.question(version)
            if question and not any(version.sender in text for text in capped):
                assert version.mail in mails if question == "contest" else version.id in asked

    def a_right_log_is_in_or_its_sender_was_asked(self, dossier):
        roster = dossier.roster
        overruled = any(d.verb in ("withdraw", "admit", "add", "answer") for d in dossier.decisions)
        for (contest, call, band), sent in self.last.items():
            is_in_time = sent.arrived < dossier.timetable.closes
            if contest != dossier.contest.id or overruled or not (sent.is_right and is_in_time):
                continue
            (version,) = [
                v for v in roster.versions if (v.arrived, v.station) == (sent.arrived, call)
            ]
            if not roster.entry_with(version):
                assert roster.question(version) == "unlike", (call, band, roster.state(version))

    def the_order_of_finding_changed_nothing(self):
        """Another robot finds the same logs in the order of their arrival."""
        if self.is_file_late or any(dossier.last("extend") for dossier in self.dossiers()):
            return
        twin = self.open_club(self.folder / "twin")
        for message, arrived in self.mailed:
            twin.deliver(message, arrived)
        twin.run(self.mailed[-1][1])
        ours, theirs = (club.robot.ledger.dossiers() for club in (self.club, twin))
        assert list(map(undecided, ours)) == list(map(undecided, theirs))

    def finishes(self):
        """Each contest ends, with results for the entries that it has."""
        club, letters = self.club, []
        for club.contest_id in ("round1", "round2", "vhf"):
            for _ in range(20):
                if not (step := club.next_step):
                    break
                club.clock.now += timedelta(seconds=1)
                for appeal in club.dossier.open_appeals:
                    club.decide(f"resolve {appeal.number} Rejected.")
                if step.waits_for:
                    club.decide("release")
                else:
                    club.clock.now = max(club.clock.now, step.due)
                letters += self.run()
            assert club.dossier.finished and not club.next_step
        self.keeps_its_promises()
        for dossier in self.dossiers():
            told = {
                x.to
                for x in self.heard
                if x.kind in ("official", "correction")
                and dossier.contest.rules.name in x.first_line
            }
            assert told >= {standing.recipient for standing in dossier.roster.entries.values()}

    def run(self):
        return self.note(self.club.run())

    def note(self, letters):
        self.heard += letters
        self.questions += [letter for letter in letters if letter.kind == "needs-answer"]
        return letters

    def write(self, name):
        folder, rules = self.folder / "contests", self.rules[name]
        if name == "vhf":
            league.write_vhf(folder, **rules)
        else:
            league.write_round(folder, int(name[-1]), **rules)

    def dossiers(self):
        return self.club.robot.ledger.dossiers()

    def dossier(self, name):
        return next(dossier for dossier in self.dossiers() if dossier.contest.id == name)

    def outcome(self):
        logs, found = self.club.robot.ledger.read_logs(), Counter()
        for dossier in self.dossiers():
            found.update(repr((row.call, row.outcome)) for row in checked(logs, dossier).rows)
            found.update((v.id, v.contest, dossier.roster.state(v)) for v in dossier.versions)
        return found


def identity(qso):
    """In the made-up field, no two QSOs have the same partner and serials."""
    return qso.station, qso.sent[1], qso.received[1]


def undecided(dossier):
    """The entries and the states of all mailed logs, with no decision made.

    A question about a contest that has been put stays open, though it may have become needless.
    """
    slots = {code: dossier.contest.slot(code) for code in dossier.contest.categories}
    mailed = [version for version in dossier.versions if version.door == "mail"]
    roster = Roster(mailed, [], slots, dossier.timetable.closes, None)
    entries = [
        (s.version.call, [v.arrived for v in s.logs], s.qsos) for s in roster.entries.values()
    ]
    states = [(v.arrived, v.bands, roster.state(v)) for v in mailed if not v.unsure]
    return sorted(entries), sorted(states)


def play(dovecot, folder, seed):
    with ExitStack() as stack:
        Season(stack, dovecot, folder, seed).play(STEPS)


def test_every_verb_is_played():
    assert COMMANDS.keys() == VERBS.keys()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_league_and_a_vhf_contest_through_random_events(dovecot, tmp_path, seed):
    play(dovecot, tmp_path, seed)


FAULTS = {
    "a slip in the band goes unseen": ("robot.review.kinship._most", lambda *_: False),
    "a decision names a line": (
        "robot.ledger.corrections.EntryLog.line_of",
        lambda _, decision: decision.args["line"],
    ),
    "a log that is found late is the last": (
        "robot.ledger.versions._judge_later_logs_again",
        lambda *_: None,
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_machine_catches_a_fault_that_is_put_back(dovecot, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(*FAULTS[fault])
    with pytest.raises(AssertionError):
        for seed in SEEDS:
            (tmp_path / str(seed)).mkdir()
            play(dovecot, tmp_path / str(seed), seed)
