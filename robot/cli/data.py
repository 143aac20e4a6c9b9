"""`logrobot backup`, `restore`, `export` and `erase`."""

import sys
from argparse import Namespace

from robot.basics.errors import RobotError
from robot.cli.committee import print_rehearsal
from robot.cli.parser import users_settings
from robot.club import Club
from robot.committee.restored import hold_after_restore
from robot.housekeeping.erasing import ContestErasure, ErasureOutcome, PersonErasure
from robot.housekeeping.export import export_all
from robot.ledger.ledger import Ledger
from robot.machine.clock import system_clock
from robot.settings import load_settings
from robot.setup.contest_files.restoring import put_back
from robot.store import upkeep
from robot.store.db import Store
from robot.text.translation import screen
from robot.without_mail import club as without_mail


def backup(args: Namespace) -> int:
    upkeep.backup(Club(args.config).store, args.file)
    screen.say(f"Wrote {args.file}. It holds personal data: keep it private.")
    return 0


def restore(args: Namespace) -> int:
    if args.config == users_settings() and not args.config.exists():
        return _restore_before_the_first_run(args)
    aside = upkeep.restore(args.file, load_settings(args.config).data, system_clock())
    screen.say(f"Restored {args.file}. Mail that came after it will be read again.")
    for path in put_back(Club(args.config, read_files=False)):
        screen.say(f"Put back {path}, as it was saved at the desk.")
    club = Club(args.config)
    for id in hold_after_restore(club.ledger, club.clock(), aside):
        screen.say(f"The results of {id} are held. Run the robot, compare its status")
        screen.say("with what was decided and sent since the backup, and then release them.")
    if aside:
        screen.say(f"The database that was there is kept as {aside}.")
    return 0


def _restore_before_the_first_run(args: Namespace) -> int:
    """Restores a backup on a new computer, which has no settings yet.

    So the robot knows what was sent before it sends anything.
    """
    data, now = args.config.parent / "data", system_clock()
    aside = upkeep.restore(args.file, data, now)
    hold_after_restore(Ledger(Store(data), preview_hours=0), now, aside)
    screen.say(f"Restored {args.file} into {data}, where there are no settings yet.")
    screen.say("Next, give the mailbox and the members again with: logrobot start")
    return 0


def export(args: Namespace) -> int:
    count = export_all(Club(args.config).ledger, args.folder)
    screen.say(f"Wrote {count} logs to {args.folder}.")
    return 0


def erase(args: Namespace) -> int:
    club = Club(args.config)
    if args.call or args.address:
        _erase_person(club, args)
    elif args.contest:
        _erase_contest(club, args)
    else:
        raise RobotError("Name a contest, or one person with --call or --address.")
    screen.say("Backups that you made, copies of the site and the mailbox still have the data.")
    for copy in club.settings.data.glob("before-restore-*"):
        screen.say(f"So does {copy}, from a restore. Delete it if you no longer need it.")
    if without_mail.has_contests(club.settings.data / without_mail.FOLDER):
        screen.say("Logs that were dropped in at the desk without mail are kept apart, and stay.")
    return 0


def _erase_contest(club: Club, args: Namespace) -> None:
    erasure = ContestErasure(club, club.ledger.edition(args.contest))
    if not args.yes:
        _print_foreseen(club, args.language, erasure.rehearse())
        raise RobotError(
            f"This erases the logs, mail, letters, reports and diplomas of {erasure.named} for "
            "good, and keeps its tables of results. To go ahead, add --yes."
        )
    erasure.carry_out()
    screen.say(f"Erased {erasure.named}.", end=" ")


def _erase_person(club: Club, args: Namespace) -> None:
    ledger = club.ledger
    editions = [ledger.edition(args.contest)] if args.contest else ledger.all_editions()
    erasure = PersonErasure(club, editions, args.call, args.address)
    if not args.yes:
        _print_foreseen(club, args.language, erasure.rehearse())
        raise RobotError(
            f"This erases the name, addresses, mail, letters and diploma of {erasure.named} for "
            "good, and no more letters can go there. The call, the QSOs and the score stay; to "
            "take those out of the results, first use: logrobot committee withdraw. To go ahead, "
            "add --yes."
        )
    erasure.carry_out()
    screen.say(f"Erased the personal data of {erasure.named}.", end=" ")


def _print_foreseen(club: Club, language: str, foreseen: ErasureOutcome) -> None:
    for contest, rehearsal in foreseen.rehearsals:
        print_rehearsal(club, language, contest, rehearsal)
    for sender in foreseen.staying:
        screen.say(
            f"The address {sender} also sent a log under another call, and so stays.",
            file=sys.stderr,
        )
        screen.say("To erase that too, name it with --address.", file=sys.stderr)
