"""The rules in plain words, the forms that change them, and next year's edition."""

import difflib
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

from starlette.responses import RedirectResponse, Response

from robot.committee.carry_out import Overtaken
from robot.errors import RobotError
from robot.publish.document import Document, as_text
from robot.publish.links import desk_url
from robot.rules.contest import Contest
from robot.rules.editing import Key, next_edition, with_signatories, with_values
from robot.rules.loader import read_rules
from robot.rules.schema import Rules, Signatory
from robot.rules.timetable import timetable
from robot.scoring.examples import example_score
from robot.store import rules
from robot.text import one_line
from robot.web.desk.form import Fields
from robot.web.desk.saving import (
    Change,
    Source,
    brought_along,
    name_for,
    place_for,
    removal_of,
    save,
    source_of,
    try_out,
)
from robot.web.desk.visit import NotFound, Visit

MOMENTS = ("deadline", "claimed", "unofficial", "official")
_LARGEST_LOGO = 2 * 1024 * 1024
_PICTURES = {b"\x89PNG": ".png", b"\xff\xd8\xff": ".jpg"}

Edit = Callable[[Visit, Source], tuple[str, dict[str, bytes]]]


def rules_page(visit: Visit) -> Response:
    edition, contest = visit.dossier.edition, visit.contest
    examples = [(example, example_score(contest, example)) for example in contest.rules.examples]
    context = {"contest": contest, "times": visit.dossier.timetable, "examples": examples}
    said = visit.club.words.document("rules.j2", visit.language, **context)
    latest = visit.club.ledger.under(edition.history[-1])
    waiting = _changes_in_words(visit, contest, latest) if edition.proposed else []
    return visit.show("rules", blocks=said.blocks[1:], edition=edition, waiting=waiting)


def _changes_in_words(visit: Visit, old: Contest, new: Contest) -> list[tuple[bool, str]]:
    """The lines of the file stand in where the words are the same."""
    before, after = (_in_words(visit, contest) for contest in (old, new))
    return _changes(before, after) or _changes(old.text, new.text)


def _in_words(visit: Visit, contest: Contest) -> str:
    """One rule to a line, each behind its heading."""
    context = {"contest": contest, "times": timetable(contest), "examples": []}
    heading, lines = "", [contest.name_in(visit.language)]
    for block in visit.club.words.document("rules.j2", visit.language, **context).blocks[1:]:
        if block[0] == "heading":
            heading = f"{block[1].partition(':')[0]} – "
        else:
            said = as_text(Document("", [block])).splitlines()
            lines += [heading + " ".join(line.removeprefix("* ").split()) for line in said]
    return "\n".join(lines)


def details_form(visit: Visit) -> Response:
    source = _source(visit)
    visit.form = _details(source.contest)
    return _form(visit, "edit", source)


def text_form(visit: Visit) -> Response:
    source = _source(visit)
    earlier = [v.id for v in visit.dossier.edition.history if v.id == visit.query.number("version")]
    visit.form["text"] = rules.content(visit.club.store, earlier[0])[0] if earlier else source.text
    return _form(visit, "text", source)


def new_form(visit: Visit) -> Response:
    return _form(visit, "new", _source(visit))


def save_details(visit: Visit) -> Response:
    return _save(visit, "edit", _with_details)


def save_text(visit: Visit) -> Response:
    return _save(visit, "text", lambda visit, _: (visit.form["text"].rstrip("\n") + "\n", {}))


def start_edition(visit: Visit) -> Response:
    def change(source: Source) -> Change:
        name, text = next_edition(source.contest, day := _date(visit.form["date"]))
        path = place_for(visit.club, source, name, f"{name}-{day:%m-%d}")
        text = text.replace(f"rules {source.contest.id}\n", f"rules {path.name}\n")
        return Change(path, *brought_along(text, source.contest, path), "")

    return _preview_or_save(visit, "new", change)


def remove_edition(visit: Visit) -> Response:
    return _preview_or_save(visit, "remove", lambda _: removal_of(visit.club, visit.dossier))


def _save(visit: Visit, page: str, edit: Edit) -> Response:
    source, form = _source(visit), visit.form
    if form["once"] and visit.passes.was_sent(form["once"]):
        return _form(visit, page, source, 409, said="twice")
    if form["mark"] != source.mark:
        return _form(visit, page, source, 409, said="overtaken", changes=_since(visit, source))
    return _preview_or_save(
        visit, page, lambda source: Change(source.path, *edit(visit, source), visit.contest.id)
    )


def _preview_or_save(visit: Visit, page: str, make: Callable[[Source], Change]) -> Response:
    """Only a form with the gist of a preview that is still true is saved."""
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
                if form["once"]:
                    visit.passes.note_sent(form["once"])
                if page == "remove":
                    return RedirectResponse(desk_url(visit.root, done="removed"), 303)
                return visit.go_to("rules", contest=tried.contest.id, done=page)
    except RobotError as error:
        said, lines = _said(error, source.path), form["text"].split("\n")
        at = re.search(r"at line (\d+)", said)
        wrong = "".join(lines[int(at[1]) - 1 : int(at[1])]) if at else ""
        return _form(visit, page, source, 422, error=said, wrong_line=wrong)
    again = "" if not form["gist"] else "moved" if change.mark in form["gist"] else "edited"
    changes = _changes_in_words(visit, visit.contest, tried.contest) if change.id else []
    shown = {"tried": tried, "gist": gist, "changes": changes, "again": again}
    return _form(visit, page, source, 409 if again else 200, **shown)


