"""The club without mail. It has a folder and a database of its own, and knows no mail server."""

import shutil
from pathlib import Path

from robot.calendar.results import queue_letters
from robot.calendar.stages import publish
from robot.club import Club
from robot.ledger.dossier import Dossier
from robot.ledger.edition import Edition, OtherRound
from robot.ledger.new_rules import put_in_force
from robot.ledger.rejudge import judge_logs_again
from robot.machine.clock import Clock
from robot.machine.files import remove
from robot.settings import NO_MAIL_SERVER, Imap, Settings, Smtp
from robot.store import backups, upkeep

FOLDER = "old-logs"  # in the data folder of the club with mail
CONTESTS = "contests"
_NOBODY = "nobody@example.invalid"


def has_contests(folder: Path) -> bool:
    return any((folder / CONTESTS).glob("*.toml"))


def open_club(folder: Path, clock: Clock, like: Settings | None = None) -> Club:
    """Opens the club in `folder`, with the templates and country file of the settings `like`.

    No settings file is ever written for it, so no daemon can be started on it.
    """
    settings = Settings(
        address=_NOBODY,
        committee=[_NOBODY],
        contests=[CONTESTS],
        imap=Imap(host=NO_MAIL_SERVER, user=_NOBODY, password_env="NONE"),
        smtp=Smtp(host=NO_MAIL_SERVER),
        data_dir=str(folder / "data"),
        templates_dir=like.templates_dir if like else "",
        country_file=like.country_file if like else "",
    )
    club = Club(folder / "robot.toml", clock, settings=settings)
    settle(club)
    return club


def settle(club: Club) -> None:
    """Does a daemon's work after a change: puts new rules in force, and judges logs again."""
    with club.files_lock:
        for edition in club.ledger.editions:
            if edition.proposed:  # no letter can follow from it, so it need not wait
                with club.store.transaction():
                    put_in_force(club.ledger, edition.id, "", club.clock(), is_slight=False)
        if not club.ledger.is_up_to_date():
            judge_logs_again(club.ledger)


def declare_official(club: Club, dossier: Dossier) -> None:
    """Keeps the results as they are now, and makes the draw and the diplomas."""
    with club.files_lock:
        if not are_official(dossier := club.ledger.dossier(dossier.contest)):
            publish(club.ledger, club.post, dossier, "official")
        dossier = club.ledger.dossier(dossier.contest)
        for publication in dossier.publications:
            if not publication.queued:
                queue_letters(club.ledger, club.post, dossier, publication)


def are_official(dossier: Dossier) -> bool:
    """Whether the results have been declared, and nothing has changed since."""
    official = dossier.published("official")
    return official is not None and not dossier.is_outdated(official)


def undeclared_rounds(club: Club, dossier: Dossier) -> list[OtherRound]:
    """The earlier rounds of its season whose results are not declared as they now stand."""
    known = {other.contest.id: other for other in club.ledger.dossiers()}
    return [r for r in dossier.edition.rounds_before if not are_official(known[r.id])]


def delete(club: Club, edition: Edition) -> None:
    """Deletes an edition with its file, logs, decisions and results, so it can be begun afresh."""
    with club.files_lock:
        place = club.ledger.place_of(edition)
        upkeep.forget_contest(club.store, edition.id)
        backups.replace_all(club.store.connection, club.store.folder, club.clock())
        if edition.stored.listing == "listed":
            remove(place)
        shutil.rmtree(club.settings.site, ignore_errors=True)  # it is written anew when asked for
