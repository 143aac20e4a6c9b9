"""Words again those letters with results that became untrue, or too old, before they left."""

from collections import defaultdict
from datetime import datetime

from robot.calendar.results import Mailing
from robot.calendar.stages import work_out
from robot.ledger.dossier import PUBLIC, Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.store import facts, letters
from robot.store.db import Store
from robot.store.facts import Sheet
from robot.store.letters import Letter


def has_letters_to_reword(store: Store, dossier: Dossier, now: datetime) -> bool:
    """Official ones wait for their correction."""
    official = dossier.published("official")
    is_due = dossier.edition.is_live and not (official and dossier.is_outdated(official))
    return is_due and bool(letters.stale(store, dossier.contest.id, now, 1))


def reword_letters(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    store, latest = ledger.store, dossier.published(*PUBLIC)
    stale = letters.stale(store, dossier.contest.id, post.clock())
    if latest:
        fresh: dict[str, list[Sheet]] | None = None
        rows, standings = facts.rows(store, latest.id), facts.standings(store, latest.id)
        if not dossier.is_as_published(latest):
            rows, standings, sheets, _ = work_out(ledger, dossier, latest.stage)
            fresh = defaultdict(list)
            for sheet in sheets:
                fresh[sheet.station].append(sheet)
        mailing = Mailing(ledger, post, dossier, latest, rows, standings, dossier.letter_basis)
        for letter in stale:
            if letter.publication in (None, latest.id, *(p.id for p in mailing.corrected)):
                station = letters.station_of(store, letter)
                own = (
                    facts.sheets_of(store, latest.id, station) if fresh is None else fresh[station]
                )
                _reword(store, mailing, letter, list(map(mailing.absentees.addressed, own)))
    left = {letter.id for letter in letters.stale(store, dossier.contest.id, post.clock())}
    for letter in stale:
        if letter.id in left:  # its log is out, its address has changed, or newer results follow
            letters.drop(store, letter)


def _reword(store: Store, mailing: Mailing, letter: Letter, sheets: list[Sheet]) -> None:
    if not sheets:
        return
    if letter.publication is None:  # a copy, which goes where the committee has sent it
        mailing.send(sheets, [], letter.recipient, letter.key)
        return
    heard = mailing.last_heard(sheets[0].station)
    if heard and heard.id > letter.publication:
        return
    before = facts.sheets_of(store, heard.id, sheets[0].station) if heard else []
    for recipient in dict.fromkeys(sheet.recipient for sheet in sheets):
        mailing.send([sheet for sheet in sheets if sheet.recipient == recipient], before, recipient)
