"""`logrobot doctor`: tests each thing that the robot needs."""

import shutil
import sys
from argparse import Namespace
from datetime import timedelta
from pathlib import Path

import jinja2

from robot.basics.errors import RobotError
from robot.club import Club
from robot.committee.health import LOW_DISK
from robot.daemon import Daemon
from robot.machine.files import remove, write_whole
from robot.mail.imap import Mailbox, Unreadable
from robot.mail.probe import Probe
from robot.publish.diploma import diploma
from robot.publish.words import Words
from robot.scoring.examples import example_score
from robot.scoring.model import Row
from robot.text.translation import screen

_WORDS = Words()
_SKEW = timedelta(minutes=2)
_CHANGES = {
    "replaces-id": "The provider replaces the Message-ID, so replies are matched by their text.",
    "replaces-sender": 'The provider puts another sender on letters. Set "address" to that one.',
    "drops-headers": "The provider drops the robot's own headers.",
    "forged": "It failed the provider's own checks, so others may take the robot's letters for "
    "spam. Ask the provider about SPF and DKIM for the club's domain.",
    "no-checks": "It has no Authentication-Results. If mail from outside has none either, the "
    "robot must take every sender's address at its word.",
}
_FAILED = "Mend what failed, and run this again."
_UNPROVEN = (
    "The test letter did not come back, so logs may not reach the robot either. "
    "Check the address, and run this again with: --wait 120"
)
_DOUBTFUL = "The robot can run, but read the warnings above. Next: logrobot run"
_WELL = "All is well. Next: logrobot run"
_ENDINGS = (_FAILED, _UNPROVEN, _DOUBTFUL, _WELL)  # the worst first


class _Doubt(Exception):
    """A test's warning: worth a look, but no reason not to start."""

    ending = _DOUBTFUL


class _NoLetter(_Doubt):
    """The test letter has not come back.

    It may only be slow, but until it comes nothing shows that logs reach the robot.
    """

    ending = _UNPROVEN


def doctor(args: Namespace) -> int:
    """Runs each test and prints its line, which is headed by the name of the test's function.

    A test returns what it has found, and raises `_Doubt` to warn or `RobotError` to fail.
    """
    try:
        daemon = Daemon(Club(args.config))
    except RobotError as error:
        _report("FAILED", "settings", error)
        return 1
    _report("ok", "settings", args.config)
    probe = Probe(daemon.club.post.address, daemon.club.clock())
    ending = _WELL
    sent: list[Probe] = []

    def _smtp(daemon: Daemon) -> str:
        probe.send(daemon.outbox.send_test)
        sent.append(probe)
        return f"the server took a letter to {daemon.club.post.address}"

    def _letter(daemon: Daemon) -> str:
        return _read_back(daemon.mailbox, sent, args.wait)

    for test in (_contests, _secrets, _imap, _smtp, _clock, _disk, _templates, _diploma, _letter):
        name = test.__name__.lstrip("_")
        try:
            _report("ok", name, test(daemon))
        except _Doubt as doubt:
            ending = min(ending, doubt.ending, key=_ENDINGS.index)
            _report("warning", name, doubt)
        except (RobotError, OSError) as error:
            ending = _FAILED
            _report("FAILED", name, error)
    daemon.mailbox.close()
    screen.say(ending)
    return 1 if ending == _FAILED else 0


def _report(verdict: str, name: str, said: object) -> None:
    verdict, name = (_WORDS.phrase("checked", screen.language, word) for word in (verdict, name))
    screen.say(f"{verdict:<7} {name}: {said}")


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
        if screen.language != "en":
            stage = _WORDS.phrase("stage", screen.language, stage)
        said.append(
            f"{_WORDS.phrase('on_day', screen.language, contest.id, contest.rules.date)} ({stage})"
        )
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
        if server.password_file and _is_open_to_all(Path(server.password_file)):
            raise RobotError(f"Anyone can read the password. Run: chmod 600 {server.password_file}")
    return "found" if sys.platform == "win32" else "found, and not readable by everyone"


def _is_open_to_all(file: Path) -> bool:
    """Whether any user can get at the file.

    Windows has no such modes. There, the user's own folder keeps others out.
    """
    return sys.platform != "win32" and bool(file.stat().st_mode & 0o007)


def _imap(daemon: Daemon) -> str:
    daemon.login.forget()  # a person has asked
    mailbox, shut = daemon.mailbox, []
    folders = mailbox.folders()
    for name in folders:
        try:
            mailbox.open(name)
        except Unreadable as error:
            shut.append(f'"{name}" cannot be opened ({error})')
    if len(shut) == len(folders):
        raise RobotError(f'{"; ".join(shut)}. Check "folders" in [imap].')
    if shut:
        raise _Doubt(f'{"; ".join(shut)}. If it has no mail, name it in "skip_folders" in [imap].')
    return f"logged in; folders that will be read: {', '.join(folders)}"


def _read_back(mailbox: Mailbox, sent: list[Probe], seconds: float) -> str:
    """Waits for the test letter, and says what the provider has done to it."""
    try:
        found = sent[0].wait(mailbox, seconds) if sent else None
    except RobotError:  # reported above
        raise _NoLetter("it cannot be looked for.") from None
    if not found:
        raise _NoLetter(
            f"it has not come back within {seconds:g} s. Look for it in the mailbox later; if it "
            'never comes, "address" is not the mailbox that [imap] reads.'
            if sent
            else "none was sent."
        )
    changes = sent[0].changes(found[1])
    said = "\n        ".join([f"it came back in {found[0]}.", *map(_CHANGES.__getitem__, changes)])
    if {"replaces-sender", "forged"} & set(changes):
        raise _Doubt(said)
    return said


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
            remove(folder / ".doctor")
        except OSError as error:
            raise RobotError(f"{folder}: {error.strerror}. Give it to the robot's user.") from None
    if (free := shutil.disk_usage(settings.data).free) < LOW_DISK:
        raise RobotError(f"Only {free >> 20} MiB are free for {settings.data}. Make room.")
    return f"{screen.number(free >> 20)} MiB free for {settings.data}"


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
