"""What members have typed and not yet confirmed. It is kept in memory, each member's apart."""

import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

from robot.web.desk.form import Fields, Upload

NAMED_BY = ("verb", "call", "line", "number", "mail", "paper")  # what a decision's form is about
_MOST_DRAFTS, _MOST_BYTES = 200, 100 * 1024 * 1024
_MOST_BOXES, _LONGEST_BOX = 500, 50_000
_MOST_SESSIONS = 200


@dataclass
class Draft:
    """One form, as it was sent once."""

    who: str
    contest: str
    page: str
    form: Fields
    uploads: dict[str, Upload] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)  # the fields whose files were too large
    wants_a_preview: bool = False
    is_rescued: bool = False  # it came after its session had ended
    is_spent: bool = False  # it, or a later draft of the same form, has been carried out
    name: str = field(default_factory=lambda: secrets.token_urlsafe(8))

    @property
    def subject(self) -> tuple[str, ...]:
        """What the form is about. It is the same for all drafts of one form."""
        about = [self.form[key] for key in NAMED_BY]
        if self.form["verb"] in ("add", "sent"):  # these have the call or the line typed in
            about = [self.form["verb"], self.form["paper"] or self.form["call"]]
        return self.who, self.contest, self.page, *about

    @property
    def size(self) -> int:
        return sum(map(len, self.form.values())) + sum(len(u.data) for u in self.uploads.values())


class Drafts:
    """The latest drafts of all members, and the text in their pages' boxes."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._drafts: list[Draft] = []  # the latest first
        self._boxes: dict[tuple[str, str, str], str] = {}
        self._members: dict[str, str] = {}  # by the token that their forms carry

    def keep(self, draft: Draft) -> None:
        with self._lock:
            kept = [draft, *self._drafts][:_MOST_DRAFTS]
            while kept[1:] and sum(one.size for one in kept) > _MOST_BYTES:
                kept.pop()
            self._drafts = kept

    def named(self, who: str, name: str) -> Draft | None:
        return next((d for d in self._drafts if (d.who, d.name) == (who, name)), None)

    def unconfirmed(self, blank: Draft) -> Draft | None:
        """The latest draft of the same form, unless that has been carried out."""
        latest = next((d for d in self._drafts if d.subject == blank.subject), None)
        return latest if latest and not latest.is_spent else None

    def take_rescued(self, who: str) -> Draft | None:
        """The form that this member sent last without a session. It is given only once."""
        rescued = [draft for draft in self._drafts if draft.who == who and draft.is_rescued]
        for draft in rescued:
            draft.is_rescued = False
        return next(iter(rescued), None)

    def spend(self, done: Draft) -> None:
        """Marks every draft of this form as carried out, and empties the box that it came from."""
        for draft in self._drafts:
            draft.is_spent |= draft.subject == done.subject
        self.fill_box(done.who, done.contest, done.form["box"], "")

    def box(self, who: str, contest: str, name: str) -> str:
        """The text of one of the boxes that stand among other things on a page."""
        return self._boxes.get((who, contest, name), "")

    def fill_box(self, who: str, contest: str, name: str, text: str) -> None:
        with self._lock:
            self._boxes.pop(key := (who, contest, name[:40]), None)
            if text.strip():
                _put(self._boxes, key, text[:_LONGEST_BOX], _MOST_BOXES)

    def note_session(self, csrf: str, who: str) -> None:
        with self._lock:
            _put(self._members, csrf, who, _MOST_SESSIONS)

    def member_with(self, csrf: str) -> str:
        """Who was given a form with this token, also after that session has ended."""
        return self._members.get(csrf, "")


def _put(table: dict[Any, str], key: object, value: str, most: int) -> None:
    """Adds an item to the table, and drops the oldest if that makes more than `most`."""
    table[key] = value
    if len(table) > most:
        del table[next(iter(table))]
