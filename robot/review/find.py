"""Finds the logs among a mail's contents, for each contest that they have QSOs of."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from robot.formats import limits
from robot.formats.contest_profile import NOBODY, NamedCalls
from robot.formats.files.contents import Contents, File
from robot.formats.files.foreign import foreign_kind
from robot.formats.log.model import Log, NotALog, Problem, Qso
from robot.formats.reader import Reader
from robot.prose.quoting import own_words, unquoted
from robot.review.bands import Bands, by_entry
from robot.review.subject import read_subject
from robot.rules.contest import Contest
from robot.terms.dates import DAY
from robot.terms.locator import is_locator

_CLOUD = re.compile(
    r"(?i)https?://[\w.-]{0,60}(?:drive\.google|docs\.google|dropbox|onedrive|1drv|sharepoint"
    r"|wetransfer|we\.tl|icloud|mega\.nz|yadi\.sk|disk\.yandex)"
)
_BARE_LINES = 5  # fewer QSO lines with no header are a remark about a log, not a log
# Under another contest's exchange, for one, a long log is nothing but errors.
_DEPENDS_ON_CONTEST = (
    "too_many_errors",
    "no_contest_qsos",
    "table_columns",
    "adif",
    "excel",
    "word",
)
_OF_A_TABLE = ("table_columns", "no_contest_qsos")
_OF_ANOTHER_CONTEST = 3  # fewer lines of a plain log that fit another contest are slips
_LEAST_TELLING = ("picture", "not_a_log")


class Found(NamedTuple):
    """One log that was found in a mail, with its file and the contest that it seems to be for."""

    contest: Contest | None
    log: Log
    file: File
    part: int
    quoted: bool = False
    bands: Bands = ()
    # Its sender may mean another contest: the file has QSOs of several, or the subject names one.
    unsure: Literal["", "several", "subject"] = ""
    also: tuple[Contest, ...] = ()  # those that the file has QSOs of, and is not entered in


class Finds(NamedTuple):
    """The logs of a mail, and what was wrong with its other files."""

    logs: list[Found]
    others: list[Problem]  # what the other files are, the most telling first


def find_logs(
    contents: Contents, contests: Sequence[Contest], is_reply: bool = False, has_entry: bool = False
) -> Finds:
    """Finds the logs in a mail's attachments, or else in its text.

    `contests` come in order of likelihood. With none, only the format is read.

    From somebody who `has_entry`, QSO lines with no header are a remark about that log, and a log
    quoted in a reply is the old one, which must not replace its correction.
    """
    logs, others = _in_the_files(contents, contests, has_entry)
    if not logs:
        logs, in_the_text = _in_the_text(contents, contests, is_reply, has_entry)
        others += in_the_text
    if is_reply and not (logs or has_entry):
        logs = _quoted_logs(contents, contests)
    if too_much := _too_much(logs):
        return Finds([], [too_much])
    if not logs and any(_CLOUD.search(own_words(body)) for body in contents.bodies):
        others.append(Problem("cloud_link", "error"))
    others.sort(key=lambda problem: problem.code in _LEAST_TELLING)
    return Finds([found for found in logs if found.log.qsos] or logs[:1], others)


def _in_the_files(contents: Contents, contests: Sequence[Contest], has_entry: bool) -> Finds:
    """The logs in the attachments, each once. It stops as soon as they are too much."""
    logs: list[Found] = []
    others = [contents.refused] if contents.refused else []
    seen: set[tuple[object, ...]] = set()
    for file in contents.files:
        try:
            for found in _read(file, contests, _named(contents, file, contests)):
                mark = _fingerprint(found)
                if mark not in seen and (file.name or _is_whole(found.log, not has_entry)):
                    seen.add(mark)
                    logs.append(found)
        except NotALog as error:
            code, args = error.problem.code, error.problem.args
            if file.name or code not in ("not_a_log", *_OF_A_TABLE):
                others.append(Problem(code, "error", args={**args, "file": file.name}))
        if _too_much(logs):
            break
    return Finds(logs, others)


def _fingerprint(found: Found) -> tuple[object, ...]:
    """What two copies of a log share. A forwarded mail has one as plain text and one as HTML."""
    qsos = ((qso.minute, qso.band, qso.call, qso.received) for qso in found.log.qsos)
    return found.contest, found.log.call, found.log.category, *qsos


def _in_the_text(
    contents: Contents, contests: Sequence[Contest], is_reply: bool, has_entry: bool
) -> Finds:
    """The logs that were typed or pasted into the mail, from the first body that has any."""
    others: list[Problem] = []
    for body in contents.bodies:
        text = own_words(body) if is_reply else unquoted(body)
        try:
            typed = File("", text.encode())
            read = _read(typed, contests, _named(contents, typed, contests))
            if logs := [found for found in read if _is_whole(found.log, not has_entry)]:
                return Finds(logs, others)
        except NotALog as error:
            is_a_remark = error.problem.code in _OF_A_TABLE and (has_entry or is_reply)
            if error.problem.code not in ("not_a_log", "empty_file") and not is_a_remark:
                others.append(error.problem)
    return Finds([], others)


def lines_inside(contest: Contest, log: Log) -> int:
    """How many of the log's QSOs are in the contest's periods and on their bands."""
    return len(_inside(contest, log))


def _inside(contest: Contest, log: Log) -> list[Qso]:
    return [
        qso
        for qso in log.qsos
        if any(p.first <= qso.minute <= p.last and qso.band in p.bands for p in contest.periods)
    ]


def _too_much(logs: list[Found]) -> Problem | None:
    """The problem, if one mail has too many logs or lines.

    Each log is scored, stored and read again by itself, with all of the file that it is in.
    """
    size = sum(len(found.log.source) for found in logs)
    if len(logs) > limits.LOGS_IN_FILE:
        return Problem("too_many_parts", "error", args={"limit": limits.LOGS_IN_FILE})
    if size > 4 * limits.LOG_BYTES or sum(len(found.log.qsos) for found in logs) > limits.QSO_LINES:
        return Problem("too_many_lines", "error", args={"limit": limits.QSO_LINES})
    return None


def _quoted_logs(contents: Contents, contests: Sequence[Contest]) -> list[Found]:
    """The logs that a reply quotes.

    They must have a header: our own letters quote single lines, and never a header.
    """
    for body in contents.bodies:
        with suppress(NotALog):
            quoted = _read(File("", unquoted(body).encode()), contests)
            if logs := [
                found._replace(quoted=True) for found in quoted if _is_whole(found.log, False)
            ]:
                return logs
    return []


def _is_whole(log: Log, bare_lines: bool) -> bool:
    """Whether a text is a log, and not a few lines in a remark about one.

    With `bare_lines`, enough QSO lines are a log even without a header.
    """
    codes = {problem.code for problem in log.problems}
    if log.call and codes.isdisjoint(("call_from_lines", "call_from_title", "no_headings")):
        return bool(log.qsos)
    has_headings = log.made_from == "table" and "no_headings" not in codes
    return bare_lines and len(log.qsos) >= (1 if has_headings else _BARE_LINES)


def named_by(file_name: str, subject: str = "", contest: Contest | None = None) -> NamedCalls:
    """The calls in a subject and in a file's name, which help to tell whose a file is."""
    in_subject, in_name = (
        tuple(c for c in read_subject(text, contest).calls if not is_locator(c)) if text else ()
        for text in (subject, file_name.rpartition(".")[0])
    )
    return NamedCalls(in_subject, in_name)


