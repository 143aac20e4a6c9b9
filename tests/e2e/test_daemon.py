import json
import resource
from datetime import UTC, datetime, timedelta

from robot.rules.loader import load_contest
from tests.harness.club import address, write_settings
from tests.harness.imap import Dovecot, dovecot_account, wait_until
from tests.harness.logs import CHAIR, cabrillo, mail
from tests.harness.process import Running, logrobot, recent_contest


def entry(contest, call):
    return bytes(
        mail(
            address(call), f"{call} NM", [cabrillo(call, day=str(load_contest(contest).rules.date))]
        )
    )


def test_idle_answers_at_once_even_after_a_restart_and_sigterm_stops_it(dovecot, tmp_path, smtp):
    contest = recent_contest(tmp_path, 2)
    with Dovecot() as server, dovecot_account(server) as account:
        config = write_settings(tmp_path, account, smtp, [contest], imap="poll_seconds = 3600")
        assert logrobot("health", "--config", config).returncode == 1
        with Running(config) as robot:
            wait_until(lambda: logrobot("health", "--config", config).returncode == 0)
            account.deliver(entry(contest, "DL1AAA"))
            smtp.wait_for(lambda letters: len(letters) == 2)

            second = logrobot("run", "--once", "--config", config)
            assert (second.returncode, "already running" in second.stderr) == (2, True)
            assert logrobot("committee", "--config", config, "checklog", "DL1AAA").returncode == 0
            status = json.loads(logrobot("status", "--json", "--config", config).stdout)
            assert status["contests"][0]["entries"][0]["status"] == "checklog"

            account.close()
            server.stop()
            server.start()
            account.deliver(entry(contest, "DL5EEE"))
            smtp.wait_for(lambda letters: len(letters) == 4)
            robot.process.terminate()
            assert robot.process.wait(30) == 0
        assert "has stopped" in logrobot("health", "--config", config).stdout
        assert robot.log.count('from dl1aaa@example.org, "DL1AAA NM": accepted DL1AAA NM') == 1
        assert "Traceback" not in robot.log


def test_the_running_daemon_keeps_the_calendar_and_obeys_mail(tmp_path, account, smtp):
    contest = recent_contest(tmp_path, 50)
    account.deliver(entry(contest, "DL1AAA"), datetime.now(UTC) - timedelta(days=49))
    with Running(write_settings(tmp_path, account, smtp, [contest], imap="poll_seconds = 0.2")):
        smtp.wait_for(lambda letters: len(letters) == 5)
        (preview,) = [letter for letter in smtp.letters if letter.kind == "preview"]
        account.deliver(bytes(mail(CHAIR, f"Re: {preview.message['Subject']}", body="release")))
        smtp.wait_for(lambda letters: "official" in [letter.kind for letter in letters])
        wait_until((tmp_path / "data/site/recent/diplomas/DL1AAA.pdf").exists)


def test_a_full_disk_loses_and_repeats_nothing(tmp_path, account, smtp):
    contest = recent_contest(tmp_path, 2)
    config = write_settings(tmp_path, account, smtp, [contest])
    calls = [f"DL{n}AAA" for n in range(10)]
    for call in calls:
        account.deliver(entry(contest, call))
    codes = []
    for kilobytes in (8, 64, 200, 300, 450, 700, 10**6):
        room = (kilobytes * 1024,) * 2
        done = logrobot(
            "run",
            "--once",
            "--config",
            config,
            preexec_fn=lambda r=room: resource.setrlimit(resource.RLIMIT_FSIZE, r),
        )
        assert "Traceback" not in done.stderr
        assert not done.returncode or "room" in done.stderr
        codes.append(done.returncode)
    assert (codes[0], codes[-1], 1 in codes) == (2, 0, True)
    # Only a letter whose 250 could not be written down may go again, under the same id.
    distinct = {(letter.to, letter.message["Message-ID"]) for letter in smtp.letters}
    assert sorted(to for to, _ in distinct) == sorted([CHAIR, *map(address, calls)])
