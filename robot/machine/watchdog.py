"""Gives signs of life to a monitoring service and to systemd, for when the robot cannot mail."""

import logging
import os
import socket
import sys
import urllib.request
from contextlib import suppress
from http.client import HTTPException
from urllib.parse import urlsplit

log = logging.getLogger(__name__)


def call_heartbeat(url: str) -> None:
    """Calls the monitoring service, which raises the alarm when the calls stop."""
    try:
        urllib.request.urlopen(url, timeout=10).close()
    except (OSError, HTTPException, ValueError) as error:
        # The rest of the address is a secret.
        log.warning("the heartbeat at %s failed: %s", urlsplit(url).hostname, error)


def notify_systemd(state: str) -> None:
    """Tells systemd the robot's state, as sd_notify(3) does. Outside systemd it does nothing."""
    if sys.platform == "linux" and (address := os.environ.get("NOTIFY_SOCKET")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.settimeout(1)
            channel.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


def watchdog_seconds() -> float | None:
    """How often to tell systemd that the robot is alive, or None if it does not ask."""
    limit = os.environ.get("WATCHDOG_USEC", "")
    return int(limit) / 3e6 if limit.isdecimal() and int(limit) else None
