"""Finds whatever keeps a log from coming in, or a letter from going out."""

import shutil
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from robot.ledger import difference
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.ledger import Ledger
from robot.ledger.wrong_clock import is_behind
from robot.mail import pace
from robot.settings import Settings
from robot.store import letters, mails, places
from robot.store.db import Store
from robot.store.lock import is_running

LOW_DISK = 100 * 1024 * 1024
PATIENCE = timedelta(minutes=15)  # shorter outages mend themselves
PARTS = ("imap", "smtp", "calendar", "site", "backup")
_RECENT = timedelta(days=7)
_ENOUGH_LOGS = 3
_ABOUT_TIME = ("local_time", "wrong_date", "wrong_year", "other_contest")


class CommonFault(NamedTuple):
    """A fault that `logs` out `of` all the logs of a contest have."""

    code: str
    logs: int
    of: int


def troubles(ledger: Ledger, settings: Settings, now: datetime) -> list[str]:
    """What is wrong now, for `logrobot health`."""
    store = ledger.store
    found = [trouble["error"] for part in PARTS if (trouble := trouble_with(store, part))]
    found += _of_the_machine(store, settings, now)
    found += _of_the_mailbox(store, now)
    found += _of_the_outbox(store, settings, now)
    found += store.get_json("file faults") or []
    for dossier in ledger.dossiers():
        found += _of_the_contest(store, dossier)
        found += _of_the_calendar(ledger, dossier, now)
    if failed := [m for m in mails.in_state(store, "failed") if now - m.arrived < _RECENT]:
        found.append(
            f"Mails of the last 7 days that were set aside: {len(failed)}. See `logrobot status`."
        )
    if strays := [m for m in mails.in_state(store, "stray") if now - m.arrived < _RECENT]:
        found.append(
            f"Mails of the last 7 days with a log that fits no contest: {len(strays)}. "
            "Is a contest file missing, or is its date wrong?"
        )
    return found


def trouble_with(store: Store, part: str) -> dict[str, str]:
    """Since when a part of the robot has been failing, and why. Empty while it works."""
    return store.get_json(f"trouble {part}") or {}


def common_fault(dossier: Dossier) -> CommonFault | None:
    """The fault that most logs have, if there is one. It is likelier the contest file's."""
    if dossier.published(*CHECKED):
        return None
    roster, start = dossier.roster, dossier.contest.start
    last = {v.station: v for v in roster.versions if v.has_log and v.arrived >= start}
    # A station that did as it was told has a good log now, and is no less a witness.
    told_to_mend = {v.station: v.fault for v in roster.versions if v.fault and v.has_log}
    faults = [told_to_mend[station] for station in last if station in told_to_mend]
    kinds = Counter("time" if fault in _ABOUT_TIME else fault for fault in faults)
    for kind, count in kinds.most_common(1):
        still_wrong = any(version.fault for version in last.values())
        if count >= _ENOUGH_LOGS and 2 * count > len(last) and still_wrong:
            return CommonFault("wrong_date" if kind == "time" else kind, count, len(last))
    return None


def _of_the_machine(store: Store, settings: Settings, now: datetime) -> Iterator[str]:
    fetched, runs_as = store.get_time("fetched until"), store.get("runs as")
    allowed = max(PATIENCE, timedelta(seconds=3 * settings.imap.poll_seconds))
    if not fetched or now - fetched > allowed:
        when = f"since {fetched:%Y-%m-%d %H:%M} UTC" if fetched else "yet"
        if runs_as != "start":
            yield f"The mailbox has not been read {when}. Is `logrobot run` running?"
        elif is_running(store.folder):
            yield "The robot has not caught up with the mailbox yet. Look again in a minute."
    elif runs_as == "daemon" and not is_running(store.folder):
        yield "The robot has stopped. Start it again with `logrobot run`."
    if runs_as == "start" and not is_running(store.folder):
        yield "The robot has stopped. Start it again with `logrobot start`."
    if is_behind(store, now):
        yield (
            f"This machine says {now:%Y-%m-%d %H:%M} UTC, which is behind the mail server. "
            "Run: timedatectl set-ntp true"
        )
    if (free := shutil.disk_usage(store.folder).free) < LOW_DISK:
        yield f"The disk has only {free >> 20} MiB left. Make room."


