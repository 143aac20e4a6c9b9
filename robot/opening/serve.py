"""The worker's own side: it runs one function after another for its parent."""

import faulthandler
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import psutil

from robot.formats.log.model import NotALog
from robot.opening import opener  # noqa: F401  (loaded now, so that no mail's budget pays for it)

Result = tuple[Literal["value", "refused", "memory", "fault"], Any]


def serve() -> None:
    """Runs each job that the parent sends, until the parent closes the pipe."""
    requests, results = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get into the results
    for number in (signal.SIGINT, signal.SIGTERM):  # the parent decides when to stop
        signal.signal(number, signal.SIG_IGN)
    _be_the_first_to_go()
    at_rest = _address_space()
    pickle.dump(os.getpid(), results)
    results.flush()
    with suppress(EOFError):
        while True:
            seconds, memory = pickle.load(requests)
            # The parent ends a job that overruns. These hold if it looks too late, or has died.
            faulthandler.dump_traceback_later(2 * seconds + 10, exit=True)
            _limit_address_space(at_rest + memory)
            pickle.dump(_result_of(*pickle.load(requests)), results, pickle.HIGHEST_PROTOCOL)
            results.flush()
            faulthandler.cancel_dump_traceback_later()


def _result_of(work: Callable[..., object], args: tuple[object, ...]) -> Result:
    try:
        return "value", work(*args)
    except NotALog as error:
        return "refused", error
    except MemoryError:
        return "memory", None
    except Exception as error:
        return "fault", f"{type(error).__name__}: {error}"[:300]


def _be_the_first_to_go() -> None:
    """Asks Linux to end this process, and not the robot, when it runs out of memory."""
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_bytes(b"1000")


def _address_space() -> int:
    # The timer's thread reserves space of its own, so it is started once before the measuring.
    faulthandler.dump_traceback_later(60)
    size: int = psutil.Process().memory_info().vms
    faulthandler.cancel_dump_traceback_later()
    return size


def _limit_address_space(size: int) -> None:
    """Has Linux refuse this process more memory. Elsewhere the parent's watch must do."""
    if sys.platform == "linux":
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_AS)
        size = size if most == resource.RLIM_INFINITY else min(size, most)
        resource.setrlimit(resource.RLIMIT_AS, (size, most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    serve()
