"""A log as a stored version: where it came from, and what its review concludes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from msgspec import structs

from robot.formats.files.contents import File
from robot.formats.log.model import Log, NotALog
from robot.ledger.decided import address_in
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.keys import new_receipt_code
from robot.ledger.roster import Roster
from robot.ledger.stored import EarlierLogs, keep_conversion, read_file
from robot.mail.compose import Thread
from robot.review.answer import Answer, refusal, review
from robot.review.bands import on_bands
from robot.review.find import Found
from robot.review.identify import Earlier
from robot.review.join import ALIKE_BY_CHANCE, are_parts
from robot.review.kinship import Kinship, Side, kinship
from robot.review.same_qso import clock_moved
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.scoring.same_log import Contact, are_the_same, contacts
from robot.store import facts, log_files
from robot.store.db import Store
from robot.store.facts import Door, Trust, Version
from robot.terms import calls

UNREVIEWED = -1  # in place of the rules that judged a log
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
        """Whether the sender may act for a station: by a known address, or by a receipt code."""
        known = self.proven and self.sender in roster.owners[station]
        return known or roster.has_code(station, self.codes)

    def trust(self, station_has_entry: bool) -> Trust:
        """What the sender's address proves. `Trust` explains the values."""
        if self.automatic or self.door == "committee":
            return "withheld"
        if self.door == "folder":
            return "settled"
        if self.proven:
            return "address"
        return "first" if self.door == "web" and not station_has_entry else "none"


def store_version(
    store: Store, dossier: Dossier, origin: Origin, answer: Answer, found: Found | None
) -> Version:
    """Stores a log that has arrived, with what its review concluded.

    `found` is None for an attempt that brought no log.
    """
    version = _concluded(_as_it_came(store, dossier, origin, answer, found), answer, dossier)
    theirs: list[Version] = []
    if version.state == "usable":
        theirs = _logs_of_its_sender(store, dossier, origin, version)
        _relate(store, dossier.contest, version, answer, dossier.versions, theirs, origin.earlier)
    data = log_files.to_store(found.file.data if found else b"")
    version.id = store.insert("versions", version, data=data)
    if found:
        keep_conversion(store, dossier.contest, version, found.log)
        _judge_later_logs_again(store, dossier, version, theirs)
    return version


def _logs_of_its_sender(
    store: Store, dossier: Dossier, origin: Origin, version: Version
) -> list[Version]:
    """The logs that this sender may correct: by address, by a decision, or by a receipt code."""
    theirs = facts.versions_from(store, origin.sender) if _has_an_address(version) else []
    for station in _stations_given_to(version, dossier):
        theirs += facts.versions(store, version.contest, station)
    theirs += filter(None, (facts.version_by_code(store, code) for code in origin.codes))
    return theirs


def _as_it_came(
    store: Store, dossier: Dossier, origin: Origin, answer: Answer, found: Found | None
) -> Version:
    """A new version with the facts of its arrival, and no conclusions yet."""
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
        contest=dossier.contest.id,
        judged=origin.judged,
    )
    if found:
        version.part, version.bands, version.unsure = found.part, list(found.bands), found.unsure
        version.also = {other.id: other.rules.name for other in found.also}
    return version


def _judge_later_logs_again(
    store: Store, dossier: Dossier, version: Version, theirs: list[Version]
) -> None:
    """Reviews again the logs that arrived after this one, but were found before it."""
    later = {
        other.id
        for other in (*dossier.versions, *theirs)
        if other.contest == version.contest and other.has_log and other.arrived > version.arrived
    }
    if later:
        for id in later:
            store.update("versions", id, rules=UNREVIEWED)
        before = Dossier.load(store, dossier.edition)
        for old, new in zip(before.versions, judged_again(store, before).versions, strict=True):
            if old.id in later:
                store_conclusions(store, old, new)


def store_conclusions(store: Store, old: Version, new: Version) -> None:
    """Stores the fields in which a new review differs from the old.

    It writes no others, since another thread may be noting what was told, or erasing.
    """
    was, now = structs.asdict(old), structs.asdict(new)
    if changed := {name: value for name, value in now.items() if value != was[name]}:
        store.update("versions", old.id, **changed)


def judged_again(store: Store, dossier: Dossier) -> Dossier:
    """The dossier with every log reviewed under its rules. Nothing is stored."""
    done: dict[str, list[Version]] = defaultdict(list)  # by station
    by_proof: dict[str, list[Version]] = defaultdict(list)  # by sender, and by code
    read = EarlierLogs()

    def earlier_category(station: str, slot: str) -> str:
        entry = replace(dossier, versions=done[station]).roster.entries.get((station, slot))
        return entry.category if entry else ""

    for version in sorted(dossier.versions, key=lambda v: (v.arrived, v.id)):
        if _needs_review(version, dossier):
            answer = review_stored(store, dossier.contest, version, earlier_category)
            version = _concluded(version, answer, dossier)
            proofs = [*version.shown, version.owner] if _has_an_address(version) else version.shown
            theirs = [earlier for proof in proofs for earlier in by_proof[proof]]
            theirs += [v for station in _stations_given_to(version, dossier) for v in done[station]]
            _relate(store, dossier.contest, version, answer, done[version.station], theirs, read)
        version = structs.replace(version, rules=dossier.edition.rules.meaning)
        done[version.station].append(version)
        by_proof[version.owner].append(version)
        by_proof[version.code].append(version)
    versions = sorted((v for own in done.values() for v in own), key=lambda v: v.id)
    return replace(dossier, versions=versions)


