"""The page of a decision. Each verb is a form, which is previewed and then carried out."""

import logging
import sqlite3
from datetime import UTC, datetime, timedelta

from starlette.responses import RedirectResponse, Response

from robot.committee.carry_out import Overtaken, Reply, carry_out
from robot.committee.commands import Command
from robot.committee.order import Refused
from robot.committee.rehearsal import Rehearsal
from robot.committee.threads import threads
from robot.formats.files.contents import Contents
from robot.gate.rehearse import Sandbox
from robot.ledger.dossier import Dossier
from robot.ledger.entry import Entry
from robot.publish.links import desk_url
from robot.rules.timetable import timetable, usual_time
from robot.terms import calls
from robot.web.desk import dates
from robot.web.desk.decision_form import FORMS, attached_to, command_of, faults_of, fields_of
from robot.web.desk.form import Faulty, Fields, mark_of
from robot.web.desk.form_pages import FormPage
from robot.web.desk.paper import Paper
from robot.web.desk.visit import Visit

log = logging.getLogger(__name__)

_PAGE_AFTER = dict.fromkeys(("hold", "resume", "release"), "results")
_PAGE_AFTER |= {"undo": "history", "reply": "messages"}


def _blank(visit: Visit) -> Fields:
    form = Fields(visit.query)
    if form["verb"] == "extend":  # so that the picker opens at the right month
        deadline = visit.dossier.timetable.deadline.astimezone(visit.contest.zone)
        return Fields({"day": f"{deadline:%Y-%m-%d}", "time": f"{deadline:%H:%M}"} | form)
    return form


def _weigh(visit: Visit) -> Response:
    """Shows the decision's preview, or carries it out if the form confirms one that still holds."""
    form, dossier = visit.form, visit.dossier
    if visit.is_sent_again:
        return _page(visit, 409, said="twice")
    try:
        order, attached = _command(visit)
    except Faulty as faulty:
        visit.faults = faulty.faults | visit.faults
    if visit.faults:
        return _page(visit, 422)
    if _is_about_a_replaced_log(visit):
        return _page(visit, 409, said="replaced")
    rehearsal = _rehearse(visit, dossier, order, attached)
    if rehearsal.mark != dossier.mark:
        del visit.dossier  # so that the page shows what has been decided this very moment
    if rehearsal.reply.refused:
        refused = rehearsal.reply.refused[0][1]
        visit.faults = faults_of(form, refused)
        return _page(visit, 422, refused=refused)
    if not rehearsal.reply.done:
        return _page(visit, 409, said="already")
    asked = _mark_of_the_order(order, visit)
    if (form["mark"], form["asked"]) == (rehearsal.gist, asked) and form["once"]:
        return _confirm(visit, order, attached, rehearsal)
    return _preview(visit, rehearsal, asked)


def _is_about_a_replaced_log(visit: Visit) -> bool:
    """Whether the form names a log that is not its station's entry any more."""
    entry, version = _named_entry(visit), visit.form["version"]
    return bool(version) and (not entry or str(entry.version.id) != version)


def _rehearse(visit: Visit, dossier: Dossier, order: Command, attached: Contents) -> Rehearsal:
    club = visit.club
    with visit.bench.scored(dossier) as scored, Sandbox(club.ledger, club.post, scored.logs) as box:
        is_current = box.ledger.dossier(visit.contest).mark == dossier.mark
        rows = scored.results.rows if is_current else None
        return box.obey(visit.contest, [order], visit.who, attached, None, rows)


def _preview(visit: Visit, rehearsal: Rehearsal, asked: str) -> Response:
    """Shows the preview. If the form confirmed an earlier one, it says why that did not count."""
    if not visit.form["mark"]:
        return _page(visit, rehearsal=rehearsal, asked=asked)
    said = "edited" if visit.form["asked"] != asked else "overtaken"
    return _page(visit, 409, said, rehearsal=rehearsal, asked=asked)


