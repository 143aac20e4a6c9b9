"""Tells the committee of trouble, at once and not too often."""

import hashlib
import shutil
from collections import defaultdict
from datetime import datetime, timedelta

from robot.committee.health import LOW_DISK, PARTS, PATIENCE, common_fault, trouble_with
from robot.ledger import wrong_clock
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.lapsed import lapsed, moved
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.store import letters, mails, places
from robot.store.db import Store

_BETWEEN_LISTS = timedelta(hours=1)


def mind_the_clock(ledger: Ledger, post: Post) -> None:
    """Notices a clock that has gone back, and tells the committee.

    If the clock had run ahead, what was done ahead of time is put right.
    """
    store, now = ledger.store, post.clock()
    if not wrong_clock.seen_ahead(store, now):
        wrong_clock.note_time(store, now)
    elif wrong_clock.is_behind(store, now):
        post.alert("clock_behind", "", now=now)
    else:
        with store.transaction():
            if ahead := wrong_clock.seen_ahead(store, now):
                cancelled = wrong_clock.redate(ledger, now)
                post.alert_once("clock_back", f"{now}", ahead=ahead, now=now, cancelled=cancelled)


def raise_alerts(store: Store, post: Post) -> None:
    """Tells the committee of each trouble that is not one contest's."""
    for alert in (
        _failing_parts,
        _paused_outbox,
        _full_disk,
        _faulty_files,
        _unread_mail,
        _stray_logs,
        _undelivered,
    ):
        alert(store, post)


def alert_about(store: Store, post: Post, dossier: Dossier) -> None:
    """Tells the committee of one contest's troubles, each of them once.

    Those are a lost file, a fault that many logs share, and decisions that have moved or lapsed.
    """
    edition, contest = dossier.edition, dossier.contest
    key = f"{contest.id}:{edition.rules.id}"
    if edition.stored.listing == "gone" and not dossier.finished:
        post.alert_once("rules_lost" if edition.is_lost else "file_gone", key, contest)
    if edition.is_live and not edition.is_silent and (fault := common_fault(dossier)):
        post.alert_once("common_fault", f"{key}:{fault.code}", contest, **fault._asdict())
    for decision, station, is_doubtful in moved(dossier) if edition.is_live else ():
        if is_doubtful:
            key = f"{contest.id}:{decision.id}:{station}"
            post.alert_once("moved", key, contest, decision=decision, call=station)
    _lapsed_decisions(store, post, dossier)


def _lapsed_decisions(store: Store, post: Post, dossier: Dossier) -> None:
    """Tells of lapsed decisions, in one letter for those of a station that lapsed together."""
    contest, together = dossier.contest, defaultdict(list)
    for decision, since in lapsed(store, dossier):
        # One that lapsed under an earlier release is no news once the contest is finished.
        if "logs" in decision.args or not dossier.finished:
            together[f"{contest.id}:{decision.station}:{since}"].append(decision)
    for key, decisions in together.items():
        post.alert_once("lapsed", key, contest, decisions=decisions)


def _failing_parts(store: Store, post: Post) -> None:
    for part in PARTS:
        trouble = trouble_with(store, part)
        lasts = trouble and post.clock() - datetime.fromisoformat(trouble["since"]) >= PATIENCE
        if lasts and part != "smtp":
            post.alert("trouble", part, part=part, error=trouble["error"])


def _paused_outbox(store: Store, post: Post) -> None:
    """Tells that letters have stopped going.

    This letter can only arrive when letters go again, and so it also shows whether they do.
    """
    trouble = trouble_with(store, "smtp")
    waiting = letters.where(store, "state = 'waiting' ORDER BY id") if trouble else []
    since = min((letter.created for letter in waiting if not letter.tried), default=None)
    told = any(letter.key.startswith("alert:paused:") for letter in waiting)
    if since and post.clock() - since >= PATIENCE and not told:
        post.alert("paused", "", since=since, error=trouble["error"])


def _full_disk(store: Store, post: Post) -> None:
    if (free := shutil.disk_usage(store.folder).free) < LOW_DISK:
        post.alert("disk", "", free=free >> 20)


def _faulty_files(store: Store, post: Post) -> None:
    for fault in sorted(post.words.faults)[:1]:
        post.alert("template", "", error=fault)
    for fault in store.get_json("file faults") or []:
        key = hashlib.sha256(f"{store.get('file faults since')} {fault}".encode()).hexdigest()
        post.alert_once("contest_file", key, error=fault)


def _unread_mail(store: Store, post: Post) -> None:
    """Lists the mail that could not be read, and the mail that vanished before it was read."""
    now, hours = post.clock(), post.settings.imap.unread_wait_hours
    # An empty answer is often right a little later; a refusal is not.
    unread = [p for p in places.unread(store) if p.refused or now - p.since >= PATIENCE]
    for what, found in (("unread", unread), ("vanished", places.vanished(store, now - LONG_OVER))):
        marks = [f"{place.folder} {place.uid} {place.since}" for place in found]
        reported = store.get_json(f"{what} reported") or []
        new = [place for place, mark in zip(found, marks, strict=True) if mark not in reported]
        if new and _is_time_for_a_list(store, post, f"{what} listed"):
            with store.transaction():
                key = hashlib.sha256(repr(marks).encode()).hexdigest()
                post.alert_once(what, key, places=new, hours=hours)
                store.set(f"{what} reported", marks)
                store.set(f"{what} listed", now)


def _stray_logs(store: Store, post: Post) -> None:
    """Lists the new mail with a log that fits no contest."""
    recent = [m for m in mails.in_state(store, "stray") if post.clock() - m.arrived < LONG_OVER]
    new = [mail for mail in recent if mail.id > int(store.get("strays reported") or 0)]
    if new and _is_time_for_a_list(store, post, "strays listed"):
        with store.transaction():
            last = max(mail.id for mail in new)
            post.alert_once("strays", str(last), mails=new)
            store.set("strays reported", str(last))
            store.set("strays listed", post.clock())


def _undelivered(store: Store, post: Post) -> None:
    """Lists the letters that have not reached their recipients."""
    # An undelivered alert is not alerted about, or a dead committee address would never stop.
    unreported = f"{letters.UNDELIVERED} AND NOT reported AND kind != 'alert'"
    # One that is still tried may well go in a moment.
    lasting = "(state != 'waiting' OR tried <= ?)"
    new = letters.where(store, f"{unreported} AND {lasting}", post.clock() - PATIENCE)
    if new and _is_time_for_a_list(store, post, "undelivered listed"):
        with store.transaction():
            post.alert("undelivered", str(new[-1].id), letters=new)
            for letter in new:
                store.update("letters", letter.id, reported=True)
            store.set("undelivered listed", post.clock())


def _is_time_for_a_list(store: Store, post: Post, key: str) -> bool:
    last = store.get_time(key)
    return not last or abs(post.clock() - last) >= _BETWEEN_LISTS
