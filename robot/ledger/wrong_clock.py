"""Deals with a clock that goes back: either it had run ahead, or it is behind now."""

from datetime import datetime, timedelta

from robot.ledger.ledger import Ledger
from robot.ledger.schedule import PREVIEW
from robot.store import facts
from robot.store.db import Store, as_time

_NOTICED = timedelta(hours=1)  # a smaller step back only delays things by as much
_STAMPS = {  # the times that come from the robot's own clock
    "rules": ("at", "shown"),
    "versions": ("arrived",),
    "decisions": ("at",),
    "publications": ("at",),
    "letters": ("created", "next_try", "tried", "sent"),
    "mails": ("seen",),
}
_STATE = ("clock", "watching since", "restored")


def seen_ahead(store: Store, now: datetime) -> datetime | None:
    """The latest moment that the robot has seen, if that is well in the future."""
    latest = as_time(
        store.value(
            "SELECT max(at) FROM (SELECT value AS at FROM state WHERE key = 'clock'"
            " UNION ALL SELECT max(at) FROM publications UNION ALL SELECT max(at) FROM rules)"
        )
    )
    return latest if latest and latest > now + _NOTICED else None


def note_time(store: Store, now: datetime) -> None:
    """Stores the time, at most once a minute, so that a step back can be seen later."""
    noted = store.get_time("clock")
    if not noted or now - noted > timedelta(minutes=1):
        store.set("clock", now)


def is_behind(store: Store, now: datetime) -> bool:
    """Whether the clock is wrong now, and was right before it went back.

    The mail server's clock decides, by its stamp on the mail that came last.
    """
    stamp = as_time(store.value("SELECT arrived FROM mails ORDER BY id DESC LIMIT 1"))
    return bool(seen_ahead(store, now) and stamp and stamp > now + _NOTICED)


def redate(ledger: Ledger, now: datetime) -> list[tuple[str, str]]:
    """Dates all that was done ahead of time to now. Returns the stages that must go out again."""
    store, cancelled = ledger.store, []
    for dossier in ledger.dossiers():
        table = dossier.timetable
        for publication in dossier.publications:
            stage = publication.stage.removeprefix(PREVIEW)
            planned = getattr(table, stage, None) or table.closes
            if publication.at > now and planned > now and not dossier.edition.erased:
                facts.cancel(store, publication.id)
                cancelled.append((dossier.contest.id, publication.stage))
    for name, columns in _STAMPS.items():
        own = " AND door != 'mail'" if name == "versions" else ""
        for column in columns:
            store.execute(f"UPDATE {name} SET {column} = ?1 WHERE {column} > ?1{own}", now)
    store.execute(f"UPDATE state SET value = ?1 WHERE key IN {_STATE} AND value > ?1", now)
    store.execute("DELETE FROM state WHERE key LIKE 'trouble %' OR key = 'fetched until'")
    return cancelled
