"""Debian's Postfix and Exim on loopback, with limits and dead addresses. They need root.

with Exim(rate=(8, 2), per_connection=4, refused={"gone@example.org": UNKNOWN}) as server:
    ...  # send to server.port
    server.letters
"""

from tests.harness.mta.exim import Exim
from tests.harness.mta.postfix import Postfix
from tests.harness.mta.server import FULL, NO_RELAY, TRY_LATER, UNKNOWN

__all__ = ["FULL", "NO_RELAY", "TRY_LATER", "UNKNOWN", "Exim", "Postfix"]
