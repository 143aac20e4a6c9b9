"""Two editions through random events, against invariants. `make faults` runs the long form."""

import io
import os
import re
import shutil
import tempfile
from argparse import Namespace
from collections import defaultdict
from contextlib import ExitStack, redirect_stdout
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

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
from robot.basics.errors import RobotError
from robot.cli import data
from robot.ledger import difference, for_scoring
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.keys import committee_key
from robot.ledger.moves import moves
from robot.store import facts, letters, log_files
from robot.store.db import MIGRATIONS
from robot.web.server import serving
from tests.harness.club import Club, address, named_in
from tests.harness.cup import CALLS, DAY, cup_log, evening, write_cup
from tests.harness.desk import Member
from tests.harness.imap import dovecot_account
from tests.harness.logs import CHAIR, mail
from tests.harness.smtp import SmtpServer

IN_FULL = os.environ.get("LOGROBOT_FAULTS") == "full"
RUNS, STEPS = (150, 50) if IN_FULL else (8, 25)
DAYS = (DAY, DAY.replace(year=2018))
RECEIPTS = ("accepted", "checklog", "needs-answer", "held", "rejected", "withdrawn")
RESULTS = ("claimed", "unofficial", "official", "correction")
UNTIL_RESULTS = (200, 30)  # hours: until the preview, and then until the unofficial results
KINDS = {"needs_answer": "needs-answer", "checklog": "checklog"}

