"""The page for what a contest's rules leave to the committee: its name, lists and signatories."""

from starlette.responses import Response

from robot.basics.errors import RobotError
from robot.rules.contest import Contest
from robot.setup.contest_files.named_files import write_with_its_files
from robot.setup.contest_files.places import Source
from robot.setup.contest_files.saving import Change, save, try_out
from robot.setup.contest_files.soundness import sound
from robot.web.desk import titles
from robot.web.desk.contest_file import diploma_as_picture
from robot.web.desk.details import Details, fields_of
from robot.web.desk.form import Faulty, Fields
from robot.web.setup.choosing_contest import (
    chosen_contest,
    club_to_add_to,
    country_file_of,
    said_of,
    without_its_path,
)
from robot.web.setup.visit import Question, SetupVisit, Unanswered


def filled_in(visit: SetupVisit) -> tuple[Change, Contest]:
    """The file to be written, and its contest. Raises `Faulty` or `Unanswered`."""
    source = _source(visit)
    details = _details(visit, source)
    try:
        text, files = details.in_the_file()
        contest = sound(source.path, text, files, country_file_of(visit))
    except RobotError as error:
        raise Faulty(details.faults_of(error, without_its_path(error))) from None
    return Change(source.path, text, files, ""), contest


def write_contest(change: Change) -> None:
    """Writes the first contest file of a club that is not there yet."""
    write_with_its_files(change.path, change.text, change.files)


def specimen_picture(visit: SetupVisit) -> Response:
    return diploma_as_picture(visit.words, _details(visit, _source(visit)).with_its_diploma())


def _source(visit: SetupVisit) -> Source:
    try:
        return chosen_contest(visit)
    except Faulty:
        raise Unanswered("contest") from None


def _details(visit: SetupVisit, source: Source) -> Details:
    shown, answers = fields_of(source.contest), visit.answers
    form = titles.as_in_the_file(visit.words, answers.form("details"), shown)
    return Details(source, source.contest, form, answers.uploads.get("details", {}))


def _choice_made(visit: SetupVisit) -> object:
    form, uploads = visit.answers.form("contest"), visit.answers.uploads.get("contest", {})
    return form["contest"], form["date"], uploads.get("file")


def _blank(visit: SetupVisit) -> Fields:
    return titles.in_words(visit.words, fields_of(_source(visit).contest), visit.language)


def _before_keeping(visit: SetupVisit) -> None:
    """Drops the fields that were not changed, so that they follow another date."""
    blank = _blank(visit)
    visit.form = Fields({n: v for n, v in visit.form.items() if v.strip() != blank[n].strip()})


def _context(visit: SetupVisit) -> dict[str, object]:
    visit.form = Fields(_blank(visit) | visit.form)
    known = [visit.words.phrase("title", visit.language, title) for title in titles.TRANSLATED]
    return {"contest": _source(visit).contest, "titles": known}


def _take(visit: SetupVisit) -> Response:
    change, contest = filled_in(visit)
    return _begin_the_trial(visit, change, contest) if visit.series == "old" else visit.go_on()


def _begin_the_trial(visit: SetupVisit, change: Change, contest: Contest) -> Response:
    """Adds the contest for old logs at once. No letter can follow, so nothing is checked first."""
    home, id = visit.home, contest.id
    if club := club_to_add_to(visit):
        try:
            tried = try_out(club, change, visit.who)
            with club.files_lock:
                save(club, change, tried, visit.who)
        except RobotError as error:
            raise Faulty({"": said_of(error)}) from None
        id = tried.contest.id
    else:
        write_contest(change)
        home.reopen_old_logs()
    visit.forget_answers()
    return visit.go_to(visit.desk_url(is_old=True, contest=id))


DETAILS = Question(_blank, _context, _take, _before_keeping, _choice_made)
