"""The forms that change a contest file, and that start next year's edition."""

import re
from collections.abc import Callable
from contextlib import suppress

from starlette.responses import RedirectResponse, Response

from robot.basics.errors import RobotError
from robot.committee.carry_out import Overtaken
from robot.publish.diploma import as_png, specimen
from robot.publish.links import desk_url
from robot.publish.words import Words
from robot.rules.comments import with_comments_in
from robot.rules.contest import Contest
from robot.rules.editing import next_edition
from robot.rules.picking import STAGES, with_rules, zone_of
from robot.setup.contest_files.named_files import brought_along
from robot.setup.contest_files.places import BadDate, Source, place_for, source_of
from robot.setup.contest_files.saving import Change, Tried, removal_of, save, try_out
from robot.store import rules
from robot.web.desk import dates, titles
from robot.web.desk.details import Details, fields_of
from robot.web.desk.form import Fault, Faulty, Fields
from robot.web.desk.form_pages import FormPage
from robot.web.desk.rules_in_words import changed_lines, changes_in_words
from robot.web.desk.visit import NotFound, Visit

_MOMENTS = STAGES[:-1]  # for a club's own copy of the page that has no pickers

Edit = Callable[[Source], tuple[str, dict[str, bytes]]]


def specimen_picture(visit: Visit) -> Response:
    """The diploma as a draft of the form would make it, or else as it is."""
    source = _source(visit)
    if draft := visit.drafts.named(visit.who, visit.query["draft"]):
        visit.form, visit.uploads = draft.form, draft.uploads
    return diploma_as_picture(visit.club.words, _details(visit, source).with_its_diploma())


def diploma_as_picture(words: Words, contest: Contest) -> Response:
    """A specimen of the contest's diploma, as a PNG."""
    apart = Words(words.own_folder)  # an unsaved picture's fault is not the club's
    pdf = specimen(apart, contest, "", contest.rules.language)
    return Response(as_png(pdf), media_type="image/png")


def remove_edition(visit: Visit) -> Response:
    """Previews the removal of an edition, or removes it if the form confirms that."""
    return _preview_or_save(visit, "remove", lambda _: removal_of(visit.club, visit.dossier))


def _blank_details(visit: Visit) -> Fields:
    return titles.in_words(visit.club.words, fields_of(_source(visit).contest), visit.language)


def _blank_text(visit: Visit) -> Fields:
    earlier = [v.id for v in visit.dossier.edition.history if v.id == visit.query.number("version")]
    store = visit.club.store
    return Fields(text=rules.content(store, earlier[0])[0] if earlier else _source(visit).text)


def _as_it_stands(visit: Visit) -> Response:
    """Shows the form without a preview.

    It keeps the mark that it came with, so that another member's change is still noticed.
    """
    source = _source(visit)
    if visit.page == "edit" and visit.query["at"]:  # its calendar or its diploma was asked for
        visit.faults = _details(visit, source).faults() | visit.faults
    return _form(visit, visit.page, source, mark=visit.form["mark"] or source.mark)


def _save_details(visit: Visit) -> Response:
    return _save(visit, "edit", lambda source: _details(visit, source).in_the_file())


def _save_text(visit: Visit) -> Response:
    return _save(visit, "text", lambda _: (visit.form["text"].rstrip("\n") + "\n", {}))


def _start_edition(visit: Visit) -> Response:
    def change(source: Source) -> Change:
        if not (day := visit.form.day("date")):
            raise Faulty({"date": Fault("day")})
        name, text = next_edition(source.contest, day)
        path = place_for(visit.club, source.path, name, f"{name}-{day:%m-%d}")
        text = text.replace(f"rules {source.contest.id}\n", f"rules {path.name}\n")
        text = with_comments_in(text, visit.language)
        return Change(path, *brought_along(text, source.contest, path), "")

    return _preview_or_save(visit, "new", change)


def _save(visit: Visit, page: str, edit: Edit) -> Response:
    """Previews or saves an edit, unless the form was sent twice or the file has changed since."""
    source = _source(visit)
    if visit.is_sent_again:
        return _form(visit, page, source, 409, said="twice")
    if visit.form["mark"] != source.mark:
        opened = _opened(visit, source)
        is_in_words = page != "text" and source.text == source.contest.text
        in_words = changes_in_words(visit, opened, source.contest) if is_in_words else []
        since = in_words or changed_lines(opened.text, source.text)
        return _form(visit, page, source, 409, said="overtaken", changes=since)
    if visit.faults:
        return _form(visit, page, source, 422)
    return _preview_or_save(
        visit, page, lambda source: Change(source.path, *edit(source), visit.contest.id)
    )


