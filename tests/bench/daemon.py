"""The running daemon between Dovecot and aiosmtpd."""

import statistics
import threading
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from robot.club import Club as Robot
from robot.committee.carry_out import carry_out
from robot.committee.commands import command
from robot.daemon import Daemon
from robot.formats.files.contents import Contents
from robot.mail.fetch import Fetch
from robot.rules.loader import load_contest
from tests.bench.generate import WORLD, generate
from tests.bench.memory import children, memory_with_children
from tests.harness.club import address, write_settings
from tests.harness.imap import Dovecot, dovecot_account, wait_until
from tests.harness.logs import cabrillo, mail, variant
from tests.harness.process import Running, logrobot, recent_contest
from tests.harness.smtp import SmtpServer


@contextmanager
def servers():
    with Dovecot() as dovecot, dovecot_account(dovecot) as account, SmtpServer() as smtp:
        yield account, smtp


def workers(robot):
    with suppress(OSError):
        started = children(robot.process.pid)
        return [p for p in started if b"spawn_main" in Path(f"/proc/{p}/cmdline").read_bytes()]
    return []


def past_contest(scratch, account, logs, lines):
    """Its deadline has passed, and its logs wait in the mailbox."""
    day = (datetime.now(UTC) - timedelta(days=10)).date()
    path = variant(scratch, str(WORLD), ("2024-11-23", str(day)), name="past")
    end = load_contest(path).end
    for call, text in generate(logs, lines, path):
        account.deliver(bytes(mail(address(call), call, [text])), end)
    return path


def receipt_times(account, smtp, contest):
    """Mails in one log after another."""
    for call in (f"DL{n}AAA" for n in range(1, 10**4)):
        seen, log = len(smtp.letters), cabrillo(call, day=str(contest.rules.date))
        raw, to = bytes(mail(address(call), f"{call} NM", [log])), address(call)
        began = time.monotonic()
        account.deliver(raw)
        smtp.wait_for(lambda letters, to=to, seen=seen: any(x.to == to for x in letters[seen:]))
        yield time.monotonic() - began


def slowest(times):
    slow = statistics.quantiles(times, n=20, method="inclusive")[-1]
    return f"{slow:.2f} s at the 95th percentile of {len(times)}"


def latency(scratch):
    with servers() as (account, smtp):
        current = recent_contest(scratch, 2)
        config = write_settings(
            scratch, account, smtp, [current, past_contest(scratch, account, 1550, 10**6)]
        )
        assert logrobot("run", "--once", "--config", config).returncode == 0
        receipts = receipt_times(account, smtp, load_contest(current))
        with Running(config) as robot:
            yield f"at rest: {slowest([next(receipts) for _ in range(60)])} (reach: 1 s)"
            logrobot("committee", "--config", config, "--contest", "past", "release")
            wait_until(lambda: workers(robot), 60)
            busy = []
            while workers(robot):
                busy.append(next(receipts))
            yield f"while 1 million QSOs are scored and published: {slowest(busy)} (reach: 1 s)"


def backlog(scratch):
    with servers() as (account, smtp):
        config = write_settings(
            scratch, account, smtp, [past_contest(scratch, account, 1000, 100_000)]
        )
        began = time.monotonic()
        with Running(config) as robot:
            smtp.wait_for(lambda letters: len(letters) > 1000, 300)
            at = [letter.at for letter in smtp.letters[:1000]]
            yield (
                f"1,000 waiting logs answered in {at[-1] - began:.1f} s from the "
                "start (reach: 30 s)"
            )
            yield (
                f"the first hundred took {at[99] - at[0]:.2f} s, the last {at[999] - at[900]:.2f} s"
            )
            wait_until(lambda: not workers(robot))
            seen, sizes = len(smtp.letters), {}
            began = time.monotonic()
            logrobot("committee", "--config", config, "release")
            while (count := len(smtp.letters) - seen) <= 1000:
                sizes[count] = memory_with_children(robot.process.pid)
                threading.Event().wait(0.1)
            yield (
                "1,000 official letters with diplomas: "
                f"{time.monotonic() - began:.1f} s (reach: 60 s)"
            )
            marks = [
                next(size for count, size in sizes.items() if count >= n) for n in (100, 500, 900)
            ]
            yield (
                "memory of all processes at 100, 500 and 900 letters: {:.0f}, {:.0f}, {:.0f} MiB"
            ).format(*marks)


