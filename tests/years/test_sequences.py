"""Two editions through random events, against invariants. `make faults` runs the long form."""

import os
import re
import shutil
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from robot.api import score_folder
from robot.ledger.dossier import Dossier
from robot.ledger.keys import committee_key
from robot.store import facts
from tests.harness.club import Club, address
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.imap import dovecot_account
from tests.harness.logs import CHAIR, mail
from tests.harness.smtp import SmtpServer

IN_FULL = os.environ.get("LOGROBOT_FAULTS") == "full"
RUNS, STEPS = (150, 50) if IN_FULL else (8, 25)
DAYS = (DAY, DAY.replace(year=2018))
RECEIPTS = ("accepted", "checklog", "needs-answer", "held", "rejected", "withdrawn")
RESULTS = ("claimed", "unofficial", "official", "correction")
KINDS = {"needs_answer": "needs-answer", "checklog": "checklog"}

calls = st.sampled_from(CALLS[:3])


class Years(RuleBasedStateMachine):
    """The club's side is kept apart from the robot's: what it mailed, and what letters came."""

    def __init__(self, dovecot):
        super().__init__()
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.account = self.stack.enter_context(dovecot_account(dovecot))
        self.smtp = self.stack.enter_context(SmtpServer())
        self.files, self.rules = {}, {}  # by day
        self.mailed = {}  # for each day and sender, the last log: its call, QSOs, and arrival
        self.heard = defaultdict(list)  # for each year and address, the answers
        self.holds = {}  # by day: whether the club believes the results held
        self.withdrawn = set()
        self.backup, self.is_down, self.count = None, False, 0

    def teardown(self):
        try:
            if hasattr(self, "club") and not self.failed:
                self.finish()
        finally:
            self.stack.close()

    @initialize(hour=st.sampled_from([17, 18]))
    def start(self, hour):
        self.failed = True
        self.write(DAY, self.folder / "contests/cup.toml", hour=hour)
        self.club = Club(self.folder, self.account, self.smtp, ["contests"], now=evening())
        self.stack.callback(self.club.close)
        for call in CALLS[:2]:
            self.mails_a_log(call, "good")

    # What entrants do.

    @rule(call=calls, how=st.sampled_from(["good", "short", "no category", "wrong call"]))
    def mails_a_log(self, call, how):
        own_call = f"{call[:-1]}X" if how == "wrong call" else call
        category, qsos = "" if how == "no category" else "A", 4 if how == "short" else None
        log = cup_log(call, self.today, category, own_call, qsos)
        self.club.deliver(mail(address(call), own_call, [log]))
        self.mailed[self.today, address(call)] = own_call, log.count("QSO:"), self.club.clock.now
        self.withdrawn.discard((self.today, own_call))

    @rule(call=calls, text=st.sampled_from(["B", "Thank you"]))
    def replies(self, call, text):
        self.club.deliver(mail(address(call), "Re: your letter", body=text))

    # What the committee does.

    @rule(
        first=st.booleans(),
        verb=st.sampled_from(["hold", "release", "withdraw {}", "category {} B", "name {} N{}"]),
        call=calls,
    )
    def commands(self, first, verb, call):
        day = DAYS[0] if first else self.today
        self.count += 1
        if (edition := self.edition(day)) is None:
            return
        key = committee_key(self.club.robot.store, edition.id, CHAIR)
        self.club.deliver(mail(CHAIR, f"Re: [{key}]", body=verb.format(call, self.count)))
        if verb in ("hold", "release"):
            self.holds[day] = verb == "hold"
        if verb.startswith("withdraw"):
            self.withdrawn.add((day, call))

    @rule(hour=st.sampled_from([17, 18]), points=st.sampled_from([1, 2]), first=st.booleans())
    def edits_the_file(self, hour, points, first):
        if (day := DAYS[0] if first else self.today) in self.files:
            self.write(day, self.files[day], hour=hour, points=points)

    @rule(how=st.sampled_from(["breaks", "renames"]))
    def spoils_the_file(self, how):
        day, path = max(self.files.items())
        self.count += 1
        if how == "renames":
            self.files[day] = path.rename(path.with_name(f"cup{self.count}.toml"))
        elif self.edition(day) and not self.is_down:
            self.write(day, path, **self.rules[day], tail="[broken")

    @precondition(lambda self: DAYS[1] not in self.files and self.today == DAYS[1])
    @rule(reuse=st.booleans())
    def adds_next_years_file(self, reuse):
        first = self.edition(DAY)
        took_place = first and Dossier.load(self.club.robot.store, first).published("official")
        reuse = reuse and took_place and self.entries(DAY) and not self.backup
        path = self.files.pop(DAY) if reuse else self.folder / "contests/next.toml"
        self.write(DAYS[1], path)

    # What time and the machine do.

    @rule(hours=st.sampled_from([2, 30, 80, 200]))
    def time_passes(self, hours):
        next_file_is_missing = self.today == DAYS[1] and not self.edition(DAYS[1])
        self.club.clock.now += timedelta(hours=2 if next_file_is_missing else hours)

    @precondition(lambda self: self.club.clock.now > evening() + timedelta(days=4))
    @rule()
    def the_year_goes_by(self):
        self.club.clock.now = max(self.club.clock.now, evening(DAYS[1]))

    @rule()
    def goes_down_or_comes_up(self):
        self.is_down = not self.is_down
        if not self.is_down:
            self.club.restart()

    @rule()
    def backs_up_or_restores(self):
        if not self.backup:
            self.count += 1
            self.backup = self.club.backup(f"backup{self.count}")
            return
        for day, path in self.files.items():  # a file that the backup never saw must be whole
            self.write(day, path, **self.rules[day])
        self.club.restore(self.backup)
        self.backup = None
        for day in DAYS:
            if (edition := self.edition(day)) and self.dossier(day).held:
                self.holds[day] = not edition.is_silent

    @invariant()
    def the_robot_keeps_its_promises(self):
        self.failed = True
        if not self.is_down:
            self.run()
            for day in filter(self.edition, DAYS):
                self.every_log_is_entered_or_its_sender_knows_why(day)
                self.what_was_last_told_agrees_with_the_ledger(day)
        self.failed = False

    def run(self):
        for letter in self.club.run():
            year = int(re.search(r"Cup (\d{4})", letter.message["From"])[1])
            if letter.kind in RESULTS:
                assert not self.holds.get(DAY.replace(year=year)), f"{letter} under a hold"
            elif letter.kind in RECEIPTS:
                self.heard[year, letter.to].append(letter)

    def every_log_is_entered_or_its_sender_knows_why(self, day):
        dossier, entries = self.dossier(day), self.entries(day)
        for (mailed_on, sender), (call, qsos, arrived) in self.mailed.items():
            if mailed_on != day or arrived >= dossier.timetable.closes or self.waits(day):
                continue
            assert self.heard[day.year, sender], f"{call} has had no answer"
            if dossier.contest.start.hour == 17 and (day, call) not in self.withdrawn:
                own = {c: s.version.qsos for c, s in entries.items() if s.recipient == sender}
                assert own == {call: qsos}, "one log, one entry"

    def what_was_last_told_agrees_with_the_ledger(self, day):
        if self.waits(day):
            return
        entries = self.entries(day)
        for (year, sender), answers in self.heard.items():
            if year != day.year or not answers:
                continue
            last, own = answers[-1], [s for s in entries.values() if s.recipient == sender]
            if "stays in the contest" in last.text:
                assert own, last
            elif last.kind in ("rejected", "withdrawn"):
                assert not [s for s in own if s.version.call in last.first_line], last
                assert len(answers) > 1 or not own, last
            else:
                (standing,) = [s for s in own if s.version.call in last.first_line.split(".")[0]]
                if not self.dossier(day).finished:
                    assert last.kind == KINDS.get(standing.status, "accepted")
                    shown = re.search(r"Category: +(.*)", last.text)[1]
                    assert last.kind != "accepted" or shown == standing.category

    def finish(self):
        """Released and left alone, each edition ends with the results that `score` gives."""
        for day, path in self.files.items():
            self.write(day, path, **self.rules[day])
        self.holds.clear()
        self.club.restart()
        self.run()
        for day in filter(self.edition, DAYS):
            self.club.contest_id = self.edition(day).id
            for _ in range(20):
                if not (step := self.club.next_step) and not self.edition(day).proposed:
                    break
                self.club.clock.now += timedelta(seconds=1)
                if not step or step.waits_for:
                    self.club.decide("release")
                else:
                    self.club.clock.now = max(self.club.clock.now, step.due)
                self.run()
            self.results_equal_score(day)

    def results_equal_score(self, day):
        dossier, store, logs = self.dossier(day), self.club.robot.store, self.folder / "logs"
        shutil.rmtree(logs, ignore_errors=True)
        logs.mkdir()
        for call, standing in self.entries(day).items():
            text = facts.log_data(store, standing.version.id).decode()
            text = re.sub("CATEGORY:.*", f"CATEGORY: {standing.listed_category}", text)
            (logs / f"{call}.log").write_text(text)
        rules = self.files.get(day) or self.folder / "stored.toml"
        if day not in self.files:
            rules.write_text(dossier.contest.text)
        published = facts.rows(store, dossier.published("official").id)
        scored = score_folder(rules, logs)
        keys = scored[0] if scored else ()
        assert [{key: getattr(row, key) for key in keys} for row in published] == scored

    @property
    def today(self):
        return max(day for day in DAYS if evening(day) <= self.club.clock.now)

    def write(self, day, path, tail="", **rules):
        self.files[day], self.rules[day] = write_cup(path, day, tail=tail, **rules), rules

    def edition(self, day):
        editions = self.club.robot.ledger.editions
        return next((e for e in editions if e.contest.rules.date == day), None)

    def dossier(self, day):
        return Dossier.load(self.club.robot.store, self.edition(day))

    def entries(self, day):
        return {call: standing for (call, _), standing in self.dossier(day).roster.entries.items()}

    def waits(self, day):
        """For the committee, which has been asked; entrants hear nothing meanwhile."""
        dossier, robot = self.dossier(day), self.club.robot
        schedule = robot.ledger.schedule(dossier, robot.clock())
        return dossier.edition.is_silent or bool(schedule.correction_waits_for())


