"""Tells an attempt to enter that brought no log from mail that is about something else."""

import re

from robot.formats.log.model import Problem
from robot.intake.incoming import Incoming
from robot.review.answer import Answer, refusal
from robot.review.subject import read_subject
from robot.rules.categories import named_categories
from robot.rules.contest import Contest

_FEW_WORDS = 4
_LOG_FILE = re.compile(r"(?i)\.(log|cbr|cab|edi|adif?|adx)$")


def failed_attempt(mail: Incoming, contest: Contest) -> Answer | None:
    subject, others = mail.subject_for(contest), mail.finds.others
    files = [problem for problem in others if problem.code != "picture"]
    names = " ".join(problem.args.get("file", "").rpartition(".")[0] for problem in files)
    calls = subject.calls + read_subject(names).calls
    last = mail.earlier_logs[-1] if mail.earlier_logs else None
    has_entry = last is not None and last.state != "rejected"
    category = bool(named_categories(contest, subject.words))
    if any(problem.code in ("adif", "no_contest_qsos", "table_columns") for problem in files):
        is_attempt = True
    elif mail.is_reply and (last or mail.replied_to):
        # "Thank you" under our receipt still has the call and the category in its subject.
        in_time = mail.stored.arrived < mail.dossiers[contest.id].timetable.closes
        is_attempt = bool(files) and (in_time or not has_entry)
    elif files:
        about_log = subject.mentions_log or subject.names_contest or category or not subject.words
        is_attempt = (bool(calls) and about_log) or (subject.mentions_log and subject.names_contest)
    else:
        brief = len(subject.words.split()) <= _FEW_WORDS and "?" not in mail.envelope.subject
        is_attempt = bool(calls) and (category or (subject.mentions_log and brief))
        is_attempt = is_attempt and (brief or not has_entry)
    if not is_attempt:
        return None
    call = calls[0] if calls else last.call if last else ""
    return refusal(contest, files or [Problem("no_attachment", "error"), *others[:1]], call)


def may_be_an_attempt(mail: Incoming, contest: Contest) -> bool:
    """Too unclear for an answer, but worth a look by the committee."""
    subject = mail.subject_for(contest)
    names = [file.name for file in mail.contents.files]
    in_files = read_subject(" ".join(name.rpartition(".")[0] for name in names), contest)
    text = read_subject(mail.own_words, contest)
    hardly_more_than_a_call = bool(subject.calls) and len(subject.words.split()) <= 2
    has_call = bool(subject.calls or in_files.calls or text.calls)
    about_a_log = subject.mentions_log or in_files.mentions_log or text.mentions_log
    return (
        bool(mail.finds.logs)
        or any(map(_LOG_FILE.search, names))
        or hardly_more_than_a_call
        or subject.names_contest
        or (about_a_log and has_call)
        or (subject.mentions_log and not mail.envelope.automatic)
    )
