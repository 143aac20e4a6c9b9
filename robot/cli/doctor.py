"""`logrobot doctor`: tests each thing that the robot needs. It sends no mail."""

import shutil
from argparse import Namespace
from datetime import timedelta
from pathlib import Path

import jinja2

from robot.club import Club
from robot.committee.health import LOW_DISK
from robot.daemon import Daemon
from robot.errors import RobotError
from robot.files import write_whole
from robot.publish.diploma import diploma
from robot.scoring.examples import example_score
from robot.scoring.model import Row

_SKEW = timedelta(minutes=2)


def doctor(args: Namespace) -> int:
    try:
        daemon = Daemon(Club(args.config))
    except RobotError as error:
        print(f"FAILED  settings: {error}")
        return 1
    print(f"ok      settings: {args.config}")
    failures = 0
    for test in (_contests, _secrets, _imap, _smtp, _clock, _disk, _templates, _diploma):
        name = test.__name__.lstrip("_")
        try:
            print(f"ok      {name}: {test(daemon)}", flush=True)
        except (RobotError, OSError) as error:
            failures += 1
            print(f"FAILED  {name}: {error}", flush=True)
    daemon.mailbox.close()
    print(
        "Mend what failed, and run this again." if failures else "All is well. Next: logrobot run"
    )
    return 1 if failures else 0


def _contests(daemon: Daemon) -> str:
    club, said = daemon.club, []
    for fault in club.store.get_json("file faults") or []:
        raise RobotError(fault)
    for contest in club.ledger.contests:
        if any(example_score(contest, x) != x.score for x in contest.rules.examples):
            raise RobotError(
                f"A worked example fails. See which with: logrobot rules {contest.path}"
            )
        dossier = club.ledger.dossier(contest)
        stage = club.ledger.schedule(dossier, club.clock()).stage()
        said.append(f"{contest.id} on {contest.rules.date} ({stage})")
        if dossier.edition.is_silent:
            said[-1] += (
                "\n        Note: that contest is long over, so the robot will write to none of its "
                "entrants.\n        For this year's edition: logrobot new"
            )
    return "; ".join(said)


def _secrets(daemon: Daemon) -> str:
    settings = daemon.club.settings
    for server in (settings.imap, settings.smtp):
        server.password()
        if server.password_file and Path(server.password_file).stat().st_mode & 0o007:
            raise RobotError(f"Anyone can read the password. Run: chmod 600 {server.password_file}")
    return "found, and not readable by everyone"


def _imap(daemon: Daemon) -> str:
    daemon.mailbox.newest_arrival()
    return f"logged in; folders that will be read: {', '.join(daemon.mailbox.folders())}"


def _smtp(daemon: Daemon) -> str:
    daemon.outbox.test_login()
    return "logged in" if daemon.club.settings.smtp.user else "connected; no login is set"


def _clock(daemon: Daemon) -> str:
    now = daemon.club.clock()
    try:
        newest = daemon.mailbox.newest_arrival()
    except RobotError:
        newest = None  # reported above
    if newest and newest > now + _SKEW:
        raise RobotError(
            f"This machine says {now:%Y-%m-%d %H:%M} UTC, but the mailbox has mail from "
            f"{newest.astimezone(now.tzinfo):%Y-%m-%d %H:%M}. Run: timedatectl set-ntp true"
        )
    compared = "not behind the mail server" if newest else "no mail to compare it with"
    return f"{now:%Y-%m-%d %H:%M} UTC, {compared}. Check that this is the time now."


def _disk(daemon: Daemon) -> str:
    settings = daemon.club.settings
    for folder in (settings.data, settings.site):
        try:
            write_whole(folder / ".doctor", b"test")
            (folder / ".doctor").unlink()
        except OSError as error:
            raise RobotError(f"{folder}: {error.strerror}. Give it to the robot's user.") from None
    if (free := shutil.disk_usage(settings.data).free) < LOW_DISK:
        raise RobotError(f"Only {free >> 20} MiB are free for {settings.data}. Make room.")
    return f"{free >> 20:,} MiB free for {settings.data}"


def _templates(daemon: Daemon) -> str:
    folder = daemon.club.words.own_folder
    own = [p for p in folder.rglob("*") if p.suffix in (".j2", ".html")] if folder else []
    environment = jinja2.Environment(extensions=["jinja2.ext.i18n", "jinja2.ext.do"])
    for path in own:
        try:
            environment.parse(path.read_text(encoding="utf-8-sig"))
        except (jinja2.TemplateSyntaxError, UnicodeDecodeError) as error:
            line = getattr(error, "lineno", "?")
            raise RobotError(f"{path}, line {line}: {error}. Mend it, or remove it.") from None
    return f"{len(own)} of the club's own" if own else "the standard ones"


def _diploma(daemon: Daemon) -> str:
    club = daemon.club
    for contest in club.ledger.contests:
        row = Row(
            next(iter(contest.categories)), 1, "YU1XYZ", "ranked", 0, 0, 0, 0, 0, 1, "", "place"
        )
        diploma(club.words, contest, row, "Ime Prezime", contest.rules.language)
    if club.words.faults:
        raise RobotError(f"Mend or remove the club's template: {'; '.join(club.words.faults)}")
    return "one was made for each contest. To look at one: logrobot diploma"
