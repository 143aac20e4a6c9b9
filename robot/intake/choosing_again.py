"""Chooses a file's contests again, when the robot learns what it should have known before.

Within one contest the roster plays the logs in the order of their arrival. But the contest that a
logbook is meant for goes by the sender's earlier logs in all of them, and by the contests that the
robot knows. So a mail is read again when an earlier one is found, or another contest's file comes.
"""

from robot.intake.incoming import Incoming
from robot.ledger.dossier import CHECKED
from robot.review.find import Found
from robot.store import facts, mails
from robot.store.facts import Version


def have_later_mail_read_again(mail: Incoming) -> None:
    """Marks the sender's later mails for another reading, if several contests are concerned."""
    logs = [v for v in facts.versions_from(mail.store, mail.sender) if v.has_log]
    own = {version.contest for version in logs if version.mail == mail.stored.id}
    for later in logs:
        is_later = later.arrived > mail.stored.arrived and not (later.inherited or later.erased)
        if later.mail and is_later and own and len({*own, later.contest, *later.also}) > 1:
            mails.look_again(mail.store, later.mail)


def choose_again(mail: Incoming, stored: list[Version], logs: list[Found]) -> None:
    """Updates which of the mail's stored logs are in doubt about their contest.

    A log that was asked about may now be plainly meant, and one that was in may be in doubt.
    """
    chosen = {(f.contest.id, f.file.name, f.part): f.unsure for f in logs if f.contest}
    files = {(file, part) for _, file, part in chosen}
    for version in stored:
        if (version.file, version.part) not in files:
            continue
        # One that would now be passed over has been answered, so its sender gets the last word.
        unsure = chosen.get((version.contest, version.file, version.part), "several")
        if bool(unsure) != bool(version.unsure) and _may_change(mail, version):
            mail.store.update("versions", version.id, unsure=unsure)
            have_later_mail_read_again(mail)


def _may_change(mail: Incoming, version: Version) -> bool:
    """Whether the doubt about this log may still be raised or lifted.

    A log that is in gives way only to an earlier log of its station, so the entry stays.
    """
    if version.inherited or version.contest not in mail.dossiers:
        return False
    contest = mail.dossiers[version.contest].contest
    dossier = mail.ledger.dossier(contest, version.station)
    if dossier.published(*CHECKED) or dossier.roster.state(version) == "declined":
        return False
    return bool(version.unsure) or mail.weigh(contest, version.call).has_entry
