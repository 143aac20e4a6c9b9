"""The secretary, at the pages of `logrobot start`. The test sets the clock and runs the robot."""

from contextlib import ExitStack
from urllib.parse import urlsplit

from robot.daemon import Daemon
from robot.machine.clock import SetClock
from robot.web.setup.home import Home
from robot.web.setup.server import link_that_signs_in, serving_home
from tests.harness.cup import DAY, evening, write_cup
from tests.harness.desk import Member
from tests.harness.logs import CHAIR, MAILBOX


class Secretary(Member):
    def __init__(self, folder, account, smtp):
        self.folder, self.account, self.smtp = folder, account, smtp
        self.config, self.clock = folder / "robot.toml", SetClock(evening())
        self._stack, self._seen = ExitStack(), 0

    def start(self):
        """As a new `logrobot start` does, with the link that it prints."""
        self.close()
        self.home = Home(self.config, "en", self.clock)
        self.base = self._stack.enter_context(serving_home(self.home))
        super().__init__(urlsplit(self.base).port)
        return self.press(
            self.request(self.link()), "Open the desk" if self.home.club else "English"
        )

    def close(self):
        self._stack.close()

    def link(self):
        return link_that_signs_in(self.home.store, self.clock, self.base, "secretary")

    def get(self, page=""):
        return self.request(f"{self.base}/desk{'/' * bool(page)}{page}")

    def setup(self, page=""):
        return self.request(f"{self.base}/setup{'/' * bool(page)}{page}")

    def old(self, page=""):
        return self.request(f"{self.base}/old-logs/desk{'/' * bool(page)}{page}")

    def run(self, troubles=0):
        """One round of the robot. Returns the letters that it sent."""
        daemon = Daemon(self.home.club)
        self.troubles = daemon.once()
        daemon.mailbox.close()
        assert len(self.troubles) == troubles, self.troubles
        new, self._seen = self.smtp.letters[self._seen :], len(self.smtp.letters)
        return new

    @property
    def login(self):
        """The fields of the mailbox's page."""
        servers = {"imap": f"127.0.0.1:{self.account.port}", "smtp": f"127.0.0.1:{self.smtp.port}"}
        return servers | {"user": self.account.user, "password": self.account.password}

    def cup_file(self, **rules):
        return "cup.toml", write_cup(self.folder / "ours" / "cup.toml", **rules).read_bytes()

    def choose(self, series="first", day=DAY, **rules):
        """Through the contest's two pages, with the cup."""
        page = self.setup(f"contest?for={series}")
        details = self.press(page, "Continue", self.cup_file(day=day, **rules))
        return self.press(details, "Continue")

    def to_the_mailbox(self, address=MAILBOX):
        return self.press(self.choose(), "Continue", address=address)

    def to_the_check(self, members=CHAIR):
        page = self.press(self.to_the_mailbox(), "Test the mailbox", **self.login)
        return self.press(page, "Continue", members=members)

    def first_run(self, members=CHAIR):
        page = self.press(self.to_the_check(members), "Start the robot")
        self.run()
        return page

    def drop(self, *files, page=None):
        files = [(name, x.encode() if isinstance(x, str) else x) for name, x in files]
        return self.press(page or self.old(), "Add the logs", {"logs": files})
