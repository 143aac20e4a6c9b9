"""`logrobot run` and `logrobot demo`."""

import sys
from argparse import Namespace

from robot.club import Club
from robot.daemon import Daemon, start_logging
from robot.errors import RobotError
from robot.messages import screen
from robot.store.upkeep import only_robot


def run(args: Namespace) -> int:
    club = Club(args.config)
    for server in (club.settings.imap, club.settings.smtp):
        server.password()  # a missing one is a fault of the settings, not an outage
    start_logging()
    with only_robot(club.settings.data):
        club.store.set("runs as", "once" if args.once else "daemon")
        daemon = Daemon(club)
        daemon.stop_on_signals()
        if not args.once:
            daemon.run()
            return 0
        troubles = daemon.once()
        daemon.mailbox.close()
    for trouble in [*troubles, *(club.store.get_json("file faults") or [])]:
        screen.say(f"logrobot: {trouble}", file=sys.stderr)
    return 1 if troubles else 0


def demo(args: Namespace) -> int:
    try:
        from robot.demo.play import play
    except ModuleNotFoundError as error:
        raise RobotError(
            f"The demo needs its mail servers, and {error.name} is not installed. "
            'In the project\'s folder run: pip install ".[demo]"'
        ) from None
    if args.logs and not args.contest:
        raise RobotError("--logs needs --contest: say which contest the logs are for.")
    play(args.out, args.contest, args.logs, args.templates)
    return 0
