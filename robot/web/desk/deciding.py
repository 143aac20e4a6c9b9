"""Every verb as a form: first what it would do, and then the deed."""

import hashlib
import logging
import secrets
import sqlite3

from starlette.responses import RedirectResponse, Response

from robot.committee.carry_out import Overtaken, Reply, carry_out
from robot.committee.commands import Command, command
from robot.committee.order import Refused
from robot.committee.rehearsal import Rehearsal
from robot.formats.files.contents import Contents
from robot.gate.rehearse import Sandbox
from robot.ledger.entry import Entry
from robot.opening.opener import Opener
from robot.publish.links import desk_url
from robot.terms import calls
from robot.text import one_line
from robot.web.desk.form import Fields
from robot.web.desk.visit import NotFound, Visit

log = logging.getLogger(__name__)

_DRAFTS = 20
# The words of each command, in order. One with "?" may be left empty.
FORMS = {
    "hold": "",
    "resume": "",
    "release": "now?",
    "extend": "day time?",
    "category": "call category",
    "checklog": "call",
    "admit": "call number",
    "add": "category? email?",
    "withdraw": "call",
    "unrank": "call",
    "disqualify": "call",
    "credit": "call line",
    "void": "call line",
    "shift": "call minutes",
    "sent": "call field value line?",
    "forgive": "call",
    "assign": "call kind name",
    "name": "call name",
    "address": "call address",
    "appeal": "",
    "resolve": "number text",
    "announce": "text",
    "undo": "number",
    "resend": "number email?",
    "retry": "",
    "new-keys": "",
}


def form_or_preview(visit: Visit) -> Response:
    if draft := visit.drafts.get((visit.who, visit.query["draft"])):
        visit.form, visit.upload = draft
        return _weigh(visit)
    visit.form = Fields(visit.query)
    return _page(visit)


def decide(visit: Visit) -> Response:
    """A preview gets an address of its own, so that the browser's Back can show it again."""
    if visit.form["mark"]:
        return _weigh(visit)
    name = secrets.token_urlsafe(8)
    visit.drafts[visit.who, name] = visit.form, visit.upload
    for old in list(visit.drafts)[:-_DRAFTS]:
        visit.drafts.pop(old, None)
    named_by = {key: visit.form[key][:40] for key in ("verb", "call", "line", "number")}
    return visit.go_to("decide", draft=name, **named_by)


def _weigh(visit: Visit) -> Response:
    """Only a form with the gist of a preview that is still true is carried out."""
    club, form, dossier = visit.club, visit.form, visit.dossier
    if form["once"] and visit.passes.was_sent(form["once"]):
        return _page(visit, 409, said="twice")
    try:
        order, attached = _command(visit)
    except Refused as refused:
        return _page(visit, 422, refused=refused)
    entry = _standing(visit)
    if form["version"] and (not entry or str(entry.version.id) != form["version"]):
        return _page(visit, 409, said="replaced")
    with visit.bench.scored(dossier) as scored, Sandbox(club.ledger, club.post, scored.logs) as box:
        is_current = box.ledger.dossier(visit.contest).mark == dossier.mark
        rows = scored.results.rows if is_current else None
        found = box.obey(visit.contest, [order], visit.who, attached, None, rows)
    if not found.reply.done:
        refusal = found.reply.refused[0][1] if found.reply.refused else None
        return _page(visit, 422 if refusal else 409, "" if refusal else "already", refusal)
    asked = _digest(order, visit)
    if (form["mark"], form["asked"]) == (found.gist, asked) and form["once"]:
        try:
            return _onwards(visit, _carry_out(visit, order, attached, found.mark))
        except sqlite3.IntegrityError:  # the same form, at the same moment
            return _page(visit, 409, said="twice")
        except Overtaken:
            del visit.dossier
            return _weigh(visit)
    said = "" if not form["mark"] else "edited" if form["asked"] != asked else "overtaken"
    return _page(visit, 409 if said else 200, said, None, found, asked)


def _command(visit: Visit) -> tuple[Command, Contents]:
    form, verb = visit.form, visit.form["verb"]
    if verb not in FORMS:
        raise NotFound
    fields = FORMS[verb].split()
    if any(not form[name].strip() for name in fields if not name.endswith("?")):
        raise Refused("form")
    values = [form[name.rstrip("?")].strip() for name in fields]
    attached = (
        Opener().file_or_saved_mail(*visit.upload) if visit.upload and verb == "add" else Contents()
    )
    if attached.refused:
        raise Refused("no_log", problem=attached.refused)
    if "text" in fields:
        return command([verb, *values]), attached
    words, reason = one_line(" ".join(values), 1000).split(), one_line(form["reason"], 3000).strip()
    return Command(verb, words, reason, about_mail=form.number("mail") or None), attached


def _digest(order: Command, visit: Visit) -> str:
    """Of all that was shown. A reason may still be added after that."""
    text = order.reason if "text" in FORMS[order.verb] else ""
    shown = order.verb, order.words, order.about_mail, text, visit.upload
    return hashlib.sha256(repr(shown).encode()).hexdigest()[:24]


def _carry_out(visit: Visit, order: Command, attached: Contents, mark: str) -> Reply:
    def conclude(reply: Reply) -> None:
        if reply.decisions or reply.errands:
            visit.passes.note_sent(visit.form["once"])

    club = visit.club
    return carry_out(
        club.ledger, club.post, visit.contest, [order], visit.who, attached, None, conclude, mark
    )


def _onwards(visit: Visit, reply: Reply) -> Response:
    verb, last = visit.form["verb"], reply.decisions[-1] if reply.decisions else None
    log.info("%s at the desk: %s", visit.who, verb)
    if verb == "new-keys":
        return RedirectResponse(desk_url(visit.root), 303)
    if last and last.station and verb != "resolve":
        return visit.go_to("entry", call=last.station, done=last.id)
    page = "results" if verb in ("hold", "resume", "release") else "history" * (verb == "undo")
    return visit.go_to(page, done=last.id if last else verb)


def _standing(visit: Visit) -> Entry | None:
    """The entry that the form names, by its slot or by its category."""
    for (station, slot), entry in visit.dossier.roster.entries.items():
        if visit.form["call"] in (calls.entry_name(station, code) for code in (slot, entry.label)):
            return entry
    return None


def _page(
    visit: Visit,
    status: int = 200,
    said: str = "",
    refused: Refused | None = None,
    rehearsal: Rehearsal | None = None,
    asked: str = "",
) -> Response:
    form, dossier = visit.form, visit.dossier
    if form["verb"] not in FORMS:
        raise NotFound
    return visit.show(
        "decide",
        status,
        fields=FORMS[form["verb"]].split(),
        said=said,
        refused=refused,
        rehearsal=rehearsal,
        asked=asked,
        station=calls.station(form["call"].partition("_")[0]),
        meanwhile=[d for d in dossier.all_decisions if form["seen"] and d.id > form.number("seen")],
    )
