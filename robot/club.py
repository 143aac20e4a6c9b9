"""One club's robot, put together from its settings. Only the doors hold the whole of it."""

from pathlib import Path

from robot.clock import Clock, system_clock
from robot.errors import RobotError
from robot.ledger.keys import make_keys
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.publish.website import Website
from robot.publish.words import Words
from robot.rules.loader import load_contest
from robot.settings import load_settings
from robot.store.db import Store


class Club:
    def __init__(self, config: Path, clock: Clock = system_clock) -> None:
        self.config, self.clock = config.absolute(), clock
        self.settings = settings = load_settings(config)
        try:
            contests = [load_contest(name, self.config.parent) for name in settings.contests]
        except RobotError as error:
            raise RobotError(f"{config}: contests: {error}") from None
        if len({contest.id for contest in contests}) < len(contests):
            raise RobotError(f"{config}: contests: two files have the same name. Rename one.")
        self.words = Words(Path(settings.templates_dir) if settings.templates_dir else None)
        self.store = Store(settings.data)
        make_keys(self.store)
        self.ledger = Ledger(self.store, contests, settings.preview_hours)
        self.post = Post(self.ledger, settings, self.words, clock)
        self.website = Website(self.ledger, settings, self.words, clock)
