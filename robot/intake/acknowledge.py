"""The answer to a message: what the robot knows of its sender's entry, and what comes next.

It says the same whatever was asked, and adds that the committee has the message.
"""

from typing import NamedTuple

from robot.intake.appeals import in_window, is_an_appeal
from robot.intake.asking import mails_asked_about
from robot.intake.incoming import Incoming
from robot.intake.meaning import mentions_a_log
from robot.intake.which_contest import is_history
from robot.ledger.dossier import CHECKED, PUBLIC, Dossier
from robot.ledger.entry import Entry
from robot.ledger.roster import State
from robot.ledger.schedule import Schedule
from robot.mail.compose import Attachment
from robot.publish.blank import blank_file
from robot.publish.reports import WordedReport, stem
from robot.rules.contest import Contest
from robot.store import facts, letters
from robot.store.facts import Publication, Sheet, Version
from robot.store.messages import Message

_A_DAY = 10  # answers to one address, which ends a loop with a machine that hides what it is
_LETTERS_THAT_ASK = ("needs-answer", "held", "consent", "reminder")


class Elsewhere(NamedTuple):
    """Another contest that the sender may have meant."""

    contest: Contest
    calls: list[str]  # of his entries there


def acknowledge(mail: Incoming, dossier: Dossier, message: Message) -> None:
    """Queues the answer to a message, with the sender's results again if they are out."""
    post, contest = mail.post, dossier.contest
    if not _may_be_answered(mail):
        return
    schedule = mail.ledger.schedule(dossier, post.clock())
    entries, is_about_a_log = _own_entries(mail, dossier), mentions_a_log(mail.written)
    language = post.language_for(contest, message.station, mail.sender, message.language)
    results = _results_to_send_again(dossier, schedule)
    sheets = _own_sheets(mail, entries, results) if results else []
    files = [file for sheet in sheets for file in _files_of(mail, contest, sheet, language)]
    takes_logs = mail.takes_logs(contest)
    offers_a_table = takes_logs and is_about_a_log and not entries and contest.rules.convert
    context = _open_questions(mail, dossier, entries) | _dates(mail, dossier, schedule)
    context |= {
        "entries": entries,
        "has_entry": bool(entries),
        "not_in": [] if entries else _logs_left_out(mail, dossier)[-1:],
        "rows": [sheet.report.row for sheet in sheets],
        "of_others": [] if entries else _entries_named(mail, dossier),
        "elsewhere": _elsewhere(mail, contest),
        "appeal": is_an_appeal(mail),
        "first_is_gone": any(first.state == "dropped" for first in mails_asked_about(mail)[:1]),
        "had_no_log": is_about_a_log,
        "has_report": bool(files),
        "has_diploma": any(name.endswith(".pdf") for name, _ in files),
        "takes_logs": takes_logs,
        "offers_a_table": offers_a_table,
    }
    post.send(
        "passed-on",
        f"passed-on:{mail.stored.id}",
        mail.sender,
        contest,
        language,
        context,
        thread=mail.envelope.thread,
        attachments=[blank_file(post.words, contest, language)] if offers_a_table else files,
        basis=f"{results.id} {entries[0].version.station}" if results and files else "",
    )


def answered_too_late(mail: Incoming, dossier: Dossier) -> list[Version]:
    """The logs that an answer to our question would have settled before checked results."""
    letter = mail.replied_to
    is_an_answer = letter and letter.kind in _LETTERS_THAT_ASK
    return _unsettled(mail, dossier) if is_an_answer and dossier.published(*CHECKED) else []


def _may_be_answered(mail: Incoming) -> bool:
    """Whether the sender may have an answer. It notes an address that has had its day's share.

    A stranger's address that the provider doubts is likely somebody's who never wrote.
    """
    if mail.envelope.forged and not (mail.earlier_logs or mail.replied_to):
        return False
    if letters.count_today(mail.store, mail.sender, "passed-on", mail.post.clock()) < _A_DAY:
        return True
    mail.post.note_the_cap(mail.sender)
    return False


def _own_entries(mail: Incoming, dossier: Dossier) -> list[Entry]:
    """The entries that the sender owns, gets the letters for, or shows the receipt code of.

    The answer goes to the sender's address, so it does no harm if that was forged.
    """
    roster, codes = dossier.roster, mail.origin.codes
    return [
        entry
        for (station, _), entry in sorted(roster.entries.items())
        if mail.sender in (entry.recipient, *roster.owners[station])
        or roster.has_code(station, codes)
    ]


