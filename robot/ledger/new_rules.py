"""Takes in the contest files: as new editions, or as new versions of the stored ones."""

from datetime import datetime

from robot.ledger import earlier_release
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.edition import Edition
from robot.ledger.ledger import Ledger
from robot.ledger.schedule import PREVIEW
from robot.ledger.whose_file import Matching, overlap
from robot.rules.contest import Contest
from robot.rules.contest_files import ListedFile
from robot.store import facts, rules
from robot.store.db import Store
from robot.store.facts import Decision
from robot.store.rules import RulesVersion, StoredContest


def take_in_files(ledger: Ledger, files: list[ListedFile], now: datetime) -> list[ListedFile]:
    """Stores each contest file as a new edition, or as the latest rules of the edition that it is.

    It must run in a transaction. Returns the files that cannot be used, each with its fault.
    """
    good, faulty = _without_copies(ledger, files)
    earlier_release.take_over(ledger, good, now)
    editions = ledger.all_editions()
    unread = [file._replace(contest=None) for file in faulty]
    own_files = Matching(ledger, [*(file for file, _ in good), *unread]).files_by_edition()
    by_place = {own_files[e.id].place: e for e in editions if e.id in own_files}
    taken = {edition.id for edition in editions}
    for position, (file, contest) in enumerate(good):
        edition = by_place.get(file.place)
        id = edition.id if edition else _new_id(file.name, contest, editions, taken)
        taken.add(id)
        rules.put_contest(ledger.store, StoredContest(id, file.name, "listed", position))
        ledger.note_place(id, file.place)
        _keep_version(ledger, id, edition, contest, now)
    _note_where_the_files_are(ledger, editions, own_files)
    return faulty


def _note_where_the_files_are(
    ledger: Ledger, editions: list[Edition], own_files: dict[str, ListedFile]
) -> None:
    """Notes the place of each edition's file, or that the edition no longer has one."""
    for edition in editions:
        stored = edition.stored
        if edition.id in own_files:  # a broken file too must be found, to be mended at the desk
            ledger.note_place(edition.id, own_files[edition.id].place)
        elif stored.listing == "listed":
            stored.listing = "gone" if _has_a_past(ledger.store, edition) else "dropped"
            rules.put_contest(ledger.store, stored)


def _without_copies(
    ledger: Ledger, files: list[ListedFile]
) -> tuple[list[tuple[ListedFile, Contest]], list[ListedFile]]:
    """Splits the files into the usable and the faulty, and counts a second copy as faulty.

    Two editions of one contest would share its logs by chance. The copy that is in use stays.
    """
    use_of = Matching(ledger, files).use_of
    good: list[tuple[ListedFile, Contest]] = []
    faulty = [file for file in files if not file.contest]
    for file in sorted(files, key=lambda file: (use_of(file), -len(file.name)), reverse=True):
        if contest := file.contest:
            twin = next((f for f, other in good if is_a_copy(contest, other)), None)
            if twin is None:
                good.append((file, contest))
                continue
            fault = (
                f"{file.path}: it has the same name and hours as {twin.path}. "
                "Give it the new edition's date, or remove one of the two."
            )
            faulty.append(file._replace(fault=fault))
    return sorted(good, key=lambda item: files.index(item[0])), faulty


def is_a_copy(a: Contest, b: Contest) -> bool:
    """Whether two files describe the same running of one contest."""
    return a.rules.name == b.rules.name and overlap(a, b)


def _has_a_past(store: Store, edition: Edition) -> bool:
    """Whether an edition must stay in the lists although its file is gone."""
    entries = Dossier.load(store, edition).roster.entries
    return edition.erased or (bool(entries) and not edition.is_silent)


def _new_id(name: str, contest: Contest, editions: list[Edition], taken: set[str]) -> str:
    """A free id for a new edition: its file's name, with the year or the date if needed."""
    day = contest.rules.date
    years = [str(e.rules.day.year) for e in editions if e.id == name or e.stored.file == name]
    renewed = [name.replace(year, str(day.year)) for year in years]
    choices = [name, *renewed, f"{name}-{day.year}", f"{name}-{day}"]
    choices += [f"{name}-{day}-{number}" for number in range(2, len(taken) + 3)]
    # An id names a folder of the site, and Windows and macOS take Cup and cup for one.
    folders = {id.lower() for id in taken}
    return next(id for id in choices if id.lower() not in folders)


def _keep_version(
    ledger: Ledger, id: str, edition: Edition | None, contest: Contest, now: datetime
) -> None:
    """Stores the file as a new version of the rules, unless it is unchanged.

    The new version waits to be weighed if it says something else while logs or results depend on
    the old one.
    """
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
            version.waits = _has_entries_at_stake(dossier) or are_results_out(store, dossier)
            if not version.waits:
                make_way_for_new_rules(store, dossier)
    else:
        version.shown = now  # the opening letter does that
    rules.keep(store, version, contest.text, contest.files)


def _has_entries_at_stake(dossier: Dossier) -> bool:
    edition = dossier.edition
    return edition.is_live and not edition.is_silent and bool(dossier.roster.entries)


def put_in_force(ledger: Ledger, id: str, who: str, now: datetime, is_slight: bool) -> None:
    """Puts the proposed rules in force at once, since a member has seen them rehearsed.

    A change that `is_slight` is only marked as harmless. Any other is recorded as a decision.
    """
    store, edition = ledger.store, ledger.edition(id)
    if not (proposed := edition.proposed) or not edition.is_live:
        return
    dossier = Dossier.load(store, edition)
    make_way_for_new_rules(store, dossier)
    if is_slight:
        store.update("rules", proposed.id, harmless=True)
        return
    official = dossier.published("official")
    args = {"rules": proposed.id, "corrects": official.id if official else 0}
    adoption = Decision(contest=id, verb="adopt", args=args, who=who, at=now)
    store.insert("decisions", adoption, id=facts.next_decision(store))


def are_results_out(store: Store, dossier: Dossier) -> bool:
    """Whether checked results are out, so that the rules can no longer change freely.

    Results that list nobody do not count, since no entrant was told of them.
    """
    checked = dossier.published(*CHECKED)
    sql = "SELECT rows != '[]' FROM publications WHERE id = ?"
    return checked is not None and bool(store.value(sql, checked.id))


def make_way_for_new_rules(store: Store, dossier: Dossier) -> None:
    """Cancels what new rules put out of date: a preview, and results that list nobody."""
    if are_results_out(store, dossier):
        return
    for publication in dossier.publications:
        if dossier.published(*CHECKED) or publication.stage.startswith(PREVIEW):
            facts.cancel(store, publication.id)
