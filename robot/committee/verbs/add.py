"""`add` enters a log that came another way than by mail or the form."""

import re

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.formats.files.contents import Contents
from robot.formats.log.model import Log
from robot.ledger.entry import Entry
from robot.ledger.for_scoring import read_entry
from robot.ledger.versions import Origin, store_version
from robot.opening.opener import Opener
from robot.review.answer import review
from robot.review.entrant import entrants_address
from robot.review.find import Found
from robot.review.join import is_alone
from robot.review.subject import Subject, read_subject
from robot.rules.categories import named_categories
from robot.scoring.same_log import are_the_same, contacts
from robot.store import log_files
from robot.terms import calls
from robot.terms.calls import edits


def _add(order: Order) -> None:
    contest, attached = order.dossier.contest, order.attached
    addresses = [typed_address(word) for word in order.words if "@" in word]
    text, order.words = " ".join(word for word in order.words if "@" not in word), []
    files = [file for file in attached.files if file.name and file.name.lower() in text.lower()]
    for file in files:
        text = re.sub(re.escape(file.name), "", text, flags=re.IGNORECASE)
    subject = read_subject(text, contest)
    if subject.words and not named_categories(contest, subject.words):
        raise Refused("unknown_category", known=list(contest.categories))
    logs, others = Opener().find_logs(Contents([], files or attached.files, text), [contest])
    logs = [found for found in logs if found.log.call in subject.calls] or logs
    if addresses and len({found.log.call for found in logs}) > 1:
        raise Refused("whose_address")
    if not logs:
        raise Refused("no_log", problem=others[0] if others else None)
    judged, alone = order.ledger.rules_in_force(), is_alone(logs)
    for found in logs:
        ours = (order.post.address, *order.post.committee)
        origin = Origin("committee", "".join(addresses[:1]), order.at, judged, text, alone)
        if not order.dossier.roster.owners[calls.station(found.log.call)]:
            origin.sender = origin.sender or entrants_address(found, attached, ours)
        _add_one(order, found, subject, origin)


def _add_one(order: Order, found: Found, subject: Subject, origin: Origin) -> None:
    """Stores the log at once, and asks for the decision through which alone it counts."""
    store, dossier = order.ledger.store, order.dossier
    answer = review(found, subject, origin.alone)
    if answer.reason in ("no_call", "no_qsos") or answer.entry is None:
        raise Refused("no_log", problem=answer.grouped()[0][0])
    entry = dossier.roster.entries.get((answer.entry.station, answer.entry.slot))
    origin.sender = origin.sender or _known_address(order, answer.entry.station, found.log, entry)
    same = (
        version
        for version in dossier.versions
        if (version.door, version.call, version.part) == ("committee", answer.call, found.part)
        and tuple(version.bands) == found.bands
        and (version.category, version.sender) == (answer.category, origin.sender)
        and log_files.data_of(store, version.id) == found.file.data
    )
    version = next(same, None) or store_version(store, dossier, origin, answer, found)
    if not entry or version not in entry.logs:
        order.station = version.station
        order.decide(version=version.id)


def _known_address(order: Order, station: str, log: Log, entry: Entry | None) -> str:
    """An address for the log: of its entry, its station, or its twin under a mistyped call."""
    contest, entries = order.dossier.contest, order.dossier.roster.entries.values()
    own = [entry] if entry else [e for e in entries if e.version.station == station]
    near = [] if own else [e for e in entries if edits(e.version.station, station) <= 2]
    read = ((e, read_entry(order.ledger.store, contest, e.logs)) for e in near)
    own += [e for e, theirs in read if are_the_same(contacts(log), contacts(theirs))]
    return own[0].recipient if own else ""


ADD = Verb("add [FILE] [CATEGORY] [MAIL-ADDRESS]", "dodaj", _add, "log", moves_scores=True)
