"""The jobs that the worker does under a contest's rules: finding logs, and reading them.

Contests and large files are sent to the worker, and never back.
"""

import pickle
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from robot.formats.contest_profile import NamedCalls
from robot.formats.files.contents import Contents, File
from robot.formats.log.model import Log, Problem
from robot.formats.reader import Reader
from robot.review.find import find_logs
from robot.rules.contest import Contest


class Sighting(NamedTuple):
    """A log that was found, with its contest and its file by their places in the request."""

    contest: int | None
    log: Log
    file: int | File  # a log in the mail's text is in none of its files
    part: int
    quoted: bool
    bands: tuple[str, ...]


class _Reading(Contest):
    """A contest that keeps its reader, which gets quicker with each log."""

    @cached_property
    def _reader(self) -> Reader:
        return super().reader()

    def reader(self) -> Reader:
        return self._reader


@lru_cache(maxsize=32)
def packed(contest: Contest) -> bytes:
    """All that reading a log needs of the contest, as bytes for the worker."""
    goes_by_the_call = any(field.sent_by for field in contest.rules.exchange)
    return pickle.dumps((contest.id, contest.rules, contest.files if goes_by_the_call else {}))


@lru_cache(maxsize=32)
def _unpacked(contest: bytes) -> Contest:
    id, rules, files = pickle.loads(contest)
    return _Reading(id, rules, Path(), "", files)


def find(
    contents: Contents, contests: list[bytes], is_reply: bool, has_entry: bool
) -> tuple[list[Sighting], list[Problem]]:
    """Runs `find_logs`, and returns its result without the contests and files that were sent."""
    known = list(map(_unpacked, contests))
    places = {id(file): place for place, file in enumerate(contents.files)}
    logs, others = find_logs(contents, known, is_reply, has_entry)
    sightings = []
    for contest, log, file, part, quoted, bands, *_ in logs:
        which, place = known.index(contest) if contest else None, places.get(id(file), file)
        sightings.append(Sighting(which, _by_itself(log), place, part, quoted, bands))
    return sightings, others


def read(contest: bytes, data: bytes, charset: str, named: NamedCalls) -> list[Log]:
    return list(map(_by_itself, _unpacked(contest).reader().read(data, charset, named)))


def _by_itself(log: Log) -> Log:
    """The log without the reader's vocabulary, which has the words of all logs that it has read."""
    log.qsos = list(log.qsos)
    return log