def _logs_left_out(mail: Incoming, dossier: Dossier) -> list[tuple[Version, State]]:
    """The sender's logs, each with why it is out. Empty if one is in under another address."""
    roster = dossier.roster
    own = [version for version in roster.versions if version.sender == mail.sender]
    return [] if any(map(roster.entry_with, own)) else [(log, roster.state(log)) for log in own]


def _entries_named(mail: Incoming, dossier: Dossier) -> list[Version]:
    """Other people's entries that the mail names, or that the sender's logs are part of.

    Only their calls are told, which the list of logs received makes public anyway.
    """
    named = {key[0]: entry.version for key, entry in dossier.roster.entries.items()}
    moved_away = [log.station for log in mail.earlier_logs if dossier.roster.entry_with(log)]
    stations = dict.fromkeys([*moved_away, *mail.named_calls])
    return [named[station] for station in stations if station in named][:5]


def _unsettled(mail: Incoming, dossier: Dossier) -> list[Version]:
    """The held and questioned logs that the sender has sent, or has been asked about."""
    roster, letter = dossier.roster, mail.replied_to
    is_asked = letter is not None and letter.kind == "consent"
    return [
        version
        for version in roster.waiting()
        if roster.state(version) in ("asking", "held")
        if version.sender == mail.sender
        or (is_asked and mail.sender in roster.owners[roster.held_for(version)])
    ]


def _open_questions(mail: Incoming, dossier: Dossier, entries: list[Entry]) -> dict[str, object]:
    """What the robot still needs to know, so that nobody believes a matter to be settled."""
    roster, unsettled = dossier.roster, _unsettled(mail, dossier)
    too_late = bool(answered_too_late(mail, dossier))
    if dossier.published(*CHECKED):
        unsettled, entries = [], []
    held = [version for version in unsettled if roster.state(version) == "held"]
    doubts = list(map(roster.question, unsettled))
    return {
        "too_late": too_late,
        "held": bool(held),
        "is_asked_to_agree": any(version.sender != mail.sender for version in held),
        "doubt": next((doubt for doubt in doubts if doubt not in ("", "withdraw")), ""),
        "question": "withdraw" in doubts or any(e.status == "needs_answer" for e in entries),
        "lacks": next((entry.lacks for entry in entries if entry.lacks), {}),
    }


def _dates(mail: Incoming, dossier: Dossier, schedule: Schedule) -> dict[str, object]:
    gone = (p for p in reversed(dossier.publications) if p.stage in PUBLIC and schedule.has_gone(p))
    steps = [] if dossier.finished else schedule.steps()
    last_appeal = schedule.last_appeal() if in_window(mail, dossier) else None
    return {
        "now": mail.post.clock(),
        "deadline": dossier.timetable.deadline,
        "last": next(gone, None),
        "next": next((step for step in steps if step.stage in PUBLIC), None),
        "appeals_end": last_appeal,
        "open_appeals": dossier.open_appeals,
    }


def _elsewhere(mail: Incoming, meant: Contest) -> list[Elsewhere]:
    found = []
    for contest in mail.contests:
        has_a_log = any(log.contest == contest.id for log in mail.earlier_logs)
        is_another = contest.id != meant.id and not is_history(mail, contest.id)
        if is_another and (has_a_log or mail.takes_logs(contest)):
            entries = _own_entries(mail, mail.ledger.dossier(contest))
            found.append(Elsewhere(contest, sorted({entry.version.call for entry in entries})))
    return found


def _results_to_send_again(dossier: Dossier, schedule: Schedule) -> Publication | None:
    """The checked results, if they have gone out and the committee is not about to correct them."""
    results = dossier.published(*CHECKED)
    if not results or dossier.held or not schedule.has_gone(results):
        return None
    return None if results.stage == "official" and dossier.is_outdated(results) else results


def _own_sheets(mail: Incoming, entries: list[Entry], results: Publication) -> list[Sheet]:
    """The results of those entries whose letters go to the sender's own address."""
    own = [entry.version for entry in entries if entry.recipient == mail.sender][:5]
    return [
        sheet
        for log in own
        for sheet in facts.sheets_of(mail.store, results.id, log.station)
        if sheet.slot == log.slot
    ]


def _files_of(mail: Incoming, contest: Contest, sheet: Sheet, language: str) -> list[Attachment]:
    """The report of one entry, and its diploma if it has one."""
    if mail.post.is_dry:
        return []
    report = WordedReport(mail.post.words, contest, sheet.report).file(language)
    pdf = facts.diploma(mail.store, sheet.id)
    return [report, (f"diploma-{stem(sheet.report.row)}.pdf", pdf)] if pdf else [report]
