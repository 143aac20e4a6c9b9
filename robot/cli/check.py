"""`logrobot check`: says what the robot would answer to a log, and stores nothing."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from robot.cli.output import print_bytes, print_json
from robot.formats.limits import FILE_BYTES
from robot.formats.log.model import Log
from robot.opening.opener import Opener
from robot.publish.csvfiles import as_csv
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.review import check as checking
from robot.review.answer import Answer
from robot.rules.loader import load_contest

_PROBLEM = ("code", "severity", "line", "message", "text")


def check_file(
    file: str | Path, contest: str | Path | None = None, subject: str | None = None
) -> dict[str, Any]:
    """Checks a log, an archive or a saved mail. Returns what `logrobot check --json` prints."""
    return _as_json(_answers(Path(file), contest, subject), Words(), "en")


def check(args: Namespace) -> int:
    answers, words = _answers(args.file, args.contest, args.subject), Words()
    if args.json:
        print_json(_as_json(answers, words, args.language))
    elif args.csv:
        logs = [_described(answer, words, args.language) for answer in answers]
        rows = [(log["call"], *p.values()) for log in logs for p in log["problems"]]
        print_bytes(as_csv(("call", *_PROBLEM), rows))
    else:
        for answer in answers:
            print(
                as_text(
                    words.document("check.j2", args.language, answer=answer, contest=answer.contest)
                )
            )
    return 0 if all(answer.outcome == "accepted" for answer in answers) else 1


def _answers(file: Path, contest: str | Path | None, subject: str | None) -> list[Answer]:
    rules = load_contest(contest) if contest else None
    opener = Opener()
    with file.open("rb") as stream:
        contents = opener.file_or_saved_mail(file.name, stream.read(FILE_BYTES + 1))
    return checking.check(contents, rules, subject, find=opener.find_logs)


def _as_json(answers: list[Answer], words: Words, language: str) -> dict[str, Any]:
    first, *others = (_described(answer, words, language) for answer in answers)
    return {**first, "other_logs": others}


def _format(log: Log) -> str:
    return log.made_from if log.made_from in ("adif", "table") else log.format


def _described(answer: Answer, words: Words, language: str) -> dict[str, Any]:
    entry, contest = answer.entry, answer.contest
    problems = [
        (p.code, p.severity, p.line, words.phrase("problem", language, p, contest), p.text)
        for p in sorted(answer.problems, key=lambda problem: problem.line or 0)
    ]
    return {
        "outcome": answer.outcome,
        "format": entry and _format(entry.log),
        "call": answer.call or None,
        "category": answer.category or None,
        "name": entry and entry.log.name,
        "qsos": entry.log.read if entry else 0,
        "claimed_score": entry.claimed.score if entry and contest else None,
        "problems": [dict(zip(_PROBLEM, problem, strict=True)) for problem in problems],
    }
