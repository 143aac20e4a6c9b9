"""Checks that a mailed `release` is about what waits now.

A release accepts a change if one waits, and otherwise sends results. A reply to an older letter may
have meant the other of the two.
"""

from datetime import datetime

from robot.intake.incoming import Incoming
from robot.ledger import difference
from robot.ledger.dossier import Dossier
from robot.publish.truth import truth_of
from robot.store import letters


def answers_another_matter(mail: Incoming) -> bool:
    """Whether the letter that the mail replies to is about something else than what waits now."""
    if not mail.replied_to:
        return False
    store, answered = mail.store, letters.original(mail.store, mail.replied_to)
    dossier = Dossier.load(store, mail.ledger.edition(mail.stored.contest), "")
    proposed = dossier.edition.proposed
    if proposed or difference.waiting(store, dossier):
        newer = "kind = 'changes' AND contest = ? AND recipient = ? AND id > ?"
        is_overtaken = letters.where(store, newer, dossier.contest.id, mail.sender, answered.id)
        is_unshown = proposed is not None and not proposed.shown
        return bool(is_overtaken) or is_unshown or answered.kind not in ("changes", "waiting")
    if answered.kind == "preview":
        return truth_of(mail.ledger, answered, mail.stored.arrived) != "true"
    if answered.kind in ("command", "waiting"):  # these list what waits
        return _has_settled_a_change(dossier, answered.created)
    return answered.key.startswith(("rules:", "difference:"))


def _has_settled_a_change(dossier: Dossier, since: datetime) -> bool:
    """Whether a change has been settled since then, by another edit of the file or by a release."""
    edited = [version.at for version in dossier.edition.history[1:]]
    accepted = [d.at for d in dossier.decisions if {"rules", "accepts"} & d.args.keys()]
    return any(at > since for at in (*edited, *accepted))
