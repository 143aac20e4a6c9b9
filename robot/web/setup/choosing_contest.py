"""The page that chooses a contest, by its name or as a file, and gives it a date."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from starlette.responses import Response

from robot.basics import tomlfile
from robot.basics.errors import RobotError
from robot.club import Club
from robot.ledger.edition import LONG_OVER
from robot.ledger.new_rules import is_a_copy
from robot.machine.resources import shipped
from robot.rules.comments import with_comments_in
from robot.rules.contest import COUNTRY_FILE, Contest
from robot.rules.descriptions import needs_countries
from robot.rules.editing import next_edition
from robot.rules.loader import (
    country_files,
    find_contest,
    named_files,
    parse_contest,
    pictures,
    read_rules,
    shipped_contests,
)
from robot.rules.schema import Rules
from robot.rules.timetable import timetable
from robot.setup.contest_files.places import BadDate, Source, place_for
from robot.text.outside import file_name
from robot.web.desk.form import Fault, Faulty, Fields, Upload
from robot.web.setup.visit import Question, SetupVisit
from robot.without_mail.club import CONTESTS

OWN = "own"  # in place of a shipped contest's name
_MORE = "more"  # the field for the files that a contest file names


class _File(NamedTuple):
    name: str
    text: str
    is_shipped: bool


def chosen_contest(visit: SetupVisit) -> Source:
    """The contest file as it would be saved, by the answers so far. Raises `Faulty`."""
    form, uploads = visit.answers.form("contest"), visit.answers.uploads.get("contest", {})
    folder = folder_for_contests(visit)
    file = _file_chosen(form, uploads)
    contest = _contest_of(file, folder, uploads, country_file_of(visit))
    name, text = _on_its_day(contest, _day_given(form, file), visit.language)
    try:
        club = club_to_add_to(visit)
        names = name, f"{name}-{form.day('date') or contest.rules.date:%m-%d}"
        path = place_for(club, folder / name, *names) if club else folder / f"{name}.toml"
        text = text.replace(f"rules {contest.id}\n", f"rules {path.name}\n")
        contest = parse_contest(file_name(path.stem), text, path, contest.files)
    except BadDate:
        raise Faulty({"date": Fault("exists")}) from None
    except RobotError as error:
        raise Faulty({"date": said_of(error)}) from None
    if club and any(is_a_copy(contest, other) for other in club.ledger.contests):
        raise Faulty({"date": Fault("exists")})
    if visit.series != "old" and visit.home.clock() > timetable(contest).official + LONG_OVER:
        raise Faulty({"date": Fault("long_over")})
    return Source(path, text, contest)


def club_to_add_to(visit: SetupVisit) -> Club | None:
    """The club that gets the contest. None if this will be the club's first."""
    return visit.home.old_logs if visit.series == "old" else visit.home.club


def folder_for_contests(visit: SetupVisit) -> Path:
    """The folder for a club's first contest. The first run takes no folder that has other files."""
    if visit.series == "old":
        return visit.home.old_logs_folder / CONTESTS
    folder, number = visit.home.config.parent / CONTESTS, 1
    while visit.series == "first" and (folder.is_file() or any(folder.glob("*"))):
        number += 1
        folder = folder.with_name(f"{CONTESTS}-{number}")
    return folder


def country_file_of(visit: SetupVisit) -> str:
    return visit.home.club.settings.country_file if visit.home.club else ""


def said_of(error: RobotError) -> Fault:
    """The error as the fault of a field."""
    return Fault("said", text=without_its_path(error))


def without_its_path(error: RobotError) -> str:
    """The error's text without the path of the contest file, which is not there yet."""
    return str(error).rpartition(".toml: ")[2]


def _file_chosen(form: Fields, uploads: dict[str, Upload]) -> _File:
    if form["contest"] in shipped_contests():
        text = tomlfile.read_text(find_contest(form["contest"], shipped("config") / "contests"))
        return _File(form["contest"], text, True)
    if not (upload := uploads.get("file")):
        raise Faulty({"file" if form["contest"] == OWN else "contest": Fault("no_contest")})
    name = file_name(upload.name.removesuffix(".txt").removesuffix(".toml"))[:60] or "contest"
    try:
        return _File(name, tomlfile.decoded(upload.data, Path(f"{name}.toml")), False)
    except RobotError as error:
        raise Faulty({"file": _fault_of_the_file(upload, error)}) from None


