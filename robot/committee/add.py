"""The command `add`: a log that came another way."""

import re
from datetime import datetime

from robot.committee.commands import Command
from robot.committee.decide import Refused, typed_address
from robot.formats.contents import Contents
from robot.ledger.dossier import Dossier
from robot.ledger.ledger import Ledger
from robot.ledger.versions import Origin, store_version
from robot.publish.post import Post
from robot.review.answer import review
from robot.review.find import find_logs
from robot.review.subject import read_subject
from robot.rules.categories import named_categories
from robot.store import facts
from robot.store.facts import Decision


def add_logs(
    ledger: Ledger,
    post: Post,
    dossier: Dossier,
    command: Command,
    who: str,
    attached: Contents,
    now: datetime,
) -> list[Decision]:
    """The logs are stored at once, as held: they count only through the decisions."""
    contest = dossier.contest
    addresses = [typed_address(word) for word in command.words if "@" in word]
    text = " ".join(word for word in command.words if "@" not in word)
    files = [file for file in attached.files if file.name and file.name.lower() in text.lower()]
    for file in files:
        text = re.sub(re.escape(file.name), "", text, flags=re.IGNORECASE)
    subject = read_subject(text, contest)
    if subject.words and not named_categories(contest, subject.words):
        raise Refused("unknown_category", known=list(contest.categories))
    logs, others = find_logs(Contents(files=files or attached.files), [contest])
    logs = [found for found in logs if found.log.call in subject.calls] or logs
    if addresses and len({found.log.call for found in logs}) > 1:
        raise Refused("whose_address")
    if not logs:
        raise Refused("no_log", problem=others[0] if others else None)
    decisions = []
    for found in logs:
        answer = review(found, subject, len(logs) == 1)
        if answer.reason in ("no_call", "no_qsos") or answer.entry is None:
            raise Refused("no_log", problem=answer.grouped()[0][0])
        standing = dossier.roster.entries.get((answer.entry.station, answer.entry.slot))
        sender = addresses[0] if addresses else standing.recipient if standing else ""
        same = (
            version
            for version in dossier.versions
            if (version.door, version.call, version.part) == ("committee", answer.call, found.part)
            and (version.category, version.sender) == (answer.category, sender)
            and facts.log_data(ledger.store, version.id) == found.file.data
        )
        origin = Origin("committee", sender, now)
        version = next(same, None) or store_version(ledger.store, origin, answer, "held", found)
        if not standing or standing.version.id != version.id:
            decisions.append(
                Decision(
                    contest=contest.id,
                    verb="add",
                    station=version.station,
                    args={"version": version.id},
                    who=who,
                    at=now,
                    reason=command.reason,
                )
            )
    return decisions
