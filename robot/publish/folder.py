"""The files that `logrobot score` leaves in its folder."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec

from robot.machine.files import write_whole
from robot.publish.csvfiles import QsosCsv, results_csv, tables_csv
from robot.publish.downloads import StageResults, downloads
from robot.publish.reports import WordedReport, log_file, stem
from robot.publish.site import Entrant, Received, Site
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.rules.timetable import timetable
from robot.scoring.adjudicate import Results
from robot.scoring.model import Entry
from robot.scoring.rank import draw_seed
from robot.scoring.report import Report
from robot.scoring.standings import Round

T = TypeVar("T")

ROUND_FILE = "round.json"
_STAGE = "checked"
_MANY_LOGS = 100  # from here on, a second process pays for its start
_BATCH, _QUEUED = 8, 3  # reports in a batch, and batches that wait for the other process


class Wanted(NamedTuple):
    """What `logrobot score` was asked to write, and where."""

    contest: Path
    out: Path
    templates: Path | None
    language: str | None
    site: bool
    diplomas: bool


class _Job(NamedTuple):
    report: Report
    log: Path | None


class _Done(NamedTuple):
    paths: list[Path]  # on the site
    reasons: list[str]  # for qsos.csv


@contextmanager
def second_process(wanted: Wanted, files: int) -> Iterator[Executor | None]:
    """Starts a process to share the writing, if there are enough logs, or else gives None.

    It gets ready while the logs are read.
    """
    if files < _MANY_LOGS:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(1, get_context("fork" if _may_fork() else "spawn")) as pool:
        pool.submit(_get_ready, wanted)
        yield pool


def _may_fork() -> bool:
    """Whether this process has only one thread, on Linux.

    A fork needs no new imports, but hangs where Typst has started threads of its own.
    """
    return sys.platform == "linux" and len(list(Path("/proc/self/task").glob("*"))) == 1


def write_folder(
    wanted: Wanted,
    words: Words,
    results: Results,
    reports: Iterable[tuple[Report, Entry]],
    pool: Executor | None,
    earlier: Sequence[Round] = (),
) -> None:
    """Writes the tables, the reports, and the diplomas and the site if they are wanted."""
    contest, rows = results.contest, results.rows
    (wanted.out / "reports").mkdir(parents=True, exist_ok=True)
    _write_tables(wanted.out, words, results)

    seed = draw_seed(rows) if contest.rules.draw else ""
    table = StageResults(_STAGE, None, rows, seed, results.standings)
    language = wanted.language or contest.rules.language
    if pool:
        files = pool.submit(_downloads_there, wanted, table, language)
    else:
        files = _done(downloads(words, contest, table, language))

    written = _write_entrants(wanted, words, results, reports, pool, files)
    if wanted.diplomas:
        written += _write_absentees(wanted, words, results, earlier)
    for ending, data in files.result().items():
        (wanted.out / f"results.{ending}").write_bytes(data)
    if wanted.site:
        site = Site(wanted.out / "site", words)
        _write_front(site, results)
        site.write_tables(contest, [table], written, {language: files.result()})


def _write_tables(out: Path, words: Words, results: Results) -> None:
    """Writes the results and the further tables as CSV, and what a season needs of this round."""
    contest, rows = results.contest, results.rows
    (out / "results.csv").write_bytes(results_csv(rows))
    if contest.rules.tables:
        (out / "tables.csv").write_bytes(tables_csv(words, contest, results.standings))
    if any(table.season for table in contest.rules.tables):
        names = {entry.station: entry.log.name for entry in results.entries if entry.log.name}
        round = Round(contest.rules.date, rows, contest.id, names)
        (out / ROUND_FILE).write_bytes(msgspec.json.encode(round))


def _write_entrants(
    wanted: Wanted,
    words: Words,
    results: Results,
    reports: Iterable[tuple[Report, Entry]],
    pool: Executor | None,
    first: Future[Any],
) -> list[Path]:
    """Writes each entry's files and its part of qsos.csv. Returns the paths on the site."""
    contest, out, site = results.contest, wanted.out, Site(wanted.out / "site", words)
    begun: deque[Entry] = deque()

    def jobs() -> Iterator[_Job]:
        for report, entry in reports:
            begun.append(entry)
            if entry.log.is_our_text:
                name, text = log_file(entry.log, stem(report.row))
                write_whole(out / "converted" / name, text)
            log = site.write_log(contest, report.row, entry.log) if wanted.site else None
            yield _Job(report, log)

    here = partial(_write_entrant, wanted, contest, words)
    written: list[Path] = []
    with (out / "qsos.csv").open("wb") as file:
        qsos = QsosCsv(file, results.checked)
        for done in _on_two_cores(pool, first, wanted, here, jobs()) if pool else map(here, jobs()):
            qsos.add(begun.popleft(), done.reasons)
            written += done.paths
    return written


