"""Settles a question about a log by an entrant's short reply.

Each `settle_` function hears one kind of answer. It stores the decision, answers the sender and
returns the log, or returns None if the mail is no such answer.
"""

import re
from itertools import takewhile
from typing import NamedTuple

from robot.formats.cabrillo.completing import complete
from robot.formats.log.model import Log
from robot.intake.incoming import Incoming
from robot.ledger.dossier import CHECKED, Dossier
from robot.ledger.entry import Entry
from robot.ledger.keys import receipt_codes
from robot.ledger.stored import read_version
from robot.ledger.told import what_to_tell
from robot.prose.vocabulary import either, known
from robot.publish import receipts
from robot.review.naming import numbers_of, rounds_in
from robot.review.sent import COUNTED
from robot.review.sent_words import answer_in
from robot.review.subject import read_subject
from robot.rules.categories import is_only_category, named_categories, narrowed, on_its_band
from robot.rules.contest import CHECKLOG, Contest
from robot.rules.stations import may_enter
from robot.store import facts
from robot.store.facts import Decision, Version
from robot.terms import calls
from robot.text.scripts import fold

_POLITE = either("answer.polite")
# Serbian "da" also begins many sentences, so an answer must stand alone or before a comma.
_ALONE = rf"\W*{{}}(?: {_POLITE})*\s*(?:$|[,.!])"
_YES = re.compile(_ALONE.format(either("answer.yes")))
_NO = re.compile(_ALONE.format(either("answer.no")) + rf"\W*{_POLITE}?\W*$")
_LEAD = either("answer.polite", "answer.yes")
_REPLACE = re.compile(_ALONE.format(rf"(?:{_LEAD},? )?{either('answer.replace')}"))
# The words that answer each question.
_ANSWERS = {
    "contest": {"yes": _YES, "no": _NO},
    "unlike": {"replace": _REPLACE, "no": _NO},
    "alike": {"replace": _REPLACE, "both": re.compile(_ALONE.format(either("answer.both")))},
}
_BUT = re.compile(rf"\?|{known('negation', 'but').pattern}")
_DOUBT = re.compile(rf"\?|{known('answer.doubt').pattern}")
# "Category A" anywhere in a line, or a line with no other words than the filler.
_AFTER_THE_WORD = re.compile(
    rf"{known('answer.category').pattern}\W*(?:{either('answer.is')} )?([^,;!]{{1,20}})"
)
_FILLER = known("answer.filler")
_WITH_OTHER_QUESTIONS = ("reply", "unsure")  # letters to which a yes or no says nothing of a log
_MOST_LINES = 40


class _Line(NamedTuple):
    text: str
    stations: set[str]  # those of the sender's own that it names


def settle_consent(mail: Incoming) -> Version | None:
    """The first sender says yes to a held log, quoting the code that only they were sent."""
    said = [fold(line) for line in _first_lines(mail)]
    if not any(map(_YES.match, said)) or any(map(_BUT.search, said)):
        return None
    # The subject's code only: the quoted text may be of an older request.
    codes = receipt_codes(mail.envelope.subject) or mail.origin.codes
    for version in filter(None, (facts.version_by_code(mail.store, c) for c in codes)):
        dossier = _dossier(mail, version)
        if not dossier or dossier.roster.state(version) != "held":
            continue
        if mail.sender in dossier.roster.owners[dossier.roster.held_for(version)]:
            return _decide(mail, dossier, version, "agree")
    return None


def settle_code(mail: Incoming) -> Version | None:
    """The sender of a held log shows the receipt code of the entry."""
    for version in reversed(mail.earlier_logs if mail.origin.codes else []):
        dossier = _dossier(mail, version) if _may_wait(version) else None
        if not dossier or version not in dossier.roster.waiting():
            continue
        held = dossier.roster.state(version) == "held"
        if held and dossier.roster.has_code(dossier.roster.held_for(version), mail.origin.codes):
            return _decide(mail, dossier, version, "agree")
    return None


