"""Enters the files that a person has dropped in: logs, archives of them, and saved mails."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

from robot.club import Club
from robot.formats.files.contents import Contents
from robot.formats.log.model import Problem
from robot.intake.enter import enter
from robot.ledger.versions import Origin
from robot.mail import unpack
from robot.opening.opener import Opener
from robot.review.find import Found, lines_inside
from robot.review.subject import read_subject
from robot.rules.categories import header_categories
from robot.rules.contest import CHECKLOG, Contest
from robot.store import log_files
from robot.store.db import Store
from robot.store.facts import Version

MOST_FILES = 5000  # in one archive
_ARCHIVE_SECONDS, _ARCHIVE_MEMORY = 120, 1 << 30


class Unread(NamedTuple):
    """A file in which no log was found."""

    file: str
    problem: Problem


@dataclass
class Dropped:
    """What became of the files of one drop."""

    entered: int = 0  # logs, whether or not they are acceptable
    known: int = 0  # logs that were there already
    unread: list[Unread] = field(default_factory=list)


class _Log(NamedTuple):
    found: Found
    subject: str  # of the saved mail that it was in
    is_alone: bool


def drop_in(club: Club, contest: Contest, files: Iterable[tuple[str, bytes]]) -> Dropped:
    """Enters the logs in `files`, each of which is a name and its bytes.

    A log replaces its station's log of an earlier drop.
    """
    dropped, logs = Dropped(), list[_Log]()
    for name, contents in _opened(files):
        found, others = Opener().find_logs(contents, [contest])
        logs += [_Log(one, contents.subject, len(found) == 1) for one in found]
        if not found:
            dropped.unread.append(Unread(name, next(iter(others), Problem("not_a_log", "error"))))
    ledger, store = club.ledger, club.store
    with club.files_lock, store.transaction():
        now, judged = club.clock(), ledger.rules_in_force()
        known = {_stored_mark(store, version) for version in ledger.dossier(contest).versions}
        for log in sorted(logs, key=lambda log: _merit(contest, log.found)):
            file = log.found.file
            mark = _mark(file.data, log.found.part, log.found.bands)
            if mark in known or (*mark, file.name) in known:
                dropped.known += 1
                continue
            known.add(mark)
            origin = Origin("folder", "", now, judged, log.subject, log.is_alone)
            subject = read_subject(log.subject, contest)
            enter(ledger, club.post, origin, [log.found], subject, at_once=False)
            dropped.entered += 1
        _note_unread(store, contest, dropped.unread, {log.found.file.name for log in logs})
    return dropped


def unread_files(store: Store, contest: Contest) -> list[Unread]:
    """The files without a log, of all the contest's drops so far."""
    return msgspec.convert(store.get_json(f"unread files {contest.id}") or [], list[Unread])


def _opened(files: Iterable[tuple[str, bytes]]) -> Iterator[tuple[str, Contents]]:
    """Unpacks the files one by one, so that each file of an archive has a budget of its own."""
    for name, data in files:
        opener = Opener(_ARCHIVE_SECONDS, _ARCHIVE_MEMORY)
        members = opener.run(unpack.unpack_collection, name, data, MOST_FILES)
        yield from [(name, Contents(refused=opener.overrun))] if members is None else members


def _merit(contest: Contest, found: Found) -> tuple[bool, bool, int, str]:
    """A sort key by which a station's best log in one drop goes last, and so is the entry."""
    inside = lines_inside(contest, found.log)
    return inside > 0, header_categories(contest, found.log) != [CHECKLOG], inside, found.file.name


def _mark(data: bytes, part: int, bands: Iterable[str]) -> tuple[object, ...]:
    """What a log is known again by, when it is dropped in a second time."""
    return hashlib.sha256(data).digest(), part, *bands


def _stored_mark(store: Store, version: Version) -> tuple[object, ...]:
    """The mark of a stored log.

    That of a log which does not say whose it is includes the file's name, so that it may come again
    under its station's name.
    """
    mark = _mark(log_files.data_of(store, version.id), version.part, version.bands)
    return mark if version.station else (*mark, version.file)


def _note_unread(store: Store, contest: Contest, unread: list[Unread], read: set[str]) -> None:
    """Stores the unread files. One that has come again replaces the earlier one of its name."""
    again = read | {one.file for one in unread}
    earlier = [one for one in unread_files(store, contest) if one.file not in again]
    store.set(f"unread files {contest.id}", [*unread, *earlier][:MOST_FILES])
