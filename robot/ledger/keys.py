"""The committee's keys and the entrants' receipt codes."""

import base64
import hmac
import re
import secrets

from robot.store.db import Store

KEY = re.compile(r"(?i)KEY-[A-Z2-7]{16}")
_CODE_LETTERS = "ACDEFHJKMNPRTUVWXY34679"  # none that can be mistaken for another


def committee_key(store: Store, contest: str, member: str) -> str:
    """Each member has their own, so a key is worth nothing with another address."""
    secret = store.get("committee secret")
    digest = hmac.digest(secret.encode(), f"{contest} {member}".encode(), "sha256")
    return f"KEY-{base64.b32encode(digest).decode()[:16]}"


def make_keys(store: Store) -> None:
    """At the very start, so that even the earliest backup knows the keys."""
    if not store.get("committee secret"):
        store.execute(
            "INSERT OR IGNORE INTO state VALUES (?, ?)", "committee secret", secrets.token_hex(32)
        )


def change_keys(store: Store) -> None:
    store.set("committee secret", secrets.token_hex(32))


def without_keys(text: str) -> str:
    return KEY.sub("…", re.sub(rf"(?i) ?\[{KEY.pattern[4:]}\]", "", text))


def new_receipt_code() -> str:
    letters = "".join(secrets.choice(_CODE_LETTERS) for _ in range(8))
    return f"{letters[:4]}-{letters[4:]}"


def receipt_codes(text: str) -> list[str]:
    """All that looks like a receipt code, however it was typed."""
    half = f"[{_CODE_LETTERS}]{{4}}"
    found = re.findall(rf"\b(?=({half})(?: ?[-–] ?| ?)({half})\b)", text[:200_000].upper())
    return list(dict.fromkeys(f"{first}-{second}" for first, second in found))[:50]