def settle_category(mail: Incoming) -> Version | None:
    """A one-word reply names the category, or confirms that an entry becomes a check log."""
    asked = [
        (version, dossier)
        for version in mail.earlier_logs
        if _may_wait(version)
        if (dossier := _dossier(mail, version)) and _is_open_question(dossier, version)
        if mail.origin.proven or dossier.roster.has_code(version.station, mail.origin.codes)
    ]
    if len(asked) > 1:
        named = read_subject(f"{mail.envelope.subject} {mail.own_words[:200]}").calls
        thread = _log_replied_about(mail)
        asked = [x for x in asked if x[0].id == thread] or [x for x in asked if x[0].call in named]
    if len(asked) != 1:
        return None
    version, dossier = asked[0]
    for line in [*_first_lines(mail), *([] if mail.is_reply else [mail.envelope.subject])]:
        if category := _category_in(mail, dossier.contest, version, line):
            return _decide(mail, dossier, version, "answer", category=category)
    return None


def settle_sent(mail: Incoming) -> Version | None:
    """A short reply says what was sent, where a converted log lacks it or we had to assume it.

    A club's secretary may answer for several stations, each in a line with its call.
    """
    own = _converted_entries(mail)
    meant = _entries_of_the_thread(mail, own)
    is_for_one = len({(dossier.contest.id, entry.version.station) for dossier, entry in meant}) == 1
    only_entry = meant[0][1] if is_for_one else None
    stations = {entry.version.station for _, entry in own}
    lines = [_Line(text, stations & _stations_in(text)) for text in _first_lines(mail, _MOST_LINES)]
    is_a_list = len(stations) > 1 and any(line.stations for line in lines[:2])
    settled, done = None, set[str]()
    for dossier, entry in [*meant, *own]:
        station = entry.version.station
        if station in done:
            continue
        texts = [[line.text] for line in lines if is_a_list and line.stations == {station}]
        if entry is only_entry:
            texts += _texts_for_the_only_station(mail, lines, station)
        if version := _complete(mail, dossier, entry, texts):
            settled = version
            done.add(station)
    return settled


def _entries_of_the_thread(
    mail: Incoming, own: list[tuple[Dossier, Entry]]
) -> list[tuple[Dossier, Entry]]:
    """Those of the station whose log the reply is about, that log's first. Without one, all."""
    thread = _log_replied_about(mail)
    stations = [version.station for version in mail.earlier_logs if version.id == thread]
    meant = [(d, entry) for d, entry in own if not stations or entry.version.station in stations]
    return sorted(meant, key=lambda pair: all(version.id != thread for version in pair[1].logs))


def _texts_for_the_only_station(
    mail: Incoming, lines: list[_Line], station: str
) -> list[list[str]]:
    """Where an answer may stand without a call: in the first lines, or in a new mail's subject."""
    opening = [line.text for line in lines[:4] if line.stations <= {station}]
    return [opening] if mail.is_reply else [opening, [mail.envelope.subject]]


def _stations_in(line: str) -> set[str]:
    return set(map(calls.station, read_subject(line).calls))


def _log_replied_about(mail: Incoming) -> int | None:
    """The number of the log that our letter was about, if the mail replies to such a letter."""
    return mail.replied_to.version if mail.replied_to else None


def _converted_entries(mail: Incoming) -> list[tuple[Dossier, Entry]]:
    """The sender's entry that the reply is about, and those in its contest that we have asked."""
    letter, thread = mail.replied_to, _log_replied_about(mail)
    return [
        (dossier, entry)
        for version in reversed(mail.earlier_logs)
        if version.id == thread or (_may_wait(version) and version.sent)
        if not letter or letter.contest == version.contest
        if (dossier := _dossier(mail, version)) and (entry := dossier.roster.entry_for(version))
        if mail.origin.speaks_for(version.station, dossier.roster)
        if dossier.roster.is_let_in(version) and (entry.lacks or version.id == thread)
    ]


