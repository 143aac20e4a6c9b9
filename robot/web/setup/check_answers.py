"""The last page of a series: it shows the answers, and only its button carries them out."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from starlette.responses import Response

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.club import Club
from robot.ledger.whose_file import overlap
from robot.rules.contest import Contest
from robot.rules.editing import with_values
from robot.settings import load_settings
from robot.setup.contest_files.restoring import put_back
from robot.setup.contest_files.saving import save, try_out
from robot.setup.settings_file import write_settings
from robot.web.desk import dates
from robot.web.desk.form import Fault, Faulty, mark_of
from robot.web.desk.visit import NotFound
from robot.web.setup.address import address_given
from robot.web.setup.choosing_contest import folder_for_contests, said_of
from robot.web.setup.contest_details import filled_in, write_contest
from robot.web.setup.mailbox import tested_login
from robot.web.setup.members import members_given
from robot.web.setup.visit import SetupVisit, Unanswered

T = TypeVar("T")
_FIRST_LOOK_SECONDS = 5


class Proposal(NamedTuple):
    """What a series is about to do, for the page that asks to confirm it."""

    gist: object  # all that the page shows, and that must still be so when it is confirmed
    context: dict[str, object]
    carry_out: Callable[[], str]  # returns the address to go to

    @property
    def mark(self) -> str:
        return mark_of(self.gist)


def check_page(visit: SetupVisit) -> Response:
    """Shows the answers, or carries them out if the form confirms them as they still are."""
    if "check" not in visit.pages:
        raise NotFound
    proposal = _PROPOSALS[visit.series](visit)
    is_overtaken = visit.form["mark"] not in ("", proposal.mark)
    if visit.form["mark"] == proposal.mark:
        try:
            address = proposal.carry_out()
        except (RobotError, OSError) as error:
            visit.faults = {"": Fault("said", text=str(error))}
        else:
            visit.forget_answers()
            return visit.go_to(address)
    status = 422 if visit.faults else 409 if is_overtaken else 200
    shown = {"mark": proposal.mark, "is_overtaken": is_overtaken, **proposal.context}
    return visit.show(f"setup/check-{visit.series}", status, **shown)


def _answered(page: str, visit: SetupVisit, answer: Callable[[SetupVisit], T]) -> T:
    """The `answer` of a page. Raises `Unanswered` if the page was skipped or has a fault."""
    if page not in visit.answers.forms:
        raise Unanswered(page if visit.answers.forms else visit.pages[0])
    try:
        return answer(visit)
    except Faulty:
        raise Unanswered(page) from None


def _about(visit: SetupVisit, contest: Contest) -> dict[str, object]:
    return {
        "contest": contest,
        "calendar": dates.steps(contest, visit.language),
        "has_begun": contest.start <= visit.home.clock(),
    }


def _first_run(visit: SetupVisit) -> Proposal:
    home = visit.home
    restored = home.restored_contests
    change, contest = (None, None) if restored else _answered("details", visit, filled_in)
    address, _ = address_given(visit)
    login, members = tested_login(visit), _answered("members", visit, members_given)

    def start() -> str:
        if not home.config.exists():  # `init` may have been run meanwhile
            folder = folder_for_contests(visit)
            folder.mkdir(exist_ok=True)
            if change:
                write_contest(change)
            visit.consent.put_in_force()
            write_settings(home.config, address, members, [folder.name], login, visit.language)
            if restored:
                put_back(Club(home.config, home.clock, read_files=False), all_of_them=True)
        home.reopen_club()
        _wait_for_the_first_look(visit)
        return visit.desk_url(done="resumed" if restored else "started")

    shown: dict[str, object] = {"address": address, "login": login, "members": members}
    shown |= {"remarks": visit.answers.remarks, "restored": restored}
    shown |= _about(visit, contest) if contest else {}
    return Proposal((change, address, repr(login), members), shown, start)


def _wait_for_the_first_look(visit: SetupVisit) -> None:
    """Waits a little for the daemon to read the mailbox.

    Otherwise the desk would open with the news that the mailbox has not been read.
    """
    give_up = time.monotonic() + _FIRST_LOOK_SECONDS
    while not visit.home.store.get("fetched until") and time.monotonic() < give_up:
        time.sleep(0.05)


def _new_contest(visit: SetupVisit) -> Proposal:
    club, (change, _) = visit.club, _answered("details", visit, filled_in)
    try:
        tried = try_out(club, change, visit.who)
    except RobotError as error:
        raise Refused(said_of(error)) from None

    def add() -> str:
        with club.files_lock:
            save(club, change, tried, visit.who)
        return visit.desk_url("rules", contest=tried.contest.id, done="added")

    at_once = replace(tried.rehearsal, later=[])  # the page has the calendar already
    shown = _about(visit, tried.contest) | {"rehearsal": at_once}
    name = tried.contest.rules.name
    shown["namesakes"] = [other for other in club.ledger.contests if other.rules.name == name]
    shown["at_the_same_time"] = [c for c in club.ledger.contests if overlap(c, tried.contest)]
    return Proposal((change, tried.rehearsal.gist), shown, add)


def _new_members(visit: SetupVisit) -> Proposal:
    home, members = visit.home, _answered("members", visit, members_given)
    before = [member.lower() for member in load_settings(home.config).committee]

    def change() -> str:
        text = tomlfile.read_text(home.config)
        home.save_settings(with_values(text, {("committee",): members}))
        return visit.setup_url(done="members")

    shown: dict[str, object] = {
        "joining": [member for member in members if member not in before],
        "leaving": [member for member in before if member not in members],
        "staying": [member for member in members if member in before],
    }
    return Proposal((before, members), shown, change)


class Refused(Exception):
    """The answers are sound by themselves, but do not go with what the robot has."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.code)
        self.fault = fault


_PROPOSALS = {"first": _first_run, "add": _new_contest, "members": _new_members}
