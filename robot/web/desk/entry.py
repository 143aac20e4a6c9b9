"""A station's page, and its log line by line."""

from datetime import datetime
from typing import NamedTuple

from starlette.responses import Response

from robot.committee.threads import unanswered
from robot.ledger.dossier import Dossier
from robot.ledger.for_scoring import read_entry
from robot.opening.opener import Opener
from robot.store import letters, mails, messages
from robot.store.db import Store
from robot.terms import calls
from robot.web.desk.evidence import evidence
from robot.web.desk.visit import NotFound, Visit, safe_text
from robot.web.desk.waiting_logs import contenders

_MOST_LETTERS = 40


class Exchanged(NamedTuple):
    """A letter to a station, or a mail from it."""

    at: datetime
    address: str
    subject: str
    text: str
    letter: letters.Letter | None = None  # if it is one of ours


def entry_page(visit: Visit) -> Response:
    dossier, store = visit.dossier, visit.club.store
    station = calls.station(visit.query["call"].upper().partition("_")[0])
    versions = [version for version in dossier.roster.versions if version.station == station]
    written = [m for m in messages.of_contest(store, visit.contest.id) if m.station == station]
    if not station or not (versions or written):
        raise NotFound
    with visit.bench.scored(dossier) as scored:
        own = {entry.slot: entry for entry in scored.results.entries if entry.station == station}
        entries = [
            (
                dossier.roster.entries[station, sheet.slot],
                sheet.report,
                evidence(scored.results.checked, own[sheet.slot], sheet.report.losses),
            )
            for sheet in scored.sheets(station)
        ]
        findings = [finding for finding in scored.findings if finding.call == station]
    return visit.show(
        "entry",
        station=station,
        entries=entries,
        findings=findings,
        contenders=list(contenders(store, dossier, station)),
        versions=versions[::-1],
        roster=dossier.roster,
        appeals=[appeal for appeal in dossier.appeals if appeal.station == station],
        open_appeals=dossier.open_appeals,
        reads=lambda address: visit.club.post.language_for(visit.contest, station, address),
        messages=[m for m in unanswered(store, dossier) if m.station == station],
        exchanged=_exchanged(store, dossier, station, {m.sender for m in written}),
        decisions=[d for d in reversed(dossier.all_decisions) if d.station == station],
        standing={decision.id for decision in dossier.decisions},
    )


def log_page(visit: Visit) -> Response:
    roster = visit.dossier.roster
    version = next((v for v in roster.versions if v.id == visit.query.number("number")), None)
    if version is None or not version.has_log:
        raise NotFound
    log = read_entry(visit.club.store, visit.contest, roster.logs_of(version))
    entry = roster.entries.get((version.station, version.slot))
    is_entry = entry is not None and entry.version.id == version.id
    lines = [(n, log.text(n)) for n in range(1, len(log.source.splitlines()) + 1)]
    qso_lines = {qso.line for qso in log.qsos} if is_entry else set()
    return visit.show("log", version=version, lines=lines, qso_lines=qso_lines)


def _exchanged(store: Store, dossier: Dossier, station: str, writers: set[str]) -> list[Exchanged]:
    """The letters to and mails from a station, the latest first.

    A member may be an entrant too, so the committee's letters and keys stay out.
    """
    own = [version for version in dossier.versions if version.station == station]
    entries = (s for key, s in dossier.roster.entries.items() if key[0] == station)
    addresses = sorted({*writers, *(v.sender for v in own), *(s.recipient for s in entries)} - {""})
    theirs = "IN (SELECT value FROM json_each(?2)) AND contest = ?1"
    latest, found = f"ORDER BY id DESC LIMIT {_MOST_LETTERS}", []
    ours = f"recipient {theirs} AND priority != {letters.COMMITTEE} {latest}"
    for letter in letters.where(store, ours, dossier.contest.id, addresses):
        text = store.value("SELECT text FROM letters WHERE id = ?", letter.id)
        found.append(Exchanged(letter.created, letter.recipient, letter.subject, text, letter))
    for mail in store.select(
        mails.StoredMail, "mails", f"sender {theirs} {latest}", dossier.contest.id, addresses
    ):
        raw = mails.raw(store, mail.id)
        text = Opener().mail(raw, len(raw)).body if raw else ""
        found.append(Exchanged(mail.arrived, mail.sender, mail.subject, text))
    found.sort(key=lambda item: (item.at, item.letter is not None), reverse=True)
    return [x._replace(subject=safe_text(x.subject), text=safe_text(x.text)) for x in found]
