"""One request to the desk, and the ways to answer it."""

import re
import secrets
from dataclasses import dataclass, field
from functools import cached_property

from starlette.responses import HTMLResponse, RedirectResponse, Response

from robot.club import Club
from robot.ledger.dossier import Dossier
from robot.ledger.keys import without_keys
from robot.publish.links import desk_url
from robot.rules.contest import Contest
from robot.terms.calls import entry_name
from robot.text import file_name
from robot.web.desk.drafts import Draft, Drafts
from robot.web.desk.form import Faults, Fields, Upload
from robot.web.desk.passes import Pass, Passes
from robot.web.desk.workbench import Workbench
from robot.web.headers import TYPES

_LONGEST_TEXT = 6000


class NotFound(Exception):
    pass


@dataclass
class Visit:
    club: Club
    passes: Passes
    bench: Workbench
    drafts: Drafts
    root: str  # the path under which the site is served
    page: str
    language: str
    query: Fields
    session: Pass | None = None
    form: Fields = field(default_factory=Fields)
    uploads: dict[str, Upload] = field(default_factory=dict)  # by the field's name
    dropped: list[str] = field(default_factory=list)  # the fields whose files were too large
    faults: Faults = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # of the fields that the page has shown
    typed_form: str = ""  # "fields" or "boxes", once the page has shown a form to type in
    draft: Draft | None = None  # that the form comes from
    unconfirmed: Draft | None = None  # that a blank form offers to go on with

    @property
    def upload(self) -> Upload | None:
        return self.uploads.get("logo") or self.uploads.get("file")

    @property
    def is_sent_again(self) -> bool:
        """Whether this form has been carried out already."""
        return self.draft is not None and self.draft.is_spent

    def spend_the_draft(self) -> None:
        if self.draft:
            self.drafts.spend(self.draft)

    def note_typed_form(self, kind: str) -> None:
        self.typed_form = kind

    def box(self, name: str) -> str:
        return self.drafts.box(self.who, self.contest.id, name)

    @property
    def who(self) -> str:
        return self.session.who if self.session else ""

    @cached_property
    def dossier(self) -> Dossier:
        ledger = self.club.ledger
        usual = (ledger.live_contests(self.club.clock()) or ledger.contests)[0]
        wanted = self.query["contest"] or usual.id
        for dossier in ledger.dossiers():
            if dossier.contest.id == wanted:
                return dossier
        raise NotFound

    @property
    def contest(self) -> Contest:
        return self.dossier.contest

    def url(self, page: str = "", **query: object) -> str:
        return desk_url(self.root, page, **{"contest": self.contest.id, **query})

    def show(self, template: str, status: int = 200, /, **context: object) -> Response:
        common: dict[str, object] = {"root": f"{self.root}/", "visit": self, "form": self.form}
        common["in_language"] = lambda code: desk_url(
            self.root, self.page, **{**self.query, "lang": code}
        )
        if self.session and template != "missing":
            common |= {"contest": self.contest, "url": self.url, "named": entry_name}
            common["safe_text"] = safe_text
            common |= {"csrf": self.session.csrf, "once": secrets.token_urlsafe(16)}
            common["seen"] = max((d.id for d in self.dossier.all_decisions), default=0)
        page = self.club.words.render(f"desk/{template}.html", self.language, **common | context)
        return HTMLResponse(page, status)

    def go_to(self, page: str = "", **query: object) -> Response:
        return RedirectResponse(self.url(page, **query), 303)

    def download(self, name: str, ending: str, data: bytes) -> Response:
        disposition = f'attachment; filename="{file_name(name)}.{ending}"'
        return Response(data, 200, {"Content-Disposition": disposition}, TYPES[f".{ending}"])


def safe_text(text: str) -> str:
    """Of a mail, for a page. It may quote a committee key or a sign-in link."""
    return re.sub(r"token=\S+", "token=…", without_keys(text))[:_LONGEST_TEXT]
