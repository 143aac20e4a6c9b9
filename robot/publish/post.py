"""The way to the outbox. Every letter is worded, addressed and queued here."""

import copy
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from robot.ledger.keys import committee_key, without_keys
from robot.ledger.ledger import Ledger
from robot.machine.clock import Clock
from robot.mail.compose import Attachment, Thread, compose, new_message_id
from robot.publish.document import Block, as_text, link
from robot.publish.links import page_about
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.settings import Settings
from robot.store import letters, messages, notices
from robot.store.notices import Notice


class _Draft(NamedTuple):
    template: str
    to: str
    contest: Contest
    language: str
    thread: Thread | None
    attachments: Sequence[Attachment]
    secret: str
    message_id: str


class Post:
    """Words letters and puts them into the outbox. It sends nothing itself."""

    def __init__(self, ledger: Ledger, settings: Settings, words: Words, clock: Clock) -> None:
        self._ledger, self._store = ledger, ledger.store
        self.settings, self.words, self.clock = settings, words, clock
        self.address = settings.address.lower()
        self.committee = list(dict.fromkeys(member.lower() for member in settings.committee))
        self.site = settings.web.url.rstrip("/") if settings.web else ""
        self.is_muted = False
        self._remark_of = ""

    @property
    def is_dry(self) -> bool:
        """Whether this is a rehearsal, in which letters are listed but not worded."""
        return self._store.is_scratch

    def muted(self) -> "Post":
        """A copy that only files its letters to entrants, for mail answered before a restore."""
        twin = copy.copy(self)
        twin.is_muted = True
        return twin

    def noting_a_remark_of(self, address: str) -> "Post":
        """A copy whose answers to this address add that the committee gets the mail's words."""
        twin = copy.copy(self)
        twin._remark_of = address
        return twin

    def committee_language(self, contest: Contest) -> str:
        return self.settings.committee_language or contest.rules.language

    def language_for(self, contest: Contest, call: str, address: str, chosen: str = "") -> str:
        """The language of a letter to an entrant.

        What the entrant asked for goes before what was `chosen` on the form, and that before the
        call.
        """
        asked = messages.language_of(self._store, contest.id, address)
        return asked or chosen or contest.language_for(call)

    def send(
        self,
        template: str,
        key: str,
        to: str,
        contest: Contest,
        language: str,
        context: Mapping[str, object],
        *,
        priority: int = letters.ANSWER,
        thread: Thread | None = None,
        attachments: Sequence[Attachment] = (),
        publication: int | None = None,
        version: int | None = None,
        secret: str = "",
        stale: datetime | None = None,
        basis: str = "",
    ) -> None:
        """Queues a letter, unless one with this key was queued before.

        One that has not gone by `stale` stays in the outbox until it is given here again.
        """
        store, now, kind = self._store, self.clock(), template.rpartition("/")[2]
        old = letters.where(store, "key = ? AND state = 'waiting' AND stale <= ?", key, now)
        if not (to and self.settings.has_mail) or (letters.exists(store, key) and not old):
            return
        message_id = old[0].message_id if old else new_message_id(self.address)
        draft = _Draft(template, to, contest, language, thread, attachments, secret, message_id)
        subject, text, raw = ("", "", b"-") if self.is_dry else self._worded(draft, context)
        wording = {"kind": kind, "subject": subject, "text": text, "raw": raw}
        with store.transaction():
            if old:
                store.update("letters", old[0].id, **wording, stale=stale, basis=basis)
            elif not letters.exists(store, key):
                store.insert(
                    "letters",
                    None,
                    False,
                    **wording,
                    key=key,
                    contest=contest.id,
                    recipient=to,
                    message_id=message_id,
                    priority=priority,
                    publication=publication,
                    version=version,
                    created=now,
                    state="recalled" if self.is_muted and not secret else "waiting",
                    next_try=now,
                    turn=letters.turn_of(store, to),
                    stale=stale,
                    basis=basis,
                )

    def _worded(self, draft: _Draft, context: Mapping[str, object]) -> tuple[str, str, bytes]:
        """The subject, the text, and the whole letter."""
        template, to, contest, language, thread, attachments, secret, message_id = draft
        context = {"contest": contest, "key": secret, "site": self.site, **context}
        context["has_form"] = self.settings.web is not None
        document = self.words.document(f"letters/{template}.j2", language, **context)
        sender, kind = contest.name_in(language), template.rpartition("/")[2]
        if secret and self.settings.web:
            page = page_about(self.settings.web.base, kind, contest.id, context)
            where = ["text", self.words.phrase("at_the_desk", language)]
            end = -1 if kind == "command" else _end_of_what_to_do(document.blocks)
            document.blocks[end:end] = [where, link(page)]
        if to == self._remark_of and thread and not secret:
            document.blocks.insert(1, ["text", self.words.phrase("remark_passed_on", language)])
        text, html = as_text(document), self.words.html(document, language, sender)
        subject = document.subject
        if thread and thread.subject:
            subject = "Re: " + re.sub(r"(?i)^(re: *)+", "", thread.subject)
        subject = without_keys(subject)
        if secret:
            subject = f"{subject[:160]} [{secret}]"
        else:
            text, html = without_keys(text), without_keys(html)
        raw = compose(
            sender=(sender, self.address),
            to=to,
            subject=subject,
            text=text,
            html=html,
            kind=kind,
            language=language,
            message_id=message_id,
            date=self.clock(),
            thread=thread,
            attachments=attachments,
        )
        return subject, text, raw

    def tell_committee(
        self,
        template: str,
        key: str,
        contest: Contest | None,
        context: Mapping[str, object],
        *,
        attachments: Sequence[Attachment] = (),
        publication: int | None = None,
        only: str = "",
        thread: Thread | None = None,
    ) -> None:
        """Queues a letter to each member, with that member's key. No other letter has one."""
        contest = contest or self._usual_contest()
        for member in [only] if only else self.committee:
            self.send(
                f"committee/{template}",
                f"{key}:{member}",
                member,
                contest,
                self.committee_language(contest),
                context,
                priority=letters.COMMITTEE,
                thread=thread,
                attachments=attachments,
                publication=publication,
                secret=committee_key(self._store, contest.id, member),
            )

    def alert(self, what: str, key: str, contest: Contest | None = None, **args: object) -> None:
        """Tells the committee of trouble at once, at most once a day for a `what` and `key`."""
        self.alert_once(what, f"{key}:{self.clock().date()}", contest, **args)

    def alert_once(
        self, what: str, key: str, contest: Contest | None = None, **args: object
    ) -> None:
        """Tells the committee of trouble at once, and never again for this `what` and `key`."""
        self.tell_committee("alert", f"alert:{what}:{key}", contest, {"what": what, "a": args})

    def note(self, what: str, key: str, contest: Contest, **args: Any) -> None:
        """Keeps a notice for the committee's digest, once for each `what` and `key`."""
        store, key = self._store, f"alert:{what}:{key}"
        if self.is_dry or notices.exists(store, key) or letters.under_key(store, f"{key}:"):
            return  # an earlier release sent it as a letter
        language, context = self.committee_language(contest), {"what": what, "a": args}
        said = self.words.document("parts/notice.j2", language, contest=contest, **context)
        notice = Notice(
            key=key, contest=contest.id, at=self.clock(), log=args.get("log"), blocks=said.blocks
        )
        store.insert("notices", notice)

    def note_the_cap(self, address: str) -> None:
        """Notes for the digest that an address has had all the answers of one day."""
        key = f"{address}:{self.clock().date()}"
        self.note("capped", key, self._usual_contest(), address=address)

    def _usual_contest(self) -> Contest:
        """The contest in whose name a letter goes that is about none."""
        return (self._ledger.live_contests(self.clock()) or self._ledger.contests)[0]


def _end_of_what_to_do(blocks: list[Block]) -> int:
    """Where the opening of a committee's letter ends: the news, what to do, and the commands."""
    return next((n for n in range(2, len(blocks)) if blocks[n][0] != "quote"), len(blocks))