def _contest_of(file: _File, folder: Path, uploads: dict[str, Upload], countries: str) -> Contest:
    path = folder / f"{file.name}.toml"
    try:
        rules = read_rules(file.text, path)
        usual = country_files(folder, countries)
        files = named_files(rules, path, usual, _files_named_by(rules, uploads, usual))
        return parse_contest(file.name, file.text, path, files)
    except RobotError as error:
        is_of_another = without_its_path(error).startswith(("country_file", "diplomas."))
        if is_of_another or file.is_shipped:
            raise Faulty({_MORE: said_of(error)}) from None
        raise Faulty({"file": _fault_of_the_file(uploads["file"], error)}) from None


def _fault_of_the_file(upload: Upload, error: RobotError) -> Fault:
    """What to say of an upload that is no contest file.

    Without .toml in its name, it is likelier a log or the printed rules.
    """
    return said_of(error) if ".toml" in upload.name.lower() else Fault("no_toml", name=upload.name)


def _files_named_by(
    rules: Rules, uploads: dict[str, Upload], usual: list[Path]
) -> dict[str, bytes]:
    """The pictures and country file that the rules name, from among the uploads.

    All must have been uploaded, so that no name in the file reaches this machine's disk.
    """
    given = {up.name.lower(): up.data for field, up in uploads.items() if field.startswith(_MORE)}
    names = [name for _, name in pictures(rules)]
    if needs_countries(rules):
        is_here = any(path.is_file() for path in usual) and COUNTRY_FILE not in given
        names += [rules.country_file or COUNTRY_FILE] if rules.country_file or not is_here else []
    files = {name: given.get(Path(name.replace("\\", "/")).name.lower()) for name in names}
    if lacking := [name for name, data in files.items() if data is None]:
        is_countries = lacking == [COUNTRY_FILE]
        raise Faulty({_MORE: Fault("no_countries" if is_countries else "lacks", names=lacking)})
    return {name: data or b"" for name, data in files.items()}


def _day_given(form: Fields, file: _File) -> date | None:
    """The contest's date as typed. It may be left out for a club's own file, which has one."""
    if (day := form.day("date")) or not (form["date"].strip() or file.is_shipped):
        return day
    raise Faulty({"date": Fault("day")})


def _on_its_day(contest: Contest, day: date | None, language: str) -> tuple[str, str]:
    """The name and the text of the contest's file, moved to that day."""
    try:
        is_moved = day is not None and day != contest.rules.date
        name, text = next_edition(contest, day) if day and is_moved else (contest.id, contest.text)
    except RobotError as error:
        raise Faulty({"file": said_of(error)}) from None
    return name, with_comments_in(text, language)


def _before_keeping(visit: SetupVisit) -> None:
    form, answers = visit.form, visit.answers
    if "file" in visit.uploads and not form["contest"]:
        form["contest"] = OWN
    visit.uploads.pop(_MORE, None)
    visit.uploads |= {f"{_MORE} {up.name.lower()}": up for up in visit.files.get(_MORE, ())}
    if "file" in visit.uploads or form["contest"] != answers.form("contest")["contest"]:
        # Who signs the diplomas stays, but another contest has other names and lists.
        typed = answers.form("details").items()
        answers.forms["details"] = {
            n: v for n, v in typed if n.startswith(("signatory-", "title-"))
        }


def _context(visit: SetupVisit) -> dict[str, object]:
    paths = {name: shipped("config") / "contests" / f"{name}.toml" for name in shipped_contests()}
    known = [(name, tomlfile.read(path)["name"]) for name, path in paths.items()]
    more = [up.name for field, up in visit.uploads.items() if field.startswith(_MORE)]
    return {"shipped": sorted(known, key=lambda pair: pair[1].casefold()), "more": more}


def _take(visit: SetupVisit) -> Response:
    if "file" in visit.uploads and visit.form["contest"] != OWN:
        raise Faulty({"contest": Fault("two_contests")})
    chosen_contest(visit)
    return visit.go_on()


CONTEST = Question(lambda visit: Fields(), _context, _take, _before_keeping)
