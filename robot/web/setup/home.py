"""The folder that `logrobot start` works in, and the clubs that are open in it."""

import threading
from collections.abc import Callable
from pathlib import Path

from robot.basics.errors import RobotError
from robot.basics.tomlfile import read_text
from robot.club import Club
from robot.ledger.keys import make_keys
from robot.ledger.ledger import Ledger
from robot.machine.clock import Clock, system_clock
from robot.machine.files import write_whole
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.settings import load_settings, parse_settings
from robot.store.db import Damaged, Store
from robot.without_mail import club as without_mail


def open_store(config: Path) -> Store:
    """Opens the store, also before there are settings, since it keeps the link that signs in."""
    store = Store(load_settings(config).data if config.exists() else config.parent / "data")
    make_keys(store)
    return store


class Home:
    """The settings file of `logrobot start`, and the two clubs that it may have open.

    `club` is the real one, and is None until the first run is through. `old_logs` is the club
    without mail, and is None until a contest is tried on old logs.
    """

    def __init__(self, config: Path, language: str = "", clock: Clock = system_clock) -> None:
        self.config, self.language, self.clock = config.absolute(), language, clock
        self.store, self._words = open_store(self.config), Words()
        self.old_logs_folder = self.store.folder / without_mail.FOLDER
        self.lock = threading.RLock()  # for any change of the files or the clubs
        self.runs_the_robot = True  # else another process does, which knows nothing of changes
        self.is_stopped = False
        self.hurry: Callable[[], None] = lambda: None
        self.turn_is_over = threading.Event()  # the club has been replaced, or all is to stop
        self.club = Club(self.config, clock) if self.config.exists() else None
        self.old_logs: Club | None = None
        self.old_logs_fault = ""
        self.reopen_old_logs()

    @property
    def words(self) -> Words:
        return self.club.words if self.club else self._words

    @property
    def restored_contests(self) -> list[Contest]:
        """The contests of a database that is there before the settings, as on a new computer."""
        return [] if self.club else Ledger(self.store, preview_hours=0).contests

    def reopen_club(self) -> None:
        """Opens the club by the settings as they are now, and tells its old daemon to end."""
        with self.lock:
            self.club = Club(self.config, self.clock)
            over, self.turn_is_over = self.turn_is_over, threading.Event()
            over.set()

    def reopen_old_logs(self) -> None:
        """Opens the club without mail, or notes why it cannot.

        Whatever is wrong there must not keep a live contest from running.
        """
        with self.lock:
            folder, like = self.old_logs_folder, self.club.settings if self.club else None
            self.old_logs, self.old_logs_fault = None, ""
            try:
                if without_mail.has_contests(folder):
                    self.old_logs = without_mail.open_club(folder, self.clock, like)
            except Damaged:  # its own advice, to restore a backup, would hit the live contests
                self.old_logs_fault = (
                    "The data of these logs is damaged, and is in no backup. Stop the robot, move "
                    f"the folder {folder} away, and add the logs again."
                )
            except RobotError as error:
                self.old_logs_fault = str(error)

    def save_settings(self, text: str) -> None:
        """Writes the settings file, and opens the club anew.

        Raises `RobotError` if the robot cannot run on the new settings, and then the old ones stay.
        """
        with self.lock:
            if parse_settings(text, self.config).data.resolve() != self.store.folder.resolve():
                raise RobotError(
                    "The settings file now names another data folder. Start the robot again."
                )
            before, file = read_text(self.config), self.config.resolve()
            is_private = not file.stat().st_mode & 0o044
            write_whole(file, text.encode(), is_private)
            try:
                self.reopen_club()
            except RobotError:
                write_whole(file, before.encode(), is_private)
                raise

    def stop(self) -> None:
        """Tells the robot to end. A signal handler may call it, so it takes no lock."""
        self.is_stopped = True
        self.turn_is_over.set()
