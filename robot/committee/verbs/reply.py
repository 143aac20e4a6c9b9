"""`reply`: a member answers a message, in the club's name."""

from functools import partial

from robot.committee.order import Order, Refused, Verb, typed_address
from robot.mail.message import read_envelope
from robot.store import mails, messages
from robot.store.messages import Message, Reply
from robot.terms import calls


def _reply(order: Order) -> None:
    message = _message_meant(order)
    order.need_reason()
    order.names, text = message.name, order.take_text()
    earlier = messages.replies(order.ledger.store, message.contest)
    if all((reply.mail, reply.text) != (message.mail, text) for reply in earlier):
        reply = Reply(mail=message.mail, who=order.who, at=order.at, text=text)
        order.replies.append((message, text))
        order.errands.append(partial(_send, order, message, reply))


def _message_meant(order: Order) -> Message:
    """The one that the desk names, or the last one from the address or the station given."""
    written = messages.of_contest(order.ledger.store, order.dossier.contest.id)
    written = [message for message in written if message.arrived <= order.at]
    whom = order.word() if order.words else ""
    if order.names:
        meant = [message for message in written if message.name == order.names]
    elif not whom:
        meant = [message for message in written if message.mail == order.about_mail]
    elif "@" in whom:
        meant = [message for message in written if message.sender == typed_address(whom)]
    else:
        station = calls.station(calls.spell(whom.rstrip(".")))
        meant = [message for message in written if message.station == station]
    if not meant:
        raise Refused("no_message" if whom else "form", whom=whom)
    if len(senders := sorted({message.sender for message in meant})) > 1:
        raise Refused("which_sender", whom=whom, addresses=senders)
    return ([message for message in meant if message.kind != "thanks"] or meant)[-1]


def _send(order: Order, message: Message, reply: Reply) -> None:
    store, post, contest = order.ledger.store, order.post, order.dossier.contest
    store.insert("replies", reply)
    count = sum(other.mail == message.mail for other in messages.replies(store, contest.id))
    language = post.language_for(contest, message.station, message.sender, message.language)
    post.send(
        "reply",
        f"reply:{message.mail}:{count}",
        message.sender,
        contest,
        language,
        {"text": reply.text, "message": message},
        thread=read_envelope(mails.raw(store, message.mail)).thread,
    )


REPLY = Verb("reply CALL-OR-ADDRESS TEXT", "odgovori", _reply, "message")
