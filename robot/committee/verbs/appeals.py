"""`appeal` makes a message an appeal, and `resolve` is the ruling on one."""

from collections.abc import Sequence
from functools import partial

from robot.committee.order import Order, Refused, Verb
from robot.ledger.dossier import PUBLIC, Dossier
from robot.mail.compose import Attachment, Thread
from robot.publish.post import Post
from robot.publish.reports import WordedReport
from robot.store import facts, messages
from robot.store.db import Store
from robot.store.facts import Appeal
from robot.store.messages import Message


def open_appeal(
    store: Store,
    post: Post,
    dossier: Dossier,
    message: Message,
    thread: Thread | None = None,
    original: tuple[Sequence[Attachment], Sequence[str]] = ((), ()),
) -> Appeal:
    """Numbers an appeal, acknowledges it, and sends it to the committee with the report."""
    contest, station = dossier.contest, message.station
    appeal = Appeal(
        contest=contest.id,
        number=len(facts.appeals(store, contest.id)) + 1,
        station=station,
        sender=message.sender,
        arrived=message.arrived,
        text=message.text,
    )
    key = f"appeal:{store.insert('appeals', appeal)}:{message.mail}"
    context = {"appeal": appeal, "finished": dossier.finished is not None}
    language = post.language_for(contest, station, message.sender)
    post.send("appeal", key, message.sender, contest, language, context, thread=thread)
    results = dossier.published(*PUBLIC)
    sheets = facts.sheets_of(store, results.id, station) if results else []
    reports = [
        WordedReport(post.words, contest, sheet.report).file(post.committee_language(contest))
        for sheet in sheets
        if sheet.report.final
    ]
    post.tell_committee(
        "appeal",
        f"{key}:committee",
        contest,
        {**context, "left_out": original[1], "has_report": bool(reports)},
        attachments=[*reports, *original[0]],
    )
    return appeal


def _appeal(order: Order) -> None:
    """Makes an appeal of the message that the member answers, or of the station's last one."""
    store, dossier = order.ledger.store, order.dossier
    written = [m for m in messages.of_contest(store, dossier.contest.id) if m.station]
    written = [message for message in written if message.kind not in ("thanks", "appeal")]
    appealed = {(appeal.station, appeal.arrived) for appeal in dossier.appeals}
    if order.names:
        meant = [m for m in written if _name(m) == order.names]
    elif order.words:
        order.call()
        order.end()
        theirs = [message for message in written if message.station == order.station]
        owners = dossier.roster.owners[order.station]
        meant = ([message for message in theirs if message.sender in owners] or theirs)[-1:]
    else:
        possible = [m for m in written if m.kind == "possible appeal"]
        meant = [m for m in written if m.mail == order.about_mail] or (
            [m for m in possible if (m.station, m.arrived) not in appealed] or possible[-1:]
        )
    if len(meant) != 1:
        raise Refused("which_letter", calls=sorted({message.station for message in meant}))
    message = meant[0]
    order.names = _name(message)
    is_open = any(appeal.station == message.station for appeal in dossier.open_appeals)
    if not is_open and (message.station, message.arrived) not in appealed:
        order.errands.append(partial(open_appeal, store, order.post, dossier, message))


def _resolve(order: Order) -> None:
    dossier, number = order.dossier, order.whole_number()
    meant = (
        a
        for a in dossier.appeals
        if (_name(a) == order.names if order.names else a.number == number)
    )
    appeal = next(meant, None)
    if appeal is None:
        raise Refused("unknown_appeal", known=[a.number for a in dossier.open_appeals])
    order.need_reason()
    order.reason = order.take_text()
    if appeal not in dossier.open_appeals:
        rulings = (d for d in dossier.decisions if d.verb == "resolve")
        given = next(d for d in rulings if d.args["appeal"] == appeal.number)
        if given.reason != order.reason and given.who != order.who and not order.names:
            raise Refused("ruled_otherwise", who=given.who, number=given.id)
        return
    order.station, contest = appeal.station, dossier.contest
    order.names = _name(appeal)
    decision = order.decide(appeal=appeal.number)
    language = order.post.language_for(contest, appeal.station, appeal.sender)
    context = {"appeal": appeal, "ruling": order.reason, "finished": dossier.finished is not None}
    send = partial(order.post.send, "ruling", f"ruling:{decision.id}", appeal.sender)
    order.errands.append(partial(send, contest, language, context))


def _name(written: Appeal | Message) -> str:
    """What an appeal is known by after a restore, which may give it another number."""
    return f"{written.station} {written.arrived:%F %T}"


APPEAL = Verb("appeal [CALL]", "žalba", _appeal, "station")
RESOLVE = Verb("resolve APPEAL-NUMBER RULING", "reši", _resolve, "appeal")
