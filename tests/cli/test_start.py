"""`logrobot start`: which settings it takes, and what it does beside another robot."""

import asyncio
import sys
import threading
from urllib.parse import urlsplit

import pytest

from robot.cli.start import keep_running
from robot.web.setup.home import Home
from tests.harness.club import write_settings
from tests.harness.desk import Member
from tests.harness.imap import wait_until
from tests.harness.logs import CHAIR, DEPUTY
from tests.harness.process import Running, logrobot, recent_contest
from tests.harness.started import Started, environment


@pytest.fixture
def settings_in(tmp_path, account, smtp):
    def settings_in(folder):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        return write_settings(tmp_path / folder, account, smtp, [recent_contest(tmp_path, 1)])

    return settings_in


def desk_at(link):
    return Member(urlsplit(link).port).use(link)


def test_a_second_start_opens_the_first_and_the_address_stays(tmp_path, settings_in):
    settings_in("user/logrobot")
    with Started(tmp_path) as first:
        with Started(tmp_path) as second:
            assert second.process.wait(30) == 0
        assert "Settings" in desk_at(second.link).text
        assert first.stop() == 0
    with Started(tmp_path) as again:
        assert len({robot.link.partition("?")[0] for robot in (first, second, again)}) == 1


def test_settings_in_the_folder_go_before_the_users(tmp_path, settings_in):
    for folder in ("user/logrobot", "empty"):
        settings_in(folder)
    with Started(tmp_path) as robot:
        assert f"its files in {tmp_path / 'empty'}." in robot.log


def test_the_other_commands_find_the_users_settings_but_init_does_not(tmp_path, settings_in):
    options = {"cwd": tmp_path, "env": environment(tmp_path)}
    assert "logrobot start" in logrobot("status", **options).stderr
    settings_in("user/logrobot")
    assert logrobot("status", **options).returncode == 0
    assert "The answers ended early" in logrobot("init", input="", **options).stderr


def test_it_opens_the_link_in_the_browser_unless_told_not_to(tmp_path):
    opened, browser = tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f"#!{sys.executable}\nimport sys\nopen('{opened}', 'a').write(sys.argv[1])")
    browser.chmod(0o755)
    env = environment(tmp_path, BROWSER=str(browser))
    with Started(tmp_path, env=env), Started(tmp_path, "--language", "en", env=env) as second:
        second.process.wait(30)
        wait_until(opened.exists)
        assert opened.read_text() == second.link


def test_beside_run_it_only_serves_the_pages(tmp_path, settings_in, smtp):
    config = settings_in("empty")
    with Running(config), Started(tmp_path) as beside:
        page = desk_at(beside.link)
        assert ("Settings" in page.text, "must be on" in page.text) == (True, False)
        assert (beside.stop(), "watching" in beside.log) == (0, False)
    with Started(tmp_path):
        assert "already running" in logrobot("run", "--config", config).stderr


def test_a_new_daemon_waits_for_the_letter_that_the_old_one_is_sending(
    settings_in, smtp, monkeypatch
):
    monkeypatch.setattr("robot.daemon.daemon._PATIENCE_AT_THE_END", 0)
    home, answer = Home(settings_in("club")), threading.Event()

    async def slowly(letter):
        await asyncio.to_thread(answer.wait, 60)

    smtp.before_answer = slowly
    keeper = threading.Thread(target=keep_running, args=(home,))
    keeper.start()
    try:
        smtp.wait_for(len)
        old = home.hurry.__self__
        home.save_settings(home.config.read_text().replace(CHAIR, f'{CHAIR}", "{DEPUTY}'))
        wait_until(lambda: sum(worker.is_alive() for worker in old._workers) == 1)
        assert home.hurry.__self__ is old
        answer.set()
        smtp.wait_for(lambda letters: DEPUTY in [letter.to for letter in letters])
    finally:
        answer.set()
        home.stop()
        keeper.join(60)
    assert [letter.to for letter in smtp.letters] == [CHAIR, DEPUTY]
