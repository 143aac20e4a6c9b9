"""One club's robot, put together from its settings.

Only the ways in (the daemon, the web and the command line) and what serves them hold the whole of
it. Other code takes the `Ledger`, the `Post` or less.
"""

import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from robot.basics.errors import RobotError
from robot.ledger.keys import make_keys
from robot.ledger.ledger import Ledger
from robot.ledger.new_rules import take_in_files
from robot.ledger.whose_file import Matching
from robot.machine.clock import Clock, system_clock
from robot.publish.post import Post
from robot.publish.website import Website
from robot.publish.words import Words
from robot.rules.contest_files import ListedFile, list_files, read_file
from robot.rules.loader import country_files
from robot.settings import Settings, load_settings
from robot.store import rules
from robot.store.db import Store

Stamp = tuple[Path, int, int]
_SETTLING = 1_500_000_000  # nanoseconds
_NO_FILES = "there is no contest file in that folder. Put one there: logrobot new"


class Club:
    """A club's settings, store, ledger, post and website, and the reading of its contest files."""

    def __init__(
        self,
        config: Path,
        clock: Clock = system_clock,
        read_files: bool = True,
        settings: Settings | None = None,
    ) -> None:
        """Opens the club of the settings file `config`. With `settings`, that need not exist."""
        self.config, self.clock = config.absolute(), clock
        self.settings = settings = settings or load_settings(config)
        self.words = Words(Path(settings.templates_dir) if settings.templates_dir else None)
        self.store = Store(settings.data)
        make_keys(self.store)
        self.ledger = Ledger(self.store, settings.preview_hours, settings.has_mail)
        self.post = Post(self.ledger, settings, self.words, clock)
        self.website = Website(self.ledger, settings, self.words, clock)
        self._stamps: list[Stamp] = []
        self.files_lock = threading.RLock()  # the desk saves while the daemon looks
        if read_files:
            files = self.read(self.listed_files())
            self._refuse_to_start_without(files, config)
            self._adopt(files)

    def read_contest_files(self, patient: bool = False) -> None:
        """Reads the contest files, and gives the ledger what has changed.

        If `patient`, it reads them only when one has changed, which makes the call cheap, and not
        before an editor has had time to finish saving.
        """
        with self.files_lock:
            self._read_contest_files(patient)

    def listed_files(self) -> list[ListedFile]:
        """The contest files that the settings name or the desk has made, not yet read."""
        return list_files(self.settings.contests, self.config, self.settings.desk_contests)

    def _read_contest_files(self, patient: bool) -> None:
        files = self.listed_files()
        stamps = self._stamp(files)
        fresh = any(0 <= time.time_ns() - saved < _SETTLING for _, saved, _ in stamps)
        # A fault may lie in a file that is not watched yet, such as a logo that is still to come.
        changed = stamps != self._stamps or self.store.get_json("file faults")
        if not patient or (changed and not fresh):
            self._adopt(self.read(files))
            self._stamps = stamps

    def read(self, files: list[ListedFile]) -> list[ListedFile]:
        return [read_file(file, self.config.parent, self.settings.country_file) for file in files]

    def _stamp(self, files: list[ListedFile]) -> list[Stamp]:
        """The time and size of each contest file and of each file that one names."""
        latest = (self.ledger.under(edition.history[-1]) for edition in self.ledger.editions)
        named = country_files(self.config.parent, self.settings.country_file)
        for contest in latest:
            names = filter(None, (*contest.files, contest.rules.country_file))
            named += [contest.path.parent / name for name in names]
        stamps = []
        for path in [*(file.path for file in files), *named]:
            with suppress(OSError):
                status = path.stat()
                # On Windows, ctime is when the file was made.
                changed = status.st_mtime_ns if sys.platform == "win32" else status.st_ctime_ns
                stamps.append((path, changed, status.st_size))
        return stamps

    def _refuse_to_start_without(self, files: list[ListedFile], config: Path) -> None:
        """Raises `RobotError` if there is no contest, or a needed file has never been readable.

        A file that has worked before does not stop the robot: its last good rules stay.
        """
        has_worked = Matching(self.ledger, files).has_worked
        nothing_else = not rules.contests(self.store) and not any(file.contest for file in files)
        for file in files:
            if file.fault and not has_worked(file) and (nothing_else or not file.in_folder):
                raise RobotError(f"{config}: contests: {file.fault}")
        if not files and not self.ledger.editions:
            raise RobotError(f"{config}: contests: {_NO_FILES}")

    def _adopt(self, files: list[ListedFile]) -> None:
        """Gives the files to the ledger, and stores their faults for `health` and the alerts."""
        store, now = self.store, self.clock()
        with store.transaction():
            faults = [file.fault for file in take_in_files(self.ledger, files, now)]
            if not self.ledger.editions:  # a letter to the committee needs some contest's name
                store.execute("UPDATE contests SET listing = 'listed' WHERE position = 0")
                faults.append(f"{self.config}: contests: {_NO_FILES}")
            if faults != (store.get_json("file faults") or []):
                if not store.get_json("file faults"):
                    store.set("file faults since", now)
                store.set("file faults", faults)
