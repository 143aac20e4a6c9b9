"""The robot's desk: settings, store, clock, contests, templates, and the way to the outbox."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from robot.clock import Clock, system_clock
from robot.errors import RobotError
from robot.ledger.dossier import Dossier
from robot.ledger.keys import committee_key, make_keys, without_keys
from robot.ledger.schedule import Schedule
from robot.mail.compose import Attachment, Thread, compose, new_message_id
from robot.publish.document import as_text
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.rules.loader import load_contest
from robot.settings import load_settings
from robot.store import letters
from robot.store.db import Store
from robot.store.upkeep import is_erased
from robot.tomlfile import nearest


class Office:
    def __init__(self, config: Path, clock: Clock = system_clock) -> None:
        self.config, self.clock = config.absolute(), clock
        self.settings = settings = load_settings(config)
        try:
            self.contests = [load_contest(name, self.config.parent) for name in settings.contests]
        except RobotError as error:
            raise RobotError(f"{config}: contests: {error}") from None
        if len({contest.id for contest in self.contests}) < len(self.contests):
            raise RobotError(f"{config}: contests: two files have the same name. Rename one.")
        self.address = settings.address.lower()
        self.committee = list(dict.fromkeys(member.lower() for member in settings.committee))
        self.words = Words(Path(settings.templates_dir) if settings.templates_dir else None)
        self.store = Store(settings.data)
        make_keys(self.store)

    def contest(self, id: str) -> Contest:
        known = {contest.id: contest for contest in self.contests}
        if id not in known:
            raise RobotError(
                f'"{id}" is not in "contests" of {self.config}. {nearest(id, [*known])}'
            )
        return known[id]

    def live_contests(self) -> list[Contest]:
        """Those that have not been erased: the latest to have begun first, future ones last."""
        live = [contest for contest in self.contests if not is_erased(self.store, contest.id)]
        now = self.clock()
        return sorted(live, key=lambda contest: (contest.start > now, abs(now - contest.start)))

    def dossier(self, contest: Contest, station: str | None = None) -> Dossier:
        return Dossier.load(self.store, contest, station)

    def schedule(self, dossier: Dossier) -> Schedule:
        return Schedule(self.store, dossier, self.settings.preview_hours, self.clock())

    def committee_language(self, contest: Contest) -> str:
        return self.settings.committee_language or contest.rules.language

    def post(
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
        edition: int | None = None,
        version: int | None = None,
        secret: str = "",
    ) -> None:
        """Queues a letter, unless one with this key was queued before."""
        if not to or letters.exists(self.store, key):
            return
        site = self.settings.web.url.rstrip("/") if self.settings.web else ""
        context = {"contest": contest, "key": secret, "site": site, **context}
        document = self.words.document(f"letters/{template}.j2", language, **context)
        sender = contest.name_in(language)
        text, html = as_text(document), self.words.html(document, language, sender)
        subject = document.subject
        if thread and thread.subject:
            subject = "Re: " + re.sub(r"(?i)^(re: *)+", "", thread.subject)
        subject = without_keys(subject)
        if secret:
            subject = f"{subject[:160]} [{secret}]"
        else:
            text, html = without_keys(text), without_keys(html)
        kind, now = template.rpartition("/")[2], self.clock()
        message_id = new_message_id(self.address)
        raw = compose(
            sender=(sender, self.address),
            to=to,
            subject=subject,
            text=text,
            html=html,
            kind=kind,
            language=language,
            message_id=message_id,
            date=now,
            thread=thread,
            attachments=attachments,
        )
        with self.store.transaction():
            if not letters.exists(self.store, key):
                self.store.insert(
                    "letters",
                    key=key,
                    kind=kind,
                    contest=contest.id,
                    recipient=to,
                    message_id=message_id,
                    priority=priority,
                    edition=edition,
                    version=version,
                    created=now,
                    next_try=now,
                    subject=subject,
                    text=text,
                    raw=raw,
                )

    def tell_committee(
        self,
        template: str,
        key: str,
        contest: Contest | None,
        context: Mapping[str, object],
        *,
        attachments: Sequence[Attachment] = (),
        edition: int | None = None,
        only: str = "",
        thread: Thread | None = None,
    ) -> None:
        """A letter to each member, with that member's key. No other letter carries one."""
        contest = contest or (self.live_contests() or self.contests)[0]
        for member in [only] if only else self.committee:
            self.post(
                f"committee/{template}",
                f"{key}:{member}",
                member,
                contest,
                self.committee_language(contest),
                context,
                priority=letters.COMMITTEE,
                thread=thread,
                attachments=attachments,
                edition=edition,
                secret=committee_key(self.store, contest.id, member),
            )

    def alert(self, what: str, key: str, contest: Contest | None = None, **args: object) -> None:
        """At most one letter a day for each `what` and `key`."""
        day = self.clock().date()
        self.tell_committee(
            "alert", f"alert:{what}:{key}:{day}", contest, {"what": what, "a": args}
        )
