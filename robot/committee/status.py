"""The facts that `status` shows: where each contest stands, and what waits for whom."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from msgspec import structs

from robot.committee.health import troubles
from robot.ledger import difference
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.for_scoring import claimed_score
from robot.ledger.lapsed import lapsed, moved
from robot.ledger.ledger import Ledger
from robot.mail import pace
from robot.rules.contest import Contest
from robot.settings import Settings
from robot.store import facts, letters, mails, places
from robot.store.mails import StoredMail


def contest_status(ledger: Ledger, dossier: Dossier, now: datetime) -> dict[str, Any]:
    """One contest's stage, entries, waiting logs, appeals and decisions."""
    roster, schedule = dossier.roster, ledger.schedule(dossier, now)
    entries = _entries(ledger, dossier)
    return {
        "id": dossier.contest.id,
        "name": dossier.contest.name_in("en"),
        "stage": schedule.stage(),
        "deadline": dossier.timetable.deadline,
        "held": dossier.held,
        "file": dossier.edition.stored.file if dossier.edition.stored.listing == "listed" else None,
        "rules_wait": dossier.edition.proposed is not None,
        "difference_waits": difference.waiting(ledger.store, dossier) is not None,
        "next": [step._asdict() for step in schedule.steps()],
        "entries": entries,
        "waiting": [
            {
                "call": version.call,
                "state": roster.state(version),
                "address": version.sender,
                "arrived": version.arrived,
                "problems": version.problems,
                "log": version.id,
            }
            for version in roster.waiting()
            if version.arrived >= dossier.contest.start
        ],
        "lapsed": [decision.id for decision, _ in lapsed(ledger.store, dossier)],
        "moved": [
            {"number": one.decision.id, "call": one.station, "doubtful": one.is_doubtful}
            for one in moved(dossier)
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


def _entries(ledger: Ledger, dossier: Dossier) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = [
        {
            "call": entry.version.call,
            "category": entry.listed_category or None,
            "status": entry.status,
            "qsos": entry.qsos,
            "claimed_score": claimed_score(ledger.store, dossier.contest, entry),
            "arrived": entry.version.arrived,
            "address": entry.recipient,
            "log": entry.version.id,
        }
        for _, entry in sorted(dossier.roster.entries.items())
    ]
    if not entries and (official := dossier.published("official")):  # erased, or nobody entered
        entries = [
            {"call": r.call, "category": r.category, "status": r.status, "qsos": r.qsos}
            | {"claimed_score": r.claimed_score, "arrived": None, "address": "", "log": None}
            for r in facts.rows(ledger.store, official.id)
        ]
    return entries


def mail_status(
    ledger: Ledger, settings: Settings, now: datetime, contest: Contest | None = None
) -> dict[str, Any]:
    """The state of the mailbox and the outbox. With a contest, only what concerns that one."""
    store = ledger.store
    editions = [ledger.edition(contest.id)] if contest else ledger.editions
    running = [e for e in editions if not Dossier.load(store, e, "").finished]
    since = min([now - LONG_OVER, *(edition.contest.start for edition in running)])
    learnt = pace.learnt_limit(store, now)

    def listed(found: Iterable[StoredMail]) -> list[dict[str, Any]]:
        return [
            {"number": m.id, "arrived": m.arrived, "address": m.sender, "subject": m.subject}
            for m in found
        ]

    return {
        "read_until": ledger.store.get_time("fetched until"),
        "letters_waiting": letters.waiting(ledger.store),
        "learnt_limit": learnt and structs.asdict(learnt),
        "undelivered": [
            {"number": x.id, "kind": x.kind, "address": x.recipient, "error": x.error}
            | {"still_tried": x.state == "waiting"}
            for x in letters.undelivered(ledger.store)
            if contest is None or x.contest == contest.id
        ],
        "unread": [
            {"folder": p.name, "uid": p.uid, "arrived": p.arrived, "about": p.about}
            | {"state": p.state, "since": p.since, "error": p.error}
            for p in (*places.unread(store), *places.vanished(store, since))
        ],
        "set_aside": listed(mails.in_state(store, "failed")),
        "unrelated": listed(
            mail
            for mail in mails.in_state(store, "unrelated")
            if mail.contest in [edition.id for edition in running]
        ),
        "stray_logs": listed(m for m in mails.in_state(store, "stray") if m.arrived >= since),
        "troubles": troubles(ledger, settings, now),
    }
