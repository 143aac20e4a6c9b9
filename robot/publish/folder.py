"""The files that `logrobot score` leaves in its folder."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from robot.files import write_whole
from robot.publish.csvfiles import QsosCsv, results_csv
from robot.publish.reports import WordedReport, log_file, stem
from robot.publish.site import Entrant, Received, Site, Table
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.rules.timetable import timetable
from robot.scoring.adjudicate import Results
from robot.scoring.model import Entry
from robot.scoring.rank import draw_seed
from robot.scoring.report import Report

_STAGE = "checked"
_MANY_LOGS = 500  # from here on, a second process pays for its start
_QUEUED = 16


class Wanted(NamedTuple):
    contest: Path
    out: Path
    templates: Path | None
    language: str | None
    site: bool
    diplomas: bool


def write_folder(
    wanted: Wanted, words: Words, results: Results, reports: Iterable[tuple[Report, Entry]]
) -> None:
    contest, out, rows = results.contest, wanted.out, results.rows
    site = Site(out / "site", words)
    (out / "reports").mkdir(parents=True, exist_ok=True)
    (out / "results.csv").write_bytes(results_csv(rows))
    with (out / "qsos.csv").open("wb") as file:
        qsos = QsosCsv(file, words, results.qsos)

        def jobs() -> Iterator[tuple[Report, Path | None]]:
            for report, entry in reports:
                qsos.add(entry, report)
                if entry.log.is_our_text:
                    name, text = log_file(entry.log, stem(report.row))
                    write_whole(out / "converted" / name, text)
                yield (
                    report,
                    site.write_log(contest, report.row, entry.log) if wanted.site else None,
                )

        many = len(rows) >= _MANY_LOGS
        done = (
            _on_two_cores(wanted, contest, words, jobs())
            if many
            else (_write_entrant(wanted, contest, words, *job) for job in jobs())
        )
        written = [path for paths in done for path in paths]
    if wanted.site:
        dates = [("start", contest.start, True), ("deadline", timetable(contest).deadline, True)]
        site.write_home([contest])
        site.write_front(
            contest, dates, [Received(r.call, r.category, None) for r in rows], [_STAGE]
        )
        table = Table(_STAGE, None, rows, draw_seed(rows) if contest.rules.draw else "")
        site.write_tables(contest, [table], written)


def _on_two_cores(
    wanted: Wanted, contest: Contest, words: Words, jobs: Iterable[tuple[Report, Path | None]]
) -> Iterator[list[Path]]:
    from concurrent.futures import Future, ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        queued: deque[Future[list[Path]]] = deque()
        for job in jobs:
            while queued and queued[0].done():
                yield queued.popleft().result()
            if len(queued) < _QUEUED:
                queued.append(pool.submit(_write_there, wanted, *job))
            else:  # the other process is behind
                yield _write_entrant(wanted, contest, words, *job)
        yield from (future.result() for future in queued)


def _write_there(wanted: Wanted, report: Report, log: Path | None) -> list[Path]:
    return _write_entrant(wanted, *_tools(wanted), report, log)


def _write_entrant(
    wanted: Wanted, contest: Contest, words: Words, report: Report, log: Path | None
) -> list[Path]:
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
    if not wanted.site:
        return []
    return Site(out / "site", words).write_entrant(
        contest, [_STAGE], Entrant(row, worded, log, pdf)
    )


@cache
def _tools(wanted: Wanted) -> tuple[Contest, Words]:
    return load_contest(wanted.contest), Words(wanted.templates)
