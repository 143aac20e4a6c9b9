"""Takes over the contests of a database so old that it has no stored rules."""

import email
import email.policy
import json
from datetime import datetime
from email.utils import parseaddr
from pathlib import Path

from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.earlier_decisions import name_what_they_are_about
from robot.ledger.ledger import Ledger
from robot.ledger.stored import read_version
from robot.ledger.told import what_to_tell
from robot.review.find import lines_inside
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.contest_files import ListedFile
from robot.rules.loader import parse_contest
from robot.store import facts, rules
from robot.store.db import Store, as_time
from robot.store.facts import Decision
from robot.store.rules import RulesVersion, StoredContest
from robot.store.upkeep import is_erased

_STAND_IN = """\
name = {name}
date = {day}
language = {language}
bands = ["80m"]
periods = [{{ start = "00:00", end = "00:00", modes = ["CW"] }}]
exchange = [{{ name = "report", type = "report" }}]
categories = [{categories}]
points = [{{ points = 0 }}]
calendar = {{ timezone = "UTC", deadline = "contest + 1 day", official = "deadline + 1 day" }}
"""


def take_over(ledger: Ledger, files: list[tuple[ListedFile, Contest]], now: datetime) -> None:
    """Makes an edition of each contest that has logs or results, but no stored rules."""
    store = ledger.store
    ids = _contests_without_rules(store)
    for id in ids:
        free = [(f, c) for f, c in files if f.name == id or f.name not in ids]
        free.sort(key=lambda item: item[0].name != id)
        own = next((item for item in free if is_its_file(store, id, item[0].name, item[1])), None)
        _store_edition(store, id, own, len(files), now)
        _keep_on_time(store, Dossier.load(store, ledger.edition(id)))
        _note_all_as_told(store, Dossier.load(store, ledger.edition(id)))
    name_what_they_are_about(ledger)


def _contests_without_rules(store: Store) -> list[str]:
    rows = store.execute(
        "SELECT contest FROM versions WHERE NOT rules UNION SELECT contest FROM publications"
        " EXCEPT SELECT id FROM contests"
    )
    return [id for (id,) in rows]


def _store_edition(
    store: Store, id: str, own: tuple[ListedFile, Contest] | None, order: int, now: datetime
) -> None:
    """Stores the edition with its `own` file as its rules, or with a stand-in if it has none."""
    contest = own[1] if own else _stand_in(store, id, now)
    published = [p for p in facts.publications(store, id) if facts.rows(store, p.id)]
    bound = any(p.stage in CHECKED for p in published) and not is_erased(store, id)
    version = RulesVersion(
        contest=id,
        at=min(contest.start, now),  # the robot knew it then, so it is not long over
        path=str(contest.path),
        day=contest.rules.date,
        source="assumed" if own else "stand-in",
        waits=bound and own is not None,
    )
    stored = StoredContest(id, own[0].name if own else id, "listed", order)
    if not own:
        stored.listing = "gone" if _first_entry(store, id) else "dropped"
    rules.put_contest(store, stored)
    rules.keep(store, version, contest.text, contest.files)


def _note_all_as_told(store: Store, dossier: Dossier) -> None:
    """Keeps the upgrade from writing to anybody: the earlier release has answered every log."""
    for log in dossier.versions:
        store.update("versions", log.id, told=what_to_tell(dossier, log))


def _keep_on_time(store: Store, dossier: Dossier) -> None:
    """A log that was answered as on time stays so, even if the file's deadline is now earlier."""
    sql = "SELECT 1 FROM letters WHERE key = ? AND kind IN ('accepted', 'needs-answer')"
    for log in dossier.roster.versions:
        # A check log needs no deadline, and admitting it would answer an open question.
        competes = log.state == "usable" and log.category != CHECKLOG
        was_in = competes and store.value(sql, f"answer:{log.id}")
        if was_in and dossier.roster.is_late(log) and dossier.roster.is_let_in(log):
            admission = Decision(
                id=facts.next_decision(store),
                contest=dossier.contest.id,
                verb="admit",
                station=log.station,
                args={"version": log.id},
                who="logrobot",
                at=log.arrived,
            )
            store.insert("decisions", admission)


def is_its_file(store: Store, id: str, name: str, contest: Contest) -> bool:
    """Whether this contest file is the one that the old contest `id` was run with.

    A file of the same name is not, if its date has been moved on to another year.
    """
    first = _first_entry(store, id)
    if name == id:
        return first is None or contest.start <= first
    logs = [v for v in facts.versions(store, id) if v.state == "usable"][:5]
    inside = [lines_inside(contest, read_version(store, contest, v)) for v in logs]
    return bool(logs) and all(2 * count > v.qsos for count, v in zip(inside, logs, strict=True))


def _first_entry(store: Store, id: str) -> datetime | None:
    """A moment by which the contest had surely begun, if anybody took part."""
    by_logs = "SELECT min(arrived) FROM versions WHERE contest = ? AND state = 'usable'"
    by_results = "SELECT min(closes) FROM publications WHERE contest = ? AND rows != '[]'"
    return as_time(store.value(by_logs, id) or store.value(by_results, id))


def _stand_in(store: Store, id: str, now: datetime) -> Contest:
    """Made-up rules for a contest whose file is lost, with enough to list and erase it.

    The name, the language and the categories come from its letters and results.
    """
    sql = "SELECT substr(raw, 1, 4000) FROM letters WHERE contest = ? ORDER BY id DESC LIMIT 50"
    heads = [
        email.message_from_bytes(row[0], policy=email.policy.default)
        for row in store.execute(sql, id)
    ]
    names = [parseaddr(str(head["From"] or ""))[0] for head in heads]
    languages = {str(head["Content-Language"]) for head in heads} & {"sr-Latn", "sr-Cyrl"}
    rows = [row for p in facts.publications(store, id) for row in facts.rows(store, p.id)]
    codes = dict.fromkeys(row.category for row in rows if row.category not in ("", CHECKLOG))
    text = _STAND_IN.format(
        name=_quoted(next(filter(None, names), id)),
        day=(_first_entry(store, id) or now).date(),
        language=_quoted(min(languages, default="en")),
        categories=", ".join(f"{{ code = {_quoted(code)} }}" for code in codes or ["A"]),
    )
    return parse_contest(id, text, Path(f"{id}.toml"), {})


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
