"""A log as a stored version: where it came from, and what its review concludes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from msgspec import structs

from robot.formats import calls
from robot.formats.contents import File
from robot.formats.model import NotALog
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.keys import new_receipt_code
from robot.ledger.roster import Roster
from robot.ledger.stored import EarlierLogs, keep_conversion, read_file
from robot.mail.compose import Thread
from robot.review.answer import Answer, refusal, review
from robot.review.find import Found
from robot.review.identify import Earlier
from robot.review.join import are_parts
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.scoring.same_log import are_the_same, contacts
from robot.store import facts, log_files
from robot.store.db import Store
from robot.store.facts import Door, Trust, Version

_BY_THE_FILE = frozenset({"out_of_period", "out_of_band", "off_frequency", "illegal_value"})


@dataclass
class Origin:
    """Where a log came from, and what its sender can prove."""

    door: Door
    sender: str
    arrived: datetime
    judged: str  # the rules that were in force when its contest was chosen
    subject: str = ""
    alone: bool = True
    mail: int | None = None
    thread: Thread | None = None
    codes: list[str] = field(default_factory=list)
    proven: bool = False  # the address is the sender's own, as far as can be told
    automatic: bool = False
    language: str = ""
    earlier: EarlierLogs = field(default_factory=EarlierLogs)  # for all the logs that it brings

    def speaks_for(self, station: str, roster: Roster) -> bool:
        """By an address that has a log in for the station, or by a receipt code."""
        known = self.proven and self.sender in roster.owners[station]
        return known or roster.has_code(station, self.codes)

    def trust(self, station_has_entry: bool) -> Trust:
        if self.automatic or self.door == "committee":
            return "withheld"
        if self.proven:
            return "address"
        return "first" if self.door == "web" and not station_has_entry else "none"


def store_version(
    store: Store, dossier: Dossier, origin: Origin, answer: Answer, found: Found | None
) -> Version:
    """`found` is None for an attempt that brought no log."""
    file = found.file if found else File("", b"")
    version = Version(
        mail=origin.mail,
        door=origin.door,
        arrived=origin.arrived,
        sender=origin.sender,
        trust=origin.trust(bool(dossier.roster.owners[calls.station(answer.call)])),
        shown=origin.codes,
        subject=origin.subject,
        alone=origin.alone,
        language=origin.language,
        code=new_receipt_code(store, origin.mail),
        has_log=found is not None,
        file=file.name,
        charset=file.charset,
        part=found.part if found else 0,
        contest=dossier.contest.id,
        judged=origin.judged,
    )
    version = _concluded(version, answer, dossier)
    if version.state == "usable":
        theirs = facts.versions_from(store, origin.sender) if origin.proven else []
        theirs += filter(None, (facts.version_by_code(store, code) for code in origin.codes))
        version.same_as = _same_as(store, dossier.contest, version, answer, theirs, origin.earlier)
        version.adds_to = _adds_to(
            store, dossier.contest, version, answer, dossier.versions, origin.earlier
        )
    version.id = store.insert("versions", version, data=log_files.to_store(file.data))
    if found:
        keep_conversion(store, dossier.contest, version, found.log)
    return version


def judged_again(store: Store, dossier: Dossier) -> Dossier:
    """The dossier with every log reviewed under its rules. Nothing is stored."""
    done: dict[str, list[Version]] = defaultdict(list)  # by station
    by_proof: dict[str, list[Version]] = defaultdict(list)  # by sender, and by code
    read = EarlierLogs()

    def earlier_category(station: str, slot: str) -> str:
        standing = replace(dossier, versions=done[station]).roster.entries.get((station, slot))
        return standing.category if standing else ""

    for version in sorted(dossier.versions, key=lambda v: (v.arrived, v.id)):
        if _needs_review(version, dossier):
            answer = review_stored(store, dossier.contest, version, earlier_category)
            version = _concluded(version, answer, dossier)
            proofs = [*version.shown, version.owner] if _is_proven(version) else version.shown
            theirs = [earlier for proof in proofs for earlier in by_proof[proof]]
            version.same_as = _same_as(store, dossier.contest, version, answer, theirs, read)
            own = done[version.station]
            version.adds_to = _adds_to(store, dossier.contest, version, answer, own, read)
        version = structs.replace(version, rules=dossier.edition.rules.meaning)
        done[version.station].append(version)
        by_proof[version.owner].append(version)
        by_proof[version.code].append(version)
    versions = sorted((v for own in done.values() for v in own), key=lambda v: v.id)
    return replace(dossier, versions=versions)


def review_stored(
    store: Store, contest: Contest, version: Version, earlier: Earlier = lambda station, slot: ""
) -> Answer:
    try:
        found = _found(store, contest, version)
    except NotALog as error:
        return refusal(contest, [error.problem], version.call)
    # The form's list and the committee's `add` give a category, which no contest's name hides.
    subject = read_subject(version.subject, contest if version.door != "web" else None)
    return review(found, subject, version.alone, earlier)


def _found(store: Store, contest: Contest, version: Version) -> Found:
    logs = read_file(store, contest, version)
    if version.part >= len(logs):
        raise NotALog("not_a_log")
    return Found(contest, logs[version.part], File(version.file, b""), version.part)


def _needs_review(version: Version, dossier: Dossier) -> bool:
    if not version.has_log or version.rules == dossier.edition.rules.meaning:
        return False
    # An upgrade must move nobody. But what the earlier release kept out may have been its
    # file's fault, and that file may have been mended since.
    edition = dossier.edition
    from_earlier_release = not version.rules and edition.rules.meaning == edition.history[0].id
    by_the_file = version.state == "rejected" and _BY_THE_FILE.intersection(version.problems)
    kept_out = bool(by_the_file) and not dossier.published(*CHECKED)
    return kept_out or not from_earlier_release


def _is_proven(version: Version) -> bool:
    return version.trust == "address" or (version.trust, version.door) == ("settled", "mail")


def _concluded(version: Version, answer: Answer, dossier: Dossier) -> Version:
    rejected, entry = answer.kind == "rejected", answer.entry
    version = structs.replace(
        version,
        rules=dossier.edition.rules.meaning,
        state="rejected" if rejected else "usable",
        station=calls.station(answer.call),
        call=answer.call,
        category=answer.category,
        choices=answer.choices,
        problems=[group[0].code for group in answer.grouped() if group[0].severity != "note"],
        fault=answer.reason if rejected else answer.grave.code if answer.grave else "",
        same_as=[],
        adds_to=[],
    )
    if entry:
        log = entry.log
        version.slot, version.qsos, version.claimed = entry.slot, log.read, entry.claimed.score
        # Erasing another person from the same file takes its whole header.
        version.name, version.address = log.name or version.name, log.address or version.address
    return version


def _same_as(
    store: Store,
    contest: Contest,
    version: Version,
    answer: Answer,
    theirs: Iterable[Version],
    read: EarlierLogs,
) -> list[int]:
    """Those of `theirs` that are this log under another call."""
    others = [
        other
        for other in theirs
        if (other.contest, other.state) == (version.contest, "usable")
        and other.station != version.station
        and other.arrived <= version.arrived
        and not _came_together(version, other)
    ]
    if not others or answer.entry is None or version.state != "usable":
        return []
    ours, compared = contacts(answer.entry.log), read.latest(store, contest, others)
    return sorted({other.id for other, log in compared if are_the_same(ours, contacts(log))})


def _adds_to(
    store: Store,
    contest: Contest,
    version: Version,
    answer: Answer,
    earlier: Iterable[Version],
    read: EarlierLogs,
) -> list[int]:
    """Those of the station's `earlier` versions that this one completes, and does not replace."""
    if answer.entry is None or version.state != "usable":
        return []
    own = [
        other
        for other in earlier
        if (other.station, other.slot, other.state) == (version.station, version.slot, "usable")
        and other.has_log
        and other.arrived <= version.arrived
    ]
    if len(contest.periods) == len(contest.rules.bands) == 1:
        return []
    compared = read.latest(store, contest, own)
    return [other.id for other, log in compared if are_parts(contest, log, answer.entry.log)]


def _came_together(a: Version, b: Version) -> bool:
    """Then the sender means both."""
    return not a.alone and (a.mail, a.arrived) == (b.mail, b.arrived)
