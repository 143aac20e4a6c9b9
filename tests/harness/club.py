"""A club: real mail servers, the real daemon, and a clock that the test sets."""

import json
import random
import re
import tempfile
from datetime import timedelta
from functools import cache
from pathlib import Path

from robot.club import Club as Robot
from robot.committee.carry_out import carry_out
from robot.committee.commands import command
from robot.committee.health import troubles
from robot.committee.restored import hold_after_restore
from robot.committee.status import contest_status
from robot.daemon import Daemon
from robot.demo.simulate import log_text, simulate
from robot.formats.files.contents import Contents
from robot.machine.clock import SetClock
from robot.rules.contest_files import list_files, read_file
from robot.store import upkeep
from robot.store.db import DATABASE, Store
from tests.harness.logs import CHAIR, DEPUTY, MAILBOX, cabrillo, mail


def write_settings(
    folder, account, smtp, contests, top="", imap="", smtp_extra="", tail="", port=0
):
    (folder / "password").write_text(account.password)
    (folder / "password").chmod(0o600)
    language = "" if "committee_language" in top else 'committee_language = "en"'
    committee = "" if "committee =" in top else f'committee = ["{CHAIR}"]'
    (folder / "robot.toml").write_text(
        f"""
        address = "{MAILBOX}"
        contests = {json.dumps([str(contest) for contest in contests])}
        {language}
        {committee}
        {top}
        [imap]
        host = "127.0.0.1"
        port = {port or account.port}
        security = "none"
        user = "{account.user}"
        password_file = "password"
        {imap}
        [smtp]
        host = "127.0.0.1"
        port = {smtp.port}
        security = "none"
        {smtp_extra}
        {tail}
        """
    )
    return folder / "robot.toml"


def address(call):
    return f"{call.lower().replace('/', '-')}@example.org"


def receipt_code(letter):
    return re.search(r": +([A-Z0-9]{4}-[A-Z0-9]{4})\n", letter.text)[1]


@cache
def _empty_database():
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder))
        store.close()
        return store.path.read_bytes()


def _spare_the_migrations(data):
    if not data.exists():
        data.mkdir()
        (data / DATABASE).touch(0o600)
        (data / DATABASE).write_bytes(_empty_database())


class Club:
    def __init__(self, folder, account, smtp, contests, now=None, run=True, **options):
        self.folder, self.account, self.smtp = folder, account, smtp
        self.config = write_settings(folder, account, smtp, contests, **options)
        _spare_the_migrations(folder / "data")
        first = read_file(list_files(list(map(str, contests)), self.config)[0]).contest
        self.clock, self._seen = SetClock(now or first.end + timedelta(hours=1)), 0
        self.restart()
        self.contest_id = self.robot.ledger.contests[0].id
        self.openings = self.run() if run else []

    @property
    def contest(self):
        return self.robot.ledger.edition(self.contest_id).contest

    def restart(self):
        if hasattr(self, "daemon"):
            self.close()
        self.robot = Robot(self.config, self.clock)
        self.daemon = Daemon(self.robot)

    def close(self):
        self.daemon.mailbox.close()
        self.robot.store.close()

    @property
    def dossier(self):
        return self.robot.ledger.dossier(self.contest)

    @property
    def status(self):
        return contest_status(self.robot.ledger, self.dossier, self.robot.clock())

    @property
    def entries(self):
        return [(e["call"], e["category"], e["status"], e["qsos"]) for e in self.status["entries"]]

    @property
    def next_step(self):
        return self.robot.ledger.schedule(self.dossier, self.robot.clock()).next_step()

    def deliver(self, message, at=None, folder="INBOX"):
        self.clock.now += timedelta(seconds=0 if at else 1)
        self.account.deliver(bytes(message), at or self.clock.now, folder)

    def run(self, at=None, troubles=0):
        """One round. Returns the letters that it sent."""
        self.clock.now = at or self.clock.now
        self.troubles = self.daemon.once()
        assert troubles in (None, len(self.troubles)), self.troubles
        new, self._seen = self.smtp.letters[self._seen :], len(self.smtp.letters)
        return new

    def wait(self, **length):
        return self.run(self.clock.now + timedelta(**length))

    def digest(self):
        """The letter that the chair has by the next evening, with what could wait."""
        return only(self.wait(days=1), "digest", CHAIR)

    def send(self, *args, **kwargs):
        self.deliver(mail(*args, **kwargs))
        return self.run()

    def enter(self, call="DL1AAA", category="NM", sender=None, **log):
        files = [cabrillo(call, category, **log)]
        return self.send(sender or address(call), f"{call} {category}", files)

    def reply(self, letter, text, sender=None, files=(), **headers):
        quoted = "".join(f"> {line}\n" for line in letter.text.splitlines())
        body = f"{text}\n\nOn Monday the robot wrote:\n{quoted}"
        subject, thread = f"Re: {letter.message['Subject']}", letter.message["Message-ID"]
        return self.send(sender or letter.to, subject, files, body, In_Reply_To=thread, **headers)

    def decide(self, text):
        return carry_out(
            self.robot.ledger,
            self.robot.post,
            self.contest,
            [command(text.split())],
            "tester",
            Contents(),
        )

    def backup(self, name="backup"):
        upkeep.backup(self.robot.store, self.folder / name)
        return self.folder / name

    def restore(self, backup):
        """What `logrobot restore` does, by the test's clock."""
        self.close()
        self.clock.now += timedelta(seconds=1)
        replaced = upkeep.restore(backup, self.robot.settings.data, self.clock.now)
        self.restart()
        hold_after_restore(self.robot.ledger, self.clock.now, replaced)

    @property
    def health(self):
        return troubles(self.robot.ledger, self.robot.settings, self.clock.now)

    def run_until(self, stage):
        """Moves the clock from step to step. Returns all letters on the way."""
        letters = []
        while not self.dossier.published(stage):
            step = self.next_step
            letters += self.run(max(step.due, self.clock.now))
            assert self.next_step != step, f"stuck at {step}"
        return letters

    def enter_field(self, stations=8, activity=1.0):
        """An error-free contest, all mailed in."""
        operators = simulate(self.contest, stations, activity, random.Random(1))
        for operator in operators:
            operator.name = f"Op {operator.call}"
            files = [log_text(self.contest, operator)]
            self.deliver(
                mail(address(operator.call), f"{operator.call} {operator.category}", files)
            )
        return operators, self.run()


def kinds(letters):
    return sorted((letter.kind, letter.to) for letter in letters)


def only(letters, kind, to=None):
    (letter,) = [x for x in letters if x.kind == kind and to in (None, x.to)]
    return letter


def to_entrants(letters):
    return kinds(letter for letter in letters if letter.to not in (CHAIR, DEPUTY))


def named_in(preview):
    """The address of each letter that a preview says would go."""
    listed = preview.partition("Letters that would go at once")[2].partition("no plain command")[0]
    listed = listed or preview.partition("LETTERS THAT WOULD GO AT ONCE")[2]
    listed = re.split(r"(?i)would move|What would follow|What changed in|no plain command", listed)
    return sorted(re.findall(r"[\w.+-]+@example\.org", listed[0]))