def play(dovecot, runs, steps):
    limits = settings(max_examples=runs, stateful_step_count=steps, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Years(dovecot), settings=limits)


def test_two_editions_through_random_events(dovecot):
    play(dovecot, RUNS, STEPS)


def by_row(store, contest):
    return store.select(facts.Decision, "decisions", "contest = ? ORDER BY id", contest)


# What to put back, and a short sequence that shows it. The long form finds one by itself.
FAULTS = {
    "conclusions are frozen": (
        ("robot.ledger.versions._needs_review", lambda *_: False),
        [("start", 18), ("edits_the_file", 17, 1, True)],
    ),
    "a corrected call leaves a ghost": (
        ("robot.ledger.versions._same_as", lambda *_: []),
        [("start", 17), ("mails_a_log", CALLS[0], "wrong call")],
    ),
    "decisions go by row": (
        ("robot.store.facts.decisions", by_row),
        [
            ("start", 17),
            ("time_passes", 80),
            ("backs_up_or_restores",),
            ("commands", True, "release", CALLS[0]),
            ("backs_up_or_restores",),
        ],
    ),
}


def replay(dovecot, steps):
    machine = Years(dovecot)
    try:
        for name, *arguments in steps:
            getattr(machine, name)(*arguments)
            machine.the_robot_keeps_its_promises()
    finally:
        machine.teardown()


@pytest.mark.parametrize("fault", FAULTS)
def test_the_machine_catches_a_fault_that_is_put_back(dovecot, monkeypatch, fault):
    put_back, steps = FAULTS[fault]
    replay(dovecot, steps)
    monkeypatch.setattr(*put_back)
    with pytest.raises(AssertionError):
        play(dovecot, RUNS, STEPS) if IN_FULL else replay(dovecot, steps)
