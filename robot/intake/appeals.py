"""Recognising an appeal, numbering it and passing it on."""

import re

from robot.formats import calls
from robot.intake.incoming import Incoming
from robot.ledger.dossier import Dossier
from robot.publish.reports import WordedReport
from robot.store import facts
from robot.store.facts import Appeal
from robot.text import fold

_APPEAL = re.compile(r"\b(ZALB[AEUIO]M?|PRIGOVOR(A|U|OM)?|APPEAL(S|ING)?)\b")
_NO_APPEAL = re.compile(rf"\b(NO|NOT|WITHOUT|NEMAM|NEMAMO|NEMA|BEZ|NE ULAZEM) {_APPEAL.pattern}")


def says_appeal(mail: Incoming) -> bool:
    # A reply's subject was written earlier, perhaps by the robot.
    subject = mail.envelope.subject
    if mail.is_reply and any(
        ours.subject.removeprefix("Re: ") in subject
        for ours, _ in mail.earlier_letters
        if _APPEAL.search(fold(ours.subject))
    ):
        subject = ""
    return _APPEAL.search(_NO_APPEAL.sub("", fold(f"{subject} {mail.own_words}"))) is not None


def take_appeal(mail: Incoming) -> Appeal | None:
    """Numbers, acknowledges and passes on an appeal, if the sender has a window open."""
    ledger, post = mail.ledger, mail.post
    for contest in mail.contests:
        dossier = ledger.dossier(contest)
        if not in_window(mail, dossier):
            continue
        station = _station_of(mail, dossier)
        if not station or any(appeal.station == station for appeal in dossier.open_appeals):
            continue
        appeal = Appeal(
            contest=contest.id,
            number=len(dossier.appeals) + 1,
            station=station,
            sender=mail.sender,
            arrived=mail.stored.arrived,
            text=mail.own_words_to_quote,
        )
        key = f"appeal:{ledger.store.insert('appeals', appeal)}:{mail.stored.id}"
        context: dict[str, object] = {"appeal": appeal}
        language = contest.language_for(station)
        post.send(
            "appeal", key, mail.sender, contest, language, context, thread=mail.envelope.thread
        )
        opened = dossier.published(dossier.timetable.appeals_after)
        reports = [
            WordedReport(post.words, contest, sheet.report).file(post.committee_language(contest))
            for sheet in (facts.sheets_of(ledger.store, opened.id, station) if opened else [])
        ]
        post.tell_committee(
            "appeal",
            f"{key}:committee",
            contest,
            {**context, "left_out": mail.to_pass_on[1]},
            attachments=[*reports, *mail.to_pass_on[0]],
        )
        return appeal
    return None


def in_window(mail: Incoming, dossier: Dossier) -> bool:
    table, arrived = dossier.timetable, mail.stored.arrived
    if not table.appeals_after:
        return False
    if not (opened := dossier.published(table.appeals_after)):
        # A restored backup has forgotten the results that this appeal was about.
        return table.closes <= arrived < (mail.store.get_time("restored") or table.closes)
    if dossier.contest.rules.calendar.appeal_days == "until official":
        official = dossier.published("official")
        return opened.at <= arrived and not (official and official.at <= arrived)
    return (
        opened.at
        <= arrived
        < (mail.ledger.schedule(dossier, mail.post.clock()).appeals_end() or arrived)
    )


def _station_of(mail: Incoming, dossier: Dossier) -> str:
    roster = dossier.roster
    own = [station for station, _ in roster.entries if mail.origin.speaks_for(station, roster)]
    words = re.findall(r"[\w/]+", f"{mail.envelope.subject} {mail.own_words[:2000]}")
    named = [calls.station(calls.spell(word)) for word in words]
    return next((station for station in named if station in own), own[0] if own else "")
