"""What Windows and macOS lack or do otherwise, as far as Linux can show it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from robot.basics.errors import RobotError
from robot.machine import files
from robot.opening import worker
from robot.publish.site import Site
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.text.outside import file_name
from robot.text.translation import translated_message
from tests.harness.club import address, kinds, write_settings
from tests.harness.cup import write_cup
from tests.harness.logs import cabrillo, contest, mail, variant
from tests.harness.process import LOGROBOT, logrobot, recent_contest
from tests.harness.windows import like_windows
from tests.harness.writers import adi

SCWC = "scwc-2013-1"
AS_THE_ROBOT = "__package__ = 'robot'\n"


@pytest.fixture
def on_windows(tmp_path):
    def on_windows(*args):
        done = logrobot(*args, cwd=tmp_path, env=like_windows(), encoding="utf-8")
        assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
        return done.stdout

    return on_windows


@pytest.fixture
def python_on_windows(tmp_path):
    def python_on_windows(code, env=()):
        options = {"cwd": tmp_path, "env": like_windows() | dict(env), "encoding": "utf-8"}
        command = [sys.executable, "-c", AS_THE_ROBOT + code]
        done = subprocess.run(command, capture_output=True, **options)
        return done.stdout + done.stderr

    return python_on_windows


REFUSED = {
    "import fcntl": "ModuleNotFoundError",
    "from resource import setrlimit": "ModuleNotFoundError",
    "from os import fork": "ImportError",
    "import os; os.getuid": "AttributeError",
    "import signal; signal.SIGKILL": "AttributeError",
    "import socket; socket.AF_UNIX": "AttributeError",
    "import ctypes; ctypes.CDLL(None)": "TypeError",
    "import multiprocessing; multiprocessing.get_context('fork')": "ValueError",
    "open('a', 'w')": "EncodingWarning",
    "open('aux.txt', 'wb')": "OSError",
    "import os; held = open('a', 'wb'); os.remove('a')": "PermissionError",
}


def test_the_disguise_holds_in_a_child_process(python_on_windows):
    child = f"""
for code in {list(REFUSED)}:
    try:
        exec(code, {{"__package__": "robot", "__name__": "robot.x"}})
    except Exception as error:
        print(type(error).__name__)"""
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    assert python_on_windows(parent).split() == list(REFUSED.values())


def test_every_module_imports(python_on_windows):
    root = Path(files.__file__).parents[2]
    paths = (path.relative_to(root).with_suffix("") for path in root.glob("robot/**/*.py"))
    modules = [".".join(path.parts).removesuffix(".__init__") for path in paths]
    assert "robot.demo.servers" in modules
    assert python_on_windows(f"import {', '.join(modules)}; print('done')") == "done\n"


def test_check_and_convert(on_windows, tmp_path):
    (tmp_path / "a.log").write_bytes(cabrillo(name="Ђорђе Šarić").encode())
    assert json.loads(on_windows("check", "a.log", "--json"))["name"] == "Ђорђе Šarić"
    qso = {"CALL": "DL2BBB", "QSO_DATE": "20130315", "TIME_ON": "1701", "FREQ": 3.52, "MODE": "CW"}
    (tmp_path / "a.adi").write_bytes(adi(qso | {"RST_SENT": 599, "RST_RCVD": 599}))
    assert "CALLSIGN: DL1AAA" in on_windows("convert", "a.adi", "--call", "DL1AAA")


def test_new_rules_and_diploma(on_windows, tmp_path):
    on_windows("new", SCWC, "2027-03-19", "--out", "next.toml", "--language", "sr-Cyrl")
    assert load_contest(tmp_path / "next.toml").rules.date.year == 2027
    assert "Организатор" in on_windows("rules", "next.toml", "--language", "sr-Cyrl")
    on_windows("diploma", "next.toml", "--out", "d.pdf")
    assert (tmp_path / "d.pdf").read_bytes().startswith(b"%PDF")


def test_score_gives_the_same_files(on_windows, tmp_path):
    """With enough logs for a second process."""
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.log").write_bytes(cabrillo(name="Ђорђе").encode())
    for number in range(100):
        (tmp_path / f"logs/{number}.txt").write_bytes(b"73")
    on_windows("score", SCWC, "logs", "--out", "there", "--diplomas")
    logrobot("score", SCWC, "logs", "--out", "here", "--diplomas", cwd=tmp_path, check=True)

    def written(folder):
        paths = (path for path in folder.rglob("*") if path.is_file())
        return {
            path.relative_to(folder): path.suffix in (".pdf", ".xlsx") or path.read_bytes()
            for path in paths  # those two have the time in them
        }

    assert Path("diplomas/DL1AAA.pdf") in written(tmp_path / "there")
    assert written(tmp_path / "there") == written(tmp_path / "here")


def test_a_round_of_the_daemon_and_a_restore(on_windows, tmp_path, account, smtp):
    rules = recent_contest(tmp_path, 2)
    write_settings(tmp_path, account, smtp, [rules])
    log = cabrillo(day=str(load_contest(rules).rules.date), name="Ђорђе")
    account.deliver(bytes(mail(files=[log])))
    on_windows("run", "--once")
    assert ("accepted", address("DL1AAA")) in kinds(smtp.letters)
    on_windows("backup", "copy")
    assert "is kept as" in on_windows("restore", "copy")


def test_the_demo_leaves_nothing_open(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    (tmp_path / "link").symlink_to(temporary)  # as on macOS
    env = like_windows() | {"TMPDIR": str(tmp_path / "link")}
    done = logrobot("demo", "--out", tmp_path / "out", env=env, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "official.csv" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert [path.name for path in temporary.iterdir() if "jinja" not in path.name] == []


def test_the_seldom_used_parts(python_on_windows):
    code = """
