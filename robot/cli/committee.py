"""`logrobot status`, `health` and `committee`."""

import getpass
import os
import sys
from argparse import Namespace
from datetime import datetime
from pathlib import Path

from robot.basics.errors import RobotError
from robot.cli.output import print_bytes, print_json
from robot.club import Club
from robot.committee.carry_out import Guessed, Reply, carry_out, reply_context
from robot.committee.commands import Command, command
from robot.committee.health import troubles
from robot.committee.order import Guess
from robot.committee.rehearsal import Rehearsal
from robot.committee.status import contest_status, mail_status
from robot.committee.understand import read_mail
from robot.committee.verbs import VERBS
from robot.formats.files.contents import Contents
from robot.gate.rehearse import Sandbox
from robot.gate.work import take_in_harmless_rules
from robot.ledger import difference
from robot.ledger.dossier import Dossier
from robot.ledger.edition import LONG_OVER
from robot.ledger.ledger import Ledger
from robot.opening.opener import Opener
from robot.publish.csvfiles import as_csv
from robot.publish.document import as_text
from robot.rules.contest import Contest
from robot.terms import calls
from robot.text.translation import screen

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
        _print_verbs(club, args.language)
        return 0
    attached = Contents()
    if order.verb == "add" and order.words:
        order, attached = _order_to_add(club, args, order.verb)
    if args.contest:
        id = club.ledger.edition(args.contest).contest.id
    else:
        id = _fitting(club.ledger, order, attached, club.clock()).id
    take_in_harmless_rules(club.ledger, club.post)
    contest = club.ledger.edition(id).contest
    if args.dry_run:
        return _rehearse(club, args, contest, [order], attached)
    return _print_reply(club, args, contest, _carry_out(club, args, contest, order, attached))


def _print_verbs(club: Club, language: str) -> None:
    for name in VERBS:
        form = club.words.phrase("form", language, name)
        print(f"{form:<41} {club.words.phrase('verb_help', language, name)}")


def _order_to_add(club: Club, args: Namespace, verb: str) -> tuple[Command, Contents]:
    """Turns `add FILE ...` into the command that a mail would have, and its attachment."""
    path = Path(args.words[1])
    order = command([verb, *args.words[2:]], args.reason)
    attached = Opener().file(path.name, path.read_bytes())
    if attached.refused:
        raise RobotError(club.words.phrase("problem", args.language, attached.refused, None))
    return order, attached


def _carry_out(
    club: Club, args: Namespace, contest: Contest, order: Command, attached: Contents
) -> Reply:
    """Carries out the order. One whose meaning must be guessed is only previewed, without --yes."""
    about = club.ledger, club.post, contest
    try:
        unsure: list[Guess] = ["calls", "time", "change"]
        return carry_out(*about, [order], user_name(), attached, no_guess_at=unsure)
    except Guessed:
        orders = [
            one._replace(reason=f"{one.reason} {order.reason}".strip())
            for one in read_mail(str(order)).commands
        ] or [order]
        if not args.yes:
            _rehearse(club, args, contest, orders, attached)
            raise RobotError("Nothing was changed. If that is what you mean, add --yes.") from None
        return carry_out(*about, orders, user_name(), attached)


def _rehearse(
    club: Club, args: Namespace, contest: Contest, orders: list[Command], attached: Contents
) -> int:
    """Prints what the orders would do, and changes nothing."""
    with Sandbox(club.ledger, club.post) as sandbox:
        found = sandbox.obey(contest, orders, user_name(), attached)
    if not found.reply.done:
        return _print_reply(club, args, contest, found.reply)
    print_rehearsal(club, args.language, contest, found)
    return 0


def print_rehearsal(club: Club, language: str, contest: Contest, found: Rehearsal) -> None:
    said = club.words.document("rehearsal.j2", language, contest=contest, rehearsal=found)
    print(as_text(said), end="")


def _print_reply(club: Club, args: Namespace, contest: Contest, reply: Reply) -> int:
    context = {"contest": contest, "key": ""} | reply_context(
        club.ledger, club.post, contest, reply
    )
    said = club.words.document("letters/committee/command.j2", args.language, **context)
    print(as_text(said), end="")
    return 1 if reply.refused else 0


def _fitting(ledger: Ledger, order: Command, attached: Contents, now: datetime) -> Contest:
    """The one contest that the command can be about. Raises `RobotError` if several fit."""
    fitting = ledger.live_contests(now) or ledger.contests
    about = VERBS[order.verb].about if order.verb in VERBS else "robot"
    if about == "robot":
        return fitting[0]
    if attached.files:
        logs = Opener().find_logs(attached, fitting).logs
        return next((f.contest for f in logs if f.contest), fitting[0])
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
    """Whether the contest still has a stage to come, or something that waits for the committee."""
    waits = dossier.edition.proposed or difference.waiting(ledger.store, dossier)
    return bool(dossier.held or waits or ledger.schedule(dossier, now).steps())


def name_at_the_desk() -> str:
    """The user's name without any @, since the desk takes a name with one for a member's."""
    return user_name().replace("@", " ")


def user_name() -> str:
    """Who has run the command, for the record of decisions."""
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError, ImportError):  # a container's or a service's user may have no name
        if sys.platform == "win32":
            return "user"
        return f"user {os.getuid()}"
