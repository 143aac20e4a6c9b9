"""Checks a log against the contest. It names what is wrong and mends nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date

from robot.formats.log.exchange import as_written
from robot.formats.log.model import ANY_MODE, NO_TIME, Exchange, Log, Provenance, Qso
from robot.review.sent import lacks_its_serials, may_send_listed
from robot.rules.contest import Contest
from robot.rules.stations import is_nowhere
from robot.scoring.model import Entry
from robot.terms import calls
from robot.terms.calls import edits
from robot.terms.dates import DAY, moment
from robot.text.outside import file_name
from robot.text.scripts import fold

_MOST = 0.8  # of a log's lines
_FEW_CALLS = 10
_LOOKALIKES = str.maketrans("OIL", "011")
_EDI_KEYS = {"report": "", "serial": "", "locator": "PWWLo=", "square": "PWWLo="}
# Words in a log's CONTEST: that do not tell which.
_ANY_CONTEST = {"CONTEST", "CUP", "KUP", "SERIAL", "GENERAL", "OTHER", "UNKNOWN", "TAKMICENJE"}


def diagnose(contest: Contest, entry: Entry) -> None:
    """Adds problems to the entry's log. The entry must have its claimed score."""
    for check in _CHECKS:
        check(contest, entry)


def _check_dates(contest: Contest, entry: Entry) -> None:
    """Reports a log of which too few QSOs are in the periods, with the likeliest cause."""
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
    local = contest.utc_offset // 60
    hours = max((local or 1, 1, 2, 3, -1, -2, -3), key=lambda h: inside(h * 60))
    if not days and inside(hours * 60) >= _MOST * len(minutes):
        if not as_logged or inside(hours * 60) - as_logged >= 2:
            is_unsure = _may_be_half_hours(contest, entry.log, hours)
            entry.log.report("local_time", "error", hours=hours, is_unsure=is_unsure)
    elif not as_logged and _is_another_contests(contest, entry.log, moment(middle).date()):
        entry.log.report("other_contest", "error", **found)
    elif days and inside(days * DAY) >= _MOST * len(minutes):
        entry.log.report("wrong_year" if abs(days) > 300 else "wrong_date", "error", **found)
    elif not as_logged:
        entry.log.report("other_contest", "error", **found)


def _may_be_half_hours(contest: Contest, log: Log, hours: int) -> bool:
    """Whether a clock that is off by half an hour less explains the times as well as `hours`."""

    def fitting(shift: int) -> int:
        return sum(
            span.first <= qso.minute - shift <= span.last and qso.mode in (*span.modes, ANY_MODE)
            for qso in log.qsos
            for span in contest.periods
        )

    whole = hours * 60
    by_whole = fitting(whole)
    by_less = fitting(whole - 30 if hours > 0 else whole + 30)
    is_local_time = whole == contest.utc_offset  # the likelier cause, if both fit
    return by_less > by_whole if is_local_time else by_less >= by_whole


def _is_another_contests(contest: Contest, log: Log, day: date) -> bool:
    """Whether a log of that day is for another contest, and not just misdated.

    A misdated log has the day when it was typed in, or last year's, or one figure wrong.
    """
    right = contest.start.date()
    days = (day - right).days
    if 0 <= days <= 14 or (abs(days) > 300 and min(days % 365, -days % 365) <= 14):
        return False
    ours = fold(f"{contest.rules.name} {contest.rules.organiser} {contest.id}")
    words = [w for w in re.findall(r"[A-Z]{3,}", fold(log.contest_name)) if w not in _ANY_CONTEST]
    if words:
        return abs(days) > 1 and not any(word in ours for word in words)
    slip = day.day == right.day or day.month == right.month or day.day == right.month
    return abs(days) > 45 and not slip


def _check_columns(contest: Contest, entry: Entry) -> None:
    """Reports a field of the exchange that the log lacks throughout."""
    log, most = entry.log, max(2, _MOST * len(entry.log.qsos))
    missing = Counter(
        (p.args["side"], p.args["field"]) for p in log.problems if p.code == "missing_field"
    )
    for (side, field), count in missing.most_common(1):
        kind = contest.rules.exchange[contest.field_index(field)].type
        key = _EDI_KEYS.get(kind, "PExch=") if (log.format, side) == ("edi", "sent") else ""
        if key:  # no line can be mended, so none is named
            log.problems[:] = [p for p in log.problems if p.args.get("field") != field]
        if key or count >= most:
            log.report("missing_column", "error", side=side, field=field, key=key)
    if lacks_its_serials(contest, entry):
        name = next(field.name for field in contest.rules.exchange if field.type == "serial")
        log.report("missing_column", "error", side="sent", field=name, key="")


