"""A process that runs functions for the robot, and is ended when one overruns its budget.

Starting one takes a quarter of a second, so one is kept for the next job.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import psutil

from robot.basics.errors import RobotError
from robot.formats.log.model import Problem

T = TypeVar("T")
Cause = Literal["too_slow", "too_much_memory", "reader_stopped"]

_BETWEEN_LOOKS = 0.02  # seconds
_LONGEST_LOOK = 1.0  # a longer one means that the machine slept, which is not the file's fault
_WORN_AT = 100 << 20  # bytes; a worker that has grown so large is not kept

if sys.platform == "win32":
    # A hidden console of its own, so that Ctrl-C and Ctrl-Break reach only the robot.
    _CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0


@dataclass
class Budget:
    """The time and the memory that are left for one mail or upload."""

    seconds: float
    memory: int  # bytes, at any one time


class OverBudget(Exception):
    """A job took too long or too much memory, or its worker died."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.problem = Problem(cause, "error")


class NoWorker(RobotError):
    """The worker did not start. That is the machine's fault, and no mail's."""


class JobFailed(Exception):
    """A job raised an error that it should not have."""


class _Worker:
    """The robot's end of one worker process."""

    def __init__(self) -> None:
        self._overran: Cause | None = None
        self._budget: Budget | None = None  # of the job that is running
        self._lock, self._is_busy, self._has_ended = threading.Lock(), threading.Event(), False
        own = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        try:
            self._started = subprocess.Popen(
                [sys.executable, "-P", "-m", "robot.opening.serve"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # a library's last words may quote the file
                env=os.environ | own,
                creationflags=_CREATION_FLAGS,
            )
            assert self._started.stdin and self._started.stdout
            self._requests, self._results = self._started.stdin, self._started.stdout
            # On Windows the process that was started only starts the real one.
            self._process = psutil.Process(pickle.load(self._results))
        except (OSError, EOFError, pickle.UnpicklingError, psutil.Error) as error:
            raise NoWorker(
                f"The process that opens attachments did not start ({error!r}). Check the free "
                "memory, and restart the robot; if that does not help, install it again."
            ) from None
        threading.Thread(target=self._watch, daemon=True).start()

    def run(self, budget: Budget, work: Callable[..., Any], args: tuple[object, ...]) -> Any:
        with self._lock:
            self._budget = budget
            self._is_busy.set()
        try:
            for request in ((budget.seconds, budget.memory), (work, args)):
                pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()
            return pickle.load(self._results)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._kill()
            raise OverBudget(self._overran or "reader_stopped") from None
        finally:
            with self._lock:
                self._budget = None

    def is_fit(self) -> bool:
        return not self._overran and self._started.poll() is None

    def is_worn(self) -> bool:
        return self._memory() > _WORN_AT

    def end(self) -> None:
        self._kill()
        self._has_ended = True
        self._is_busy.set()
        for pipe in (self._requests, self._results):
            with suppress(OSError):
                pipe.close()
        self._started.wait()

    def _watch(self) -> None:
        """Ends the worker when a job overruns. One thread serves all jobs, since most are short."""
        while not self._has_ended and self._is_busy.wait():
            began = time.monotonic()
            time.sleep(_BETWEEN_LOOKS)
            with self._lock:
                if self._budget:
                    self._budget.seconds -= min(time.monotonic() - began, _LONGEST_LOOK)
                    self._end_if_over(self._budget)
                else:
                    self._is_busy.clear()

    def _end_if_over(self, budget: Budget) -> None:
        if not self._overran and (budget.seconds <= 0 or self._memory() > budget.memory):
            self._overran = "too_slow" if budget.seconds <= 0 else "too_much_memory"
            self._kill()

    def _memory(self) -> int:
        try:
            return int(self._process.memory_info().rss)
        except psutil.Error:
            return 0

    def _kill(self) -> None:
        with suppress(psutil.Error):
            self._process.kill()


_idle: list[_Worker] = []
_idle_lock = threading.Lock()


def run(budget: Budget, work: Callable[..., T], *args: object) -> T:
    """Runs `work(*args)` in a worker. Each thread gets its own, so an upload holds up no mail."""
    if budget.seconds <= 0:
        raise OverBudget("too_slow")
    worker = _take()
    try:
        kind, outcome = worker.run(budget, work, args)
        if kind == "memory":
            raise OverBudget("too_much_memory")
    except BaseException:
        worker.end()
        raise
    if worker.is_worn():
        worker.end()
    else:
        _put_back(worker)
    if kind == "value":
        value: T = outcome
        return value
    raise outcome if kind == "refused" else JobFailed(outcome)


def stand_by() -> None:
    """Starts a worker if none is ready for the next job."""
    _put_back(_take())


def _take() -> _Worker:
    with _idle_lock:
        worker = _idle.pop() if _idle else None
    if worker and worker.is_fit():
        return worker
    if worker:
        worker.end()
    return _Worker()


def _put_back(worker: _Worker) -> None:
    with _idle_lock:
        if not _idle and worker.is_fit():
            _idle.append(worker)
            return
    worker.end()


@atexit.register
def _end_the_idle() -> None:
    while _idle:
        _idle.pop().end()
