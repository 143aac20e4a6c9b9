"""Decides what a refused letter means, by what the server does next.

A refusal is the letter's own trouble when the server takes another address or another letter
right after it. That letter is tried over days, and the rest go on. A refusal that nothing explains
may be of everybody, as under a rate limit, so a few of those in a row pause the outbox.
"""

import logging
import re
from datetime import datetime, timedelta
from typing import NamedTuple

from robot.mail import pace, providers
from robot.mail.access import MailError
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter

log = logging.getLogger(__name__)

_GIVE_UP_AFTER = timedelta(days=5)  # of refusing one letter while the server works
_FEWEST_TRIES = 8  # so that a robot that was off for days gives nothing up at once
_GIVE_UP_ANYWAY = timedelta(days=30)
_LONGEST_WAIT = timedelta(hours=6)
_EAGER_TRIES = 4  # so often `run --once` offers a letter before its time
_NO_SUCH_ADDRESS = re.compile(
    r"(?i)(?<![\d.])5\.1\.(1|2|3|6|10)\b(?!\.\d)|no such (user|recipient|mailbox|person|domain)"
    r"|(user|recipient|mailbox|domain|address|account) (is )?(unknown|not found|does ?n.t exist)"
    r"|(unknown|invalid) (user|recipient|mailbox)|unrouteable address"
)


class Refusal(NamedTuple):
    """What the server said when it did not take a letter."""

    said: str
    takes_others: bool | None = None  # asked right after a refused address; None: not asked
    no_such_address: bool = False
    unanswered: bool = False  # the letter may have gone


def names_no_such_address(said: str) -> bool:
    """Whether the server says for good that the recipient does not exist.

    These are the only words of a refusal that decide anything.
    """
    is_for_now = re.match(r"4\d\d\b", said)
    of_the_sender = re.search(r"(?i)\bsender\b|MAIL FROM|\b5\.1\.[78]\b", said)
    return bool(_NO_SUCH_ADDRESS.search(said)) and not (is_for_now or of_the_sender)


def may_be_given_up(letter: Letter, now: datetime) -> bool:
    return now - (letter.tried or now) > _GIVE_UP_AFTER and letter.refusals >= _FEWEST_TRIES


class Refusals:
    """The refusals of one round of sending, and whose trouble each of them is."""

    def __init__(self, store: Store, host: str) -> None:
        self._store, self._host = store, host
        self.unexplained: list[tuple[Letter, Refusal]] = []  # since a letter last went

    def went(self, now: datetime) -> None:
        """Notes that a letter has gone, which explains the refusals just before it."""
        for letter, refusal in self.unexplained:
            if refusal.takes_others is None:
                self._blame(letter, refusal, now)
        pace.end_pause(self._store)
        self.unexplained = []

    def note(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        """Records a refusal. Raises `MailError` when no more letters should be offered."""
        log.warning("letter %d to %s was refused: %s", letter.id, letter.recipient, refusal.said)
        store, is_own = self._store, self._is_own_trouble(letter, refusal, now)
        with store.transaction():
            letters.note_refused(store, letter, refusal.said)
            if is_own:
                self._blame(letter, refusal, now)
            elif refusal.unanswered:
                self._put_off(letter, refusal, now)
        if not is_own:
            self.unexplained.append((letter, refusal))
        if len(self.unexplained) >= pace.refusals_before_a_pause(store):
            self.conclude(now)

    def conclude(self, now: datetime) -> None:
        """Pauses after unexplained refusals. Raises `MailError` while letters wait in a pause."""
        store = self._store
        if self.unexplained:
            pace.begin_pause(store, self.unexplained[-1][1].said, len(self.unexplained), now)
        pause = pace.pause(store) if pace.is_paused(store, now) else None
        if pause and letters.count_in_doubt(store):
            remedy = providers.advice(pause.said, logged_in=True) or (
                "If this lasts, ask the provider what it means."
            )
            raise MailError(
                f"The SMTP server {self._host} takes no letters now: {pause.said}. "
                f"They wait in the outbox. {remedy}"
            )

    def _is_own_trouble(self, letter: Letter, refusal: Refusal, now: datetime) -> bool:
        if letter.tried:  # that was settled before
            return True
        if refusal.takes_others is not None:
            return refusal.takes_others
        # Under a rate limit too, others go between two refusals; but then many letters wait.
        stands_out = (
            letters.count_in_doubt(self._store) <= letters.FEW
            or now - letter.created > providers.DAY
        )
        return (letter.overtaken and stands_out) or letters.is_troubled(self._store, letter)

    def _blame(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        """Takes the refusal for this letter's own trouble, and puts it off or gives it up."""
        since = letter.tried or now
        server_works = letter.overtaken if refusal.takes_others is None else refusal.takes_others
        is_unknown = refusal.no_such_address and bool(refusal.takes_others)
        is_hopeless = server_works and not self._others_get_through(letter, now)
        gives_up = may_be_given_up(letter, now) and (is_hopeless or now - since > _GIVE_UP_ANYWAY)
        self._store.update("letters", letter.id, tried=since)
        if is_unknown or gives_up:
            letters.give_up(self._store, letter, "failed", is_unknown)
        else:
            self._put_off(letter, refusal, now)

    def _put_off(self, letter: Letter, refusal: Refusal, now: datetime) -> None:
        # A letter that may have gone is offered again seldom.
        first = timedelta(minutes=30 if refusal.unanswered else 1)
        longest = providers.HOUR if self._others_get_through(letter, now) else _LONGEST_WAIT
        wait = min(first * 3 ** min(letter.refusals, 10), longest)
        patient = refusal.unanswered or letter.refusals >= _EAGER_TRIES
        self._store.update("letters", letter.id, next_try=now + wait, patient=patient)

    def _others_get_through(self, letter: Letter, now: datetime) -> bool:
        """Whether refused letters like it have gone lately, as under a limit on some addresses."""
        return letters.trouble_has_passed(self._store, letter.publication, now - providers.DAY)
