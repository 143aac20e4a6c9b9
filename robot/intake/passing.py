"""Whatever an entrant writes beyond a greeting reaches the committee."""

from robot.intake.appeals import in_window, matter_of, stance_of
from robot.intake.incoming import Incoming
from robot.intake.meaning import asks_for_something
from robot.ledger.dossier import CHECKED, Dossier
from robot.publish.receipts import may_answer
from robot.rules.contest import Contest
from robot.store import letters, messages
from robot.store.facts import Version
from robot.store.messages import Message
from robot.terms import calls

_PASSED_ON_A_DAY = 10
_LETTERS_THAT_ASK = ("needs-answer", "held", "consent", "reminder")


def pass_on_remark(mail: Incoming, contest: Contest, call: str, harmless: str = "") -> None:
    """For words beside a log, or beside an answer to our question. The mail has had its answer."""
    if mail.envelope.automatic or mail.is_silent(contest) or mail.stored.state != "new":
        return
    if not (words := mail.substance(contest, harmless)):
        return
    summary_has_gone = mail.stored.arrived >= mail.dossiers[contest.id].timetable.closes
    if summary_has_gone or asks_for_something(words):
        _tell_committee(mail, contest, call)
    else:
        messages.keep(mail.store, _message(mail, contest, call, words))


def pass_on(mail: Incoming, contest: Contest, call: str, had_no_log: bool = False) -> None:
    """`had_no_log` says that it came under the subject that is meant for a log."""
    if _tell_committee(mail, contest, call):
        _acknowledge(mail, contest, call, had_no_log)


def _message(mail: Incoming, contest: Contest, call: str, text: str) -> Message:
    return Message(
        contest=contest.id,
        mail=mail.stored.id,
        kind="remark",
        station=calls.station(call),
        sender=mail.sender,
        arrived=mail.stored.arrived,
        text=text,
    )


def _tell_committee(mail: Incoming, contest: Contest, call: str) -> bool:
    post, key = mail.post, f"forward:{mail.sender}:{mail.stored.arrived.date()}:"
    today = letters.where(mail.store, "key > ? AND key < ?", key, f"{key}~")
    if len(today) >= _PASSED_ON_A_DAY * len(post.committee):
        post.alert("capped", mail.sender, address=mail.sender)
        return False
    matter = matter_of(mail)
    unsettled = _answered_too_late(mail, mail.ledger.dossier(contest, calls.station(call)))
    stake = None if unsettled else matter.stake
    may_appeal = stake is not None and stake.may_appeal
    if stake:
        contest, call = stake.dossier.contest, stake.station
    message = _message(mail, contest, call, mail.prose)
    possible = may_appeal and stance_of(mail) != "none"
    message.kind = "possible appeal" if possible else "letter"
    message.passed_on = True
    messages.keep(mail.store, message)
    original, left_out = mail.to_pass_on
    context = {"call": call, "envelope": mail.envelope, "text": message.text, "left_out": left_out}
    context |= {"possible": possible, "may_appeal": may_appeal, "with_log": bool(mail.finds.logs)}
    context["is_a_guess"] = stake is not None and not matter.is_plain
    context["unsettled"] = unsettled
    post.tell_committee("forward", f"{key}{mail.stored.id}", contest, context, attachments=original)
    return True


def _answered_too_late(mail: Incoming, dossier: Dossier) -> list[Version]:
    """The logs that an answer to our question would have settled before checked results."""
    letter, roster = mail.replied_to, dossier.roster
    is_an_answer = letter and letter.kind in _LETTERS_THAT_ASK
    if not (is_an_answer and dossier.published(*CHECKED)):
        return []
    return [v for v in roster.waiting() if roster.state(v) in ("asking", "held")]


def _acknowledge(mail: Incoming, contest: Contest, call: str, had_no_log: bool) -> None:
    """A thank-you needs no answer, but nobody may be left believing that a matter is settled."""
    ledger, post = mail.ledger, mail.post
    dossier = ledger.dossier(contest, calls.station(call))
    unsettled = set(map(dossier.roster.state, dossier.roster.waiting()))
    stance, entries = stance_of(mail), dossier.roster.entries.values()
    doubts = map(dossier.roster.question, dossier.roster.waiting())
    about = {
        "held": "held" in unsettled,
        "doubt": next((doubt for doubt in doubts if doubt not in ("", "withdraw")), ""),
        "question": "asking" in unsettled or any(s.status == "needs_answer" for s in entries),
        "lacks": next((entry.lacks for entry in entries if entry.lacks), {}),
        "appeal": stance == "appeal" or (stance == "possible" and in_window(mail, dossier)),
        "had_no_log": had_no_log,
        "too_late": bool(_answered_too_late(mail, dossier)),
    }
    if dossier.published(*CHECKED):
        about["held"] = about["question"] = about["doubt"] = about["lacks"] = False
    if any(about.values()) and may_answer(mail.store, post, mail.sender):
        has_entry = any(mail.origin.speaks_for(s.version.station, dossier.roster) for s in entries)
        language, thread = post.language_for(contest, call, mail.sender), mail.envelope.thread
        key, context = f"passed-on:{mail.stored.id}", {**about, "has_entry": has_entry}
        post.send("passed-on", key, mail.sender, contest, language, context, thread=thread)
