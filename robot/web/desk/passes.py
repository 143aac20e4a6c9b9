"""Sign-in links and sessions. Each hangs on its member's key, and ends when that changes."""

import hashlib
import hmac
import secrets
from datetime import timedelta
from typing import Literal, NamedTuple

from robot.clock import Clock
from robot.club import Club
from robot.errors import RobotError
from robot.ledger.keys import committee_key
from robot.publish.links import desk_url
from robot.settings import load_settings
from robot.store import letters

Kind = Literal["link", "session", "form"]
LIFETIMES = {
    "link": timedelta(minutes=30),
    "session": timedelta(hours=12),
    "form": timedelta(days=1),
}
_LETTERS_AN_HOUR = 5  # to one member


class Pass(NamedTuple):
    token: str
    who: str  # a member's address, or with no @ the name of somebody at the robot's machine
    page: str  # that was asked for before signing in

    @property
    def csrf(self) -> str:
        return hmac.digest(self.token.encode(), b"csrf", "sha256").hex()


class Passes:
    def __init__(self, club: Club, base: str, clock: Clock) -> None:
        self._club, self._store, self._base, self._clock = club, club.store, base, clock

    def link_for(self, who: str, page: str = "") -> str:
        return desk_url(self._base, "enter", token=self._issue("link", who, page))

    def mail_a_link(self, address: str, language: str, page: str) -> None:
        """Only to a member, and not too often."""
        club, now = self._club, self._club.clock()
        if address not in club.post.committee or not self._is_member(address):
            return
        contest = (club.ledger.live_contests(now) or club.ledger.contests)[0]
        with self._store.transaction():
            recent = "recipient = ? AND kind = 'sign-in' AND created > ?"
            sent = letters.where(self._store, recent, address, now - timedelta(hours=1))
            if len(sent) < _LETTERS_AN_HOUR:
                key, context = (
                    f"sign-in:{secrets.token_hex(8)}",
                    {"url": self.link_for(address, page)},
                )
                about = contest, language, context
                club.post.send(
                    "committee/sign-in", key, address, *about, priority=letters.COMMITTEE
                )

    def find(self, kind: Kind, token: str) -> Pass | None:
        sql = "SELECT who, key, page FROM passes WHERE digest = ? AND kind = ? AND expires > ?"
        for who, key, page in self._store.execute(
            sql, _digest(token), kind, self._clock()
        ).fetchall():
            if key == self._key_of(who) and self._is_member(who):
                return Pass(token, who, page)
            self.end(token)
        return None

    def sign_in(self, token: str) -> Pass | None:
        """Uses up a link."""
        with self._store.transaction():
            if link := self.find("link", token):
                self.end(token)
                return link._replace(token=self._issue("session", link.who, ""))
        return None

    def end(self, token: str) -> None:
        self._store.execute("DELETE FROM passes WHERE digest = ?", _digest(token))

    def end_those_of_former_members(self) -> None:
        former = "instr(who, '@') AND who NOT IN (SELECT value FROM json_each(?))"
        self._store.execute(f"DELETE FROM passes WHERE {former}", self._club.post.committee)

    def was_sent(self, form: str) -> bool:
        return bool(self._store.value("SELECT 1 FROM passes WHERE digest = ?", _digest(form)))

    def note_sent(self, form: str) -> None:
        """In the transaction that carries it out."""
        self._keep("form", form, "", "")

    def _issue(self, kind: Kind, who: str, page: str) -> str:
        token = secrets.token_urlsafe(32)
        self._keep(kind, token, who, page)
        return token

    def _keep(self, kind: Kind, token: str, who: str, page: str) -> None:
        now, key = self._clock(), self._key_of(who)
        with self._store.transaction():
            self._store.execute("DELETE FROM passes WHERE expires <= ?", now)
            about = {"kind": kind, "who": who, "key": key, "page": page}
            self._store.insert(
                "passes", None, False, digest=_digest(token), expires=now + LIFETIMES[kind], **about
            )

    def _key_of(self, who: str) -> str:
        return _digest(committee_key(self._store, "the desk", who))

    def _is_member(self, who: str) -> bool:
        """By the settings as they are now: whoever is struck out must not last until a restart."""
        try:
            members = load_settings(self._club.config).committee
        except RobotError:
            members = self._club.settings.committee
        return "@" not in who or who in map(str.lower, members)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