def _check_modes(contest: Contest, entry: Entry) -> None:
    """Reports a log of which most lines name no mode."""
    log, most = entry.log, max(2, _MOST * len(entry.log.qsos))
    no_mode = sum(
        not line.qso.mode or (line.qso.mode == ANY_MODE and line.fault == "not_in_category")
        for line in entry.lines
    )
    if no_mode >= most and all(qso.minute != NO_TIME for qso in log.qsos[:2]):
        log.report("mode_missing", "error")


def _check_sides(contest: Contest, entry: Entry) -> None:
    """Reports swapped columns of sent and received, or a sent serial that never changes."""
    if entry.swapped:
        entry.log.report("sides_swapped", "error")
    elif value := entry.stuck_serial:
        entry.log.report("serial_stuck", "warning", value=value)


def _check_sent_values(contest: Contest, entry: Entry) -> None:
    """Reports sent values that are not legal, or differ from the one that the log usually has."""
    log, illegal = entry.log, contest.layout().illegal
    for index, field in enumerate(contest.rules.exchange):
        wrong = {qso.line for qso in log.qsos if not qso.tidy and index in illegal(qso.sent)}
        if wrong and log.format == "edi" and field.type in ("locator", "square"):
            log.report("own_locator_odd", "error", value=log.locator)
            continue
        for qso in log.qsos:
            value, usual = qso.sent[index], entry.usual.get(index)
            if qso.line in wrong:
                log.report("illegal_sent", "warning", qso.line, field=field.name, value=value)
            elif usual and value not in ("", usual):
                log.report("sent_varies", "warning", qso.line, field=field.name, value=usual)


def _check_own_station(contest: Contest, entry: Entry) -> None:
    """Reports sent values that are not this station's to send, and an own call of no country."""
    named = {problem.line for problem in entry.log.problems if problem.severity != "note"}
    for line, index in entry.wrongly_sent:
        if line not in named and contest.field_names[index] not in entry.lacks:
            entry.log.report(
                "wrong_kind", "warning", line, field=contest.field_names[index], own=True
            )
    if is_nowhere(contest, entry.log.call):
        entry.log.report("unknown_country", "warning", own=True)


def _check_limits(contest: Contest, entry: Entry) -> None:
    for breach in entry.breaches if not entry.refused else ():
        lines: list[int | None] = [line for line, _, _ in breach.lines]
        for line in lines or [None]:
            entry.log.report("over_limit", "warning", line, **breach.in_brief())


def _check_bonus_calls(contest: Contest, entry: Entry) -> None:
    """Reports calls that look like a miscopy of one that brings special points.

    One wrong letter counts only if such calls are few. In a long list, such as a club's members,
    many real calls are one letter apart.
    """
    bonus = contest.stations(call for rule in contest.rules.points for call in rule.calls)
    by_look = {call.translate(_LOOKALIKES): call for call in bonus}
    few = sorted(bonus - {entry.station}) if len(bonus) <= _FEW_CALLS else []
    lines = entry.lines if bonus else []
    worked = {(line.period, line.qso.band, line.qso.station) for line in lines}
    for line in lines:
        logged = line.qso.station
        near = (
            c
            for c in few
            if edits(c, logged) == 1 and (line.period, line.qso.band, c) not in worked
        )
        meant = by_look.get(logged.translate(_LOOKALIKES)) or next(near, "")
        if meant and logged not in bonus:
            entry.log.report("near_bonus_call", "warning", line.qso.line, call=meant)


def _check_lines(contest: Contest, entry: Entry) -> None:
    """Reports each line that does not score, and a log that scores nothing in its category."""
    log, illegal = entry.log, contest.layout().illegal
    for line in entry.lines:
        qso, verdict = line.qso, line.verdict
        if verdict == "wrong_mode" and qso.mode == "CROSS":
            log.report(verdict, "error", qso.line, cross=True)
        elif verdict in ("out_of_period", "out_of_band", "wrong_mode", "off_frequency"):
            log.report(verdict, "error", qso.line)
        elif verdict == "busted_exchange":
            code = "illegal_value" if illegal(qso.received) else "wrong_kind"
            field = contest.field_names[[*illegal(qso.received), line.wrong_kind - 1][0]]
            log.report(code, "error", qso.line, field=field)
        elif verdict == "not_allowed":
            log.report(verdict, "warning", qso.line)
        elif verdict == "dupe" and contest.rules.scoring.repeat_voids_first:
            log.report("costly_dupe", "warning", qso.line)
        elif verdict == "dupe" or (verdict == "not_in_category" and qso.mark != "excluded"):
            log.report(verdict, "note", qso.line)
        elif verdict == "ok":
            _check_scoring_line(contest, entry, qso)
    if not (entry.refused or entry.claimed.qsos or entry.checklog or entry.breaches):
        log.report("nothing_in_category", "error", category=entry.category)


