"""The digest: one letter a day with the messages and notices that could wait for it."""

from datetime import datetime, time, timedelta
from typing import NamedTuple

from robot.committee.threads import unanswered
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import LAST_HOURS
from robot.mail.compose import Attachment
from robot.publish.post import Post
from robot.store import carried_over, mails, messages, notices
from robot.store.db import Store
from robot.store.messages import Message
from robot.store.notices import Notice

_HOUR = time(18)  # in the contest's own zone
_ATTACHED_BYTES = 10 << 20  # in all


class News(NamedTuple):
    """What the committee has not had by mail, and still needs."""

    messages: list[Message]
    thanks: list[Message]
    notices: list[Notice]

    @property
    def since(self) -> datetime | None:
        """When the oldest message or notice came. Thanks alone make no letter."""
        times = [*(m.arrived for m in self.messages), *(notice.at for notice in self.notices)]
        return min(times, default=None)


def send_digest(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Queues the digest if there is news, in the evening or shortly before a stage."""
    store, now, contest = ledger.store, post.clock(), dossier.contest
    since = news_of(store, dossier).since
    # After a restore it waits for the replies that are among the mail to be read again.
    if not since or post.is_dry or carried_over.is_pending(store):
        return
    if now < _next_evening(dossier, since) and not _is_the_last_call(ledger, dossier, now):
        return
    with store.transaction():
        context, files = take_the_news(store, dossier)
        key = f"digest:{contest.id}:{now:%FT%T}"
        post.tell_committee("digest", key, contest, context, attachments=files)
        store.set(f"digest {contest.id}", now)


def take_the_news(store: Store, dossier: Dossier) -> tuple[dict[str, object], list[Attachment]]:
    """Marks the news as passed on, and returns what its letter says and what it carries.

    That letter must be queued in the same transaction.
    """
    news, contest = news_of(store, dossier), dossier.contest.id
    originals = _originals(store, news.messages)
    messages.note_passed_on(store, messages.waiting(store, contest))
    notices.note_passed_on(store, contest)
    context: dict[str, object] = {
        "news": news,
        "attached": {mail: name for mail, (name, _) in originals.items()},
        "owners": dossier.roster.owners,
    }
    return context, list(originals.values())


def news_of(store: Store, dossier: Dossier) -> News:
    waiting = messages.waiting(store, dossier.contest.id)
    thanks = [message for message in waiting if message.kind == "thanks"]
    is_open = {m.id for m in unanswered(store, dossier)} if len(waiting) > len(thanks) else set()
    noticed = notices.waiting(store, dossier.contest.id)
    return News(
        [message for message in waiting if message.id in is_open],
        thanks,
        [notice for notice in noticed if not _is_settled(dossier, notice)],
    )


def _is_settled(dossier: Dossier, notice: Notice) -> bool:
    """Whether a notice has become needless, since its log is now in or out for good."""
    roster = dossier.roster
    log = next((version for version in roster.versions if version.id == notice.log), None)
    if log is None:
        return False
    is_entered = roster.entry_with(log) is not None and not roster.is_late(log)
    return is_entered or roster.state(log) in ("turned down", "withdrawn")


def _next_evening(dossier: Dossier, after: datetime) -> datetime:
    zone = dossier.contest.zone
    evening = datetime.combine(after.astimezone(zone).date(), _HOUR, zone)
    return evening if after < evening else evening + timedelta(days=1)


def _is_the_last_call(ledger: Ledger, dossier: Dossier, now: datetime) -> bool:
    """Whether an extra digest is due, shortly before the deadline or before checked results."""
    last = ledger.store.get_time(f"digest {dossier.contest.id}")
    if last and timedelta() <= now - last < LAST_HOURS:
        return False
    closes = dossier.timetable.closes
    return closes - LAST_HOURS <= now < closes or ledger.schedule(dossier, now).results_are_near()


def _originals(store: Store, written: list[Message]) -> dict[int, Attachment]:
    """The mails that have more than their text shows, while there is room for them."""
    found: dict[int, Attachment] = {}
    room = _ATTACHED_BYTES
    for number, message in enumerate(written, 1):
        raw = mails.raw(store, message.mail) if message.files or not message.is_whole else b""
        if 0 < len(raw) <= room:
            found[message.mail] = f"{number}.eml", raw
            room -= len(raw)
    return found
