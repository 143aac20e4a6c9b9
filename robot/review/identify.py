"""Whose log this is and in which category, from the subject, the header and the file's name."""

from collections.abc import Callable
from typing import NamedTuple

from robot.formats.log.model import Log
from robot.review.stated import stated_categories
from robot.review.subject import NO_SUBJECT, Subject, read_subject
from robot.rules.categories import header_categories, on_its_band
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.stations import may_enter
from robot.scoring.model import Entry
from robot.terms import calls
from robot.terms.calls import edits

Earlier = Callable[[str, str], str]  # the category of a station's earlier log in a slot


class Identity(NamedTuple):
    entry: Entry
    choices: list[str]  # the categories to ask about, when the entry has none


class _Clues(NamedTuple):
    """What each source says of the category. More than one code means that it is unclear."""

    plain: list[str]  # the subject, where it plainly names one for this station
    passing: list[str]  # the subject, in a sentence or about several logs
    header: list[str]
    file: list[str]


def _subject_and_header_agree(clues: _Clues) -> list[str]:
    return [code for code in clues.plain or clues.passing if code in clues.header]


def _subject_is_plain(clues: _Clues) -> list[str]:
    return clues.plain if len(clues.plain) == 1 or len(clues.header) != 1 else []


def _header_names_one(clues: _Clues) -> list[str]:
    return clues.header if len(clues.header) == 1 else []


def _subject_is_all_that_there_is(clues: _Clues) -> list[str]:
    return [] if clues.header or clues.passing == [CHECKLOG] else clues.passing


def _header_or_file_name(clues: _Clues) -> list[str]:
    return clues.header or clues.file


# The first that gives an answer decides what the entrant asked for.
_RULES: tuple[Callable[[_Clues], list[str]], ...] = (
    _subject_and_header_agree,
    _subject_is_plain,
    _header_names_one,
    _subject_is_all_that_there_is,
    _header_or_file_name,
)


def identify(
    contest: Contest,
    log: Log,
    subject: Subject = NO_SUBJECT,
    file: str = "",
    alone: bool = True,
    earlier: Earlier = lambda station, slot: "",
    can_ask: bool = False,
) -> Identity:
    """Makes an entry of a log: settles its call, its category and its slot.

    `alone` says that the mail holds no other log, and `can_ask` that it has a sender.
    """
    in_file_name = read_subject(file.rpartition(".")[0], contest)
    settle_call(log, subject if alone else NO_SUBJECT, in_file_name)
    station = calls.station(log.call)
    clues = _clues(contest, log, subject, in_file_name, alone)
    asked = next(filter(None, (rule(clues) for rule in _RULES)), [])
    _say_what_was_overruled(log, clues, asked, alone)
    is_named = len(asked) == 1 and asked[0] in contest.categories
    slots = [contest.slot(asked[0])] if is_named else contest.slots_for(log.qsos)
    choices = _within_the_rules(log, asked, _open_to(contest, log, asked, slots, can_ask))
    before = next(filter(None, (earlier(station, slot) for slot in slots)), "")
    category = _settle(contest, log, choices, before, bool(asked))
    is_placed = category in contest.categories and contest.slot(category) in slots
    slot = contest.slot(category) if is_placed else slots[0]
    checklog = category == CHECKLOG
    entry = Entry(log, station, "" if checklog else category, slot, file, checklog)
    return Identity(entry, [] if category else choices)


def _clues(contest: Contest, log: Log, subject: Subject, file: Subject, alone: bool) -> _Clues:
    header, station = header_categories(contest, log), calls.station(log.call)
    in_name = stated_categories(contest, file, Log(log.format, b"")).codes
    named = set(map(calls.station, subject.calls))
    about_it = named == {station} or (alone and not named)
    # A slip in the call, or a second call such as the operator's.
    may_be = alone and any(edits(call, station) <= 2 for call in named)
    stated = stated_categories(contest, subject, log)
    codes = _for_this_log(contest, log, stated.codes, header, alone)
    plain = codes if about_it and stated.is_plain else []
    passing = codes if about_it or may_be or not named else []
    clues = _Clues(plain, passing, header, in_name)
    kept = _Clues(*(on_its_band(contest, log, codes) for codes in clues))
    if len(header) == 1 and not (kept.header or kept.plain):
        log.report("category_other_band", "warning", category=header[0])
    return kept


