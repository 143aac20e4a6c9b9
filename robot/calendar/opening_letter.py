"""The letter that gives each member a contest's rules, its calendar, and their key."""

from robot.committee.status import contest_status
from robot.committee.verbs import VERBS
from robot.ledger.dossier import Dossier
from robot.ledger.keys import key_generation
from robot.ledger.ledger import Ledger
from robot.mail.compose import Attachment
from robot.publish.document import as_text
from robot.publish.post import Post
from robot.rules.contest import Contest
from robot.store import letters


def send_opening(ledger: Ledger, post: Post, dossier: Dossier) -> None:
    """Queues the opening letter: once, and again for another date, a new member or new keys."""
    store, contest = ledger.store, dossier.contest
    key = f"opening:{contest.id}:{contest.rules.date}:{key_generation(store)}"
    if dossier.finished or all(letters.exists(store, f"{key}:{to}") for to in post.committee):
        return
    context: dict[str, object] = {
        "times": dossier.timetable,
        "examples": [],
        "long_over": dossier.edition.is_silent,
        "address": post.address,
        "status": contest_status(ledger, dossier, post.clock()),
        "verbs": VERBS,
    }
    rules = [] if post.is_dry else [_rules_in_words(post, contest, context)]
    post.tell_committee("opening", key, contest, context, attachments=rules)


def _rules_in_words(post: Post, contest: Contest, context: dict[str, object]) -> Attachment:
    """The rules as a text file. Its byte-order mark makes old Notepad show Serbian letters."""
    language = post.committee_language(contest)
    said = post.words.document("rules.j2", language, contest=contest, **context)
    return f"{contest.id}.txt", as_text(said).encode("utf-8-sig")