def review_stored(
    store: Store, contest: Contest, version: Version, earlier: Earlier = lambda station, slot: ""
) -> Answer:
    """Reads a stored log again, and reviews it under this contest's rules."""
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
    log = on_bands(logs[version.part], version.bands)
    return Found(contest, log, File(version.file, b""), version.part)


def _needs_review(version: Version, dossier: Dossier) -> bool:
    """Whether the log must be reviewed again, having been judged under other rules."""
    if not version.has_log or version.rules == dossier.edition.rules.meaning:
        return False
    # An upgrade must move nobody. But what the earlier release kept out may have been its
    # file's fault, and that file may have been mended since.
    edition = dossier.edition
    from_earlier_release = not version.rules and edition.rules.meaning == edition.history[0].id
    by_the_file = version.state == "rejected" and _BY_THE_FILE.intersection(version.problems)
    kept_out = bool(by_the_file) and not dossier.published(*CHECKED)
    return kept_out or not from_earlier_release


def _has_an_address(version: Version) -> bool:
    """Whether it may correct the other logs of its address.

    One that was typed into the form proves nothing, so the roster holds such a correction.
    """
    if version.door != "mail":
        return bool(version.owner) and not version.inherited
    return version.trust in ("address", "settled")


def _stations_given_to(version: Version, dossier: Dossier) -> set[str]:
    """The stations for which the committee had named the log's address when it arrived."""
    if version.inherited or not _has_an_address(version):
        return set()
    then = dossier.as_decided_by(version.arrived).decisions
    return {decision.station for decision in then if address_in(decision) == version.owner}


def _concluded(version: Version, answer: Answer, dossier: Dossier) -> Version:
    """A copy of the version with what this review found, and no relations to other logs yet."""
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
        sent=answer.sent,
        same_as=[],
        adds_to=[],
        alike=[],
        unlike=[],
    )
    if entry:
        log = entry.log
        version.slot, version.qsos, version.claimed = entry.slot, log.read, entry.claimed.score
        # Erasing another person from the same file takes its whole header.
        version.name, version.address = log.name or version.name, log.address or version.address
    return version


def _relate(
    store: Store,
    contest: Contest,
    version: Version,
    answer: Answer,
    stations: Iterable[Version],
    senders: Iterable[Version],
    read: EarlierLogs,
) -> None:
    """Notes in the version what it is to earlier logs.

    Those are the station's own, and the sender's under other calls.
    """
    if answer.entry is None or version.state != "usable":
        return
    log, kin = answer.entry.log, defaultdict[Kinship, list[int]](list)
    own = [v for v in _before(version, stations) if v.station == version.station]
    for other, other_log in read.latest(store, contest, own):
        sides = Side(other_log, other.slot), Side(log, version.slot)
        found = kinship(contest, *sides, version.came_with(other))
        if version.inherited:  # it stays what it was taken for
            found = _as_released(contest, found, *sides)
        if other.state == "usable" or found == "slip":
            kin[found].append(other.id)
    version.adds_to, version.alike, version.unlike = kin["part"], kin["alike"], kin["unlike"]
    version.same_as = sorted({*kin["slip"], *_same_as(store, contest, version, log, senders, read)})


def _as_released(contest: Contest, found: Kinship, earlier: Side, later: Side) -> Kinship:
    """What a log was to an earlier one for the release that took it in: a part, or nothing."""
    is_one_entry = earlier.slot == later.slot and found != "plain"
    return "part" if is_one_entry and are_parts(contest, earlier.log, later.log) else "plain"


def _same_as(
    store: Store,
    contest: Contest,
    version: Version,
    log: Log,
    senders: Iterable[Version],
    read: EarlierLogs,
) -> list[int]:
    """Those of the sender's logs that are this one under another call."""
    others = [
        other
        for other in _before(version, senders)
        if other.state == "usable" and other.station != version.station
        if version.alone or not version.came_with(other)  # then the sender means both
    ]
    compared = read.latest(store, contest, others)
    ours = contacts(log) if others else frozenset()

    def by_our_clock(theirs: Log) -> frozenset[Contact]:
        """The times may have been put right along with the call."""
        is_telling = min(log.read, theirs.read) > ALIKE_BY_CHANCE and not version.inherited
        minutes = clock_moved(theirs.qsos, log.qsos) if is_telling else 0
        return frozenset((contact[0] + minutes, *contact[1:]) for contact in contacts(theirs))

    return [other.id for other, theirs in compared if are_the_same(ours, by_our_clock(theirs))]


def _before(version: Version, others: Iterable[Version]) -> list[Version]:
    """Those of the contest's logs that arrived no later than this one, in order."""
    earlier = {
        other.id: other
        for other in others
        if other.contest == version.contest and other.has_log and other.arrived <= version.arrived
    }
    return sorted(earlier.values(), key=lambda other: (other.arrived, other.id))
