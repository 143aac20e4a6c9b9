"""`logrobot status`, `health` and `committee`."""

import getpass
import os
from argparse import Namespace
from datetime import datetime
from pathlib import Path

from robot.cli.output import print_bytes, print_json
from robot.club import Club
from robot.committee.carry_out import carry_out, reply_context
from robot.committee.commands import Command, command
from robot.committee.health import troubles
from robot.committee.status import contest_status, mail_status
from robot.committee.verbs import VERBS
from robot.errors import RobotError
from robot.formats import calls
from robot.formats.contents import Contents
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.ledger import Ledger
from robot.mail.unpack import unpack_file
from robot.messages import screen
from robot.publish.csvfiles import as_csv
from robot.publish.document import as_text
from robot.review.find import find_logs
from robot.rules.contest import Contest

_ENTRY = ("call", "category", "status", "qsos", "claimed_score", "arrived", "address")


def status(args: Namespace) -> int:
    club = Club(args.config)
    contests = [
        (c, contest_status(club.ledger, club.ledger.dossier(c), club.clock()))
        for c in club.ledger.contests
    ]
    if args.json:
        print_json(
            {
                "contests": [found for _, found in contests],
                "mail": mail_status(club.ledger, club.settings, club.clock()),
            }
        )
    elif args.csv:
        rows = [(c.id, *(e[key] for key in _ENTRY)) for c, s in contests for e in s["entries"]]
        print_bytes(as_csv(("contest", *_ENTRY), rows))
    else:
        context = {
            "contests": contests,
            "mail": mail_status(club.ledger, club.settings, club.clock()),
        }
        print(as_text(club.words.document("status.j2", args.language, **context)), end="")
    return 0


def health(args: Namespace) -> int:
    club = Club(args.config)
    found = troubles(club.ledger, club.settings, club.clock())
    screen.say("\n".join(found) or "The robot is well.")
    return 1 if found else 0


def committee(args: Namespace) -> int:
    club, order = Club(args.config), command(args.words, args.reason)
    if order.verb == "help":
        for name in VERBS:
            form = club.words.phrase("form", args.language, name)
            print(f"{form:<41} {club.words.phrase('verb_help', args.language, name)}")
        return 0
    attached = Contents()
    if order.verb == "add" and order.words:
        path = Path(args.words[1])
        order = command([order.verb, *args.words[2:]], args.reason)
        attached = unpack_file(path.name, path.read_bytes())
        if attached.refused:
            raise RobotError(club.words.phrase("problem", args.language, attached.refused, None))
    contest = (
        club.ledger.edition(args.contest).contest
        if args.contest
        else _fitting(club.ledger, order, attached, club.clock())
    )
    reply = carry_out(club.ledger, club.post, contest, [order], user_name(), attached)
    context = {
        "contest": contest,
        "key": "",
        **reply_context(club.ledger, club.post, contest, reply),
    }
    print(
        as_text(club.words.document("letters/committee/command.j2", args.language, **context)),
        end="",
    )
    return 1 if reply.refused else 0


def _fitting(ledger: Ledger, order: Command, attached: Contents, now: datetime) -> Contest:
    """The one contest that the command can be about."""
    fitting = ledger.live_contests(now) or ledger.contests
    about = VERBS[order.verb].about if order.verb in VERBS else "robot"
    if about == "robot":
        return fitting[0]
    if attached.files:
        return next((f.contest for f in find_logs(attached, fitting).logs if f.contest), fitting[0])
    dossiers = [ledger.dossier(contest) for contest in fitting]
    if about == "station" and order.words:
        station = calls.station(calls.spell(order.words[0]).partition("_")[0])
        found = [d for d in dossiers if any(v.station == station for v in d.versions)]
        # A station comes back every year, and history is changed only by name.
        recent = [d for d in found if not d.is_over(now - LONG_OVER)]
        found = recent or found or dossiers[:1]
    elif about == "appeal":
        found = [d for d in dossiers if d.open_appeals]
    elif about == "decision":
        found = [d for d in dossiers for x in d.all_decisions if order.words in ([], [str(x.id)])]
    else:
        found = [d for d in dossiers if d.contest.start <= now and _is_unsettled(ledger, d, now)]
    ids = list(dict.fromkeys(dossier.contest.id for dossier in found or dossiers))
    if len(ids) > 1:
        raise RobotError(f"Several contests fit. Add --contest with one of: {', '.join(ids)}.")
    return ledger.edition(ids[0]).contest


def _is_unsettled(ledger: Ledger, dossier: Dossier, now: datetime) -> bool:
    return bool(dossier.held or dossier.edition.proposed or ledger.schedule(dossier, now).steps())


def user_name() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"
