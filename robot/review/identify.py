"""Whose log this is and in which category, from the subject, the header and the file's name."""

from collections.abc import Callable
from typing import NamedTuple

from robot.formats import calls
from robot.formats.model import Log
from robot.review.subject import NO_SUBJECT, Subject, read_subject
from robot.rules.categories import header_categories, named_categories, narrowed
from robot.rules.contest import CHECKLOG, Contest
from robot.scoring.model import Entry
from robot.scoring.pair import edits

Earlier = Callable[[str, str], str]  # the category of a station's earlier log in a slot


class Identity(NamedTuple):
    entry: Entry
    choices: list[str]  # the categories to ask about, when the entry has none


def identify(
    contest: Contest,
    log: Log,
    subject: Subject = NO_SUBJECT,
    file: str = "",
    alone: bool = True,
    earlier: Earlier = lambda station, slot: "",
) -> Identity:
    """`alone` says that the mail holds no other log, so the subject must be about this one."""
    settle_call(log, subject if alone else NO_SUBJECT)
    station = calls.station(log.call)
    # With several stations in the subject, there is no telling which word is whose.
    about_it = alone or set(map(calls.station, subject.calls)) <= {station}
    own = header_categories(contest, log)
    stated = _from_subject(contest, log, subject, own, alone) if about_it else []
    found = [code for code in stated if code in own] if len(stated) > 1 else []
    found = found or stated or own
    found = found or named_categories(contest, read_subject(file.rpartition(".")[0], contest).words)
    slot = contest.slot(found[0] if len(found) == 1 else "", log.qsos)
    fitting = [c.code for c in contest.rules.categories if contest.may_enter(c, log)]
    fitting = [code for code in fitting if contest.slot(code) == slot] or fitting
    if len(found) == 1 and stated and len(own) == 1 and found != own:
        log.report("category_differs", "note", subject=found[0], header=own[0])
    allowed = [code for code in found if code in fitting or code == CHECKLOG]
    if found and not allowed:
        moved = len(fitting) == 1
        code = "category_moved" if moved else "category_closed"
        log.report(code, "warning", named=found[0], category=fitting[0] if moved else "")
        allowed = fitting
    if len(allowed) != 1 and (before := earlier(station, slot)) in (allowed or fitting):
        log.report("category_kept", "note", category=before)
        allowed = [before]
    if not allowed and (slot or len(contest.categories) == 1):
        allowed = fitting
    category = allowed[0] if len(allowed) == 1 else ""
    checklog = category == CHECKLOG
    entry = Entry(log, station, "" if checklog else category, slot, file, checklog)
    return Identity(entry, [] if category else allowed or fitting)


def settle_call(log: Log, subject: Subject) -> None:
    """The log's own call stands, unless it has none that could be one."""
    named = [calls.station(call) for call in subject.calls]
    in_lines = next((call for call, _ in log.own_calls.most_common(1)), "")
    if not calls.is_call(log.call):
        alike = [c for c in subject.calls if not log.call or edits(c, log.call) <= 2]
        if alike:
            log.call = alike[0]
            log.report("call_from_subject", "warning", call=log.call)
        elif log.call:
            log.report("own_call_odd", "warning", call=log.call)
        return
    steady = log.own_calls[in_lines] > len(log.qsos) / 2 and calls.is_call(in_lines)
    if steady and calls.station(in_lines) != calls.station(log.call):
        header = log.call
        if calls.station(in_lines) in named and calls.station(header) not in named:
            log.call = in_lines
        log.report("own_call_differs", "warning", header=header, lines=in_lines, call=log.call)
    if named and calls.station(log.call) not in named:
        log.report("subject_call_differs", "warning", subject=subject.calls[0], call=log.call)


def _from_subject(
    contest: Contest, log: Log, subject: Subject, own: list[str], alone: bool
) -> list[str]:
    stated = named_categories(contest, subject.words) or narrowed(contest, subject.words, log)
    if not stated or stated == [CHECKLOG]:
        return stated
    # One subject may cover a main log and a separate one: each takes only what is meant for it.
    slot = contest.slot("", log.qsos)
    if not slot and len(own) == 1 and (not alone or len(stated) > 1):
        slot = contest.slot(own[0])
    meant = [code for code in stated if contest.slot(code) == slot]
    if meant or slot or not alone:
        return meant
    lines = [(contest.period_at(qso.minute), qso.band, qso.mode) for qso in log.qsos]
    return [code for code in stated if any(contest.scores(code, *line) for line in lines)]
