"""Decides which edition each contest file is, and stores the file if it is a new version."""

from collections.abc import Callable
from datetime import datetime

from robot.ledger import earlier_release
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.edition import Edition
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import PREVIEW
from robot.rules.contest import Contest
from robot.rules.listed import ListedFile
from robot.rules.timetable import timetable
from robot.store import facts, rules
from robot.store.db import Store
from robot.store.rules import RulesVersion, StoredContest


def adopt(ledger: Ledger, files: list[ListedFile], now: datetime) -> list[ListedFile]:
    """Must run in a transaction. Returns the files that cannot be used, each with its fault."""
    store = ledger.store
    good, faulty = _without_copies(ledger, files)
    earlier_release.take_over(ledger, good, now)
    editions = ledger.all_editions()
    unmatched = {edition.id: edition for edition in editions}
    matched: dict[int, Edition] = {}
    for is_its_file in _MATCHES:
        for position, (file, contest) in enumerate(good):
            fitting = (e for e in unmatched.values() if is_its_file(ledger, e, file.name, contest))
            if position not in matched and (edition := next(fitting, None)):
                matched[position] = unmatched.pop(edition.id)
    taken = {edition.id for edition in editions}
    for position, (file, contest) in enumerate(good):
        edition = matched.get(position)
        id = edition.id if edition else _new_id(file.name, contest, editions, taken)
        taken.add(id)
        rules.put_contest(store, StoredContest(id, file.name, "listed", position))
        _keep_version(ledger, id, edition, contest, now)
    broken = {file.name for file in faulty}
    for edition in unmatched.values():
        stored = edition.stored
        if stored.listing == "listed" and stored.file not in broken:
            stored.listing = "gone" if _has_a_past(store, edition) else "dropped"
            rules.put_contest(store, stored)
    return faulty


def _without_copies(
    ledger: Ledger, files: list[ListedFile]
) -> tuple[list[tuple[ListedFile, Contest]], list[ListedFile]]:
    """Two editions of one contest would share its logs by chance. The one in use stays."""
    in_use = {e.stored.file for e in ledger.editions if e.stored.listing == "listed"}
    good: list[tuple[ListedFile, Contest]] = []
    faulty = [file for file in files if not file.contest]
    for file in sorted(files, key=lambda file: (file.name not in in_use, len(file.name))):
        if contest := file.contest:
            twin = next((f for f, other in good if _is_a_copy(contest, other)), None)
            if twin is None:
                good.append((file, contest))
                continue
            fault = (
                f"{file.path}: it has the same name and hours as {twin.path}. "
                "Give it the new edition's date, or remove one of the two."
            )
            faulty.append(file._replace(fault=fault))
    return sorted(good, key=lambda item: files.index(item[0])), faulty


def _is_a_copy(a: Contest, b: Contest) -> bool:
    return a.rules.name == b.rules.name and _overlap(a, b)


def _overlap(a: Contest, b: Contest) -> bool:
    return any(
        ours.first <= theirs.last
        and theirs.first <= ours.last
        and ours.bands & theirs.bands
        and ours.modes & theirs.modes
        for ours in a.periods
        for theirs in b.periods
    )


def _same_file(ledger: Ledger, edition: Edition, name: str, contest: Contest) -> bool:
    if edition.is_lost:
        return earlier_release.is_its_file(ledger.store, edition.id, name, contest)
    return edition.stored.file == name and contest.rules.date == edition.history[-1].day


def _renamed(ledger: Ledger, edition: Edition, name: str, contest: Contest) -> bool:
    old = ledger.under(edition.history[-1])
    alike = old.rules.name == contest.rules.name or _overlap(old, contest)
    return not edition.is_lost and old.rules.date == contest.rules.date and alike


def _date_mended(ledger: Ledger, edition: Edition, name: str, contest: Contest) -> bool:
    """Otherwise the file has been reused for another year, and the old edition lives on."""
    if edition.is_lost or edition.stored.file != name or edition.stored.listing == "gone":
        return False
    old = edition.contest
    near = contest.start < timetable(old).closes and old.start < timetable(contest).closes
    return near or not _took_place(ledger.store, edition)


_MATCHES: tuple[Callable[[Ledger, Edition, str, Contest], bool], ...] = (
    _same_file,
    _renamed,
    _date_mended,
)


def _took_place(store: Store, edition: Edition) -> bool:
    """Whether there is proof that a contest was held on the edition's date."""
    entries = Dossier.load(store, edition).roster.entries.values()
    return edition.erased or any(not standing.late for standing in entries)


def _has_a_past(store: Store, edition: Edition) -> bool:
    entries = Dossier.load(store, edition).roster.entries
    return edition.erased or (bool(entries) and not edition.is_silent)


def _new_id(name: str, contest: Contest, editions: list[Edition], taken: set[str]) -> str:
    day = contest.rules.date
    years = [str(e.rules.day.year) for e in editions if e.id == name or e.stored.file == name]
    renewed = [name.replace(year, str(day.year)) for year in years]
    choices = [name, *renewed, f"{name}-{day.year}", f"{name}-{day}"]
    choices += [f"{name}-{day}-{number}" for number in range(2, len(taken) + 3)]
    return next(id for id in choices if id not in taken)


def _keep_version(
    ledger: Ledger, id: str, edition: Edition | None, contest: Contest, now: datetime
) -> None:
    store = ledger.store
    version = RulesVersion(contest=id, at=now, path=str(contest.path), day=contest.rules.date)
    if edition:
        latest = ledger.under(edition.history[-1])
        if (latest.text, latest.files) == (contest.text, contest.files):
            return
        is_the_same = contest.says_the_same(edition.contest) and not edition.is_lost
        version.same_as = edition.rules.meaning if is_the_same else None
        if (edition.is_unproven or not is_the_same) and not edition.erased:
            dossier = Dossier.load(store, edition)
            at_stake = edition.is_live and not edition.is_silent and bool(dossier.roster.entries)
            version.waits = at_stake or is_bound(store, dossier)
            if not version.waits:
                make_way_for_new_rules(store, dossier)
    else:
        version.shown = now  # the opening letter does that
    rules.keep(store, version, contest.text, contest.files)


def is_bound(store: Store, dossier: Dossier) -> bool:
    """Whether checked results are out. Those that list nobody were told to no entrant."""
    checked = dossier.published(*CHECKED)
    sql = "SELECT rows != '[]' FROM publications WHERE id = ?"
    return checked is not None and bool(store.value(sql, checked.id))


def make_way_for_new_rules(store: Store, dossier: Dossier) -> None:
    """Cancels a preview, which is out of date, and results that list nobody."""
    if is_bound(store, dossier):
        return
    for publication in dossier.publications:
        if dossier.published(*CHECKED) or publication.stage.startswith(PREVIEW):
            facts.cancel(store, publication.id)