def _named(contents: Contents, file: File, contests: Sequence[Contest]) -> NamedCalls:
    """The calls that a mail gives for this file.

    The subject of a reply, or of a mail with several files, need not be about this one.
    """
    named = named_by(file.name, contents.subject, contests[0] if contests else None)
    others = [f for f in contents.files if f is not file and f.name and not foreign_kind(f.data)]
    is_a_hint = others or read_subject(contents.subject).is_reply
    return NamedCalls((), (*named.in_file_name, *named.in_subject)) if is_a_hint else named


def _read(file: File, contests: Sequence[Contest], named: NamedCalls = NOBODY) -> list[Found]:
    """The logs in one file, for each contest and entry that they are for. Raises `NotALog`."""
    if file.fault:
        raise file.fault
    if not contests:
        return [
            Found(None, log, file, n)
            for n, log in enumerate(Reader().read(file.data, file.charset, named))
        ]
    readings, found = _readings(file, contests, named), list[Found]()
    for part in range(len(next(iter(readings.values())))):
        own = {contest: logs[part] for contest, logs in readings.items() if part < len(logs)}
        for contest in _contests_of(contests, own):
            try:
                readings[contest] = readings.get(contest) or _under(contest, file, named)
            except NotALog:
                if not found:
                    raise
            for whole in readings.get(contest, [])[part : part + 1]:
                logs = by_entry(contest, whole)
                found += [Found(contest, log, file, part, bands=bands) for bands, log in logs]
    return found


def _under(contest: Contest, file: File, named: NamedCalls) -> list[Log]:
    return contest.reader().read(file.data, file.charset, named)


def _readings(
    file: File, contests: Sequence[Contest], named: NamedCalls
) -> dict[Contest, list[Log]]:
    """The file's logs, as read under the first contest that can read it.

    A logbook shows each contest only its own QSOs, so it is read under the others too.
    """
    readings: dict[Contest, list[Log]] = {}
    errors: list[NotALog] = []
    for contest in contests:
        try:
            logs = readings[contest] = _under(contest, file, named)
        except NotALog as error:
            errors.append(error)
            if error.problem.code not in _DEPENDS_ON_CONTEST:
                break
        else:
            if not any(log.conversion and log.conversion.left_out for log in logs):
                break
    if not readings:
        raise errors[0]
    return readings


def _contests_of(contests: Sequence[Contest], read: dict[Contest, Log]) -> list[Contest]:
    """The contests that a log is for.

    Those are the closest by the QSOs' dates, and each that has other QSOs than those before it. A
    log that fits none is a slip in the likeliest contest.
    """
    if len(contests) == 1:
        return list(contests)
    logs = {contest: read.get(contest) or [*read.values()][-1] for contest in contests}
    inside = {c: [(qso.minute, qso.call) for qso in _inside(c, log)] for c, log in logs.items()}

    def fit(contest: Contest) -> tuple[int, int]:
        first, last = contest.first_minute - DAY, contest.last_minute + DAY
        return len(inside[contest]), sum(first <= qso.minute <= last for qso in logs[contest].qsos)

    closest, *others = sorted(contests, key=fit, reverse=True)
    found, taken = [closest], set(inside[closest])
    for contest in others:
        log = logs[contest]
        if len(set(inside[contest]) - taken) >= (1 if log.made_from else _OF_ANOTHER_CONTEST):
            found.append(contest)
            taken.update(inside[contest])
    return found
