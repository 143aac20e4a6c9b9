"""`logrobot backup`, `restore`, `export` and `erase`."""

import sys
from argparse import Namespace
from pathlib import Path

from robot.cli.committee import print_rehearsal
from robot.clock import system_clock
from robot.club import Club
from robot.committee.restored import hold_after_restore
from robot.errors import RobotError
from robot.files import write_whole
from robot.gate.rehearse import Sandbox
from robot.ledger import erasures
from robot.ledger.edition import Edition
from robot.ledger.erase_person import Eraser, belongs_to
from robot.ledger.ledger import Ledger
from robot.messages import screen
from robot.publish.csvfiles import as_csv
from robot.settings import load_settings
from robot.store import letters, log_files, upkeep
from robot.terms import calls
from robot.text import file_name
from robot.web.desk.saving import put_back

_OTHER_FORMATS = ("adi", "adif", "adx", "csv", "xlsx", "xls", "ods", "docx", "odt", "rtf")


def backup(args: Namespace) -> int:
    upkeep.backup(Club(args.config).store, args.file)
    screen.say(f"Wrote {args.file}. It holds personal data: keep it private.")
    return 0


def restore(args: Namespace) -> int:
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


def export(args: Namespace) -> int:
    club, count = Club(args.config), 0
    args.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for contest in club.ledger.contests:
        dossier, listed = club.ledger.dossier(contest), []
        used = {v.id: s for s in dossier.roster.entries.values() for v in s.files}
        for version in dossier.versions:
            if not (data := log_files.data_of(club.store, version.id)):
                continue
            entry = used.get(version.id)
            ending = "edi" if contest.rules.format == "edi" else "log"
            own = Path(version.file).suffix.lower()[1:]
            ending = own if own in _OTHER_FORMATS else ending
            name = (
                f"{file_name(f'{version.call}_{version.slot}'.rstrip('_'))}-{version.id}.{ending}"
            )
            path: Path = args.folder / contest.id / ("current" if entry else "other") / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            # An earlier export may have had this version on the other side.
            (path.parents[1] / ("other" if entry else "current") / name).unlink(missing_ok=True)
            category = entry.category if entry else version.category
            state = entry.status if entry else "not used"
            listed.append((name, version.call, category, state, version.arrived, version.sender))
        if listed:
            head = ("file", "call", "category", "status", "arrived", "address")
            (args.folder / contest.id / "index.csv").write_bytes(as_csv(head, listed))
        for rules in dossier.edition.history if not dossier.edition.is_lost else ():
            text = club.ledger.under(rules).text.encode()
            write_whole(args.folder / contest.id / "rules" / f"{rules.id}.toml", text)
        count += len(listed)
    screen.say(f"Wrote {count} logs to {args.folder}.")
    return 0


def erase(args: Namespace) -> int:
    club = Club(args.config)
    if args.call or args.address:
        _erase_person(club, args)
    elif args.contest:
        _erase_contest(club, club.ledger.edition(args.contest), args)
    else:
        raise RobotError("Name a contest, or one person with --call or --address.")
    club.website.refresh_front()
    screen.say("Backups, copies of the site and the mailbox still have the data.")
    for copy in club.settings.data.glob("before-restore-*"):
        screen.say(f"So does {copy}, from a restore. Delete it if you no longer need it.")
    return 0


def _erase_contest(club: Club, edition: Edition, args: Namespace) -> None:
    ledger, contest, now = club.ledger, edition.contest, club.clock()
    dossier = ledger.dossier(contest)
    unsent = letters.where(club.store, "state = 'waiting' AND contest = ? LIMIT 1", contest.id)
    official = dossier.published("official")
    done = official and official.queued and not unsent and not ledger.schedule(dossier, now).steps()
    if edition.is_live and not edition.is_silent and not done:
        raise RobotError(
            f"{contest.id} is not finished. Erase it after its last letters have gone."
        )
    others = [c.start for c in ledger.live_contests(now) if c.start > contest.start]
    if not args.yes:
        with Sandbox(ledger, club.post) as sandbox:
            upkeep.erase(sandbox.store, contest.id, now, min([now, *others]))
            print_rehearsal(club, args.language, contest, sandbox.outcome(contest.id))
        raise RobotError(
            f"This erases the logs, mail, letters, reports and diplomas of {contest.id} for good, "
            "and keeps its tables of results. To go ahead, add --yes."
        )
    upkeep.erase(club.store, contest.id, now, min([now, *others]))
    club.website.refresh_results(ledger.dossier(contest))
    screen.say(f"Erased {contest.id}.", end=" ")


def _erase_person(club: Club, args: Namespace) -> None:
    ledger, store = club.ledger, club.store
    call, address = calls.station(calls.spell(args.call)), args.address.strip().lower()
    editions = [ledger.edition(args.contest)] if args.contest else ledger.all_editions()
    dossiers = [ledger.dossier(edition.contest) for edition in editions]
    found = [(d, station) for d in dossiers for station in sorted(belongs_to(d, call, address))]
    has_mail = address and store.value("SELECT 1 FROM mails WHERE sender = ?", address)
    if not found and not has_mail:
        raise RobotError(f"The robot has nothing of {call or address}. See: logrobot status")
    named = ", ".join(f"{station} in {d.contest.id}" for d, station in found) or address

    def erase_in(ledger: Ledger) -> Eraser:
        eraser = Eraser(ledger.store)
        with ledger.store.transaction():
            for dossier, station in found:
                eraser.station(ledger.dossier(dossier.contest), station)
            for dossier in dossiers if address else ():
                eraser.address(dossier, address)
                eraser.mail(address, "")
        return eraser

    if not args.yes:
        staying = list[str]()
        for contest in dict.fromkeys(dossier.contest for dossier, _ in found):
            with Sandbox(ledger, club.post) as sandbox:
                staying = erase_in(sandbox.ledger).still_written_to()
                print_rehearsal(club, args.language, contest, sandbox.outcome(contest.id))
        for sender in staying:
            screen.say(
                f"The address {sender} also sent a log under another call, and so stays.",
                file=sys.stderr,
            )
            screen.say("To erase that too, name it with --address.", file=sys.stderr)
        raise RobotError(
            f"This erases the name, addresses, mail, letters and diploma of {named} for good, and "
            "no more letters can go there. The call, the QSOs and the score stay; to take those "
            "out of the results, first use: logrobot committee withdraw. To go ahead, add --yes."
        )
    with store.transaction():
        erasures.note(store, erase_in(ledger), club.clock())
    upkeep.leave_no_trace(store, club.clock())
    for dossier in {d.contest.id: d for d, _ in found}.values():
        club.website.refresh_results(ledger.dossier(dossier.contest))
    screen.say(f"Erased the personal data of {named}.", end=" ")
