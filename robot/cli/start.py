"""`logrobot start`: the robot and its desk in one command, with the first run in the browser."""

import os
import sys
import threading
import time
import webbrowser
from argparse import Namespace
from contextlib import ExitStack

from robot.basics.errors import RobotError
from robot.cli.committee import name_at_the_desk
from robot.daemon import Daemon
from robot.daemon.process import on_stopping, start_logging, wait_for
from robot.machine.clock import system_clock
from robot.store.db import Store
from robot.store.lock import AlreadyRunning, only_robot
from robot.text.translation import screen, translated_message
from robot.web.setup.home import Home, open_store
from robot.web.setup.server import address_in_use, link_that_signs_in, serving_home

_LOCK = "start.lock"
_STARTING_SECONDS = 60


def start(args: Namespace) -> int:
    store = open_store(args.config.absolute())
    with ExitStack() as stack:
        try:
            stack.enter_context(only_robot(store.folder, _LOCK))
        except AlreadyRunning:
            _say(args, "The robot is running already.")
            _open(args, store, _address_of_the_other(store))
            return 0
        is_chosen = args.asked_language or args.language != "en"
        home = Home(args.config, args.language if is_chosen else "")
        try:
            stack.enter_context(only_robot(store.folder))
        except AlreadyRunning:
            home.runs_the_robot = False
        on_stopping(home.stop)
        start_logging(args.language)
        base = stack.enter_context(serving_home(home))
        _say_how_it_runs(args, home)
        _open(args, store, base)
        keep_running(home)
    return 0


def keep_running(home: Home) -> None:
    """Runs a daemon for each club that the home opens, one after the other, until it is stopped."""
    while True:
        # In this order, since the home replaces the club first and the event second.
        turn_is_over, club = home.turn_is_over, home.club
        if home.is_stopped:
            return
        if club is None or not home.runs_the_robot:
            wait_for(turn_is_over)
            continue
        club.store.set("runs as", "start")
        daemon = Daemon(club, turn_is_over)
        home.hurry = daemon.hurry
        daemon.run()
        while daemon.is_at_work and not home.is_stopped:  # two outboxes could send a letter twice
            time.sleep(0.2)


def _say_how_it_runs(args: Namespace, home: Home) -> None:
    _say(args, f"The robot keeps its files in {home.config.parent}.")
    if home.runs_the_robot:
        said = "Leave this window open: the robot works only while it is. Ctrl-C stops it."
    else:
        said = "The robot is running already. This window serves its desk until you press Ctrl-C."
    _say(args, said)


def _say(args: Namespace, text: str) -> None:
    """Prints the text, and in Serbian too while nothing has told which language the user reads."""
    screen.say(text, file=sys.stderr)
    if not (args.asked_language or args.config.exists()):
        screen.say(translated_message(text, "sr-Latn"), file=sys.stderr)


def _address_of_the_other(store: Store) -> str:
    """The address of the `logrobot start` that is running already, once its server is up."""
    give_up = time.monotonic() + _STARTING_SECONDS
    while not (base := address_in_use(store)):
        if time.monotonic() > give_up:
            raise RobotError("Its desk does not answer. Close its window, and start it again.")
        time.sleep(0.2)
    return base


def _open(args: Namespace, store: Store, base: str) -> None:
    """Prints a link that signs in, and opens it in the browser."""
    link = link_that_signs_in(store, system_clock, base, name_at_the_desk())
    _say(args, "Open this link. It works once, and for half an hour:")
    print(link, flush=True)
    if not args.no_browser and _has_a_screen():
        opening = threading.Thread(target=webbrowser.open, args=(link,), daemon=True)
        opening.start()  # some browsers return only when they are closed
        opening.join(3)


def _has_a_screen() -> bool:
    """Whether a browser can open a window.

    Otherwise Python would open a browser for text in the robot's own terminal.
    """
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    return named or sys.platform in ("win32", "darwin")
