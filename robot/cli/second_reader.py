"""Has a second process read every other batch of a large folder."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from robot.formats.contest_profile import NamedCalls
from robot.formats.log.model import Log, NotALog
from robot.formats.log.qso_columns import QsosInRows, Room, Rows, Vocabulary
from robot.formats.reader import Reader
from robot.review.folder import entries_in
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.scoring.model import Entry

_MANY_LOGS = 500
_BATCH = 25


class _Batch(NamedTuple):
    """The logs of a batch that were read in bulk. Any other is left to the first process."""

    logs: dict[Path, tuple[Entry, Rows]]
    new_words: list[str]  # that the vocabulary of those rows has gained


class SecondReader:
    """Hands the batches to the `pool`, and gives their entries back file by file."""

    def __init__(self, pool: Executor | None, contest: Contest, files: Sequence[Path]) -> None:
        self._vocabulary, self._logs = Vocabulary(), dict[Path, tuple[Entry, Rows]]()
        self._room = Room()
        self._batches: dict[Path, Future[_Batch]] = {}  # by the first of its files
        for start in range(_BATCH, len(files), 2 * _BATCH) if len(files) >= _MANY_LOGS else ():
            if pool:
                batch = files[start : start + _BATCH]
                self._batches[batch[0]] = pool.submit(_read_there, contest.path, batch)

    def entries(self, path: Path) -> list[Entry] | None:
        """The file's entries, or None if the caller must read it itself.

        It must be asked for every file, in their order.
        """
        if path in self._batches:
            self._logs, new_words = self._batches.pop(path).result()
            for word in new_words:
                self._vocabulary[word]
        if path not in self._logs:
            return None
        entry, rows = self._logs.pop(path)
        entry.log.qsos = QsosInRows(self._room.for_lines(rows.shape), self._vocabulary)
        entry.log.qsos.rows[:] = rows
        return [entry]


@contextmanager
def forked_if_possible(files: Sequence[Path]) -> Iterator[Executor | None]:
    """A pool of one forked process, or None where that is unsafe or not worth it.

    It is for `score_folder`: a process that is not forked would run the caller's program again.
    """
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    is_worth_it = len(files) >= _MANY_LOGS and (os.cpu_count() or 1) > 1
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    if is_worth_it and is_safe and not multiprocessing.current_process().daemon:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            yield pool
    else:
        yield None


class _There:
    """What the second process keeps from one batch to the next."""

    def __init__(self, contest: Path) -> None:
        self.contest = load_contest(contest)
        self.reader: Reader = self.contest.reader()
        self.words_sent = 0


_there = cache(_There)


def _read_there(contest: Path, files: Sequence[Path]) -> _Batch:
    there, logs, words = _there(contest), {}, list[str]()
    for path in files:
        with suppress(NotALog, OSError):  # the first process meets it again, and says so
            entries = entries_in(there.contest, there.reader, path, _not_here)
            qsos = entries[0].log.qsos if len(entries) == 1 else None
            if isinstance(qsos, QsosInRows) and qsos.is_untouched:
                entries[0].log.qsos, words = [], qsos.vocabulary.words
                logs[path] = entries[0], qsos.rows
    new_words = words[there.words_sent :]
    there.words_sent += len(new_words)
    return _Batch(logs, new_words)


def _not_here(contest: Contest, data: bytes, named: NamedCalls) -> list[Log]:
    """Leaves a workbook or a whole logbook to the first process, which has the worker for it."""
    return []
