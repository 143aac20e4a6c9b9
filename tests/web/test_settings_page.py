"""The settings page, and what the desk says to a computer that is often off."""

import io
import shutil
import socket
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest

from robot.basics.errors import RobotError
from robot.cli import main
from robot.settings import load_settings, parse_settings
from robot.setup import mailbox_test
from robot.setup.changing_mailbox import place_for_the_password, with_the_mailbox
from robot.setup.settings_file import Login
from robot.store.db import DATABASE, Store, schema_version
from tests.harness.club import address, kinds, only, write_settings
from tests.harness.cup import CALLS, DAY, NEXT_YEAR, cup_log, evening, write_cup
from tests.harness.logs import CHAIR, DEPUTY, MAILBOX, mail

SAVE = "Test and save"


@pytest.fixture
def running(secretary, account):
    """With the cup's five logs in."""
    secretary.first_run()
    for call in CALLS:
        log = cup_log(call, name=f"Op{call}")
        account.deliver(bytes(mail(address(call), call, [log])), secretary.clock.now)
    secretary.run()
    return secretary


def run_to_the_end(secretary):
    for _ in range(6):
        secretary.clock.now += timedelta(days=4)
        secretary.run()
    secretary.start()


def names_in(page):
    return zipfile.ZipFile(io.BytesIO(page.data)).namelist()


def test_a_change_of_members_is_shown_first_and_then_holds_at_once(running, smtp):
    opening = only(smtp.letters, "opening")
    page = running.setup("members?for=members&afresh=yes")
    assert page["members"] == CHAIR
    check = running.press(page, "Continue", members=DEPUTY)
    assert load_settings(running.config).committee == [CHAIR]
    assert "The change is saved" in running.press(check, "Confirm").text
    assert kinds(running.run()) == [("opening", DEPUTY)]
    command = mail(CHAIR, f"Re: {opening.message['Subject']}", body="withdraw DL1AAA")
    running.account.deliver(bytes(command), running.clock.now)
    running.run()
    club = running.home.club
    assert club.ledger.dossier(club.ledger.contests[0]).decisions == []


def test_a_letter_that_waits_does_not_go_to_a_member_who_has_left(running, smtp):
    smtp.refuse_greeting = lambda: "421 not now"
    running.clock.now += timedelta(days=4)
    running.run(troubles=1)
    running.start()
    page = running.setup("members?for=members&afresh=yes")
    running.press(running.press(page, "Continue", members=DEPUTY), "Confirm")
    smtp.refuse_greeting = lambda: None
    assert CHAIR not in [letter.to for letter in running.run()]


def test_a_password_that_stopped_working_is_changed_from_the_desk(running):
    (running.folder / "robot.password").write_text("revoked")
    running.run(troubles=1)
    (link,) = [link for link in running.get().links if "setup/mailbox" in link]
    page = running.request(link)
    assert ("revoked" in page.html, running.press(page, SAVE).invalid) == (False, ["password"])
    refused = running.press(page, SAVE, password="wrong-pony")
    assert (refused.status, (running.folder / "robot.password").read_text()) == (422, "revoked")
    assert "is saved" in running.press(refused, SAVE, password=running.account.password).text
    running.run(troubles=0)


@pytest.mark.parametrize("server", ["imap", "smtp"])
def test_the_stored_password_goes_to_no_other_server(running, server):
    before, page = running.config.read_text(), running.setup("mailbox?for=mailbox&afresh=yes")
    with socket.create_server(("127.0.0.1", 0)) as other:
        page = running.press(page, SAVE, **{server: f"127.0.0.1:{other.getsockname()[1]}"})
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()
    assert (page.invalid, running.config.read_text()) == (["password"], before)


@pytest.mark.parametrize("is_another_robots", [False, True])
def test_no_file_that_earlier_settings_name_gets_another_servers_password(
    running, proxy, is_another_robots
):
    running.home.runs_the_robot = not is_another_robots
    port, bound = running.account.port, {"robot.password": running.login["imap"]}
    for server in (f"127.0.0.1:{proxy.port}", f"localhost:{proxy.port}", f"localhost:{port}"):
        page = running.setup("mailbox?for=mailbox&afresh=yes")
        running.press(page, SAVE, imap=server, password=running.account.password, leaving="on")
        name = Path(load_settings(running.config).imap.password_file).name
        assert bound.setdefault(name, server) == server
    assert len(list(running.folder.glob("*.password"))) == (4 if is_another_robots else 1)
    assert kinds(running.run()) == []  # no log is answered twice