def _confirm(visit: Visit, order: Command, attached: Contents, rehearsal: Rehearsal) -> Response:
    try:
        return _onwards(visit, _carry_out(visit, order, attached, rehearsal.mark))
    except sqlite3.IntegrityError:  # the same form, at the same moment
        return _page(visit, 409, said="twice")
    except Overtaken:
        del visit.dossier  # so that it is read anew
        return _weigh(visit)


def _command(visit: Visit) -> tuple[Command, Contents]:
    if paper := _paper(visit):
        visit.uploads = {"file": paper.as_upload()}
    return command_of(visit.form), attached_to(visit.form, visit.upload)


def _paper(visit: Visit) -> Paper | None:
    is_typed_in = visit.form["verb"] == "add" and visit.form["paper"]
    return Paper(visit.contest, visit.form) if is_typed_in else None


def _mark_of_the_order(order: Command, visit: Visit) -> str:
    """The mark of the order as its preview shows it. A reason may still be added after that."""
    text = order.reason if "text" in FORMS[order.verb] else ""
    shown = order.verb, order.words, order.about_mail, text, visit.upload
    return mark_of(shown)


def _carry_out(visit: Visit, order: Command, attached: Contents, mark: str) -> Reply:
    def conclude(reply: Reply) -> None:
        if reply.decisions or reply.errands:
            visit.passes.note_sent(visit.form["once"])

    club = visit.club
    return carry_out(
        club.ledger, club.post, visit.contest, [order], visit.who, attached, None, conclude, mark
    )


def _onwards(visit: Visit, reply: Reply) -> Response:
    """Sends the member to the page that shows what the decision has done."""
    verb, last = visit.form["verb"], reply.decisions[-1] if reply.decisions else None
    log.info("%s at the desk: %s", visit.who, verb)
    visit.spend_the_draft()
    if verb == "new-keys":
        return RedirectResponse(desk_url(visit.root), 303)
    if last and last.station and verb != "resolve":
        return visit.go_to("entry", call=last.station, done=last.id)
    return visit.go_to(_PAGE_AFTER.get(verb, ""), done=last.id if last else verb)


def _named_entry(visit: Visit) -> Entry | None:
    """The entry that the form names, by its slot or by its category."""
    for (station, slot), entry in visit.dossier.roster.entries.items():
        if visit.form["call"] in (calls.entry_name(station, code) for code in (slot, entry.label)):
            return entry
    return None


def _calendar(visit: Visit) -> list[dates.Step]:
    """The contest's calendar, with the form's deadline if that is a later one."""
    contest, times, form = visit.contest, visit.dossier.timetable, visit.form
    as_it_is = dates.steps(contest, visit.language, times)
    if visit.faults or not (day := form.day("day")):
        return as_it_is
    last_minute = datetime.combine(day, form.clock("time") or usual_time("deadline"), contest.zone)
    closes = last_minute.astimezone(UTC) + timedelta(minutes=1)
    if closes <= times.closes:
        return as_it_is
    return dates.steps(contest, visit.language, timetable(contest, closes), as_it_is)


def _page(
    visit: Visit,
    status: int = 200,
    said: str = "",
    refused: Refused | None = None,
    rehearsal: Rehearsal | None = None,
    asked: str = "",
) -> Response:
    form, dossier = visit.form, visit.dossier
    paper = _paper(visit)
    everything = threads(visit.club.store, visit.contest.id) if form["mail"] else []
    return visit.show(
        "paper" if paper else "decide",
        status,
        paper=paper,
        doubts=paper.doubts() if paper and rehearsal else {},
        thread=next((one for one in everything if one.message.mail == form.number("mail")), None),
        fields=fields_of(form),
        calendar=_calendar(visit) if form["verb"] == "extend" else [],
        said=said,
        refused=refused,
        rehearsal=rehearsal,
        asked=asked,
        station=calls.station(form["call"].partition("_")[0]),
        meanwhile=[d for d in dossier.all_decisions if form["seen"] and d.id > form.number("seen")],
    )


DECIDE = FormPage(_blank, _page, _weigh)
