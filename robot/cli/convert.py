"""`logrobot convert`: writes ADIF, a table or a document as a plain contest log."""

import sys
from argparse import Namespace
from collections.abc import Callable

from robot.basics.errors import RobotError
from robot.cli.output import print_bytes
from robot.formats.limits import FILE_BYTES
from robot.formats.log.model import Problem
from robot.opening.opener import Opener
from robot.publish.reports import log_file
from robot.publish.words import Words
from robot.review.answer import Answer
from robot.review.check import check
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.terms import calls
from robot.text.translation import screen

_ABOUT_THE_CONVERSION = (
    "left_out",
    "left_out_nearby",
    "left_out_in_hours",
    "joined",
    "call_from_file",
    "other_own_call",
    "operator_call",
    "several_ids",
    "band_conflict",
    "not_claimed",
    "row_passed_over",
    "sent_inferred",
    "source_guessed",
    "his_and_my",
    "times_were_local",
    "no_headings",
)


def convert(args: Namespace) -> int:
    contest, words = load_contest(args.contest) if args.contest else None, Words()
    _check_flags(args)
    answer, *others = _answers(args, contest)

    def said(problem: Problem) -> str:
        return words.phrase("problem", args.language, problem, contest)

    if any(not _is_another_band(other, answer) for other in others):
        raise RobotError(f"{args.file} holds several logs. Convert them one at a time.")
    if answer.entry is None or not answer.entry.log.qsos:
        screen.say(f"{args.file}: {said(answer.cause)}", file=sys.stderr)
        return 1
    if not answer.call:
        raise RobotError(
            f"{args.file} does not say whose log it is. Add --call, like --call YU1ABC."
        )
    _print_remarks([answer, *others], said)
    _, text = log_file(answer.entry.log, answer.call)
    if args.out:
        args.out.write_bytes(text)
    else:
        print_bytes(text)
    return 1 if answer.kind == "rejected" else 0


def _check_flags(args: Namespace) -> None:
    if args.call and not calls.is_call(calls.spell(args.call)):
        raise RobotError(f'--call: "{args.call}" is not a call. Write it like YU1ABC.')
    if args.out and args.out.exists() and args.out.samefile(args.file):
        raise RobotError("--out must not be the file itself. Name another.")


def _answers(args: Namespace, contest: Contest | None) -> list[Answer]:
    """Checks the file as if it came in a mail with --call and --sent in its subject."""
    opener = Opener()
    with args.file.open("rb") as stream:
        contents = opener.file_or_saved_mail(args.file.name, stream.read(FILE_BYTES + 1))
    subject = f"{args.call or ''} {args.sent}" if args.sent else args.call
    return check(contents, contest, subject, find=opener.find_logs)


def _print_remarks(answers: list[Answer], said: Callable[[Problem], str]) -> None:
    """Prints the errors, what the conversion has done, and what the file does not say."""
    groups = [group for answer in answers for group in answer.grouped()]
    remarks = (
        _with_lines(group, said(group[0]))
        for group in groups
        if group[0].severity == "error" or group[0].code in _ABOUT_THE_CONVERSION
    )
    for remark in dict.fromkeys(remarks):
        screen.say(remark, file=sys.stderr)
    for name in answers[0].lacks:
        lacks = f'The file does not say what was sent ({name}). Add --sent "{name} VALUE".'
        screen.say(lacks, file=sys.stderr)


def _with_lines(group: list[Problem], remark: str) -> str:
    lines = ", ".join(str(problem.line) for problem in group[:20] if problem.line)
    return f"{lines and f'line {lines}: '}{remark}"


def _is_another_band(one: Answer, first: Answer) -> bool:
    """Whether both are bands of one logbook, which is converted as a whole."""
    a, b = (answer.entry and answer.entry.log for answer in (one, first))
    return bool(a and b and a.made_from and (a.call, a.source) == (b.call, b.source))