@pytest.mark.parametrize("changed", ["address", "user"])
def test_a_mailbox_that_entrants_write_to_is_left_only_knowingly(running, smtp, changed):
    before, typed = running.config.read_text(), {"user": "another"}
    page = running.setup("mailbox?for=mailbox&afresh=yes")
    if changed == "address":
        page = running.press(running.setup("address?for=mailbox"), "Continue", address=DEPUTY)
        typed = running.login
    page = running.press(page, SAVE, **typed)
    assert ("entrants of Cup 2017" in page.text, running.config.read_text()) == (True, before)
    assert "is saved" in running.press(page, SAVE, leaving="on", no_letter="on").text


def test_a_new_member_is_told_of_open_appeals_and_of_todays_dates(running, smtp):
    for days in (20, 2):
        running.clock.now += timedelta(days=days)
        letters = running.run()
    subject = f"Re: {only(letters, 'unofficial', address('DL1AAA')).message['Subject']}"
    appeal = mail(subject=subject, body="I appeal: line 5 is right.")
    running.account.deliver(bytes(appeal), running.clock.now)
    running.run()
    running.start()
    page = running.setup("members?for=members&afresh=yes")
    running.press(running.press(page, "Continue", members=DEPUTY), "Confirm")
    opening = only(running.run(), "opening")
    assert ("Appeal 1 from DL1AAA" in opening.text, "12 April" in opening.text) == (True, True)


def test_a_letter_that_has_passed_one_test_passes_no_other(running, smtp, monkeypatch):
    monkeypatch.setattr(mailbox_test, "WAIT_SECONDS", 0)
    smtp.mailboxes.clear()
    page = running.press(running.setup("mailbox?for=mailbox&afresh=yes"), SAVE)
    assert (page.status, "has not reached this mailbox" in page.text) == (422, True)


def test_a_backup_takes_the_robot_to_a_new_computer(running, account, smtp, tmp_path, monkeypatch):
    (tmp_path / "saved").write_bytes(running.press(running.setup(), "Download a backup").data)
    running.close()
    shutil.rmtree(tmp_path / "contests")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "new"))
    monkeypatch.chdir(tmp_path / "ours")
    monkeypatch.setattr("robot.cli.data.system_clock", running.clock)
    assert main(["restore", str(tmp_path / "saved"), "--config", "mistyped.toml"]) == 2
    assert main(["restore", str(tmp_path / "saved")]) == 0
    running.config = tmp_path / "new/logrobot/robot.toml"
    assert "data of these contests: Cup 2017" in running.start().text
    page = running.press(running.setup("address?for=first"), "Continue", address=MAILBOX)
    page = running.press(page, "Test the mailbox", **running.login)
    page = running.press(running.press(page, "Continue", members=CHAIR), "Start the robot")
    assert ("Logs received (5)" in page.text, running.run()) == (True, [])
    run_to_the_end(running)
    assert [letter.kind for letter in smtp.letters].count("official") == 5
    assert "alert" not in [letter.kind for letter in smtp.letters]


def test_a_damaged_database_names_the_latest_backup(running):
    running.close()
    data = running.folder / "copy"
    shutil.copytree(running.folder / "data/backups", data / "backups")
    (data / DATABASE).write_bytes(b"ruined" * 1000)
    with pytest.raises(RobotError, match=r'logrobot restore ".*daily-2017-03-19-no-1\.sqlite3"'):
        Store(data)


HAND_WRITTEN = """# our own
address = "logs@example.org"
committee = ["chair@example.org"]
contests = ["scwc-2013-1"]
[imap]
host = "mail.example.org"  # the usual port
user = "logs"
password_env = "OURS"
folders = ["INBOX"]
[smtp]
host = "relay.example.org"
user = "{}"
{}
daily_limit = 7
"""


@pytest.mark.parametrize(
    ("user", "secret"),
    [
        ("logs", 'password_env = "OURS"'),
        ("logs", 'password_file = "robot.password"'),
        ("relay", 'password_file = "robot.password"'),
    ],
)
def test_hand_written_settings_keep_all_else(tmp_path, monkeypatch, user, secret):
    monkeypatch.setenv("OURS", "old")
    (tmp_path / "robot.password").write_text("the relay's")
    config, text = tmp_path / "robot.toml", HAND_WRITTEN.format(user, secret)
    old = parse_settings(text, config)
    login = Login("mail.example.org:993", "relay.example.org:465", "logs", "new")
    file = place_for_the_password(config, old, login)
    text = with_the_mailbox(text, old, MAILBOX, login, file.name)
    new = parse_settings(text, config)
    file.write_text("new")
    is_shared = "OURS" in secret
    assert (new.imap.password(), new.smtp.password()) == (
        "new",
        "new" if is_shared else "the relay's",
    )
    assert (new.imap.folders, new.smtp.daily_limit, new.smtp.user) == (["INBOX"], 7, user)
    assert "# the usual port" in text


