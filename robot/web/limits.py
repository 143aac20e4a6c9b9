"""How often one visitor may upload."""

from collections import deque
from datetime import datetime, timedelta
from ipaddress import ip_network


class RateLimit:
    """Allows each visitor `count` visits within any `window` of time."""

    def __init__(self, count: int, window: timedelta) -> None:
        self._count, self._window = count, window
        self._visits: deque[tuple[datetime, str]] = deque(maxlen=20_000)

    def allows(self, host: str, now: datetime) -> bool:
        """Whether this visit is allowed. If so, it is counted."""
        while self._visits and self._visits[0][0] <= now - self._window:
            self._visits.popleft()
        visitor = _visitor(host)
        if sum(who == visitor for _, who in self._visits) >= self._count:
            return False
        self._visits.append((now, visitor))
        return True


def _visitor(host: str) -> str:
    """Who a host counts as. One household has a whole /64 of IPv6 addresses."""
    try:
        return str(ip_network(f"{host}/64", strict=False)) if ":" in host else host
    except ValueError:
        return host
