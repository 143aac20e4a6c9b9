"""Does the heavy work, which needs a contest scored, in a child process.

There it slows no receipt, and its memory goes back to the system afterwards.
"""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import psutil

from robot.basics.errors import RobotError
from robot.club import Club
from robot.daemon.process import STOP_SIGNALS, start_logging
from robot.daemon.trouble import describe
from robot.gate.work import do_heavy_work
from robot.machine.clock import Clock
from robot.text.translation import screen


def do_heavy_work_in_child(
    club: Club, stop: threading.Event, meanwhile: Callable[[], None]
) -> None:
    """Starts the child and waits for it, calling `meanwhile` twice a second. `stop` kills it."""
    context = multiprocessing.get_context("spawn")
    receive, send = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(club.config, club.clock, send, screen.language))
    with receive, send:
        child.start()
        while child.is_alive():
            child.join(0.5)
            meanwhile()
            if stop.is_set():
                child.kill()  # all that it does is in transactions, and it goes on next time
        if child.exitcode and not stop.is_set():
            said = receive.recv() if receive.poll() else f"exit code {child.exitcode}"
            raise RobotError(f"Working out the results failed: {said}")


def _child(
    config: Path, clock: Clock, failure: multiprocessing.connection.Connection, language: str
) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    for number in STOP_SIGNALS:  # the parent decides when to stop
        signal.signal(number, signal.SIG_IGN)
    start_logging(language)
    _give_way_to_receipts()
    try:
        club = Club(config, clock, read_files=False)
        do_heavy_work(club.ledger, club.post, club.website)
    except Exception as error:
        failure.send(describe(error))
        raise SystemExit(1) from None


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _give_way_to_receipts() -> None:
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)