def _preview_or_save(visit: Visit, page: str, make: Callable[[Source], Change]) -> Response:
    """Shows the change's preview, or saves it if the form confirms one that still holds."""
    club, form, source = visit.club, visit.form, _source(visit)
    try:
        change = make(source)
        if change.id and (change.text, change.files) == (source.text, {}):
            return visit.go_to("rules", done="unchanged")
        tried = try_out(club, change, visit.who)
        gist = f"{change.mark}:{tried.rehearsal.gist}"
        with club.files_lock, suppress(Overtaken):
            if form["gist"] == gist and make(_source(visit)) == change:
                save(club, change, tried, visit.who)
                return _after_saving(visit, page, tried)
    except Faulty as faulty:
        visit.faults = faulty.faults
        return _form(visit, page, source, 422)
    except RobotError as error:
        return _refused(visit, page, source, error)
    again = _why_shown_again(form["gist"], change)
    changes = changes_in_words(visit, visit.contest, tried.contest) if change.id else []
    shown = {"tried": tried, "gist": gist, "changes": changes, "again": again}
    return _form(visit, page, source, 409 if again else 200, **shown)


def _after_saving(visit: Visit, page: str, tried: Tried) -> Response:
    if visit.form["once"]:
        visit.passes.note_sent(visit.form["once"])
    visit.spend_the_draft()
    if page == "remove":
        return RedirectResponse(desk_url(visit.root, done="removed"), 303)
    return visit.go_to("rules", contest=tried.contest.id, done=page)


def _why_shown_again(confirmed: str, change: Change) -> str:
    """Why a confirmed preview was not saved: the contest has moved on, or the form was edited."""
    if not confirmed:
        return ""
    return "moved" if change.mark in confirmed else "edited"


def _source(visit: Visit) -> Source:
    if not visit.dossier.edition.is_live and (visit.page != "new" or visit.dossier.edition.is_lost):
        raise NotFound
    return source_of(visit.club, visit.dossier.edition)


def _refused(visit: Visit, page: str, source: Source, error: RobotError) -> Response:
    """Shows the form again, with the error beside the field or line that it is about."""
    said = str(error).removeprefix(f"{source.path}: ").removeprefix(f"{source.path.name}: ")
    if page == "edit":
        visit.faults = _details(visit, source).faults_of(error, said)
    else:
        name = "text" if page == "text" else "date" if isinstance(error, BadDate) else ""
        visit.faults = {name: Fault("said", text=said)}
    at, lines = re.search(r"at line (\d+)", said), visit.form["text"].split("\n")
    wrong = "".join(lines[int(at[1]) - 1 : int(at[1])]) if at else ""
    return _form(visit, page, source, 422, error=said, wrong_line=wrong)


def _form(visit: Visit, page: str, source: Source, status: int = 200, **notice: object) -> Response:
    shown: dict[str, object] = {"said": "", "error": "", "wrong_line": "", "changes": []}
    shown |= {"tried": None, "mark": source.mark, "moments": _MOMENTS}
    if page == "edit":
        shown |= _with_the_pickers_set(visit, source)
    elif page == "new":
        shown["calendar"] = _next_calendar(visit, source)
    return visit.show(page, status, source=source, **shown | notice)


def _with_the_pickers_set(visit: Visit, source: Source) -> dict[str, object]:
    """Sets the form's date pickers, and returns what the page shows beside them.

    The stages that were not touched move with those that were.
    """
    old, new = source.contest, _details(visit, source).with_its_calendar()
    visit.form |= dates.pickers(new or old, visit.form)
    for stage in _MOMENTS:
        visit.form.setdefault(stage, getattr(old.rules.calendar, stage))
    before = dates.steps(old, visit.language)
    return {
        "calendar": dates.steps(new, visit.language, before=before) if new else [],
        "titles": [visit.club.words.phrase("title", visit.language, t) for t in titles.TRANSLATED],
        "zones": {stage: zone_of(old, stage) for stage in STAGES},
    }


def _next_calendar(visit: Visit, source: Source) -> list[dates.Step]:
    with suppress(ValueError):  # on the day that the clocks change, two stages may swap
        if day := visit.form.day("date"):
            return dates.steps(with_rules(source.contest, date=day), visit.language)
    return []


def _details(visit: Visit, source: Source) -> Details:
    opened = _opened(visit, source)
    form = titles.as_in_the_file(visit.club.words, visit.form, fields_of(opened))
    return Details(source, opened, form, visit.uploads)


def _opened(visit: Visit, source: Source) -> Contest:
    """The version of the contest that the form was opened on."""
    mark = visit.form["opened"] or visit.form["mark"]
    for version in reversed(visit.dossier.edition.history):
        with suppress(RobotError):
            contest = visit.club.ledger.under(version)
            if source._replace(text=contest.text).mark == mark:
                return contest
    return source.contest


DETAILS = FormPage(_blank_details, _as_it_stands, _save_details)
TEXT = FormPage(_blank_text, _as_it_stands, _save_text)
NEW = FormPage(lambda visit: Fields(), _as_it_stands, _start_edition)
