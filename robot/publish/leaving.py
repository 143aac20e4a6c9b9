"""The last look at a letter, as it leaves. One that is no longer true does not go."""

import logging
import sqlite3

from robot.ledger.ledger import Ledger
from robot.mail.compose import filled_in
from robot.publish.post import Post
from robot.publish.receipts import tell_anew
from robot.publish.season import ALL_RESULTS
from robot.publish.truth import log_of, truth_of
from robot.store import facts, letters, passes
from robot.store.letters import Letter
from robot.text.outside import one_line

log = logging.getLogger(__name__)


class Leaving:
    """What the outbox asks just before it sends a letter, and tells just after."""

    def __init__(self, ledger: Ledger, post: Post) -> None:
        self._ledger, self._store, self._post = ledger, ledger.store, post

    def lets_through(self, letter: Letter) -> bool:
        """Whether the letter may go. If not, it is dropped, is to be worded again, or waits."""
        if letter.priority == letters.COMMITTEE and letter.recipient not in self._post.committee:
            letters.drop(self._store, letter)  # it has waited while its member left
            return False
        try:
            if truth_of(self._ledger, letter, self._post.clock()) == "true":
                return True
            with self._store.transaction():
                return self._keep_back(letter)
        except (sqlite3.OperationalError, OSError):
            raise
        except Exception as error:  # the other letters go on, and `health` shows this one
            log.exception("letter %d could not be checked", letter.id)
            self._store.update("letters", letter.id, error=one_line(f"It has a fault: {error!r}"))
            return False

    def content(self, letter: Letter) -> bytes:
        """The letter as it is sent. A sign-in link gets its token only at this moment."""
        raw = letters.raw(self._store, letter.id)
        if letter.kind != "sign-in":
            return raw
        token = passes.token_for(self._store, letter.id, self._post.clock())
        return filled_in(raw, passes.BLANK, token)

    def went(self, letter: Letter) -> None:
        """Notes that the letter was sent, which starts the time of a sign-in link."""
        if letter.kind == "sign-in":
            passes.count_from(self._store, letter.id, self._post.clock())

    def _keep_back(self, letter: Letter) -> bool:
        """Looks again, now that the facts cannot move. Returns whether it may go after all."""
        truth = truth_of(self._ledger, letter, self._post.clock())
        if truth == "outdated" and letter.kind in ALL_RESULTS:
            self._put_up_with_its_like(letter)
        elif truth in ("outdated", "needless"):
            self._drop(letter)
            if truth == "outdated" and (version := log_of(self._store, letter)):
                tell_anew(self._ledger, self._post, version)
        return truth == "true"

    def _put_up_with_its_like(self, letter: Letter) -> None:
        """Marks the letter to be worded again, with all that wait with the same results."""
        like = "id = ? OR (publication = ? AND basis = ?)"
        sql = f"UPDATE letters SET stale = created WHERE state = 'waiting' AND ({like})"
        self._store.execute(sql, letter.id, letter.publication, letter.basis)

    def _drop(self, letter: Letter) -> None:
        letters.drop(self._store, letter)
        if not self._post.is_dry:
            log.info("letter %d, %s, is no longer true, and is dropped", letter.id, letter.kind)
        dossier = self._ledger.kept_dossier(self._ledger.edition(letter.contest))
        if letter.publication and all(p.id != letter.publication for p in dossier.publications):
            # If its deadline comes back, the stage is made again for those who missed it.
            facts.cancel(self._store, letter.publication)