def test_it_opens_on_settings_that_were_written_by_hand(secretary, account, smtp, file):
    write_settings(secretary.folder, account, smtp, [write_cup(file)], top="# ours")
    assert "What needs you" in secretary.start().text
    page = secretary.setup("mailbox?for=mailbox&afresh=yes")
    assert "is saved" in secretary.press(page, SAVE).text
    assert ("# ours" in secretary.config.read_text(), (secretary.folder / "password").exists()) == (
        True,
        True,
    )


def test_a_settings_file_that_was_broken_meanwhile_is_named_and_left(running):
    running.config.write_text("address = ")
    page = running.setup("members?for=members")
    assert (page.status, "Check that line" in page.text) == (422, True)
    assert running.config.read_text() == "address = "


def test_any_contest_is_added_once_after_its_preview(running):
    page = running.setup("contest?for=add")
    page = running.press(page, "Continue", contest="scwc-2013-1", date="2017-06-16")
    check = running.press(page, "Continue")
    assert (CHAIR in check.text, len(running.home.club.ledger.contests)) == (True, 1)
    assert "The contest is added" in running.press(check, "Add the contest").text
    running.press(check, "Add the contest")
    assert sorted(c.id for c in running.home.club.ledger.contests) == ["cup", "scwc-2017-1"]
    assert kinds(running.run()) == [("opening", CHAIR)]


def test_a_contest_that_is_there_already_is_refused(running):
    page = running.press(running.setup("contest?for=add"), "Continue", running.cup_file())
    assert (page.invalid, "is there already" in page.text) == (["date"], True)
    assert "of this name already" in running.choose("add", DAY + timedelta(days=1)).text
    assert "of this name already" not in running.choose("add", NEXT_YEAR).text


def test_the_downloads(running, tmp_path):
    run_to_the_end(running)
    page = running.setup()
    (tmp_path / "saved").write_bytes(running.press(page, "Download a backup").data)
    assert schema_version(tmp_path / "saved")
    assert "cup/current/DL1AAA-1.log" in names_in(running.press(page, "Download all logs"))
    site = running.press(page, "Download the site")
    assert {"index.html", "style.css", "cup/en/official.html"} <= set(names_in(site))
    archive = zipfile.ZipFile(io.BytesIO(site.data))
    assert [n for n in archive.namelist() if "/." in n or b"dl1aaa@" in archive.read(n)] == []


def left_of(secretary, *words):
    files = (path for path in (secretary.folder / "data").rglob("*") if path.is_file())
    data = b"".join(path.read_bytes() for path in files)
    return [word for word in words if word.encode() in data]


def test_a_person_is_erased_only_as_the_preview_showed(running):
    page = running.setup("erase")
    assert running.press(page, "Show what would happen", person="YU9ZZZ").invalid == ["person"]
    assert running.press(page, "Show what would happen", contest="cup").status == 422
    preview = running.press(page, "Show what would happen", person="dl1aaa")
    preview = running.press(preview, "Erase for good", person="OK2BBB")
    assert left_of(running, "OpDL1AAA", "OpOK2BBB") == ["OpDL1AAA", "OpOK2BBB"]
    assert "The data is erased" in running.press(preview, "Erase for good").text
    assert left_of(running, "OpDL1AAA", "OpOK2BBB") == ["OpDL1AAA"]


def test_a_finished_contest_is_erased(running):
    run_to_the_end(running)
    preview = running.press(running.setup("erase"), "Show what would happen", contest="cup")
    running.press(preview, "Erase for good")
    assert left_of(running, "OpDL1AAA", "dl1aaa@") == []


def hint(secretary):
    return secretary.start().text.partition("must be on")[2].partition("The robot must")[0]


def test_the_desk_says_when_the_computer_must_next_be_on(secretary, account):
    secretary.clock.now = evening() - timedelta(days=9)
    secretary.first_run()
    assert "not long after 19 March 2017, 18:00 UTC. Cup 2017: the contest ends" in hint(secretary)
    secretary.clock.now = evening()
    account.deliver(bytes(mail(subject="DL1AAA", files=[cup_log("DL1AAA")])), evening())
    assert "every day until 22 March 2017, 23:59 UTC" in hint(secretary)
    secretary.clock.now += timedelta(days=20)  # it was off over the deadline and two stages
    sent = [letter.kind for letter in secretary.run()]
    assert sent == ["accepted", "summary", "claimed", "preview"]
    assert "not long after 9 April 2017, 20:00 UTC. Cup 2017: Unofficial" in hint(secretary)
    run_to_the_end(secretary)
    assert "Nothing is due" in hint(secretary)
