"""The last look at a letter, as it leaves."""

from robot.ledger.ledger import Ledger
from robot.mail.compose import filled_in
from robot.publish.post import Post
from robot.store import letters, passes
from robot.store.letters import Letter


class Leaving:
    def __init__(self, ledger: Ledger, post: Post) -> None:
        self._ledger, self._store, self._post = ledger, ledger.store, post

    def lets_through(self, letter: Letter) -> bool:
        if letter.kind == "sign-in" and not passes.is_expected(self._store, letter.id):
            self._store.update("letters", letter.id, state="dropped")
            return False
        return True

    def content(self, letter: Letter) -> bytes:
        raw = letters.raw(self._store, letter.id)
        if letter.kind != "sign-in":
            return raw
        token = passes.token_for(self._store, letter.id, self._post.clock())
        return filled_in(raw, passes.BLANK, token)

    def went(self, letter: Letter) -> None:
        if letter.kind == "sign-in":
            passes.count_from(self._store, letter.id, self._post.clock())
