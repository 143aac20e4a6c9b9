"""The mail that the demo's entrants send, scene by scene."""

import random
from copy import deepcopy
from datetime import datetime, timedelta
from email.message import EmailMessage
from email.utils import make_msgid
from pathlib import Path
from typing import NamedTuple

from robot.basics.errors import RobotError
from robot.demo.simulate import Operator, files_of, plant_error, simulate
from robot.formats.log.model import NotALog
from robot.review.folder import log_files
from robot.review.identify import identify
from robot.rules.contest import Contest
from robot.rules.timetable import timetable
from robot.scoring.adjudicate import Results
from robot.terms.dates import moment
from robot.text.outside import file_name
from robot.text.translation import translated_message

MAILBOX, COMMITTEE = "logs@example.org", "committee@example.org"
_NAMES = ("Đorđe Primerović", "Ana Example", "Милица Пробић", "Željko Ogledić", "Čedomir Uzorić")


class Scene(NamedTuple):
    """The mails that arrive at one time, and the sentence that the demo prints about them."""

    at: datetime
    story: str
    mails: list[bytes]


def made_up(contest: Contest) -> list[Scene]:
    """The scenes of a simulated contest, in which a few stations make the usual mistakes."""
    rng = random.Random(2)
    operators = simulate(contest, 16, 0.75, rng)
    for number, operator in enumerate(operators):
        operator.name = _NAMES[number % len(_NAMES)]
        for _ in range(number % 4):
            plant_error(operator, rng)
    # The stations of the story are the foreign ones, whose letters are in English.
    operators.sort(key=lambda operator: contest.language_for(operator.call) == "en")
    *good, silent, vague, clock, forgetful, typist, late = operators
    for contact in clock.contacts:
        contact.minute += 24 * 60
    wrong_day, typed = _entry(contest, clock), deepcopy(typist)
    for contact in clock.contacts:
        contact.minute -= 24 * 60
    typed.contacts[2].received.pop()
    category, vague.category = vague.category, ""
    closes = timetable(contest).closes
    step = (closes - contest.end) / 20
    at = [contest.end + step * n for n in range(1, 8)]
    corrected = [_entry(contest, typist), _entry(contest, clock)]
    story = f"{typist.call} and {clock.call} send corrected logs."
    if _is_asked_for_its_category(contest, vague):
        corrected.append(_mail(vague.call, f"Re: {vague.call}", category))
        story += f" {vague.call} answers with one word."
    advert = _mail("shop", "Antennas at half price!", "Buy now.")
    question = translated_message(
        "I have only a paper log. Can I still enter?", contest.language_for(silent.call)
    )
    return [
        Scene(
            at[0],
            f"The first {len(good)} stations mail their logs.",
            [_entry(contest, o) for o in good],
        ),
        Scene(
            at[1],
            f"{typist.call} has a broken line, {clock.call} the wrong date, {vague.call} no "
            f"category, and {forgetful.call} forgets the attachment. A shop advertises.",
            [
                _entry(contest, typed),
                wrong_day,
                _entry(contest, vague),
                _mail(forgetful.call, f"{forgetful.call} {forgetful.category}", "My log. 73!"),
                advert,
            ],
        ),
        Scene(at[3], story, corrected),
        Scene(at[4], f"{silent.call} asks a question.", [_mail(silent.call, "?", question)]),
        Scene(at[4] + timedelta(days=1), "The committee gets the day's messages.", []),
        Scene(closes + step / 10, f"{late.call} misses the deadline.", [_entry(contest, late)]),
    ]


def from_folder(contest: Contest, folder: Path) -> list[Scene]:
    """One scene, in which the folder's logs are mailed in.

    Each log comes from a made-up address, whatever address stands in it.
    """
    files = log_files(folder) if folder.is_dir() else []
    if not files:
        raise RobotError(f"There are no logs in {folder}. Name the folder that has them.")
    mails = []
    for path in files:
        data = path.read_bytes()
        try:
            entry = identify(contest, contest.reader().read(data)[0], file=path.name).entry
            sender, subject = entry.station, entry.log.call
        except NotALog:
            sender, subject = path.stem, path.stem
        mails.append(_mail(sender, subject, "My log. 73!", (path.name, data)))
    return [Scene(contest.end, f"The logs are mailed in, {len(mails)} in all.", mails)]


def appeal(results: Results, at: datetime, language: str) -> tuple[str, Scene]:
    """A station, and its appeal against a QSO that it is about to lose."""
    lines = [line for row, entry in results.table if row.place for line in entry.lines]
    if not lines:
        raise RobotError("No log is ranked, so there is nothing to appeal against.")
    line = min(lines, key=lambda line: (line.scores, line.verdict != "busted_exchange"))
    text = translated_message(
        f"I appeal. {line.qso.call} tells me that our logs differ on our QSO at "
        f"{moment(line.qso.minute):%H:%M}. My recording shows that I logged it as it was sent. "
        "Please count it.",
        language,
    )
    story = f"{line.log.call} appeals."
    return line.owner, Scene(at, story, [_mail(line.log.call, line.log.call, text)])


def _is_asked_for_its_category(contest: Contest, operator: Operator) -> bool:
    """Whether the robot would ask. It does not where the log allows only one category."""
    logs = (contest.reader().read(text.encode())[0] for _, text in files_of(contest, operator))
    return any(identify(contest, log).choices for log in logs)


def _entry(contest: Contest, operator: Operator) -> bytes:
    logs = [(name, text.encode()) for name, text in files_of(contest, operator)]
    return _mail(operator.call, f"{operator.call} {operator.category}", "My log. 73!", *logs)


def _mail(who: str, subject: str, text: str, *files: tuple[str, bytes]) -> bytes:
    mail = EmailMessage()
    mail["From"], mail["To"] = f"{file_name(who).lower()}@example.org", MAILBOX
    mail["Subject"], mail["Message-ID"] = subject.strip(), make_msgid(domain="example.org")
    mail.set_content(text)
    for name, data in files:
        mail.add_attachment(data, "application", "octet-stream", filename=name)
    return mail.as_bytes()
