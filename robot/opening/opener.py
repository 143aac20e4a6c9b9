"""The one way to open a mail or a file that came from outside."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from robot.formats.contest_profile import NOBODY, NamedCalls
from robot.formats.files.contents import Contents
from robot.formats.log.model import Log, NotALog, Problem
from robot.mail import unpack
from robot.mail.bounce import Bounce, read_bounce
from robot.mail.slim import slimmed
from robot.opening import jobs, worker
from robot.opening.worker import Budget, OverBudget
from robot.review.find import Finds, Found
from robot.rules.contest import Contest

T = TypeVar("T")

SECONDS = 20.0
MEMORY = 300 << 20
_FOR_THE_TEXT = 2.0  # seconds more


class Opener:
    """Opens one mail or upload, with one budget for all that is in it.

    Once that is used up, nothing more is found, and `overrun` says why.
    """

    def __init__(self, seconds: float | None = None, memory: int | None = None) -> None:
        self._budget = Budget(seconds or SECONDS, memory or MEMORY)
        self.overrun: Problem | None = None

    def mail(self, raw: bytes, size: int) -> Contents:
        """The mail's text and files.

        If the files use up the budget, the text is still read, since it may be an appeal.
        """
        if contents := self.run(unpack.unpack_mail, raw, size):
            return contents
        text = Opener(_FOR_THE_TEXT).run(unpack.text_of_mail, raw) or Contents()
        return Contents(text.bodies, refused=self.overrun)

    def file(self, name: str, data: bytes) -> Contents:
        return self.run(unpack.unpack_file, name, data) or Contents(refused=self.overrun)

    def file_or_saved_mail(self, name: str, data: bytes) -> Contents:
        return self.run(unpack.open_file, name, data) or Contents(refused=self.overrun)

    def find_logs(
        self,
        contents: Contents,
        contests: Sequence[Contest],
        is_reply: bool = False,
        has_entry: bool = False,
    ) -> Finds:
        """The logs among the contents, as `robot.review.find.find_logs` finds them."""
        packed = list(map(jobs.packed, contests))
        result = self.run(jobs.find, contents, packed, is_reply, has_entry)
        sightings, others = result or ([], [self.overrun] if self.overrun else [])
        logs = [
            Found(
                None if contest is None else contests[contest],
                log,
                contents.files[file] if isinstance(file, int) else file,
                part,
                quoted,
                bands,
            )
            for contest, log, file, part, quoted, bands in sightings
        ]
        return Finds(logs, others)

    def read(
        self, contest: Contest, data: bytes, charset: str = "", named: NamedCalls = NOBODY
    ) -> list[Log]:
        """The logs in one file, as the contest's reader reads them."""
        logs = self.run(jobs.read, jobs.packed(contest), data, charset, named)
        if self.overrun:
            raise NotALog(self.overrun.code)
        return logs or []

    def bounce(self, raw: bytes, subject: str) -> Bounce | None:
        return self.run(read_bounce, raw, subject)

    def slimmed(self, raw: bytes) -> tuple[bytes, list[str]]:
        """The mail without its large attachments, and the names of those."""
        return self.run(slimmed, raw) or (b"", ["original.eml"])

    def run(self, work: Callable[..., T], *args: object) -> T | None:
        """The result of `work(*args)` in the worker, or None once the budget is used up."""
        try:
            return None if self.overrun else worker.run(self._budget, work, *args)
        except OverBudget as error:
            self.overrun = error.problem
            return None
