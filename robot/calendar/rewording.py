"""Words again those letters with results that became untrue, or too old, before they left."""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime

from robot.calendar.results import Mailing
from robot.calendar.stages import work_out
from robot.ledger.dossier import PUBLIC, Dossier
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.store import facts, letters
from robot.store.db import Store
from robot.store.facts import Publication, Sheet
from robot.store.letters import Letter


def has_letters_to_reword(store: Store, dossier: Dossier, now: datetime) -> bool:
    """Whether stale letters wait. Those with outdated official results wait for the correction."""
    official = dossier.published("official")
    is_due = dossier.edition.is_live and not (official and dossier.is_outdated(official))
    return is_due and bool(letters.stale(store, dossier.contest.id, now, 1))


def reword_letters(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Words each stale letter again, and drops those that have nothing true left to say."""
    store = ledger.store
    stale = letters.stale(store, dossier.contest.id, post.clock())
    if latest := dossier.published(*PUBLIC):
        mailing, sheets_of = _results_today(ledger, post, dossier, latest)
        for letter in stale:
            if letter.publication in (None, latest.id, *(p.id for p in mailing.corrected)):
                sheets = sheets_of(letters.station_of(store, letter))
                _reword(mailing, letter, list(map(mailing.absentees.addressed, sheets)))
    left = {letter.id for letter in letters.stale(store, dossier.contest.id, post.clock())}
    for letter in stale:
        if letter.id in left:  # its log is out, its address has changed, or newer results follow
            letters.drop(store, letter)


def _results_today(
    ledger: Ledger, post: Post, dossier: Dossier, latest: Publication
) -> tuple[Mailing, Callable[[str], list[Sheet]]]:
    """A mailing of the latest results as they stand today, and a way to each station's sheets."""
    store = ledger.store
    if dossier.is_as_published(latest):
        rows, standings = facts.rows(store, latest.id), facts.standings(store, latest.id)
        mailing = Mailing(ledger, post, dossier, latest, rows, standings, dossier.letter_basis)
        return mailing, lambda station: facts.sheets_of(store, latest.id, station)
    rows, standings, sheets, _ = work_out(ledger, dossier, latest.stage)
    by_station: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        by_station[sheet.station].append(sheet)
    mailing = Mailing(ledger, post, dossier, latest, rows, standings, dossier.letter_basis)
    return mailing, lambda station: by_station[station]


def _reword(mailing: Mailing, letter: Letter, sheets: list[Sheet]) -> None:
    """Queues a stale letter anew from these sheets, unless the station has had newer results."""
    if not sheets:
        return
    if letter.publication is None:  # a copy, which goes where the committee has sent it
        mailing.send(sheets, [], letter.recipient, letter.key)
        return
    heard = mailing.last_heard(sheets[0].station)
    if heard and heard.id > letter.publication:
        return
    before = mailing.sheets_in(heard, sheets[0].station)
    for recipient in dict.fromkeys(sheet.recipient for sheet in sheets):
        mailing.send([sheet for sheet in sheets if sheet.recipient == recipient], before, recipient)
