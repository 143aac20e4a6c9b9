"""Checks a log against the contest. It names what is wrong and mends nothing."""

from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from itertools import pairwise

from robot.formats import calls
from robot.formats.model import DAY, NO_TIME, Qso, moment
from robot.rules.contest import Contest
from robot.scoring.judge import Legality
from robot.scoring.model import Entry

_MOST = 0.8


def diagnose(contest: Contest, entry: Entry) -> None:
    """Adds problems to the entry's log. The entry must have its claimed score."""
    for check in _CHECKS:
        check(contest, entry)


def can_be_scored(entry: Entry) -> bool:
    return any(line.verdict in ("ok", "dupe", "not_in_category") for line in entry.lines)


def _dates(contest: Contest, entry: Entry) -> None:
    minutes = [qso.minute for qso in entry.log.qsos if qso.minute != NO_TIME]
    counts = Counter(minutes)

    def inside(shift: int) -> int:
        return sum(n for minute, n in counts.items() if contest.period_at(minute - shift))

    as_logged = inside(0)
    if as_logged >= _MOST * len(minutes):
        return
    middle = sorted(minutes)[len(minutes) // 2]
    days = round((middle - (contest.first_minute + contest.last_minute) / 2) / DAY)
    found = {"found": f"{moment(middle):%Y-%m-%d}", "right": str(contest.start.date())}
    local = (contest.start.astimezone(contest.zone).utcoffset() or timedelta()) // timedelta(
        hours=1
    )
    hours = max((local or 1, 1, 2, 3, -1, -2, -3), key=lambda h: inside(h * 60))
    if not days and inside(hours * 60) >= _MOST * len(minutes):
        if not as_logged or inside(hours * 60) - as_logged >= 2:
            entry.log.report("local_time", "error", hours=hours)
    elif days and inside(days * DAY) >= _MOST * len(minutes):
        entry.log.report("wrong_year" if abs(days) > 300 else "wrong_date", "error", **found)
    elif not as_logged:
        entry.log.report("other_contest", "error", **found)


def _columns(contest: Contest, entry: Entry) -> None:
    log = entry.log
    missing = Counter(
        (p.args["side"], p.args["field"]) for p in log.problems if p.code == "missing_field"
    )
    for (side, field), count in missing.most_common(1):
        if count >= max(2, _MOST * len(log.qsos)):
            log.report("missing_column", "error", side=side, field=field)


def _swapped(contest: Contest, entry: Entry) -> None:
    qsos = [line.qso for line in entry.lines]
    own = sum(qso.station == entry.station for qso in qsos)
    swapped = own >= max(2, _MOST * len(qsos))
    if (index := contest.field_of("serial")) is not None and len(qsos) >= 5:
        sent, received = [q.sent[index] for q in qsos], [q.received[index] for q in qsos]
        swapped |= _is_own_series(received) and not _is_own_series(sent)
        if not swapped and len(set(sent)) == 1 and sent[0].isdigit():
            entry.log.report("serial_stuck", "warning", value=sent[0])
    if swapped:
        entry.log.report("sides_swapped", "error")


def _is_own_series(values: list[str]) -> bool:
    """What one station sends: serials that count up, or one fixed value such as M24."""
    if len(set(values)) == 1:
        return bool(values[0]) and not values[0].isdigit()
    numbers = sorted(int(value) for value in values if value.isdecimal())
    steps = sum(b - a == 1 for a, b in pairwise(numbers))
    rising = sum(a.isdecimal() and b.isdecimal() and int(a) < int(b) for a, b in pairwise(values))
    return min(steps, rising) >= _MOST * (len(values) - 1)


def _sent(contest: Contest, entry: Entry) -> None:
    log, illegal = entry.log, Legality(contest)
    for index, field in enumerate(contest.rules.exchange):
        values = Counter(qso.sent[index] for qso in log.qsos if qso.sent[index])
        usual = next((value for value, _ in values.most_common(1)), "")
        fixed = field.type not in ("report", "serial") or not usual.isdigit()
        for qso in log.qsos:
            value = qso.sent[index]
            if not qso.tidy and index in illegal[qso.sent]:
                log.report("illegal_sent", "warning", qso.line, field=field.name, value=value)
            elif fixed and field.type != "report" and value not in ("", usual):
                log.report("sent_varies", "warning", qso.line, field=field.name, value=usual)


def _lines(contest: Contest, entry: Entry) -> None:
    log, illegal = entry.log, Legality(contest)
    for line in entry.lines:
        qso, verdict = line.qso, line.verdict
        if verdict in ("out_of_period", "out_of_band", "wrong_mode", "off_frequency"):
            log.report(verdict, "error", qso.line)
        elif verdict == "busted_exchange":
            field = contest.field_names[illegal[qso.received][0]]
            log.report("illegal_value", "error", qso.line, field=field)
        elif verdict == "dupe" or (verdict == "not_in_category" and qso.mark != "excluded"):
            log.report(verdict, "note", qso.line)
        elif verdict == "ok":
            _scoring_line(contest, entry, qso)
    if can_be_scored(entry) and not entry.claimed.qsos and not entry.checklog:
        log.report("nothing_in_category", "error", category=entry.category)


def _scoring_line(contest: Contest, entry: Entry, qso: Qso) -> None:
    if not calls.is_call(qso.call) or qso.station == entry.station:
        entry.log.report("odd_call", "warning", qso.line)
    if not contest.in_segment(qso.khz, qso.band, qso.mode):
        entry.log.report("outside_segment", "warning", qso.line)


def _header(contest: Contest, entry: Entry) -> None:
    log = entry.log
    if log.format != contest.rules.format:
        log.report("other_format", "note")
    if log.claimed and log.claimed != entry.claimed.score and entry.claimed.qsos:
        log.report("claimed_differs", "note", theirs=log.claimed, ours=entry.claimed.score)


_CHECKS: tuple[Callable[[Contest, Entry], None], ...] = (
    _dates,
    _columns,
    _swapped,
    _sent,
    _lines,
    _header,
)
