"""The verbs that decide nothing about a contest."""

from datetime import datetime
from functools import partial

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.ledger.edition import LONG_OVER
from robot.ledger.keys import KEY, change_keys
from robot.mail.compose import new_message_id, readdress
from robot.publish.post import Post
from robot.store import letters
from robot.store.db import Store
from robot.store.letters import Letter
from robot.text import fold


def _status(order: Order) -> None:
    """The reply does it all."""


def _resend(order: Order) -> None:
    store, post = order.ledger.store, order.post
    if [fold(word) for word in order.words] in (["ALL"], ["SVE"]):
        for letter in _all_that_failed(store, post.clock()):
            order.errands.append(partial(_send_again, store, post, letter, letter.recipient))
        return
    found = letters.where(store, "id = ? AND length(raw)", order.whole_number())
    if not found:
        raise Refused("unknown_letter")
    to = typed_address(order.word()) if order.words else found[0].recipient
    order.end()
    opens_doors = found[0].kind == "sign-in" or KEY.search(found[0].subject)
    if opens_doors and to != found[0].recipient:
        raise Refused("committee_letter")
    order.errands.append(partial(_send_again, store, post, found[0], to))


def _all_that_failed(store: Store, now: datetime) -> list[Letter]:
    """But no receipt that a later one has replaced."""
    later = "SELECT 1 FROM letters AS later WHERE later.version = letters.version"
    replaced = f"EXISTS ({later} AND later.id > letters.id AND later.kind != 'reminder')"
    recent = f"{letters.UNDELIVERED} AND created > ? AND length(raw) AND NOT {replaced}"
    return letters.where(store, f"{recent} ORDER BY id", now - LONG_OVER)


def _send_again(store: Store, post: Post, letter: Letter, to: str) -> None:
    now = post.clock()
    if letters.exists(store, f"again:{letter.id}:{to}"):
        return
    if letter.state != "sent" and to == letter.recipient and _is_still_owed(store, letter, now):
        # The very letter, so that its stage goes when it does, with the dates worded anew.
        store.update(
            "letters", letter.id, state="waiting", tried=None, next_try=now, reported=False
        )
        return
    message_id = new_message_id(post.address)
    raw = readdress(letters.raw(store, letter.id), to, message_id, now)
    letters.send_again(store, letter, raw, message_id, to, now)


def _is_still_owed(store: Store, letter: Letter, now: datetime) -> bool:
    return bool(letter.publication) and not letters.went(store, letter.publication or 0, now, False)


def _retry(order: Order) -> None:
    order.end()
    sql = "UPDATE mails SET state = 'new' WHERE state = 'failed'"
    order.errands.append(partial(order.ledger.store.execute, sql))


def _new_keys(order: Order) -> None:
    order.end()
    order.errands.append(partial(change_keys, order.ledger.store))


STATUS = Verb("status", "stanje", _status, "calendar")
RESEND = Verb("resend all | LETTER-NUMBER [MAIL-ADDRESS]", "ponovi", _resend, "robot")
RETRY = Verb("retry", "obradi", _retry, "robot")
NEW_KEYS = Verb("new-keys", "novi-ključevi", _new_keys, "robot")