VERBS = ["hold", "release", "withdraw {}", "category {} B", "name {} N{}"]
PROSE = [
    "{}\nali tek posle sastanka",
    "I propose this, if all agree:\n{}",
    "{}\n\nPera\nP.S. Not yet.",
]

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
        self.got_official = set()  # years and addresses; a restore cannot take such a letter back
        self.holds = {}  # by day: whether the club believes the results held
        self.withdrawn = set()
        self.backup, self.is_down, self.count = None, False, 0
        self.meant = defaultdict(list)  # by day: when, and what, by a plain command or a yes
        self.previewed = {}  # for each day, when the last preview came
        self.unanswered, self.erased = set(), set()  # addresses
        self.wrote_again = set()  # those of the erased who have written since
        self.is_slow = self.is_upgraded = False

    def teardown(self):
        try:
            if hasattr(self, "club") and not self.failed:
                self.finish()
        finally:
            self.stack.close()

    @initialize(hour=st.sampled_from([17, 18]), waits=st.sampled_from([(), UNTIL_RESULTS]))
    def start(self, hour, waits=()):
        """Some runs begin after the first results, which few would reach by chance."""
        self.failed = True
        self.write(DAY, self.folder / "contests/cup.toml", hour=hour)
        self.club = Club(self.folder, self.account, self.smtp, ["contests"], now=evening())
        self.stack.callback(self.club.close)
        for call in CALLS[:2]:
            self.mails_a_log(call, "good")
        for hours in waits:
            self.run()
            self.time_passes(hours)

    # What entrants do.

    @rule(call=calls, how=st.sampled_from(["good", "short", "no category", "wrong call"]))
    def mails_a_log(self, call, how):
        if address(call) in self.erased:
            return
        own_call = f"{call[:-1]}X" if how == "wrong call" else call
        category, qsos = "" if how == "no category" else "A", 4 if how == "short" else None
        log = cup_log(call, self.today, category, own_call, qsos)
        self.club.deliver(mail(address(call), own_call, [log]))
        self.mailed[self.today, address(call)] = own_call, log.count("QSO:"), self.club.clock.now
        self.withdrawn.discard((self.today, own_call))
        self.unanswered.add(address(call))

    @rule(call=calls, text=st.sampled_from(["B", "Thank you"]))
    def replies(self, call, text):
        self.club.deliver(mail(address(call), "Re: your letter", body=text))
        if address(call) in self.erased and text != "Thank you":
            self.wrote_again.add(address(call))

    # What the committee does.

    @rule(first=st.booleans(), verb=st.sampled_from(VERBS), call=calls)
    def commands(self, first, verb, call):
        day = DAYS[0] if first else self.today
        if self.edition(day):
            self.mail_to_the_robot(day, verb, call)
            self.means(day, verb, call)

    @rule(verb=st.sampled_from(VERBS), call=calls, prose=st.sampled_from(PROSE), yes=st.booleans())
    def talks_of_a_command(self, verb, call, prose, yes):
        if not self.edition(day := self.today):
            return
        self.mail_to_the_robot(day, prose.format(verb), call)
        if verb == "hold":
            self.means(day, verb, call)
        elif yes and not self.is_down and not self.is_slow:
            answer = [letter for letter in self.run() if letter.kind == "command"][-1]
            if 'reply "yes"' in answer.first_line:
                subject, thread = f"Re: {answer.message['Subject']}", answer.message["Message-ID"]
                self.club.deliver(mail(CHAIR, subject, body="da", In_Reply_To=thread))
                self.means(day, verb, call)
                self.just_these_letters_go(answer.text, set())

    @precondition(lambda self: not self.is_down and self.edition(self.today))
    @rule(verb=st.sampled_from(["resume", *VERBS]), call=calls, now=st.sampled_from(["", "now"]))
    def decides_at_the_desk(self, verb, call, now):
        name, self.count = verb.split()[0], self.count + 1
        typed = {"release": {"now": now}, "withdraw": {"call": call}}
        typed["category"] = {"call": call, "category": "B"}
        typed["name"] = {"call": call, "name": f"N{self.count}"}
        self.at_the_desk(f"decide?verb={name}&", typed.get(name, {}), verb, call)

    @precondition(lambda self: not self.is_down and self.edition(self.today))
    @rule(hour=st.sampled_from([17, 18]), points=st.sampled_from([1, 2]))
    def saves_at_the_desk(self, hour, points):
        day, rules = self.today, {"hour": hour, "points": points}
        text = write_cup(self.folder / "typed" / "cup.toml", day, **rules).read_text()
        if day in self.files and self.at_the_desk("text?", {"text": text}, "adopt"):
            self.rules[day] = rules

    @precondition(lambda self: not self.is_down)
    @rule(call=calls)
    def erases(self, call):
        # A log under another call may be a clubmate's, so only the address erases it.
        sent = facts.versions_from(self.club.robot.store, address(call))
        also = address(call) if any(version.station != call for version in sent) else ""

        def erase(yes):
            args = Namespace(call=call, address=also, contest=None, yes=yes, language="en")
            with redirect_stdout(io.StringIO()) as shown:
                try:
                    data._erase_person(self.club.robot, args)
                except RobotError as error:
                    return "add --yes" in str(error) and shown.getvalue()
            return shown.getvalue()

        def standing():
            return [self.dossier(day).checksum for day in filter(self.edition, DAYS)]

        before, waiting = standing(), self.waiting()
        if (preview := erase(False)) and not self.is_slow:
            erase(True)
            self.erased.add(address(call))
            self.wrote_again.discard(address(call))
            assert standing() == before, "erasing has moved something"
            self.just_these_letters_go(preview, waiting)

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
    def the_mail_server_slows_or_recovers(self):
        self.is_slow = not self.is_slow

    @precondition(lambda self: not (self.is_upgraded or self.erased or self.is_down))
    @rule()
    def upgrades(self):
        """The database is migrated from schema 7. Once there are results, a log scores less."""
        store, entry_of = self.club.robot.store, for_scoring.entry_of
        has_results = any(self.dossier(d).published(*CHECKED) for d in filter(self.edition, DAYS))
        for migration in sorted(MIGRATIONS.glob("*.sql"))[7:]:
            script = migration.read_text()
            for kind, name in re.findall(r"CREATE (TABLE|INDEX|TRIGGER) (\w+)", script):
                store.execute(f"DROP {kind} {name}")
            for table, column in re.findall(r"ALTER TABLE (\w+) ADD COLUMN (\w+)", script):
                store.execute(f"ALTER TABLE {table} DROP COLUMN {column}")
        store.execute("DELETE FROM state WHERE key LIKE 'told until %'")
        store.execute("PRAGMA user_version = 7")

        def otherwise(*args):
            entry = entry_of(*args)
            entry.rulings |= {6: "void"} if entry.station == CALLS[0] else {}
            return entry

        if has_results:
            self.stack.enter_context(patch.object(for_scoring, "entry_of", otherwise))
            self.is_upgraded = True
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
            if edition := self.edition(day):  # a hold at the desk is lost with the rest
                self.holds[day] = self.dossier(day).held and not edition.is_silent

    @invariant()
    def the_robot_keeps_its_promises(self):
        self.failed = True
        if not self.is_down:
            self.run()
            for day in filter(self.edition, DAYS):
                self.every_decision_and_move_was_meant(day)
            for day in filter(self.edition, () if self.is_slow else DAYS):
                self.every_log_is_entered_or_its_sender_knows_why(day)
                self.what_was_last_told_agrees_with_the_ledger(day)
        self.failed = False

    def run(self):
        """A slow server takes two letters in a round."""
        answers = iter([None, None])
        self.smtp.refuse_data = lambda: next(answers, "421 Busy") if self.is_slow else None
        sent = self.club.run(troubles=None if self.is_slow else 0)
        assert all("takes no letters" in trouble for trouble in self.club.troubles)
        for letter in sent:
            day = DAY.replace(year=int(re.search(r"Cup (\d{4})", letter.message["From"])[1]))
            is_an_answer = letter.to in self.wrote_again and letter.kind in ("unsure", "passed-on")
            assert letter.to not in self.erased or is_an_answer, letter
            self.a_letter_beyond_recall_has_its_cause(day, letter)
            if letter.kind in RECEIPTS:
                self.heard[day.year, letter.to].append(letter)
            elif letter.kind == "official":
                self.got_official.add((day.year, letter.to))
        if not self.is_slow:
            self.unanswered.clear()
        return sent

    def mail_to_the_robot(self, day, text, call):
        self.count += 1
        key = committee_key(self.club.robot.store, self.edition(day).id, CHAIR)
        self.club.deliver(mail(CHAIR, f"Re: [{key}]", body=text.format(call, self.count)))

    def means(self, day, verb, call=""):
        name = verb.split()[0].replace("resume", "release")
        self.meant[day].append((self.club.clock.now, name, call if "{}" in verb else ""))
        if name in ("hold", "release"):
            self.holds[day] = name == "hold"
        if name == "withdraw":
            self.withdrawn.add((day, call))

    def at_the_desk(self, page, typed, verb, call=""):
        """Returns whether there was something to confirm."""
        day, waiting = self.today, self.waiting()
        self.club.clock.now += timedelta(seconds=1)
        with serving(self.club.robot, lambda: None) as desk:
            link = desk.passes.link_for(CHAIR)
            chair = Member(urlsplit(link).port)
            chair.use(link)
            form = chair.get(f"{page}contest={self.edition(day).id}")
            preview = chair.press(form, "Show what would happen", **typed)
            assert preview.status != 500
            if not any("Confirm" in form.buttons for form in preview.forms):
                return False
            assert chair.press(preview, "Confirm").status == 200
        self.means(day, verb, call)
        self.just_these_letters_go(preview.text, waiting)
        return True

    def waiting(self):
        found = letters.where(self.club.robot.store, "state = 'waiting'")
        return {letter.message_id for letter in found}

    def just_these_letters_go(self, preview, waiting):
        """Beside them, only the answer to the yes, and letters that were waiting in any case."""
        self.is_slow, named = False, named_in(preview)
        sent = [letter for letter in self.run() if letter.kind != "command"]
        for letter in sorted(sent, key=lambda letter: letter.message["Message-ID"] in waiting):
            if letter.to in named:
                named.remove(letter.to)
            else:
                assert letter.message["Message-ID"] in waiting, f"{letter} is not in: {preview}"
        assert named == [], preview

    def a_letter_beyond_recall_has_its_cause(self, day, letter):
        now, verbs = self.club.clock.now, {verb for _, verb, _ in self.meant[day]}
        earlier = self.heard[day.year, letter.to]
        if letter.kind == "preview":
            self.previewed.setdefault(day, now)
        elif letter.kind in RESULTS:
            assert not self.holds.get(day), f"{letter} under a hold"
            planned = getattr(self.dossier(day).timetable, letter.kind, now)
            seen = letter.kind == "claimed" or self.previewed.get(day, now) <= now - timedelta(1)
            assert (now >= planned and seen) or "release" in verbs, f"{letter} came early"
            assert letter.kind != "correction" or verbs - {"hold"}, letter
        elif letter.kind == "withdrawn":
            assert "withdraw" in verbs, letter
        elif letter.kind in RECEIPTS and letter.kind != "accepted" and earlier:
            was_accepted = earlier[-1].kind == "accepted" and not is_another(letter, earlier[-1])
            is_taken_out = was_accepted and letter.to not in self.unanswered
            assert not is_taken_out or verbs & {"release", "adopt", "category"}, letter

    def every_decision_and_move_was_meant(self, day):
        dossier, store, meant = self.dossier(day), self.club.robot.store, self.meant[day]
        for d in dossier.all_decisions:
            is_meant = (d.at, d.verb, d.station) in meant
            assert is_meant or d.who == "restore" or d.verb == "answer", d
        checked = [p for p in dossier.publications if p.stage in CHECKED]
        for earlier, later in pairwise(checked):
            since = {verb for at, verb, _ in meant if at >= earlier.at}
            moved = moves(facts.rows(store, earlier.id), facts.rows(store, later.id))
            assert not moved or since - {"hold", "name"}, moved

    def every_log_is_entered_or_its_sender_knows_why(self, day):
        dossier, entries = self.dossier(day), self.entries(day)
        for (mailed_on, sender), (call, qsos, arrived) in self.mailed.items():
            if sender in self.erased:
                continue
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
            if year != day.year or not answers or sender in self.erased:
                continue
            last, own = answers[-1], [s for s in entries.values() if s.recipient == sender]
            if "stays in the contest" in last.text:
                assert own, last
            elif last.kind in ("rejected", "withdrawn"):
                assert not [s for s in own if s.version.call in last.first_line], last
                assert len(answers) > 1 or not own, last
            else:
                (standing,) = [s for s in own if s.version.call in last.first_line.split(".")[0]]
                if not self.dossier(day).finished and (year, sender) not in self.got_official:
                    assert last.kind == KINDS.get(standing.status, "accepted")
                    shown = re.search(r"Category: +(.*)", last.text)[1]
                    assert last.kind != "accepted" or shown == standing.category

    def finish(self):
        """Released and left alone, each edition ends with the results that `score` gives."""
        for day, path in self.files.items():
            self.write(day, path, **self.rules[day])
        self.is_slow = False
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
                    self.means(day, "release")
                else:
                    self.club.clock.now = max(self.club.clock.now, step.due)
                self.run()
            assert self.dossier(day).finished and not self.club.next_step
            if not self.is_upgraded:
                self.results_equal_score(day)

    def results_equal_score(self, day):
        dossier, store, logs = self.dossier(day), self.club.robot.store, self.folder / "logs"
        shutil.rmtree(logs, ignore_errors=True)
        logs.mkdir()
        for call, standing in self.entries(day).items():
            text = log_files.data_of(store, standing.version.id).decode()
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
        differs = difference.waiting(robot.store, dossier)
        is_silent = dossier.edition.is_silent or dossier.is_in_doubt
        return bool(is_silent or differs or schedule.correction_waits_for())


