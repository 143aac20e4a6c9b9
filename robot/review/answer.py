"""What the robot answers to one log: the same by mail, on the web and from `logrobot check`."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal, Protocol

from robot.formats.log.model import Log, Problem
from robot.review.diagnose import diagnose
from robot.review.find import Found
from robot.review.identify import Earlier, identify, settle_call
from robot.review.sent import lacking, lacks_its_serials
from robot.review.sent_words import completed_by
from robot.review.subject import Subject, read_subject
from robot.rules.contest import Contest
from robot.scoring.adjudicate import claim
from robot.scoring.model import Entry
from robot.terms import calls

Kind = Literal["accepted", "checklog", "needs-answer", "held", "rejected"]
_SEVERITIES = ("error", "warning", "note")
_ABOUT_THE_LINE = ("reading", "words", "value", "date")
_UNREAD = ("not_a_log", "word", "excel", "table_columns", "pdf", "picture", "no_qsos")
_UNCLEAR = ("missing_column", "mode_missing", "no_scoring_line", "no_call")


class EarlierLog(Protocol):
    """What an answer says of a log that came before."""

    call: str
    station: str
    arrived: datetime
    qsos: int
    file: str


@dataclass
class LeftBehind:
    """What may still be wrong after a log has put a slip right, or has tried to."""

    call: str = ""  # the wrong one, which other logs of its sender still have
    contests: list[str] = field(default_factory=list)  # the ids of theirs
    category: str = ""  # that of the slip, where its band now has no entry
    swapped: int = 0  # the log that was displaced, and may belong on that band
    twin: str = ""  # a station with nearly this call, whose entry has the same QSOs


@dataclass
class Answer:
    """What became of one log and why, with all that its receipt tells the sender."""

    kind: Kind
    reason: str = ""  # why it is of that kind; for a rejection, a problem's code
    contest: Contest | None = None
    entry: Entry | None = None
    call: str = ""
    category: str = ""
    choices: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    sent: dict[str, str] = field(default_factory=dict)  # what the subject gave, and what is lacking
    lacks: dict[str, str] = field(default_factory=dict)  # the sent fields that we ask for
    # Known only once the log has been stored.
    code: str = ""
    arrived: datetime | None = None
    deadline: datetime | None = None
    time_left: timedelta | None = None
    replaces: EarlierLog | None = None
    stands: EarlierLog | None = None  # the earlier log that remains the entry
    earlier_category: str = ""
    is_a_slip: bool = False  # the log that it replaces had the same QSOs
    is_back: bool = False  # the log that had replaced it no longer counts
    left: LeftBehind = field(default_factory=LeftBehind)
    entries: list[str] = field(default_factory=list)  # the categories of all its station's
    also: list[str] = field(default_factory=list)  # other contests that its file has QSOs of

    @property
    def outcome(self) -> str:
        """Its kind in the words of the outputs, in which a check log is accepted too."""
        return {"checklog": "accepted"}.get(self.kind, self.kind.replace("-", "_"))

    @property
    def has_errors(self) -> bool:
        return any(problem.severity == "error" for problem in self.problems)

    @property
    def cause(self) -> Problem:
        """The problem behind a rejection."""
        return next(problem for problem in self.problems if problem.code == self.reason)

    @property
    def grave(self) -> Problem | None:
        """An error of the whole log. It belongs in the first line, even of an acceptance."""
        return next((p for p in self.problems if p.severity == "error" and not p.line), None)

    @property
    def offers_a_table(self) -> bool:
        """Whether the contest's blank table may help its sender on."""
        is_a_table = self.entry is not None and self.entry.log.made_from == "table"
        is_unread = self.reason in _UNREAD or (is_a_table and self.reason in _UNCLEAR)
        return is_unread and self.contest is not None and self.contest.rules.convert

    def grouped(self) -> list[list[Problem]]:
        """The problems, with those together that repeat each other.

        The gravest come first, and those of the whole log before a line's.
        """
        groups: dict[str, list[Problem]] = defaultdict(list)
        for problem in sorted(self.problems, key=lambda problem: problem.line or 0):
            if problem.code == "no_scoring_line":  # the first line of the answer has said it
                continue
            args = [
                v for k, v in problem.args.items() if not problem.line or k not in _ABOUT_THE_LINE
            ]
            groups[f"{problem.code} {args}"].append(problem)
        return sorted(groups.values(), key=lambda group: _SEVERITIES.index(group[0].severity))


def refusal(contest: Contest | None, problems: list[Problem], call: str = "") -> Answer:
    """The answer to something that is no usable log. The first problem is the reason."""
    return Answer("rejected", problems[0].code, contest, call=call, problems=problems[:10])


def review(
    found: Found, subject: Subject, alone: bool = True, earlier: Earlier = lambda station, slot: ""
) -> Answer:
    """The answer to a log, leaving the deadline and other people's logs aside.

    `alone` says that the mail holds no other log. `earlier` gives the category of the station's
    earlier log in a slot.
    """
    contest, log = found.contest, found.log
    lacks, given = dict[str, str](), dict[str, str]()
    if contest is None:
        settle_call(log, subject, read_subject(found.file.name.rpartition(".")[0]))
        entry = Entry(log, log.call, log.category)
        choices = list[str]()
        usable = log.read > 0
    else:
        is_about_it = alone or calls.station(log.call) in map(calls.station, subject.calls[:1])
        subject = completed_by(contest, log, subject) if is_about_it else subject
        entry, choices = identify(contest, log, subject, found.file.name, alone, earlier, True)
        lacks = lacking(contest, entry)
        entry.lacks = list(lacks)
        claim(contest, [entry])
        diagnose(contest, entry)
        usable = not entry.refused and not lacks_its_serials(contest, entry)
        given = {contest.field_names[index]: value for index, value in log.completed.items()}
    category = entry.listed_category
    answer = Answer("accepted", "", contest, entry, log.call, category, choices, log.problems)
    answer.sent = given | lacks
    if not log.qsos or not log.call:
        log.report("no_call" if log.qsos else "no_qsos", "error")
    if not usable or not log.call:
        answer.kind, answer.reason = "rejected", _reason_to_reject(log)
    elif entry.checklog:
        answer.kind, answer.reason = "checklog", "asked"
    elif contest and not category:
        answer.kind, answer.reason = "needs-answer", "category"
        log.report("category_unknown", "warning", choices=choices)
    if lacks and answer.kind != "rejected":
        answer.kind = "needs-answer"
        answer.reason = "sent"
        answer.lacks = lacks
    return answer


def _reason_to_reject(log: Log) -> str:
    """The code of the first error of the whole log. If it has none, one is reported."""
    for problem in log.problems:
        if problem.severity == "error" and problem.line is None:
            return problem.code
    log.report("no_scoring_line", "error")
    return "no_scoring_line"
