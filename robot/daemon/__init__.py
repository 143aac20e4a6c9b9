"""The robot at work: it fetches mail, does what is due and sends letters, once or until stopped.

`parts.py` says what each part does, and `daemon.py` when it runs.
"""

from robot.daemon.daemon import Daemon

__all__ = ["Daemon"]
