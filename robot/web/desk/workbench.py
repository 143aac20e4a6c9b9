"""One contest's checked results as they would be now, kept while the committee looks at them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from robot.calendar.stages import sheets_for
from robot.ledger.dossier import Dossier
from robot.ledger.for_scoring import ReadLogs
from robot.ledger.moves import checked
from robot.scoring.findings import findings
from robot.scoring.model import Finding
from robot.store.db import Store
from robot.store.facts import Sheet

_KEPT_SECONDS = 600


class Scored:
    """A contest's checked results, with the logs and the facts that they were made from."""

    def __init__(self, logs: ReadLogs, dossier: Dossier) -> None:
        self.logs, self.dossier, self.results = logs, dossier, checked(logs, dossier)

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self.results)

    def is_of(self, dossier: Dossier) -> bool:
        """Whether these results are still those of the dossier's facts."""
        return (self.dossier.mark, self.dossier.versions) == (dossier.mark, dossier.versions)

    def sheets(self, station: str) -> list[Sheet]:
        return list(sheets_for(self.dossier, self.results, self.findings, station))


class Workbench:
    """Keeps the contest that was scored last for a few minutes, so that the next page is quick."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.RLock()
        self._scored: Scored | None = None
        self._timer: threading.Timer | None = None

    @contextmanager
    def scored(self, dossier: Dossier) -> Iterator[Scored]:
        """Gives the contest's results, and scores it first if they are not at hand.

        One visitor has them at a time, which also leaves the processor to the receipts.
        """
        with self._lock:
            kept = self._scored
            if not kept or kept.dossier.contest is not dossier.contest:
                kept = Scored(ReadLogs(self._store), dossier)
            elif not kept.is_of(dossier):
                kept = Scored(kept.logs, dossier)
            self.clear()
            self._scored, self._timer = kept, threading.Timer(_KEPT_SECONDS, self.clear)
            self._timer.daemon = True
            self._timer.start()
            yield kept

    def at_hand(self, dossier: Dossier) -> Scored | None:
        """The results, if they and their findings are there already. It waits for nothing."""
        kept = self._scored
        is_of_it = kept and kept.dossier.contest is dossier.contest and kept.is_of(dossier)
        return kept if is_of_it and "findings" in vars(kept) else None

    def clear(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._scored = self._timer = None
