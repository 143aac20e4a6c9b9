"""`logrobot run`, `desk` and `demo`."""

import sys
import threading
from argparse import Namespace

from robot.basics.errors import RobotError
from robot.club import Club
from robot.daemon import Daemon
from robot.daemon.process import on_stopping, start_logging, wait_for
from robot.store.lock import is_running, only_robot
from robot.text.translation import screen


def run(args: Namespace) -> int:
    club = Club(args.config)
    for server in (club.settings.imap, club.settings.smtp):
        server.password()  # a missing one is a fault of the settings, not an outage
    start_logging(args.language)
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


def desk(args: Namespace) -> int:
    from robot.cli.committee import name_at_the_desk
    from robot.web.desk.passes import Passes
    from robot.web.server import serving

    club, who = Club(args.config), name_at_the_desk()
    if not 0 <= args.port <= 65535:
        raise RobotError("--port must be a number from 1 to 65535.")
    if not is_running(club.settings.data):
        said = "The robot is not running. No letter goes out until: logrobot run"
        unserved = "The robot is not running, and it serves the desk. Start it with: logrobot run"
        screen.say(unserved if club.settings.web else said, file=sys.stderr)
    if web := club.settings.web:
        _print_link(Passes(club, web.base, club.clock).link_for(who))
        return 0
    stop = _until_stopped()
    with serving(club, lambda: None, args.port) as served:
        _print_link(served.passes.link_for(who))
        screen.say("The desk is served on this machine until you press Ctrl-C.", file=sys.stderr)
        wait_for(stop)
    return 0


def _print_link(link: str) -> None:
    screen.say("Open this link. It works once, and for half an hour:", file=sys.stderr)
    print(link, flush=True)


def _until_stopped() -> threading.Event:
    """An event that is set at Ctrl-C."""
    stop = threading.Event()
    on_stopping(stop.set)
    return stop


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
    # The bare demo is a newcomer's first look, so it is all in the language of the screen.
    is_chosen = args.asked_language or args.language != "en" or not args.contest
    desk_until = _until_stopped() if args.desk else None
    language = args.language if is_chosen else ""
    play(args.out, args.contest, args.logs, args.templates, desk_until, language)
    return 0
