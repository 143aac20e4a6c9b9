"""Where each contest stands, what waits for whom, and whether the robot is well."""

import json
import shutil
from datetime import datetime, timedelta
from typing import Any

from robot.ledger.dossier import Dossier
from robot.ledger.entries import claimed_score
from robot.ledger.ledger import Ledger
from robot.settings import Settings
from robot.store import facts, letters, mails
from robot.store.db import Store
from robot.store.upkeep import is_running

LOW_DISK = 100 * 1024 * 1024
PATIENCE = timedelta(minutes=15)  # shorter outages mend themselves
PARTS = ("imap", "smtp", "calendar", "site")


def contest_status(ledger: Ledger, dossier: Dossier, now: datetime) -> dict[str, Any]:
    roster, schedule = dossier.roster, ledger.schedule(dossier, now)
    entries: list[dict[str, Any]] = [
        {
            "call": standing.version.call,
            "category": standing.listed_category or None,
            "status": standing.status,
            "qsos": standing.version.qsos,
            "claimed_score": claimed_score(ledger.store, dossier.contest, standing),
            "arrived": standing.version.arrived,
            "address": standing.recipient,
            "log": standing.version.id,
        }
        for _, standing in sorted(roster.entries.items())
    ]
    if not entries and (official := dossier.published("official")):  # erased, or nobody entered
        entries = [
            {"call": r.call, "category": r.category, "status": r.status, "qsos": r.qsos}
            | {"claimed_score": r.claimed_score, "arrived": None, "address": "", "log": None}
            for r in facts.rows(ledger.store, official.id)
        ]
    return {
        "id": dossier.contest.id,
        "name": dossier.contest.name_in("en"),
        "stage": schedule.stage(),
        "deadline": dossier.timetable.deadline,
        "held": dossier.held,
        "next": [step._asdict() for step in schedule.steps()],
        "entries": entries,
        "waiting": [
            {
                "call": version.call,
                "state": "refused" if roster.is_refused(version) else version.state,
                "address": version.sender,
                "arrived": version.arrived,
                "problems": version.problems,
                "log": version.id,
            }
            for version in roster.waiting()
        ],
        "appeals": [
            {
                "number": appeal.number,
                "call": appeal.station,
                "open": appeal in dossier.open_appeals,
            }
            for appeal in dossier.appeals
        ],
        "decisions": [
            {"number": d.id, "verb": d.verb, "call": d.station, "args": d.args, "who": d.who}
            | {
                "at": d.at,
                "reason": d.reason,
                "undone": d.verb != "undo" and d not in dossier.decisions,
            }
            for d in dossier.all_decisions
        ],
    }


def mail_status(ledger: Ledger, settings: Settings, now: datetime) -> dict[str, Any]:
    def listed(state: str) -> list[dict[str, Any]]:
        return [
            {"number": m.id, "arrived": m.arrived, "address": m.sender, "subject": m.subject}
            for m in mails.in_state(ledger.store, state)
        ]

    return {
        "read_until": ledger.store.get_time("fetched until"),
        "letters_waiting": letters.waiting(ledger.store),
        "undelivered": [
            {"number": x.id, "kind": x.kind, "address": x.recipient, "error": x.error}
            for x in letters.undelivered(ledger.store)
        ],
        "set_aside": listed("failed"),
        "unrelated": listed("unrelated"),
        "troubles": troubles(ledger, settings, now),
    }


def trouble_with(store: Store, part: str) -> dict[str, str]:
    """Since when a part of the robot has been failing, and why. Empty while it works."""
    found: dict[str, str] = json.loads(store.get(f"trouble {part}") or "{}")
    return found


def troubles(ledger: Ledger, settings: Settings, now: datetime) -> list[str]:
    """What is wrong now, for `logrobot health`."""
    found = [trouble["error"] for part in PARTS if (trouble := trouble_with(ledger.store, part))]
    fetched = ledger.store.get_time("fetched until")
    allowed = max(PATIENCE, timedelta(seconds=3 * settings.imap.poll_seconds))
    if not fetched or now - fetched > allowed:
        when = f"since {fetched:%Y-%m-%d %H:%M} UTC" if fetched else "yet"
        found.append(f"The mailbox has not been read {when}. Is `logrobot run` running?")
    elif ledger.store.get("runs as") == "daemon" and not is_running(ledger.store.folder):
        found.append("The robot has stopped. Start it again with `logrobot run`.")
    if failed := mails.in_state(ledger.store, "failed"):
        found.append(f"Mails set aside: {len(failed)}. See `logrobot status`.")
    if (free := shutil.disk_usage(ledger.store.folder).free) < LOW_DISK:
        found.append(f"The disk has only {free >> 20} MiB left. Make room.")
    return found
