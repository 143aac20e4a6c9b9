"""Recognising an appeal, and whose it is."""

import re

from robot.committee.verbs.appeals import open_appeal
from robot.formats import calls
from robot.intake.incoming import Incoming
from robot.intake.meaning import Stance, stance
from robot.ledger.dossier import Dossier
from robot.review.subject import bare_subject
from robot.store.facts import Appeal
from robot.store.messages import Message


def stance_of(mail: Incoming) -> Stance:
    """The text goes before the subject, which in a reply may be old, or our own."""
    subject, in_text = bare_subject(mail.envelope.subject), stance(mail.prose)
    is_ours = mail.is_reply and any(
        bare_subject(ours.subject) in subject for ours, _ in mail.earlier_letters
    )
    return "appeal" if not is_ours and stance(subject) == "appeal" else in_text


def take_appeal(mail: Incoming) -> Appeal | None:
    """If the sender has a window open, and no appeal that is still open."""
    if not (found := appellant(mail)):
        return None
    dossier, station = found
    if any(appeal.station == station for appeal in dossier.open_appeals):
        return None
    message = Message(
        contest=dossier.contest.id,
        mail=mail.stored.id,
        kind="letter",
        station=station,
        sender=mail.sender,
        arrived=mail.stored.arrived,
        text=mail.own_words_to_quote,
    )
    thread = mail.envelope.thread
    return open_appeal(mail.store, mail.post, dossier, message, thread, mail.to_pass_on)


def appellant(mail: Incoming) -> tuple[Dossier, str] | None:
    """The contest and the station for which this sender could appeal now."""
    dossiers = (
        mail.ledger.dossier(c) for c in mail.contests if in_window(mail, mail.dossiers[c.id])
    )
    stations = ((dossier, _station_of(mail, dossier)) for dossier in dossiers)
    found = [(dossier, station) for dossier, station in stations if station]
    found.sort(key=lambda item: any(a.station == item[1] for a in item[0].open_appeals))
    return found[0] if found else None


def in_window(mail: Incoming, dossier: Dossier) -> bool:
    return mail.ledger.schedule(dossier, mail.post.clock()).takes_appeals(mail.stored.arrived)


def _station_of(mail: Incoming, dossier: Dossier) -> str:
    roster = dossier.roster
    own = [station for station, _ in roster.entries if mail.origin.speaks_for(station, roster)]
    words = re.findall(r"[\w/]+", f"{mail.envelope.subject} {mail.own_words[:2000]}")
    named = [calls.station(calls.spell(word)) for word in words]
    return next((station for station in named if station in own), own[0] if own else "")