def decision(scratch):
    with servers() as (account, smtp):
        config = write_settings(
            scratch, account, smtp, [past_contest(scratch, account, 1000, 300_000)]
        )
        with Running(config):
            smtp.wait_for(lambda letters: len(letters) > 1000, 300)
        call = Robot(config).store.value("SELECT min(station) FROM versions")
        times = []
        for line in range(5, 10):
            club, void = Robot(config), [command(["void", call, str(line)], "")]
            began = time.monotonic()
            reply = carry_out(club.ledger, club.post, club.ledger.contests[0], void, "", Contents())
            times.append(time.monotonic() - began)
            assert reply.decisions and reply.moves is not None
        yield f"among 1,000 logs with 300,000 QSOs: {statistics.median(times):.1f} s (reach: 2 s)"
        began = time.monotonic()
        assert logrobot("committee", "--config", config, "undo").returncode == 0
        yield f"as a whole process: {time.monotonic() - began:.1f} s"


def world_by_mail(scratch):
    """Only on request, since it takes a quarter of an hour."""
    with servers() as (account, smtp):
        contest = past_contest(scratch, account, 8500, 5_500_000)
        config, peak = write_settings(scratch, account, smtp, [contest]), 0

        def until(count):
            nonlocal peak
            began, peak = time.monotonic(), 0
            while len(smtp.letters) < count:
                assert robot.process.poll() is None
                peak = max(peak, memory_with_children(robot.process.pid))
                threading.Event().wait(0.5)
            return f"{time.monotonic() - began:.0f} s, {peak:.0f} MiB"

        with Running(config) as robot:
            yield f"8,500 waiting logs answered: {until(8500)}"
            logrobot("committee", "--config", config, "release", "now")
            yield f"scored, and 8,500 letters with diplomas sent: {until(len(smtp.letters) + 8500)}"


def idle(scratch):
    with servers() as (account, smtp):
        contest = recent_contest(scratch, 2)
        config = write_settings(scratch, account, smtp, [contest], imap="poll_seconds = 0.01")
        account.deliver(bytes(mail(files=[cabrillo(day=str(load_contest(contest).rules.date))])))
        with Running(config) as robot:
            store, sizes, last = Robot(config).store, [], ""
            for poll in range(10_501):  # each poll writes its time; one that is missed only adds
                last = wait_until(
                    lambda last=last: (now := store.get("fetched until")) != last and now
                )
                if poll in (500, 5500, 10_500):
                    sizes.append(memory_with_children(robot.process.pid))
        yield (
            "idle, then after 5,000 and 10,000 polls: {:.1f}, {:.1f}, {:.1f} MiB (reach: 120)"
        ).format(*sizes)


def old_mail(scratch):
    with Dovecot() as dovecot, dovecot_account(dovecot) as account, SmtpServer() as smtp:
        account.client.select_folder("INBOX")
        raw = bytes(mail(files=[cabrillo()]))
        for _ in range(50):
            account.client.multiappend(
                "INBOX", [{"msg": raw, "date": datetime(2012, 1, 1, tzinfo=UTC)}] * 1000
            )
        config = write_settings(scratch, account, smtp, [recent_contest(scratch, 2)])
        began = time.monotonic()
        assert logrobot("run", "--once", "--config", config).returncode == 0
        stored = Robot(config).store.value("SELECT count(*) FROM mails")
        yield (
            f"first round over 50,000 old mails: {time.monotonic() - began:.1f} s, "
            f"{stored} downloaded"
        )
        daemon = Daemon(Robot(config))
        since, now = daemon.club.ledger.contests[0].start, datetime.now(UTC)
        began = time.monotonic()
        Fetch(daemon.mailbox, daemon.club.store, since, now, thorough=True).run(daemon.stop)
        yield f"the daily comparison: {time.monotonic() - began:.1f} s (reach: 5 s)"
        daemon.mailbox.close()
