"""What a refused letter means: for itself, and for all the others.

A letter is blamed only when the refusal names its recipient, or when other letters have gone
since it was last refused. Anything else pauses the outbox, and every letter is kept.
"""

import logging
from datetime import datetime, timedelta
from typing import NamedTuple

from robot.mail import providers
from robot.mail.access import MailError
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter

log = logging.getLogger(__name__)

_GIVE_UP_AFTER = timedelta(days=5)  # of refusing one letter while others go
_MOST_UNEXPLAINED = letters.FEW + 1  # in a row, before the outbox pauses
_MOST_DEAD = 6  # likewise, for refusals that name the recipient
_SUSPICIOUS_RUN = 3  # of those, when not one letter went


class Refusal(NamedTuple):
    said: str
    blame: providers.Blame
    is_final: bool = False  # if it does turn out to be about the recipient
    unanswered: bool = False  # the letter may have gone


class Refusals:
    """Those of one round of sending."""

    def __init__(self, store: Store, host: str) -> None:
        self._store, self._host = store, host
        self._unexplained: list[Refusal] = []
        self._dead: list[Refusal] = []
        self._any_went = False

    def went(self) -> None:
        self._unexplained, self._dead, self._any_went = [], [], True

    def note(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        """Raises `MailError` when no more letters should be offered."""
        log.warning("letter %d to %s was refused: %s", letter.id, letter.recipient, refusal.said)
        store = self._store
        as_before = f"recipient = ? AND error = ? AND {letters.UNDELIVERED} LIMIT 1"
        singled_out = letter.overtaken or letters.where(
            store, as_before, letter.recipient, refusal.said
        )
        own = refusal.blame == "recipient" or (refusal.blame == "unknown" and bool(singled_out))
        with store.transaction():
            letters.move_to_the_back(store, letter.recipient)
            refusals = letter.refusals + 1
            store.update(
                "letters", letter.id, refusals=refusals, error=refusal.said, overtaken=False
            )
            if own:
                self._blame(letter, refusal, now)
            elif refusal.unanswered or letter.overtaken:
                self._put_off(letter, refusal, now)
        if refusal.blame == "recipient":
            self._dead.append(refusal)
        elif not own:
            self._unexplained.append(refusal)
        if len(self._dead) >= _MOST_DEAD:
            self._keep_the_run()
            raise self._paused(refusal)
        if refusal.blame == "us" or len(self._unexplained) >= _MOST_UNEXPLAINED:
            raise self._paused(refusal)

    def conclude(self) -> None:
        """With no letter left that could show the server to work."""
        run = dict(self._store.get_json("run of refusals") or [])
        if self._dead and not self._any_went and len(set(run.values())) >= _SUSPICIOUS_RUN:
            self._keep_the_run()
            raise self._paused(self._dead[-1])
        if self._unexplained:
            raise self._paused(self._unexplained[-1])

    def _blame(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        store = self._store
        final = refusal.is_final or now - (letter.tried or now) > _GIVE_UP_AFTER
        state = "failed" if final else "waiting"
        store.update("letters", letter.id, state=state, tried=letter.tried or now)
        self._put_off(letter, refusal, now)
        if refusal.blame == "recipient":
            run = store.get_json("run of refusals") or []
            store.set("run of refusals", [*run[-50:], [letter.id, letter.recipient]])

    def _put_off(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        # A letter that may have gone is offered again seldom, not even by `run --once`.
        first = 30 * 60 if refusal.unanswered else 30
        delay = timedelta(seconds=min(first * 2 ** min(letter.refusals, 10), 4 * 3600))
        self._store.update("letters", letter.id, next_try=now + delay, patient=refusal.unanswered)

    def _keep_the_run(self) -> None:
        """So many dead addresses in a row are likelier a server that says that of everybody."""
        self._store.execute(
            "UPDATE letters SET state = 'waiting', tried = NULL, next_try = created"
            " WHERE state IN ('waiting', 'failed')"
            " AND id IN (SELECT value FROM json_each(?))",
            [id for id, _ in self._store.get_json("run of refusals") or []],
        )

    def _paused(self, refusal: Refusal) -> MailError:
        remedy = providers.advice(refusal.said, logged_in=True) or (
            "If this lasts, ask the provider what it means."
        )
        return MailError(
            f"The SMTP server {self._host} takes no letters now: {refusal.said}. "
            f"They wait in the outbox. {remedy}"
        )
