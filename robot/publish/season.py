"""The season's results for a station that has no entry in the last round."""

from robot.ledger.absentees import LatestEntry
from robot.publish.diploma import diploma
from robot.publish.words import Words
from robot.rules.contest import Contest
from robot.scoring.model import Row
from robot.store import letters, messages
from robot.store.db import Store

FIRST_LETTER, CORRECTION = "season", "season-correction"
KINDS = (FIRST_LETTER, CORRECTION)
ALL_RESULTS = (*letters.RESULTS, *KINDS)


def language_of(store: Store, latest: LatestEntry) -> str:
    """The language of a station's letters in its latest round."""
    asked = messages.language_of(store, latest.contest.id, latest.entry.recipient)
    return asked or latest.contest.language_for(latest.entry.version.station)


def season_diploma(
    store: Store, words: Words, contest: Contest, row: Row, latest: LatestEntry | None
) -> bytes | None:
    """The season's diploma of a station with no entry in the last round, if it has won one.

    It is made anew each time, since a stored one would outlive the erasing of its owner.
    """
    if not row.diploma or not latest:
        return None
    return diploma(words, contest, row, latest.entry.name, language_of(store, latest))