def _source(visit: Visit) -> Source:
    if not visit.dossier.edition.is_live and (visit.page != "new" or visit.dossier.edition.is_lost):
        raise NotFound
    return source_of(visit.club, visit.dossier.edition)


def _form(visit: Visit, page: str, source: Source, status: int = 200, **notice: object) -> Response:
    notice = {"said": "", "error": "", "wrong_line": "", "changes": [], "tried": None, **notice}
    return visit.show(page, status, source=source, moments=MOMENTS, **notice)


def _said(error: RobotError, path: Path) -> str:
    return str(error).removeprefix(f"{path}: ").removeprefix(f"{path.name}: ")


def _opened(visit: Visit, source: Source) -> Contest:
    """The version that the form was opened on."""
    for version in reversed(visit.dossier.edition.history):
        with suppress(RobotError):
            contest = visit.club.ledger.under(version)
            if source._replace(text=contest.text).mark == (
                visit.form["opened"] or visit.form["mark"]
            ):
                return contest
    return source.contest


def _since(visit: Visit, source: Source) -> list[tuple[bool, str]]:
    return _changes(_opened(visit, source).text, source.text)


def _changes(old: str, new: str) -> list[tuple[bool, str]]:
    """Each line with whether it is the new text's."""
    lines = difflib.ndiff(old.splitlines(), new.splitlines())
    return [(line[0] == "+", line[2:]) for line in lines if line[0] in "+-" and line[2:].strip()]


def _details(contest: Contest) -> Fields:
    """What the form shows of a file."""
    said = contest.rules
    fields = Fields(name=said.name, organiser=said.organiser, date=str(said.date))
    fields |= {moment: getattr(said.calendar, moment) for moment in MOMENTS}
    fields["unranked"] = " ".join(said.scoring.unranked)
    for name, items in said.lists.items():
        fields[f"list-{name}"] = items.strip() if isinstance(items, str) else " ".join(items)
    for number, who in enumerate(said.diplomas.signatories):
        fields |= {f"signatory-{number}": who.name, f"title-{number}": who.title}
    return fields


def _with_details(visit: Visit, source: Source) -> tuple[str, dict[str, bytes]]:
    """Only what the member has changed is written, so that another's change stays."""
    old, shown = source.contest, _details(_opened(visit, source))
    if source.text != old.text:
        raise RobotError("The file has a fault, or has just been changed. Open it as text.")
    typed = {
        name: value.strip() for name, value in visit.form.items() if value.strip() != shown[name]
    }
    text, files = brought_along(source.text, old, source.path)
    keys: dict[str, Key] = {name: (name,) for name in ("name", "organiser")}
    keys |= {moment: ("calendar", moment) for moment in MOMENTS}
    changes: dict[Key, object] = {
        keys[n]: one_line(v) or None for n, v in typed.items() if n in keys
    }
    if "date" in typed:
        changes["date",] = _date(typed["date"])
    if "unranked" in typed:
        changes["scoring", "unranked"] = typed["unranked"].replace(",", " ").split()
    for name, items in old.rules.lists.items():
        if (value := typed.get(f"list-{name}")) is not None:
            changes["lists", name] = (
                value if isinstance(items, str) else value.replace(",", " ").split()
            )
    if visit.upload:
        logo = _logo_name(visit.upload.data)
        changes["diplomas", "logo"], files[logo] = logo, visit.upload.data
    elif visit.form["no_logo"]:
        changes["diplomas", "logo"] = None
    text = with_values(text, changes)
    if any(name.startswith(("signatory-", "title-")) for name in typed):
        text = with_signatories(text, _signatories(read_rules(text, source.path), typed))
    return text, files


def _signatories(said: Rules, typed: dict[str, str]) -> list[Signatory]:
    """A scanned signature goes with its owner's name."""
    found = []
    for number, who in enumerate([*said.diplomas.signatories, Signatory(name="")]):
        name = one_line(typed.get(f"signatory-{number}", who.name))
        title = one_line(typed.get(f"title-{number}", who.title))
        found.append(
            Signatory(name=name, title=title, signature=who.signature * (name == who.name))
        )
    return found


def _logo_name(data: bytes) -> str:
    ending = next((ending for mark, ending in _PICTURES.items() if data.startswith(mark)), "")
    if not ending or len(data) > _LARGEST_LOGO:
        raise RobotError("The logo must be a PNG or JPEG picture of at most 2 MB. Choose another.")
    return name_for("logo", ending, data)


def _date(text: str) -> date:
    with suppress(ValueError):
        if 1900 < (day := date.fromisoformat(text.strip())).year < 2200:
            return day
    raise RobotError(f'"{one_line(text, 30)}" is no date. Write it like 2027-03-19.')
