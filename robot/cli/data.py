"""`logrobot backup`, `restore`, `export` and `erase`."""

import shutil
from argparse import Namespace
from pathlib import Path

from robot.clock import system_clock
from robot.club import Club
from robot.committee.carry_out import carry_out
from robot.committee.commands import Command
from robot.errors import RobotError
from robot.formats.contents import Contents
from robot.publish.csvfiles import as_csv
from robot.settings import load_settings
from robot.store import facts, letters, upkeep
from robot.text import file_name


def backup(args: Namespace) -> int:
    upkeep.backup(Club(args.config).store, args.file)
    print(f"Wrote {args.file}. It holds personal data: keep it private.")
    return 0


def restore(args: Namespace) -> int:
    aside = upkeep.restore(args.file, load_settings(args.config).data, system_clock())
    print(f"Restored {args.file}. Mail that came after it will be read and answered again.")
    club = Club(args.config)
    now = club.clock()
    club.store.set("restored", now)
    for dossier in map(club.ledger.dossier, club.ledger.live_contests(club.clock())):
        # The robot no longer knows which results went out since, so a person must look first.
        if dossier.timetable.closes <= now and not dossier.published("official"):
            carry_out(
                club.ledger,
                club.post,
                dossier.contest,
                [Command("hold", [], "restored")],
                "restore",
                Contents(),
            )
            print(
                f"The results of {dossier.contest.id} are held. Run the robot, compare its status"
            )
            print("with what was decided and sent since the backup, and then release them.")
    if aside:
        print(f"The database that was there is kept as {aside}.")
    return 0


def export(args: Namespace) -> int:
    club, count = Club(args.config), 0
    args.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for contest in club.ledger.contests:
        dossier, listed = club.ledger.dossier(contest), []
        used = {standing.version.id: standing for standing in dossier.roster.entries.values()}
        for version in dossier.versions:
            if not (data := facts.log_data(club.store, version.id)):
                continue
            standing = used.get(version.id)
            ending = "edi" if contest.rules.format == "edi" else "log"
            name = (
                f"{file_name(f'{version.call}_{version.slot}'.rstrip('_'))}-{version.id}.{ending}"
            )
            path: Path = args.folder / contest.id / ("current" if standing else "other") / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            # An earlier export may have had this version on the other side.
            (path.parents[1] / ("other" if standing else "current") / name).unlink(missing_ok=True)
            category = standing.category if standing else version.category
            state = standing.status if standing else "not used"
            listed.append((name, version.call, category, state, version.arrived, version.sender))
        if listed:
            head = ("file", "call", "category", "status", "arrived", "address")
            (args.folder / contest.id / "index.csv").write_bytes(as_csv(head, listed))
        count += len(listed)
    print(f"Wrote {count} logs to {args.folder}.")
    return 0


def erase(args: Namespace) -> int:
    club = Club(args.config)
    contest = club.ledger.contest(args.contest)
    dossier = club.ledger.dossier(contest)
    unsent = letters.where(club.store, "state = 'waiting' AND contest = ? LIMIT 1", contest.id)
    official = dossier.published("official")
    if (
        not official
        or not official.queued
        or unsent
        or club.ledger.schedule(dossier, club.clock()).steps()
    ):
        raise RobotError(
            f"{contest.id} is not finished. Erase it after its last letters have gone."
        )
    if not args.yes:
        raise RobotError(
            f"This erases the logs, mail, letters, reports and diplomas of {contest.id} for good, "
            "and keeps its tables of results. To go ahead, add --yes."
        )
    now = club.clock()
    others = [c.start for c in club.ledger.live_contests(club.clock()) if c.start > contest.start]
    upkeep.erase(club.store, contest.id, now, min([now, *others]))
    shutil.rmtree(club.settings.site / contest.id, ignore_errors=True)
    club.website.refresh_results(club.ledger.dossier(contest))
    club.website.refresh_front()
    print(f"Erased {contest.id}. Backups, copies of the site and the mailbox still have the data.")
    for copy in club.settings.data.glob("before-restore-*"):
        print(f"So does {copy}, from a restore. Delete it if you no longer need it.")
    return 0
