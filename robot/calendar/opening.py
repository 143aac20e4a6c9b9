"""The letter that gives each member a contest's rules, its calendar, and their key."""

from robot.committee.status import contest_status
from robot.committee.verbs import VERBS
from robot.ledger.dossier import Dossier
from robot.ledger.keys import key_generation
from robot.ledger.ledger import Ledger
from robot.publish.post import Post
from robot.store import letters


def send_opening(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Once, and again for another date, a new member, or new keys."""
    store, contest = ledger.store, dossier.contest
    key = f"opening:{contest.id}:{contest.rules.date}:{key_generation(store)}"
    if dossier.finished or all(letters.exists(store, f"{key}:{to}") for to in post.committee):
        return
    context = {
        "times": dossier.timetable,
        "examples": [],
        "long_over": dossier.edition.is_silent,
        "address": post.address,
        "status": contest_status(ledger, dossier, post.clock()),
        "verbs": VERBS,
    }
    post.tell_committee("opening", key, contest, context)
