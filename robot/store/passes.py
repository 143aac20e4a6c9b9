"""The desk's sign-in links and sessions. Only a digest of each token is stored."""

import hashlib
import re
import secrets
from datetime import datetime, timedelta

from robot.store.db import Store

LINK_LIFETIME = timedelta(minutes=30)
# Stands for the token in a stored letter. The token is made as the letter leaves.
BLANK = "TOKEN-TO-COME"
_IN_A_LINK = re.compile(r"enter\?token=(?:3D)?([\w-]{43})")


def new_token() -> str:
    return secrets.token_urlsafe(32)


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def is_expected(store: Store, letter: int) -> bool:
    """Whether the link that this letter is to carry is still wanted."""
    return bool(store.value("SELECT 1 FROM passes WHERE letter = ?", letter))


def token_for(store: Store, letter: int, now: datetime) -> str:
    """Makes the token for the link in a letter that is about to leave."""
    token = new_token()
    store.execute("UPDATE passes SET digest = ? WHERE letter = ?", digest(token), letter)
    count_from(store, letter, now)
    return token


def count_from(store: Store, letter: int, now: datetime) -> None:
    """Starts the half hour of this letter's link."""
    store.execute("UPDATE passes SET expires = ? WHERE letter = ?", now + LINK_LIFETIME, letter)


def unused_links_in(store: Store, text: str) -> list[str]:
    """The digests of the sign-in links in this text that have not been used."""
    found = map(digest, _IN_A_LINK.findall(re.sub(r"=?\r?\n[> ]*", "", text))[:20])
    return [one for one in found if store.value("SELECT 1 FROM passes WHERE digest = ?", one)]


def end(store: Store, digest: str) -> None:
    """Ends the link or the session that has this digest."""
    store.execute("DELETE FROM passes WHERE digest = ?", digest)
