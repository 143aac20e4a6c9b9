"""The verbs that decide nothing about a contest."""

from functools import partial

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.ledger.keys import KEY, change_keys
from robot.mail.compose import new_message_id, readdress
from robot.store import letters


def _status(order: Order) -> None:
    """The reply does it all."""


def _resend(order: Order) -> None:
    store, post = order.ledger.store, order.post
    number = order.whole_number()
    if not (found := letters.where(store, "id = ?", number)):
        raise Refused("unknown_letter")
    letter = found[0]
    if not letters.raw(store, letter.id):  # erased
        raise Refused("unknown_letter")
    to = typed_address(order.word()) if order.words else letter.recipient
    order.end()
    if KEY.search(letter.subject) and to != letter.recipient:
        raise Refused("committee_letter")

    def resend() -> None:
        if not letters.exists(store, f"again:{letter.id}:{to}"):
            message_id, now = new_message_id(post.address), post.clock()
            raw = readdress(letters.raw(store, letter.id), to, message_id, now)
            letters.send_again(store, letter, raw, message_id, to, now)

    order.errands.append(resend)


def _retry(order: Order) -> None:
    order.end()
    sql = "UPDATE mails SET state = 'new' WHERE state = 'failed'"
    order.errands.append(partial(order.ledger.store.execute, sql))


def _new_keys(order: Order) -> None:
    order.end()
    order.errands.append(partial(change_keys, order.ledger.store))


STATUS = Verb("status", "stanje", _status, "calendar")
RESEND = Verb("resend LETTER-NUMBER [MAIL-ADDRESS]", "ponovi", _resend, "robot")
RETRY = Verb("retry", "obradi", _retry, "robot")
NEW_KEYS = Verb("new-keys", "novi-ključevi", _new_keys, "robot")
