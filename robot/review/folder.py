"""A folder of logs as entries, for `logrobot score`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from robot.formats import limits
from robot.formats.model import NotALog
from robot.review.identify import identify
from robot.rules.contest import Contest
from robot.scoring.model import Entry
from robot.text import one_line


class Remark(NamedTuple):
    code: str
    file: str
    args: dict[str, Any]


def log_files(folder: Path) -> list[Path]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(p for p in files if not any(x[0] == "." for x in p.relative_to(folder).parts))


def read_folder(
    contest: Contest, folder: Path, files: Iterable[Path]
) -> tuple[list[Entry], list[Remark]]:
    reader = contest.reader()
    chosen: dict[tuple[str, str], Entry] = {}
    remarks: list[Remark] = []
    for path in files:
        name = one_line(path.relative_to(folder).as_posix())
        try:
            with path.open("rb") as file:
                logs = reader.read(file.read(limits.LOG_BYTES + 1))
            if not all(log.call for log in logs):
                raise NotALog("no_call")
        except NotALog as error:
            remarks.append(Remark("skipped", name, {"problem": error.problem}))
            continue
        except OSError as error:
            remarks.append(Remark("unopened", name, {"error": error.strerror}))
            continue
        for log in logs:
            entry = identify(contest, log, file=path.name).entry
            entry.file = name
            if rival := chosen.get((entry.station, entry.slot)):
                left, entry = sorted((rival, entry), key=lambda e: _merit(contest, e))
                remarks.append(Remark("twice", left.file, {"call": log.call, "used": entry.file}))
            chosen[entry.station, entry.slot] = entry
    for entry in chosen.values():
        if not entry.category and not entry.checklog:
            remarks.append(Remark("no_category", entry.file, {"call": entry.log.call}))
        remarks += [
            Remark("assumed", entry.file, {"problem": problem})
            for problem in entry.log.problems
            if problem.line is None
        ]
    return list(chosen.values()), remarks


def _merit(contest: Contest, entry: Entry) -> tuple[bool, bool, int, str]:
    inside = sum(bool(contest.period_at(qso.minute)) for qso in entry.log.qsos)
    return inside > 0, not entry.checklog, inside, entry.file