def _check_scoring_line(contest: Contest, entry: Entry, qso: Qso) -> None:
    if not calls.is_call(qso.call) or qso.station == entry.station:
        entry.log.report("odd_call", "warning", qso.line)
    elif is_nowhere(contest, qso.call):
        entry.log.report("unknown_country", "warning", qso.line)
    if not contest.in_segment(qso.khz, qso.band, qso.mode):
        entry.log.report("outside_segment", "warning", qso.line)


def _check_category(contest: Contest, entry: Entry) -> None:
    """Reports an entry that will get no place, and QSOs that belong in a separate log."""
    log = entry.log
    if not entry.refused and entry.short is not None:
        log.report("too_few_qsos", "warning", category=entry.category, count=entry.short)
    if not (entry.refused or entry.checklog or entry.may_be_ranked):
        log.report("never_ranked", "warning")
    slots = dict.fromkeys(map(contest.slot, contest.categories))
    separate = [slot for slot in slots if slot not in ("", entry.slot)]
    unscored = [line for line in entry.lines if line.verdict == "not_in_category"]
    for code in separate:
        if any(contest.scores(code, x.period, x.qso.band, x.qso.mode) for x in unscored):
            ending = "edi" if log.format == "edi" else "log"
            file = file_name(f"{entry.station}_{code}") + f".{ending}"
            log.report("separate_log", "warning", category=code, call=log.call, file=file)


def _check_header(contest: Contest, entry: Entry) -> None:
    """Notes another format than the rules ask for, and a claimed score that differs from ours."""
    log = entry.log
    if log.format != contest.rules.format and not log.made_from:
        log.report("other_format", "note")
    if log.claimed and log.claimed != entry.claimed.score and entry.claimed.qsos:
        log.report("claimed_differs", "note", theirs=log.claimed, ours=entry.claimed.score)


def _check_assumed_values(contest: Contest, entry: Entry) -> None:
    """Reports the sent values that a conversion has assumed, for the entrant to put right."""
    if not entry.log.doubted:
        return
    log, layout = entry.log, contest.layout()
    for index, doubt in log.doubted.items():
        field = layout.fields[index]
        value = entry.log.qsos[0].sent[index] if log.qsos else ""
        if (in_file := log.overruled.get(index, value)) != value:
            log.report("sent_overruled", "warning", field=field.name, sent=value, in_file=in_file)
        if field.kind == "report" or field.name in entry.lacks or index in log.completed:
            continue
        is_counted = field.kind == "serial" and field.has_two_sorts and value.isdecimal()
        if doubt == "inferred" and not (field.kind == "serial" and value.isdecimal()):
            log.report("sent_inferred", "warning", field=field.name, sent=value)
        elif log.made_from == "adif" and is_counted and may_send_listed(contest, entry, index):
            log.report("counter_taken", "note", field=field.name)


def _note_the_sources(contest: Contest, entry: Entry) -> None:
    """Tells the sender of a converted log where each field came from, with one QSO to check."""
    log = entry.log
    if not log.sources:
        return
    first = next((qso for qso in log.qsos if not qso.mark and qso.minute != NO_TIME), None)
    if not first:
        return
    given = [Provenance("sent", index, []) for index in log.completed]
    found = [s for s in log.sources if s.side != "sent" or s.field not in log.completed]
    alike: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
    for side, index, names in sorted([*given, *found], key=lambda source: source.field):
        alike[side, tuple(names)].append(contest.field_names[index])
    sources = [
        {"side": side, "fields": fields, "names": names} for (side, names), fields in alike.items()
    ]
    log.report("sources", "note", sources=sources, qso=_described(contest, first))


def _described(contest: Contest, qso: Qso) -> dict[str, str]:
    """A QSO as we have read it, in parts that a letter can show."""

    def written(values: Exchange) -> str:
        fields = zip(contest.rules.exchange, values, strict=True)
        words = (
            as_written(f.type, v, qso.mode) or ("" if f.may_be_empty else "?") for f, v in fields
        )
        return " ".join(filter(None, words))

    mode = "" if qso.mode == ANY_MODE else qso.mode
    return {
        "when": f"{moment(qso.minute):%Y-%m-%d %H:%M} UTC",
        "channel": f"{f'{qso.khz} kHz' if qso.khz else qso.band} {mode}".strip(),
        "call": qso.call,
        "sent": written(qso.sent),
        "received": written(qso.received),
    }


_CHECKS: tuple[Callable[[Contest, Entry], None], ...] = (
    _check_dates,
    _check_columns,
    _check_modes,
    _check_sides,
    _check_sent_values,
    _check_own_station,
    _check_limits,
    _check_lines,
    _check_bonus_calls,
    _check_category,
    _check_header,
    _check_assumed_values,
    _note_the_sources,
)
