"""The verbs that decide nothing about a contest."""

from datetime import timedelta
from functools import partial

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.ledger.dossier import PUBLIC
from robot.ledger.edition import LONG_OVER
from robot.ledger.keys import KEY, change_keys
from robot.mail.compose import new_message_id, readdress
from robot.publish.truth import has_moved, truth_of
from robot.store import facts, letters
from robot.store.db import Store
from robot.store.letters import Letter
from robot.text.scripts import fold

ALL_LETTERS = ("ALL", "SVE")  # the argument of `resend`, in its two documented spellings
_TWICE_WITHIN = timedelta(hours=1)


def _only_ask(order: Order) -> None:
    """Does nothing, since the robot's answer is all that is asked for."""


def _resend(order: Order) -> None:
    store, post = order.ledger.store, order.post
    if len(order.words) == 1 and fold(order.words[0]) in ALL_LETTERS:
        recent = f"{letters.UNDELIVERED} AND created > ? AND length(raw) ORDER BY id"
        for letter in letters.where(store, recent, post.clock() - LONG_OVER):
            if not _is_replaced(order, letter) and not _newer_results(store, letter):
                _plan_again(order, letter, _present_address(order, letter))
        return
    found = letters.where(store, "id = ? AND length(raw)", order.whole_number())
    if not found:
        raise Refused("unknown_letter")
    to = typed_address(order.word()) if order.words else _present_address(order, found[0])
    order.end()
    opens_doors = found[0].kind == "sign-in" or KEY.search(found[0].subject)
    if opens_doors and to != found[0].recipient:
        raise Refused("committee_letter")
    if _is_replaced(order, found[0]):
        raise Refused("untrue_letter")
    _plan_again(order, found[0], to)


def _present_address(order: Order, letter: Letter) -> str:
    """The letter's address, unless the committee has given its entrant another one since."""
    dossier = order.dossier
    if letter.contest != dossier.contest.id:
        dossier = order.ledger.kept_dossier(order.ledger.edition(letter.contest))
    is_result = letter.kind in letters.RESULTS
    station = letters.station_of(order.ledger.store, letter) if is_result else None
    for entry in dossier.roster.entries.values():
        is_theirs = entry.version.station == station or entry.version.id == letter.version
        if is_theirs and letter.priority != letters.COMMITTEE and has_moved(entry, letter):
            return entry.recipient
    return letter.recipient


def _plan_again(order: Order, letter: Letter, to: str) -> None:
    """Asks for the letter to be sent again. A command that arrives twice makes one copy."""
    copies = letters.under_key(order.ledger.store, f"again:{letter.id}:{to}")
    lately = order.post.clock() - _TWICE_WITHIN
    if not any(x.recipient == to and (x.state == "waiting" or x.created > lately) for x in copies):
        order.errands.append(partial(_send_again, order, letter, to))


def _is_replaced(order: Order, letter: Letter) -> bool:
    """Whether the letter is no longer true, and so must not go again.

    A letter with results is worded again as it leaves, for as long as its log is in.
    """
    if letter.kind in letters.RESULTS:
        dossier = order.ledger.kept_dossier(order.ledger.edition(letter.contest))
        station = letters.station_of(order.ledger.store, letter)
        is_in = any(own == station for own, _ in dossier.roster.entries)
        return not is_in or not dossier.published(*PUBLIC)
    return letter.kind == "sign-in" or truth_of(order.ledger, letter, order.at) == "needless"


def _newer_results(store: Store, letter: Letter) -> bool:
    """Whether its station has been written to with later results."""
    if letter.kind not in letters.RESULTS:
        return False
    station, first = letters.station_of(store, letter), letters.original(store, letter)
    later = (
        p for p in facts.publications(store, letter.contest) if p.id > (first.publication or 0)
    )
    return any(letters.under_key(store, f"results:{p.id}:{station}:") for p in later)


def _send_again(order: Order, letter: Letter, to: str) -> None:
    store, post, now = order.ledger.store, order.post, order.post.clock()
    if letter.state != "sent" and to == letter.recipient and _is_still_owed(order, letter):
        # The very letter, so that its stage goes when it does, with the dates worded anew.
        store.update(
            "letters", letter.id, state="waiting", tried=None, next_try=now, reported=False
        )
        return
    message_id = new_message_id(post.address)
    raw = readdress(letters.raw(store, letter.id), to, message_id, now)
    letters.send_again(store, letter, raw, message_id, to, now)


def _is_still_owed(order: Order, letter: Letter) -> bool:
    """Whether it belongs to a publication that has not gone out, and is still needed."""
    ledger, now = order.ledger, order.post.clock()
    if not letter.publication or letters.went(ledger.store, letter.publication, now, False):
        return False
    return truth_of(ledger, letter, now) != "needless"


def _retry(order: Order) -> None:
    order.end()
    sql = "UPDATE mails SET state = 'new' WHERE state = 'failed'"
    order.errands.append(partial(order.ledger.store.execute, sql))


def _new_keys(order: Order) -> None:
    order.end()
    order.errands.append(partial(change_keys, order.ledger.store))


HELP = Verb("help", "pomoć", _only_ask, "robot")
STATUS = Verb("status", "stanje", _only_ask, "calendar")
RESEND = Verb("resend all | LETTER-NUMBER [MAIL-ADDRESS]", "ponovi", _resend, "robot")
RETRY = Verb("retry", "obradi", _retry, "robot")
NEW_KEYS = Verb("new-keys", "novi-ključevi", _new_keys, "robot")
