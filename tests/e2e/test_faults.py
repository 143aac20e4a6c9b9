"""Kills, restarts and refusals at random moments. `make faults` runs the long form."""

import os
import random
import threading
from collections import Counter
from datetime import timedelta

from robot.club import Club as Robot
from robot.demo.simulate import log_text, plant_error, simulate
from robot.rules.loader import load_contest
from robot.store import facts, letters
from tests.harness.club import address, write_settings
from tests.harness.imap import Dovecot, dovecot_account
from tests.harness.logs import mail
from tests.harness.process import Running, logrobot, recent_contest
from tests.harness.smtp import SmtpServer

LOGS, KILLS = (500, 130) if os.environ.get("LOGROBOT_FAULTS") == "full" else (30, 10)
REFUSALS = ("451 4.3.0 Try again later", "550 5.4.5 Daily user sending quota exceeded", "421 Bye")


def settings(folder, account, smtp, contest):
    folder.mkdir()
    return write_settings(folder, account, smtp, [contest], imap="poll_seconds = 0.1")


def finish(config):
    assert logrobot("run", "--once", "--config", config).returncode == 0
    assert logrobot("committee", "--config", config, "release").returncode == 0
    assert logrobot("run", "--once", "--config", config).returncode == 0
    robot = Robot(config)
    dossier = robot.ledger.dossier(robot.ledger.contests[0])
    assert letters.waiting(robot.store) == 0
    return dossier, facts.rows(robot.store, dossier.published("official").id)


def test_no_log_is_lost_or_entered_twice(dovecot, tmp_path):
    rng, moods = random.Random(6), random.Random(7)
    path = recent_contest(tmp_path, 9, ("[calendar]", "[calendar]\napproval = true"))
    contest = load_contest(path)
    operators = simulate(contest, LOGS, 12 / LOGS, rng)
    for operator in operators:
        plant_error(operator, rng)
    mails = [
        bytes(mail(address(o.call), f"{o.call} {o.category}", [log_text(contest, o)]))
        for o in operators
    ]
    intake_kills = KILLS * 7 // 10

    with Dovecot() as server, dovecot_account(server) as account, SmtpServer() as smtp:
        config = settings(tmp_path / "storm", account, smtp, path)
        smtp.refuse_data = lambda: moods.choice(REFUSALS) if moods.random() < 0.04 else None
        for kill in range(KILLS):
            if kill == intake_kills:
                logrobot("run", "--once", "--config", config)
                assert logrobot("committee", "--config", config, "release").returncode == 0
            for number in range(kill, LOGS, intake_kills) if kill < intake_kills else ():
                account.deliver(mails[number], contest.end + timedelta(seconds=number))
            with Running(config):
                # The random moment is the point of this test. Results take longer to start.
                threading.Event().wait(rng.uniform(0, 0.4 if kill < intake_kills else 1.6))
                if kill % 5 == 1:
                    account.close()
                    server.stop()
                    server.start()
                elif kill % 5 == 3:
                    smtp.stop()
                    smtp.start()
        smtp.refuse_data = lambda: None
        dossier, rows = finish(config)

        with SmtpServer() as calm_smtp:
            _, calm_rows = finish(settings(tmp_path / "calm", account, calm_smtp, path))

    assert rows == calm_rows
    assert sorted(version.call for version in dossier.versions) == sorted(o.call for o in operators)
    sent = Counter((x.to, x.kind, x.message["Message-ID"]) for x in smtp.letters)
    for kind in ("accepted", "claimed", "official"):
        assert sorted(to for to, k, _ in sent if k == kind) == sorted(
            address(o.call) for o in operators
        )
    repeats = sent.total() - len(sent)
    print(
        f"\n{LOGS} logs, {KILLS} kills: {len(sent)} letters, {repeats} repeated under the same id"
    )
    assert repeats <= KILLS