def _complete(
    mail: Incoming, dossier: Dossier, entry: Entry, texts: list[list[str]]
) -> Version | None:
    """Fills in what was sent from the first of the texts that is an answer, if one is."""
    contest, version = dossier.contest, entry.version
    if not texts or (not entry.lacks and mail.stored.arrived >= dossier.timetable.closes):
        return None
    log = read_version(mail.store, contest, version)
    if not log.doubted:
        return None
    complete(log, contest.layout(), entry.given.get(version.id, {}))
    answers = (answer_in(contest, log, lines, entry.lacks, not entry.category) for lines in texts)
    said = next(filter(None, answers), {})
    if not said or not entry.set_by_the_committee.isdisjoint(said):
        return None
    complete(log, contest.layout(), said)
    category = _category_after(mail, contest, entry, log, said)
    args = {"sent": said, **({"category": category} if category != entry.category else {})}
    return _decide(mail, dossier, version, "answer", **args)


def _category_after(
    mail: Incoming, contest: Contest, entry: Entry, log: Log, said: dict[str, str]
) -> str:
    """The entry's category once it is known what was sent.

    The reply may name it too, and a member's number may leave only one.
    """
    version, known = entry.version, contest.categories
    if entry.category == CHECKLOG or (
        entry.category and may_enter(contest, known[entry.category], log)
    ):
        return entry.category
    fitting = [
        code
        for code in (version.choices if not entry.category else known)
        if may_enter(contest, known[code], log) and contest.slot(code) == version.slot
    ]
    for line in _first_lines(mail) if not entry.category else ():
        words = (word for word in line.split() if word.strip(",.").upper() not in said.values())
        if (named := _category_in(mail, contest, version, " ".join(words))) in fitting:
            return named
    return fitting[0] if len(fitting) == 1 else entry.category


def settle_doubt(mail: Incoming) -> Version | None:
    """A one-word reply says which contest or entry a file is for."""
    if mail.replied_to and mail.replied_to.kind in _WITH_OTHER_QUESTIONS:
        return None
    asked = [
        (version, dossier)
        for version in mail.earlier_logs
        if _may_wait(version) and (version.unsure or version.alike or version.unlike)
        if mail.origin.proven and (dossier := _dossier(mail, version))
        if _doubt_about(mail, dossier, version)
    ]
    if thread := _log_replied_about(mail):
        asked = [(version, dossier) for version, dossier in asked if version.id == thread]
    elif mail.replied_to:
        asked = [x for x in asked if x[0].contest == mail.replied_to.contest]
    if len(asked) != 1:
        return None
    version, dossier = asked[0]
    says = _answer_to(_doubt_about(mail, dossier, version), mail, dossier.contest)
    return _decide(mail, dossier, version, "answer", says=says) if says else None


def _answer_to(question: str, mail: Incoming, contest: Contest) -> str:
    """Which of the question's answers the mail gives plainly, or "" if it gives none."""
    lines = list(map(fold, _first_lines(mail)))
    said = [says for says, word in _ANSWERS[question].items() if any(map(word.match, lines))]
    if len(said) != 1 or (said != ["no"] and any(map(_BUT.search, lines))):
        return ""
    rounds = rounds_in(" ".join(lines))
    if said == ["yes"] and rounds and rounds.isdisjoint(numbers_of(contest)):
        return ""  # "Yes, it is for round 2"
    return said[0]


def _doubt_about(mail: Incoming, dossier: Dossier, version: Version) -> str:
    """The open question about this log. Who has said no may think again, in a reply about it."""
    roster, letter = dossier.roster, mail.replied_to
    if roster.state(version) == "declined" and letter and letter.version == version.id:
        return "contest" if version.unsure else "unlike"
    question = roster.question(version)
    return question if question in _ANSWERS and version in roster.waiting() else ""


def _may_wait(version: Version) -> bool:
    """Whether the log may have an open question. It spares a look at the roster for each log."""
    return version.told is None or version.told.kind != "accepted"


def _first_lines(mail: Incoming, most: int = 4) -> list[str]:
    return [line[:200] for line in mail.own_words.split("\n") if line.strip()][:most]


