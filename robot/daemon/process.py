"""What every process of the robot needs: its printed log, and the signals that ask it to end."""

import logging
import signal
import sys
import threading
import time
from collections.abc import Callable

from robot.publish.journal import Journal

STOP_SIGNALS = [signal.SIGTERM, signal.SIGINT]
STOP_SIGNALS += [signal.SIGBREAK] if hasattr(signal, "SIGBREAK") else []  # Windows' Ctrl-Break


def start_logging(language: str = "en") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(Journal(language))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("robot").setLevel(logging.INFO)


def on_stopping(stop: Callable[[], None]) -> None:
    """Calls `stop` at Ctrl-C, and when the system asks the robot to end."""
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: stop())


def wait_for(event: threading.Event) -> None:
    """Waits until the event is set. On Windows it polls, since a plain wait would miss Ctrl-C."""
    while sys.platform == "win32" and not event.is_set():
        time.sleep(0.2)
    event.wait()