def _of_the_mailbox(store: Store, now: datetime) -> Iterator[str]:
    for place in places.unread(store)[:10]:
        if place.uid == places.FOLDER:
            yield (
                f'The folder "{place.name}" cannot be read: {place.error}. '
                'If it has no mail, name it in "skip_folders" in [imap].'
            )
        else:
            yield (
                f'Mail {place.uid} in "{place.name}" ({place.about or "sender unknown"}) cannot be '
                f"read: {place.error}. Look at it in a mail program, and delete it if it is no log."
            )
    if vanished := places.vanished(store, now - timedelta(days=1)):
        yield (
            f"Mails that vanished in the last day before they could be read: {len(vanished)}. "
            "Does a mail program take mail off the server?"
        )


def _of_the_outbox(store: Store, settings: Settings, now: datetime) -> Iterator[str]:
    overdue = letters.overdue(store, now - PATIENCE)
    spans = pace.rates(store, settings.smtp, now)
    # Results may take days at a provider's pace, as long as they keep going.
    paced = spans and letters.sent_since(store, now - max(spans) - PATIENCE)
    moving = paced or letters.sent_since(store, now - PATIENCE)
    if overdue and not (moving and overdue[0].priority == letters.BULK):
        why = next((letter.error for letter in overdue if letter.error), "") or (
            "the limit on sending is reached" if paced else "the robot is not sending"
        )
        yield f"Letters that have waited for over 15 minutes: {len(overdue)} ({why})."
    recent = letters.where(store, "created > ? AND state != 'resent'", now - _RECENT)
    lost = [x for x in letters.undelivered(store) if x.created > now - _RECENT]
    lost_of = Counter((letter.contest, letter.kind) for letter in lost)
    all_of = Counter((letter.contest, letter.kind) for letter in recent)
    many = any(not letters.are_few(count, all_of[kind]) for kind, count in lost_of.items())
    if many or any(letter.priority == letters.COMMITTEE for letter in lost):
        yield (
            f"Letters of the last 7 days that were not delivered: {len(lost)}, the last to "
            f"{lost[-1].recipient} ({lost[-1].error}). Once the cause is mended: "
            "logrobot committee resend all"
        )


def _of_the_contest(store: Store, dossier: Dossier) -> Iterator[str]:
    edition = dossier.edition
    if edition.is_lost and not dossier.finished:
        yield f"{edition.id} is not finished, and its contest file is missing. Put it back."
    if not edition.is_live:
        return
    if edition.is_silent and dossier.versions:
        yield (
            f"{edition.id} was long over when the robot first saw it, so its logs are not "
            "answered. Give the robot this year's file, or run: logrobot committee release"
        )
    elif fault := common_fault(dossier):
        yield (
            f"{edition.id}: {fault.logs} of {fault.of} logs have the same fault ({fault.code}). "
            "Check the contest file with: logrobot rules"
        )
    if edition.proposed and edition.proposed.shown:
        yield (
            f"{edition.id}: changed rules wait for the committee. "
            "Release them, or put the file back."
        )
    if dossier.is_in_doubt:
        yield (
            f"{edition.id} is held, because the restore could not bring everything back. "
            "Check the entries and decisions, and then run: logrobot committee resume"
        )
    if difference.waiting(store, dossier):
        yield (
            f"{edition.id}: a log or a published result would change without a decision. "
            "That waits for the committee, which has a letter about it: logrobot committee release"
        )


def _of_the_calendar(ledger: Ledger, dossier: Dossier, now: datetime) -> Iterator[str]:
    """Says if a contest stands still for undelivered letters. For 7 days the outbox says so."""
    last = dossier.published(*PUBLIC)
    if not last or not dossier.edition.is_live or dossier.held or now - last.at < _RECENT:
        return
    if dossier.finished and now - last.at > LONG_OVER:
        return
    if not ledger.schedule(dossier, now).has_gone(last) and not letters.free_to_go(ledger.store):
        yield (
            f"{dossier.edition.id} stands still, because most of its letters were not "
            "delivered. Once the cause is mended: logrobot committee resend all"
        )
