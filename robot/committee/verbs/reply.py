"""`reply`: a member answers a message, in the club's name."""

import re
from functools import partial

from robot.committee.order import Order, Outgoing, Refused, Verb, typed_address
from robot.ledger.keys import KEY
from robot.mail.compose import Attachment
from robot.mail.message import read_envelope
from robot.store import mails, messages
from robot.store.messages import Message, Reply
from robot.terms import calls
from robot.text.outside import one_line


def _reply(order: Order) -> None:
    message = _message_meant(order)
    order.need_reason()
    order.names, text = message.name, order.take_text()
    earlier = [
        r for r in messages.replies(order.ledger.store, message.contest) if r.mail == message.mail
    ]
    if any(reply.text == text for reply in earlier):
        return
    others = sorted({reply.who for reply in earlier} - {order.who})
    outgoing = Outgoing(message, text, _files(order), others)
    addresses = {word.lower() for word in re.findall(r"[\w.+-]+@[\w.-]*\w", text)}
    # A mail program may attach a digest's files again, and a mistyped command is more text.
    if outgoing.files or others or addresses - {message.sender, order.post.address, order.who}:
        order.guesses.add("reply")
    order.replies.append(outgoing)
    order.errands.append(partial(_send, order, outgoing))


def _files(order: Order) -> list[Attachment]:
    """The files of the member's mail, without those that have a key or came in another's mail."""
    own = (f for f in order.attached.files if f.name and f.data and not (f.sender or f.fault))
    return [
        (one_line(f.name, 100), f.data) for f in own if not KEY.search(f.data.decode("latin-1"))
    ]


def _message_meant(order: Order) -> Message:
    """The message that the desk names, or the last one from the address or the station given."""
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


def _send(order: Order, outgoing: Outgoing) -> None:
    message = outgoing.message
    reply = Reply(mail=message.mail, who=order.who, at=order.at, text=outgoing.text)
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
        attachments=outgoing.files,
    )


REPLY = Verb("reply CALL-OR-ADDRESS TEXT", "odgovori", _reply, "message")
