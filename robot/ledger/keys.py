"""The committee's keys and the entrants' receipt codes."""

import base64
import hmac
import re
import secrets

from robot.store.db import Store

KEY = re.compile(r"(?i)KEY-[A-Z2-7]{16}")
_CODE_LETTERS = "ACDEFHJKMNPRTUVWXY34679"  # none that can be mistaken for another


def committee_key(store: Store, contest: str, member: str) -> str:
    """The key that a member's mail must have for its commands to be obeyed.

    Each member has their own, so a key is worth nothing with another address.
    """
    secret = store.get("committee secret")
    turn = store.get(f"key turn {member}")
    digest = hmac.digest(secret.encode(), f"{contest} {member}{turn}".encode(), "sha256")
    return f"KEY-{base64.b32encode(digest).decode()[:16]}"


def make_keys(store: Store) -> None:
    """Makes the secrets behind the keys and the receipt codes, unless they are there.

    It runs at the very start, so that even the earliest backup knows them.
    """
    for name in ("committee secret", "code secret"):
        if not store.get(name):
            store.execute("INSERT OR IGNORE INTO state VALUES (?, ?)", name, secrets.token_hex(32))


def change_keys(store: Store) -> None:
    """Gives every member a new key."""
    store.set("committee secret", secrets.token_hex(32))


def change_key_of(store: Store, member: str, mail: str) -> None:
    """Gives one member a new key.

    `mail` is the fingerprint of the mail that caused it, so that a restore leads to the same key.
    """
    store.set(f"key turn {member}", f" {mail}")


def key_generation(store: Store) -> str:
    """A short mark that changes when all the keys do, and gives nothing away."""
    return hmac.digest(store.get("committee secret").encode(), b"generation", "sha256").hex()[:8]


def without_keys(text: str) -> str:
    """The text with every committee key taken out."""
    return KEY.sub("…", re.sub(rf"(?i) ?\[{KEY.pattern[4:]}\]", "", text))


def new_receipt_code(store: Store, mail: int | None) -> str:
    """The receipt code for the next log of a mail, or a random one if there is no mail.

    A mail that is read again after a restore gets the codes that it got before.
    """
    earlier = "SELECT count(*) FROM versions WHERE mail = ?1"
    sql = f"SELECT fingerprint || ({earlier}) FROM mails WHERE id = ?1"
    source = store.value(sql, mail) or secrets.token_hex(16)
    digest = hmac.digest(store.get("code secret").encode(), source.encode(), "sha256")
    letters = "".join(_CODE_LETTERS[byte % len(_CODE_LETTERS)] for byte in digest[:8])
    return f"{letters[:4]}-{letters[4:]}"


def receipt_codes(text: str) -> list[str]:
    """All that looks like a receipt code, however it was typed."""
    half = f"[{_CODE_LETTERS}]{{4}}"
    found = re.findall(rf"\b(?=({half})(?: ?[-–] ?| ?)({half})\b)", text[:200_000].upper())
    return list(dict.fromkeys(f"{first}-{second}" for first, second in found))[:50]
