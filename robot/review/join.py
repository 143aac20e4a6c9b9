"""Files of one station that cover different periods or bands make one log."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from robot.formats.log.model import Log, Piece, Problem, Qso
from robot.review.find import Found
from robot.rules.categories import header_categories, on_its_band
from robot.rules.contest import CHECKLOG, NO_PERIOD, Contest
from robot.terms import calls

ALIKE_BY_CHANCE = 3  # QSOs: on microwaves the same few stations move up from band to band
_STRAYS = 0.1  # a slow clock puts a QSO or two into the next period


def are_parts(contest: Contest, a: Log, b: Log) -> bool:
    """Whether two logs cover different periods or bands. If not, one replaces the other."""
    ours, theirs = _covered(contest, a), _covered(contest, b)
    fewer = min(ours.total(), theirs.total())
    if not fewer or (ours & theirs).total() > _STRAYS * fewer:
        return False
    # The same QSOs with the band or the hour put right are a correction.
    marks = [set(map(contact, log.qsos)) for log in (a, b)]
    by_chance = ALIKE_BY_CHANCE if a.format == b.format == "edi" and _bands(a) != _bands(b) else 0
    return 2 * len(marks[0] & marks[1]) < fewer or fewer <= by_chance


def contact(qso: Qso) -> tuple[object, ...]:
    """What stays of a QSO when its band or its hour is put right."""
    return qso.station, qso.sent, qso.received, qso.minute % 60


def _bands(log: Log) -> set[str]:
    return {qso.band for qso in log.qsos}


def groups(logs: Sequence[Found]) -> list[list[Found]]:
    """The logs of one mail, with those together that make one entry."""
    found: list[list[Found]] = []
    for new in logs:
        if group := next((g for g in found if all(_belong(old, new) for old in g)), None):
            group.append(new)
        else:
            found.append([new])
    return found


def is_alone(logs: Sequence[Found]) -> bool:
    """Whether they are all one station's one log, which may have several files or entries."""
    return len(groups(logs)) == 1 or len({(id(found.file), found.part) for found in logs}) == 1


def in_order_of_entry(logs: Sequence[Found]) -> list[list[Found]]:
    """The mail's logs in groups that each make one entry, in the order in which to enter them.

    Of a station's two logs for the same periods, the fuller goes last and is the entry.
    """
    return sorted(groups(logs), key=lambda group: sum(found.log.read for found in group))


def joined_finds(group: Sequence[Found]) -> Found:
    """The logs of one group as one."""
    last = group[-1]
    log = joined([(found.file.name, found.log) for found in group], last.contest)
    return last._replace(log=log)


def joined(parts: Sequence[tuple[str, Log]], contest: Contest | None = None) -> Log:
    """One log made of these, each given with its file's name. It has the header of the last."""
    if len(parts) == 1:
        return parts[0][1]
    logs = [log for _, log in parts]
    whole = replace(logs[-1], source=b"", qsos=[], problems=[], rejoined={}, untidy=set(), files=[])
    whole.own_calls = sum((log.own_calls for log in logs), Counter())
    whole.claimed = None
    whole.cut_short = any(log.cut_short for log in logs)
    whole.conversion = None
    whole.doubted = {index: doubt for log in logs for index, doubt in log.doubted.items()}
    starts: dict[bytes, int] = {}  # one file may hold several of the logs
    for name, log in parts:
        if log.source not in starts:
            starts[log.source] = whole.source.count(b"\n")
            whole.source += log.source.removesuffix(b"\n") + b"\n"
        _append(whole, log, Piece(name, starts[log.source], log.read))
        whole.name, whole.address = whole.name or log.name, whole.address or log.address
        whole.club, whole.team = whole.club or log.club, whole.team or log.team
    if contest:
        _agree_on_the_category(contest, whole, logs)
    if len({piece.name for piece in whole.files}) == len(starts) == 1 and whole.made_from:
        return _of_one_logbook(whole, logs[-1])
    files = ", ".join(f"{piece.name or '?'} ({piece.qsos})" for piece in whole.files)
    whole.problems.append(Problem("joined", "note", args={"files": files}))
    return whole


def _of_one_logbook(whole: Log, last: Log) -> Log:
    """The joined log without any sign of a join, for parts that came from one logbook.

    Its bands are together again, and its sender need not hear of a join.
    """
    of_lines = [problem for problem in whole.problems if problem.line]
    whole.problems = [problem for problem in last.problems if not problem.line] + of_lines
    whole.files = []
    return whole


def _append(whole: Log, log: Log, piece: Piece) -> None:
    after = piece.after
    whole.files.append(piece)
    whole.qsos += (structs.replace(qso, line=qso.line + after) for qso in log.qsos)
    whole.problems += (structs.replace(p, line=p.line and p.line + after) for p in log.problems)
    whole.rejoined |= {line + after: text for line, text in log.rejoined.items()}
    whole.untidy |= {line + after for line in log.untidy}


def _agree_on_the_category(contest: Contest, whole: Log, logs: list[Log]) -> None:
    """Gives the joined log the category of its parts, if they name only one.

    Where one file says CW and the other SSB, neither is the entry's category.
    """
    naming = {tuple(named): log for log in logs if (named := header_categories(contest, log))}
    source = next(iter(naming.values())) if len(naming) == 1 else Log(whole.format, b"")
    whole.category, whole.category_tags = source.category, source.category_tags


def _belong(a: Found, b: Found) -> bool:
    """Whether two logs are parts of one entry."""
    contest = a.contest
    if contest is None or contest is not b.contest:
        return False
    same_entry = _entry(contest, a.log) == _entry(contest, b.log)
    return same_entry and are_parts(contest, a.log, b.log)


def _entry(contest: Contest, log: Log) -> tuple[str, str]:
    named = [c for c in on_its_band(contest, log, header_categories(contest, log)) if c != CHECKLOG]
    return calls.station(log.call), contest.slot(named[0] if len(named) == 1 else "", log.qsos)


def _covered(contest: Contest, log: Log) -> Counter[tuple[int, str]]:
    """How many QSOs the log has in each period and band of the contest."""
    cells = ((contest.period_at(qso.minute), qso.band) for qso in log.qsos)
    return Counter(
        cell for cell in cells if cell[0] != NO_PERIOD and cell[1] in contest.rules.bands
    )
