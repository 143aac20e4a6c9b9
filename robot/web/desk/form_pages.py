"""The pages with a form to type in, and how what is typed there is kept.

A form that is sent becomes a draft with an address of its own. So Back, a reload, another language
and a new session all find it again.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from starlette.responses import RedirectResponse, Response

from robot.publish.links import desk_url
from robot.web.desk.drafts import NAMED_BY, Draft
from robot.web.desk.form import Fault, Fields
from robot.web.desk.visit import NotFound, Visit

# The pages with a form to type in, each with the field by which its preview is confirmed.
CONFIRMED_BY = {"decide": "mark", "edit": "gist", "text": "gist", "new": "gist"}
_BOX = "box-"


class FormPage(NamedTuple):
    """A page whose form is filled in, previewed and confirmed."""

    blank: Callable[[Visit], Fields]
    show: Callable[[Visit], Response]  # the form as it stands
    weigh: Callable[[Visit], Response]  # its preview, or the deed if it confirms one

    def get(self, visit: Visit) -> Response:
        draft = visit.drafts.named(visit.who, visit.query["draft"])
        if draft and (draft.contest, draft.page) == (visit.contest.id, visit.page):
            _take_up(visit, draft, Fields(draft.form))
            return self.weigh(visit) if draft.wants_a_preview else self.show(visit)
        visit.form = self.blank(visit)
        blank = Draft(visit.who, visit.contest.id, visit.page, visit.form)
        visit.unconfirmed = visit.drafts.unconfirmed(blank)
        return self.show(visit)

    def post(self, visit: Visit) -> Response:
        draft = _keep(visit, visit.who, visit.page, wants_a_preview=True)
        if not visit.form[CONFIRMED_BY[visit.page]]:
            return RedirectResponse(address_of(visit.root, draft), 303)
        _take_up(visit, draft, visit.form)
        return self.weigh(visit)


def keep_and_return(visit: Visit) -> Response:
    """Keeps what is typed and shows its page again: in another language, or brought up to date."""
    page, section = visit.query["back_to"], visit.query["at"]
    if not re.fullmatch(r"[a-z]* [a-z0-9-]*", f"{page} {section}"):
        raise NotFound
    if page in CONFIRMED_BY:
        draft = _keep(visit, visit.who, page, bool(visit.form["weighed"]) and not section)
        address = address_of(visit.root, draft, at=section)
        return RedirectResponse(f"{address}#{section}".rstrip("#"), 303)
    fill_boxes(visit, visit.who)
    named = {key: visit.query[key] for key in ("call", "all")}
    return visit.go_to(page, **named)


def rescue(visit: Visit, who: str) -> Draft | None:
    """Keeps a form whose session has ended, for the member that it was given to."""
    page = visit.query["back_to"] if visit.page == "keep" else visit.page
    if page not in CONFIRMED_BY:
        fill_boxes(visit, who)
        return None
    return _keep(visit, who, page, wants_a_preview=visit.page != "keep")


def address_of(root: str, draft: Draft, **more: str) -> str:
    """The draft's address. It also says what the form is about, for when the draft is gone."""
    about = {key: draft.form[key][:40] for key in NAMED_BY}
    return desk_url(root, draft.page, contest=draft.contest, draft=draft.name, **about, **more)


def _keep(visit: Visit, who: str, page: str, wants_a_preview: bool) -> Draft:
    """Keeps the visit's form as a draft.

    A draft never has what confirms a preview, so opening it carries nothing out.
    """
    fill_boxes(visit, who)
    consent = ("csrf", "once", "asked", CONFIRMED_BY[page])
    form = Fields({name: value for name, value in visit.form.items() if name not in consent})
    # A browser cannot be asked to send a file again, so the form names the draft that has it.
    earlier = visit.drafts.named(who, form["files"])
    uploads = (earlier.uploads if earlier else {}) | visit.uploads
    draft = Draft(who, visit.contest.id, page, form, uploads, visit.dropped, wants_a_preview)
    draft.is_spent = bool(visit.form["once"]) and visit.passes.was_sent(visit.form["once"])
    visit.drafts.keep(draft)
    return draft


def _take_up(visit: Visit, draft: Draft, form: Fields) -> None:
    visit.draft, visit.form, visit.uploads = draft, form, draft.uploads
    visit.faults = {name: Fault("too_big") for name in draft.dropped}


def fill_boxes(visit: Visit, who: str) -> None:
    """Keeps the text in a page's boxes, and makes the visit's form that of the pressed button.

    Every button of a page with boxes sends them all, and says in its address what it is for.
    """
    form = visit.form
    fields = [name for name in form if name.startswith(_BOX)]
    boxes = {name.removeprefix(_BOX): form.pop(name) for name in fields}
    if form.pop("boxes", ""):
        form |= {key: value for key, value in visit.query.items() if key != "contest"}
    if meant := form["box"]:
        boxes[meant] = form.setdefault("text", boxes.get(meant, ""))
    for name, text in boxes.items():
        visit.drafts.fill_box(who, visit.contest.id, name, text)
