"""Checks a file or a mail without storing anything: `logrobot check` and the practice upload."""

from collections.abc import Callable
from dataclasses import replace

from robot.formats.files.contents import Contents
from robot.formats.log.model import NO_TIME, Log, Problem
from robot.review.answer import Answer, refusal, review
from robot.review.find import Finds, find_logs
from robot.review.join import groups, is_alone, joined_finds
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.terms.dates import DAY


def check(
    contents: Contents,
    contest: Contest | None = None,
    subject: str | None = None,
    any_day: bool = False,
    find: Callable[[Contents, list[Contest], bool], Finds] = find_logs,
) -> list[Answer]:
    """One answer for each log, or one refusal. `any_day` is for practice before the contest."""
    contents = contents if subject is None else replace(contents, subject=subject)
    parsed = read_subject(contents.subject, contest)
    logs, others = find(contents, [contest] if contest else [], parsed.is_reply)
    if not logs:
        call = parsed.calls[0] if parsed.calls else ""
        return [refusal(contest, others or [Problem("no_attachment", "error")], call)]
    for found in logs:
        if any_day and contest:
            _move_to_the_day(contest, found.log)
    whole = [joined_finds(group) for group in groups(logs)]
    return [review(found, parsed, alone=is_alone(logs)) for found in whole]


def _move_to_the_day(contest: Contest, log: Log) -> None:
    """Moves a practice log's QSOs by whole days, so that they begin on the contest's day."""
    timed = [qso for qso in log.qsos if qso.minute != NO_TIME]
    if timed and (days := contest.first_minute // DAY - timed[0].minute // DAY):
        log.report("practice_date", "note")
        for qso in timed:
            qso.minute += days * DAY
