"""Passes on to the committee what an entrant wrote for a person to read."""

from robot.formats import calls
from robot.intake.appeals import in_window, says_appeal
from robot.intake.incoming import Incoming
from robot.ledger.dossier import CHECKED
from robot.publish.receipts import may_answer
from robot.rules.contest import Contest
from robot.store import letters

_PASSED_ON_A_DAY = 10


def pass_on(mail: Incoming, contest: Contest, call: str) -> None:
    post, key = mail.post, f"forward:{mail.sender}:{mail.stored.arrived.date()}:"
    today = letters.where(mail.store, "key > ? AND key < ?", key, f"{key}~")
    if len(today) >= _PASSED_ON_A_DAY * len(post.committee):
        post.alert("capped", mail.sender, address=mail.sender)
        return
    original, left_out = mail.to_pass_on
    context = {"call": call, "envelope": mail.envelope, "text": mail.own_words_to_quote}
    context["left_out"] = left_out
    post.tell_committee("forward", f"{key}{mail.stored.id}", contest, context, attachments=original)
    _acknowledge(mail, contest, call)


def _acknowledge(mail: Incoming, contest: Contest, call: str) -> None:
    """A thank-you needs no answer, but nobody may be left believing that a matter is settled."""
    ledger, post = mail.ledger, mail.post
    dossier = ledger.dossier(contest, calls.station(call))
    unsettled = set(map(dossier.roster.state, dossier.roster.waiting()))
    about = {
        "held": "held" in unsettled,
        "question": "asking" in unsettled
        or any(s.status == "needs_answer" for s in dossier.roster.entries.values()),
        "appeal": says_appeal(mail)
        or (in_window(mail, dossier) and all(a.sender != mail.sender for a in dossier.appeals)),
    }
    if dossier.published(*CHECKED):
        about["held"] = about["question"] = False
    if any(about.values()) and may_answer(mail.store, post, mail.sender):
        language, thread = contest.language_for(call), mail.envelope.thread
        key = f"passed-on:{mail.stored.id}"
        post.send("passed-on", key, mail.sender, contest, language, about, thread=thread)
