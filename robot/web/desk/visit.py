"""One request to the desk, and the ways to answer it."""

import re
import secrets
from dataclasses import dataclass, field
from functools import cached_property

from starlette.responses import HTMLResponse, RedirectResponse, Response

from robot.club import Club
from robot.ledger.dossier import Dossier
from robot.ledger.keys import without_keys
from robot.publish.links import desk_url, page_url
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.terms.calls import entry_name
from robot.web.desk.drafts import Draft, Drafts
from robot.web.desk.form import Faults, Fields, Upload
from robot.web.desk.passes import Pass, Passes, Sessions
from robot.web.desk.workbench import Workbench
from robot.web.headers import DOWNLOADS, attachment

_LONGEST_TEXT = 6000


class NotFound(Exception):
    """There is no such page. The guard answers with 404."""

    pass


@dataclass
class BareVisit:
    """One request to any guarded page, also before there is a club. Templates see it as `visit`."""

    words: Words
    sessions: Sessions
    root: str  # the path under which the site is served
    start_path: str  # the path of the server of `logrobot start`, if the page is on that
    page: str
    language: str
    query: Fields
    session: Pass | None = None
    form: Fields = field(default_factory=Fields)
    password: str = field(default="", repr=False)  # it is never among the form's fields
    uploads: dict[str, Upload] = field(default_factory=dict)  # the last file of each field
    files: dict[str, list[Upload]] = field(default_factory=dict)  # all the files of each field
    dropped: list[str] = field(default_factory=list)  # the fields whose files were too large
    faults: Faults = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # of the fields that the page has shown
    typed_form: str = ""  # "fields" or "boxes", once the page has shown a form to type in
    draft: Draft | None = None  # that the form comes from

    @property
    def who(self) -> str:
        return self.session.who if self.session else ""

    @property
    def is_at_home(self) -> bool:
        """Whether the visitor came by the link that `logrobot start` has printed."""
        return bool(self.start_path and self.session and self.session.is_at_the_machine)

    def note_typed_form(self, kind: str) -> None:
        self.typed_form = kind

    def setup_url(self, page: str = "", **query: object) -> str:
        return page_url(f"{self.start_path}/setup", page, **query)

    def in_language(self, code: str) -> str:
        """The address of this page in another language."""
        return desk_url(self.root, self.page, **{**self.query, "lang": code})

    def show(self, template: str, status: int = 200, /, **context: object) -> Response:
        """Renders a page. A `template` with no folder in its name is one of the desk's."""
        common: dict[str, object] = {"root": f"{self.root}/", "visit": self, "form": self.form}
        common["in_language"] = self.in_language
        if self.session and template != "missing":
            common |= {"csrf": self.session.csrf, **self._for_a_session()}
        name = template if "/" in template else f"desk/{template}"
        page = self.words.render(f"{name}.html", self.language, **common | context)
        return HTMLResponse(page, status)

    def _for_a_session(self) -> dict[str, object]:
        """What else every template gets, once the visitor has signed in."""
        return {}

    def download(self, name: str, ending: str, data: bytes) -> Response:
        return Response(data, 200, attachment(name, ending), DOWNLOADS[f".{ending}"])


@dataclass(kw_only=True)
class Visit(BareVisit):
    """One request to a club's desk. It is about one contest, which the query names."""

    club: Club
    passes: Passes
    bench: Workbench
    drafts: Drafts
    unconfirmed: Draft | None = None  # that a blank form offers to go on with
    is_often_off: bool = False

    @property
    def has_mail(self) -> bool:
        return self.club.settings.has_mail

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

    def box(self, name: str) -> str:
        """What this member has typed in one of the page's boxes, and not yet sent."""
        return self.drafts.box(self.who, self.contest.id, name)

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

    def go_to(self, page: str = "", **query: object) -> Response:
        return RedirectResponse(self.url(page, **query), 303)

    def _for_a_session(self) -> dict[str, object]:
        return {
            "contest": self.contest,
            "url": self.url,
            "named": entry_name,
            "safe_text": safe_text,
            "once": secrets.token_urlsafe(16),
            "seen": max((d.id for d in self.dossier.all_decisions), default=0),
        }


def safe_text(text: str) -> str:
    """A mail's text for a page: cut short, and without any committee key or sign-in token."""
    return re.sub(r"token=\S+", "token=…", without_keys(text))[:_LONGEST_TEXT]