def _say_what_was_overruled(log: Log, clues: _Clues, asked: list[str], alone: bool) -> None:
    if len(asked) != 1 or len(clues.header) != 1:
        return
    if asked != clues.header:
        log.report("category_differs", "note", subject=asked[0], header=clues.header[0])
    elif alone and len(clues.passing) == 1 and clues.passing != asked:
        about = {"subject": clues.passing[0], "header": asked[0], "call": log.call}
        log.report("category_in_passing", "warning", **about)


def _open_to(
    contest: Contest, log: Log, asked: list[str], slots: list[str], can_ask: bool
) -> list[str]:
    """The categories that the log may enter: those of its slots, if there are any."""
    codes = [
        category.code
        for category in contest.rules.categories
        if may_enter(contest, category, log, perhaps=can_ask or category.code in asked)
    ]
    return [code for code in codes if contest.slot(code) in slots] or codes


def _within_the_rules(log: Log, asked: list[str], fitting: list[str]) -> list[str]:
    """The categories asked for that the log may enter. With none, all that it may enter."""
    allowed = [code for code in asked if code in fitting or code == CHECKLOG]
    if asked and not allowed:
        moved = len(fitting) == 1
        code = "category_moved" if moved else "category_closed"
        log.report(code, "warning", named=asked[0], category=fitting[0] if moved else "")
    return allowed or fitting


def _settle(contest: Contest, log: Log, choices: list[str], before: str, asked: bool) -> str:
    """The category: the only choice, or that of the station's earlier log. Empty if we must ask."""
    if len(choices) == 1:
        if not asked and len(contest.categories) > 1:
            log.report("category_only", "note", category=choices[0])
        return choices[0]
    if before in choices:
        log.report("category_kept", "note", category=before)
        return before
    return ""


def settle_call(log: Log, subject: Subject, file: Subject = NO_SUBJECT) -> None:
    """Decides the log's call. Its own stands, unless it has none that could be one."""
    if calls.is_call(log.call):
        _check_its_call(log, subject)
    else:
        _find_a_call(log, subject, file)


def _find_a_call(log: Log, subject: Subject, file: Subject) -> None:
    """Takes the call from the subject, or for a converted log from the file's name."""
    alike = [call for call in subject.calls if not log.call or edits(call, log.call) <= 2]
    if alike:
        log.take_call(alike[0])
        log.report("call_from_subject", "note" if log.made_from else "warning", call=log.call)
    elif log.made_from and not log.call and len(file.calls) == 1:
        log.take_call(file.calls[0])
        log.report("call_from_file", "warning", call=log.call)
    elif log.call:
        log.report("own_call_odd", "warning", call=log.call)


def _check_its_call(log: Log, subject: Subject) -> None:
    """Holds the header's call against the QSO lines and the subject, which together overrule it."""
    named = [calls.station(call) for call in subject.calls]
    in_lines = next((call for call, _ in log.own_calls.most_common(1)), "")
    steady = log.own_calls[in_lines] > len(log.qsos) / 2 and calls.is_call(in_lines)
    if steady and calls.station(in_lines) != calls.station(log.call):
        header = log.call
        if calls.station(in_lines) in named and calls.station(header) not in named:
            log.call = in_lines
        log.report("own_call_differs", "warning", header=header, lines=in_lines, call=log.call)
    if named and calls.station(log.call) not in named:
        log.report("subject_call_differs", "warning", subject=subject.calls[0], call=log.call)


def _for_this_log(
    contest: Contest, log: Log, stated: list[str], own: list[str], alone: bool
) -> list[str]:
    """Of the categories that the subject has `stated`, those that can be meant for this log."""
    if not stated or stated == [CHECKLOG]:
        return stated
    # One subject may cover a main log and a separate one: each takes only what is meant for it.
    slots = contest.slots_for(log.qsos)
    if "" in slots and len(own) == 1 and (not alone or len(stated) > 1):
        slots = [contest.slot(own[0])]
    meant = [code for code in stated if contest.slot(code) in slots]
    if meant or any(slots) or not alone:
        return meant
    lines = [(contest.period_at(qso.minute), qso.band, qso.mode) for qso in log.qsos]
    return [code for code in stated if any(contest.scores(code, *line) for line in lines)]
