"""How fast letters may go: the limits that are set or learnt, and the pause after refusals."""

from datetime import datetime, timedelta

import msgspec

from robot.mail import providers
from robot.settings import Smtp
from robot.store import letters
from robot.store.db import Store

_PAUSE, _LEARNT = "smtp pause", "learnt limit"
_FIRST_PAUSE = timedelta(seconds=10)
_EAGER_PAUSES = 6  # about ten minutes; then the server means it
_KEPT_FOR_ANSWERS = 0.1  # of an hour's or a day's limit


class Pause(msgspec.Struct):
    """A time in which the outbox rests, because the server refuses letters."""

    count: int  # of pauses since a letter last went
    until: datetime
    said: str
    spare: int  # so many new answers may still be tried before its end


class LearntLimit(msgspec.Struct):
    """An hourly limit that the provider named in a bounce."""

    per_hour: int
    since: datetime
    until: datetime


def pause(store: Store) -> Pause | None:
    """The last pause since a letter went. It may be over."""
    return msgspec.convert(store.get_json(_PAUSE), Pause | None)


def is_paused(store: Store, now: datetime) -> bool:
    last = pause(store)
    return last is not None and now < last.until <= now + providers.HOUR  # or the clock was wrong


def begin_pause(store: Store, said: str, refused: int, now: datetime) -> None:
    """Pauses the outbox. Each pause is twice as long as the one before, up to an hour."""
    last = pause(store)
    if last and is_paused(store, now):
        store.set(_PAUSE, msgspec.structs.replace(last, spare=last.spare - refused))
        return
    count = last.count if last else 0
    length = min(_FIRST_PAUSE * 2 ** min(count, 10), providers.HOUR)
    store.set(_PAUSE, Pause(count + 1, now + length, said, letters.FEW))


def may_try_new_answers(store: Store) -> bool:
    """Whether a letter that was never refused may still be tried during the pause."""
    last = pause(store)
    return last is None or last.spare > 0


def end_pause(store: Store) -> None:
    if pause(store):
        store.set(_PAUSE, "")


def cut_short(store: Store, now: datetime) -> None:
    """Ends a short pause, for a person who has mended something and runs the robot to see."""
    if (last := pause(store)) and last.count < _EAGER_PAUSES:
        store.set(_PAUSE, msgspec.structs.replace(last, until=now))


def refusals_before_a_pause(store: Store) -> int:
    """How many unexplained refusals in a row begin a pause.

    Some servers count refused letters against their limit, so the robot asks ever less.
    """
    last = pause(store)
    return 2 if last and last.count >= _EAGER_PAUSES else letters.FEW + 1


def learn_limit(store: Store, per_hour: int, now: datetime) -> None:
    store.set(_LEARNT, LearntLimit(per_hour, now, now + providers.DAY))


def learnt_limit(store: Store, now: datetime) -> LearntLimit | None:
    limit: LearntLimit | None = msgspec.convert(store.get_json(_LEARNT), LearntLimit | None)
    return limit if limit and limit.since <= now < limit.until else None


def rates(store: Store, settings: Smtp, now: datetime) -> dict[timedelta, int]:
    """The most letters in any span of each length."""
    rates = providers.rates(settings)
    if learnt := learnt_limit(store, now):
        rates[providers.HOUR] = min(learnt.per_hour, rates.get(providers.HOUR, learnt.per_hour))
    return rates


def lowest_priority(store: Store, settings: Smtp, now: datetime, under_way: int) -> int | None:
    """The priority of the least urgent letter that the limits allow now. None if none may go."""
    learnt, lowest = learnt_limit(store, now), letters.BULK
    if learnt and now < learnt.since + providers.HOUR:  # until then they would be thrown away
        return None
    for span, limit in rates(store, settings, now).items():
        left = limit - letters.sent_since(store, now - span) - under_way
        if left <= 0:
            return None
        if left <= int(limit * _KEPT_FOR_ANSWERS):
            lowest = letters.COMMITTEE
    return lowest
