"""`logrobot score`: adjudicates a folder of logs, without a mailbox or a database."""

import ctypes
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

from robot.basics.errors import RobotError
from robot.cli.output import print_json
from robot.cli.second_reader import SecondReader, forked_if_possible
from robot.formats.contest_profile import NamedCalls
from robot.formats.log.model import Log
from robot.publish.folder import ROUND_FILE, Wanted, second_process, write_folder
from robot.publish.words import Words
from robot.review.folder import log_files, read_folder, refusals
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.scoring.adjudicate import Results, adjudicate
from robot.scoring.findings import call_by_call, findings
from robot.scoring.model import Entry, Finding, Row
from robot.scoring.report import Report, reports
from robot.scoring.standings import Round
from robot.text.translation import screen

if TYPE_CHECKING:
    from robot.committee.in_a_folder import CommandFile

T = TypeVar("T")
_MANY_LOGS = 500
_LISTED = Row.__struct_fields__[: Row.__struct_fields__.index("parts")]


def score_folder(
    contest: str | Path, folder: str | Path, commands: str | Path | None = None
) -> list[dict[str, Any]]:
    """Adjudicates the logs in a folder, and returns the rows of results.csv.

    `commands` is a file of the committee's commands.
    """
    rules, path = load_contest(contest), Path(commands) if commands else None
    correct = _command_file(path, rules, Words(), "en").carry_out if path else list
    files = _files(Path(folder), None, path)
    with forked_if_possible(files) as pool:
        there = SecondReader(pool, rules, files).entries
        entries, _ = read_folder(rules, Path(folder), files, _read_apart, correct, there)
    return _listed(adjudicate(rules, entries))


def _command_file(path: Path, contest: Contest, words: Words, language: str) -> "CommandFile":
    from robot.committee.in_a_folder import CommandFile  # slow to load, and seldom needed

    return CommandFile(path, contest, words, language)


def _listed(results: Results) -> list[dict[str, Any]]:
    keys = (*_LISTED, "group") if any(row.group for row in results.rows) else _LISTED
    return [{key: getattr(row, key) for key in keys} for row in results.rows]


def _earlier_round(contest: Contest, folder: Path) -> Round:
    try:
        found = msgspec.json.decode((folder / ROUND_FILE).read_bytes(), type=Round)
    except (OSError, msgspec.DecodeError):
        found = Round(contest.rules.date, [])
    seasons = {table.key for table in contest.rules.tables if table.season}
    if seasons.isdisjoint(share.table for row in found.rows for share in row.shares):
        raise RobotError(
            f"--earlier: {folder} has no round of this season. Name the --out folder of a round "
            "whose contest file has the same season's table."
        )
    return found


def score(args: Namespace) -> int:
    contest, files = load_contest(args.contest), _files(args.folder, args.out, args.commands)
    looks = args.templates, args.asked_language, not args.no_site, args.diplomas
    wanted = Wanted(contest.path, args.out, *looks)
    with second_process(wanted, len(files)) as pool:
        return _score(args, contest, files, wanted, pool)


def _score(
    args: Namespace, contest: Contest, files: list[Path], wanted: Wanted, pool: Executor | None
) -> int:
    words, out = Words(args.templates), args.out
    earlier = [_earlier_round(contest, folder) for folder in args.earlier]
    if len({contest.rules.date, *(round.day for round in earlier)}) <= len(earlier):
        raise RobotError("--earlier: two of the rounds have one date. Name each round once.")
    language = args.language
    commands = _command_file(args.commands, contest, words, language) if args.commands else None
    to_read, correct = _progress(files, "Reading"), commands.carry_out if commands else list
    there = SecondReader(pool, contest, files).entries
    entries, remarks = read_folder(contest, args.folder, to_read, _read_apart, correct, there)
    results = adjudicate(contest, entries, earlier)
    remarks += refusals(contest, entries)
    warnings = [words.phrase("remark", language, remark, contest) for remark in remarks]
    for warning in warnings:
        screen.say(f"warning: {warning}", file=sys.stderr)
    if not entries:
        raise RobotError(f"There is no log in {args.folder}. Name the folder that has the logs.")
    found = findings(results)
    said = words.phrases("finding_in_full", language, [[finding] for finding in found])
    _give_back_memory(results)
    write_folder(wanted, words, results, _reports(results, found, commands), pool, earlier)
    (out / "findings.txt").write_bytes("".join(f"{x}\n" for x in warnings + said).encode())
    if args.json:
        listed = [
            msgspec.to_builtins(finding) | {"message": words.phrase("finding", language, finding)}
            for finding in call_by_call(found)
        ]
        tables = {"tables": results.standings} if contest.rules.tables else {}
        print_json({"results": _listed(results), "findings": listed, "warnings": warnings} | tables)
    else:
        _print_summary(args, contest, results, len(found))
    return 0


def _reports(
    results: Results, found: list[Finding], commands: "CommandFile | None"
) -> Iterator[tuple[Report, Entry]]:
    ticks = _progress(results.table, "Reports")
    for _, (report, entry) in zip(ticks, reports(results, found), strict=True):
        report.decisions = commands.decisions[entry] if commands else []
        yield report, entry


def _give_back_memory(results: Results) -> None:
    """Returns freed memory to the system.

    glibc keeps what the cross-check has freed, and the PDF of a large contest needs it.
    """
    del results.checked.worth  # only the findings need it
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _files(folder: Path, out: Path | None, commands: Path | None) -> list[Path]:
    """The files to read in the folder, without its earlier output and the file of commands."""
    if not folder.is_dir():
        raise RobotError(f"There is no folder {folder}. Name the folder that has the logs.")
    if out and out.resolve() == folder.resolve():
        raise RobotError("--out must not be the folder of logs itself. Name another.")
    # Last time's output may lie inside the folder, and its site has copies of the logs.
    inside = out and out.resolve().is_relative_to(folder.resolve())
    own = folder / out.resolve().relative_to(folder.resolve()) if out and inside else None
    files = [path for path in log_files(folder) if not (own and path.is_relative_to(own))]
    return [path for path in files if not commands or path.resolve() != commands.resolve()]


def _progress(items: Sequence[T], title: str) -> Iterable[T]:
    if len(items) < _MANY_LOGS:
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, f"{title:<15}", console=Console(stderr=True), update_period=0.5)


def _print_summary(args: Namespace, contest: Contest, results: Results, found: int) -> None:
    rows = results.rows
    name, lines = contest.name_in(args.language), sum(row.qsos for row in rows)
    words = Words()
    print(f"{name}: {words.phrase('logs_and_lines', args.language, len(rows), lines)}")
    for row in rows:
        if row.place == 1:
            where = f" ({row.group})" * bool(row.group)
            screen.say(f"  First in {row.category + where}: {row.call}, {screen.number(row.score)}")
    tables = ", ".join(f"results.{ending}" for ending in ("csv", "xlsx", "pdf"))
    tables += ", tables.csv" if contest.rules.tables else ""
    counted = words.phrase("findings_counted", args.language, found)
    written = f"In {args.out}: {tables}, qsos.csv, reports/, findings.txt ({counted})"
    written += "" if args.no_site else ", site/index.html"
    screen.say(
        f"{written}, diplomas/." if args.diplomas else f"{written}. For diplomas, add --diplomas."
    )


def _read_apart(contest: Contest, data: bytes, named: NamedCalls) -> list[Log]:
    """Reads a file that needs a budget, such as a workbook, in the worker process."""
    from robot.opening.opener import Opener  # most folders have no file that needs it

    return Opener().read(contest, data, named=named)
