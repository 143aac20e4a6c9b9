"""Recognises an appeal, and finds out whose it is and in which contest."""

import re
from typing import NamedTuple

from msgspec import structs

from robot.committee.threads import unanswered
from robot.committee.verbs.appeals import open_appeal
from robot.intake.incoming import Incoming
from robot.intake.meaning import is_a_plain_appeal
from robot.intake.message import message_of
from robot.intake.which_contest import is_history, pointed_at
from robot.ledger.dossier import Dossier
from robot.rules.contest import Contest
from robot.store import messages
from robot.store.facts import Appeal
from robot.terms import calls


class Stake(NamedTuple):
    """The sender's entry in a contest that takes appeals, or has yet to rule on one of theirs."""

    dossier: Dossier
    station: str
    is_in_time: bool

    @property
    def has_open_appeal(self) -> bool:
        return any(appeal.station == self.station for appeal in self.dossier.open_appeals)

    @property
    def may_appeal(self) -> bool:
        return self.is_in_time and not self.has_open_appeal


class Matter(NamedTuple):
    """The contest and the entry that a mail is about."""

    contest: Contest | None  # None if nothing shows it
    stake: Stake | None  # in that contest
    is_plain: bool  # otherwise it may as well be about another contest


def is_an_appeal(mail: Incoming) -> bool:
    """Whether the sender's own words are a plain appeal.

    A reply's subject does not count, since it may be that of an appeal that is settled.
    """
    return is_a_plain_appeal(mail.prose, mail.own_subject)


def take_appeal(mail: Incoming) -> Appeal | None:
    """Opens the appeal, if its contest is plain and the sender may appeal there."""
    _, stake, is_plain = matter_of(mail)
    if not (stake and stake.may_appeal and is_plain):
        return None
    store, dossier = mail.store, stake.dossier
    message = message_of(mail, dossier.contest, stake.station, "appeal")
    message.text, message.passed_on = mail.own_words_to_quote, True
    # Who was told to reply with the word APPEAL has given his reasons before.
    reasons = [
        earlier
        for earlier in unanswered(store, dossier)
        if (earlier.kind, earlier.sender) == ("possible appeal", mail.sender)
        if earlier.station == stake.station
    ]
    messages.keep(store, message)
    for earlier in reasons:
        messages.put_aside(store, earlier.contest, earlier.mail)
    whole = structs.replace(message, text="\n\n".join(m.text for m in (*reasons, message)))
    return open_appeal(store, mail.post, dossier, whole, mail.envelope.thread, mail.to_pass_on)


def appellant(mail: Incoming) -> Stake | None:
    """The entry that the mail is about, if it came within the time for appeals."""
    stake = matter_of(mail).stake
    return stake if stake and stake.is_in_time else None


def matter_of(mail: Incoming) -> Matter:
    """Finds the contest and the entry that the mail is about.

    In doubt it is a contest in which the committee can still make the mail an appeal.
    """
    stakes, ids = _stakes(mail), pointed_at(mail)
    pointed = [c for c in mail.contests if c.id in ids and not is_history(mail, c.id)]
    meant = [stake for stake in stakes if not ids or stake.dossier.contest.id in ids]
    if pointed and not meant:
        return Matter(pointed[0], None, len(pointed) == 1)
    is_of_a_past_year = not meant
    meant = _with_the_call_named(mail, meant or stakes)
    if not meant:
        return Matter(None, None, False)
    if is_an_appeal(mail):
        stake = max(meant, key=lambda stake: stake.may_appeal)
    else:  # it more likely adds to an appeal
        stake = max(meant, key=lambda stake: stake.has_open_appeal)
    return Matter(stake.dossier.contest, stake, len(meant) == 1 and not is_of_a_past_year)


def _stakes(mail: Incoming) -> list[Stake]:
    stakes = []
    for contest in mail.contests:
        is_in_time = in_window(mail, mail.dossiers[contest.id])
        if is_in_time or mail.dossiers[contest.id].open_appeals:
            dossier = mail.ledger.dossier(contest)
            stakes.append(Stake(dossier, _station_of(mail, dossier), is_in_time))
    return [s for s in stakes if s.station and (s.is_in_time or s.has_open_appeal)]


def _with_the_call_named(mail: Incoming, stakes: list[Stake]) -> list[Stake]:
    """The entries whose call the subject names, or else all. A person may use several calls."""
    named = _stations_in(mail.envelope.subject)
    return [stake for stake in stakes if stake.station in named] or stakes


def in_window(mail: Incoming, dossier: Dossier) -> bool:
    """Whether the mail came within this contest's time for appeals."""
    return mail.ledger.schedule(dossier, mail.post.clock()).takes_appeals(mail.stored.arrived)


def _station_of(mail: Incoming, dossier: Dossier) -> str:
    """The station that the sender speaks for. Of several, it is the first that the mail names."""
    roster = dossier.roster
    own = [station for station, _ in roster.entries if mail.origin.speaks_for(station, roster)]
    named = _stations_in(f"{mail.envelope.subject} {mail.own_words[:2000]}")
    return next((station for station in named if station in own), own[0] if own else "")


def _stations_in(text: str) -> list[str]:
    return [calls.station(calls.spell(word)) for word in re.findall(r"[\w/]+", text)]
