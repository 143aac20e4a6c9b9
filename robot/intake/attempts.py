"""Tells an attempt to enter that brought no log from mail that is about something else."""

import re

from robot.formats.log.model import Problem
from robot.intake.incoming import Incoming
from robot.intake.meaning import announces_a_log, mentions_a_log
from robot.intake.message import substance
from robot.review.answer import Answer, refusal
from robot.review.subject import read_subject
from robot.rules.categories import is_only_category, named_categories
from robot.rules.contest import Contest

_FEW_WORDS = 4
_LOG_FILE = re.compile(r"(?i)\.(log|cbr|cab|edi|adif?|adx)$")


def failed_attempt(mail: Incoming, contest: Contest) -> Answer | None:
    """The refusal for a mail that tries to enter but has no log. None for any other mail."""
    others = mail.finds.others
    files = [problem for problem in others if problem.code != "picture"]
    names = " ".join(problem.args.get("file", "").rpartition(".")[0] for problem in files)
    calls = mail.subject_for(contest).calls + read_subject(names).calls
    if not _is_an_attempt(mail, contest, files, names_a_call=bool(calls)):
        return None
    call = calls[0] if calls else mail.earlier_logs[-1].call if mail.earlier_logs else ""
    return refusal(contest, files or [Problem("no_attachment", "error"), *others[:1]], call)


def _is_an_attempt(
    mail: Incoming, contest: Contest, files: list[Problem], names_a_call: bool
) -> bool:
    """Whether a log was meant to come. `files` says why each attachment is none."""
    subject = mail.subject_for(contest)
    has_entry = bool(mail.earlier_logs) and mail.earlier_logs[-1].state != "rejected"
    names_a_category = bool(named_categories(contest, subject.words))
    if any(problem.code in ("adif", "no_contest_qsos", "table_columns") for problem in files):
        return True
    if has_entry and not mail.takes_logs(contest):
        return any(_LOG_FILE.search(name) for name in mail.other_files)
    if mail.is_reply and (mail.earlier_logs or mail.replied_to):
        # "Thank you" under our receipt still has the call and the category in its subject.
        return bool(files)
    if files:
        about_log = subject.mentions_log or subject.names_contest or names_a_category
        is_from_an_entrant = names_a_call and (about_log or not subject.words)
        return is_from_an_entrant or (subject.mentions_log and subject.names_contest)
    is_brief = len(subject.words.split()) <= _FEW_WORDS and "?" not in mail.envelope.subject
    is_a_logs_subject = names_a_call and (names_a_category or (subject.mentions_log and is_brief))
    return is_a_logs_subject and (is_brief or not has_entry)


def is_more_of_a_message(mail: Incoming, contest: Contest, refused: Answer) -> bool:
    """Whether it has words for a person, and nothing shows that a log was meant to come with it."""
    if not substance(mail, contest) or any(map(_LOG_FILE.search, mail.other_files)):
        return False
    if refused.reason == "no_attachment":
        return "?" in mail.prose or not announces_a_log(mail.prose)
    subject = mail.subject_for(contest)
    is_for_a_log = not mail.is_reply and named_categories(contest, subject.words)
    is_unknown = refused.reason in ("not_a_log", "pdf", "word", "excel")
    return is_unknown and not (is_for_a_log or mentions_a_log(mail.written) or mail.is_reply)


def looks_like_an_entry(mail: Incoming, contest: Contest) -> bool:
    """Whether it has a log, a file that is named as logs are, or a subject as the rules ask."""
    subject = mail.subject_for(contest)
    is_only_a_category = is_only_category(contest, subject.words)
    has_a_log_file = any(_LOG_FILE.search(file.name) for file in mail.contents.files)
    return bool(mail.finds.logs) or has_a_log_file or (bool(subject.calls) and is_only_a_category)


def may_be_an_attempt(mail: Incoming, contest: Contest) -> bool:
    """Whether the committee is shown the sender and subject of a mail that gets no answer."""
    subject = mail.subject_for(contest)
    names = " ".join(file.name.rpartition(".")[0] for file in mail.contents.files)
    parts = subject, read_subject(names, contest), read_subject(mail.own_words, contest)
    has_a_call_and_a_log = any(p.calls for p in parts) and any(p.mentions_log for p in parts)
    is_hardly_more_than_a_call = bool(subject.calls) and len(subject.words.split()) <= 2
    is_likely = has_a_call_and_a_log or is_hardly_more_than_a_call or subject.names_contest
    return is_likely or looks_like_an_entry(mail, contest)
