"""The passes of the desk: sign-in links and sessions.

Each hangs on its member's key, and ends when that changes.
"""

import hmac
import secrets
from datetime import timedelta
from typing import Literal, NamedTuple

from robot.basics.errors import RobotError
from robot.club import Club
from robot.ledger.keys import committee_key
from robot.machine.clock import Clock
from robot.publish.links import desk_url
from robot.settings import load_settings
from robot.store import letters, passes
from robot.store.db import Store
from robot.store.passes import digest

Kind = Literal["link", "session", "form"]
LIFETIMES = {
    "link": passes.LINK_LIFETIME,
    "session": timedelta(hours=12),
    "form": timedelta(days=1),
}
# From one letter to the next, after one, two, three and more links that were not used.
_GAPS = [timedelta(hours=hours) for hours in (0.5, 0.5, 2, 8)]
_REMEMBERED = timedelta(days=1)  # an unused link, after it has run out


class Pass(NamedTuple):
    """A sign-in link or a session that is still valid."""

    token: str
    who: str  # a member's address, or with no @ the name of somebody at the robot's machine
    page: str  # that was asked for before signing in

    @property
    def is_at_the_machine(self) -> bool:
        return "@" not in self.who

    @property
    def csrf(self) -> str:
        """The token that this session's forms must carry."""
        return hmac.digest(self.token.encode(), b"csrf", "sha256").hex()


class Sessions:
    """The passes of people at the robot's own machine. It lets in nobody who signed in by mail."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock

    def token_for(self, who: str, page: str = "") -> str:
        """Makes the token of a new link that signs in."""
        return self._issue("link", who, page)

    def find(self, kind: Kind, token: str) -> Pass | None:
        sql = "SELECT who, key, page FROM passes WHERE digest = ? AND kind = ? AND expires > ?"
        for who, key, page in self._store.execute(
            sql, digest(token), kind, self._clock()
        ).fetchall():
            if key != self._key_of(who):
                self.end(token)
            elif self._lets_in(Pass(token, who, page)):
                return Pass(token, who, page)
        return None

    def sign_in(self, token: str) -> Pass | None:
        """Uses up a link, and returns a new session. None if the link is not valid."""
        with self._store.transaction():
            if link := self.find("link", token):
                self.end(token)
                self._store.execute("DELETE FROM passes WHERE who = ? AND letter", link.who)
                return link._replace(token=self._issue("session", link.who, ""))
        return None

    def end(self, token: str) -> None:
        passes.end(self._store, digest(token))

    def was_sent(self, form: str) -> bool:
        """Whether the form with this one-time token has been carried out."""
        return bool(self._store.value("SELECT 1 FROM passes WHERE digest = ?", digest(form)))

    def note_sent(self, form: str) -> None:
        """Notes a form's one-time token as used, in the transaction that carries it out."""
        self._keep("form", form, "", "")

    def _issue(self, kind: Kind, who: str, page: str) -> str:
        token = passes.new_token()
        self._keep(kind, token, who, page)
        return token

    def _keep(self, kind: Kind, token: str, who: str, page: str, letter: int | None = None) -> None:
        """Stores a pass, and clears away those that have run out."""
        now, key = self._clock(), self._key_of(who)
        with self._store.transaction():
            unsent = "SELECT 1 FROM letters WHERE id = letter AND state = 'waiting'"
            sql = f"DELETE FROM passes WHERE expires <= iif(letter, ?, ?) AND NOT EXISTS ({unsent})"
            self._store.execute(sql, now - _REMEMBERED, now)
            about = {"kind": kind, "who": who, "key": key, "page": page, "letter": letter}
            self._store.insert(
                "passes", None, False, digest=digest(token), expires=now + LIFETIMES[kind], **about
            )

    def _key_of(self, who: str) -> str:
        return digest(committee_key(self._store, "the desk", who))

    def _lets_in(self, found: Pass) -> bool:
        return found.is_at_the_machine


class Passes(Sessions):
    """The passes of the committee's members, who sign in by mail, besides those at the machine."""

    def __init__(self, club: Club, base: str, clock: Clock) -> None:
        super().__init__(club.store, clock)
        self._club, self._base = club, base

    def link_for(self, who: str, page: str = "") -> str:
        return desk_url(self._base, "enter", token=self.token_for(who, page))

    def mail_a_link(self, address: str, language: str, page: str) -> None:
        """Mails a sign-in link to the address, if it is a member's.

        Anybody can ask, so unused links make the letters ever rarer. Between two letters the last
        link is made to work again, so that nobody is locked out.
        """
        store, now = self._store, self._club.clock()
        if address not in self._club.post.committee or not self._is_member(address):
            return
        with store.transaction():
            theirs = "id IN (SELECT letter FROM passes WHERE who = ? AND key = ?) ORDER BY id"
            unused = letters.where(store, theirs, address, self._key_of(address))
            if unused and (last := unused[-1]).state == "waiting":
                return
            if not unused or now >= (last.sent or last.created) + _GAPS[: len(unused)][-1]:
                self._queue_a_link(address, language, page)
            else:
                sql = "UPDATE passes SET expires = ?, page = ? WHERE letter = ? AND expires <= ?"
                store.execute(sql, self._clock() + LIFETIMES["link"], page, last.id, self._clock())

    def _queue_a_link(self, address: str, language: str, page: str) -> None:
        club, key = self._club, f"sign-in:{secrets.token_hex(8)}"
        contest = (club.ledger.live_contests(club.clock()) or club.ledger.contests)[0]
        about = contest, language, {"url": desk_url(self._base, "enter", token=passes.BLANK)}
        club.post.send("committee/sign-in", key, address, *about, priority=letters.COMMITTEE)
        (letter,) = letters.where(self._store, "key = ?", key)
        sql = "UPDATE passes SET expires = min(expires, ?) WHERE who = ? AND letter"
        self._store.execute(sql, self._clock(), address)
        self._keep("link", passes.new_token(), address, page, letter.id)

    def end_those_of_former_members(self) -> None:
        former = "instr(who, '@') AND who NOT IN (SELECT value FROM json_each(?))"
        self._store.execute(f"DELETE FROM passes WHERE {former}", self._club.post.committee)

    def _lets_in(self, found: Pass) -> bool:
        if found.is_at_the_machine or self._is_member(found.who):
            return True
        self.end(found.token)
        return False

    def _is_member(self, who: str) -> bool:
        """Whether the settings file lists the address at this moment.

        Whoever is struck out must not last until a restart.
        """
        try:
            members = load_settings(self._club.config).committee
        except RobotError:
            members = self._club.settings.committee
        return who in map(str.lower, members)
