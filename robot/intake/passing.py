"""Keeps what a person wrote for the committee: for its digest, or at once if it cannot wait."""

import re

from robot.intake.acknowledge import acknowledge, answered_too_late
from robot.intake.appeals import is_an_appeal, matter_of
from robot.intake.asking import QUESTION
from robot.intake.incoming import Incoming
from robot.intake.meaning import is_only_thanks
from robot.intake.message import idle_words, message_of, substance
from robot.ledger.dossier import Dossier
from robot.prose.vocabulary import phrases
from robot.rules.contest import Contest
from robot.store import letters, messages
from robot.store.messages import Kind, Message
from robot.terms import calls

# What an answer to one of our questions is made of. Any other word beside it is a remark.
WORDS_OF_AN_ANSWER = phrases("answer.yes", "answer.no", "answer.replace", "answer.both")
WORDS_OF_AN_ANSWER |= phrases("answer.polite", "answer.about_it", "answer.assent")
# Beside a log, other files are mostly its logger's summary, or a picture in a signature.
_FOR_A_PERSON = re.compile(r"(?i)\.(docx?|odt|rtf|pdf|mp[34]|m4a|wav|ogg)$")
_LEAVE_IT_OPEN = ("needs-answer", "held", "rejected", QUESTION)  # kinds of letters
_AT_ONCE_A_DAY = 3  # messages of one address; further ones wait for the digest


def has_a_remark(mail: Incoming, contest: Contest, harmless: str = "") -> bool:
    """Whether there is more than courtesy beside a log, or beside an answer to our question."""
    if mail.envelope.automatic or mail.is_silent(contest) or mail.stored.state != "new":
        return False
    has_files = any(not mail.finds.logs or _FOR_A_PERSON.search(x) for x in mail.other_files)
    is_asking = mail.subject_for(contest).is_a_question and not mail.is_reply
    return bool(substance(mail, contest, harmless)) or has_files or is_asking


def keep_the_remark(mail: Incoming, contest: Contest, call: str, harmless: str = "") -> None:
    """Keeps the words beside a log or an answer, if any. The mail needs no further letter."""
    if has_a_remark(mail, contest, harmless):
        _keep(mail, mail.ledger.dossier(contest, calls.station(call)), call, "remark")


def keep_the_answers(answers: list[Incoming], contest: Contest, harmless: str) -> None:
    """Keeps what a sender wrote beside the yes to our question about a mail, and before it."""
    for answer in answers:
        if substance(answer, contest, harmless) or answer.other_files:
            messages.keep(answer.store, message_of(answer, contest, "", "remark"))


def take_the_message(mail: Incoming, contest: Contest, call: str = "") -> Kind:
    """Keeps and answers a mail that is nothing else. `call` is that of a subject for a log."""
    dossier = mail.ledger.dossier(contest)
    call = call or _call_of(mail, dossier)
    if needs_no_answer(mail, contest):
        messages.keep(mail.store, message_of(mail, contest, calls.station(call), "thanks"))
        return "thanks"
    message = _keep(mail, dossier, call, "letter")
    acknowledge(mail, dossier, message)
    return message.kind


def needs_no_answer(mail: Incoming, contest: Contest) -> bool:
    """Whether the mail only thanks. Somebody whose log is not in is answered all the same."""
    letter = mail.replied_to
    is_unsettled = letter is not None and letter.kind in _LEAVE_IT_OPEN
    idle = idle_words(mail, contest)
    return not (is_unsettled or mail.other_files) and is_only_thanks(mail.written, idle)


def _call_of(mail: Incoming, dossier: Dossier) -> str:
    """The call that a message is filed under, which is mostly that of the sender's log.

    Who has sent none may appeal for a station from another address.
    """
    stake, letter = matter_of(mail).stake, mail.replied_to
    own = [log for log in mail.earlier_logs if log.contest == dossier.contest.id and log.call]
    answered = [log.call for log in own if letter and log.id == letter.version]
    entered = {station for station, _ in dossier.roster.entries}
    claimed = [station for station in mail.named_calls if station in entered and is_an_appeal(mail)]
    of_the_stake = [stake.station] if stake else []
    return [*answered, *of_the_stake, *(log.call for log in reversed(own)), *claimed, ""][0]


def _keep(mail: Incoming, dossier: Dossier, call: str, kind: Kind) -> Message:
    """Stores the message, and passes it on at once if it is urgent.

    All that an entrant writes in the time for appeals may be one, and the committee decides.
    """
    matter, unsettled = matter_of(mail), answered_too_late(mail, dossier)
    stake = None if unsettled else matter.stake
    contest, call = (stake.dossier.contest, stake.station) if stake else (dossier.contest, call)
    may_appeal = stake is not None and stake.may_appeal
    message = message_of(
        mail, contest, calls.station(call), "possible appeal" if may_appeal else kind
    )
    schedule = mail.ledger.schedule(stake.dossier if stake else dossier, mail.post.clock())
    adds_to_an_appeal = stake is not None and stake.has_open_appeal
    needs_a_ruling = unsettled or is_an_appeal(mail) or adds_to_an_appeal
    is_urgent = needs_a_ruling or (may_appeal and schedule.results_are_near())
    message.passed_on = bool(is_urgent) and _may_go_at_once(mail)
    messages.keep(mail.store, message)
    if message.passed_on:
        about: dict[str, object] = {
            "unsettled": unsettled,
            "is_a_guess": stake is not None and not matter.is_plain,
            "adds_to_an_appeal": adds_to_an_appeal,
            "is_own": mail.origin.speaks_for(message.station, dossier.roster),
        }
        _pass_on_at_once(mail, contest, message, about)
    return message


def _may_go_at_once(mail: Incoming) -> bool:
    today = letters.under_key(mail.store, _key_of_the_day(mail))
    return len(today) < _AT_ONCE_A_DAY * len(mail.post.committee)


def _key_of_the_day(mail: Incoming) -> str:
    return f"forward:{mail.sender}:{mail.stored.arrived.date()}:"


def _pass_on_at_once(
    mail: Incoming, contest: Contest, message: Message, about: dict[str, object]
) -> None:
    original, left_out = mail.to_pass_on
    may_appeal = message.kind == "possible appeal"
    context = about | {
        "call": message.station,
        "envelope": mail.envelope,
        "text": message.text,
        "left_out": left_out,
        "possible": may_appeal,
        "may_appeal": may_appeal,
        "with_log": bool(mail.finds.logs),
    }
    key = f"{_key_of_the_day(mail)}{mail.stored.id}"
    mail.post.tell_committee("forward", key, contest, context, attachments=original)