from robot.machine import watchdog
from robot.cli.committee import getpass, user_name
from robot.formats.log import texts_on_disk
watchdog.notify_systemd("READY=1")
texts_on_disk._IN_MEMORY, room = 0, texts_on_disk.Shelf()
first, second = room.put(b"one log"), room.put(b"another")
getpass.getuser = lambda: __import__("pwd", globals())
print(second(2, 99), first(4, 99), user_name())"""
    env = {"NOTIFY_SOCKET": "absent", "SUDO_USER": ""}
    assert python_on_windows(code, env) == "b'other' b'log' user\n"


def test_a_program_without_a_console(python_on_windows, tmp_path):
    code = f"""
import sys
from robot.cli import program
sys.stdout = sys.stderr = None
sys.argv[1:] = ["new", "{SCWC}", "2027-03-19"]
try:
    program()
except SystemExit as end:
    print(end.code, file=sys.__stdout__)"""
    assert python_on_windows(code) == "0\n"


def test_a_closed_pipe_is_no_error(python_on_windows):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*LOGROBOT, "rules"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    code = """
import errno, sys
from robot.cli import contests, main
def fail(args):
    raise OSError(errno.EINVAL, "Invalid argument", *args.contest.split())
contests.rules = fail
print(main(["rules", "a?b"]), main(["rules", ""]), file=sys.stderr)"""
    assert python_on_windows(code).splitlines()[1:] == ["2 0"]


@pytest.mark.parametrize(("pauses", "said"), [(3, "new ['page']"), (99, "refused old ['page']")])
def test_a_file_that_is_being_read_is_waited_for(python_on_windows, tmp_path, pauses, said):
    (tmp_path / "page").write_bytes(b"old")
    code = f"""
import os, pathlib, time
from robot.machine.files import write_whole
page, left = pathlib.Path("page"), iter(range({pauses}, 0, -1))
reader = page.open("rb")
time.sleep = lambda seconds: next(left) == 1 and reader.close()
try:
    write_whole(page, b"new")
except PermissionError:
    print("refused", end=" ")
print(page.read_bytes().decode(), os.listdir())"""
    assert python_on_windows(code) == f"{said}\n"


def test_a_file_that_another_program_holds_is_explained(python_on_windows):
    code = """
from robot.cli import contests, main
def fail(args):
    raise PermissionError(13, "Permission denied", "results.xlsx")
contests.rules = fail
main(["rules"])"""
    assert "results.xlsx: Permission denied. If another program" in python_on_windows(code)


@pytest.fixture
def behind_a_launcher(tmp_path, monkeypatch):
    """A worker that is the child of the process that was started, as in a venv on Windows."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr(worker, "_idle", [])
    monkeypatch.setattr(os, "environ", like_windows())  # so that the kernel sets no limit
    real = psutil.Process(worker.run(worker.Budget(20, 300 << 20), os.getpid))
    assert real.ppid() != os.getpid()
    yield real
    worker._end_the_idle()


@pytest.mark.parametrize(
    ("seconds", "size", "cause"), [(0.1, 1, "too_slow"), (20, 400 << 20, "too_much_memory")]
)
def test_the_watch_reaches_a_worker_behind_a_launcher(behind_a_launcher, seconds, size, cause):
    hog = f"import threading; kept = b'x' * {size}; threading.Event().wait()"
    with pytest.raises(worker.OverBudget, match=cause):
        worker.run(worker.Budget(seconds, 300 << 20), exec, hog, {})
    assert not behind_a_launcher.is_running()


def test_ctrl_c_does_not_end_the_worker(behind_a_launcher):
    behind_a_launcher.send_signal(signal.SIGINT)
    assert worker.run(worker.Budget(20, 300 << 20), os.getpid) == behind_a_launcher.pid


def test_no_file_is_named_like_a_device():
    names = ["CON", "aux", "Nul.", "COM1", "LPT9", "COM1A", "CON_", "a:b?"]
    safe = ["CON_", "aux_", "Nul_", "COM1_", "LPT9_", "COM1A", "CON_", "a-b"]
    assert list(map(file_name, names)) == safe


def test_no_two_contests_share_a_folder_of_the_site(open_club, tmp_path):
    write_cup(tmp_path / "a/cup.toml")
    club = open_club("a", variant(tmp_path, SCWC, name="CUP"), run=False)
    assert len({contest.id.lower() for contest in club.robot.ledger.contests}) == 2


def test_the_site_keeps_a_file_whose_name_changed_only_in_case(tmp_path):
    (folder := tmp_path / SCWC / "logs").mkdir(parents=True)
    for name in ("YU1A_LP.txt", "YU1B_LP.txt", "YU1B_lp.txt"):
        (folder / name).touch()
    (folder / "YU1A_lp.txt").hardlink_to(folder / "YU1A_LP.txt")  # one file by both names
    kept = [folder / "YU1A_LP.txt", folder / "YU1B_LP.txt"]
    Site(tmp_path, Words()).write_tables(contest(SCWC), [], kept)
    assert sorted(folder.iterdir()) == sorted([*kept, folder / "YU1A_lp.txt"])


@pytest.mark.parametrize("path", [r"C:\Users\Ana\cty.dat", r"D:\contest\cty.dat"])
def test_a_path_with_backslashes_is_explained(tmp_path, path):
    rules = variant(tmp_path, SCWC, ("date =", f'country_file = "{path}"\ndate ='))
    with pytest.raises(RobotError, match="forward slashes"):
        load_contest(rules)


def test_a_path_with_backslashes_is_not_translated():
    path = r"C:\Friday\logs"
    assert translated_message(f"Friday {path}", "sr-Latn") == f"petak {path}"
