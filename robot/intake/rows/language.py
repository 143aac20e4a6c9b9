"""The step and the rule for a sender who asks for letters in another language."""

from typing import NamedTuple

from robot.intake.incoming import Incoming
from robot.intake.message import substance
from robot.intake.rows.outcome import Outcome
from robot.publish.receipts import Prompt, say_again
from robot.rules.contest import Contest
from robot.rules.schema import Language
from robot.store import messages
from robot.store.facts import Version


class _Wish(NamedTuple):
    language: Language
    contest: Contest
    earlier_logs: list[Version]  # the sender's, in the likeliest contest


def note_the_wish(mail: Incoming) -> None:
    """Notes the language, if the sender has sent a log before or sends one with this mail."""
    if (wish := _wish_in(mail)) and (wish.earlier_logs or mail.finds.logs):
        messages.set_language(mail.store, wish.contest.id, mail.sender, wish.language)


def only_the_wish(mail: Incoming) -> Outcome | None:
    wish = _wish_in(mail)
    if not (wish and wish.earlier_logs) or mail.finds.logs or substance(mail, wish.contest):
        return None
    last = wish.earlier_logs[-1]
    dossier = mail.ledger.dossier(wish.contest, last.station)
    say_again(mail.ledger, mail.post, dossier, Prompt(last, mail.sender, mail.envelope.thread))
    return Outcome(f"asks for letters in {wish.language}", wish.contest.id)


def _wish_in(mail: Incoming) -> _Wish | None:
    asked = mail.language_asked
    likeliest = next((c for c in mail.contests if not mail.is_silent(c)), None)
    if not (asked and likeliest) or mail.envelope.automatic or mail.envelope.forged:
        return None
    own = [version for version in mail.earlier_logs if version.contest == likeliest.id]
    contest = next((found.contest for found in mail.finds.logs if found.contest), likeliest)
    return _Wish(asked, contest, own)