def is_another(receipt, earlier):
    """Whether they are about the logs of two calls."""
    ours, theirs = (re.findall(r"\b[A-Z]{2}\d[A-Z]{3}\b", x.first_line) for x in (receipt, earlier))
    return bool(ours) and ours[0] != theirs[0]


def play(dovecot, runs, steps):
    limits = settings(max_examples=runs, stateful_step_count=steps, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Years(dovecot), settings=limits)


def test_two_editions_through_random_events(dovecot):
    play(dovecot, RUNS, STEPS)


def by_row(store, contest):
    return store.select(facts.Decision, "decisions", "contest = ? ORDER BY id", contest)


# What to put back, and a short sequence that shows it. The long form mostly finds its own.
FAULTS = {
    "conclusions are frozen": (
        ("robot.ledger.versions._needs_review", lambda *_: False),
        [("start", 18), ("edits_the_file", 17, 1, True)],
    ),
    "a corrected call leaves a ghost": (
        ("robot.ledger.versions._same_as", lambda *_: []),
        [("start", 17), ("mails_a_log", CALLS[0], "wrong call")],
    ),
    "prose is obeyed": (
        ("robot.gate.by_mail._Exchange._is_safe", lambda *_: True),
        [("start", 17), ("talks_of_a_command", "withdraw {}", CALLS[0], PROSE[0], False)],
    ),
    "a preview stops after one stage": (
        ("robot.gate.rehearse._MOST_ROUNDS", 1),
        [("start", 17), ("time_passes", 80), ("decides_at_the_desk", "release", CALLS[0], "now")],
    ),
    "an upgrade moves published results": (
        ("robot.calendar.differences._unexplained_moves", lambda *_: ("", [])),
        [
            ("start", 17),
            ("time_passes", 200),
            ("time_passes", 30),
            ("upgrades",),
            ("time_passes", 80),
            ("time_passes", 30),
        ],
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
# Random events seldom come in the order that these need, so only their short sequences show them.
TOO_RARE = ("an upgrade moves published results", "decisions go by row")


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
        play(dovecot, RUNS, STEPS) if IN_FULL and fault not in TOO_RARE else replay(dovecot, steps)


def test_a_preview_waits_for_a_difference_while_new_rules_wait_too(dovecot):
    with ExitStack() as stack:
        years = Years(dovecot)
        stack.callback(years.teardown)
        years.start(17, UNTIL_RESULTS)
        years.run()
        years.upgrades()
        years.edits_the_file(17, 2, True)
        years.run()
        years.the_year_goes_by()
        assert "preview" not in [letter.kind for letter in years.run()]
        step = years.club.next_step
        assert years.edition(DAY).proposed
        assert (step.stage, step.waits_for) == ("preview of official", "difference")
