"""Kills, restarts and every misbehaviour of a provider, at random moments."""

import os
import random
import threading
from collections import Counter
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from robot.club import Club as Robot
from robot.committee.carry_out import carry_out
from robot.committee.commands import Command
from robot.daemon import Daemon
from robot.demo.simulate import log_text, plant_error, simulate
from robot.formats.files.contents import Contents
from robot.machine.clock import SetClock
from robot.mail.compose import ID_HEADER
from robot.rules.loader import load_contest
from robot.store import facts, letters
from tests.harness.club import address, write_settings
from tests.harness.imap import Dovecot, dovecot_account
from tests.harness.logs import mail
from tests.harness.process import Running, logrobot, recent_contest
from tests.harness.providers import MISBEHAVIOURS, Provider
from tests.harness.proxy import ImapProxy
from tests.harness.smtp import SmtpServer

LOGS, KILLS = (500, 1000) if os.environ.get("LOGROBOT_FAULTS") == "full" else (30, 10)
RELEASE = [Command("release", [])]
LOGIN = 'user = "logs"\npassword_file = "password"'
# It stops the outbox for an hour, which only the end of the test can skip.
DISCARDS = "cpanel_discards_past_its_hourly_limit"


def settings(folder, account, smtp, contest, port=0):
    folder.mkdir()
    imap = "poll_seconds = 0.1\nunread_wait_hours = 0"
    return write_settings(folder, account, smtp, [contest], "", imap, LOGIN, port=port)


def finish(config, provider=None):
    """In calm weather, with hours passing at once."""
    (config.parent / "password").touch()
    clock = SetClock(datetime.now(UTC))
    daemon = Daemon(Robot(config, clock))
    ledger = daemon.club.ledger
    for _ in range(LOGS):
        if provider:
            provider.deliver_bounces()
        assert daemon.once() == []
        carry_out(ledger, daemon.club.post, ledger.contests[0], RELEASE, "tester", Contents())
        official = ledger.dossiers()[0].published("official")
        if official and not letters.waiting(ledger.store):
            break
        clock.now += timedelta(hours=1, minutes=1)
    daemon.mailbox.close()
    return ledger.dossiers()[0], facts.rows(ledger.store, official.id)


def test_no_log_is_lost_or_entered_twice(dovecot, tmp_path):
    rng, moods, weather = random.Random(6), random.Random(7), {"chance": 0}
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

    with ExitStack() as stack:
        server = stack.enter_context(Dovecot())
        account, smtp = map(stack.enter_context, (dovecot_account(server), SmtpServer()))
        proxy = stack.enter_context(ImapProxy(server.port))
        provider = Provider(account, proxy, smtp, lambda: moods.random() < weather["chance"])
        for name in MISBEHAVIOURS:
            if name != DISCARDS:
                getattr(provider, name)()
        config = settings(tmp_path / "storm", account, smtp, path, proxy.port)
        assert logrobot("run", "--once", "--config", config).returncode == 0
        provider.deliver_extra(f"Re: {smtp.letters[0].message['Subject']}", None)
        for kill in range(KILLS):
            (config.parent / "password").touch()  # or a refused login would rest for half an hour
            if kill == intake_kills:
                weather["chance"] = 0
                assert logrobot("run", "--once", "--config", config).returncode == 0
                assert logrobot("committee", "--config", config, "release").returncode == 0
            if kill == intake_kills + KILLS // 10:
                getattr(provider, DISCARDS)()
            weather["chance"] = 0.04
            for number in range(kill, LOGS, intake_kills) if kill < intake_kills else ():
                account.deliver(
                    provider.stamp + mails[number], contest.end + timedelta(seconds=number)
                )
            provider.deliver_bounces()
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
        weather["chance"] = 0
        dossier, rows = finish(config, provider)

        calm_account, calm_smtp = map(stack.enter_context, (dovecot_account(server), SmtpServer()))
        for number, message in enumerate(mails):
            calm_account.deliver(message, contest.end + timedelta(seconds=number))
        _, calm_rows = finish(settings(tmp_path / "calm", calm_account, calm_smtp, path))

    assert rows == calm_rows
    assert sorted(version.call for version in dossier.versions) == sorted(o.call for o in operators)
    sent = Counter((x.to, x.kind, x.message[ID_HEADER]) for x in smtp.letters)
    everybody = Counter(address(o.call) for o in operators)
    accepted, claimed, official = (
        Counter(to for to, k, _ in sent if k == kind)
        for kind in ("accepted", "claimed", "official")
    )
    assert accepted == official == everybody
    # A refused letter holds up no stage, and here the official results follow within seconds.
    overtaken = "kind = 'claimed' AND state = 'dropped' AND refusals + bounces > 0"
    spared = Counter(x.recipient for x in letters.where(Robot(config).store, overtaken))
    assert claimed | spared == everybody
    repeats = sent.total() - len(sent)
    print(
        f"\n{LOGS} logs, {KILLS} kills: {len(sent)} letters, {repeats} repeated under the same id"
    )
    assert repeats <= KILLS