def _dossier(mail: Incoming, version: Version) -> Dossier | None:
    """The log's dossier, or None once checked results are out and only the committee decides."""
    contest = next((c for c in mail.contests if c.id == version.contest), None)
    dossier = mail.ledger.dossier(contest, version.station) if contest else None
    return None if dossier is None or dossier.published(*CHECKED) else dossier


def _is_open_question(dossier: Dossier, version: Version) -> bool:
    if dossier.roster.state(version) == "asking":
        return (
            dossier.roster.question(version) == "withdraw" and version in dossier.roster.waiting()
        )
    entry = dossier.roster.entries.get((version.station, version.slot))
    if entry is None or entry.version != version or entry.status != "needs_answer":
        return False
    return not entry.category or COUNTED in entry.lacks.values()


def _category_in(mail: Incoming, contest: Contest, version: Version, line: str) -> str:
    """The category that the line names for this log, or "" if it names none plainly."""
    if _DOUBT.search(fold(line)):
        return ""
    if (words := _words_for_a_category(contest, line)) is None:
        return ""
    log = read_version(mail.store, contest, version)
    named = on_its_band(contest, log, named_categories(contest, words))
    if not named:  # half a name, such as "LP" after a subject with "MIX"
        named = [code for code in narrowed(contest, words, log) if code in version.choices]
        named = named or [c for c in version.choices if set(fold(words).split()) & set(c.split())]
    if len(named) != 1:
        return ""
    if named[0] == CHECKLOG:
        return CHECKLOG
    fits = may_enter(contest, contest.categories[named[0]], log)
    if fits and (contest.slot(named[0]) == version.slot or named[0] in version.choices):
        return named[0]
    return version.choices[0] if len(version.choices) == 1 else ""


def _words_for_a_category(contest: Contest, line: str) -> str | None:
    """The whole line if it is only a category, or else what follows the word "category"."""
    said = read_subject(line, contest).words.split()
    words = " ".join(word for word in said if not _FILLER.match(fold(word)))
    if is_only_category(contest, words):  # unlike a signature such as "B. Jovanović"
        return words
    if not (found := _AFTER_THE_WORD.search(fold(line))):
        return None
    return " ".join(takewhile(lambda word: is_only_category(contest, word), found[1].split()))


def _decide(
    mail: Incoming, dossier: Dossier, version: Version, verb: str, **args: object
) -> Version:
    """Stores the sender's answer as a decision, and tells the sender what follows from it."""
    ledger, post, contest = mail.ledger, mail.post, dossier.contest
    others = [] if "category" in args or "sent" in args else _settled_with(dossier, version, verb)
    for settled in (*others, version):
        decision = Decision(
            id=facts.next_decision(ledger.store),
            contest=contest.id,
            verb=verb,
            station=settled.station,
            args={"version": settled.id, **args},
            who=mail.sender,
            at=mail.stored.arrived,
        )
        ledger.store.insert("decisions", decision)
    prompt = receipts.Prompt(version, mail.sender, mail.envelope.thread)
    dossier = ledger.dossier(contest, version.station)
    is_as_told = version.told is not None and what_to_tell(dossier, version) == version.told
    if is_as_told and "sent" in args:
        receipts.say_again(ledger, post, dossier, prompt)
    else:
        receipts.answer(ledger, post, dossier, prompt)
    return version


def _settled_with(dossier: Dossier, version: Version, verb: str) -> list[Version]:
    """The same sender's other bands and periods, which wait for the same answer."""
    roster = dossier.roster
    whose = version.station, version.owner
    own = [v for v in roster.waiting() if (v.station, v.owner) == whose and v.id != version.id]
    if verb == "agree":
        return [v for v in own if roster.state(v) == "held" and v.trust == version.trust]
    if verb == "answer" and version.unsure and roster.question(version) in ("contest", ""):
        others = (v for v in roster.versions if v.unsure and v.id != version.id)
        return [v for v in others if v.came_with(version) and v.file == version.file]
    return []