def _write_front(site: Site, results: Results) -> None:
    contest = results.contest
    dates = [("start", contest.start, True), ("deadline", timetable(contest).deadline, True)]
    received = [Received(row.call, row.category, None) for row in results.rows]
    site.write_home([contest])
    site.write_front(contest, dates, received, [_STAGE])


def _on_two_cores(
    pool: Executor,
    first: Future[Any],
    wanted: Wanted,
    here: Callable[[_Job], _Done],
    jobs: Iterator[_Job],
) -> Iterator[_Done]:
    """Shares the jobs with the other process, and gives what was done in their order.

    The other process gets none until it has done its `first` work.
    """
    queued: deque[Future[list[_Done]]] = deque()
    while batch := list(islice(jobs, _BATCH)):
        while queued and (queued[0].done() or len(queued) > 8 * _QUEUED):
            yield from queued.popleft().result()
        if first.done() and sum(not future.done() for future in queued) < _QUEUED:
            reports = msgspec.msgpack.encode([job.report for job in batch])
            queued.append(pool.submit(_write_there, wanted, reports, [job.log for job in batch]))
        else:  # the other process is behind
            queued.append(_done(list(map(here, batch))))
    for future in queued:
        yield from future.result()


def _done(result: T) -> Future[T]:
    future: Future[T] = Future()
    future.set_result(result)
    return future


def _get_ready(wanted: Wanted) -> None:
    """Loads the libraries, templates and fonts in the other process, by making empty results."""
    language = wanted.language or _tools(wanted)[0].rules.language
    _downloads_there(wanted, StageResults(_STAGE, None, []), language)


def _downloads_there(wanted: Wanted, table: StageResults, language: str) -> dict[str, bytes]:
    contest, words = _tools(wanted)
    return downloads(words, contest, table, language)


def _write_there(wanted: Wanted, reports: bytes, logs: list[Path | None]) -> list[_Done]:
    jobs = map(_Job, msgspec.msgpack.decode(reports, type=list[Report]), logs)
    return [_write_entrant(wanted, *_tools(wanted), job) for job in jobs]


def _write_entrant(wanted: Wanted, contest: Contest, words: Words, job: _Job) -> _Done:
    report, log = job
    out, row = wanted.out, report.row
    language = wanted.language or contest.language_for(row.station)
    worded, pdf = WordedReport(words, contest, report), None
    name, text = worded.file(language)
    (out / "reports" / name).write_bytes(text)
    if wanted.diplomas and row.diploma:
        from robot.publish.diploma import diploma

        pdf = diploma(words, contest, row, report.name, language)
        (out / "diplomas").mkdir(exist_ok=True)
        (out / "diplomas" / f"{stem(row)}.pdf").write_bytes(pdf)
    site, entrant = Site(out / "site", words), Entrant(row, worded, log, pdf)
    paths = site.write_entrant(contest, [_STAGE], entrant) if wanted.site else []
    return _Done(paths, worded.reasons["en"])


def _write_absentees(
    wanted: Wanted, words: Words, results: Results, earlier: Sequence[Round]
) -> list[Path]:
    """Writes the season's diplomas of stations with no log in this round.

    Returns the paths of those on the site.
    """
    from robot.publish.diploma import diploma

    contest, site = results.contest, Site(wanted.out / "site", words)
    in_order = sorted(earlier, key=lambda round: round.day)
    names = {station: name for round in in_order for station, name in round.names.items()}
    paths = []
    for row in (row for row in results.absent if row.diploma):
        language = wanted.language or contest.language_for(row.station)
        pdf = diploma(words, contest, row, names.get(row.station, ""), language)
        write_whole(wanted.out / "diplomas" / f"{stem(row)}.pdf", pdf)
        if wanted.site:
            paths += site.write_entrant(contest, [_STAGE], Entrant(row, None, None, pdf))
    return paths


@cache
def _tools(wanted: Wanted) -> tuple[Contest, Words]:
    return load_contest(wanted.contest), Words(wanted.templates)
