"""A folder of logs as entries, for `logrobot score`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from robot.formats import limits
from robot.formats.contest_profile import NamedCalls
from robot.formats.log.model import Log, NotALog, Problem
from robot.formats.log.texts_on_disk import Shelf
from robot.formats.reader import Reader, is_costly
from robot.review.bands import by_entry
from robot.review.diagnose import diagnose
from robot.review.find import named_by
from robot.review.identify import identify
from robot.review.join import are_parts, joined
from robot.review.sent import lacking
from robot.rules.contest import Contest
from robot.scoring.model import Entry
from robot.text.outside import one_line

Read = Callable[[Contest, bytes, NamedCalls], list[Log]]
Correct = Callable[[list[Entry]], list[Entry]]


class Remark(NamedTuple):
    """Something about one file of the folder that its reader should be told."""

    code: str
    file: str
    args: dict[str, Any]


def log_files(folder: Path) -> list[Path]:
    """All the files in the folder and below it that are not hidden, in a fixed order."""
    depth = len(folder.parts)
    visible = (p for p in folder.rglob("*") if not any(part[0] == "." for part in p.parts[depth:]))
    files = (path for path in visible if path.is_file())
    return sorted(files, key=lambda path: path.parts)  # Windows would sort without regard to case


def read_folder(
    contest: Contest,
    folder: Path,
    files: Iterable[Path],
    read_costly: Read | None = None,
    correct: Correct = list,
    read_already: Callable[[Path], list[Entry] | None] = lambda path: None,
) -> tuple[list[Entry], list[Remark]]:
    """Reads the files into one entry for each station and slot, with remarks on them.

    `read_costly` reads workbooks, documents and whole logbooks in place of our own reader.
    `correct` carries out the committee's commands. `read_already` gives the entries of a file that
    another process has read.
    """
    reader, shelf = contest.reader(), Shelf()
    rivals: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    remarks: list[Remark] = []
    for path in files:
        name = one_line("/".join(path.parts[len(folder.parts) :]))
        entries: list[Entry] = []
        try:
            entries = read_already(path) or entries_in(contest, reader, path, read_costly)
        except NotALog as error:
            remarks.append(Remark("skipped", name, {"problem": error.problem}))
        except OSError as error:
            remarks.append(Remark("unopened", name, {"error": error.strerror or str(error)}))
        for entry in entries:
            entry.file, entry.is_admitted = name, False
            entry.log.shelve(shelf)
            rivals[entry.station, entry.slot].append(entry)
    chosen = correct([_one_entry(contest, own, remarks) for own in rivals.values()])
    for entry in chosen:
        entry.lacks = list(lacking(contest, entry))
        remarks += _remarks_on(entry)
    return chosen, remarks


def _remarks_on(entry: Entry) -> Iterator[Remark]:
    """What the robot would have asked or told the sender of this log."""
    if not entry.category and not entry.checklog:
        yield Remark("no_category", entry.file, {"call": entry.log.call})
    for name in entry.lacks:
        yield Remark("lacks", entry.file, {"call": entry.log.call, "field": name})
    for problem in entry.log.problems:
        if problem.line is None and problem.code != "converted":
            yield Remark("assumed", entry.file, {"problem": problem})


def refusals(contest: Contest, entries: Iterable[Entry]) -> Iterator[Remark]:
    """Remarks on the logs that the robot would not have accepted. Call it after adjudicating."""
    for entry in entries:
        if entry.is_turned_away:
            diagnose(contest, entry)
            causes = (p for p in entry.log.problems if p.severity == "error" and not p.line)
            cause = next(causes, Problem("no_scoring_line", "error"))
            yield Remark("refused", entry.file, {"call": entry.log.call, "problem": cause})


def entries_in(
    contest: Contest, reader: Reader, path: Path, read_costly: Read | None
) -> list[Entry]:
    """The entries in one file. Raises `NotALog`, also for a log without a call."""
    with path.open("rb") as file:
        data = file.read(min(path.stat().st_size, limits.FILE_BYTES) + 1)
    named = named_by(path.name)
    if read_costly and is_costly(data):
        logs = read_costly(contest, data, named)
    else:
        logs = reader.read(data, named=named)
    logs = [log for whole in logs for _, log in by_entry(contest, whole)]
    entries = [identify(contest, log, file=path.name).entry for log in logs]
    if not all(entry.station for entry in entries):
        raise NotALog("no_call")
    return entries


def _one_entry(contest: Contest, own: list[Entry], remarks: list[Remark]) -> Entry:
    """The best of a station's logs, with those that add other periods or bands to it."""
    if len(own) == 1:
        return own[0]
    best, *others = sorted(own, key=lambda entry: _merit(contest, entry), reverse=True)
    parts = [best]
    for other in others:
        if all(are_parts(contest, other.log, part.log) for part in parts):
            parts.append(other)
        else:
            remarks.append(Remark("twice", other.file, {"call": best.log.call, "used": best.file}))
    parts.sort(key=lambda entry: entry.file)
    named = {part.category for part in parts} - {""}
    log = joined([(part.file, part.log) for part in parts])
    return replace(best, log=log, category=named.pop() if len(named) == 1 else "")


def _merit(contest: Contest, entry: Entry) -> tuple[bool, bool, int, str]:
    inside = sum(bool(contest.period_at(qso.minute)) for qso in entry.log.qsos)
    return inside > 0, not entry.checklog, inside, entry.file
